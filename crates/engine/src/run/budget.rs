//! When a run stops starting tests.

use std::collections::HashSet;
use std::str::FromStr;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

use foretest_model::TestId;
use foretest_suite::TestCase;

use super::ranking::Ranked;
use crate::execution::locked;
use crate::wording::parse_duration;

#[derive(Clone, Copy)]
pub enum Budget {
    Time(Duration),
    /// Of the time that all selected tests are expected to take, from 0 to 1.
    Share(f64),
}

impl FromStr for Budget {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let Some(percent) = text.strip_suffix('%') else {
            return parse_duration(text).map(Self::Time);
        };
        let percent = percent
            .trim()
            .parse::<f64>()
            .ok()
            .filter(|&percent| percent > 0.0 && percent <= 100.0);
        percent
            .map(|percent| Self::Share(percent / 100.0))
            .ok_or_else(|| format!("{text:?} is not a share above 0% and up to 100%"))
    }
}

pub(super) struct Gate {
    deadline: Option<Instant>,
    /// The tests that a share of the time does not stretch to.
    beyond: HashSet<TestId>,
    closed: AtomicBool,
    /// Clean-up that started tests have made due, which runs whatever happens. `None` until a test starts.
    owed: Mutex<Option<HashSet<TestId>>>,
}

impl Gate {
    pub(super) fn new(budget: Option<Budget>, tests: &[TestCase], ranked: &[Ranked]) -> Self {
        let mut gate = Self {
            deadline: None,
            beyond: HashSet::new(),
            closed: AtomicBool::new(false),
            owed: Mutex::default(),
        };
        match budget {
            Some(Budget::Time(time)) => gate.deadline = Instant::now().checked_add(time),
            Some(Budget::Share(share)) if share < 1.0 => {
                // A test is in if at least half of it fits, and the first always is.
                let mut left = share * ranked.iter().map(|test| test.seconds).sum::<f64>();
                let fits = |test: &&Ranked| {
                    left -= test.seconds;
                    left >= -test.seconds / 2.0
                };
                gate.beyond = ranked
                    .iter()
                    .skip(ranked.iter().take_while(fits).count().max(1))
                    .map(|test| test.id)
                    .collect();
                let within: Vec<_> = ranked
                    .iter()
                    .filter(|test| !gate.beyond.contains(&test.id))
                    .map(|test| test.id)
                    .collect();
                for prerequisite in within.iter().flat_map(|test| &tests[test.index()].after) {
                    gate.beyond.remove(prerequisite);
                }
            }
            _ => {}
        }
        gate
    }

    pub(super) fn close(&self) {
        self.closed.store(true, SeqCst);
    }

    /// Returns whether it was closed.
    pub(super) fn reopen(&self) -> bool {
        self.closed.swap(false, SeqCst)
    }

    /// Asked once for each test, in order. The first is always let in: a run of no tests proves nothing.
    pub(super) fn admits(&self, tests: &[TestCase], test: TestId) -> bool {
        let mut owed = locked(&self.owed);
        let is_late = self
            .deadline
            .is_some_and(|deadline| Instant::now() >= deadline);
        let is_open = !self.closed.load(SeqCst) && !is_late && !self.beyond.contains(&test);
        let admitted = is_open || owed.as_ref().is_none_or(|owed| owed.contains(&test));
        if admitted {
            owed.get_or_insert_default()
                .extend(&tests[test.index()].needs);
        }
        admitted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn share_takes_what_half_fits_and_clean_up_runs_after_the_gate_has_closed() {
        let ids = [0, 1, 2, 3].map(TestId::new);
        let ranked = ids.map(|id| Ranked {
            id,
            reason: String::new(),
            seconds: 1.0,
        });
        let mut tests = vec![TestCase::default(); 4];
        let admitted = |gate: &Gate, tests: &[TestCase]| ids.map(|test| gate.admits(tests, test));
        let gate = Gate::new(Some(Budget::Share(0.4)), &tests, &ranked);
        assert_eq!(admitted(&gate, &tests), [true, true, false, false]);
        tests[0].needs.push(ids[3]);
        let gate = Gate::new(None, &tests, &ranked);
        gate.close();
        assert_eq!(admitted(&gate, &tests), [true, false, false, true]);
    }
}
