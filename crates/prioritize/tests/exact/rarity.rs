//! `rarity` against its direct definition, and `quickest`.

use std::collections::{BTreeMap, BTreeSet};

use foretest_model::{CoverageMatrix, UnitId};
use foretest_prioritize::Options;

use crate::matrices::{awkward, matrix, orders};

/// The weight of each set of tests that alone cover some unit.
fn first_weights(matrix: &CoverageMatrix) -> BTreeMap<Vec<usize>, f64> {
    let mut units_of = BTreeMap::<Vec<usize>, f64>::new();
    for unit in (0..matrix.units()).map(UnitId::new) {
        let covers = |&test: &usize| matrix.rows()[test].known().is_some_and(|row| row.has(unit));
        let tests = (0..matrix.rows().len()).filter(covers).collect();
        *units_of.entry(tests).or_default() += 1.0;
    }
    for (tests, weight) in &mut units_of {
        *weight = weight.sqrt() / tests.len() as f64;
    }
    units_of
}

fn with_costs(costs: &[f64]) -> Options {
    Options {
        costs: Some(costs.to_vec()),
        ..Options::default()
    }
}

#[test]
fn rarity_picks_a_best_test() {
    for seed in 0..200 {
        let (tests, units) = if seed < 196 { (14, 12) } else { (140, 150) };
        let matrix = awkward(seed, tests, units);
        let cost = |test: usize| 1.0 + (test as u64 * seed % 4 * (seed % 2)) as f64;
        let costs: Vec<f64> = (0..tests).map(cost).collect();
        let mut order = orders(&matrix, "rarity", &with_costs(&costs), 1).remove(0);
        order.retain(|&test| matrix.rows()[test].known().is_some());
        let mut weights = first_weights(&matrix);
        for (place, &pick) in order.iter().enumerate() {
            let score = |test: usize| {
                let own = weights.iter().filter(|(tests, _)| tests.contains(&test));
                own.map(|(_, weight)| weight).sum::<f64>() / costs[test]
            };
            let best = order[place..].iter().map(|&test| score(test));
            let best = best.fold(0.0, f64::max);
            assert!(score(pick) >= best * (1.0 - 1e-9), "seed {seed}, {place}");
            let picked = weights
                .iter_mut()
                .filter(|(tests, _)| tests.contains(&pick));
            picked.for_each(|(_, weight)| *weight *= 0.3);
        }
    }
}

#[test]
fn rarity_still_minds_costs_after_a_thousand_picks_of_one_unit() {
    let costs: Vec<f64> = (0..1500).map(|test| f64::from(1500 - test)).collect();
    let order = orders(&matrix(&["1"; 1500]), "rarity", &with_costs(&costs), 1).remove(0);
    assert!(order.into_iter().eq((0..1500).rev()));
}

#[test]
fn quickest_sorts_by_cost_alone_and_breaks_ties_both_ways() {
    let rows = matrix(&["11", "00", "10", "01"]);
    let found = orders(&rows, "quickest", &with_costs(&[9.0, 0.0, 2.0, 2.0]), 40);
    let expected = BTreeSet::from([vec![1, 2, 3, 0], vec![1, 3, 2, 0]]);
    assert_eq!(BTreeSet::from_iter(found), expected);
}
