//! Counting shared new combinations by walking the sets of merged columns. Nothing is stored.
//!
//! The pick's values on a set of columns are new if no earlier pick agrees with it on all of them, and
//! are shared by the tests that do. The set counts as many combinations as there are ways to choose
//! `strength` units from it with at least one from each column. A pick costs at most one AND for each set
//! of up to `strength` columns; the last column of the new sets is summed 64 tests at a time.

use rayon::prelude::*;

use super::combinations::{Shape, Tables};
use crate::bits::{self, Dense};
use crate::count::{self, Count};
use crate::kernel::{Lanes, kernel};
use crate::merged::Merged;

/// The sets in one pick from which sharing it between threads pays.
const PARALLEL_SETS: f64 = 500_000.0;

pub(super) struct ColumnSets<N> {
    /// For each column, C(weight, k) for k up to the strength.
    choices: Vec<Vec<N>>,
    is_parallel: bool,
}

/// The sets of up to `size` of `columns` columns.
fn sets(columns: usize, size: usize) -> f64 {
    let counts = (0..size.min(columns)).scan(1.0, |count, k| {
        *count *= (columns - k) as f64 / (k + 1) as f64;
        Some(*count)
    });
    1.0 + counts.sum::<f64>()
}

/// The estimated time of [`ColumnSets::shared`].
pub(super) fn cost_ns(shape: Shape, tests: usize) -> f64 {
    let (tests, strength) = (tests as f64, shape.strength as f64);
    let products = tests / 40.0 + strength * strength.min(f64::from(shape.heaviest)) / 8.0;
    let last_columns = sets(shape.columns, shape.strength) * (0.3 + tests / 2000.0);
    last_columns + sets(shape.columns, shape.strength - 1) * (30.0 + shape.arithmetic_ns * products)
}

impl<N: Count> ColumnSets<N> {
    pub(super) fn new(matrix: &Merged, strength: usize) -> Self {
        let choices = |&weight: &u32| {
            count::binomials_of(weight as usize)
                .take(strength + 1)
                .map(|count| N::from_big(&count))
                .collect()
        };
        let is_parallel = sets(matrix.columns.len(), strength) >= PARALLEL_SETS;
        Self {
            choices: matrix.weights.iter().map(choices).collect(),
            is_parallel,
        }
    }

    pub(super) fn shared(
        &self,
        tables: &Tables<N>,
        earlier: &[usize],
        pick: usize,
        tests: &[usize],
    ) -> Vec<N> {
        let pick = Pick::new(tables, &self.choices, earlier, pick, tests);
        let threads = if self.is_parallel {
            rayon::current_num_threads()
        } else {
            1
        };
        let part = |part: usize| {
            let mut walk = Walk::new(&pick, earlier.len(), tests.len());
            (part..tables.weights.len())
                .step_by(threads)
                .for_each(|column| walk.extend(0, column));
            walk.shared
        };
        if threads == 1 {
            return part(0);
        }
        let join = |mut sum: Vec<N>, part: Vec<N>| {
            sum.iter_mut()
                .zip(&part)
                .for_each(|(sum, part)| sum.add_to(part));
            sum
        };
        (0..threads)
            .into_par_iter()
            .map(part)
            .reduce_with(join)
            .unwrap_or_default()
    }
}

/// Who agrees with a pick on each column. Sets are held by word: `set(word)[column]`.
struct Pick<'a, N> {
    tables: &'a Tables<N>,
    choices: &'a [Vec<N>],
    earlier: Dense,
    /// The earlier picks that agree on a column and on all after it: no set of those is new.
    earlier_from: Dense,
    tests: Dense,
}

impl<'a, N> Pick<'a, N> {
    fn new(
        tables: &'a Tables<N>,
        choices: &'a [Vec<N>],
        earlier: &[usize],
        pick: usize,
        tests: &[usize],
    ) -> Self {
        let agreeing = |tests: &[usize]| {
            let mut agreeing =
                Dense::new(tests.len().div_ceil(64).max(1), tables.rows.width() * 64);
            for (word, tests) in tests.chunks(64).enumerate() {
                for (block, square) in agreeing
                    .set_mut(word)
                    .as_chunks_mut::<64>()
                    .0
                    .iter_mut()
                    .enumerate()
                {
                    for (lane, &test) in square.iter_mut().zip(tests) {
                        *lane = !(tables.rows.set(test)[block] ^ tables.rows.set(pick)[block]);
                    }
                    bits::transpose_square(square);
                }
            }
            agreeing
        };
        let mut earlier_from = agreeing(earlier);
        let pick = Self {
            tables,
            choices,
            earlier: earlier_from.clone(),
            earlier_from: Dense::new(0, 0),
            tests: agreeing(tests),
        };
        for word in 0..earlier.len().div_ceil(64) {
            let from = earlier_from.set_mut(word);
            (1..choices.len())
                .rev()
                .for_each(|column| from[column - 1] &= from[column]);
        }
        Self {
            earlier_from,
            ..pick
        }
    }
}

/// The state of the set in hand, at each size that it has had.
struct Walk<'a, N> {
    pick: &'a Pick<'a, N>,
    earlier: Dense,
    tests: Dense,
    /// The ways to choose k units, at least one from each column.
    ways: Vec<Vec<N>>,
    last_columns: Vec<u32>,
    /// For each test, the pairs of units that complete the set of `strength - 2` columns.
    pairs: Vec<[u64; 64]>,
    shared: Vec<N>,
}

