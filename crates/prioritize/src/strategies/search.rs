//! `search`: a genetic search for the order that covers the units soonest.

use super::random::shuffled;
use super::{CostUse, Definition, Input, Preparation, Rng};
use crate::genetic::{self, POPULATION};
use crate::merged::Merged;
use crate::planes::{self, Planes};

pub(super) const STRATEGY: Definition = Definition {
    name: "search",
    has_strength: false,
    is_greedy: false,
    costs: CostUse::Ignored,
    prepare,
};

fn prepare(
    Input {
        rows,
        units,
        kernel,
        ..
    }: Input<'_>,
) -> Preparation {
    let tests = rows.len();
    let planes = Planes::new(&Merged::identical(&rows, units, kernel), kernel);
    let mut set = planes.empty_set();
    let covered = (0..tests)
        .map(|test| planes::add_row(kernel, &planes, &mut set, test))
        .sum();
    Ok(Box::new(move |rng: &mut Rng| {
        let planes = &planes;
        let new_judge = || {
            let mut set = planes.empty_set();
            move |order: &[u32]| planes::first_places(kernel, planes, &mut set, order, covered)
        };
        let first = (0..POPULATION).map(|_| shuffled(tests, rng)).collect();
        genetic::evolve(first, new_judge, false, rng)
    }))
}
