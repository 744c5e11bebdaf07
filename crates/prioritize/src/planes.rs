//! Rows laid out for weighted popcounts.
//!
//! A column of weight w appears once for each one bit of w, among the columns of that bit's plane. Every
//! word then has a single weight, a power of two. A row keeps only its nonzero 512-bit vectors.

use crate::Kernel;
use crate::bits;
use crate::kernel::kernel;
use crate::merged::Merged;

#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(crate) struct Vector([u64; 8]);

impl Vector {
    #[inline(always)]
    fn zip(self, other: Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        Self(std::array::from_fn(|lane| {
            combine(self.0[lane], other.0[lane])
        }))
    }

    /// Adds to each lane the weight of the ones in that lane of `words`.
    #[inline(always)]
    fn add_weight(self, words: Self, shifts: Self) -> Self {
        self.zip(
            words.zip(shifts, |word, shift| {
                u64::from(word.count_ones()) << (shift & 63)
            }),
            u64::wrapping_add,
        )
    }

    #[inline(always)]
    fn sum(self) -> u64 {
        self.0.iter().sum()
    }
}

pub(crate) struct Planes {
    /// For each word, the logarithm of its weight.
    shifts: Vec<Vector>,
    /// Where each row starts in `places` and `vectors`.
    starts: Vec<usize>,
    places: Vec<u32>,
    vectors: Vec<Vector>,
}

impl Planes {
    pub(crate) fn new(matrix: &Merged, kernel: Kernel) -> Self {
        let (mut columns, mut shifts) = (Vec::new(), Vec::new());
        for plane in 0..u32::BITS {
            let inside = matrix
                .columns
                .iter()
                .zip(&matrix.weights)
                .filter(|(_, weight)| *weight >> plane & 1 == 1);
            columns.extend(inside.map(|(column, _)| column));
            columns.resize(columns.len().next_multiple_of(64), &[]);
            shifts.resize(columns.len() / 64, u64::from(plane));
        }
        shifts.resize(shifts.len().next_multiple_of(8), 0);
        let shifts = shifts.as_chunks().0.iter().copied().map(Vector).collect();
        let mut planes = Self {
            shifts,
            starts: vec![0],
            places: Vec::new(),
            vectors: Vec::new(),
        };
        for row in bits::transpose(&columns, matrix.tests(), kernel) {
            for pieces in row.chunk_by(|a, b| a.block / 8 == b.block / 8) {
                let mut vector = Vector::default();
                pieces
                    .iter()
                    .for_each(|piece| vector.0[piece.block as usize % 8] = piece.word);
                planes.places.push(pieces[0].block / 8);
                planes.vectors.push(vector);
            }
            planes.starts.push(planes.vectors.len());
        }
        planes
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.vectors[..])
    }

    /// A dense set of no columns.
    pub(crate) fn empty_set(&self) -> Vec<Vector> {
        vec![Vector::default(); self.shifts.len()]
    }

    #[inline(always)]
    fn row(&self, test: usize) -> impl Iterator<Item = (usize, Vector)> {
        let range = self.starts[test]..self.starts[test + 1];
        self.places[range.clone()]
            .iter()
            .zip(&self.vectors[range])
            .map(|(&place, &vector)| (place as usize, vector))
    }

    /// Adds a test's columns to `set`, and gives the weight of the new ones lane by lane.
    #[inline(always)]
    fn add_row(&self, set: &mut [Vector], test: usize) -> Vector {
        let mut new = Vector::default();
        for (place, row) in self.row(test) {
            new = new.add_weight(
                row.zip(set[place], |row, set| row & !set),
                self.shifts[place],
            );
            set[place] = row.zip(set[place], |row, set| row | set);
        }
        new
    }
}

kernel! {
    /// Adds a test's columns to `set`, and gives the weight of the new ones.
    pub(crate) fn add_row(_simd, planes: &Planes, set: &mut [Vector], test: usize) -> u64 {
        planes.add_row(set, test).sum()
    }
}

kernel! {
    /// For each of `tests`, the weight of its columns that are in `set`.
    pub(crate) fn overlaps(_simd, planes: &Planes, set: &[Vector], tests: &[usize], overlaps: &mut [u64]) {
        for (&test, overlap) in tests.iter().zip(overlaps) {
            let mut shared = Vector::default();
            for (place, row) in planes.row(test) {
                shared = shared.add_weight(row.zip(set[place], |row, set| row & set), planes.shifts[place]);
            }
            *overlap = shared.sum();
        }
    }
}

kernel! {
    /// The sum over the units, of which `covered` have a test, of the place from 0 of their first test;
    /// and a place from which no test of `order` adds a unit.
    pub(crate) fn first_places(_simd, planes: &Planes, set: &mut [Vector], order: &[u32], covered: u64) -> (u64, usize) {
        set.fill(Vector::default());
        let (mut missing, mut sum) = (covered, 0);
        for (place, &test) in order.iter().enumerate() {
            if missing == 0 {
                return (sum, place);
            }
            // Few tests add anything, and looking first keeps the others from waiting on a store.
            let mut new = Vector::default();
            for (place, row) in planes.row(test as usize) {
                new = new.zip(row.zip(set[place], |row, set| row & !set), |a, b| a | b);
            }
            if new.0 != [0; 8] {
                let weight = planes.add_row(set, test as usize).sum();
                missing -= weight;
                sum += weight * place as u64;
            }
        }
        (sum, order.len())
    }
}

#[cfg(test)]
mod tests {
    use foretest_model::UnitId;
    use rand::seq::SliceRandom;
    use rand::{Rng as _, SeedableRng};

    use super::*;
    use crate::strategies::Rng;

    #[test]
    fn first_places_are_those_of_the_unmerged_units() {
        let mut rng = Rng::seed_from_u64(0);
        for units in [1, 50, 700, 5000] {
            let mut row = || {
                (0..units)
                    .filter(|_| rng.random_bool(0.04))
                    .map(UnitId::new)
                    .collect()
            };
            let rows: Vec<Vec<UnitId>> = (0..70).map(|_| row()).collect();
            let mut order: Vec<u32> = (0..70).collect();
            order.shuffle(&mut rng);
            let first = |unit| {
                order
                    .iter()
                    .position(|&test| rows[test as usize].contains(&UnitId::new(unit)))
            };
            let places: Vec<usize> = (0..units).filter_map(first).collect();
            let expected = (
                places.iter().sum::<usize>() as u64,
                places.iter().max().map_or(0, |last| last + 1),
            );
            for kernel in Kernel::available() {
                let rows: Vec<_> = rows.iter().map(Vec::as_slice).collect();
                let planes = Planes::new(&Merged::identical(&rows, units, kernel), kernel);
                assert_eq!(
                    first_places(
                        kernel,
                        &planes,
                        &mut planes.empty_set(),
                        &order,
                        places.len() as u64
                    ),
                    expected
                );
            }
        }
    }
}
