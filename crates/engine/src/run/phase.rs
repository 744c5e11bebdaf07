//! Running ranked tests of one suite to the end: reporting each, and trying the failures again.

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use foretest_model::{Coverage, Covered, Outcome, TestId};
use foretest_store::{RunId, Store};
use foretest_suite::{Observer, TestEnd, with_dependencies};
use foretest_system::At;

use super::budget::Gate;
use super::knowledge::Knowledge;
use super::ranking::Ranked;
use super::request::Request;
use super::verdict::{Entry, Results};
use super::watchdog::Watchdog;
use crate::collection::remember_clashes;
use crate::error::{Result, through_adapter};
use crate::events::Event;
use crate::execution::{Runner, Timeline, locked};
use crate::project::Project;
use crate::retry::{Failure, Purpose, retry};
use crate::selected::{name, whole_name};
use crate::user_paths::UserPaths;

/// What the phases of one run share.
pub(super) struct Shared<'a> {
    pub(super) project: &'a Project,
    pub(super) store: &'a Store,
    pub(super) knowledge: &'a Knowledge,
    pub(super) request: &'a Request,
    pub(super) run: RunId,
    pub(super) results: Mutex<Results>,
    /// When the first test started.
    pub(super) started: OnceLock<Instant>,
}

pub(super) struct Phase<'a> {
    shared: &'a Shared<'a>,
    runner: Runner<'a>,
    ranked: &'a [Ranked],
    reasons: HashMap<TestId, &'a str>,
    /// A case may take as long as its whole test, which a batch runs in its name.
    usual_seconds: HashMap<&'a str, f64>,
    /// The project is not wholly built yet, so only the tests of the order can run.
    is_early: bool,
    gate: Gate,
    watchdog: Watchdog,
    paths: OnceLock<UserPaths<'a>>,
}

/// One call of the runner.
struct Pass<'p, 'a> {
    phase: &'p Phase<'a>,
    kind: PassKind<'p>,
}

enum PassKind<'a> {
    /// Each result counts.
    First,
    /// None counts.
    Alone,
    /// In the project's own order: the results of these tests count, and any new failure.
    Replay(&'a [TestId]),
}

impl<'a> Phase<'a> {
    pub(super) fn new(
        shared: &'a Shared<'a>,
        runner: Runner<'a>,
        ranked: &'a [Ranked],
        is_early: bool,
    ) -> Self {
        let mut usual_seconds = HashMap::new();
        for test in ranked {
            if let Some(seconds) = shared.knowledge.usual_seconds(name(runner.suite, test.id)) {
                *usual_seconds
                    .entry(whole_name(runner.suite, test.id))
                    .or_default() += seconds;
            }
        }
        Self {
            shared,
            runner,
            ranked,
            reasons: ranked.iter().map(|test| (test.id, &*test.reason)).collect(),
            usual_seconds,
            is_early,
            gate: Gate::new(shared.request.budget, runner.suite.tests(), ranked),
            watchdog: Watchdog::default(),
            paths: OnceLock::new(),
        }
    }

    /// Runs `order`, as far as `--fail-fast` and the budget let it.
    pub(super) fn run(&self, order: &[TestId]) -> Result<()> {
        let (mut waiting, mut runner) = (order.to_vec(), self.runner);
        loop {
            let started = Instant::now();
            self.shared.started.get_or_init(|| started);
            let order = with_dependencies(self.runner.suite.tests(), &waiting);
            let timeline = self.watched(PassKind::First, |pass| runner.run(&order, pass))?;
            locked(&self.shared.results).seconds += started.elapsed().as_secs_f64();
            self.examine_failures(&timeline)?;

            // A failure that was only of our making must not end the run.
            let ran: HashSet<TestId> = timeline.ran.iter().map(|ran| ran.test).collect();
            waiting.retain(|test| !ran.contains(test));
            if waiting.is_empty() || locked(&self.shared.results).is_red() || !self.gate.reopen() {
                return Ok(());
            }
            // Each further clash would stop it again.
            runner.options.jobs = 1;
        }
    }

    fn watched(
        &self,
        kind: PassKind,
        run: impl FnOnce(&Pass) -> Result<Timeline>,
    ) -> Result<Timeline> {
        self.watchdog.during(&self.shared.project.events, || {
            run(&Pass { phase: self, kind })
        })
    }

