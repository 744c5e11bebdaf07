//! Running the cases of a split test so that its verdict stays that of the whole program.
//!
//! A case runs alone only to bring a failure forward. The program then runs whole, as under the project's
//! own command, and that gives the other cases their outcomes. A case that fails alone is checked against
//! a whole run too, unless it is known to pass alone.

use std::sync::{Arc, Mutex};

use foretest_model::Outcome;
use foretest_process::Command;
use foretest_suite::{ProjectResult, TestEnd};

use super::frameworks::{Case, Results};
use super::memory::Memory;
use super::{Selector, shell_like};
use crate::context::{BuildContext, lock};
use crate::custom::{TEST, fill};
use crate::test_command::{
    AdjustCommand, Invocation, Protocol, Ran, Rules, SKIP, TestCommand, Verdict,
};

/// Cases that run alone run again with the whole program. That may cost this share of its time, or this
/// many seconds; the first of them may cost more.
const ALONE_SHARE: f64 = 0.1;
const ALONE_SECONDS: f64 = 0.1;
const FIRST_ALONE_SHARE: f64 = 0.25;
/// A program this quick is always asked before a case's failure is believed.
const QUICK_SECONDS: f64 = 0.25;

pub(crate) struct SplitTest {
    pub(crate) name: String,
    selector: Selector,
    cases: Vec<Case>,
    state: Mutex<State>,
}

struct State {
    memory: Memory,
    /// For each case, whether it has been started, alone or with the whole program.
    started: Vec<bool>,
    unstarted: usize,
    seconds_alone: f64,
    failed_alone: Vec<usize>,
    /// The cases that were given a failure of the whole program.
    failed_in_whole: Vec<usize>,
    /// The latest whole run of this series of tests.
    whole: Option<Arc<WholeRun>>,
    has_run_whole: bool,
}

struct WholeRun {
    end: TestEnd,
    results: Results,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    Alone,
    /// With the whole program, which settles every case that has not started.
    Whole,
}

/// What a split test needs in order to run.
#[derive(Clone, Copy)]
pub(crate) struct Runner<'a> {
    pub(crate) context: &'a BuildContext,
    pub(crate) test: &'a TestCommand,
    pub(crate) adjust: AdjustCommand<'a>,
}

impl SplitTest {
    pub(super) fn new(name: &str, selector: Selector, cases: Vec<Case>, memory: Memory) -> Self {
        let state = State {
            memory,
            started: vec![false; cases.len()],
            unstarted: cases.len(),
            seconds_alone: 0.0,
            failed_alone: Vec::new(),
            failed_in_whole: Vec::new(),
            whole: None,
            has_run_whole: false,
        };
        Self {
            name: name.to_owned(),
            selector,
            cases,
            state: Mutex::new(state),
        }
    }

    pub(crate) fn case_names(&self) -> impl Iterator<Item = &str> {
        self.cases.iter().map(|case| &*case.name)
    }

    pub(crate) fn case_count(&self) -> usize {
        self.cases.len()
    }

    pub(crate) fn has_run_whole(&self) -> bool {
        lock(&self.state).has_run_whole
    }

    /// Whether these cases and those that have started are all of them, so that a whole run runs no other.
    pub(crate) fn is_completed_by(&self, cases: &[usize]) -> bool {
        let mut state = lock(&self.state);
        if cases.len() == self.cases.len() {
            // The whole test is run again.
            state.started.fill(false);
            (state.unstarted, state.seconds_alone) = (self.cases.len(), 0.0);
            state.failed_alone.clear();
        }
        state.unstarted > 0
            && cases.iter().filter(|&&case| !state.started[case]).count() == state.unstarted
    }

