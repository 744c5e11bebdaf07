//! When a run stops starting tests.

use std::collections::HashSet;
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use foretest_model::TestId;
use foretest_suite::TestCase;

use foretest_engine::parse_duration;
use foretest_engine::ranking::Ranked;

#[derive(Clone, Copy)]
pub(crate) enum Budget {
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
    pub(super) fn new(budget: Option<Budget>, ranked: &[Ranked]) -> Self {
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
            }
            _ => {}
        }
        gate
    }

    pub(super) fn close(&self) {
        self.closed.store(true, SeqCst);
    }

    /// Asked once for each test, in order. The first is always let in: a run of no tests proves nothing.
    pub(super) fn admits(&self, tests: &[TestCase], test: TestId) -> bool {
        let mut owed = self.owed.lock().unwrap_or_else(PoisonError::into_inner);
        let is_late = self
            .deadline
            .is_some_and(|deadline| Instant::now() >= deadline);
        let is_prerequisite = || {
            tests.iter().zip(0..).any(|(other, id)| {
                other.after.contains(&test) && !self.beyond.contains(&TestId::new(id))
            })
        };
        let is_open = !self.closed.load(SeqCst)
            && !is_late
            && (!self.beyond.contains(&test) || is_prerequisite());
        let admitted = is_open || owed.as_ref().is_none_or(|owed| owed.contains(&test));
        if admitted {
            owed.get_or_insert_default()
                .extend(&tests[test.index()].needs);
        }
        admitted
    }
}
