//! The tests that run before one that may have failed only by our order.

use foretest_model::{TestId, class_of};

use super::Run;
use crate::Listed;

/// What runs before a test, only for the state that it leaves.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Prelude {
    EarlierInSequence,
    RestOfClass,
}

impl<'a> Run<'a> {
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
    pub(super) fn retry(&mut self, test: TestId, prelude: Prelude) -> bool {
        let had = self.with_prelude.get(&test).copied();
        let is_new = had != Some(prelude) && had != Some(Prelude::RestOfClass);
        if is_new {
            self.with_prelude.insert(test, prelude);
        }
        is_new
    }
}
