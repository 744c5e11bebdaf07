//! Running tests of a built suite, and knowing afterwards which ran at the same time.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsString;
use std::sync::{Mutex, MutexGuard, PoisonError};

use foretest_model::{Coverage, Covered, Outcome, TestId};
use foretest_suite::{Observer, RunOptions, Suite, TestEnd, with_dependencies};
use foretest_work_copy::{Tree, WorkCopy};

use crate::error::Result;
use crate::selected::name;

/// No invariant of ours is left broken by a panic, so a poisoned lock is as good as any.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone, Copy)]
pub(crate) struct Runner<'a> {
    pub(crate) suite: &'a (dyn Suite + Sync),
    pub(crate) copy: &'a WorkCopy,
    pub(crate) tree: &'a Tree,
    pub(crate) options: RunOptions,
    /// The tests that are known to clash with others.
    pub(crate) run_alone: &'a BTreeSet<String>,
}

/// The tests that ran, in the order in which they ended.
#[derive(Default)]
pub(crate) struct Timeline {
    pub(crate) ran: Vec<Ran>,
    /// The moments at which the tests under way began.
    running: HashMap<TestId, usize>,
    /// Counts beginnings and ends.
    moment: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Ran {
    pub(crate) test: TestId,
    pub(crate) outcome: Outcome,
    began: usize,
    ended: usize,
}

impl Timeline {
    /// A runner that can tell the real beginning corrects the moment at which the test was let in.
    fn begin(&mut self, test: TestId) {
        self.moment += 1;
        self.running.insert(test, self.moment);
    }

    fn end(&mut self, test: TestId, outcome: Outcome) {
        self.moment += 1;
        let began = self
            .running
            .remove(&test)
            .filter(|_| outcome != Outcome::Skipped);
        self.ran.push(Ran {
            test,
            outcome,
            began: began.unwrap_or(self.moment),
            ended: self.moment,
        });
    }

    /// The tests that ran at the same time as `one`.
    pub(crate) fn concurrent_with(&self, one: Ran) -> impl Iterator<Item = TestId> {
        let later = &self.ran[self.ran.partition_point(|other| other.ended < one.began)..];
        let overlaps = move |other: &&Ran| {
            other.test != one.test && other.began < other.ended && other.began < one.ended
        };
        later.iter().filter(overlaps).map(|other| other.test)
    }

    pub(crate) fn failures(&self) -> impl Iterator<Item = Ran> {
        self.ran
            .iter()
            .copied()
            .filter(|ran| ran.outcome.is_failure())
    }
}

impl Runner<'_> {
    /// Runs `order` as far as `observer` lets it.
    pub(crate) fn run(&self, order: &[TestId], observer: &dyn Observer) -> Result<Timeline> {
        let recording = Recording {
            runner: self,
            inner: observer,
            timeline: Mutex::default(),
        };
        if !order.is_empty() {
            self.suite.run(order, &self.options, &recording)?;
        }
        Ok(std::mem::take(&mut *locked(&recording.timeline)))
    }

    /// Runs `tests` one at a time, with only what they need, and without the files that other tests left.
    pub(crate) fn run_afresh(&self, tests: &[TestId], observer: &dyn Observer) -> Result<Timeline> {
        self.copy.roll_back(self.tree)?;
        let serial = Self {
            options: RunOptions {
                jobs: 1,
                ..self.options
            },
            ..*self
        };
        serial.run(&with_dependencies(self.suite.tests(), tests), observer)
    }
}

/// Passes everything on, and keeps the timeline.
struct Recording<'a> {
    runner: &'a Runner<'a>,
    inner: &'a dyn Observer,
    timeline: Mutex<Timeline>,
}

impl Observer for Recording<'_> {
    fn may_start(&self, test: TestId) -> bool {
        let may_start = self.inner.may_start(test);
        if may_start {
            locked(&self.timeline).begin(test);
        }
        may_start
    }

    fn began(&self, test: TestId) {
        locked(&self.timeline).begin(test);
        self.inner.began(test);
    }

    fn ended(&self, test: TestId, end: TestEnd) -> foretest_suite::Result<()> {
        self.runner.copy.check_room()?;
        locked(&self.timeline).end(test, end.outcome);
        self.inner.ended(test, end)
    }

    fn measured(&self, test: TestId, coverage: Coverage<Covered>) -> foretest_suite::Result<()> {
        self.inner.measured(test, coverage)
    }

    fn must_run_alone(&self, test: TestId) -> bool {
        self.runner
            .run_alone
            .contains(name(self.runner.suite, test))
    }

    fn read_recording(&self, test: Option<TestId>) -> Vec<(OsString, OsString)> {
        self.inner.read_recording(test)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tests_that_were_let_in_together_but_began_in_turn_are_not_concurrent() {
        let [a, b, c] = [0, 1, 2].map(TestId::new);
        let mut timeline = Timeline::default();
        [a, b, c, a]
            .into_iter()
            .for_each(|test| timeline.begin(test));
        timeline.end(a, Outcome::Failed);
        [b, c].into_iter().for_each(|test| timeline.begin(test));
        timeline.end(c, Outcome::Failed);
        timeline.end(b, Outcome::Passed);
        let beside: Vec<Vec<TestId>> = timeline
            .failures()
            .map(|ran| timeline.concurrent_with(ran).collect())
            .collect();
        assert_eq!(beside, [vec![], vec![b]]);
    }
}
