//! Groups the cases of a test. A framework makes all of a test's arguments again each time that it is asked for
//! some, so cases that ran one by one would take time in the square of their number.

use std::collections::HashMap;
use std::hash::Hash;

use foretest_model::TestId;

/// So many of a test's likeliest cases keep their places.
const FIRST_CASES: usize = 8;
/// A group ends at this multiple of the number of cases before it.
const GROWTH: usize = 4;
/// A test with more cases is one group: JUnit compares each of its invocations with each one that is selected, unless all are.
const MOST_CASES: usize = 1000;

/// Moves the later cases of each test into groups of growing size. A group runs in its framework's order, at the place
/// of its likeliest case. `parent` gives the test of a case that may move.
pub(super) fn group_cases<Parent: Eq + Hash>(
    order: &[TestId],
    parent: impl Fn(TestId) -> Option<Parent>,
) -> Vec<TestId> {
    let mut progress = HashMap::<Parent, Progress>::new();
    for parent in order.iter().filter_map(|&test| parent(test)) {
        progress.entry(parent).or_default().cases += 1;
    }
    let mut groups = Vec::<Vec<TestId>>::new();
    for &test in order {
        let group = parent(test).map_or(groups.len(), |parent| {
            progress.entry(parent).or_default().next_group(groups.len())
        });
        if group == groups.len() {
            groups.push(Vec::new());
        }
        groups[group].push(test);
    }
    groups.iter_mut().for_each(|group| group.sort());
    groups.concat()
}

/// How far the cases of one test have been placed.
#[derive(Default)]
struct Progress {
    cases: usize,
    placed: usize,
    group: usize,
    /// The number of placed cases at which `group` is full.
    full_at: usize,
}

impl Progress {
    fn next_group(&mut self, new_group: usize) -> usize {
        if self.placed >= self.full_at {
            self.group = new_group;
            if self.cases > MOST_CASES {
                self.full_at = self.cases;
            } else if self.placed >= FIRST_CASES {
                self.full_at = self.placed * GROWTH;
            }
        }
        self.placed += 1;
        self.group
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grouped(order: impl Iterator<Item = usize>, parent: fn(usize) -> Option<u8>) -> Vec<usize> {
        let order: Vec<TestId> = order.map(TestId::new).collect();
        let grouped = group_cases(&order, |test| parent(test.index()));
        grouped.into_iter().map(TestId::index).collect()
    }

    #[test]
    fn likeliest_cases_stay_first_and_the_rest_need_few_launches() {
        let order = grouped((0..1000).rev(), |_| Some(0));
        assert_eq!(order.len(), 1000);
        assert!(order[..8].iter().copied().eq((992..1000).rev()));
        assert!(order[8..32].iter().copied().eq(968..992));
        assert_eq!(order.chunk_by(|a, b| a < b).count(), 8 + 4);
    }

    #[test]
    fn huge_test_runs_whole() {
        assert!(
            grouped((0..1001).rev(), |_| Some(0))
                .into_iter()
                .eq(0..1001)
        );
    }

    #[test]
    fn whole_tests_and_the_frameworks_own_order_stay_as_they_are() {
        assert!(
            grouped((0..99).rev(), |_| None)
                .into_iter()
                .eq((0..99).rev())
        );
        assert!(
            grouped(0..99, |test| Some(test as u8 / 50))
                .into_iter()
                .eq(0..99)
        );
    }
}
