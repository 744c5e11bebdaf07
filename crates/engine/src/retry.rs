//! The one policy for trying failed tests again alone, for `run` and for `collect`.

use foretest_model::{Outcome, TestId};

use crate::error::Result;
use crate::execution::Timeline;

/// Once a run is certain to be red, this many failures are tried again at most. More would double
/// the time of a badly broken build.
const MOST_RETRIES: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Failure {
    pub(crate) test: TestId,
    pub(crate) timed_out: bool,
    /// Something that only we do may have caused it, such as running another test beside it.
    pub(crate) may_be_ours: bool,
}

impl Failure {
    pub(crate) fn all_of(timeline: &Timeline) -> Vec<Self> {
        let failure = |ran: crate::execution::Ran| Self {
            test: ran.test,
            timed_out: ran.outcome == Outcome::Timeout,
            may_be_ours: timeline.concurrent_with(ran).next().is_some(),
        };
        timeline.failures().map(failure).collect()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Each test's own outcome matters.
    Coverage,
    /// It matters whether any test fails, and the user is told whether each fails alone.
    Verdict,
}

/// Has `fails_alone` try those of `failures` that are worth it. Returns the ones that may be of our
/// making and then passed.
pub(crate) fn retry(
    failures: &[Failure],
    purpose: Purpose,
    mut fails_alone: impl FnMut(TestId) -> Result<bool>,
) -> Result<Vec<TestId>> {
    let mut is_red = failures.iter().any(|failure| !failure.may_be_ours);
    let (mut tried, mut passing) = (0, Vec::new());
    for failure in failures {
        let is_worth_it = match purpose {
            Purpose::Coverage => failure.may_be_ours && !failure.timed_out,
            Purpose::Verdict if is_red => !failure.timed_out && tried < MOST_RETRIES,
            Purpose::Verdict => true,
        };
        if !is_worth_it {
            continue;
        }
        tried += 1;
        if fails_alone(failure.test)? {
            is_red = true;
        } else if failure.may_be_ours {
            passing.push(failure.test);
        }
    }
    Ok(passing)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many of 30 failures are tried, and how many of those are excused.
    fn counts(
        purpose: Purpose,
        may_be_ours: bool,
        timed_out: bool,
        fails_alone: bool,
    ) -> (usize, usize) {
        let failure = |test| Failure {
            test: TestId::new(test),
            timed_out,
            may_be_ours,
        };
        let (failures, mut tried) = ((0..30).map(failure).collect::<Vec<_>>(), 0);
        let passing = retry(&failures, purpose, |_| {
            tried += 1;
            Ok(fails_alone)
        });
        (tried, passing.unwrap().len())
    }

    #[test]
    fn every_failure_is_tried_while_the_run_can_still_be_green() {
        assert_eq!(counts(Purpose::Verdict, true, false, false), (30, 30));
        assert_eq!(
            counts(Purpose::Verdict, true, false, true),
            (MOST_RETRIES, 0)
        );
        assert_eq!(counts(Purpose::Verdict, true, true, true), (1, 0));
    }

    #[test]
    fn failure_with_nothing_beside_it_is_explained_but_never_excused() {
        assert_eq!(
            counts(Purpose::Verdict, false, false, false),
            (MOST_RETRIES, 0)
        );
    }

    #[test]
    fn collection_tries_all_that_may_be_its_own_doing_and_no_other() {
        assert_eq!(counts(Purpose::Coverage, true, false, true), (30, 0));
        assert_eq!(counts(Purpose::Coverage, false, false, false), (0, 0));
    }
}
