//! `art`: of a few random candidates, next comes the one farthest from its nearest picked test.

use rand::Rng as _;

use super::{CostUse, Definition, Input, Orderer, Preparation, Rng};
use crate::Kernel;
use crate::merged::Merged;
use crate::planes::{self, Planes, Vector};

pub(super) const STRATEGY: Definition = Definition {
    name: "art",
    has_strength: false,
    is_greedy: false,
    costs: CostUse::Ignored,
    prepare,
};

/// The picks that a candidate is compared with between two checks of whether it can still win.
const BATCH: usize = 32;

fn prepare(
    Input {
        rows,
        units,
        kernel,
        ..
    }: Input<'_>,
) -> Preparation {
    let matrix = Merged::identical(&rows, units, kernel);
    Ok(Box::new(Art {
        planes: Planes::new(&matrix, kernel),
        sizes: matrix.sizes,
        kernel,
    }))
}

struct Art {
    planes: Planes,
    sizes: Vec<u32>,
    kernel: Kernel,
}

/// One minus a Jaccard distance, as an exact fraction.
#[derive(Clone, Copy)]
struct Likeness {
    shared: u64,
    either: u64,
}

impl Likeness {
    const NONE: Self = Self {
        shared: 0,
        either: 1,
    };
    const FULL: Self = Self {
        shared: 1,
        either: 1,
    };

    fn exceeds(self, other: Self) -> bool {
        self.shared * other.either > other.shared * self.either
    }
}

/// A test's greatest likeness to the first `compared` picks. It only grows, so no pair is compared twice.
#[derive(Clone, Copy)]
struct Nearest {
    likeness: Likeness,
    compared: usize,
}

impl Orderer for Art {
    fn order(&self, rng: &mut Rng) -> Vec<usize> {
        let tests = self.sizes.len();
        let mut remaining: Vec<usize> = (0..tests).collect();
        let mut nearest = vec![
            Nearest {
                likeness: Likeness::NONE,
                compared: 0
            };
            tests
        ];
        let mut order = vec![remaining.swap_remove(rng.random_range(0..tests))];
        let (mut set, mut ties) = (self.planes.empty_set(), Vec::new());
        while !remaining.is_empty() {
            let candidates = self.draw_candidates(&mut remaining, &mut set, rng);
            let mut least = Likeness::FULL;
            ties.clear();
            for (place, &test) in remaining[..candidates].iter().enumerate() {
                let likeness = self.catch_up(test, &mut nearest[test], &order, least, &mut set);
                if least.exceeds(likeness) {
                    least = likeness;
                    ties.clear();
                }
                if !likeness.exceeds(least) {
                    ties.push(place);
                }
            }
            order.push(remaining.swap_remove(ties[rng.random_range(0..ties.len())]));
        }
        order
    }
}

impl Art {
    /// Moves random tests to the front for as long as each adds coverage, and counts them. The first always counts.
    fn draw_candidates(
        &self,
        remaining: &mut [usize],
        covered: &mut [Vector],
        rng: &mut Rng,
    ) -> usize {
        covered.fill(Vector::default());
        for count in 0..remaining.len() {
            remaining.swap(count, rng.random_range(count..remaining.len()));
            if planes::add_row(self.kernel, &self.planes, covered, remaining[count]) == 0
                && count > 0
            {
                return count;
            }
        }
        remaining.len()
    }

    /// A test's greatest likeness to the picks, or some likeness above `bound`.
    fn catch_up(
        &self,
        test: usize,
        nearest: &mut Nearest,
        picks: &[usize],
        bound: Likeness,
        row: &mut [Vector],
    ) -> Likeness {
        row.fill(Vector::default());
        let size = planes::add_row(self.kernel, &self.planes, row, test);
        let mut overlaps = [0; BATCH];
        for picks in picks[nearest.compared..].chunks(BATCH) {
            if nearest.likeness.exceeds(bound) || !Likeness::FULL.exceeds(nearest.likeness) {
                break;
            }
            planes::overlaps(self.kernel, &self.planes, row, picks, &mut overlaps);
            for (&pick, shared) in picks.iter().zip(overlaps) {
                let either = size + u64::from(self.sizes[pick]) - shared;
                let likeness = if either == 0 {
                    Likeness::FULL
                } else {
                    Likeness { shared, either }
                };
                if likeness.exceeds(nearest.likeness) {
                    nearest.likeness = likeness;
                }
            }
            nearest.compared += picks.len();
        }
        nearest.likeness
    }
}
