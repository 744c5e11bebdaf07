//! Keeping tests apart across workers. Each worker has its own files, but ports and the like are the machine's.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// What a run of a test must have to itself.
#[derive(Clone, Default)]
pub(crate) struct Claim {
    pub(crate) locks: Vec<String>,
    /// No other test may run.
    pub(crate) alone: bool,
}

impl Claim {
    fn conflicts_with(&self, other: &Self) -> bool {
        self.alone || other.alone || self.locks.iter().any(|lock| other.locks.contains(lock))
    }
}

#[derive(Default)]
pub(crate) struct TestLocks {
    queue: Mutex<Queue>,
    changed: Condvar,
}

/// In the order of arrival. A run waits for the earlier ones that it conflicts with, so none waits for ever.
#[derive(Default)]
struct Queue {
    runs: Vec<Run>,
    arrivals: u64,
}

struct Run {
    number: u64,
    claim: Claim,
    is_running: bool,
    ran_concurrently: bool,
}

impl TestLocks {
    /// Does `work` once `claim` can be met. Also returns whether other work ran at the same time.
    pub(crate) fn hold<T>(&self, claim: Claim, work: impl FnOnce() -> T) -> (T, bool) {
        let mut queue = self.queue();
        queue.arrivals += 1;
        let number = queue.arrivals;
        let must_wait = |queue: &mut Queue| {
            let mut earlier = queue.runs.iter().take_while(|run| run.number < number);
            earlier.any(|run| run.claim.conflicts_with(&claim))
        };
        queue.runs.push(Run {
            number,
            claim: claim.clone(),
            is_running: false,
            ran_concurrently: false,
        });
        let mut queue = self
            .changed
            .wait_while(queue, must_wait)
            .unwrap_or_else(PoisonError::into_inner);
        let others_run = queue.runs.iter().any(|run| run.is_running);
        for run in &mut queue.runs {
            run.is_running |= run.number == number;
            run.ran_concurrently |= run.is_running && others_run;
        }
        drop(queue);

        let value = work();

        let mut queue = self.queue();
        let ran_concurrently = queue
            .runs
            .iter()
            .any(|run| run.number == number && run.ran_concurrently);
        queue.runs.retain(|run| run.number != number);
        self.changed.notify_all();
        (value, ran_concurrently)
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use foretest_process::on_threads;

    use super::*;

    fn claim(lock: &str) -> Claim {
        Claim {
            locks: vec![lock.into()],
            alone: false,
        }
    }

    #[test]
    fn only_runs_without_a_common_lock_meet() {
        let (locks, both) = (TestLocks::default(), Barrier::new(2));
        let met = on_threads(["a", "b"], |lock| locks.hold(claim(lock), || both.wait()).1);
        assert_eq!(met, [true, true]);

        let alone = Claim {
            alone: true,
            ..Claim::default()
        };
        let pause = || std::thread::sleep(std::time::Duration::from_millis(20));
        let met = on_threads([claim("a"), claim("a"), alone], |claim| {
            locks.hold(claim, pause).1
        });
        assert_eq!(met, [false; 3]);
    }
}
