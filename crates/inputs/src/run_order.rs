//! The order that `run` would take, told without a build: the tests are those of the snapshot.

use foretest_engine::ranking::{Basis, rank};
use foretest_engine::stored::load_snapshot;
use foretest_engine::{Options, Project, versions};
use foretest_model::TestId;
use foretest_suite::TestCase;

use crate::Result;

/// A test, and why it has its place.
pub struct Placed {
    pub test: String,
    pub reason: String,
}

/// By the named snapshot or the latest, and the changes since it or since the revision `since`.
pub fn explain(
    options: &Options,
    snapshot: Option<&str>,
    since: Option<&str>,
    seed: u64,
) -> Result<Vec<Placed>> {
    let project = Project::open(options)?;
    let store = project.existing_store()?;
    let (name, stored) = load_snapshot(&store, snapshot, &project.events)?;
    let own_files = |test: &String| stored.origin.as_ref()?.test_files.get(test).cloned();
    let case = |name: String| TestCase {
        files: own_files(&name).unwrap_or_default(),
        name,
        ..TestCase::default()
    };
    let tests: Vec<TestCase> = stored.snapshot.test_names().into_iter().map(case).collect();
    let all: Vec<TestId> = (0..tests.len()).map(TestId::new).collect();
    let tree = project.scan()?;
    let basis = Basis {
        events: &project.events,
        source: &versions::fingerprint(&tree, &versions::test_files(&tests)),
        snapshot: Some((&name, &stored)),
        since,
        seed,
        interleave: false,
    };
    let placed = rank(&store, &tree, &tests, &all, &basis)?
        .into_iter()
        .map(|ranked| Placed {
            test: tests[ranked.id.index()].name.clone(),
            reason: ranked.reason,
        });
    Ok(placed.collect())
}
