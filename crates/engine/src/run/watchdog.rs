//! Naming a test that takes far longer than it used to, since an endless loop is a common regression.

use std::collections::HashMap;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::events::{Event, Events};
use crate::execution::locked;

const TIMES_USUAL: f64 = 10.0;
const AT_LEAST: Duration = Duration::from_secs(4);
/// For a test that has never been timed.
const WITHOUT_HISTORY: Duration = Duration::from_secs(60);

#[derive(Default)]
pub(super) struct Watchdog {
    state: Mutex<State>,
    stopped: Condvar,
}

#[derive(Default)]
struct State {
    /// The tests under way that have not been named, each with its start and its usual seconds.
    running: HashMap<String, (Instant, Option<f64>)>,
    is_over: bool,
}

fn patience(usual_seconds: Option<f64>) -> Duration {
    let of_usual = |seconds: f64| {
        Duration::try_from_secs_f64(seconds * TIMES_USUAL)
            .unwrap_or(Duration::MAX)
            .max(AT_LEAST)
    };
    usual_seconds.map_or(WITHOUT_HISTORY, of_usual)
}

impl Watchdog {
    pub(super) fn began(&self, test: &str, usual_seconds: Option<f64>) {
        locked(&self.state)
            .running
            .insert(test.to_owned(), (Instant::now(), usual_seconds));
    }

    pub(super) fn ended(&self, test: &str) {
        locked(&self.state).running.remove(test);
    }

    /// Keeps watch on another thread for as long as `work` takes.
    pub(super) fn during<T>(&self, events: &Events, work: impl FnOnce() -> T) -> T {
        /// Stops the watch after a panic too, which would otherwise wait for it for ever.
        struct Stop<'a>(&'a Watchdog);
        impl Drop for Stop<'_> {
            fn drop(&mut self) {
                locked(&self.0.state).is_over = true;
                self.0.stopped.notify_all();
            }
        }
        *locked(&self.state) = State::default();
        std::thread::scope(|scope| {
            scope.spawn(|| self.watch(events));
            let _stop = Stop(self);
            work()
        })
    }

    fn watch(&self, events: &Events) {
        let mut state = locked(&self.state);
        while !state.is_over {
            for (test, (began, usual_seconds)) in state
                .running
                .extract_if(|_, (began, usual)| began.elapsed() >= patience(*usual))
            {
                events.emit(Event::TestSlow {
                    test: &test,
                    elapsed: began.elapsed(),
                    usual_seconds,
                });
            }
            // No test that begins meanwhile can be due before `AT_LEAST` has passed.
            let left = state
                .running
                .values()
                .map(|(began, usual)| patience(*usual).saturating_sub(began.elapsed()));
            let pause = left.fold(AT_LEAST, Duration::min);
            state = self
                .stopped
                .wait_timeout(state, pause)
                .unwrap_or_else(PoisonError::into_inner)
                .0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patience_is_ten_times_the_usual_and_at_least_a_few_seconds() {
        assert_eq!(
            [Some(0.001), Some(2.0), None].map(patience),
            [AT_LEAST, Duration::from_secs(20), WITHOUT_HISTORY]
        );
    }
}
