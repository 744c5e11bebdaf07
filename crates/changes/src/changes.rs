//! The files in which two versions of a project differ.

use std::collections::{BTreeMap, BTreeSet};

use crate::code::CodeChange;
use crate::is_source;
use crate::significance::Ignored;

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
    pub(crate) ignored: Ignored<'a>,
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
            ignored: &|_| false,
        }
    }

    /// A file that git ignores counts only if something may use it.
    pub fn with_ignored(self, ignored: Ignored<'a>) -> Self {
        Self { ignored, ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// A version in memory, where each file's text is its hash too.
    pub(crate) struct Files(pub(crate) BTreeMap<String, String>);

    impl Files {
        /// Of two files with one path, the later counts.
        pub(crate) fn new(files: &[(&str, &str)]) -> Self {
            Self(
                files
                    .iter()
                    .map(|&(path, text)| (path.into(), text.into()))
                    .collect(),
            )
        }

        pub(crate) fn reader(&self) -> impl Fn(&str) -> Option<Vec<u8>> {
            |path| Some(self.0.get(path)?.clone().into_bytes())
        }

        pub(crate) fn version<'a>(&'a self, read: Reader<'a>) -> Version<'a> {
            Version {
                files: &self.0,
                read,
            }
        }
    }

    #[test]
    fn comment_is_a_change_that_does_not_matter() {
        let old = Files::new(&[("a.c", "int a;"), ("b.c", "int b;"), ("c.c", "int c;")]);
        let new = Files::new(&[
            ("a.c", "int a; /* one */"),
            ("b.c", "long b;"),
            ("c.c", "int c;"),
        ]);
        let (read_old, read_new) = (old.reader(), new.reader());
        let changes = Changes::between(old.version(&read_old), new.version(&read_new));
        let matters: Vec<bool> = changes.files.values().map(FileChange::matters).collect();
        assert_eq!(matters, [false, true]);
    }
}
