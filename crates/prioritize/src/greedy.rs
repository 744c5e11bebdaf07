//! The loop that the greedy strategies share: pick a best test, and start a new round when none gains.

use rand::Rng as _;

use crate::strategies::Rng;

/// What each remaining test would add to the current round. Starts at the beginning of a round.
pub(crate) trait Gains {
    /// Puts in `ties`, ascending, the remaining tests with the most gain (per cost, given costs);
    /// none if no test gains.
    fn best(&self, costs: Option<&[f64]>, ties: &mut Vec<usize>);

    fn take(&mut self, test: usize);

    /// Forgets what was seen. After this every remaining test gains.
    fn start_round(&mut self);
}

/// Orders `tests` tests. The first pick is one of `first`, or goes by gain if that is empty.
pub(crate) fn order(
    mut gains: impl Gains,
    tests: usize,
    first: &[usize],
    costs: Option<&[f64]>,
    rng: &mut Rng,
) -> Vec<usize> {
    let mut order = Vec::with_capacity(tests);
    let mut ties = first.to_vec();
    while order.len() < tests {
        if ties.is_empty() {
            gains.best(costs, &mut ties);
        }
        if ties.is_empty() {
            gains.start_round();
            gains.best(costs, &mut ties);
        }
        let test = ties[rng.random_range(0..ties.len())];
        gains.take(test);
        order.push(test);
        ties.clear();
    }
    order
}

/// [`Gains::best`] for any list of tests and their gains.
pub(crate) fn best_of(
    gains: impl Iterator<Item = (usize, u64)>,
    costs: Option<&[f64]>,
    ties: &mut Vec<usize>,
) {
    let gaining = gains.filter(|&(_, gain)| gain > 0);
    match costs {
        None => highest(gaining, ties),
        Some(costs) => highest(
            gaining.map(|(test, gain)| (test, gain as f64 / costs[test])),
            ties,
        ),
    }
}

/// Puts in `ties` the tests that have the highest rank.
pub(crate) fn highest<R: PartialOrd>(
    mut ranks: impl Iterator<Item = (usize, R)>,
    ties: &mut Vec<usize>,
) {
    let Some((test, mut best)) = ranks.next() else {
        return;
    };
    ties.push(test);
    ranks.for_each(|(test, rank)| {
        if rank > best {
            best = rank;
            ties.clear();
            ties.push(test);
        } else if rank == best {
            ties.push(test);
        }
    });
}
