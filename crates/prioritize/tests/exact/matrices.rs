//! Matrices for the tests: written out, or random and full of special cases.

use foretest_model::{Coverage, CoverageMatrix, UnitId};
use foretest_prioritize::{Options, Prepared};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) const SEED: u64 = 7;

/// Rows like `"1101"`; `"?"` is a test of unknown coverage.
pub(crate) fn matrix(rows: &[&str]) -> CoverageMatrix {
    let units = rows
        .iter()
        .filter(|row| **row != "?")
        .map(|row| row.len())
        .max()
        .unwrap_or(0);
    let covered = |row: &str| {
        row.match_indices('1')
            .map(|(unit, _)| UnitId::new(unit))
            .collect()
    };
    CoverageMatrix::new(
        units,
        rows.iter()
            .map(|&row| (row != "?").then(|| covered(row)).into())
            .collect(),
    )
}

/// Has duplicate, complementary, constant and empty rows and columns, and unknown rows.
pub(crate) fn awkward(seed: u64, tests: usize, units: usize) -> CoverageMatrix {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let density = rng.random_range(0.05..0.95);
    let mut rows: Vec<Vec<bool>> = Vec::new();
    for test in 0..tests {
        let other = rng.random_range(0..test.max(1));
        rows.push(match rng.random_range(0..14) {
            0 | 1 if test > 0 => rows[other].clone(),
            2 if test > 0 => rows[other].iter().map(|value| !value).collect(),
            3..6 if test > 0 => rows[other]
                .iter()
                .map(|value| value ^ rng.random_bool(0.05))
                .collect(),
            6 => vec![rng.random(); units],
            _ => (0..units).map(|_| rng.random_bool(density)).collect(),
        });
    }
    for unit in 1..units {
        let (other, kind) = (rng.random_range(0..unit), rng.random_range(0..14));
        for row in &mut rows {
            row[unit] = [row[other], row[other], !row[other], true, false]
                .get(kind)
                .copied()
                .unwrap_or(row[unit]);
        }
    }
    let rows = rows.iter().map(|row| match rng.random_range(0..20) {
        0 => Coverage::Unknown,
        1 => Coverage::Known(Default::default()),
        _ => Coverage::Known(
            (0..units)
                .filter(|&unit| row[unit])
                .map(UnitId::new)
                .collect(),
        ),
    });
    CoverageMatrix::new(units, rows.collect())
}

/// Orderings as row numbers from 0.
pub(crate) fn orders(
    matrix: &CoverageMatrix,
    strategy: &str,
    options: &Options,
    count: usize,
) -> Vec<Vec<usize>> {
    let prepared = Prepared::new(matrix, strategy.parse().unwrap(), options).unwrap();
    prepared
        .orders(SEED, 0..count)
        .iter()
        .map(|order| order.iter().map(|test| test.index()).collect())
        .collect()
}
