//! The order of a run, with each test's reason: from the snapshot, the changes and the history.

use std::collections::HashMap;

use foretest_changes::{Suspect, TestFiles};
use foretest_model::{
    CoverageMatrix, Granularity, Outcome, Snapshot, Test, TestId, UnitId, UnitSet, class_of,
};
use foretest_triage::{Evidence, Flag, Reason, keep_costly_classes_together, triage};

use super::history::Past;
use super::knowledge::Knowledge;
use super::modules::{edited_modules_first, module_of};
use super::suspicion::{Comparison, Suspicion};
use crate::error::Result;
use crate::stored::kills_for_tests;
use crate::wording::counted;

/// A snapshot has drifted far when this share of its statements or of the tests is no longer as it says.
const FAR: f64 = 0.1;

/// A test or a case to be put in order.
#[derive(Clone, PartialEq)]
pub(crate) struct Candidate {
    pub(crate) id: TestId,
    pub(crate) name: String,
    pub(crate) parent: Option<String>,
    pub(crate) files: Vec<String>,
    /// What it took under the project's own command.
    pub(crate) own_seconds: Option<f64>,
    /// What one more visit to its class costs, if the class may be visited more than once.
    pub(crate) class_set_up: Option<f64>,
}

#[derive(Clone)]
pub(crate) struct Ranked {
    pub(crate) id: TestId,
    pub(crate) reason: String,
    /// What it is expected to take.
    pub(crate) seconds: f64,
}

pub(crate) struct Ranking<'a> {
    pub(crate) comparison: Comparison<'a>,
    /// A hash of the tree as it is now.
    pub(crate) source: &'a str,
    pub(crate) seed: u64,
    /// Let the methods of all classes alternate.
    pub(crate) interleave: bool,
}

