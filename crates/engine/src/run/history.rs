//! What a test's past results say of it.

use foretest_store::PastResult;

/// A failure counts for this many runs.
const LATELY: usize = 3;

/// A test's results, the latest first.
#[derive(Clone, Copy, Default)]
pub(crate) struct Past<'a>(pub(crate) &'a [PastResult]);

impl<'a> Past<'a> {
    pub(crate) fn last(self) -> Option<&'a PastResult> {
        self.0.first()
    }

    /// One change of mind may be the machine's doing. A test that keeps changing it is flaky.
    pub(crate) fn is_flaky(self) -> bool {
        self.changes_of_mind() >= 2
    }

    /// How often it failed and then passed alone, or gave another outcome on the same code.
    pub(crate) fn changes_of_mind(self) -> usize {
        let disagree = |pair: &&[PastResult]| {
            pair[0].source == pair[1].source && failed(&pair[0]) != failed(&pair[1])
        };
        self.0.iter().filter(|result| result.flaky).count()
            + self.0.windows(2).filter(disagree).count()
    }

    pub(crate) fn failed_last(self) -> Option<bool> {
        self.last().map(failed)
    }

    pub(crate) fn failed_lately(self) -> bool {
        self.0.iter().take(LATELY).any(failed)
    }
}

fn failed(result: &PastResult) -> bool {
    result.outcome.is_failure()
}

#[cfg(test)]
mod tests {
    use foretest_model::Outcome::{self, Failed, Passed};

    use super::*;

    fn is_flaky(results: &[(Outcome, &str)]) -> bool {
        let result = |&(outcome, source): &(Outcome, &str)| PastResult {
            outcome,
            seconds: 1.0,
            flaky: false,
            source: source.into(),
        };
        Past(&results.iter().map(result).collect::<Vec<_>>()).is_flaky()
    }

    #[test]
    fn flaky_means_changing_its_mind_twice_on_the_same_code() {
        assert!(is_flaky(&[(Failed, "a"), (Passed, "a"), (Failed, "a")]));
        assert!(!is_flaky(&[(Failed, "a"), (Passed, "a")]));
        assert!(!is_flaky(&[(Failed, "a"), (Passed, "b"), (Failed, "c")]));
    }
}
