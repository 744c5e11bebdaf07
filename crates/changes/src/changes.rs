//! The files in which two versions of a project differ.

use std::collections::{BTreeMap, BTreeSet};

use crate::code::CodeChange;
use crate::is_source;

/// Gives a file's content by its path from the project's root, if it can be had.
pub type Reader<'a> = &'a dyn Fn(&str) -> Option<Vec<u8>>;

#[derive(Clone, Copy)]
pub struct Version<'a> {
    /// By path, a hash of each file. Files that are the same in both versions may be left out of both.
    pub files: &'a BTreeMap<String, String>,
    pub read: Reader<'a>,
}

/// A test of the newer version, with its own scripts and sources.
#[derive(Clone, Copy)]
pub struct TestFiles<'a> {
    pub name: &'a str,
    pub files: &'a [String],
}

pub(crate) struct FileChange {
    pub(crate) added: bool,
    pub(crate) removed: bool,
    /// `None` for a file that is not source code, or whose old text is not to be had.
    pub(crate) code: Option<CodeChange>,
}

impl FileChange {
    /// False if only comments and white space changed.
    pub(crate) fn matters(&self) -> bool {
        self.code.as_ref().is_none_or(|code| code.differs)
    }

    pub(crate) fn verb(&self) -> &'static str {
        match (self.added, self.removed) {
            (true, _) => "was added",
            (_, true) => "was removed",
            _ => "changed",
        }
    }
}

pub struct Changes<'a> {
    pub(crate) files: BTreeMap<String, FileChange>,
    pub(crate) old: Version<'a>,
    pub(crate) new: Version<'a>,
}

impl<'a> Changes<'a> {
    pub fn between(old: Version<'a>, new: Version<'a>) -> Self {
        let paths: BTreeSet<&String> = old.files.keys().chain(new.files.keys()).collect();
        let changed = paths
            .into_iter()
            .filter(|&path| old.files.get(path) != new.files.get(path));
        let files = changed.map(|path| {
            let text = |version: Version| {
                if version.files.contains_key(path) {
                    (version.read)(path)
                } else {
                    Some(Vec::new())
                }
            };
            let code = is_source(path)
                .then(|| CodeChange::between(path, &text(old)?, &text(new)?))
                .flatten();
            (
                path.clone(),
                FileChange {
                    added: !old.files.contains_key(path),
                    removed: !new.files.contains_key(path),
                    code,
                },
            )
        });
        Self {
            files: files.collect(),
            old,
            new,
        }
    }
}
