//! `additional`: next comes the test that covers the most units not yet covered.

use super::{CostUse, Definition, Input, Preparation, Rng};
use crate::gains::NewUnits;
use crate::greedy;
use crate::merged::Merged;

pub(super) const STRATEGY: Definition = Definition {
    name: "additional",
    has_strength: false,
    is_greedy: true,
    costs: CostUse::Optional,
    prepare,
};

fn prepare(
    Input {
        rows,
        units,
        costs,
        kernel,
        ..
    }: Input<'_>,
) -> Preparation {
    let matrix = Merged::identical(&rows, units, kernel);
    Ok(Box::new(move |rng: &mut Rng| {
        greedy::order(
            NewUnits::new(&matrix, kernel),
            matrix.tests(),
            &[],
            costs.as_deref(),
            rng,
        )
    }))
}
