//! What has changed, and what that says of each test.

use std::collections::HashMap;

use foretest_changes::{
    Changes, Impact, Likeness, TestFiles, Version, impact, likely_readers, likeness,
    tests_using_changed_names,
};
use foretest_store::Store;
use foretest_work_copy::Tree;

use super::knowledge::Knowledge;
use crate::error::Result;
use crate::events::Events;
use crate::versions::{self, Hashes, Revision};

/// Tests are given by their places in the list that was assessed.
#[derive(Default)]
pub(super) struct Suspicion {
    pub(super) impact: Impact,
    /// Each test that read a changed file, with that file.
    pub(super) readers: HashMap<usize, String>,
    /// Each test whose own source uses a changed macro or global, with its name.
    pub(super) users: HashMap<usize, String>,
    /// Empty where there is coverage to go by.
    pub(super) likeness: Vec<Likeness>,
}

/// The project now, and the past to compare it with.
#[derive(Clone, Copy)]
pub(crate) struct Comparison<'a> {
    pub(crate) store: &'a Store,
    pub(crate) tree: &'a Tree,
    pub(crate) files: &'a Hashes,
    pub(crate) knowledge: &'a Knowledge,
    pub(crate) since: Option<&'a str>,
    pub(crate) events: &'a Events,
}

impl Comparison<'_> {
    /// By what has changed since the revision, or else since the snapshot, or else since the last commit.
    pub(super) fn assess(&self, tests: &[TestFiles]) -> Result<Suspicion> {
        let Self {
            store,
            tree,
            files,
            knowledge,
            ..
        } = *self;
        let (origin, no_files) = (knowledge.origin.as_ref(), Hashes::new());
        let read_measured =
            versions::read_stored(store, origin.map_or(&no_files, |origin| &origin.files));
        let revision = match self.since {
            Some(name) => Revision::find(tree, name, self.events)?,
            None if origin.is_none() => last_commit(tree, files),
            None => None,
        };
        let read_revision = |path: &str| revision.as_ref()?.read(path);
        let old = match (&revision, origin) {
            (Some(revision), _) => Version {
                files: &revision.files,
                read: &read_revision,
            },
            (None, Some(origin)) => Version {
                files: &origin.files,
                read: &read_measured,
            },
            (None, None) => return Ok(Suspicion::default()),
        };
        let (read_new, ignored) = (versions::read_tree(tree), |path: &str| {
            tree.git_ignores(path)
        });
        let changes = Changes::between(
            old,
            Version {
                files,
                read: &read_new,
            },
        )
        .with_ignored(&ignored);
        let reads: Vec<_> = tests
            .iter()
            .map(|test| knowledge.reads(test.name))
            .collect();
        let readers = likely_readers(&changes, &reads).into_iter();
        Ok(Suspicion {
            impact: impact(&knowledge.snapshot, &read_measured, &changes, tests),
            readers: readers
                .map(|(test, file)| (test, file.to_owned()))
                .collect(),
            users: tests_using_changed_names(&changes, tests),
            likeness: if knowledge.name.is_none() {
                likeness(&changes, tests)
            } else {
                Vec::new()
            },
        })
    }
}

/// More changed files than this say nothing of any one test, and take long to compare.
const MOST_GUESSED_CHANGES: usize = 200;

/// HEAD, or in a clean tree, as CI has it, the commit before.
fn last_commit<'a>(tree: &'a Tree, files: &Hashes) -> Option<Revision<'a>> {
    let differing = |revision: &Revision| {
        files
            .iter()
            .filter(|(path, hash)| revision.files.get(*path) != Some(hash))
            .count()
    };
    let mut revisions = ["HEAD", "HEAD~1"]
        .into_iter()
        .map_while(|name| Revision::find(tree, name, &Events::none()).ok()?);
    revisions
        .find(|revision| differing(revision) > 0)
        .filter(|revision| differing(revision) <= MOST_GUESSED_CHANGES)
}
