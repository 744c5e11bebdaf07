//! Puts paths into stack traces, which name only `File.java:12`, so that an editor can open them.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::LazyLock;

use foretest_work_copy::{FileKind, WorkCopy, file_name};
use regex::{Captures, Regex};

/// A frame, with its package, its class, its file and its line.
static FRAME: LazyLock<Regex> = LazyLock::new(|| {
    let pattern =
        r"(?m)^[ \t]+at (?:[^ (]*/)?((?:[^ ./(]+\.)*)([^ .(]+)\.[^.(\n]+\(([^/:()\n]+):[0-9]+\)";
    Regex::new(pattern).expect("a constant pattern")
});

/// The project's sources, by their bare names.
pub(crate) struct SourceIndex {
    root: PathBuf,
    by_name: HashMap<String, Vec<String>>,
}

impl SourceIndex {
    pub(crate) fn new(copy: &WorkCopy) -> Self {
        Self::of(copy.root.clone(), copy.files.iter())
    }

    fn of<'a>(root: PathBuf, files: impl Iterator<Item = &'a String>) -> Self {
        let mut by_name: HashMap<String, Vec<String>> = HashMap::new();
        for file in files.filter(|file| FileKind::of(file).is_jvm_source()) {
            let name = file_name(file);
            by_name
                .entry(name.to_owned())
                .or_default()
                .push(file.clone());
        }
        Self { root, by_name }
    }

    /// Of several files that fit a frame, one in the folder `project` comes first.
    pub(crate) fn with_paths(&self, text: &str, project: &std::path::Path) -> String {
        let replace = |frame: &Captures| {
            let (package, name) = (frame[1].replace('.', "/"), &frame[3]);
            let implied = format!("/{package}{name}");
            let named = self.by_name.get(name).map_or(&[][..], Vec::as_slice);
            // Kotlin's folders need not follow its packages.
            let is_only_kotlin =
                named.len() == 1 && name.ends_with(".kt") && !package.starts_with("kotlin");
            let fitting = named
                .iter()
                .filter(|file| is_only_kotlin || format!("/{file}").ends_with(&implied));
            match fitting
                .map(|file| self.root.join(file))
                .min_by_key(|path| !path.starts_with(project))
            {
                Some(path) => {
                    frame[0].replace(&format!("({name}:"), &format!("({}:", path.display()))
                }
                None => frame[0].to_owned(),
            }
        };
        FRAME.replace_all(text, replace).into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_of_the_project_get_paths_and_those_of_libraries_do_not() {
        let files = ["a/src/p/List.java", "b/src/p/List.java", "b/src/Sums.kt"].map(String::from);
        let index = SourceIndex::of("/r".into(), files.iter());
        let trace = "boom (List.java:1)\n\tat java.base/java.util.List.of(List.java:9)\n\
            \tat m@1/p.List$In.lambda$add$0(List.java:3)\n\tat q.SumsKt.adds two(Sums.kt:4)\n";
        let expected = "boom (List.java:1)\n\tat java.base/java.util.List.of(List.java:9)\n\
            \tat m@1/p.List$In.lambda$add$0(/r/b/src/p/List.java:3)\n\tat q.SumsKt.adds two(/r/b/src/Sums.kt:4)\n";
        assert_eq!(index.with_paths(trace, "/r/b".as_ref()), expected);
    }
}
