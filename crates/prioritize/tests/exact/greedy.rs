//! Every pick of a greedy strategy is a best one.

use std::ops::Range;

use foretest_prioritize::{Kernel, Options};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::definition::{Greedy, table};
use crate::matrices::{awkward, orders};

/// Replays orderings of `cases` matrices, half of them per cost, and compares all kernels on each.
fn replay(strategy: &str, cases: u32, tests: Range<usize>, units: Range<usize>) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let inputs = (any::<u64>(), tests, units, any::<bool>());
    let result = TestRunner::new(config).run(&inputs, |(seed, tests, units, per_cost)| {
        let matrix = awkward(seed, tests, units);
        let costs = per_cost.then(|| {
            (0..tests)
                .map(|test| (1 + (seed >> (test % 60)) % 4) as f64 / 2.0)
                .collect()
        });
        let options = Options {
            costs,
            ..Options::default()
        };
        let order = orders(&matrix, strategy, &options, 1).remove(0);
        prop_assert_eq!(order.len(), tests);
        let rows = table(&matrix);
        let mut definition =
            Greedy::new(&rows, strategy.parse().unwrap(), options.costs.as_deref());
        for (place, &test) in order.iter().enumerate() {
            let allowed = definition.allowed();
            prop_assert!(
                allowed.contains(&test),
                "pick {place} is {test}, not one of {allowed:?}"
            );
            definition.pick(test);
        }
        for kernel in Kernel::available() {
            prop_assert_eq!(
                &orders(
                    &matrix,
                    strategy,
                    &Options {
                        kernel,
                        ..options.clone()
                    },
                    1
                )[0],
                &order
            );
        }
        Ok(())
    });
    result.unwrap();
}

#[test]
fn total_picks_a_best_test() {
    replay("total", 100, 0..20, 0..20);
}

#[test]
fn additional_picks_a_best_test() {
    replay("additional", 200, 0..16, 0..16);
    replay("additional", 4, 65..150, 65..200);
}

#[test]
fn ccc_at_strength_1_picks_a_best_test() {
    replay("ccc", 200, 0..16, 0..16);
    replay("ccc", 4, 65..150, 65..200);
}

#[test]
fn ccc_at_strength_2_picks_a_best_test() {
    replay("ccc:2", 200, 0..16, 2..16);
    replay("ccc:2", 3, 80..160, 10..20);
    replay("ccc:2", 3, 20..30, 110..130);
}

#[test]
fn ccc_at_strength_3_picks_a_best_test() {
    replay("ccc:3", 200, 0..24, 3..12);
    replay("ccc:3", 3, 130..200, 12..16);
    replay("ccc:3", 2, 4..9, 30..40);
}

#[test]
fn ccc_at_strength_4_picks_a_best_test() {
    replay("ccc:4", 200, 0..24, 4..11);
    replay("ccc:4", 2, 130..160, 12..15);
}

#[test]
fn ccc_at_strengths_near_the_number_of_units_picks_a_best_test() {
    replay("ccc:7", 100, 0..30, 7..10);
}