    /// Notes that a case starts, and decides how. `may_be_alone` if it is among the first of the run.
    pub(crate) fn start(&self, case: usize, completes: bool, may_be_alone: bool) -> Start {
        let mut state = lock(&self.state);
        if !std::mem::replace(&mut state.started[case], true) {
            state.unstarted -= 1;
        }
        let whole = state.memory.whole_seconds();
        let even_share = whole.map_or(0.0, |whole| whole / self.cases.len() as f64);
        let cost = state
            .memory
            .alone_seconds(&self.cases[case].name)
            .unwrap_or(even_share);
        let share = if state.seconds_alone == 0.0 {
            FIRST_ALONE_SHARE
        } else {
            ALONE_SHARE
        };
        let is_affordable =
            state.seconds_alone + cost <= ALONE_SECONDS.max(share * whole.unwrap_or(0.0));
        if completes
            && !(may_be_alone
                && is_affordable
                && state.unstarted > 0
                && !state.memory.is_dependent())
        {
            state.started.fill(true);
            state.unstarted = 0;
            return Start::Whole;
        }
        Start::Alone
    }

    /// Forgets the whole run, and keeps what has been learnt. Returns whether the cases depend on each other.
    pub(crate) fn end_series(&self) -> bool {
        let mut state = lock(&self.state);
        state.whole = None;
        state.memory.save();
        state.memory.is_dependent()
    }

    /// The outcome that the case has in the whole program, found by running it alone where that will do.
    pub(crate) fn run_case(&self, runner: Runner, case: usize) -> ProjectResult<Verdict> {
        let mut verdict = self.run_alone(runner, case)?;
        let name = &self.cases[case].name;
        let (is_known_to_pass, failed_in_whole) = {
            let mut state = lock(&self.state);
            state.seconds_alone += verdict.end.seconds;
            let is_quick = state
                .memory
                .whole_seconds()
                .is_some_and(|seconds| seconds < QUICK_SECONDS);
            (
                state.memory.alone_seconds(name).is_some() && !is_quick,
                state.failed_in_whole.contains(&case),
            )
        };
        let failed_alone = verdict.end.outcome.is_failure();
        let is_in_doubt = if failed_alone {
            !is_known_to_pass && !failed_in_whole
        } else {
            failed_in_whole
        };
        if is_in_doubt && verdict.end.outcome != Outcome::Timeout {
            let whole = self.run_whole(runner)?;
            let told = whole.results.0.get(&self.cases[case].selector);
            let fails_in_whole = whole.end.outcome.is_failure()
                && (failed_in_whole || told.is_none_or(|result| result.outcome.is_failure()));
            if fails_in_whole != failed_alone {
                lock(&self.state).memory.set_dependent();
                verdict.end = match fails_in_whole {
                    true => self.charge(&whole),
                    false => TestEnd {
                        outcome: Outcome::Passed,
                        output: String::new(),
                        ..verdict.end
                    },
                };
                return Ok(verdict);
            }
        }
        let mut state = lock(&self.state);
        match failed_alone {
            true => state.failed_alone.push(case),
            false => state.memory.set_passed_alone(name, verdict.end.seconds),
        }
        Ok(verdict)
    }

    /// Runs the whole program for `cases`, which are those that have no outcome yet. A case that the run
    /// did not reach, or tells nothing of although it failed, gets `None` and is for [`Self::run_case`].
    /// The first always gets an outcome, and if the program failed, some case has.
    pub(crate) fn run_rest(
        &self,
        runner: Runner,
        cases: &[usize],
    ) -> ProjectResult<Vec<Option<TestEnd>>> {
        let whole = self.run_whole(runner)?;
        let has_failed = whole.end.outcome.is_failure();
        let told = |case: usize| whole.results.0.get(&self.cases[case].selector);
        // Frameworks count whole milliseconds, or not at all. The rest of the time is shared out.
        let counted: f64 = whole
            .results
            .0
            .values()
            .filter_map(|result| result.seconds)
            .sum();
        let share = (whole.end.seconds - counted).max(0.0) / self.cases.len() as f64;
        let end = |&case: &usize| {
            let result = told(case);
            let outcome = match result.map(|result| result.outcome) {
                Some(Outcome::Failed) if has_failed => whole.end.outcome,
                Some(Outcome::Skipped) => Outcome::Skipped,
                Some(_) if has_failed => Outcome::Passed,
                None if has_failed => return None,
                _ => whole.end.outcome,
            };
            let own_output = result.and_then(|result| result.output.clone());
            Some(TestEnd {
                outcome,
                seconds: result.and_then(|result| result.seconds).unwrap_or(0.0) + share,
                output: match outcome.is_failure() {
                    true => own_output.unwrap_or_else(|| whole.end.output.clone()),
                    false => String::new(),
                },
            })
        };
        let mut ends: Vec<Option<TestEnd>> = cases.iter().map(end).collect();

        let is_failure =
            |end: &Option<TestEnd>| end.as_ref().is_some_and(|end| end.outcome.is_failure());
        let failed_before = !lock(&self.state).failed_alone.is_empty();
        let mut is_explained = failed_before || ends.iter().any(is_failure);
        for (place, &case) in cases.iter().enumerate() {
            let is_sought = place == 0 || (!is_explained && whole.end.outcome != Outcome::Timeout);
            if ends[place].is_none() && is_sought {
                ends[place] = Some(self.run_alone(runner, case)?.end);
                is_explained |= is_failure(&ends[place]);
            }
        }
        let mut state = lock(&self.state);
        if has_failed && !is_explained {
            ends[0] = Some(self.charge(&whole));
        }
        if has_failed != is_explained && whole.end.outcome != Outcome::Timeout {
            state.memory.set_dependent();
        }
        let failed = cases.iter().zip(&ends).filter(|(_, end)| is_failure(end));
        state.failed_in_whole.extend(failed.map(|(&case, _)| case));
        Ok(ends)
    }

