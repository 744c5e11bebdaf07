//! Which files are the code under test.

use std::collections::BTreeSet;

use foretest_suite::{ProjectError, ProjectResult};
use foretest_work_copy::{FileKind, WorkCopy, file_name, looks_like_test};
use globset::{GlobBuilder, GlobSet};

/// The project's own files that `sources` names, or without it all that do not look like a test's.
/// Neither has a test's own files, generated files or system headers.
pub(crate) struct Sources(BTreeSet<String>);

impl Sources {
    pub(crate) fn new(
        globs: &[String],
        files: &BTreeSet<String>,
        tests_own: &BTreeSet<&String>,
    ) -> ProjectResult<Self> {
        let bad = |error| ProjectError::Setting {
            key: "sources".into(),
            problem: format!("has a bad pattern: {error}"),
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

/// Whether a source or header of the project may include this file. It errs towards yes.
pub fn is_included(copy: &WorkCopy, path: &str) -> bool {
    is_any_included(copy, &[path])
}

/// [`is_included`] for any of several files, with one reading of the sources.
pub(crate) fn is_any_included(copy: &WorkCopy, paths: &[&str]) -> bool {
    let names = paths.iter().map(|path| file_name(path));
    let names: Vec<String> = names.map(regex::escape).collect();
    if names.is_empty() {
        return false;
    }
    let Ok(mention) = regex::bytes::Regex::new(&format!("(?:{})[\">]", names.join("|"))) else {
        return true;
    };
    let mut code = copy.files.iter().filter(|file| FileKind::of(file).is_c());
    code.any(|file| mention.is_match(&std::fs::read(copy.root.join(file)).unwrap_or_default()))
}
