//! The order of a run, with each test's reason: from the snapshot, the changes and the history.

use foretest_changes::{Changes, Impact, Suspect, Version, impact};
use foretest_model::{CoverageMatrix, Granularity, Outcome, Snapshot, Test, TestId};
use foretest_store::{PastResult, Store, StoredSnapshot};
use foretest_suite::TestCase;
use foretest_triage::{Evidence, Flag, Reason, keep_classes_together, triage};
use foretest_work_copy::Tree;

use crate::error::Result;
use crate::events::Events;
use crate::stored::kills_for_tests;
use crate::versions::{self, Hashes, Revision};
use crate::wording::counted;

/// A failure counts for this many runs.
const LATELY: usize = 3;

/// A snapshot has drifted far when this share of its statements or of the tests is no longer as it says.
const FAR: f64 = 0.1;

pub struct Basis<'a> {
    pub snapshot: Option<(&'a str, &'a StoredSnapshot)>,
    pub since: Option<&'a str>,
    /// Stands for the tree as it is now.
    pub source: &'a str,
    pub seed: u64,
    pub events: &'a Events,
    /// Let the methods of different classes alternate.
    pub interleave: bool,
}

pub struct Ranked {
    pub id: TestId,
    pub reason: String,
    /// What it is expected to take.
    pub seconds: f64,
}

/// The `selected` tests of `suite`, the likeliest failure first.
pub fn rank(
    store: &Store,
    tree: &Tree,
    suite: &[TestCase],
    selected: &[TestId],
    basis: &Basis,
) -> Result<Vec<Ranked>> {
    let names: Vec<String> = selected
        .iter()
        .map(|test| suite[test.index()].name.clone())
        .collect();
    let whole = basis
        .snapshot
        .map(|(_, stored)| stored.snapshot.clone())
        .unwrap_or_default();
    let impact = assess(store, tree, &whole, suite, basis)?;
    let (snapshot, matching) = whole.for_tests(&names);
    if basis.snapshot.is_some() && basis.since.is_none() {
        report_drift(basis.events, &snapshot, &impact, matching.new);
    }

    let history = store.history()?;
    let past = |test: &Test| history.get(&test.name).map_or(&[][..], Vec::as_slice);
    let flag = |(test, id): (&Test, &TestId)| {
        flag(
            test,
            past(test),
            impact.edited.get(&id.index()),
            basis.source,
            basis.snapshot.is_some(),
        )
    };
    let (flags, mut reasons): (Vec<_>, Vec<_>) = snapshot
        .tests
        .iter()
        .zip(selected)
        .map(flag)
        .map(Option::unzip)
        .unzip();
    let seconds = expected_seconds(
        snapshot
            .tests
            .iter()
            .map(|test| past(test).first().map(|last| last.seconds).or(test.seconds))
            .collect(),
    );

    let unknown = || CoverageMatrix::new(0, vec![None.into(); names.len()]);
    let matrix = snapshot
        .matrix(Granularity::Statement)
        .unwrap_or_else(unknown);
    let statements = |suspects: &[Suspect]| {
        suspects
            .iter()
            .map(|suspect| suspect.statements.clone())
            .collect::<Vec<_>>()
    };
    let (changed, widened, known_kills) = (
        statements(&impact.changed),
        statements(&impact.widened),
        known_kills(store, basis, &names)?,
    );
    let evidence = Evidence {
        matrix: &matrix,
        seconds: &seconds,
        flags: &flags,
        changed: &changed,
        widened: &widened,
        known_kills: &known_kills,
    };

    let units = snapshot.units[Granularity::Statement]
        .as_deref()
        .unwrap_or_default();
    let rest = match impact.unseen.first() {
        Some(file) => format!("by coverage; may depend on {file}, changed"),
        None if known_kills.is_empty() => "by coverage".to_owned(),
        None => "by coverage and known kills".to_owned(),
    };
    let mut order = triage(&evidence, basis.seed)?;
    if !basis.interleave {
        keep_classes_together(&mut order, &names, &evidence, basis.seed)?;
    }
    let ranked = order.into_iter().map(|(place, ground)| {
        let covers = |suspect: &Suspect, unit: usize| {
            format!(
                "covers {}:{}, {}",
                units[unit].file, units[unit].line, suspect.why
            )
        };
        let reason = match ground {
            Reason::Flagged(_) => reasons[place.index()].take().unwrap_or_default(),
            Reason::Changed(suspect, unit) => covers(&impact.changed[suspect], unit.index()),
            Reason::Widened(suspect, unit) => covers(&impact.widened[suspect], unit.index()),
            Reason::Coverage => rest.clone(),
        };
        Ranked {
            id: selected[place.index()],
            reason,
            seconds: seconds[place.index()],
        }
    });
    Ok(ranked.collect())
}

