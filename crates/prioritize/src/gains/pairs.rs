//! Gains of `ccc` at strength 2.
//!
//! After a pick, a test loses the new pairs on both of whose units it agrees with the pick. In a new
//! block of two classes that is a product: its agreeing units in one, times those in the other. A pick
//! costs, for each 64 remaining tests, one masked addition for each column involved and one addition
//! for each new block.

use rayon::prelude::*;

use super::new_pairs::{NewPairs, SeenPairs};
use crate::Kernel;
use crate::bits::{self, Dense};
use crate::budget::Estimate;
use crate::greedy::{self, Gains};
use crate::kernel::{Lanes, Simd, kernel};
use crate::merged::Merged;

/// The additions in one pick from which sharing it between threads pays.
const PARALLEL_STEPS: usize = 30_000;

/// Up to 64 tests, with the matrix turned so that a word is one column's values for them.
struct Tile {
    tests: Vec<usize>,
    remaining: u64,
    columns: Vec<u64>,
    sizes: Lanes,
    /// Zero for a test that was taken.
    gains: [u64; 64],
}

impl Tile {
    fn new(tests: &[(usize, u64)], matrix: &Merged, rows: &Dense) -> Self {
        let mut tile = Self {
            tests: tests.iter().map(|&(test, _)| test).collect(),
            remaining: u64::MAX >> (64 - tests.len()),
            columns: vec![0; rows.width() * 64],
            sizes: Lanes::ZERO,
            gains: [0; 64],
        };
        let squares = tile.columns.as_chunks_mut::<64>().0;
        for (lane, &(test, gain)) in tests.iter().enumerate() {
            (tile.sizes.0[lane], tile.gains[lane]) = (matrix.sizes[test] as i32, gain);
            squares
                .iter_mut()
                .zip(rows.set(test))
                .for_each(|(square, &word)| square[lane] = word);
        }
        squares.iter_mut().for_each(bits::transpose_square);
        tile
    }

    fn gains(&self) -> impl Iterator<Item = (usize, u64)> {
        bits::ones(0, self.remaining).map(|lane| (self.tests[lane], self.gains[lane]))
    }
}

/// The pairs of values that a test shows and no pick of the round does.
pub(crate) struct Pairs<'a> {
    matrix: &'a Merged,
    rows: &'a Dense,
    kernel: Kernel,
    units: u32,
    seen: SeenPairs,
    tiles: Vec<Tile>,
    remaining: usize,
    ones: Vec<u32>,
    counts: Vec<Lanes>,
}

impl<'a> Pairs<'a> {
    /// Only memory sets a limit: the seen pairs, and the matrix in rows and twice in tiles.
    pub(crate) fn estimate(matrix: &Merged) -> Estimate {
        let sets = 3 * (matrix.columns.len() + matrix.tests());
        Estimate {
            seconds: 0.0,
            bytes: 8.0 * matrix.width() as f64 * sets as f64,
        }
    }

    /// `rows` are the matrix's, made dense.
    pub(crate) fn new(matrix: &'a Merged, rows: &'a Dense, kernel: Kernel) -> Self {
        let mut pairs = Self {
            matrix,
            rows,
            kernel,
            units: matrix.units(),
            seen: SeenPairs::new(matrix.columns.len()),
            tiles: Vec::new(),
            remaining: matrix.tests(),
            ones: Vec::new(),
            counts: Vec::new(),
        };
        pairs.pack((0..matrix.tests()).map(|test| (test, 0)).collect());
        pairs.start_round();
        pairs
    }

    fn pack(&mut self, tests: Vec<(usize, u64)>) {
        self.tiles = tests
            .chunks(64)
            .map(|tests| Tile::new(tests, self.matrix, self.rows))
            .collect();
    }

    fn remove(&mut self, test: usize) {
        let index = self.tiles.partition_point(|tile| tile.tests[0] <= test) - 1;
        let tile = &mut self.tiles[index];
        let lane = tile.tests.partition_point(|&other| other < test);
        tile.remaining &= !(1 << lane);
        tile.gains[lane] = 0;
        self.remaining -= 1;
        if self.remaining.div_ceil(64) * 16 <= self.tiles.len() * 15 {
            self.pack(self.tiles.iter().flat_map(Tile::gains).collect());
        }
    }
}

