//! `total`: the tests that cover the most units come first.

use super::random::shuffled;
use super::{CostUse, Definition, Input, Preparation, Rng};

pub(super) const STRATEGY: Definition = Definition {
    name: "total",
    has_strength: false,
    is_greedy: true,
    costs: CostUse::Optional,
    prepare,
};

fn prepare(input: Input<'_>) -> Preparation {
    let cost = |test: usize| input.costs.as_ref().map_or(1.0, |costs| costs[test]);
    let ranks: Vec<f64> = input
        .rows
        .iter()
        .enumerate()
        .map(|(test, row)| row.len() as f64 / cost(test))
        .collect();
    Ok(Box::new(move |rng: &mut Rng| {
        // The sort is stable, so ties stay shuffled.
        let mut order = shuffled(ranks.len(), rng);
        order.sort_by(|&a, &b| ranks[b].total_cmp(&ranks[a]));
        order
    }))
}