    /// A failure of the whole program, for a case that must bear it.
    fn charge(&self, whole: &WholeRun) -> TestEnd {
        let remark = format!(
            "\n[this is the failure of {} as a whole, which no one case shows alone]",
            self.name
        );
        TestEnd {
            output: whole.end.output.clone() + &remark,
            ..whole.end
        }
    }

    fn run_alone(&self, runner: Runner, case: usize) -> ProjectResult<Verdict> {
        let case = &self.cases[case];
        let framework = match &self.selector {
            Selector::Framework(framework) => framework,
            Selector::Line { test, program } => {
                let line = runner
                    .context
                    .settings
                    .run_case
                    .as_deref()
                    .unwrap_or_default();
                let line = fill(
                    line,
                    &[
                        (TEST, test),
                        ("{program}", program),
                        ("{case}", &case.selector),
                    ],
                );
                let rules = Rules {
                    skip_code: Some(SKIP),
                    ..Rules::default()
                };
                let own = TestCommand::new(
                    shell_like(&runner.test.command, &line),
                    Protocol::Rules(rules),
                );
                return Ok(Runner {
                    test: &own,
                    ..runner
                }
                .run(&|command| command)?
                .verdict);
            }
        };
        let mut ran = runner.run(&|command| framework.select(runner.context, command, case))?;
        let results = framework.results(&ran.whole_output);
        let is_skipped = results
            .0
            .get(&case.selector)
            .is_some_and(|result| result.outcome == Outcome::Skipped);
        // Catch2 exits with an error if all that it ran was skipped.
        if is_skipped && !ran.verdict.killed {
            ran.verdict.end.outcome = Outcome::Skipped;
        }
        Ok(ran.verdict)
    }

    fn run_whole(&self, runner: Runner) -> ProjectResult<Arc<WholeRun>> {
        if let Some(whole) = &lock(&self.state).whole {
            return Ok(whole.clone());
        }
        let framework = match self.selector {
            Selector::Framework(framework) => Some(framework),
            Selector::Line { .. } => None,
        };
        let ran = runner.run(&|command| {
            framework
                .iter()
                .fold(command, |command, framework| framework.with_report(command))
        })?;
        let whole = Arc::new(WholeRun {
            results: framework
                .map(|framework| framework.results(&ran.whole_output))
                .unwrap_or_default(),
            end: ran.verdict.end,
        });
        let mut state = lock(&self.state);
        if !ran.verdict.killed {
            state.memory.set_whole_seconds(whole.end.seconds);
        }
        (state.whole, state.has_run_whole) = (Some(whole.clone()), true);
        Ok(whole)
    }
}

impl Runner<'_> {
    fn run(&self, choose: &(dyn Fn(Command) -> Command + Sync)) -> ProjectResult<Ran> {
        self.test.run(&Invocation {
            adjust: &|command| (self.adjust)(choose(command)),
            output_folder: self.context.output_folder(),
            reads_output: true,
        })
    }
}
