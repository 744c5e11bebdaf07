//! What each changed file is to the tests: measured code, some tests' own, nothing, or beyond coverage's sight.

use std::collections::{BTreeMap, HashMap, HashSet};

use foretest_model::{Granularity, Snapshot, class_of};

use crate::changes::{Changes, FileChange, TestFiles, Version};
use crate::code::CodeChange;

#[derive(Default)]
pub(crate) struct Roles<'a> {
    /// Changed files that have units.
    pub(crate) measured: BTreeMap<&'a str, &'a CodeChange>,
    /// Each edited test by its place in the list, with the file that makes it so.
    pub(crate) edited: HashMap<usize, &'a str>,
    /// Changed files that any test might depend on.
    pub(crate) unseen: Vec<(&'a str, &'a FileChange)>,
}

impl<'a> Roles<'a> {
    pub(crate) fn of(changes: &'a Changes, snapshot: &Snapshot, tests: &[TestFiles]) -> Self {
        let with_units: HashSet<&str> = snapshot.units[Granularity::Statement]
            .iter()
            .flatten()
            .map(|unit| &*unit.file)
            .collect();
        let mut roles = Self::default();
        let mut own_texts = None;
        for (path, change) in &changes.files {
            if let Some(code) = change
                .code
                .as_ref()
                .filter(|_| with_units.contains(path.as_str()))
            {
                roles.measured.insert(path, code);
                continue;
            }
            if !change.matters() || path == "foretest.toml" {
                continue;
            }
            let own_texts = own_texts.get_or_insert_with(|| read_own_files(changes, tests));
            // One test may read, source or extend the file of another.
            let needle = if path.ends_with(".java") {
                stem(path)
            } else {
                file_name(path)
            };
            let mentioning: HashSet<&str> = own_texts
                .iter()
                .filter(|(_, text)| text.contains(needle))
                .map(|(&file, _)| file)
                .collect();
            let comes_with =
                |test: &str| (change.added || change.removed) && stem_of_test(test) == stem(path);
            let is_owned = own_texts.contains_key(path.as_str())
                || tests.iter().any(|test| comes_with(test.name))
                || snapshot.tests.iter().any(|test| comes_with(&test.name));
            if is_owned || is_documentation(path) {
                let uses = |test: &TestFiles| {
                    comes_with(test.name)
                        || test
                            .files
                            .iter()
                            .any(|file| file == path || mentioning.contains(file.as_str()))
                };
                roles.edited.extend(
                    tests
                        .iter()
                        .enumerate()
                        .filter(|(_, test)| uses(test))
                        .map(|(place, _)| (place, path.as_str())),
                );
            } else if !is_stray(path, changes.new, tests) {
                roles.unseen.push((path, change));
            }
        }
        roles
    }
}

/// Whether a file could bear on a build or a test, as documents and stray reports cannot.
pub fn is_significant(path: &str, version: Version, tests: &[TestFiles]) -> bool {
    path != "foretest.toml" && !is_documentation(path) && !is_stray(path, version, tests)
}

fn read_own_files<'t>(changes: &Changes, tests: &[TestFiles<'t>]) -> HashMap<&'t str, String> {
    let files: HashSet<&str> = tests
        .iter()
        .flat_map(|test| test.files)
        .map(String::as_str)
        .collect();
    files
        .into_iter()
        .map(|file| (file, text_of(changes.new, file)))
        .collect()
}

fn text_of(version: Version, file: &str) -> String {
    String::from_utf8_lossy(&(version.read)(file).unwrap_or_default()).into_owned()
}

pub(crate) fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn stem(path: &str) -> &str {
    file_name(path).split('.').next().unwrap_or(path)
}

/// `keep` for `tests/keep.sh`, and `ParserTest` for `a.b.ParserTest$Inner#empty`.
fn stem_of_test(test: &str) -> &str {
    match class_of(test) {
        class if class == test => stem(test),
        class => class
            .rsplit('.')
            .next()
            .and_then(|name| name.split('$').next())
            .unwrap_or(class),
    }
}

fn is_documentation(path: &str) -> bool {
    let by_name = [
        "README",
        "LICENSE",
        "COPYING",
        "NEWS",
        "ChangeLog",
        "CHANGELOG",
        "AUTHORS",
        "NOTICE",
    ]
    .contains(&stem(path));
    let by_ending = [".md", ".rst", ".adoc", ".gitignore", ".gitlab-ci.yml"]
        .iter()
        .any(|ending| path.ends_with(ending));
    let may_be_data = path.rsplit('/').skip(1).any(|folder| {
        ["test", "resources", "data", "fixture"]
            .iter()
            .any(|word| folder.contains(word))
    });
    (by_name || by_ending || path.starts_with(".github/"))
        && !may_be_data
        && !crate::is_source(path)
}

/// A report, export or note at the project's top that no file of the project names.
fn is_stray(path: &str, version: Version, tests: &[TestFiles]) -> bool {
    let outputs = [
        ".xml", ".json", ".jsonl", ".gz", ".csv", ".txt", ".info", ".html", ".log", ".out",
    ];
    let is_build_file = [
        "pom.xml",
        "build.xml",
        "testng.xml",
        "CMakeLists.txt",
        "meson_options.txt",
        "CMakePresets.json",
    ]
    .contains(&path);
    let tests_live_here = tests
        .iter()
        .flat_map(|test| test.files)
        .any(|file| !file.contains('/'));
    !path.contains('/')
        && outputs.iter().any(|ending| path.ends_with(ending))
        && !is_build_file
        && !tests_live_here
        && !version.files.keys().any(|file| {
            file != path && !is_documentation(file) && text_of(version, file).contains(path)
        })
}
