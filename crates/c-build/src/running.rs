//! Running the tests of a built project.

use std::collections::HashMap;
use std::ffi::OsString;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use foretest_model::{Outcome, TestId};
use foretest_process::Command;
use foretest_suite::{Observer, Result, RunOptions, Suite, TestEnd};

use crate::cases::{Runner, SplitTest, Start};
use crate::context::lock;
use crate::schedule::{Constraints, Schedule};
use crate::test_command::Invocation;
use crate::{AdjustCommand, CProject, Verdict};

/// Only so many of a run's first tests may be cases that run alone.
const FIRST_TESTS: usize = 8;

impl CProject {
    /// Runs one test or case, but not those that it needs. What a set-up test leaves running lives until
    /// [`Self::end_daemons`], or until it runs again.
    pub fn run_test(&self, test: TestId, adjust: AdjustCommand) -> Result<Verdict> {
        let declared = self.declared(test);
        let context = &self.builder.context;
        let has_failed = |set_up: &&TestId| self.declared(**set_up).failed.load(SeqCst);
        let run = || -> Result<Verdict> {
            if let Some(set_up) = declared.set_ups.iter().find(has_failed) {
                let why = format!("its set-up, {}, failed", self.tests()[set_up.index()].name);
                return Ok(Verdict::unrun(Outcome::Failed, why));
            }
            if let Some((split, case)) = self.case(test) {
                return Ok(split.run_case(self.runner(test, adjust), case)?);
            }
            let earlier_daemons = lock(&self.daemons).remove(&test);
            drop(earlier_daemons);
            let ran = declared.command.run(&Invocation {
                adjust,
                output_folder: context.output_folder(),
                reads_output: false,
            })?;
            lock(&self.daemons).extend(ran.daemons.map(|daemons| (test, daemons)));
            Ok(ran.verdict)
        };
        let verdict = run()?;
        declared
            .failed
            .store(verdict.end.outcome.is_failure(), SeqCst);
        Ok(verdict)
    }

    /// Ends what set-up tests have left running.
    pub fn end_daemons(&self) {
        let daemons = std::mem::take(&mut *lock(&self.daemons));
        drop(daemons);
    }

    /// Calls `run` for the tests that `may_start`, in order and up to `jobs` at once, but never for two that
    /// must not meet, nor for any two while `one_by_one`; it tells `run` whether the test is alone.
    /// `digest` follows each test and holds up no other.
    pub fn schedule<T>(
        &self,
        order: &[TestId],
        (jobs, one_by_one): (usize, &AtomicBool),
        may_start: impl Fn(TestId) -> bool + Sync,
        run: impl Fn(TestId, bool) -> Result<T> + Sync,
        digest: impl Fn(TestId, T) -> Result<()> + Sync,
    ) -> Result<()> {
        let constraints = ProjectConstraints {
            project: self,
            also_alone: &|_| one_by_one.load(SeqCst),
            is_settled: &|_| false,
        };
        self.work(
            Schedule::new(order, &constraints),
            jobs,
            may_start,
            run,
            digest,
        )
    }

    /// [`Self::schedule`], with the observer asked who may start and who must be alone, and told who began.
    pub fn schedule_observed<T>(
        &self,
        order: &[TestId],
        jobs: usize,
        one_by_one: &AtomicBool,
        observer: &dyn Observer,
        run: impl Fn(TestId, bool) -> Result<T> + Sync,
        digest: impl Fn(TestId, T) -> Result<()> + Sync,
    ) -> Result<()> {
        let constraints = ProjectConstraints {
            project: self,
            also_alone: &|test| one_by_one.load(SeqCst) || observer.must_run_alone(test),
            is_settled: &|_| false,
        };
        let run = |test, alone| {
            observer.began(test);
            run(test, alone)
        };
        self.work(
            Schedule::new(order, &constraints),
            jobs,
            |test| observer.may_start(test),
            run,
            digest,
        )
    }

