//! `ccc`: next comes the test that shows the most new combinations of covered and uncovered units.

use num_bigint::BigUint;

use super::{CostUse, Definition, Input, Orderer, Preparation, Rng};
use crate::bits::Dense;
use crate::count::{Count, Small};
use crate::gains::{Combinations, NewValues, Pairs, Shape, Tables};
use crate::greedy::{self, Gains};
use crate::merged::Merged;

pub(super) const STRATEGY: Definition = Definition {
    name: "ccc",
    has_strength: true,
    is_greedy: true,
    costs: CostUse::Optional,
    prepare,
};

/// What the greedy loop needs at any strength.
struct Picker {
    tests: usize,
    /// The tests that cover the most.
    first: Vec<usize>,
    costs: Option<Vec<f64>>,
}

impl Picker {
    fn order(&self, gains: impl Gains, rng: &mut Rng) -> Vec<usize> {
        greedy::order(gains, self.tests, &self.first, self.costs.as_deref(), rng)
    }
}

pub(super) fn prepare(
    Input {
        strategy,
        rows,
        units,
        costs,
        kernel,
    }: Input<'_>,
) -> Preparation {
    let mut first = Vec::new();
    greedy::best_of(
        rows.iter().map(|row| row.len() as u64).enumerate(),
        costs.as_deref(),
        &mut first,
    );
    let picker = Picker {
        tests: rows.len(),
        first,
        costs,
    };
    let matrix = Merged::up_to_complement(&rows, units, kernel);
    Ok(match strategy.strength {
        1 => Box::new(move |rng: &mut Rng| picker.order(NewValues::new(&matrix, kernel), rng)),
        2 => {
            Pairs::estimate(&matrix).check(strategy, &matrix)?;
            let rows = Dense::from_sparse(&matrix.rows, matrix.width());
            Box::new(move |rng: &mut Rng| picker.order(Pairs::new(&matrix, &rows, kernel), rng))
        }
        strength => {
            let shape = Shape::new(&matrix, strength);
            shape.estimate(&matrix).check(strategy, &matrix)?;
            if shape.is_small() {
                high(picker, Tables::<Small>::new(&matrix, shape, kernel))
            } else {
                high(picker, Tables::<BigUint>::new(&matrix, shape, kernel))
            }
        }
    })
}

fn high<N: Count>(picker: Picker, tables: Tables<N>) -> Box<dyn Orderer> {
    Box::new(move |rng: &mut Rng| picker.order(Combinations::new(&tables), rng))
}