impl Gains for Pairs<'_> {
    fn best(&self, costs: Option<&[f64]>, ties: &mut Vec<usize>) {
        greedy::best_of(self.tiles.iter().flat_map(Tile::gains), costs, ties);
    }

    fn take(&mut self, test: usize) {
        self.remove(test);
        let row = self.rows.set(test);
        let new = self.seen.show(row);
        self.ones.clear();
        if new.fresh > 0 {
            self.ones
                .extend(bits::members(row).map(|column| column as u32));
        }
        let zeros = (self.units - self.matrix.sizes[test]) as i32;
        let pick = Pick {
            new,
            ones: &self.ones,
            zeros,
            weights: &self.matrix.weights,
        };
        let steps = self.tiles.len() * (pick.ones.len() + new.columns.len() + new.partners.len());
        let threads = if steps < PARALLEL_STEPS {
            1
        } else {
            rayon::current_num_threads()
        };
        if threads == 1 {
            subtract(self.kernel, &pick, &mut self.tiles, &mut self.counts);
        } else {
            let share = self.tiles.len().div_ceil(threads);
            self.tiles
                .par_chunks_mut(share)
                .for_each(|tiles| subtract(self.kernel, &pick, tiles, &mut Vec::new()));
        }
    }

    fn start_round(&mut self) {
        self.seen.forget();
        let all_pairs = u64::from(self.units) * u64::from(self.units - 1) / 2;
        for tile in &mut self.tiles {
            bits::ones(0, tile.remaining).for_each(|lane| tile.gains[lane] = all_pairs);
        }
    }
}

struct Pick<'a> {
    new: &'a NewPairs,
    /// The columns where it has a one; needed only if a class is fresh.
    ones: &'a [u32],
    /// The units where it has a zero.
    zeros: i32,
    weights: &'a [u32],
}

kernel! {
    fn subtract(simd, pick: &Pick<'_>, tiles: &mut [Tile], counts: &mut Vec<Lanes>) {
        let new = pick.new;
        if counts.len() < new.groups.len() {
            counts.resize(new.groups.len(), Lanes::ZERO);
        }
        for tile in tiles {
            let mut start = 0;
            for (group, count) in new.groups.iter().zip(counts.iter_mut()) {
                let columns = &new.columns[start..group.end as usize];
                *count = agreement(simd, &tile.columns, columns, group.value, pick.weights);
                start = group.end as usize;
            }
            let mut lost = [0; 64];
            if new.fresh > 0 {
                lost = fresh_pairs(simd, pick, tile, &counts[..new.fresh]);
            }
            let mut start = 0;
            for &(centre, end) in &new.stars {
                let mut partners = Lanes::ZERO;
                for &partner in &new.partners[start..end as usize] {
                    partners.add(&counts[partner as usize]);
                }
                for ((lost, &centre), &partners) in lost.iter_mut().zip(&counts[centre as usize].0).zip(&partners.0) {
                    *lost += u64::from(centre as u32) * u64::from(partners as u32);
                }
                start = end as usize;
            }
            for (gain, lost) in tile.gains.iter_mut().zip(lost) {
                *gain = gain.saturating_sub(lost);
            }
        }
    }
}

/// For each test, the units among `columns` to which it gives `value`.
#[inline(always)]
pub(crate) fn agreement(
    simd: impl Simd,
    words: &[u64],
    columns: &[u32],
    value: bool,
    weights: &[u32],
) -> Lanes {
    let flip = u64::from(!value).wrapping_neg();
    let mut count = Lanes::ZERO;
    for &column in columns {
        simd.add_masked(
            &mut count,
            words[column as usize] ^ flip,
            weights[column as usize] as i32,
        );
    }
    count
}

/// For each test, the pairs that it shares with the pick and that touch a fresh class.
#[inline(always)]
fn fresh_pairs(simd: impl Simd, pick: &Pick<'_>, tile: &Tile, counts: &[Lanes]) -> [u64; 64] {
    let shared_ones = agreement(simd, &tile.columns, pick.ones, true, pick.weights);
    let mut fresh = Lanes::ZERO;
    for count in counts {
        fresh.add(count);
    }
    let mut pairs = [0; 64];
    for (lane, pairs) in pairs.iter_mut().enumerate() {
        let agreeing = (pick.zeros - tile.sizes.0[lane] + 2 * shared_ones.0[lane]) as u32;
        let fresh = fresh.0[lane] as u32;
        // C(agreeing, 2) - C(agreeing - fresh, 2)
        *pairs = u64::from(fresh) * u64::from((2 * agreeing - fresh).wrapping_sub(1)) / 2;
    }
    pairs
}