    fn work<T>(
        &self,
        schedule: Schedule,
        jobs: usize,
        may_start: impl Fn(TestId) -> bool + Sync,
        run: impl Fn(TestId, bool) -> Result<T> + Sync,
        digest: impl Fn(TestId, T) -> Result<()> + Sync,
    ) -> Result<()> {
        let run = |test: TestId, alone| {
            if !self.command_of(test).is_recipe_step {
                return run(test, alone);
            }
            let name = self
                .parent(test)
                .unwrap_or(&self.tests()[test.index()].name);
            self.recipe_order
                .observe(&self.builder.context.root, name, || {
                    let value = run(test, alone);
                    // One case tells too little of what its program writes.
                    (
                        value,
                        !self.declared(test).failed.load(SeqCst) && self.has_run_whole(test),
                    )
                })
        };
        let result = schedule.work(jobs, may_start, run, digest);
        self.end_daemons();
        for split in self
            .declared
            .iter()
            .filter_map(|declared| declared.split.as_ref())
        {
            if split.end_series() {
                tracing::info!(
                    "the cases of {} depend on each other, so it will stay whole",
                    split.name
                );
            }
        }
        result
    }

    fn case(&self, test: TestId) -> Option<(&SplitTest, usize)> {
        self.declared(test)
            .split
            .as_ref()
            .zip(self.places[test.index()].case)
    }

    fn runner<'a>(&'a self, test: TestId, adjust: AdjustCommand<'a>) -> Runner<'a> {
        Runner {
            context: &self.builder.context,
            test: self.command_of(test),
            adjust,
        }
    }

    pub(crate) fn run_in_order(
        &self,
        order: &[TestId],
        options: &RunOptions,
        observer: &dyn Observer,
    ) -> Result<()> {
        let run = Run::new(self, order, options, observer);
        let constraints = ProjectConstraints {
            project: self,
            also_alone: &|test| observer.must_run_alone(test),
            is_settled: &|test| run.is_settled[test.index()].load(SeqCst),
        };
        let schedule = Schedule::new(order, &constraints);
        self.work(
            schedule,
            options.jobs,
            |test| run.may_start(test),
            |test, _| run.run(test),
            |_, ()| Ok(()),
        )
    }
}

/// One call of [`Suite::run`].
struct Run<'a> {
    project: &'a CProject,
    options: &'a RunOptions,
    observer: &'a dyn Observer,
    /// For each split test of which every case is to run: its cases in the order, by its position.
    completed: HashMap<usize, Vec<TestId>>,
    /// For each test, whether it has had its turn, or will have its outcome from a whole run.
    is_settled: Vec<AtomicBool>,
    started: AtomicUsize,
    /// For each case that starts a whole run, the cases that the run settles, itself first.
    batches: Mutex<HashMap<TestId, Vec<TestId>>>,
}

impl<'a> Run<'a> {
    fn new(
        project: &'a CProject,
        order: &[TestId],
        options: &'a RunOptions,
        observer: &'a dyn Observer,
    ) -> Self {
        let mut completed: HashMap<usize, Vec<TestId>> = HashMap::new();
        for &test in order.iter().filter(|&&test| project.case(test).is_some()) {
            completed
                .entry(project.places[test.index()].declared)
                .or_default()
                .push(test);
        }
        completed.retain(|&declared, tests| {
            let split = project.declared[declared].split.as_ref();
            split.is_some_and(|split| split.is_completed_by(&case_numbers(project, tests)))
        });
        Self {
            project,
            options,
            observer,
            completed,
            is_settled: project
                .tests()
                .iter()
                .map(|_| AtomicBool::new(false))
                .collect(),
            started: AtomicUsize::new(0),
            batches: Mutex::default(),
        }
    }

    fn may_start(&self, test: TestId) -> bool {
        self.is_settled[test.index()].store(true, SeqCst);
        if !self.observer.may_start(test) {
            return false;
        }
        let is_among_first = self.started.fetch_add(1, SeqCst) < FIRST_TESTS;
        if let Some((split, case)) = self.project.case(test) {
            let siblings = self
                .completed
                .get(&self.project.places[test.index()].declared);
            if split.start(case, siblings.is_some(), is_among_first) == Start::Whole {
                let unsettled = |other: &TestId| !self.is_settled[other.index()].swap(true, SeqCst);
                let rest = siblings.into_iter().flatten().copied().filter(unsettled);
                lock(&self.batches).insert(test, std::iter::once(test).chain(rest).collect());
            }
        }
        true
    }

