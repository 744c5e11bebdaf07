//! Stores coverage or kills from a file.

use std::path::PathBuf;

use foretest_engine::{Events, Options, Project};
use foretest_formats::{Contents, Names};
use foretest_model::{Cases, Granularity, Snapshot, TestLevel};
use foretest_store::{Details, Store, StoredCase, StoredSnapshot};

use crate::{FileOptions, Reader, Result};

#[derive(Clone, Debug)]
pub struct Request {
    pub path: PathBuf,
    /// The file holds kills, and only those are wanted.
    pub kills: bool,
    pub files: FileOptions,
    /// What the columns of a table are.
    pub granularity: Granularity,
    /// The name to store it under.
    pub snapshot: String,
}

#[derive(Debug, serde::Serialize)]
pub struct Summary {
    pub snapshot: String,
    /// `None` if only kills came in.
    pub tests: Option<usize>,
    pub mutants: Option<usize>,
}

/// Everything is read before anything is written, so a bad file changes nothing.
pub fn import(options: &Options, request: &Request) -> Result<Summary> {
    let (name, events) = (&request.snapshot, &options.events);
    request.files.check_one_stdin(&[Some(&request.path)])?;
    let project = Project::open(options)?;
    let store = project
        .store_path()
        .exists()
        .then(|| project.existing_store())
        .transpose()?;
    let before = store
        .map(|store| store.snapshot(name))
        .transpose()?
        .flatten();
    let (Contents { snapshot, kills }, cases) = read(
        request,
        before.map(|before| before.snapshot.test_names()),
        events,
    )?;
    let summary = Summary {
        snapshot: name.clone(),
        tests: snapshot.as_ref().map(|snapshot| {
            cases
                .names_at(&snapshot.test_names(), TestLevel::Method)
                .len()
        }),
        mutants: kills.as_ref().map(|kills| kills.mutants.len()),
    };
    let (store, _lock) = project.locked_store()?;
    if let Some(snapshot) = snapshot {
        put_snapshot(&store, name, snapshot, &cases, events)?;
    }
    if let Some(kills) = kills {
        if store.kills_names()?.contains(name) {
            events.note(&format!("Replacing the kills stored as {name:?}"));
        }
        store.put_kills_by_case(name, &kills.into(), &cases)?;
    }
    Ok(summary)
}

/// Kills without names take those of the `stored_tests`.
fn read(
    request: &Request,
    stored_tests: Option<Vec<String>>,
    events: &Events,
) -> Result<(Contents, Cases)> {
    let mut reader = Reader::new(&request.files, events)?;
    reader.likely_names = stored_tests.clone().unwrap_or_default();
    let mut input = reader.read(&request.path)?;
    let cases = input.cases.clone();
    let mut contents = if request.kills {
        let suite = stored_tests.map(|tests| Names::new("the stored coverage".as_ref(), tests));
        if let Some(suite) = &suite {
            input = input.or_tests_of(suite)?;
        }
        let mut kills = input.into_kills()?.0;
        suite.inspect(|suite| suite.respell(&mut kills.tests));
        Contents {
            snapshot: None,
            kills: Some(kills),
        }
    } else {
        input.into_contents(request.granularity)
    };
    match &mut contents.snapshot {
        Some(snapshot) => reader.apply_costs(snapshot, &request.path)?,
        None if request.files.costs.is_some() => events.warn("costs are stored only with coverage"),
        None => {}
    }
    Ok((contents, cases))
}

fn put_snapshot(
    store: &Store,
    name: &str,
    snapshot: Snapshot,
    cases: &Cases,
    events: &Events,
) -> Result<()> {
    let before = store.snapshot(name)?;
    if let Some(before) = before
        .as_ref()
        .filter(|_| snapshot.granularities().is_empty())
    {
        let details = store.details(name, &before.snapshot.units)?;
        return Ok(store.put_detailed(name, &timed(before.clone(), snapshot), &details)?);
    }
    let mut details = Details::default();
    for row in &snapshot.tests {
        details
            .cases
            .extend(cases.test_of(&row.name).map(|test| StoredCase {
                test: test.to_owned(),
                row: row.clone(),
                pending: false,
            }));
    }
    // The store wants the cases of one test together.
    details.cases.sort_by(|a, b| a.test.cmp(&b.test));
    let mut snapshot = snapshot.rolled_up(cases, TestLevel::Method);
    match before {
        Some(before) if cases.is_empty() && is_further_granularity(&before, &snapshot) => {
            snapshot = snapshot.with_granularities_of(before.snapshot)
        }
        Some(_) => events.note(&format!("Replacing the coverage stored as {name:?}")),
        None => {}
    }
    Ok(store.put_detailed(name, &snapshot.into(), &details)?)
}

/// An input without units, such as JUnit XML, only gives the stored tests their outcomes and durations.
fn timed(mut stored: StoredSnapshot, results: Snapshot) -> StoredSnapshot {
    let (results, _) = results.for_tests(&stored.snapshot.test_names());
    for (test, result) in stored.snapshot.tests.iter_mut().zip(results.tests) {
        test.outcome = result.outcome.or(test.outcome);
        test.seconds = result.seconds.or(test.seconds);
    }
    stored
}

/// A further granularity of the same tests joins an imported snapshot; anything else replaces it.
fn is_further_granularity(before: &StoredSnapshot, new: &Snapshot) -> bool {
    let old = &before.snapshot;
    let has_more = old
        .granularities()
        .iter()
        .any(|&granularity| new.units[granularity].is_none());
    before.origin.is_none() && has_more && old.test_names() == new.test_names()
}

#[cfg(test)]
mod tests {
    use foretest_model::Test;

    use super::*;

    fn snapshot(granularity: Granularity, tests: &[&str]) -> Snapshot {
        let mut snapshot = Snapshot::default();
        snapshot.units[granularity] = Some(Vec::new());
        snapshot.tests = tests.iter().copied().map(Test::unknown).collect();
        snapshot
    }

    #[test]
    fn only_another_granularity_of_the_same_tests_joins_a_snapshot() {
        let before = snapshot(Granularity::Statement, &["a"]).into();
        assert!(is_further_granularity(
            &before,
            &snapshot(Granularity::Branch, &["a"])
        ));
        assert!(!is_further_granularity(
            &before,
            &snapshot(Granularity::Statement, &["a"])
        ));
        assert!(!is_further_granularity(
            &before,
            &snapshot(Granularity::Branch, &["b"])
        ));
    }
}