impl Ranking<'_> {
    /// The `selected` places of `all`, the likeliest failure first.
    pub(crate) fn rank(&self, all: &[Candidate], selected: &[TestId]) -> Result<Vec<Ranked>> {
        let knowledge = self.comparison.knowledge;
        let files: Vec<TestFiles> = all
            .iter()
            .map(|test| TestFiles {
                name: &test.name,
                files: &test.files,
            })
            .collect();
        let suspicion = self.comparison.assess(&files)?;
        let tests: Vec<&Candidate> = selected.iter().map(|test| &all[test.index()]).collect();
        let names: Vec<String> = tests.iter().map(|test| test.name.clone()).collect();
        let rows = tests.iter().map(|test| row_of(knowledge, test)).collect();
        let snapshot = Snapshot {
            units: knowledge.snapshot.units.clone(),
            tests: rows,
            ..Snapshot::default()
        };
        self.report_drift(&snapshot, &suspicion);

        let flagged = tests
            .iter()
            .zip(&snapshot.tests)
            .map(|(test, row)| self.flag(test, row, &suspicion).unzip());
        let (flags, mut reasons): (Vec<_>, Vec<_>) = flagged.unzip();
        let seconds = expected_seconds(
            tests
                .iter()
                .map(|test| known_seconds(knowledge, test))
                .collect(),
        );
        let unknown = || CoverageMatrix::new(0, vec![None.into(); names.len()]);
        let statements = |suspects: &[Suspect]| -> Vec<Vec<UnitId>> {
            suspects
                .iter()
                .map(|suspect| suspect.statements.clone())
                .collect()
        };
        let impact = &suspicion.impact;
        let known_kills = self.known_kills(&names)?;
        // With no coverage, a test that looks like the edit is placed as if it were that much quicker.
        let likeness = |test: &Candidate| {
            suspicion
                .likeness
                .get(test.id.index())
                .map_or(0.0, |likeness| likeness.score)
        };
        let costs: Vec<f64> = tests
            .iter()
            .zip(&seconds)
            .map(|(test, seconds)| cost(*seconds, likeness(test), suspicion.likeness.is_empty()))
            .collect();
        let evidence = Evidence {
            matrix: &snapshot.statements_and_branches().unwrap_or_else(unknown),
            seconds: &costs,
            flags: &flags,
            changed: &statements(&impact.changed),
            widened: &statements(&impact.widened),
            known_kills: &known_kills,
        };
        let mut order = triage(&evidence, self.seed)?;
        if !self.interleave {
            let set_up = tests
                .iter()
                .filter_map(|test| Some((class_of(&test.name).to_owned(), test.class_set_up?)));
            keep_costly_classes_together(
                &mut order,
                &names,
                &evidence,
                &set_up.collect::<HashMap<_, _>>(),
                self.seed,
            )?;
        }

        let units = snapshot.units[Granularity::Statement]
            .as_deref()
            .unwrap_or_default();
        if tests.iter().any(|test| class_of(&test.name) != test.name) {
            let edited = evidence.changed.iter().flatten();
            let edited = edited.map(|unit| module_of(&units[unit.index()].file));
            edited_modules_first(&mut order, &tests, &evidence, edited.collect());
        }
        let covers = |suspect: &Suspect, unit: UnitId| {
            let unit = &units[unit.index()];
            format!("covers {}:{}, {}", unit.file, unit.line, suspect.why)
        };
        let rest = match impact.unseen.first() {
            Some(file) => format!("by coverage; may depend on {file}, changed"),
            None if known_kills.is_empty() => "by coverage".to_owned(),
            None => "by coverage and known kills".to_owned(),
        };
        let ranked = order.into_iter().map(|(place, reason)| Ranked {
            id: selected[place.index()],
            reason: match reason {
                Reason::Flagged(_) => reasons[place.index()].take().unwrap_or_default(),
                Reason::Changed(suspect, unit) => covers(&impact.changed[suspect], unit),
                Reason::Widened(suspect, unit) => covers(&impact.widened[suspect], unit),
                Reason::Coverage => rest.clone(),
            },
            seconds: seconds[place.index()],
        });
        Ok(ranked.collect())
    }

    /// What speaks for a test besides its coverage.
    fn flag(&self, test: &Candidate, row: &Test, suspicion: &Suspicion) -> Option<(Flag, String)> {
        let knowledge = self.comparison.knowledge;
        let (past, place, has_snapshot) = (
            knowledge.past(&test.name),
            test.id.index(),
            knowledge.name.is_some(),
        );
        let unless_tried = if self.has_run_on_this_tree(past) {
            Flag::InDoubt
        } else {
            Flag::Untried
        };
        let failed_last = past
            .failed_last()
            .unwrap_or(row.outcome.is_some_and(Outcome::is_failure));
        let is_unknown = row.coverage.known().is_none();
        Some(if failed_last && !past.is_flaky() {
            (Flag::FailedLastTime, "failed last time".into())
        } else if has_snapshot && row.outcome.is_none() && is_unknown {
            let flag = if past.last().is_none() {
                Flag::Untried
            } else {
                Flag::InDoubt
            };
            (flag, "new, or not measured yet".into())
        } else if let Some(file) = suspicion.impact.edited.get(&place) {
            (unless_tried, format!("edited: {file} changed"))
        } else if let Some(file) = suspicion.readers.get(&place) {
            (unless_tried, format!("reads {file}, changed"))
        } else if !has_snapshot {
            let likeness = suspicion
                .likeness
                .get(place)
                .filter(|likeness| likeness.score > 0.0);
            let like =
                likeness.map(|likeness| format!("; looks like {}, changed", likeness.symbol));
            (
                Flag::InDoubt,
                format!("no coverage yet{}", like.unwrap_or_default()),
            )
        } else if let Some(name) = suspicion.users.get(&place) {
            (Flag::InDoubt, format!("uses {name}, changed"))
        } else if past.failed_lately() && !past.is_flaky() {
            (Flag::InDoubt, "failed lately".into())
        } else {
            is_unknown.then(|| (Flag::InDoubt, "coverage unknown".into()))?
        })
    }

    fn has_run_on_this_tree(&self, past: Past) -> bool {
        past.last().is_some_and(|last| last.source == self.source)
    }

    fn report_drift(&self, snapshot: &Snapshot, suspicion: &Suspicion) {
        let Comparison {
            knowledge,
            since,
            events,
            ..
        } = self.comparison;
        if knowledge.name.is_none() || since.is_some() {
            return;
        }
        let statements = snapshot.units[Granularity::Statement]
            .as_ref()
            .map_or(0, Vec::len);
        let changed: UnitSet = suspicion
            .impact
            .changed
            .iter()
            .flat_map(|suspect| &suspect.statements)
            .copied()
            .collect();
        let new_tests = snapshot
            .tests
            .iter()
            .filter(|row| row.outcome.is_none() && knowledge.row(&row.name).is_none())
            .count();
        let is_far = |part: usize, whole: usize| part > 3 && part as f64 > FAR * whole as f64;
        if is_far(changed.len(), statements) || is_far(new_tests, snapshot.tests.len()) {
            let (changed, new) = (
                counted(changed.len(), "statement"),
                counted(new_tests, "test"),
            );
            events.note(&format!("The snapshot has drifted far: {changed} changed, {new} new. `foretest run --collect` renews it"));
        }
    }

    /// The killers, among `tests`, of the snapshot's own mutants or else of the latest.
    fn known_kills(&self, tests: &[String]) -> Result<Vec<Vec<TestId>>> {
        let Comparison {
            store, knowledge, ..
        } = self.comparison;
        let names = store.kills_names()?;
        let name = names
            .iter()
            .find(|name| knowledge.name.as_ref() == Some(name))
            .or(names.first());
        let Some(kills) = name.map(|name| store.kills(name)).transpose()?.flatten() else {
            return Ok(Vec::new());
        };
        let killers = kills_for_tests(kills.matrix, tests)
            .mutants
            .into_iter()
            .map(|mutant| mutant.killers);
        Ok(killers.filter(|killers| !killers.is_empty()).collect())
    }
}

/// A case of a test that was measured whole may cover all that the test does.
fn row_of(knowledge: &Knowledge, test: &Candidate) -> Test {
    let whole = || {
        test.parent
            .as_deref()
            .filter(|parent| !knowledge.cases.contains_key(*parent))
            .and_then(|parent| knowledge.row(parent))
    };
    match knowledge.row(&test.name).or_else(whole) {
        Some(row) => Test {
            name: test.name.clone(),
            ..row.clone()
        },
        None => Test::unknown(&test.name),
    }
}

fn known_seconds(knowledge: &Knowledge, test: &Candidate) -> Option<f64> {
    let last = knowledge.past(&test.name).last().map(|last| last.seconds);
    last.or_else(|| knowledge.row(&test.name)?.seconds)
        .or(test.own_seconds)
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

/// Likeness is a sum of logarithms of rarity, so its exponential is in proportion to the odds.
fn cost(seconds: f64, likeness: f64, has_coverage: bool) -> f64 {
    /// Runners round short durations down to nothing.
    const SHORTEST: f64 = 0.005;
    if has_coverage {
        seconds
    } else {
        seconds.max(SHORTEST) / likeness.min(500.0).exp()
    }
}
