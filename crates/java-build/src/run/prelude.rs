//! When a failed test runs again, and which tests run before one that may have failed only by our order.

use foretest_model::{TestId, class_of};

use super::fork::Batch;
use super::{Next, Run};
use crate::Listed;
use crate::listing::ClassSetUp;

/// What runs before a test, only for the state that it leaves.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Prelude {
    EarlierInSequence,
    RestOfClass,
}

impl<'a> Run<'a> {
    /// For the failed test at `place`: what becomes of its batch if it gets another try.
    pub(super) fn try_again(&mut self, batch: &Batch, place: usize) -> Option<Next> {
        let test = batch.tests[place];
        let listed = self.listed(test);
        // A tear-down may check what all the tests of its class did.
        let is_early_tear_down = batch.has_failed_tear_down
            && !listed.has_suite()
            && batch.tests.len() <= self.rest_of_class(test).len();
        let was_in_sequence = batch.tests[..place].ends_with(&self.earlier_in_sequence(test));
        let is_set_up_again = listed.class_set_up != ClassSetUp::None
            && batch.fork.visits.get(listed.home()) == Some(&true)
            && !listed.has_suite()
            && listed.needs.is_empty();
        let rules = [
            (
                is_early_tear_down,
                Prelude::RestOfClass,
                "failed in its tear-down, and runs again after its whole class",
            ),
            (
                !was_in_sequence,
                Prelude::EarlierInSequence,
                "failed, and runs again after the earlier tests of its suite",
            ),
            (
                is_set_up_again,
                Prelude::EarlierInSequence,
                "failed after its class was set up twice, and runs again in a new JVM",
            ),
        ];
        for (applies, prelude, how) in rules {
            if applies && self.retry(test, prelude) {
                tracing::info!("{} {how}", listed.name);
                return Some(Next::Abandoned);
            }
        }
        let reruns = self.reruns.entry(test).or_default();
        (*reruns < self.build.modules[listed.module].reruns && !listed.has_suite()).then(|| {
            tracing::info!("{} failed, and the build gives it another try", listed.name);
            *reruns += 1;
            Next::GoesOn
        })
    }

    /// The wanted tests that the project's own command runs before this one, and that it may rely on.
    pub(super) fn earlier_in_sequence(&self, id: TestId) -> Vec<TestId> {
        let test = self.listed(id);
        let is_member = |&place: &usize| {
            let other = &self.build.listed[place];
            self.build.wanted[place]
                && (other.module, &other.sequence) == (test.module, &test.sequence)
        };
        let end = if test.sequence.is_some() {
            id.index()
        } else {
            0
        };
        (0..end).filter(is_member).map(TestId::new).collect()
    }

    /// The other wanted tests that share a class tear-down with this one under the project's own command.
    pub(super) fn rest_of_class(&self, id: TestId) -> Vec<TestId> {
        let class = |test: &'a Listed| (test.module, &test.root, class_of(&test.name));
        let all = (0..self.build.listed.len()).map(TestId::new);
        all.filter(|&other| other != id && self.build.wanted[other.index()])
            .filter(|&other| class(self.listed(other)) == class(self.listed(id)))
            .collect()
    }

    /// Whether the test is to run again: not if it has had this prelude, or the whole class before it.
    fn retry(&mut self, test: TestId, prelude: Prelude) -> bool {
        let had = self.with_prelude.get(&test).copied();
        let is_new = had != Some(prelude) && had != Some(Prelude::RestOfClass);
        if is_new {
            self.with_prelude.insert(test, prelude);
        }
        is_new
    }
}
