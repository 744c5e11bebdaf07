//! Coverage with identical units merged into one weighted column.

use foldhash::{HashMap, HashMapExt};
use foretest_model::UnitId;

use crate::Kernel;
use crate::bits::{self, Piece, Sparse};
use crate::kernel::kernel;

/// A sparse bit matrix of tests by weighted columns, held both ways.
pub(crate) struct Merged {
    /// How many units are merged into each column.
    pub weights: Vec<u32>,
    /// The tests of each column.
    pub columns: Sparse,
    /// The columns of each test.
    pub rows: Sparse,
    /// The total weight of each test's columns.
    pub sizes: Vec<u32>,
}

impl Merged {
    fn new(columns: Vec<Vec<Piece>>, weights: Vec<u32>, sizes: Vec<u32>, kernel: Kernel) -> Self {
        let rows = bits::transpose(&columns, sizes.len(), kernel).into();
        Self {
            weights,
            columns: columns.into(),
            rows,
            sizes,
        }
    }

    /// Merges the units that the same tests cover.
    pub(crate) fn identical(rows: &[&[UnitId]], units: usize, kernel: Kernel) -> Self {
        let (columns, weights) = distinct_columns(rows, units, kernel);
        let sizes = rows.iter().map(|row| row.len() as u32).collect();
        Self::new(columns, weights, sizes, kernel)
    }

    /// For strategies to which "covered" and "not covered" are just two values: a one marks a column's
    /// rarer value, so that a unit merges with its complement too and the matrix is as sparse as can be.
    pub(crate) fn up_to_complement(rows: &[&[UnitId]], units: usize, kernel: Kernel) -> Self {
        let (mut columns, weights) = distinct_columns(rows, units, kernel);
        let mut sizes: Vec<u32> = rows.iter().map(|row| row.len() as u32).collect();
        let all = bits::full(rows.len());
        let mut words = all.clone();
        let mut flipped_weight = 0;
        for (column, &weight) in columns.iter_mut().zip(&weights) {
            if !is_majority(column, rows.len()) {
                continue;
            }
            bits::expand(column, &mut words);
            let flipped = (0..)
                .zip(&words)
                .zip(&all)
                .map(|((block, word), all)| Piece {
                    word: word ^ all,
                    block,
                });
            *column = flipped.filter(|piece| piece.word != 0).collect();
            flipped_weight += weight;
            for piece in column {
                bits::ones(piece.block as usize, piece.word)
                    .for_each(|test| sizes[test] += 2 * weight);
            }
        }
        sizes.iter_mut().for_each(|size| *size -= flipped_weight);
        let (columns, weights) = join_equal(columns, &weights);
        Self::new(columns, weights, sizes, kernel)
    }

    pub(crate) fn tests(&self) -> usize {
        self.rows.len()
    }

    /// The words in a dense set of columns.
    pub(crate) fn width(&self) -> usize {
        self.columns.len().div_ceil(64)
    }

    pub(crate) fn units(&self) -> u32 {
        self.weights.iter().sum()
    }
}

/// An even split goes by the first test, so that exactly one of a column and its complement is the majority.
fn is_majority(column: &[Piece], tests: usize) -> bool {
    let count: usize = column
        .iter()
        .map(|piece| piece.word.count_ones() as usize)
        .sum();
    let has_first = column
        .first()
        .is_some_and(|piece| piece.block == 0 && piece.word & 1 == 1);
    2 * count + usize::from(has_first) > tests
}

fn join_equal(mut columns: Vec<Vec<Piece>>, weights: &[u32]) -> (Vec<Vec<Piece>>, Vec<u32>) {
    let mut places = HashMap::with_capacity(columns.len());
    let mut joined = vec![0; columns.len()];
    for (index, column) in columns.iter().enumerate() {
        joined[*places.entry(column).or_insert(index)] += weights[index];
    }
    let mut kept = joined.iter().map(|&weight| weight > 0);
    columns.retain(|_| kept.next() == Some(true));
    joined.retain(|&weight| weight > 0);
    (columns, joined)
}

/// Refines a partition of the units by 64 tests at a time. Exact, as columns are compared and not their hashes.
/// Costs one step for each covered entry, and one for each unit and 64 tests.
pub(crate) fn distinct_columns(
    rows: &[&[UnitId]],
    units: usize,
    kernel: Kernel,
) -> (Vec<Vec<Piece>>, Vec<u32>) {
    if units == 0 {
        return Default::default();
    }
    let mut words = vec![0_u64; units.next_multiple_of(64) + 64];
    let mut column_of = vec![0_u32; units];
    let mut first_units = vec![0];
    let mut columns: Vec<Vec<Piece>> = vec![Vec::new()];
    let mut column_words = Vec::new();
    let mut splits = HashMap::new();
    for (block, rows) in (0..).zip(rows.chunks(64)) {
        mark_units(kernel, rows, &mut words);
        column_words.clear();
        column_words.extend(first_units.iter().map(|&unit| words[unit]));
        splits.clear();
        // Neighbouring units mostly split off together.
        let mut last_split = (None, 0);
        for (unit, (word, column)) in words.iter_mut().zip(&mut column_of).enumerate() {
            let word = std::mem::take(word);
            if word == column_words[*column as usize] {
                continue;
            }
            if last_split.0 != Some((*column, word)) {
                let split = *splits.entry((*column, word)).or_insert_with(|| {
                    let mut split = Vec::with_capacity(columns[*column as usize].len() + 8);
                    split.extend_from_slice(&columns[*column as usize]);
                    columns.push(split);
                    first_units.push(unit);
                    column_words.push(word);
                    columns.len() as u32 - 1
                });
                last_split = (Some((*column, word)), split);
            }
            *column = last_split.1;
        }
        for (column, &word) in columns
            .iter_mut()
            .zip(&column_words)
            .filter(|(_, word)| **word != 0)
        {
            column.push(Piece { word, block });
        }
    }
    let mut weights = vec![0; columns.len()];
    column_of
        .iter()
        .for_each(|&column| weights[column as usize] += 1);
    (columns, weights)
}

kernel! {
    /// Sets bit i of a unit's word, which was zero, if row i covers it. Covered units come in clusters, so
    /// most go into their row's bits eight at a time; then each square of bits is turned.
    pub(crate) fn mark_units(simd, rows: &[&[UnitId]], words: &mut [u64]) {
        let squares = words.as_chunks_mut::<64>().0;
        for (lane, row) in (0..64).zip(rows) {
            let (eights, rest) = row.as_chunks::<8>();
            for eight in eights {
                let first = eight[0].index();
                if eight[7].index() - first < 64 {
                    let bits = simd.offsets(eight);
                    squares[first / 64][lane] |= bits << (first % 64);
                    squares[first / 64 + 1][lane] |= bits >> 1 >> (63 - first % 64);
                } else {
                    eight.iter().for_each(|unit| squares[unit.index() / 64][lane] |= 1 << (unit.index() % 64));
                }
            }
            rest.iter().for_each(|unit| squares[unit.index() / 64][lane] |= 1 << (unit.index() % 64));
        }
        for square in squares {
            if square.iter().fold(0, |any, word| any | word) != 0 {
                bits::transpose_square(square);
            }
        }
    }
}
