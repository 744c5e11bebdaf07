//! What the user's own builds and tools leave in the tree, which is neither copied nor watched.

use std::path::Path;

const NEVER: [&str; 11] = [
    ".git",
    ".hg",
    ".svn",
    ".foretest",
    ".idea",
    ".vscode",
    ".gradle",
    ".deps",
    ".libs",
    "autom4te.cache",
    "CMakeFiles",
];

/// Configured build trees hold their own absolute path: a copy of one would run, and write to, the original.
/// `configured` says that the project was configured in its own root.
pub(crate) fn is_build_output(path: &Path, is_folder: bool, configured: bool) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let holds = |file: &str| path.join(file).exists();
    let beside = |file: &str| path.with_file_name(file).exists();
    if NEVER.contains(&&*name) {
        return true;
    }
    if is_folder {
        let is_source = ["CMakeLists.txt", "configure", "Makefile.am"]
            .into_iter()
            .any(holds);
        return (!is_source
            && [
                "CMakeCache.txt",
                "meson-private",
                "config.status",
                "CACHEDIR.TAG",
            ]
            .into_iter()
            .any(holds))
            || (name == "target" && beside("pom.xml"))
            || (name == "build" && (beside("build.gradle") || beside("build.gradle.kts")));
    }
    let ends = |end: &str| name.ends_with(end);
    let has_twin = |extension: &str| path.with_extension(extension).exists();
    let is_header_stamp = name
        .strip_prefix("stamp-h")
        .is_some_and(|number| number.bytes().all(|byte| byte.is_ascii_digit()));
    [
        "CMakeCache.txt",
        "config.status",
        "config.log",
        "config.cache",
    ]
    .contains(&&*name)
        || [".gcda", ".gcno"].into_iter().any(ends)
        || (configured && (name == "test-suite.log" || is_header_stamp))
        || (configured && ends(".trs") && has_twin("log"))
        || (configured && ends(".log") && has_twin("trs"))
        || (configured && name == "Makefile" && beside("Makefile.in"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sources_that_resemble_the_output_of_automake_are_kept() {
        let folder = tempfile::tempdir().unwrap();
        let outputs = ["stamp-h", "stamp-h1", "one.trs", "one.log"];
        let sources = ["stamp-h.in", "stamp-helper.c", "rules.trs", "sample.log"];
        for name in outputs.iter().chain(&sources) {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let is_output = |name: &&str| is_build_output(&folder.path().join(name), false, true);
        assert!(outputs.iter().all(is_output));
        assert!(!sources.iter().any(is_output));
    }
}
