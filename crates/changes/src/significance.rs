//! Which files can bear on a build or a test, as documents, swap files and stray reports cannot.

use std::collections::HashSet;

use foretest_work_copy::{FileKind, lies_among_data, looks_like_test};

use crate::changes::{TestFiles, Version};
use crate::mentions::{Names, file_name};

/// Says whether git ignores a path.
pub type Ignored<'a> = &'a dyn Fn(&str) -> bool;

const REPORT_ENDINGS: [&str; 10] = [
    ".xml", ".json", ".jsonl", ".gz", ".csv", ".txt", ".info", ".html", ".log", ".out",
];
const LEFTOVER_ENDINGS: [&str; 6] = [".bak", ".log", ".orig", ".pid", ".rej", ".tmp"];

/// Whether a file could bear on a build or a test. It knows nothing of swap files or of what git
/// ignores, and may read the whole project: [`significant_files`] is better at both.
pub fn is_significant(path: &str, version: Version, tests: &[TestFiles]) -> bool {
    let is_stray =
        is_report(path, tests_live_at_the_top(tests)) && !unnamed(&[path], version).is_empty();
    !is_for_people(path) && !is_stray
}

/// The files of `version` that could bear on a build or a test, with their hashes.
pub fn significant_files<'a>(
    version: Version<'a>,
    tests: &[TestFiles],
    ignored: Ignored,
) -> Vec<(&'a String, &'a String)> {
    let paths: Vec<&str> = version.files.keys().map(String::as_str).collect();
    let unused = unused(&paths, version, tests, ignored);
    let files = version.files.iter();
    files
        .filter(|(path, _)| !is_for_people(path) && !unused.contains(path.as_str()))
        .collect()
}

/// [`significant_files`] by the name alone: it also leaves out reports and logs that something may read.
pub fn is_likely_significant(path: &str, ignored: Ignored) -> bool {
    !is_for_people(path)
        && !is_editor_file(path)
        && !is_report(path, false)
        && !is_leftover(path, ignored)
}

/// The settings have a key of their own.
fn is_for_people(path: &str) -> bool {
    path == "foretest.toml" || FileKind::of(path) == FileKind::Documentation
}

pub(crate) fn is_editor_file(path: &str) -> bool {
    FileKind::of(path) == FileKind::EditorFile && !lies_among_data(path)
}

/// Those of `paths` that are an editor's, or else are reports, logs or ignored files that no other file names.
pub(crate) fn unused<'a>(
    paths: &[&'a str],
    version: Version,
    tests: &[TestFiles],
    ignored: Ignored,
) -> HashSet<&'a str> {
    let at_the_top = tests_live_at_the_top(tests);
    let own: HashSet<&str> = tests
        .iter()
        .flat_map(|test| test.files)
        .map(String::as_str)
        .collect();
    let is_candidate = |path: &&str| {
        !own.contains(path) && (is_report(path, at_the_top) || is_leftover(path, ignored))
    };
    let candidates: Vec<&str> = paths.iter().copied().filter(is_candidate).collect();
    let mut unused = unnamed(&candidates, version);
    unused.extend(paths.iter().filter(|path| is_editor_file(path)));
    unused
}

fn tests_live_at_the_top(tests: &[TestFiles]) -> bool {
    tests
        .iter()
        .flat_map(|test| test.files)
        .any(|file| !file.contains('/'))
}

/// A report, export or note at the project's top.
fn is_report(path: &str, tests_live_at_the_top: bool) -> bool {
    !path.contains('/')
        && !tests_live_at_the_top
        && REPORT_ENDINGS.iter().any(|ending| path.ends_with(ending))
        && FileKind::of(path) != FileKind::BuildFile
}

/// A log, or a file that git ignores. Among tests and their data a script may take in any file by a
/// pattern, so there only an ignored log counts.
pub fn is_leftover(path: &str, ignored: Ignored) -> bool {
    if FileKind::of(path) != FileKind::Other {
        return false;
    }
    let is_log =
        file_name(path) == "log" || LEFTOVER_ENDINGS.iter().any(|ending| path.ends_with(ending));
    if looks_like_test(path) || lies_among_data(path) {
        is_log && ignored(path)
    } else {
        (is_log && !path.contains('/')) || ignored(path)
    }
}

/// Those of `paths` whose name no other file has in it.
fn unnamed<'a>(paths: &[&'a str], version: Version) -> HashSet<&'a str> {
    let mut unnamed: HashSet<&str> = paths.iter().copied().collect();
    let names = Names::new(paths.iter().map(|path| file_name(path)));
    let may_name = |file: &&String| {
        !matches!(
            FileKind::of(file),
            FileKind::Documentation | FileKind::EditorFile
        ) && file_name(file) != ".gitignore"
    };
    for file in version.files.keys().filter(may_name) {
        if unnamed.is_empty() {
            break;
        }
        let text = (version.read)(file).unwrap_or_default();
        for (name, place) in names.find(&text) {
            // A name such as `log` is a common word too.
            let is_path = text[place.clone()].contains(&b'.')
                || text[..place.start]
                    .last()
                    .is_some_and(|byte| b"\"'/<".contains(byte));
            if is_path && paths[name] != file {
                unnamed.remove(paths[name]);
            }
        }
    }
    unnamed
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::changes::tests::Files;

    #[test]
    fn leftovers_count_only_where_something_names_them() {
        let files = Files::new(&[
            (
                "a.c",
                r#"/* log it */ open("local.cfg"); open("words.txt");"#,
            ),
            (".a.c.swp", ""),
            (".gitignore", "*.cfg\nbuild.log\nother.cfg"),
            ("README.md", "See report.xml"),
            ("build.log", ""),
            ("local.cfg", ""),
            ("log", ""),
            ("other.cfg", ""),
            ("report.xml", ""),
            ("tests/any.cfg", ""),
            ("words.txt", ""),
        ]);
        let read = files.reader();
        let found = significant_files(files.version(&read), &[], &|path| path.ends_with(".cfg"));
        let paths: Vec<&str> = found.iter().map(|(path, _)| path.as_str()).collect();
        assert_eq!(paths, ["a.c", "local.cfg", "tests/any.cfg", "words.txt"]);
    }
}
