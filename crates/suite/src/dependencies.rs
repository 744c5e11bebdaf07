//! Bending an order as little as the tests' declared dependencies allow.

use foretest_model::TestId;

use crate::TestCase;

/// `order` with the tests that it needs added, and each test after those that it must follow. A test's
/// prerequisites move up to just before it; a needed test that nothing follows comes last.
pub fn with_dependencies(tests: &[TestCase], order: &[TestId]) -> Vec<TestId> {
    let mut wanted = vec![false; tests.len()];
    let mut all = order.to_vec();
    all.retain(|test| !std::mem::replace(&mut wanted[test.index()], true));
    let mut next = 0;
    while let Some(&test) = all.get(next) {
        let needs = &tests[test.index()].needs;
        all.extend(
            needs
                .iter()
                .filter(|need| !std::mem::replace(&mut wanted[need.index()], true)),
        );
        next += 1;
    }

    // Depth first, and a test is entered once, so a cycle cannot hang it.
    let mut placed = Vec::with_capacity(all.len());
    let mut stack: Vec<(TestId, bool)> = all.into_iter().rev().map(|test| (test, false)).collect();
    while let Some((test, entered)) = stack.pop() {
        if entered {
            placed.push(test);
        } else if std::mem::replace(&mut wanted[test.index()], false) {
            stack.push((test, true));
            stack.extend(
                tests[test.index()]
                    .after
                    .iter()
                    .rev()
                    .map(|&before| (before, false)),
            );
        }
    }
    placed
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ids(indexes: &[usize]) -> Vec<TestId> {
        indexes.iter().copied().map(TestId::new).collect()
    }

    fn case(after: &[usize], needs: &[usize]) -> TestCase {
        TestCase {
            after: ids(after),
            needs: ids(needs),
            ..TestCase::default()
        }
    }

    #[test]
    fn fixtures_surround_their_test_and_mere_predecessors_stay_out() {
        let tests = [
            case(&[], &[]),
            case(&[0, 4], &[0, 2]),
            case(&[1], &[]),
            case(&[], &[]),
            case(&[], &[]),
        ];
        assert_eq!(with_dependencies(&tests, &ids(&[1, 3])), ids(&[0, 1, 3, 2]));
    }

    #[test]
    fn cycle_still_gives_each_test_once() {
        let tests = [case(&[1], &[1]), case(&[0], &[0])];
        assert_eq!(with_dependencies(&tests, &ids(&[0])), ids(&[1, 0]));
    }
}
