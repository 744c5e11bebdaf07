//! A suite made ready for one strategy, and the rules that all strategies share.

use std::borrow::Cow;
use std::ops::Range;

use foretest_model::{CoverageMatrix, Ordering, TestId, UnitId};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use crate::strategies::{Input, Orderer, Rng};
use crate::{Error, Kernel, Strategy};

/// How many units a known kill counts as.
const KILL_WEIGHT: usize = 5;

/// Keeps every score inside the kernels' 32-bit lanes.
const MAX_UNITS: usize = 1 << 27;

/// What a strategy may use besides coverage.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// A cost for each test, which makes the greedy strategies rank by gain per cost, and by which `quickest` sorts.
    /// A cost of zero counts as half the smallest other one.
    pub costs: Option<Vec<f64>>,
    /// The killers of each known mutant, which then counts as five more units that just those tests cover.
    pub known_kills: Vec<Vec<TestId>>,
    pub kernel: Kernel,
}

/// The work that all orderings of one matrix by one strategy share.
pub struct Prepared {
    /// The tests of unknown coverage.
    first: Vec<TestId>,
    /// The tests that the strategy orders; it knows them by their place here.
    ordered: Vec<TestId>,
    /// The tests that cover nothing, if the strategy is greedy.
    last: Vec<TestId>,
    /// `None` if it has no tests to order.
    orderer: Option<Box<dyn Orderer>>,
}

impl Prepared {
    /// Refuses at once what could not be ordered exactly. Strength 1 is accepted even with no units.
    pub fn new(
        matrix: &CoverageMatrix,
        strategy: Strategy,
        options: &Options,
    ) -> Result<Self, Error> {
        let units = matrix
            .units()
            .saturating_add(KILL_WEIGHT * options.known_kills.len());
        if units > MAX_UNITS {
            return Err(Error::TooManyUnits {
                units,
                limit: MAX_UNITS,
            });
        }
        if let Some(strength) = strategy
            .strength()
            .filter(|&strength| strength > units.max(1))
        {
            return Err(Error::StrengthAboveUnits { strength, units });
        }
        let costs = options
            .costs
            .as_ref()
            .map(|costs| positive_costs(costs, matrix.rows().len()))
            .transpose()?;

        let all_rows = rows_with_kills(matrix, &options.known_kills);
        let mut prepared = Self {
            first: Vec::new(),
            ordered: Vec::new(),
            last: Vec::new(),
            orderer: None,
        };
        let mut rows = Vec::with_capacity(all_rows.len());
        for (index, row) in all_rows.iter().enumerate() {
            match row {
                None => prepared.first.push(TestId::new(index)),
                Some(row) if row.is_empty() && strategy.is_greedy() => {
                    prepared.last.push(TestId::new(index))
                }
                Some(row) => {
                    prepared.ordered.push(TestId::new(index));
                    rows.push(&row[..]);
                }
            }
        }
        if !rows.is_empty() {
            let costs = costs.map(|costs| {
                prepared
                    .ordered
                    .iter()
                    .map(|test| costs[test.index()])
                    .collect()
            });
            prepared.orderer = Some(strategy.prepare(Input {
                strategy,
                rows,
                units,
                costs,
                kernel: options.kernel,
            })?);
        }
        Ok(prepared)
    }

    /// Each seed and repetition has a random stream of its own.
    pub fn order(&self, seed: u64, repetition: usize) -> Ordering {
        let mut rng = Rng::seed_from_u64(seed);
        rng.set_stream(repetition as u64);
        let mut tests = self.first.clone();
        tests.shuffle(&mut rng);
        if let Some(orderer) = &self.orderer {
            tests.extend(
                orderer
                    .order(&mut rng)
                    .into_iter()
                    .map(|place| self.ordered[place]),
            );
        }
        let start = tests.len();
        tests.extend(&self.last);
        tests[start..].shuffle(&mut rng);
        Ordering::new(tests).expect("a strategy returns each test once")
    }

    /// [`Self::order`] for each of `repetitions`, on rayon's threads.
    pub fn orders(&self, seed: u64, repetitions: Range<usize>) -> Vec<Ordering> {
        // One at a time, or the faster core would idle while the slower ends a long share.
        repetitions
            .into_par_iter()
            .with_max_len(1)
            .map(|repetition| self.order(seed, repetition))
            .collect()
    }
}

fn positive_costs(costs: &[f64], tests: usize) -> Result<Vec<f64>, Error> {
    if costs.len() != tests {
        return Err(Error::CostCount {
            costs: costs.len(),
            tests,
        });
    }
    if let Some(index) = costs
        .iter()
        .position(|cost| !cost.is_finite() || *cost < 0.0)
    {
        return Err(Error::BadCost {
            place: index + 1,
            cost: costs[index],
        });
    }
    let smallest = costs
        .iter()
        .copied()
        .filter(|&cost| cost > 0.0)
        .reduce(f64::min)
        .unwrap_or(1.0);
    Ok(costs
        .iter()
        .map(|cost| cost.max(smallest / 2.0).max(f64::MIN_POSITIVE))
        .collect())
}

/// Each test's units if they are known, with the mutants that it kills numbered after the real ones.
fn rows_with_kills<'a>(
    matrix: &'a CoverageMatrix,
    kills: &[Vec<TestId>],
) -> Vec<Option<Cow<'a, [UnitId]>>> {
    let mut rows: Vec<_> = matrix
        .rows()
        .iter()
        .map(|row| Some(Cow::Borrowed(&row.known()?[..])))
        .collect();
    for (mutant, killers) in kills.iter().enumerate() {
        let first = matrix.units() + KILL_WEIGHT * mutant;
        for killer in killers {
            if let Some(Some(row)) = rows.get_mut(killer.index())
                && row.last().is_none_or(|last| last.index() < first)
            {
                row.to_mut()
                    .extend((first..first + KILL_WEIGHT).map(UnitId::new));
            }
        }
    }
    rows
}
