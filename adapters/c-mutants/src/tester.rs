//! Running tests on a mutant and deciding which of them kill it, whatever other workers do meanwhile.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use foretest_model::TestId;
use foretest_suite::{MutationOptions, MutationRequest, Oracle, Progress, ProjectResult};

use crate::locks::TestLocks;
use crate::schema::{ORIGINAL, PROBING};
use crate::worker::{Probes, TestRun, TimeLimits, Worker, on_each, share};

/// A kill beside another test is confirmed alone, while that has taken less than this time and this share of the rest.
const CONFIRM_FOR: Duration = Duration::from_secs(5);
const CONFIRM_SHARE: f64 = 0.1;

/// A mutant's killers as the snapshot numbers them, or `None` if it does not build.
pub(crate) type Killers = Option<Vec<TestId>>;

/// A test that takes part, as the snapshot and as the workers number it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct MatrixTest {
    pub(crate) in_snapshot: TestId,
    pub(crate) in_suite: TestId,
}

/// What a test does on the original, and the longest that it took.
#[derive(Clone, Copy, Default)]
pub(crate) struct Usual {
    pub(crate) cpu: Duration,
    pub(crate) clock: Duration,
    pub(crate) output: Option<blake3::Hash>,
}

pub(crate) struct Tester<'a> {
    request: &'a MutationRequest<'a>,
    pub(crate) options: &'a MutationOptions,
    pub(crate) progress: &'a dyn Progress,
    /// In the order in which they are tried.
    pub(crate) tests: Vec<MatrixTest>,
    /// By the workers' numbers.
    pub(crate) usual: HashMap<TestId, Usual>,
    locks: TestLocks,
    started: Instant,
    findings: Mutex<Findings>,
}

/// What has come to light about the tests.
#[derive(Default)]
struct Findings {
    /// They take no further part.
    flaky: HashSet<MatrixTest>,
    /// They failed only beside another test, and now run alone.
    clashing: HashSet<MatrixTest>,
    /// They have killed beside another test, and that was not confirmed.
    unconfirmed: HashSet<MatrixTest>,
    /// Their kills so far may be false. By the snapshot's numbers.
    unreliable: HashSet<TestId>,
    confirming: Duration,
}

impl<'a> Tester<'a> {
    pub(crate) fn new(
        request: &'a MutationRequest<'a>,
        options: &'a MutationOptions,
        progress: &'a dyn Progress,
    ) -> Self {
        Self {
            request,
            options,
            progress,
            tests: Vec::new(),
            usual: HashMap::new(),
            locks: TestLocks::default(),
            started: Instant::now(),
            findings: Mutex::default(),
        }
    }

