//! `random`: the floor for every comparison.

use rand::seq::SliceRandom;

use super::{CostUse, Definition, Input, Preparation, Rng};

pub(super) const STRATEGY: Definition = Definition {
    name: "random",
    has_strength: false,
    is_greedy: false,
    costs: CostUse::Ignored,
    prepare,
};

fn prepare(input: Input<'_>) -> Preparation {
    let tests = input.rows.len();
    Ok(Box::new(move |rng: &mut Rng| shuffled(tests, rng)))
}

pub(super) fn shuffled(tests: usize, rng: &mut Rng) -> Vec<usize> {
    let mut order: Vec<usize> = (0..tests).collect();
    order.shuffle(rng);
    order
}