impl<'a, N: Count> Walk<'a, N> {
    fn new(pick: &'a Pick<'a, N>, earlier: usize, tests: usize) -> Self {
        let sizes = pick.tables.shape.strength.min(pick.choices.len()) + 1;
        let mut walk = Self {
            pick,
            earlier: Dense::new(sizes, earlier.div_ceil(64).max(1)),
            tests: Dense::new(sizes, tests.div_ceil(64)),
            ways: vec![vec![N::zero(); pick.tables.shape.strength + 1]; sizes],
            last_columns: Vec::new(),
            pairs: vec![[0; 64]; tests.div_ceil(64)],
            shared: vec![N::zero(); tests],
        };
        walk.earlier.set_mut(0).fill(u64::MAX);
        walk.tests.set_mut(0).fill(u64::MAX);
        walk.ways[0][0] = N::from_small(1);
        walk
    }

    /// Visits the set of `size` columns with `column` added, and that set's extensions by later columns.
    fn extend(&mut self, size: usize, column: usize) {
        let (pick, strength) = (self.pick, self.pick.tables.shape.strength);
        let mut earlier = self.earlier.set(size).iter().enumerate();
        if earlier.any(|(word, earlier)| earlier & pick.earlier_from.set(word)[column] != 0) {
            return;
        }
        let is_new = !narrow(&mut self.earlier, size, &pick.earlier, column);
        let is_last = size + 2 == strength;
        if is_last {
            let (earlier, columns) = (self.earlier.set(size + 1), column + 1..pick.choices.len());
            new_last_columns(
                pick.tables.kernel,
                earlier,
                &pick.earlier,
                columns,
                &mut self.last_columns,
            );
            if !is_new && self.last_columns.is_empty() {
                return;
            }
        }
        if !narrow(&mut self.tests, size, &pick.tests, column) {
            return;
        }
        if is_new || !is_last {
            self.count_ways(size, column);
        }
        let ways = &self.ways[size + 1][strength];
        if is_new && !ways.is_zero() {
            bits::members(self.tests.set(size + 1)).for_each(|test| self.shared[test].add_to(ways));
        }
        if is_last {
            let last = Last {
                tests: self.tests.set(size + 1),
                column,
                columns: &self.last_columns,
            };
            return add_pairs(
                pick.tables.kernel,
                &last,
                &pick.tests,
                &pick.tables.weights,
                &mut self.pairs,
            );
        }
        (column + 1..pick.choices.len()).for_each(|next| self.extend(size + 1, next));
        if size + 3 == strength {
            for (shared, pairs) in self.shared.iter_mut().zip(self.pairs.as_flattened_mut()) {
                shared.add_product(
                    &self.ways[size + 1][size + 1],
                    &N::from_small(std::mem::take(pairs)),
                );
            }
        }
    }

    fn count_ways(&mut self, size: usize, column: usize) {
        let (shorter, longer) = self.ways.split_at_mut(size + 1);
        let (before, after) = (&shorter[size], &mut longer[0]);
        after.iter_mut().for_each(N::set_zero);
        for (chosen, ways) in before
            .iter()
            .enumerate()
            .filter(|(_, ways)| !ways.is_zero())
        {
            for (after, choices) in after[chosen..]
                .iter_mut()
                .zip(&self.pick.choices[column])
                .skip(1)
            {
                after.add_product(ways, choices);
            }
        }
    }
}

/// Makes the set at `size + 1` that at `size`, less those who disagree on `column`. Is anyone left?
fn narrow(stack: &mut Dense, size: usize, agreeing: &Dense, column: usize) -> bool {
    let mut left = 0;
    for word in 0..stack.width() {
        let both = stack.set(size)[word] & agreeing.set(word)[column];
        stack.set_mut(size + 1)[word] = both;
        left |= both;
    }
    left != 0
}

kernel! {
    /// Lists the `columns` on which none of the picks in `earlier` agrees.
    fn new_last_columns(simd, earlier: &[u64], agreeing: &Dense, columns: std::ops::Range<usize>, new: &mut Vec<u32>) {
        new.clear();
        for block in columns.start / 64..columns.end.div_ceil(64) {
            let mut open = u64::MAX << columns.start.saturating_sub(block * 64);
            open &= u64::MAX >> ((block + 1) * 64).saturating_sub(columns.end);
            for (word, &earlier) in earlier.iter().enumerate() {
                open &= simd.disjoint(&agreeing.set(word).as_chunks::<64>().0[block], earlier);
                if open == 0 {
                    break;
                }
            }
            new.extend(bits::ones(block, open).map(|column| column as u32));
        }
    }
}

/// The last two columns of some new sets: `column`, which `tests` share so far, then one of `columns`.
struct Last<'a> {
    tests: &'a [u64],
    column: usize,
    columns: &'a [u32],
}

kernel! {
    /// Adds for each test the pairs of units from the last two columns on which it agrees.
    fn add_pairs(simd, last: &Last<'_>, agreeing: &Dense, weights: &[u32], pairs: &mut [[u64; 64]]) {
        let weight = weights[last.column];
        for (word, (pairs, &tests)) in pairs.iter_mut().zip(last.tests).enumerate() {
            if tests != 0 {
                let (agreeing, mut sum) = (agreeing.set(word), Lanes::ZERO);
                for &column in last.columns {
                    simd.add_masked(&mut sum, agreeing[column as usize] & tests, weights[column as usize] as i32);
                }
                for (pairs, &sum) in pairs.iter_mut().zip(&sum.0) {
                    *pairs += u64::from(weight) * u64::from(sum as u32);
                }
            }
        }
    }
}
