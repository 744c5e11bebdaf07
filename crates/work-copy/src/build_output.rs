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
    [
        "CMakeCache.txt",
        "config.status",
        "config.log",
        "config.cache",
    ]
    .contains(&&*name)
        || [".gcda", ".gcno"].into_iter().any(ends)
        || (configured && (ends(".trs") || name == "test-suite.log" || name.starts_with("stamp-h")))
        || (configured && ends(".log") && path.with_extension("trs").exists())
        || (configured && name == "Makefile" && beside("Makefile.in"))
}