    pub(crate) fn name(&self, test: MatrixTest) -> &'a str {
        &self.request.snapshot.tests[test.in_snapshot.index()].name
    }

    /// The killers among `tests` of the mutant with these files, in a build of its own.
    pub(crate) fn killers_in_own_build(
        &self,
        worker: &mut Worker,
        files: &BTreeMap<String, Vec<u8>>,
        tests: &[MatrixTest],
    ) -> ProjectResult<Killers> {
        match worker.install(files, ORIGINAL)? {
            Some(_failure) => Ok(None),
            None => self.killers(worker, tests, ORIGINAL).map(Some),
        }
    }

    /// Those of `tests` that notice the mutant at `switch`; only the first, if that is all that is asked for.
    pub(crate) fn killers(
        &self,
        worker: &mut Worker,
        tests: &[MatrixTest],
        switch: i32,
    ) -> ProjectResult<Vec<TestId>> {
        let mut killers = Vec::new();
        for &test in tests {
            if self.has_enough(&killers) {
                break;
            }
            let is_flaky = self.findings().flaky.contains(&test);
            if !is_flaky && self.kills(worker, test, switch)? {
                worker.check_room()?;
                killers.push(test.in_snapshot);
            }
        }
        Ok(killers)
    }

    pub(crate) fn has_enough(&self, killers: &[TestId]) -> bool {
        self.options.first_kill.is_some() && !killers.is_empty()
    }

    fn kills(&self, worker: &mut Worker, test: MatrixTest, switch: i32) -> ProjectResult<bool> {
        let run = self.run(worker, test, switch, false, &|test| self.time_limits(test))?;
        if !self.differs(test, &run) {
            return Ok(false);
        }
        if !run.ran_concurrently || !self.should_confirm(test) {
            return Ok(true);
        }
        let started = Instant::now();
        let mut differs_alone = || -> ProjectResult<bool> {
            let run = self.run(worker, test, switch, true, &|test| self.time_limits(test))?;
            Ok(self.differs(test, &run))
        };
        // The second try tells a clash from a mutant that fails now and then.
        let is_confirmed = differs_alone()? || differs_alone()?;
        self.findings().confirming += started.elapsed();
        if !is_confirmed {
            self.mark_clashing(test);
        }
        Ok(is_confirmed)
    }

    fn should_confirm(&self, test: MatrixTest) -> bool {
        let mut findings = self.findings();
        let has_time =
            findings.confirming < CONFIRM_FOR + self.started.elapsed().mul_f64(CONFIRM_SHARE);
        if has_time || findings.clashing.contains(&test) {
            return true;
        }
        findings.unconfirmed.insert(test);
        false
    }

    /// The probes that the test sets off in the joint build, or `None` if it does not behave there as on the original.
    pub(crate) fn probe(
        &self,
        worker: &mut Worker,
        test: MatrixTest,
    ) -> ProjectResult<Option<Probes>> {
        let first = self.run_unhurried(worker, test, PROBING, false)?;
        if !self.differs(test, &first) {
            return worker.probes().map(Some);
        }
        if self.differs(test, &self.run_unhurried(worker, test, PROBING, true)?) {
            // If only the probes disturb it, it runs on every mutant.
            let without_probes = self.run_unhurried(worker, test, ORIGINAL, true)?;
            return Ok((!self.differs(test, &without_probes)).then(Probes::all));
        }
        match first.ran_concurrently {
            true => self.mark_clashing(test),
            false => self.mark_flaky(test),
        }
        worker.probes().map(Some)
    }

    /// Whether the test still behaves as it did in the worker's original. If not, it takes no further part.
    pub(crate) fn is_steady(&self, worker: &mut Worker, test: MatrixTest) -> ProjectResult<bool> {
        let mut differs = |alone| -> ProjectResult<bool> {
            Ok(self.differs(test, &self.run_unhurried(worker, test, ORIGINAL, alone)?))
        };
        let is_flaky = differs(false)? && differs(true)?;
        if is_flaky {
            self.mark_flaky(test);
        }
        Ok(!is_flaky)
    }

    /// Finds the tests whose output drifts slowly, such as those that print the date.
    pub(crate) fn recheck_original(&self, workers: &mut [Worker]) -> ProjectResult<()> {
        on_each(&mut *workers, Worker::reset)?;
        share(workers, &self.tests, |worker, &test| {
            self.is_steady(worker, test)
        })
        .map(drop)
    }

    /// The tests whose kills have come into doubt since the last call.
    pub(crate) fn take_unreliable(&self) -> HashSet<TestId> {
        std::mem::take(&mut self.findings().unreliable)
    }

    pub(crate) fn mark_clashing(&self, test: MatrixTest) {
        let mut findings = self.findings();
        if findings.unconfirmed.remove(&test) {
            findings.unreliable.insert(test.in_snapshot);
        }
        if findings.clashing.insert(test) {
            self.progress.note(&format!(
                "  {} fails only beside another test, so it now runs alone",
                self.name(test)
            ));
        }
    }

    fn mark_flaky(&self, test: MatrixTest) {
        let mut findings = self.findings();
        if findings.flaky.insert(test) {
            findings.unreliable.insert(test.in_snapshot);
            self.progress
                .warn(&format!("{} is flaky, and takes no part", self.name(test)));
        }
    }

    fn differs(&self, test: MatrixTest, run: &TestRun) -> bool {
        match self.options.oracle {
            Oracle::Exit => run.outcome.is_failure(),
            Oracle::Output => {
                let usual = self
                    .usual
                    .get(&test.in_suite)
                    .and_then(|usual| usual.output);
                run.output != usual
            }
        }
    }

    pub(crate) fn run_unhurried(
        &self,
        worker: &mut Worker,
        test: MatrixTest,
        switch: i32,
        alone: bool,
    ) -> ProjectResult<TestRun> {
        self.run(worker, test, switch, alone, &|_| self.unhurried())
    }

    fn run(
        &self,
        worker: &mut Worker,
        test: MatrixTest,
        switch: i32,
        alone: bool,
        limits: &(dyn Fn(TestId) -> TimeLimits + Sync),
    ) -> ProjectResult<TestRun> {
        let mut claim = worker.claim(test.in_suite);
        claim.alone |= alone || self.findings().clashing.contains(&test);
        let (run, ran_concurrently) = self
            .locks
            .hold(claim, || worker.run(test.in_suite, switch, limits));
        Ok(TestRun {
            ran_concurrently,
            ..run?
        })
    }

    fn unhurried(&self) -> TimeLimits {
        TimeLimits {
            cpu: None,
            clock: self.request.timeout,
        }
    }

    /// Processor time catches endless loops early, however busy the machine; the clock catches waiting.
    fn time_limits(&self, test: TestId) -> TimeLimits {
        self.usual.get(&test).map_or(self.unhurried(), |usual| {
            let cpu = usual.cpu * 5 + Duration::from_millis(250);
            TimeLimits {
                cpu: Some(cpu),
                clock: usual.clock * 3 + cpu * 4 + Duration::from_secs(2),
            }
        })
    }

    fn findings(&self) -> MutexGuard<'_, Findings> {
        self.findings.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
