//! `rarity`: next comes the test with the most weight in units that few tests cover and few picks have covered.
//!
//! Units that the same tests cover are one column. A column of w units that f tests cover starts with the weight
//! √w / f, and each pick that covers it multiplies that by [`DECAY`]. There are no rounds.

use std::collections::BTreeMap;

use rand::Rng as _;

use super::{CostUse, Definition, Input, Preparation, Rng};
use crate::bits::{self, Piece};
use crate::merged::Merged;

pub(super) const STRATEGY: Definition = Definition {
    name: "rarity",
    has_strength: false,
    is_greedy: true,
    costs: CostUse::Optional,
    prepare,
};

const DECAY: f64 = 0.3;

/// A weight stops falling here, after some 380 picks, so that it never rounds to zero and costs still count.
const LEAST_WEIGHT: f64 = 1e-200;

/// Scores that differ only in these last bits tie: the order of a sum's terms must not decide.
const NOISE_BITS: u32 = 12;

struct Rarity {
    matrix: Merged,
    first_weights: Vec<f64>,
    costs: Option<Vec<f64>>,
}

fn prepare(input: Input<'_>) -> Preparation {
    let matrix = Merged::identical(&input.rows, input.units, input.kernel);
    let first_weight = |(tests, &units): (&[Piece], &u32)| {
        let covering: u32 = tests.iter().map(|piece| piece.word.count_ones()).sum();
        f64::from(units).sqrt() / f64::from(covering.max(1))
    };
    let columns = matrix.columns.iter().zip(&matrix.weights);
    let rarity = Rarity {
        first_weights: columns.map(first_weight).collect(),
        matrix,
        costs: input.costs,
    };
    Ok(Box::new(move |rng: &mut Rng| rarity.order(rng)))
}

impl Rarity {
    /// Scores only fall, so each test waits under the score that it had when last looked at. A test that is drawn
    /// from the highest of these and still has that score is a best one, and all best ones were as likely to be drawn.
    fn order(&self, rng: &mut Rng) -> Vec<usize> {
        let mut weights = self.first_weights.clone();
        let mut waiting = BTreeMap::<u64, Vec<usize>>::new();
        for test in 0..self.matrix.tests() {
            let score = self.score(test, &weights);
            waiting.entry(score).or_default().push(test);
        }
        let mut order = Vec::with_capacity(self.matrix.tests());
        while let Some(mut highest) = waiting.last_entry() {
            let old_score = *highest.key();
            let tests = highest.get_mut();
            let test = tests.swap_remove(rng.random_range(0..tests.len()));
            if tests.is_empty() {
                highest.remove();
            }
            let score = self.score(test, &weights);
            if score < old_score {
                waiting.entry(score).or_default().push(test);
                continue;
            }
            order.push(test);
            for column in self.columns_of(test) {
                weights[column] = (weights[column] * DECAY).max(LEAST_WEIGHT);
            }
        }
        order
    }

    /// The test's weight per cost. The bits of numbers from zero up sort as the numbers do.
    fn score(&self, test: usize, weights: &[f64]) -> u64 {
        let weight: f64 = self.columns_of(test).map(|column| weights[column]).sum();
        let cost = self.costs.as_ref().map_or(1.0, |costs| costs[test]);
        ((weight / cost).to_bits() + (1 << (NOISE_BITS - 1))) >> NOISE_BITS
    }

    fn columns_of(&self, test: usize) -> impl Iterator<Item = usize> {
        let pieces = self.matrix.rows[test].iter();
        pieces.flat_map(|piece| bits::ones(piece.block as usize, piece.word))
    }
}
