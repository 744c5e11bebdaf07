//! Making mutants, running the tests against them, and storing the kill matrix.

mod c;
mod java;

use std::collections::HashSet;
use std::num::NonZeroUsize;

use foretest_model::{Mutant, Outcome, Shard};
use foretest_store::{Store, StoredSnapshot};
use foretest_suite::{MutantSink, MutationRequest};
use foretest_work_copy::Tree;

use crate::collection::{self, collect};
use crate::error::{Error, Result, through_adapter};
use crate::language::LanguageName;
use crate::project::{Project, TestOptions};
use crate::stored::DEFAULT_SNAPSHOT;
use crate::versions;

pub struct Request {
    /// Draw this many mutants instead of running all.
    pub sample: Option<NonZeroUsize>,
    pub seed: u64,
    pub snapshot: Option<String>,
    /// For C: rebuild for each mutant and run every test.
    pub plain: bool,
    pub tests: TestOptions,
    pub shard: Option<Shard>,
}

struct Sink<'a> {
    store: &'a Store,
    snapshot: &'a str,
    key: &'a str,
    tests: Vec<String>,
}

impl MutantSink for Sink<'_> {
    fn planned(&self, ids: &[String]) -> foretest_suite::Result<()> {
        self.store
            .plan_mutants(self.snapshot, self.key, &self.tests, ids)
            .map_err(through_adapter)
    }

    fn settled(&self, mutant: Mutant) -> foretest_suite::Result<()> {
        self.store
            .put_mutant(self.snapshot, &mutant)
            .map_err(through_adapter)
    }
}

/// Runs the mutants that are not settled yet, and stores each verdict as it comes.
pub fn mutate(
    project: &Project,
    store: &Store,
    tree: &Tree,
    (name, mut stored): (&str, StoredSnapshot),
    request: &Request,
) -> Result<()> {
    let wanted = request.tests.selection()?;
    stored
        .snapshot
        .tests
        .iter_mut()
        .filter(|test| !wanted.wants(&test.name))
        .for_each(|test| test.outcome = None);
    let key = key(project, tree, &stored, request);
    let done = store.settled_mutants(name, &key)?;
    let mutation = MutationRequest {
        snapshot: &stored.snapshot,
        sample: request.sample.map(NonZeroUsize::get),
        seed: request.seed,
        shard: request.shard,
        done: &done,
        timeout: project.run_options(&request.tests).timeout,
    };
    let sink = Sink {
        store,
        snapshot: name,
        key: &key,
        tests: stored.snapshot.test_names(),
    };
    match project.language()?.name() {
        LanguageName::C => c::mutate(project, tree, request.plain, &mutation, &sink),
        LanguageName::Java => java::mutate(project, tree, &mutation, &sink),
    }
}

/// The coverage of the tree as it is now, collected if need be. An unnamed run leaves named snapshots alone.
pub fn current_snapshot(
    project: &Project,
    store: &Store,
    tree: &Tree,
    request: &Request,
) -> Result<(String, StoredSnapshot)> {
    let name = request
        .snapshot
        .clone()
        .or(store.snapshot_names()?.into_iter().next());
    if let Some((name, stored)) = name
        .map(|name| {
            store
                .snapshot(&name)
                .map(|stored| stored.map(|stored| (name, stored)))
        })
        .transpose()?
        .flatten()
    {
        let is_current = stored.origin.as_ref().is_some_and(|origin| {
            origin.settings == project.settings() && origin.files == versions::hashes(tree)
        });
        if request.snapshot.is_some() && !is_current {
            return Err(Error::Input(format!(
                "snapshot {name:?} is not of the project as it is now. Name another, or renew it with `foretest collect --snapshot`"
            )));
        }
        let selection = project.suite_selection()?;
        let suite = stored
            .origin
            .iter()
            .flat_map(|origin| origin.test_files.keys())
            .filter(|test| selection.wants(test));
        let wanted = request.tests.selection()?;
        let known: HashSet<&String> = stored
            .snapshot
            .tests
            .iter()
            .map(|test| &test.name)
            .collect();
        let is_whole = known.iter().all(|test| selection.wants(test))
            && suite
                .filter(|test| wanted.wants(test))
                .all(|test| known.contains(test));
        if is_current && is_whole && stored.pending.is_empty() {
            return Ok((name, stored));
        }
    }
    let name = request.snapshot.as_deref().unwrap_or(DEFAULT_SNAPSHOT);
    Ok((
        name.to_owned(),
        collect(
            project,
            store,
            tree,
            &collection::Request {
                name,
                tests: &request.tests,
                full: false,
                shard: None,
            },
        )?
        .0,
    ))
}

/// Stands for all that a verdict depends on: the sources, the settings, and which tests judge.
fn key(project: &Project, tree: &Tree, stored: &StoredSnapshot, request: &Request) -> String {
    let tests: Vec<_> = stored
        .snapshot
        .tests
        .iter()
        .map(|test| (&test.name, test.outcome == Some(Outcome::Passed)))
        .collect();
    let sources = versions::fingerprint(
        tree,
        &stored
            .origin
            .as_ref()
            .map(versions::stored_test_files)
            .unwrap_or_default(),
    );
    blake3::hash(
        format!(
            "{} {sources} {tests:?} {}",
            project.settings(),
            request.plain
        )
        .as_bytes(),
    )
    .to_hex()[..32]
        .to_owned()
}
