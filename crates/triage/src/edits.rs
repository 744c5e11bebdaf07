//! Combinations coverage of the changed statements per second, in which a rare combination counts for more.
//!
//! A combination is a changed statement with its value in a test: covered or not. It is worth the chance that
//! the next test to show it is the first to fail, if the fault is there. Half of that chance is for a fault that
//! only one of its `tests` can find: 1 / tests. The other half is for a fault that each finds with some unknown
//! probability: 1 / ((passed + 1)(passed + 2)), by Laplace's rule of succession.

use std::collections::BTreeMap;

use foretest_model::TestId;

use crate::Evidence;

/// After this many picks the weights hardly change, so one sort places the rest.
const GREEDY_PICKS: usize = 32;

/// Changed statements that the same tests cover.
struct Column {
    covered: Vec<bool>,
    /// Each edit counts 1, shared among its statements.
    weight: f64,
    /// By value, uncovered and covered: how many tests have it, and how many of those are placed.
    tests: [f64; 2],
    placed: [f64; 2],
}

impl Column {
    fn worth(&self, value: usize) -> f64 {
        let placed = self.placed[value];
        self.weight * (1.0 / self.tests[value] + 1.0 / ((placed + 1.0) * (placed + 2.0)))
    }
}

fn columns(evidence: &Evidence, tests: &[TestId]) -> Vec<Column> {
    let mut weights = BTreeMap::<Vec<bool>, f64>::new();
    for statements in evidence.changed {
        for &statement in statements {
            let covers = |test: &TestId| {
                evidence.matrix.rows()[test.index()]
                    .known()
                    .is_some_and(|row| row.has(statement))
            };
            *weights
                .entry(tests.iter().map(covers).collect())
                .or_default() += 1.0 / statements.len() as f64;
        }
    }
    let column = |(covered, weight): (Vec<bool>, f64)| {
        let covering = covered.iter().filter(|&&covers| covers).count();
        Column {
            tests: [covered.len() - covering, covering].map(|count| count as f64),
            placed: [0.0; 2],
            covered,
            weight,
        }
    };
    weights.into_iter().map(column).collect()
}

pub(crate) fn per_second(gain: f64, seconds: f64) -> f64 {
    gain / seconds.max(1e-6)
}

/// The places in `tests`, the best first. Ties keep their order.
pub(crate) fn rank(evidence: &Evidence, tests: &[TestId]) -> Vec<usize> {
    let mut columns = columns(evidence, tests);
    let mut order: Vec<usize> = (0..tests.len()).collect();
    for pick in 0..tests.len().min(GREEDY_PICKS) {
        let mut gains = vec![0.0; tests.len()];
        for column in &columns {
            let worth = [0, 1].map(|value| column.worth(value));
            gains
                .iter_mut()
                .zip(&column.covered)
                .for_each(|(gain, &covers)| *gain += worth[usize::from(covers)]);
        }
        let rate = |place: usize| per_second(gains[place], evidence.seconds[tests[place].index()]);
        order[pick..].sort_by(|&a, &b| rate(b).total_cmp(&rate(a)).then(a.cmp(&b)));
        columns
            .iter_mut()
            .for_each(|column| column.placed[usize::from(column.covered[order[pick]])] += 1.0);
    }
    order
}

/// Each test's share of the edits, where a statement is shared equally among the tests that cover it.
pub(crate) fn shares(evidence: &Evidence) -> Vec<f64> {
    let tests: Vec<TestId> = (0..evidence.seconds.len()).map(TestId::new).collect();
    let mut shares = vec![0.0; tests.len()];
    for column in columns(evidence, &tests) {
        let covering = shares
            .iter_mut()
            .zip(&column.covered)
            .filter(|(_, covers)| **covers);
        covering.for_each(|(share, _)| *share += column.weight / column.tests[1]);
    }
    shares
}

#[cfg(test)]
mod tests {
    use foretest_model::{Coverage, CoverageMatrix, UnitId};

    use crate::{Evidence, keep_classes_together, triage};

    /// Statements 0 and 1 are edits. Each test is a name, its seconds and its statements.
    fn order(tests: &[(&str, f64, &[usize])]) -> Vec<String> {
        let row =
            |units: &[usize]| Coverage::Known(units.iter().copied().map(UnitId::new).collect());
        let evidence = Evidence {
            matrix: &CoverageMatrix::new(3, tests.iter().map(|test| row(test.2)).collect()),
            seconds: &tests.iter().map(|test| test.1).collect::<Vec<_>>(),
            flags: &vec![None; tests.len()],
            changed: &[vec![UnitId::new(0)], vec![UnitId::new(1)]],
            widened: &[],
            known_kills: &[],
        };
        let names: Vec<String> = tests.iter().map(|test| test.0.to_owned()).collect();
        let mut order = triage(&evidence, 0).unwrap();
        keep_classes_together(&mut order, &names, &evidence, 0).unwrap();
        order
            .iter()
            .map(|(test, _)| names[test.index()].clone())
            .collect()
    }

    #[test]
    fn only_test_of_an_edit_leads_quicker_tests_of_a_well_covered_one() {
        let tests: [(_, _, &[usize]); 6] = [
            ("other", 0.1, &[2]),
            ("a", 1.2, &[0]),
            ("b", 1.0, &[0]),
            ("c", 1.1, &[0]),
            ("slow", 99.0, &[0]),
            ("rare", 1.3, &[0, 1]),
        ];
        assert_eq!(order(&tests), ["rare", "b", "c", "a", "slow", "other"]);
    }

    #[test]
    fn class_counts_by_all_its_methods_and_all_their_time() {
        let tests: [(_, _, &[usize]); 6] = [
            ("Long#quick", 0.1, &[0]),
            ("Long#idle", 9.0, &[2]),
            ("One#only", 1.5, &[0]),
            ("Many#a", 0.7, &[0]),
            ("Many#b", 0.6, &[0]),
            ("Many#c", 0.8, &[0]),
        ];
        assert_eq!(
            order(&tests),
            [
                "Many#b",
                "Many#a",
                "Many#c",
                "One#only",
                "Long#quick",
                "Long#idle"
            ]
        );
    }
}
