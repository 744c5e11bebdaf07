//! Reading snapshots and kills from the store, with an error that says what it has instead.

use std::collections::HashMap;

use foretest_model::{KillMatrix, TestId};
use foretest_store::{Store, StoredKills, StoredSnapshot};

use crate::error::{Error, Result};
use crate::events::Events;

/// Where results go when no snapshot is named.
pub const DEFAULT_SNAPSHOT: &str = "default";

/// The named snapshot, or the latest, with its name. Warns if its collection is unfinished.
pub fn load_snapshot(
    store: &Store,
    name: Option<&str>,
    events: &Events,
) -> Result<(String, StoredSnapshot)> {
    let (name, stored) = load(
        name,
        "coverage",
        "collect",
        store.snapshot_names()?,
        |name| store.snapshot(name),
    )?;
    if !stored.pending.is_empty() {
        let (pending, tests) = (stored.pending.len(), stored.snapshot.tests.len());
        events.warn(&format!("{pending} of the {tests} tests of snapshot {name:?} are not measured yet; `foretest collect` goes on with them"));
    }
    Ok((name, stored))
}

/// The kills under the named snapshot, or the latest, with that name. Warns if they are unfinished.
pub fn load_kills(
    store: &Store,
    name: Option<&str>,
    events: &Events,
) -> Result<(String, StoredKills)> {
    let (name, kills) = load(name, "kills", "mutate", store.kills_names()?, |name| {
        store.kills(name)
    })?;
    let (settled, planned) = (kills.matrix.mutants.len(), kills.plan.len());
    if settled < planned {
        events.warn(&format!("only {settled} of the {planned} mutants of snapshot {name:?} have been run; `foretest mutate` goes on with the rest"));
    }
    Ok((name, kills))
}

/// The snapshot of that name, finished or not.
pub fn stored_snapshot(store: &Store, name: &str) -> Result<StoredSnapshot> {
    Ok(load(
        Some(name),
        "coverage",
        "collect",
        store.snapshot_names()?,
        |name| store.snapshot(name),
    )?
    .1)
}

/// The kills under that name, finished or not.
pub fn stored_kills(store: &Store, name: &str) -> Result<StoredKills> {
    Ok(load(
        Some(name),
        "kills",
        "mutate",
        store.kills_names()?,
        |name| store.kills(name),
    )?
    .1)
}

fn load<T>(
    name: Option<&str>,
    what: &str,
    command: &str,
    names: Vec<String>,
    read: impl FnOnce(&str) -> foretest_store::Result<Option<T>>,
) -> Result<(String, T)> {
    let name = name
        .or(names.first().map(String::as_str))
        .unwrap_or(DEFAULT_SNAPSHOT);
    match read(name)? {
        Some(found) => Ok((name.to_owned(), found)),
        None if names.is_empty() => Err(Error::Input(format!(
            "the store has no {what} yet. Run `foretest {command}` first"
        ))),
        None => Err(Error::Input(format!(
            "the store has no {what} under the name {name:?}. It has: {}",
            names.join(", ")
        ))),
    }
}

/// The same mutants, with the killers that are among `tests`.
pub fn kills_for_tests(mut kills: KillMatrix, tests: &[String]) -> KillMatrix {
    let places: HashMap<&String, TestId> = tests.iter().zip((0..).map(TestId::new)).collect();
    let moved: Vec<Option<TestId>> = kills
        .tests
        .iter()
        .map(|test| places.get(test).copied())
        .collect();
    for mutant in &mut kills.mutants {
        mutant.killers = mutant
            .killers
            .iter()
            .filter_map(|killer| moved[killer.index()])
            .collect();
        mutant.killers.sort_unstable();
    }
    KillMatrix {
        tests: tests.to_vec(),
        ..kills
    }
}
