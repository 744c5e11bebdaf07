//! Gains that count single units: `additional`, and `ccc` at strength 1.
//!
//! When a pick shows a column for the first time in a round, its weight leaves the score of every test
//! in that column. A round therefore visits each nonzero word of the matrix at most twice, and a pick
//! scans the scores once.

use crate::Kernel;
use crate::bits;
use crate::greedy::{self, Gains};
use crate::kernel::{Lanes, kernel};
use crate::merged::Merged;

/// Stays below every real score, whatever a round adds to it.
const TAKEN: i32 = i32::MIN / 2;

/// A score for each test, which at the start of a round is its size.
struct Scores<'a> {
    matrix: &'a Merged,
    kernel: Kernel,
    at_start: Vec<Lanes>,
    now: Vec<Lanes>,
    /// Columns with what to add to their tests, gathered for one call of the kernel.
    changes: Vec<(u32, i32)>,
}

impl<'a> Scores<'a> {
    fn new(matrix: &'a Merged, kernel: Kernel) -> Self {
        let mut at_start = vec![Lanes([TAKEN; 64]); matrix.tests().div_ceil(64)];
        for (test, &size) in matrix.sizes.iter().enumerate() {
            at_start[test / 64].0[test % 64] = size as i32;
        }
        Self {
            matrix,
            kernel,
            now: at_start.clone(),
            at_start,
            changes: Vec::new(),
        }
    }

    /// Queues `factor` times the weight of each column in a word, and returns the total weight.
    fn change(&mut self, block: usize, word: u64, factor: i32) -> i32 {
        let mut total = 0;
        for column in bits::ones(block, word) {
            let weight = self.matrix.weights[column] as i32;
            self.changes.push((column as u32, factor * weight));
            total += weight;
        }
        total
    }

    fn take(&mut self, test: usize) {
        add_columns(
            self.kernel,
            &self.matrix.columns,
            &self.changes,
            &mut self.now,
        );
        self.changes.clear();
        self.at_start[test / 64].0[test % 64] = TAKEN;
        self.now[test / 64].0[test % 64] = TAKEN;
    }

    fn start_round(&mut self) {
        self.now.copy_from_slice(&self.at_start);
    }

    fn remaining(&self) -> impl Iterator<Item = (usize, i32)> {
        self.now
            .iter()
            .flat_map(|lanes| lanes.0)
            .enumerate()
            .filter(|&(_, score)| score > TAKEN / 2)
    }

    /// [`Gains::best`], where a gain is `base` plus the score.
    fn best(&self, base: i32, costs: Option<&[f64]>, ties: &mut Vec<usize>) {
        if costs.is_some() {
            greedy::best_of(
                self.remaining()
                    .map(|(test, score)| (test, (base + score) as u64)),
                costs,
                ties,
            );
        } else {
            highest_above(self.kernel, &self.now, -base, ties);
        }
    }
}

kernel! {
    pub(crate) fn add_columns(simd, columns: &bits::Sparse, changes: &[(u32, i32)], scores: &mut [Lanes]) {
        for &(column, change) in changes {
            for piece in &columns[column as usize] {
                simd.add_masked(&mut scores[piece.block as usize], piece.word, change);
            }
        }
    }
}

kernel! {
    fn highest_above(simd, scores: &[Lanes], floor: i32, ties: &mut Vec<usize>) {
        let highest = simd.highest(scores);
        if highest > floor {
            for (block, lanes) in scores.iter().enumerate() {
                for test in bits::ones(block, simd.equal(lanes, highest)) {
                    ties.push(test);
                }
            }
        }
    }
}

/// The units that a test covers and no pick of the round does.
pub(crate) struct NewUnits<'a> {
    scores: Scores<'a>,
    covered: Vec<u64>,
}

impl<'a> NewUnits<'a> {
    pub(crate) fn new(matrix: &'a Merged, kernel: Kernel) -> Self {
        Self {
            scores: Scores::new(matrix, kernel),
            covered: vec![0; matrix.width()],
        }
    }
}

impl Gains for NewUnits<'_> {
    fn best(&self, costs: Option<&[f64]>, ties: &mut Vec<usize>) {
        self.scores.best(0, costs, ties);
    }

    fn take(&mut self, test: usize) {
        for piece in &self.scores.matrix.rows[test] {
            let block = piece.block as usize;
            self.scores
                .change(block, piece.word & !self.covered[block], -1);
            self.covered[block] |= piece.word;
        }
        self.scores.take(test);
    }

    fn start_round(&mut self) {
        self.scores.start_round();
        self.covered.fill(0);
    }
}

/// The units to which a test gives a value that no pick of the round has given them.
///
/// Those are the units where it differs from the round's first pick and no other pick does. Where the
/// first pick has a one, the tests that gain are those *outside* the column: that counts as a gain for
/// all, `base`, and a loss for the few inside.
pub(crate) struct NewValues<'a> {
    scores: Scores<'a>,
    base: i32,
    is_round_new: bool,
    first: Vec<u64>,
    both_seen: Vec<u64>,
    row: Vec<u64>,
}

impl<'a> NewValues<'a> {
    pub(crate) fn new(matrix: &'a Merged, kernel: Kernel) -> Self {
        let empty = vec![0; matrix.width()];
        let scores = Scores::new(matrix, kernel);
        Self {
            scores,
            base: 0,
            is_round_new: true,
            first: empty.clone(),
            both_seen: empty.clone(),
            row: empty,
        }
    }
}

impl Gains for NewValues<'_> {
    fn best(&self, costs: Option<&[f64]>, ties: &mut Vec<usize>) {
        if self.is_round_new {
            greedy::best_of(
                self.scores.remaining().map(|(test, _)| (test, 1)),
                costs,
                ties,
            );
        } else {
            self.scores.best(self.base, costs, ties);
        }
    }

    fn take(&mut self, test: usize) {
        bits::expand(&self.scores.matrix.rows[test], &mut self.row);
        if std::mem::take(&mut self.is_round_new) {
            self.first.copy_from_slice(&self.row);
            self.base = (0..)
                .zip(&self.row)
                .map(|(block, &word)| self.scores.change(block, word, -2))
                .sum();
        }
        for (block, ((row, first), both_seen)) in self
            .row
            .iter()
            .zip(&self.first)
            .zip(&mut self.both_seen)
            .enumerate()
        {
            let new = (row ^ first) & !*both_seen;
            *both_seen |= new;
            self.scores.change(block, new & row, -1);
            self.base -= self.scores.change(block, new & first, 1);
        }
        self.scores.take(test);
    }

    fn start_round(&mut self) {
        self.scores.start_round();
        self.both_seen.fill(0);
        self.is_round_new = true;
    }
}
