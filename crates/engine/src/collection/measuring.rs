//! Running the tests of an instrumented build, for their coverage and the files that they read.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::sync::Mutex;

use foretest_model::{Coverage, Covered, FileReads, Outcome, Test, TestId};
use foretest_reads::{Recorder, hindered};
use foretest_suite::{Observer, TestEnd, with_dependencies};

use super::rows::Rows;
use crate::error::{Result, through_adapter};
use crate::events::Events;
use crate::execution::{Runner, locked};
use crate::retry::{Failure, Purpose, retry};
use crate::selected::name;

/// What was found besides coverage.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) outcomes: HashMap<TestId, Outcome>,
    /// `None`, or no entry, where they were not seen.
    pub(super) reads: HashMap<TestId, Option<FileReads>>,
    /// The tests that failed beside others and passed alone.
    pub(super) clashing: Vec<TestId>,
}

pub(super) struct Measuring<'a> {
    pub(super) runner: Runner<'a>,
    pub(super) rows: &'a Rows<'a>,
    pub(super) events: &'a Events,
    pub(super) recorder: Option<Recorder<'a>>,
    /// Whether a path is that of compiled code, which coverage speaks for.
    pub(super) is_code: &'a (dyn Fn(&str) -> bool + Sync),
}

/// One run of some tests.
struct Pass<'a> {
    measuring: &'a Measuring<'a>,
    /// The test that is tried again, which alone is recorded.
    only: Option<TestId>,
    records_reads: bool,
    ends: Mutex<HashMap<TestId, (Outcome, f64)>>,
    /// The tests that the recording of reads may have made fail.
    hindered: Mutex<HashSet<TestId>>,
}

impl Measuring<'_> {
    pub(super) fn measure(&self, tests: &[TestId]) -> Result<Findings> {
        let first = self.pass(None, true);
        let timeline = self
            .runner
            .run(&with_dependencies(self.runner.suite.tests(), tests), &first)?;
        let outcomes = timeline.ran.iter().map(|ran| (ran.test, ran.outcome));
        let mut findings = Findings {
            outcomes: outcomes.collect(),
            reads: self.take_reads(),
            clashing: Vec::new(),
        };

        let hindered = locked(&first.hindered);
        let mut failures = Failure::all_of(&timeline);
        failures
            .iter_mut()
            .for_each(|failure| failure.may_be_ours |= hindered.contains(&failure.test));
        let passing = retry(&failures, Purpose::Coverage, |test| {
            let timeline = self
                .runner
                .run_afresh(&[test], &self.pass(Some(test), !hindered.contains(&test)))?;
            let outcome = timeline
                .ran
                .iter()
                .find(|ran| ran.test == test)
                .map_or(Outcome::Failed, |ran| ran.outcome);
            findings.outcomes.insert(test, outcome);
            findings
                .reads
                .insert(test, self.take_reads().remove(&test).flatten());
            Ok(outcome.is_failure())
        })?;
        findings.clashing = passing
            .into_iter()
            .filter(|test| !hindered.contains(test))
            .collect();
        Ok(findings)
    }

    fn pass(&self, only: Option<TestId>, records_reads: bool) -> Pass<'_> {
        Pass {
            measuring: self,
            only,
            records_reads,
            ends: Mutex::default(),
            hindered: Mutex::default(),
        }
    }

    fn take_reads(&self) -> HashMap<TestId, Option<FileReads>> {
        let names: Vec<&str> = self
            .runner
            .suite
            .tests()
            .iter()
            .map(|test| &*test.name)
            .collect();
        self.recorder
            .as_ref()
            .map(|recorder| recorder.take(&names, self.is_code))
            .unwrap_or_default()
    }
}

impl Observer for Pass<'_> {
    fn may_start(&self, _test: TestId) -> bool {
        true
    }

    fn ended(&self, test: TestId, end: TestEnd) -> foretest_suite::Result<()> {
        if end.outcome.is_failure() && hindered(&end.output) {
            locked(&self.hindered).insert(test);
        }
        locked(&self.ends).insert(test, (end.outcome, end.seconds));
        if self.only.is_none() {
            self.measuring
                .events
                .step(name(self.measuring.runner.suite, test));
        }
        Ok(())
    }

    fn measured(&self, test: TestId, coverage: Coverage<Covered>) -> foretest_suite::Result<()> {
        let end = locked(&self.ends).get(&test).copied();
        let Some((outcome, seconds)) = end.filter(|_| self.only.is_none_or(|only| only == test))
        else {
            return Ok(());
        };
        let name = name(self.measuring.runner.suite, test).to_owned();
        let row = Test {
            name,
            outcome: Some(outcome),
            seconds: Some(seconds),
            coverage,
        };
        self.measuring
            .rows
            .record(test, row)
            .map_err(through_adapter)
    }

    fn read_recording(&self, test: Option<TestId>) -> Vec<(OsString, OsString)> {
        let recorder = self
            .measuring
            .recorder
            .as_ref()
            .filter(|_| self.records_reads);
        recorder
            .map(|recorder| recorder.variables(test))
            .unwrap_or_default()
    }
}
