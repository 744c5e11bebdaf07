//! Gains of `ccc` at any strength. Each pick is counted by whichever of two exact methods is cheaper:
//! [`PickSets`] while its round is short, [`ColumnSets`] after that.

use foldhash::HashMap;

use super::column_sets::{self, ColumnSets};
use super::pick_sets::{self, PickSets};
use crate::Kernel;
use crate::bits::Dense;
use crate::budget::Estimate;
use crate::count::{self, Count};
use crate::greedy::{self, Gains};
use crate::merged::Merged;

/// The size of the work at one strength, from which costs are estimated.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(super) strength: usize,
    pub(super) columns: usize,
    /// The 64-bit words in the largest number on the way, and the nanoseconds of a step with such numbers.
    pub(super) words: f64,
    pub(super) arithmetic_ns: f64,
    pub(super) heaviest: u32,
    is_small: bool,
}

impl Shape {
    pub(crate) fn new(matrix: &Merged, strength: usize) -> Self {
        let units = matrix.units() as usize;
        let is_small = count::bits(units, strength) + (matrix.tests() as f64).log2() < 63.0;
        let words = 1.0 + count::bits(units, strength.min(units / 2)) / 64.0;
        let arithmetic_ns = if is_small { 1.0 } else { 30.0 + words * words };
        let heaviest = matrix.weights.iter().copied().max().unwrap_or(1);
        Self {
            strength,
            columns: matrix.columns.len(),
            words,
            arithmetic_ns,
            heaviest,
            is_small,
        }
    }

    /// Whether gains, even summed over the places of an ordering, fit in [`count::Small`].
    pub(crate) fn is_small(self) -> bool {
        self.is_small
    }

    /// One ordering, supposing that no round ends before it must.
    pub(crate) fn estimate(self, matrix: &Merged) -> Estimate {
        let twins = twins(matrix);
        let mut copies = vec![0_usize; twins.len()];
        let mut round_sizes = vec![0_usize; twins.len()];
        for twin in twins {
            round_sizes[copies[twin]] += 1;
            copies[twin] += 1;
        }
        let picks = round_sizes
            .into_iter()
            .flat_map(|size| (0..size).map(move |earlier| (earlier, size - earlier)));
        let pick_ns = |(earlier, tests)| {
            pick_sets::cost_ns(self, earlier, tests).min(column_sets::cost_ns(self, tests))
        };
        let table_words = f64::from(matrix.units()) * self.words;
        Estimate {
            seconds: 1e-9 * (picks.map(pick_ns).sum::<f64>() + 10.0 * table_words),
            bytes: 16.0 * table_words,
        }
    }
}

/// For each test, the first with the same row.
fn twins(matrix: &Merged) -> Vec<usize> {
    let mut firsts = HashMap::default();
    matrix
        .rows
        .iter()
        .enumerate()
        .map(|(test, row)| *firsts.entry(row).or_insert(test))
        .collect()
}

/// What the orderings of one matrix share.
pub(crate) struct Tables<N> {
    pub(super) shape: Shape,
    pub(super) kernel: Kernel,
    pub(super) rows: Dense,
    pub(super) weights: Vec<u32>,
    twins: Vec<usize>,
    /// Keeps a gain within the range of a float.
    shift: u64,
    pick_sets: PickSets<N>,
    column_sets: ColumnSets<N>,
}

impl<N: Count> Tables<N> {
    pub(crate) fn new(matrix: &Merged, shape: Shape, kernel: Kernel) -> Self {
        Self {
            shape,
            kernel,
            rows: Dense::from_sparse(&matrix.rows, matrix.width()),
            weights: matrix.weights.clone(),
            twins: twins(matrix),
            shift: (count::bits(matrix.units() as usize, shape.strength) as u64)
                .saturating_sub(900),
            pick_sets: PickSets::new(matrix, shape.strength),
            column_sets: ColumnSets::new(matrix, shape.strength),
        }
    }

    /// For each of `tests`, how many combinations it shares with `pick` and with none of `earlier`.
    pub(crate) fn shared(&self, earlier: &[usize], pick: usize, tests: &[usize]) -> Vec<N> {
        if pick_sets::cost_ns(self.shape, earlier.len(), tests.len())
            <= column_sets::cost_ns(self.shape, tests.len())
        {
            self.pick_sets.shared(self, earlier, pick, tests)
        } else {
            self.column_sets.shared(self, earlier, pick, tests)
        }
    }

    /// The first test with the same row.
    pub(crate) fn twin(&self, test: usize) -> usize {
        self.twins[test]
    }
}

