//! Running tests of a built suite, and hearing of each as it happens.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use foretest_model::{Coverage, Covered, TestId};
use foretest_suite::{Observer, RunOptions, TestEnd, with_dependencies};
use foretest_work_copy::Tree;

use crate::build::Built;
use crate::error::{Result, through_adapter};

/// What a command does as tests start, end and are measured.
pub struct Hooks<'a> {
    pub may_start: &'a (dyn Fn(TestId) -> bool + Sync),
    pub ended: &'a (dyn Fn(TestId, &TestEnd) -> Result<()> + Sync),
    pub measured: Measured<'a>,
}

pub type Measured<'a> = &'a (dyn Fn(TestId, &TestEnd, Coverage<Covered>) -> Result<()> + Sync);

pub struct Ran {
    pub test: TestId,
    pub end: TestEnd,
    /// Another test ran at the same time.
    pub had_company: bool,
}

#[derive(Default)]
struct Log {
    /// In starting order, each with whether it had company.
    started: Vec<(TestId, bool)>,
    running: Vec<usize>,
    ends: HashMap<TestId, TestEnd>,
}

struct Listener<'a> {
    copy: &'a foretest_work_copy::WorkCopy,
    hooks: &'a Hooks<'a>,
    log: Mutex<Log>,
}

impl Listener<'_> {
    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Listener<'_> {
    fn may_start(&self, test: TestId) -> bool {
        if !(self.hooks.may_start)(test) {
            return false;
        }
        let Log {
            started, running, ..
        } = &mut *self.log();
        running.iter().for_each(|&place| started[place].1 = true);
        started.push((test, !running.is_empty()));
        running.push(started.len() - 1);
        true
    }

    fn ended(&self, test: TestId, mut end: TestEnd) -> foretest_suite::Result<()> {
        self.copy.check_room()?;
        if !end.outcome.is_failure() {
            end.output = String::new();
        }
        {
            let Log {
                started,
                running,
                ends,
            } = &mut *self.log();
            running.retain(|&place| started[place].0 != test);
            ends.insert(test, end.clone());
        }
        (self.hooks.ended)(test, &end).map_err(through_adapter)
    }

    fn measured(&self, test: TestId, coverage: Coverage<Covered>) -> foretest_suite::Result<()> {
        let end = self.log().ends.get(&test).cloned();
        end.map_or(Ok(()), |end| (self.hooks.measured)(test, &end, coverage))
            .map_err(through_adapter)
    }
}

impl Built {
    /// Runs `order` as far as `hooks` let it. Returns the tests that ran, in the order in which they started.
    pub fn run(&self, order: &[TestId], options: &RunOptions, hooks: &Hooks) -> Result<Vec<Ran>> {
        let listener = Listener {
            copy: &self.copy,
            hooks,
            log: Mutex::default(),
        };
        self.suite.run(order, options, &listener)?;
        let Log {
            started, mut ends, ..
        } = std::mem::take(&mut *listener.log());
        Ok(started
            .into_iter()
            .filter_map(|(test, had_company)| {
                Some(Ran {
                    test,
                    end: ends.remove(&test)?,
                    had_company,
                })
            })
            .collect())
    }

    /// Runs one test with only what it needs, and without the files that other tests left.
    pub fn run_alone(
        &self,
        tree: &Tree,
        test: TestId,
        options: &RunOptions,
        measured: Measured,
    ) -> Result<Option<TestEnd>> {
        self.copy.roll_back(tree)?;
        let measured: Measured = &|other, end, coverage| {
            if other == test {
                measured(other, end, coverage)
            } else {
                Ok(())
            }
        };
        let hooks = Hooks {
            may_start: &|_| true,
            ended: &|_, _| Ok(()),
            measured,
        };
        let ran = self.run(
            &with_dependencies(self.suite.tests(), &[test]),
            &RunOptions {
                jobs: 1,
                ..*options
            },
            &hooks,
        )?;
        Ok(ran
            .into_iter()
            .find(|ran| ran.test == test)
            .map(|ran| ran.end))
    }
}
