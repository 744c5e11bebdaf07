//! Stored coverage and kills, down to their cases.

use foretest_engine::Events;
use foretest_engine::stored::{load_kills, load_snapshot};
use foretest_model::{Cases, KillMatrix, Snapshot, TestLevel};
use foretest_store::Store;

use crate::Result;

/// What the store holds under `name`, and which of its rows are cases.
pub struct Stored<T> {
    pub name: String,
    pub rows: T,
    pub cases: Cases,
}

/// The named snapshot, or the latest. It has a row for each case only if `level` needs that.
pub fn snapshot(
    store: &Store,
    name: Option<&str>,
    level: TestLevel,
    events: &Events,
) -> Result<Stored<Snapshot>> {
    let (name, whole) = load_snapshot(store, name, events)?;
    let by_case = (level == TestLevel::Case)
        .then(|| store.snapshot_by_case(&name))
        .transpose()?;
    let (stored, cases) = by_case.flatten().unwrap_or((whole, Cases::default()));
    Ok(Stored {
        name,
        rows: stored.snapshot,
        cases,
    })
}

/// The kills under the named snapshot, or the latest. They have a row for each case only if `level` needs that.
pub fn kills(
    store: &Store,
    name: Option<&str>,
    level: TestLevel,
    events: &Events,
) -> Result<Stored<KillMatrix>> {
    let (name, whole) = load_kills(store, name, events)?;
    let by_case = (level == TestLevel::Case)
        .then(|| store.kills_by_case(&name))
        .transpose()?;
    let (stored, cases) = by_case.flatten().unwrap_or((whole, Cases::default()));
    Ok(Stored {
        name,
        rows: stored.matrix,
        cases,
    })
}

/// Adds `more` to `cases`.
pub fn join_cases(cases: &mut Cases, more: &Cases) {
    cases.extend(
        more.iter()
            .map(|(row, test)| (row.to_owned(), test.to_owned())),
    );
}