    fn adjust(&self, test: TestId) -> impl Fn(Command) -> Command + Sync + use<> {
        let (timeout, recording) = (
            self.options.timeout,
            self.observer.read_recording(Some(test)),
        );
        move |command: Command| with_read_recording(command.timeout(timeout), &recording)
    }

    fn run(&self, test: TestId) -> Result<()> {
        self.observer.began(test);
        let batch = lock(&self.batches).remove(&test);
        match (batch, self.project.case(test)) {
            (Some(batch), Some((split, _))) => self.run_batch(split, &batch),
            _ => self
                .observer
                .ended(test, self.project.run_test(test, &self.adjust(test))?.end),
        }
    }

    /// The first of `tests` has begun. The observer hears of the others after the fact, failures first.
    fn run_batch(&self, split: &SplitTest, tests: &[TestId]) -> Result<()> {
        let leader = tests[0];
        let timeout = self.options.timeout;
        // What the whole program reads is not what any one case does, so it is not recorded.
        let adjust = move |command: Command| command.timeout(timeout);
        let ends = split.run_rest(
            self.project.runner(leader, &adjust),
            &case_numbers(self.project, tests),
        )?;
        let is_failure =
            |end: &Option<TestEnd>| end.as_ref().is_some_and(|end| end.outcome.is_failure());
        self.project
            .declared(leader)
            .failed
            .store(ends.iter().any(is_failure), SeqCst);
        let mut ends = tests.iter().copied().zip(ends);
        let mut leader_end = ends
            .next()
            .and_then(|(_, end)| end)
            .expect("the first case has an outcome");
        let (failures, others): (Vec<_>, Vec<_>) = ends.partition(|(_, end)| is_failure(end));

        let mut failures = failures.into_iter().peekable();
        let mut is_told = leader_end.outcome.is_failure();
        while let Some((test, Some(end))) = failures.next_if(|_| !is_told) {
            is_told = self.observer.may_start(test);
            if is_told {
                self.observer.began(test);
                self.observer.ended(test, end)?;
            } else if failures.peek().is_none() {
                // The run has stopped meanwhile, but the failure must not be lost.
                leader_end = end;
            }
        }
        self.observer.ended(leader, leader_end)?;
        for (test, end) in failures
            .chain(others)
            .filter(|&(test, _)| self.observer.may_start(test))
        {
            self.observer.began(test);
            let end = match end {
                Some(end) => end,
                None => self.project.run_test(test, &self.adjust(test))?.end,
            };
            self.observer.ended(test, end)?;
        }
        Ok(())
    }
}

/// `command` with the variables of [`Observer::read_recording`].
pub fn with_read_recording(command: Command, recording: &[(OsString, OsString)]) -> Command {
    recording.iter().fold(command, |command, (name, value)| {
        match command.var(name).filter(|_| name == "LD_PRELOAD") {
            Some(own) => command.env(name, [own, value.clone()].join(":".as_ref())),
            None => command.env(name, value),
        }
    })
}

fn case_numbers(project: &CProject, tests: &[TestId]) -> Vec<usize> {
    tests
        .iter()
        .filter_map(|test| project.places[test.index()].case)
        .collect()
}

struct ProjectConstraints<'a> {
    project: &'a CProject,
    also_alone: &'a (dyn Fn(TestId) -> bool + Sync),
    is_settled: &'a (dyn Fn(TestId) -> bool + Sync),
}

impl Constraints for ProjectConstraints<'_> {
    fn is_settled(&self, test: TestId) -> bool {
        (self.is_settled)(test)
    }

    fn must_run_alone(&self, test: TestId) -> bool {
        self.project.runs_alone(test) || (self.also_alone)(test)
    }

    fn conflict(&self, test: TestId, running: TestId) -> bool {
        let project = self.project;
        // The cases of one program were not written to run side by side.
        project.places[test.index()].declared == project.places[running.index()].declared
            || project
                .locks(test)
                .iter()
                .any(|lock| project.locks(running).contains(lock))
            || project.tests()[test.index()].after.contains(&running)
    }
}