/// The combinations that a test shows and no pick of the round does. Twins share one gain.
pub(crate) struct Combinations<'a, N> {
    tables: &'a Tables<N>,
    remaining: Vec<usize>,
    picks: Vec<usize>,
    /// The first twins of the remaining tests that still gain.
    gaining: Vec<usize>,
    /// By first twin.
    gains: Vec<N>,
}

impl<'a, N: Count> Combinations<'a, N> {
    pub(crate) fn new(tables: &'a Tables<N>) -> Self {
        let tests = tables.twins.len();
        let (remaining, gains) = ((0..tests).collect(), vec![N::zero(); tests]);
        let mut combinations = Self {
            tables,
            remaining,
            picks: Vec::new(),
            gaining: Vec::new(),
            gains,
        };
        combinations.start_round();
        combinations
    }
}

impl<N: Count> Gains for Combinations<'_, N> {
    fn best(&self, costs: Option<&[f64]>, ties: &mut Vec<usize>) {
        let gains = self
            .remaining
            .iter()
            .map(|&test| (test, &self.gains[self.tables.twin(test)]));
        let gains = gains.filter(|(_, gain)| !gain.is_zero());
        match costs {
            None => greedy::highest(gains, ties),
            Some(costs) => {
                greedy::highest(
                    gains.map(|(test, gain)| (test, gain.scaled(self.tables.shift) / costs[test])),
                    ties,
                );
            }
        }
    }

    fn take(&mut self, test: usize) {
        self.remaining.retain(|&other| other != test);
        self.gains[self.tables.twin(test)].set_zero();
        self.gaining.retain(|&twin| !self.gains[twin].is_zero());
        if !self.gaining.is_empty() {
            let lost = self.tables.shared(&self.picks, test, &self.gaining);
            self.gaining
                .iter()
                .zip(&lost)
                .for_each(|(&twin, lost)| self.gains[twin].subtract(lost));
        }
        self.picks.push(test);
    }

    fn start_round(&mut self) {
        self.picks.clear();
        self.gaining = self
            .remaining
            .iter()
            .map(|&test| self.tables.twin(test))
            .collect();
        self.gaining.sort_unstable();
        self.gaining.dedup();
        self.gaining
            .iter()
            .for_each(|&twin| self.gains[twin].clone_from(self.tables.pick_sets.all()));
    }
}

#[cfg(test)]
mod tests {
    use foretest_model::UnitId;
    use num_bigint::BigUint;
    use rand::{Rng as _, SeedableRng};

    use super::*;
    use crate::count::Small;
    use crate::strategies::Rng;

    /// Random rows in which each of `columns` columns comes `copies` times.
    fn matrix(tests: usize, columns: usize, copies: usize) -> Merged {
        let mut rng = Rng::seed_from_u64(5);
        let mut row = || -> Vec<UnitId> {
            let covered = (0..columns).filter(|_| rng.random());
            covered
                .flat_map(|column| column * copies..(column + 1) * copies)
                .map(UnitId::new)
                .collect()
        };
        let rows: Vec<_> = (0..tests).map(|_| row()).collect();
        Merged::up_to_complement(
            &rows.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            columns * copies,
            Kernel::default(),
        )
    }

    fn by_both_methods<N: Count + std::fmt::Debug>(
        matrix: &Merged,
        strength: usize,
        kernel: Kernel,
    ) -> Vec<N> {
        let tables = Tables::<N>::new(matrix, Shape::new(matrix, strength), kernel);
        let (earlier, tests): (_, Vec<usize>) = ([1, 2, 3], (0..matrix.tests()).collect());
        let shared = tables.pick_sets.shared(&tables, &earlier, 0, &tests);
        assert_eq!(
            shared,
            tables.column_sets.shared(&tables, &earlier, 0, &tests)
        );
        shared
    }

    #[test]
    fn both_methods_agree_beyond_128_bits() {
        let shared = by_both_methods::<BigUint>(&matrix(12, 9, 25), 60, Kernel::default());
        assert!(shared[0].bits() > 128);
    }

    #[test]
    fn both_methods_agree_on_many_columns_and_threads() {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(3)
            .build()
            .unwrap();
        for kernel in Kernel::available() {
            let shared = pool.install(|| by_both_methods::<Small>(&matrix(70, 150, 2), 3, kernel));
            assert_ne!(shared[69].0, 0);
        }
    }

    #[test]
    fn small_counts_stay_exact_when_steps_on_the_way_overflow() {
        let matrix = matrix(8, 5, 20);
        assert!(Shape::new(&matrix, 95).is_small());
        let exact = by_both_methods::<BigUint>(&matrix, 95, Kernel::default());
        let small = by_both_methods::<Small>(&matrix, 95, Kernel::default());
        assert_eq!(
            small
                .iter()
                .map(|count| BigUint::from(count.0))
                .collect::<Vec<_>>(),
            exact
        );
    }
}
