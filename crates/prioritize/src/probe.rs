//! For the benchmark: each inner kernel beside the barest loop over as many bytes, which is its limit.

use std::hint::black_box;

use foretest_model::UnitId;
use rand::{Rng as _, SeedableRng};

use crate::Kernel;
use crate::gains::{add_columns, agreement};
use crate::kernel::{Lanes, kernel};
use crate::merged::{Merged, mark_units};
use crate::planes::{self, Planes};
use crate::strategies::Rng;

const TESTS: usize = 768;
const UNITS: usize = 4096;

/// Two pieces of work that each handle `bytes` bytes.
pub struct Probe {
    pub name: &'static str,
    pub limit_name: &'static str,
    pub bytes: usize,
    pub work: Box<dyn FnMut() + Send>,
    pub limit: Box<dyn FnMut() + Send>,
}

pub fn probes(kernel: Kernel) -> Vec<Probe> {
    // Random but for one unit of its own for each test, so that `first_places` reads every row.
    let mut rng = Rng::seed_from_u64(0);
    let mut row = |test| {
        (0..UNITS)
            .filter(|&unit| {
                if unit < TESTS {
                    unit == test
                } else {
                    rng.random()
                }
            })
            .map(UnitId::new)
            .collect()
    };
    let rows: Vec<Vec<UnitId>> = (0..TESTS).map(&mut row).collect();
    let matrix = Merged::identical(
        &rows.iter().map(Vec::as_slice).collect::<Vec<_>>(),
        UNITS,
        kernel,
    );
    let [overlaps, first_places] = popcounts(&matrix, kernel);
    vec![
        marking(rows, kernel),
        agreeing(&matrix, kernel),
        adding(matrix, kernel),
        overlaps,
        first_places,
    ]
}

fn marking(rows: Vec<Vec<UnitId>>, kernel: Kernel) -> Probe {
    let bytes = 4 * rows.iter().map(Vec::len).sum::<usize>();
    let (mut words, plain) = (vec![0; UNITS + 64], vec![Lanes([1; 64]); bytes / 256]);
    let work = move || {
        for rows in rows.chunks(64) {
            words.fill(0);
            mark_units(
                kernel,
                &rows.iter().map(Vec::as_slice).collect::<Vec<_>>(),
                black_box(&mut words),
            );
        }
    };
    let limit = Box::new(move || _ = black_box(sum(kernel, black_box(&plain))));
    Probe {
        name: "mark_units",
        limit_name: "reading the lists",
        bytes,
        work: Box::new(work),
        limit,
    }
}

fn adding(matrix: Merged, kernel: Kernel) -> Probe {
    let pieces: usize = matrix.columns.iter().map(<[_]>::len).sum();
    let changes: Vec<_> = (0..matrix.columns.len() as u32)
        .map(|column| (column, 1))
        .collect();
    let [mut scores, mut plain] = [[Lanes::ZERO; TESTS / 64]; 2];
    let work =
        Box::new(move || add_columns(kernel, &matrix.columns, &changes, black_box(&mut scores)));
    let limit = Box::new(move || increment(kernel, &mut plain, pieces / (TESTS / 64)));
    Probe {
        name: "add_columns",
        limit_name: "load, add, store",
        bytes: 256 * pieces,
        work,
        limit,
    }
}

fn agreeing(matrix: &Merged, kernel: Kernel) -> Probe {
    let words: Vec<u64> = matrix.columns.iter().map(|column| column[0].word).collect();
    let (columns, weights): (Vec<u32>, _) =
        ((0..words.len() as u32).collect(), matrix.weights.clone());
    let (count, plain) = (words.len(), [Lanes([1; 64]); 64]);
    let work = Box::new(move || _ = black_box(agree(kernel, &words, &columns, &weights)));
    let limit = Box::new(move || {
        (0..count / 64).for_each(|_| _ = black_box(sum(kernel, black_box(&plain))))
    });
    Probe {
        name: "agreement",
        limit_name: "load, add",
        bytes: 256 * count,
        work,
        limit,
    }
}

fn popcounts(matrix: &Merged, kernel: Kernel) -> [Probe; 2] {
    let [first, second] = [(); 2].map(|()| Planes::new(matrix, kernel));
    let (bytes, mut set) = (first.bytes(), first.empty_set());
    let (row, tests, order): (_, Vec<_>, Vec<_>) = (
        set.clone(),
        (0..TESTS).collect(),
        (0..TESTS as u32).collect(),
    );
    let probe = |name, work| {
        let plain = vec![1; bytes / 8];
        let limit = Box::new(move || _ = black_box(popcount(kernel, black_box(&plain))));
        Probe {
            name,
            limit_name: "popcount",
            bytes,
            work,
            limit,
        }
    };
    let overlaps =
        move || planes::overlaps(kernel, &first, &row, &tests, black_box(&mut [0; TESTS]));
    let first_places = move || {
        _ = black_box(planes::first_places(
            kernel,
            &second,
            &mut set,
            &order,
            UNITS as u64,
        ))
    };
    [
        probe("overlaps", Box::new(overlaps)),
        probe("first_places", Box::new(first_places)),
    ]
}

kernel! {
    fn agree(simd, words: &[u64], columns: &[u32], weights: &[u32]) -> Lanes {
        agreement(simd, words, columns, true, weights)
    }
}

kernel! {
    fn popcount(_simd, words: &[u64]) -> u64 {
        words.iter().map(|word| u64::from(word.count_ones())).sum()
    }
}

kernel! {
    fn sum(_simd, all: &[Lanes]) -> Lanes {
        let mut sum = Lanes::ZERO;
        for lanes in all {
            sum.add(lanes);
        }
        sum
    }
}

kernel! {
    fn increment(_simd, all: &mut [Lanes], times: usize) {
        for _ in 0..times {
            for lanes in black_box(&mut *all) {
                lanes.add(&Lanes([1; 64]));
            }
        }
    }
}
