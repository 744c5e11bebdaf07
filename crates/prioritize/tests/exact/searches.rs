//! `art`, `search` and `ccc-search`.

use std::collections::HashSet;

use foretest_model::CoverageMatrix;
use foretest_prioritize::{Kernel, Options};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::definition::{art, each_combination, table};
use crate::matrices::{SEED, awkward, matrix, orders};

fn all_known(matrix: CoverageMatrix) -> (CoverageMatrix, Vec<Vec<bool>>) {
    let known = matrix
        .rows()
        .iter()
        .filter(|row| row.known().is_some())
        .cloned()
        .collect();
    let matrix = CoverageMatrix::new(matrix.units(), known);
    let rows = table(&matrix).into_iter().flatten().collect();
    (matrix, rows)
}

/// The sum of the places at which the combinations are first shown.
fn first_places(rows: &[Vec<bool>], order: &[usize], strength: usize) -> usize {
    let (mut seen, mut sum) = (HashSet::new(), 0);
    for (place, &test) in order.iter().enumerate() {
        each_combination(&rows[test], strength, |number| {
            sum += place * usize::from(seen.insert(number))
        });
    }
    sum
}

#[test]
fn art_makes_the_picks_of_its_definition() {
    for seed in 0..60 {
        let (tests, units) = if seed < 55 {
            (3 + seed % 20, seed % 17)
        } else {
            (100, 900)
        };
        let (matrix, rows) = all_known(awkward(seed as u64, tests, units));
        let expected = art(&rows, &mut ChaCha8Rng::seed_from_u64(SEED));
        for kernel in Kernel::available() {
            let options = Options {
                kernel,
                ..Options::default()
            };
            assert_eq!(
                orders(&matrix, "art", &options, 1)[0],
                expected,
                "matrix {seed} on {kernel}"
            );
        }
    }
}

#[test]
fn search_beats_the_greedy_first_pick() {
    // The largest test is a trap: the two halves cover everything sooner without it.
    let rows = [
        "0011111111100000",
        "1111111100000000",
        "0000000011111111",
        "1000000000000000",
    ];
    for order in orders(&matrix(&rows), "search", &Options::default(), 5) {
        assert!(
            order.starts_with(&[1, 2]) || order.starts_with(&[2, 1]),
            "{order:?}"
        );
    }
}

#[test]
fn ccc_search_finds_the_best_order_of_a_small_suite() {
    for (seed, strength) in (0..18).zip([1, 2, 3].into_iter().cycle()) {
        let (matrix, rows) = all_known(awkward(seed, 5, 12));
        let found = &orders(
            &matrix,
            &format!("ccc-search:{strength}"),
            &Options::default(),
            1,
        )[0];
        let all: HashSet<_> = orders(&matrix, "random", &Options::default(), 2000)
            .into_iter()
            .collect();
        let best = all
            .iter()
            .map(|order| first_places(&rows, order, strength))
            .min();
        assert_eq!(
            Some(first_places(&rows, found, strength)),
            best,
            "matrix {seed}"
        );
    }
}

#[test]
fn ccc_search_never_ends_below_ccc_and_sometimes_above() {
    let mut improved = 0;
    for (seed, strength) in (0..9).zip([1, 2, 3].into_iter().cycle()) {
        let (matrix, rows) = all_known(awkward(seed, 30, 40 / strength));
        let sum = |name: &str| {
            let order = &orders(
                &matrix,
                &format!("{name}:{strength}"),
                &Options::default(),
                1,
            )[0];
            first_places(&rows, order, strength)
        };
        let (searched, greedy) = (sum("ccc-search"), sum("ccc"));
        assert!(searched <= greedy, "matrix {seed}");
        improved += usize::from(searched < greedy);
    }
    assert!(improved > 0);
}