    fn examine_failures(&self, timeline: &Timeline) -> Result<()> {
        let (
            suite,
            Shared {
                project,
                store,
                results,
                ..
            },
        ) = (self.runner.suite, self.shared);
        let mut failures = Failure::all_of(timeline);
        if let [only] = failures[..]
            && locked(results).ended().count() == 1
        {
            locked(results)
                .get(name(suite, only.test))
                .into_iter()
                .for_each(|entry| entry.fails_alone = (!only.timed_out).then_some(true));
            return Ok(());
        }
        if suite.own_command_is_parallel() {
            failures
                .iter_mut()
                .for_each(|failure| failure.may_be_ours = false);
        }
        let mut suspects = retry(&failures, Purpose::Verdict, |test| self.fails_alone(test))?;
        // Passing alone is not enough: the project's own order may make it fail as well.
        if self.is_early {
            // That order needs the whole build, after which tests without a result run again.
            for &test in &suspects {
                locked(results)
                    .get(name(suite, test))
                    .into_iter()
                    .for_each(Entry::forget);
            }
        } else if let Some(&last) = suspects.iter().max() {
            project.events.stage(
                "Running the tests up to there one at a time, in the project's own order",
                None,
            );
            let mut order: Vec<TestId> = self
                .ranked
                .iter()
                .map(|test| test.id)
                .filter(|&test| test <= last)
                .chain([last])
                .collect();
            order.sort_unstable();
            let replay = self.watched(PassKind::Replay(&suspects), |pass| {
                self.runner.run_afresh(&order, pass)
            })?;
            suspects.retain(|&test| {
                replay
                    .ran
                    .iter()
                    .any(|ran| ran.test == test && !ran.outcome.is_failure())
            });
            remember_clashes(project, store, suite, &suspects)?;
        }
        Ok(())
    }

    fn fails_alone(&self, test: TestId) -> Result<bool> {
        let (
            name,
            Shared {
                project,
                store,
                run,
                results,
                ..
            },
        ) = (name(self.runner.suite, test), self.shared);
        project.events.stage(&format!("Running {name} alone"), None);
        let timeline = self.watched(PassKind::Alone, |pass| {
            self.runner.run_afresh(&[test], pass)
        })?;
        let fails = !timeline
            .ran
            .iter()
            .any(|ran| ran.test == test && ran.outcome == Outcome::Passed);
        if let Some(entry) = locked(results).get(name) {
            entry.fails_alone = Some(fails);
            store.put_result(
                *run,
                name,
                entry.outcome.unwrap_or(Outcome::Failed),
                entry.seconds,
                !fails,
            )?;
        }
        project
            .events
            .emit(Event::RetriedAlone { test: name, fails });
        Ok(fails)
    }

    fn reason(&self, test: TestId) -> &str {
        self.reasons
            .get(&test)
            .copied()
            .unwrap_or("another test needs it")
    }

    fn record(&self, test: TestId, mut end: TestEnd) -> Result<()> {
        let Shared {
            project,
            store,
            request,
            run,
            results,
            started,
            ..
        } = self.shared;
        let (suite, name) = (self.runner.suite, name(self.runner.suite, test));
        let mut failure = None;
        if end.outcome.is_failure() {
            if request.fail_fast {
                self.gate.close();
            }
            let paths = self.paths.get_or_init(|| UserPaths::new(self.runner.copy));
            end.output = paths.rewrite(&end.output);
            let elapsed = started.get().map(Instant::elapsed).unwrap_or_default();
            project.events.emit(Event::TestFailed {
                test: name,
                end: &end,
                reason: self.reason(test),
                elapsed,
            });
            let location = paths.locate(&end.output, &suite.tests()[test.index()].files);
            failure = Some(
                locked(results)
                    .keep_failure(name, &end.output, location)
                    .at(&project.state)?,
            );
        }
        {
            let mut results = locked(results);
            let entry = results.start(name, suite.parent(test), self.reason(test));
            (
                entry.outcome,
                entry.seconds,
                entry.failure,
                entry.fails_alone,
            ) = (Some(end.outcome), end.seconds, failure, None);
        }
        project.events.step(name);
        Ok(store.put_result(*run, name, end.outcome, end.seconds, false)?)
    }

    fn has_failed(&self, test: TestId) -> bool {
        let mut results = locked(&self.shared.results);
        results
            .get(name(self.runner.suite, test))
            .is_some_and(|entry| entry.failure.is_some())
    }
}

impl Observer for Pass<'_, '_> {
    fn may_start(&self, test: TestId) -> bool {
        let (phase, suite) = (self.phase, self.phase.runner.suite);
        if !matches!(self.kind, PassKind::First) {
            return true;
        }
        let is_admitted = phase.gate.admits(suite.tests(), test);
        if is_admitted {
            locked(&phase.shared.results).start(
                name(suite, test),
                suite.parent(test),
                phase.reason(test),
            );
        }
        is_admitted
    }

    fn began(&self, test: TestId) {
        let (phase, suite) = (self.phase, self.phase.runner.suite);
        phase.watchdog.began(
            name(suite, test),
            phase.usual_seconds.get(whole_name(suite, test)).copied(),
        );
        phase
            .shared
            .project
            .events
            .emit(Event::TestBegan(name(suite, test)));
    }

    fn ended(&self, test: TestId, end: TestEnd) -> foretest_suite::Result<()> {
        let (phase, name) = (self.phase, name(self.phase.runner.suite, test));
        phase.watchdog.ended(name);
        phase.shared.project.events.emit(Event::TestEnded(name));
        let counts = match self.kind {
            PassKind::First => true,
            PassKind::Alone => false,
            PassKind::Replay(_) if end.outcome.is_failure() => !phase.has_failed(test),
            PassKind::Replay(suspects) => suspects.contains(&test),
        };
        if counts {
            phase.record(test, end).map_err(through_adapter)
        } else {
            Ok(())
        }
    }

    fn measured(&self, _test: TestId, _coverage: Coverage<Covered>) -> foretest_suite::Result<()> {
        Ok(())
    }
}
