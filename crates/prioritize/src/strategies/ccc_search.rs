//! `ccc-search`: a genetic search, from `ccc` orderings, for the order that shows the combinations soonest.

use std::num::Wrapping;

use num_bigint::BigUint;
use num_traits::Zero;
use rand::seq::SliceRandom;

use super::{CostUse, Definition, Input, Orderer, Preparation, Rng, ccc};
use crate::Error;
use crate::bits::{self, Dense};
use crate::budget::Estimate;
use crate::count::{Count, Small};
use crate::gains::{Pairs, SeenPairs, Shape, Tables};
use crate::genetic::{self, POPULATION};
use crate::merged::Merged;

pub(super) const STRATEGY: Definition = Definition {
    name: "ccc-search",
    has_strength: true,
    is_greedy: false,
    costs: CostUse::Ignored,
    prepare,
};

/// The whole search costs about this many `ccc` orderings, since most children keep a parent's fitness.
const COST_IN_ORDERINGS: f64 = 1000.0;

fn prepare(input: Input<'_>) -> Preparation {
    let matrix = Merged::up_to_complement(&input.rows, input.units, input.kernel);
    let (strategy, kernel) = (input.strategy, input.kernel);
    Ok(match strategy.strength {
        _ if input.units == 0 => return (super::random::STRATEGY.prepare)(input),
        1 => search(Seeds::new(input)?, Values(matrix)),
        2 => {
            Pairs::estimate(&matrix).check(strategy, &matrix)?;
            search(
                Seeds::new(input)?,
                ValuePairs {
                    rows: Dense::from_sparse(&matrix.rows, matrix.width()),
                    matrix,
                },
            )
        }
        strength => {
            let shape = Shape::new(&matrix, strength);
            let one = shape.estimate(&matrix);
            Estimate {
                seconds: one.seconds * COST_IN_ORDERINGS,
                ..one
            }
            .check(strategy, &matrix)?;
            if shape.is_small() {
                search(
                    Seeds::new(input)?,
                    Tables::<Small>::new(&matrix, shape, kernel),
                )
            } else {
                search(
                    Seeds::new(input)?,
                    Tables::<BigUint>::new(&matrix, shape, kernel),
                )
            }
        }
    })
}

/// `ccc` orderings of all the tests.
struct Seeds {
    covering: Vec<usize>,
    empty: Vec<usize>,
    ccc: Option<Box<dyn Orderer>>,
}

impl Seeds {
    fn new(mut input: Input<'_>) -> Result<Self, Error> {
        let (empty, covering): (Vec<_>, Vec<_>) =
            (0..input.rows.len()).partition(|&test| input.rows[test].is_empty());
        input.rows.retain(|row| !row.is_empty());
        let ccc = (!covering.is_empty())
            .then(|| {
                ccc::prepare(Input {
                    costs: None,
                    ..input
                })
            })
            .transpose()?;
        Ok(Self {
            covering,
            empty,
            ccc,
        })
    }

    fn order(&self, rng: &mut Rng) -> Vec<usize> {
        let places = self
            .ccc
            .as_ref()
            .map_or_else(Vec::new, |ccc| ccc.order(rng));
        let mut order: Vec<usize> = places
            .into_iter()
            .map(|place| self.covering[place])
            .collect();
        order.extend(&self.empty);
        order[self.covering.len()..].shuffle(rng);
        order
    }
}

/// Counts the combinations that the tests of an order show, one after another.
trait Novelty: Send + Sync + 'static {
    type Count: Count;

    /// A counter of what a test shows first, given its place; place 0 starts an order.
    fn counter(&self) -> impl FnMut(usize, usize) -> Self::Count + Send;
}

fn search<T: Novelty>(seeds: Seeds, novelty: T) -> Box<dyn Orderer> {
    let (mut all, mut count_new) = (T::Count::zero(), novelty.counter());
    (0..seeds.covering.len() + seeds.empty.len())
        .for_each(|test| all.add_to(&count_new(test, test)));
    drop(count_new);
    Box::new(move |rng: &mut Rng| {
        let new_judge = || {
            let (all, mut count_new) = (&all, novelty.counter());
            move |order: &[u32]| {
                let (mut unseen, mut sum, mut place) = (all.clone(), T::Count::zero(), 0);
                while !unseen.is_zero() {
                    unseen.subtract(&count_new(place, order[place] as usize));
                    sum.add_to(&unseen);
                    place += 1;
                }
                (sum, place)
            }
        };
        let first = (0..POPULATION).map(|_| seeds.order(rng)).collect();
        genetic::evolve(first, new_judge, true, rng)
    })
}

struct Values(Merged);

impl Novelty for Values {
    type Count = Small;

    fn counter(&self) -> impl FnMut(usize, usize) -> Small + Send {
        let (matrix, units) = (&self.0, self.0.units());
        let [mut first, mut both_seen, mut row] = [(); 3].map(|()| vec![0; matrix.width()]);
        move |place, test| {
            if place == 0 {
                bits::expand(&matrix.rows[test], &mut first);
                both_seen.fill(0);
                return Wrapping(u64::from(units));
            }
            bits::expand(&matrix.rows[test], &mut row);
            let mut count = 0;
            for (block, ((row, first), both_seen)) in
                row.iter().zip(&first).zip(&mut both_seen).enumerate()
            {
                count += bits::ones(block, (row ^ first) & !*both_seen)
                    .map(|column| matrix.weights[column])
                    .sum::<u32>();
                *both_seen |= row ^ first;
            }
            Wrapping(u64::from(count))
        }
    }
}

struct ValuePairs {
    matrix: Merged,
    rows: Dense,
}

impl Novelty for ValuePairs {
    // Summed over the places of a large suite, the counts can pass 64 bits.
    type Count = BigUint;

    fn counter(&self) -> impl FnMut(usize, usize) -> BigUint + Send {
        let (mut seen, units) = (
            SeenPairs::new(self.matrix.columns.len()),
            self.matrix.units(),
        );
        let mut sizes = Vec::new();
        move |place, test| {
            if place == 0 {
                seen.forget();
            }
            seen.show(self.rows.set(test))
                .count(&self.matrix.weights, units, &mut sizes)
                .into()
        }
    }
}

impl<N: Count> Novelty for Tables<N> {
    type Count = N;

    fn counter(&self) -> impl FnMut(usize, usize) -> N + Send {
        let mut earlier = Vec::new();
        move |place, test| {
            earlier.truncate(place);
            let twin = self.twin(test);
            if earlier.contains(&twin) {
                return N::zero();
            }
            let new = self.shared(&earlier, twin, &[twin]).swap_remove(0);
            // A test that shows nothing new can hide nothing from later ones.
            earlier.extend((!new.is_zero()).then_some(twin));
            new
        }
    }
}
