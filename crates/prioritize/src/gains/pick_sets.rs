//! Counting shared new combinations by inclusion and exclusion.
//!
//! Some tests share C(a, strength) combinations, where a is the number of units on which they all agree.
//! What a test shares with the pick and with no earlier one is the alternating sum of that over the sets
//! of earlier picks. The cost doubles with each earlier pick, and hardly depends on the strength.

use super::combinations::{Shape, Tables};
use crate::bits;
use crate::count::{self, Count};
use crate::merged::Merged;

pub(super) struct PickSets<N> {
    /// C(a, strength) for each a.
    combinations: Vec<N>,
}

/// The estimated time of [`PickSets::shared`].
pub(super) fn cost_ns(shape: Shape, earlier: usize, tests: usize) -> f64 {
    let (columns, sets) = (shape.columns as f64, (earlier as f64).exp2());
    tests as f64 * (50.0 + columns + sets * (15.0 + shape.words + columns / 8.0))
}

impl<N: Count> PickSets<N> {
    pub(super) fn new(matrix: &Merged, strength: usize) -> Self {
        let combinations = count::binomials_over(strength).take(matrix.units() as usize + 1);
        Self {
            combinations: combinations.map(|count| N::from_big(&count)).collect(),
        }
    }

    /// The combinations that any one test shows.
    pub(super) fn all(&self) -> &N {
        &self.combinations[self.combinations.len() - 1]
    }

    pub(super) fn shared(
        &self,
        tables: &Tables<N>,
        earlier: &[usize],
        pick: usize,
        tests: &[usize],
    ) -> Vec<N> {
        let all = bits::full(tables.weights.len());
        let agreement = |test: usize| -> Vec<u64> {
            let words = tables
                .rows
                .set(test)
                .iter()
                .zip(tables.rows.set(pick))
                .zip(&all);
            words.map(|((a, b), all)| !(a ^ b) & all).collect()
        };
        let earlier: Vec<_> = earlier.iter().map(|&test| agreement(test)).collect();
        let shared = |&test: &usize| {
            let mut sum = Sum {
                tables,
                combinations: &self.combinations,
                terms: [N::zero(), N::zero()],
            };
            let mut stack = agreement(test);
            let units = sum.weight(stack.iter().copied());
            stack.resize(all.len() * (earlier.len() + 1), 0);
            sum.visit(&mut stack, units, &earlier, 0);
            let [mut included, excluded] = sum.terms;
            included.subtract(&excluded);
            included
        };
        tests.iter().map(shared).collect()
    }
}

struct Sum<'a, N> {
    tables: &'a Tables<N>,
    combinations: &'a [N],
    /// The terms of even and of odd sets.
    terms: [N; 2],
}

impl<N: Count> Sum<'_, N> {
    fn weight(&self, words: impl Iterator<Item = u64>) -> usize {
        let columns = words
            .enumerate()
            .flat_map(|(block, word)| bits::ones(block, word));
        columns
            .map(|column| self.tables.weights[column] as usize)
            .sum()
    }

    /// Adds the terms of a set, whose agreeing columns open `stack`, and of its extensions by `others`.
    fn visit(&mut self, stack: &mut [u64], units: usize, others: &[Vec<u64>], parity: usize) {
        let (agreeing, deeper) = stack.split_at_mut(self.tables.rows.width());
        // With a pick that narrows nothing, the terms with and without it cancel.
        let cancels = |other: &Vec<u64>| agreeing.iter().zip(other).all(|(a, b)| a & !b == 0);
        if units < self.tables.shape.strength || others.iter().any(cancels) {
            return;
        }
        self.terms[parity].add_to(&self.combinations[units]);
        for (index, other) in others.iter().enumerate() {
            let lost = self.weight(agreeing.iter().zip(other).map(|(a, b)| a & !b));
            deeper
                .iter_mut()
                .zip(agreeing.iter().zip(other))
                .for_each(|(both, (a, b))| *both = a & b);
            self.visit(deeper, units - lost, &others[index + 1..], 1 - parity);
        }
    }
}
