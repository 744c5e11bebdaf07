//! The tests on the original under the mutants' limits: which may judge, and how long each may take.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use foretest_model::{Outcome, TestId};
use foretest_suite::{Error, MutationRequest, Progress, Result};

use crate::mutation::Mutation;
use crate::worker::{Allowance, Worker, share};

/// A quick suite is repeated this often, or for this long, to find its flaky tests.
const MOST_ROUNDS: usize = 8;
const REPEAT_FOR: Duration = Duration::from_secs(1);

/// A test that judges mutants, as the snapshot and as the workers number it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Judge {
    pub(crate) in_snapshot: TestId,
    pub(crate) in_suite: TestId,
}

pub(crate) struct Baseline<'a> {
    pub(crate) judges: Vec<Judge>,
    /// The longest that each judge took, on the processor and on the clock.
    times: HashMap<TestId, (Duration, Duration)>,
    request: &'a MutationRequest<'a>,
    pub(crate) progress: &'a dyn Progress,
    /// Judges that turned out flaky after the rounds on the original.
    dismissed: Mutex<Vec<Judge>>,
}

impl<'a> Baseline<'a> {
    pub(crate) fn measure(
        workers: &mut [Worker],
        request: &'a MutationRequest<'a>,
        progress: &'a dyn Progress,
    ) -> Result<Self> {
        let (tests, ids) = (&request.snapshot.tests, workers[0].test_ids());
        let passed = tests
            .iter()
            .enumerate()
            .filter(|(_, test)| test.outcome == Some(Outcome::Passed));
        let judges = passed.filter_map(|(index, test)| {
            Some(Judge {
                in_snapshot: TestId::new(index),
                in_suite: *ids.get(&*test.name)?,
            })
        });
        let mut baseline = Self {
            judges: judges.collect(),
            times: HashMap::new(),
            request,
            progress,
            dismissed: Mutex::default(),
        };
        progress.stage(
            "Running the tests on the original, under the mutants' limits",
            Some(baseline.judges.len()),
        );
        let name = |judge: &Judge| &*tests[judge.in_snapshot.index()].name;
        let (started, mut dropped) = (Instant::now(), Vec::new());
        for round in
            (0..MOST_ROUNDS).take_while(|&round| round == 0 || started.elapsed() < REPEAT_FOR)
        {
            let verdicts = share(workers, &baseline.judges, |worker, judge| {
                let verdict = worker.run(judge.in_suite, 0, |_| baseline.unhurried())?;
                (round == 0).then(|| progress.step(name(judge)));
                worker.check_room().map(|()| verdict)
            })?;
            for (judge, verdict) in std::mem::take(&mut baseline.judges)
                .into_iter()
                .zip(verdicts)
            {
                let (cpu, clock) = baseline.times.entry(judge.in_suite).or_default();
                (*cpu, *clock) = (
                    verdict.cpu.max(*cpu),
                    Duration::from_secs_f64(verdict.end.seconds).max(*clock),
                );
                if verdict.end.outcome == Outcome::Passed {
                    &mut baseline.judges
                } else {
                    &mut dropped
                }
                .push(judge);
            }
        }
        let advice = "They are flaky, need another test's leavings, write outside the project and TMPDIR, or need more than \
                      `mutant-memory-mb`, `mutant-file-size-mb` or `mutant-processes` under [c] allow";
        if !dropped.is_empty() {
            let names: Vec<&str> = dropped.iter().map(name).collect();
            progress.warn(&format!(
                "these tests take no part, as they did not always pass on the original: {}. {advice}",
                names.join(", ")
            ));
        }
        if baseline.judges.is_empty() {
            return Err(Error::Config(
                "no test passes on the original, so none can judge a mutant".into(),
            ));
        }
        Ok(baseline)
    }

    fn name(&self, judge: Judge) -> &str {
        &self.request.snapshot.tests[judge.in_snapshot.index()].name
    }

    /// Of tests that failed in a joint build, those that pass in the worker's original. The others are dismissed.
    pub(crate) fn still_passing(&self, worker: &Worker, judges: &[Judge]) -> Result<Vec<Judge>> {
        let failing = self.killers(worker, judges, 0)?;
        let (flaky, steady): (Vec<Judge>, _) = judges
            .iter()
            .partition(|judge| failing.contains(&judge.in_snapshot));
        flaky.into_iter().for_each(|judge| self.dismiss(judge));
        for &judge in &steady {
            let name = self.name(judge);
            self.progress.note(&format!(
                "  {name} fails in a build of many mutants, so each is built alone for it"
            ));
        }
        Ok(steady)
    }

    pub(crate) fn dismiss(&self, judge: Judge) {
        self.progress.warn(&format!(
            "{} is flaky, and takes no further part",
            self.name(judge)
        ));
        self.dismissed
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(judge);
    }

    pub(crate) fn unhurried(&self) -> Allowance {
        Allowance {
            cpu: None,
            clock: self.request.timeout,
        }
    }

    /// Processor time catches endless loops early, however busy the machine; the clock catches waiting.
    fn allowance(&self, test: TestId) -> Allowance {
        self.times
            .get(&test)
            .map_or(self.unhurried(), |&(cpu, clock)| {
                let cpu = cpu * 5 + Duration::from_millis(250);
                Allowance {
                    cpu: Some(cpu),
                    clock: clock * 3 + cpu * 4 + Duration::from_secs(2),
                }
            })
    }

    /// A mutation's killers among `judges` in a build of its own, or `None` if it does not build.
    pub(crate) fn alone(
        &self,
        worker: &mut Worker,
        mutation: &Mutation,
        judges: &[Judge],
    ) -> Result<Option<Vec<TestId>>> {
        let failure = worker.install(&[(&mutation.source.path, mutation.text())], 0)?;
        failure
            .is_none()
            .then(|| self.killers(worker, judges, 0))
            .transpose()
    }

    /// Those of `judges` that fail, crash or time out with the switch at `active`.
    pub(crate) fn killers(
        &self,
        worker: &Worker,
        judges: &[Judge],
        active: i32,
    ) -> Result<Vec<TestId>> {
        let dismissed = self
            .dismissed
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone();
        let mut killers = Vec::new();
        for judge in judges.iter().filter(|judge| !dismissed.contains(judge)) {
            if worker
                .run(judge.in_suite, active, |test| self.allowance(test))?
                .end
                .outcome
                .is_failure()
            {
                worker.check_room()?;
                killers.push(judge.in_snapshot);
            }
        }
        Ok(killers)
    }
}