/// What has changed since the revision, or else since the snapshot.
fn assess(
    store: &Store,
    tree: &Tree,
    snapshot: &Snapshot,
    suite: &[TestCase],
    basis: &Basis,
) -> Result<Impact> {
    let origin = basis
        .snapshot
        .and_then(|(_, stored)| stored.origin.as_ref());
    let (no_files, files) = (Hashes::new(), versions::hashes(tree));
    let (read_new, read_measured) = (
        versions::read_tree(tree),
        versions::read_stored(store, origin.map_or(&no_files, |origin| &origin.files)),
    );
    let revision = basis
        .since
        .map(|name| Revision::find(tree, name, basis.events))
        .transpose()?
        .flatten();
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
        (None, None) => return Ok(Impact::default()),
    };
    let changes = Changes::between(
        old,
        Version {
            files: &files,
            read: &read_new,
        },
    );
    Ok(impact(
        snapshot,
        &read_measured,
        &changes,
        &versions::test_files(suite),
    ))
}

fn report_drift(events: &Events, snapshot: &Snapshot, impact: &Impact, new_tests: usize) {
    let statements = snapshot.units[Granularity::Statement]
        .as_ref()
        .map_or(0, Vec::len);
    let changed: foretest_model::UnitSet = impact
        .changed
        .iter()
        .flat_map(|suspect| &suspect.statements)
        .copied()
        .collect();
    let is_far = |part: usize, whole: usize| part > 3 && part as f64 > FAR * whole as f64;
    if is_far(changed.len(), statements) || is_far(new_tests, snapshot.tests.len()) {
        events.note(&format!(
            "The snapshot has drifted far: {} changed, {} new. `foretest run --collect` renews it",
            counted(changed.len(), "statement"),
            counted(new_tests, "test")
        ));
    }
}

/// `past` has the latest result first; `source` stands for the tree as it is now.
fn flag(
    test: &Test,
    past: &[PastResult],
    edited: Option<&String>,
    source: &str,
    has_snapshot: bool,
) -> Option<(Flag, String)> {
    let failed = |result: &PastResult| result.outcome.is_failure();
    let disagree = |a: &PastResult, b: &PastResult| a.source == b.source && failed(a) != failed(b);
    // One change of mind may be the machine's doing. A test that keeps changing it is flaky.
    let is_flaky = past.iter().filter(|result| result.flaky).count()
        + past
            .windows(2)
            .filter(|pair| disagree(&pair[0], &pair[1]))
            .count()
        >= 2;
    let last_failed = past
        .first()
        .map_or(test.outcome.is_some_and(Outcome::is_failure), failed);
    let standing = if past.first().is_some_and(|last| last.source == source) {
        Flag::InDoubt
    } else {
        Flag::Untried
    };
    match edited {
        _ if last_failed && !is_flaky => Some((Flag::FailedLastTime, "failed last time".into())),
        _ if has_snapshot && test.outcome.is_none() && test.coverage.known().is_none() => {
            let flag = if past.is_empty() {
                Flag::Untried
            } else {
                Flag::InDoubt
            };
            Some((flag, "new, or not measured yet".into()))
        }
        Some(file) => Some((standing, format!("edited: {file} changed"))),
        None if !has_snapshot => Some((Flag::InDoubt, "no coverage yet".into())),
        None if !is_flaky && past.iter().take(LATELY).any(failed) => {
            Some((Flag::InDoubt, "failed lately".into()))
        }
        None => test
            .coverage
            .known()
            .is_none()
            .then(|| (Flag::InDoubt, "coverage unknown".into())),
    }
}

/// A test that has never been timed is taken to be like the median one.
fn expected_seconds(known: Vec<Option<f64>>) -> Vec<f64> {
    let mut sorted: Vec<f64> = known.iter().flatten().copied().collect();
    sorted.sort_by(f64::total_cmp);
    let median = sorted.get(sorted.len() / 2).copied().unwrap_or(1.0);
    known
        .into_iter()
        .map(|seconds| seconds.unwrap_or(median))
        .collect()
}

/// The killers, among `tests`, of the snapshot's own mutants or else of the latest.
fn known_kills(store: &Store, basis: &Basis, tests: &[String]) -> Result<Vec<Vec<TestId>>> {
    let names = store.kills_names()?;
    let name = names
        .iter()
        .find(|name| basis.snapshot.is_some_and(|(own, _)| own == *name))
        .or(names.first());
    let Some(kills) = name.map(|name| store.kills(name)).transpose()?.flatten() else {
        return Ok(Vec::new());
    };
    Ok(kills_for_tests(kills.matrix, tests)
        .mutants
        .into_iter()
        .map(|mutant| mutant.killers)
        .filter(|killers| !killers.is_empty())
        .collect())
}
