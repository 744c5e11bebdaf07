//! The strategies as they are defined, on a table of booleans. The benchmark times them too.

use foretest_model::{CoverageMatrix, UnitId, UnitSet};
use foretest_prioritize::Strategy;
use rand::Rng;

/// Each test's value for each unit, if known.
pub(crate) fn table(matrix: &CoverageMatrix) -> Vec<Option<Vec<bool>>> {
    let values = |row: &UnitSet| {
        (0..matrix.units())
            .map(|unit| row.has(UnitId::new(unit)))
            .collect()
    };
    matrix
        .rows()
        .iter()
        .map(|row| row.known().map(values))
        .collect()
}

/// Visits the combinations that `row` shows, each as a number: its set of units, then its values.
pub(crate) fn each_combination(row: &[bool], strength: usize, mut visit: impl FnMut(usize)) {
    fn extend(row: &[bool], missing: usize, values: usize, visit: &mut impl FnMut(usize)) {
        for (index, &value) in row.iter().enumerate() {
            match values * 2 + usize::from(value) {
                values if missing == 1 => visit(values),
                values => extend(&row[index + 1..], missing - 1, values, visit),
            }
        }
    }
    let mut set = 0;
    extend(row, strength, 0, &mut |values| {
        visit(set << strength | values);
        set += 1;
    });
}

/// One greedy ordering in the making. It lists the picks that are allowed, and is told which was made.
pub(crate) struct Greedy<'a> {
    strategy: Strategy,
    costs: Option<&'a [f64]>,
    rows: &'a [Option<Vec<bool>>],
    covered: Vec<usize>,
    remaining: Vec<usize>,
    /// By the number of a combination. Empty before the first pick.
    seen: Vec<bool>,
}

impl<'a> Greedy<'a> {
    pub(crate) fn new(
        rows: &'a [Option<Vec<bool>>],
        strategy: Strategy,
        costs: Option<&'a [f64]>,
    ) -> Self {
        let covered = rows
            .iter()
            .map(|row| row.iter().flatten().filter(|&&value| value).count())
            .collect();
        Self {
            strategy,
            costs,
            rows,
            covered,
            remaining: (0..rows.len()).collect(),
            seen: Vec::new(),
        }
    }

    pub(crate) fn allowed(&mut self) -> Vec<usize> {
        let remaining = self.remaining.iter().copied();
        let unknown: Vec<usize> = remaining
            .clone()
            .filter(|&test| self.rows[test].is_none())
            .collect();
        let covering: Vec<usize> = remaining.filter(|&test| self.covered[test] > 0).collect();
        if !unknown.is_empty() {
            return unknown;
        }
        if covering.is_empty() {
            return self.remaining.clone();
        }
        let mut gains: Vec<usize> = covering.iter().map(|&test| self.gain(test)).collect();
        if gains.iter().all(|&gain| gain == 0) {
            self.seen.fill(false);
            gains = covering.iter().map(|&test| self.gain(test)).collect();
        }
        let rank = |index: usize| {
            gains[index] as f64 / self.costs.map_or(1.0, |costs| costs[covering[index]])
        };
        let best = (0..covering.len()).map(rank).fold(0.0, f64::max);
        (0..covering.len())
            .filter(|&index| rank(index) == best)
            .map(|index| covering[index])
            .collect()
    }

    pub(crate) fn pick(&mut self, test: usize) {
        self.remaining.retain(|&other| other != test);
        if let Some(row) = self.rows[test].as_ref().filter(|_| self.covered[test] > 0) {
            let strength = self.strategy.strength().unwrap_or(1);
            each_combination(row, strength, |number| {
                self.seen
                    .resize(self.seen.len().max(number + (1 << strength)), false);
                self.seen[number] = true;
            });
        }
    }

    fn gain(&self, test: usize) -> usize {
        if self.strategy.name() == "total" || self.seen.is_empty() {
            return self.covered[test];
        }
        let (row, mut gain) = (self.rows[test].as_deref().unwrap_or_default(), 0);
        match self.strategy.strength() {
            Some(strength) => each_combination(row, strength, |number| {
                gain += usize::from(!self.seen[number])
            }),
            None => each_combination(row, 1, |number| {
                gain += usize::from(!self.seen[number]) & number
            }),
        }
        gain
    }
}

/// Draws from `rng` as the tuned `art` does, so that the two can be compared pick for pick.
pub(crate) fn art(rows: &[Vec<bool>], rng: &mut impl Rng) -> Vec<usize> {
    let distance = |a: usize, b: usize| {
        let count = |keep: fn(bool, bool) -> bool| {
            rows[a]
                .iter()
                .zip(&rows[b])
                .filter(|(a, b)| keep(**a, **b))
                .count()
        };
        count(|a, b| a ^ b) as f64 / count(|a, b| a | b).max(1) as f64
    };
    let mut remaining: Vec<usize> = (0..rows.len()).collect();
    let mut order = vec![remaining.swap_remove(rng.random_range(0..rows.len()))];
    while !remaining.is_empty() {
        let (mut covered, mut nearest) = (vec![false; rows[0].len()], Vec::new());
        for place in 0..remaining.len() {
            let drawn = rng.random_range(place..remaining.len());
            remaining.swap(place, drawn);
            let enlarged: Vec<bool> = covered
                .iter()
                .zip(&rows[remaining[place]])
                .map(|(a, b)| a | b)
                .collect();
            if place > 0 && enlarged == covered {
                break;
            }
            covered = enlarged;
            nearest.push(
                order
                    .iter()
                    .map(|&pick| distance(pick, remaining[place]))
                    .fold(1.0, f64::min),
            );
        }
        let farthest = nearest.iter().copied().fold(0.0, f64::max);
        let ties: Vec<usize> = (0..nearest.len())
            .filter(|&place| nearest[place] == farthest)
            .collect();
        order.push(remaining.swap_remove(ties[rng.random_range(0..ties.len())]));
    }
    order
}
