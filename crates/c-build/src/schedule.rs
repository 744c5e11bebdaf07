//! Starting tests in a given order on several threads, as far as their constraints allow.
//!
//! A test that must wait holds up those behind it, so the starting order is exactly the order given.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use foretest_model::TestId;
use foretest_process::on_threads;
use foretest_suite::Result;

pub(crate) trait Constraints: Sync {
    /// Whether a test needs no turn of its own any more.
    fn is_settled(&self, test: TestId) -> bool;
    /// Whether a test must have the machine to itself.
    fn must_run_alone(&self, test: TestId) -> bool;
    /// Whether `test` may not start while the other runs.
    fn conflict(&self, test: TestId, running: TestId) -> bool;
}

pub(crate) struct Schedule<'a> {
    order: &'a [TestId],
    constraints: &'a dyn Constraints,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    next: usize,
    /// Each with whether it runs alone.
    running: Vec<(TestId, bool)>,
}

impl<'a> Schedule<'a> {
    pub(crate) fn new(order: &'a [TestId], constraints: &'a dyn Constraints) -> Self {
        Self {
            order,
            constraints,
            state: Mutex::default(),
            changed: Condvar::new(),
        }
    }

    /// Calls `run` for each test that `may_start`, saying whether it runs alone, and then `digest`, which holds up no other test.
    pub(crate) fn work<T>(
        &self,
        jobs: usize,
        may_start: impl Fn(TestId) -> bool + Sync,
        run: impl Fn(TestId, bool) -> Result<T> + Sync,
        digest: impl Fn(TestId, T) -> Result<()> + Sync,
    ) -> Result<()> {
        let worker = |_| {
            while let Some((test, alone)) = self.take(&may_start) {
                let ran = run(test, alone || jobs == 1);
                self.lock().running.retain(|&(other, _)| other != test);
                self.changed.notify_all();
                if let Err(error) = ran.and_then(|value| digest(test, value)) {
                    self.lock().next = self.order.len();
                    self.changed.notify_all();
                    return Err(error);
                }
            }
            Ok(())
        };
        on_threads(0..jobs.min(self.order.len()), worker)
            .into_iter()
            .collect()
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self, may_start: impl Fn(TestId) -> bool) -> Option<(TestId, bool)> {
        let mut state = self.lock();
        loop {
            let &test = self.order.get(state.next)?;
            if self.constraints.is_settled(test) {
                state.next += 1;
                continue;
            }
            let alone = self.constraints.must_run_alone(test);
            if state.running.iter().any(|&(other, other_alone)| {
                alone || other_alone || self.constraints.conflict(test, other)
            }) {
                state = self
                    .changed
                    .wait(state)
                    .unwrap_or_else(PoisonError::into_inner);
                continue;
            }
            state.next += 1;
            self.changed.notify_all();
            if may_start(test) {
                state.running.push((test, alone));
                return Some((test, alone));
            }
        }
    }
}
