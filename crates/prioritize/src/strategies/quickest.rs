//! `quickest`: the tests that cost the least come first, whatever they cover.

use super::random::shuffled;
use super::{CostUse, Definition, Input, Preparation, Rng};

pub(super) const STRATEGY: Definition = Definition {
    name: "quickest",
    has_strength: false,
    is_greedy: false,
    costs: CostUse::Required,
    prepare,
};

fn prepare(input: Input<'_>) -> Preparation {
    let costs = input.costs.unwrap_or_else(|| vec![1.0; input.rows.len()]);
    Ok(Box::new(move |rng: &mut Rng| {
        // The sort is stable, so ties stay shuffled.
        let mut order = shuffled(costs.len(), rng);
        order.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        order
    }))
}
