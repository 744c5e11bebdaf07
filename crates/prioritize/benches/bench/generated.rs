//! Coverage of a made-up program, clustered as real coverage is. docs/performance.md describes it.

use std::ops::Range;

use foretest_model::{Coverage, CoverageMatrix, UnitId};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const MODULES: usize = 50;
const TESTS_IN_A_CLASS: usize = 10;

struct Function {
    /// The chance that a class of tests which uses the module calls it.
    popularity: f64,
    /// Statements that run together, and the chance that a call reaches them.
    blocks: Vec<(Range<usize>, f64)>,
}

fn module(units: Range<usize>, rng: &mut ChaCha8Rng) -> Vec<Function> {
    let (mut functions, mut next) = (Vec::new(), units.start);
    while next < units.end {
        let mut blocks = Vec::new();
        for block in 0..rng.random_range(1..=8) {
            let end = units.end.min(next + rng.random_range(1..=7));
            blocks.push((next..end, if block == 0 { 1.0 } else { rng.random() }));
            next = end;
        }
        functions.push(Function {
            popularity: rng.random::<f64>().powi(2),
            blocks,
        });
    }
    functions
}

pub(crate) fn matrix(tests: usize, units: usize) -> CoverageMatrix {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let modules: Vec<_> = (0..MODULES)
        .map(|m| module(m * units / MODULES..(m + 1) * units / MODULES, &mut rng))
        .collect();
    // Every module uses itself, module 0, and four others; low numbers are used most.
    let used = |home| {
        [home, 0]
            .into_iter()
            .chain([(); 4].map(|()| (rng.random::<f64>().powi(2) * MODULES as f64) as usize))
    };
    let mut uses: Vec<Vec<usize>> = (0..MODULES).map(used).map(Iterator::collect).collect();
    for used in &mut uses {
        used.sort_unstable();
        used.dedup();
    }
    let (mut rows, mut called) = (Vec::new(), Vec::new());
    for test in 0..tests {
        if test % TESTS_IN_A_CLASS == 0 {
            let functions = uses[test * MODULES / tests]
                .iter()
                .flat_map(|&module| &modules[module]);
            called = functions
                .filter(|function| rng.random_bool(function.popularity))
                .collect();
        }
        let mut row = Vec::new();
        for function in &called {
            if rng.random_bool(0.9) {
                let reached = function
                    .blocks
                    .iter()
                    .filter(|(_, chance)| rng.random_bool(*chance));
                row.extend(reached.flat_map(|(statements, _)| statements.clone().map(UnitId::new)));
            }
        }
        rows.push(Coverage::Known(row.into()));
    }
    CoverageMatrix::new(units, rows)
}

/// The worst case: each test covers each unit with one chance in five, so no two units merge.
pub(crate) fn unclustered(tests: usize, units: usize) -> CoverageMatrix {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let row = |_| {
        Coverage::Known(
            (0..units)
                .filter(|_| rng.random_bool(0.2))
                .map(UnitId::new)
                .collect(),
        )
    };
    CoverageMatrix::new(units, (0..tests).map(row).collect())
}
