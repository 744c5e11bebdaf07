//! Which files are the code under test.

use std::collections::BTreeSet;

use foretest_suite::{Error, Result};
use foretest_work_copy::WorkCopy;
use globset::{GlobBuilder, GlobSet};

const TEST_WORDS: [&str; 7] = [
    "test",
    "tests",
    "testsuite",
    "testing",
    "unittest",
    "unittests",
    "t",
];

/// The project's own files that `sources` names, or without it all that do not look like a test's.
/// Neither has a test's own files, generated files or system headers.
pub(crate) struct Sources(BTreeSet<String>);

impl Sources {
    pub(crate) fn new(
        globs: &[String],
        files: &BTreeSet<String>,
        tests_own: &BTreeSet<&String>,
    ) -> Result<Self> {
        let bad = |error| {
            Error::Config(format!(
                "foretest.toml: `sources` has a bad pattern: {error}"
            ))
        };
        let mut set = GlobSet::builder();
        for glob in globs
            .iter()
            .map(|glob| glob.trim_start_matches("./").trim_end_matches('/'))
        {
            for glob in [glob, &format!("{glob}/**")] {
                set.add(
                    GlobBuilder::new(glob)
                        .literal_separator(true)
                        .build()
                        .map_err(bad)?,
                );
            }
        }
        let set = set.build().map_err(bad)?;
        let wanted = |file: &&String| {
            if globs.is_empty() {
                !looks_like_test(file)
            } else {
                set.is_match(file)
            }
        };
        Ok(Self(
            files
                .iter()
                .filter(wanted)
                .filter(|file| !tests_own.contains(file))
                .cloned()
                .collect(),
        ))
    }

    /// Takes a path from the project's root.
    pub(crate) fn contains(&self, file: &str) -> bool {
        self.0.contains(file)
    }
}

/// In a folder such as `tests` or `gnulib-tests`, or named like `test_x.c` or `x-test.c`.
pub(crate) fn looks_like_test(file: &str) -> bool {
    let file = file.to_ascii_lowercase();
    let (folders, name) = file.rsplit_once('/').unwrap_or(("", &file));
    let stem = name
        .split('.')
        .next()
        .unwrap_or(name)
        .trim_end_matches(|c: char| c.is_ascii_digit());
    let has_word = |part: &str| {
        let ends = [
            part.split(['-', '_']).next(),
            part.rsplit(['-', '_']).next(),
        ];
        ends.into_iter()
            .flatten()
            .any(|word| word != "t" && TEST_WORDS.contains(&word))
    };
    has_word(stem)
        || folders
            .split('/')
            .any(|folder| TEST_WORDS.contains(&folder) || has_word(folder))
}

/// Whether a source or header of the project may include this file. It errs towards yes.
pub fn is_included(copy: &WorkCopy, path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path);
    let mentions = [format!("{name}\""), format!("{name}>")];
    let is_header = |file: &str| {
        [".h", ".hh", ".hpp", ".hxx"]
            .iter()
            .any(|ending| file.ends_with(ending))
    };
    copy.files
        .iter()
        .filter(|file| is_compiled_source(file) || is_header(file))
        .any(|file| {
            let bytes = std::fs::read(copy.root.join(file)).unwrap_or_default();
            let text = String::from_utf8_lossy(&bytes);
            mentions.iter().any(|mention| text.contains(mention))
        })
}

pub(crate) fn is_compiled_source(file: &str) -> bool {
    file.rsplit_once('.')
        .is_some_and(|(_, ending)| ["c", "cc", "cpp", "cxx"].contains(&ending))
}
