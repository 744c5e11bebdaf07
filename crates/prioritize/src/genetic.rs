//! The genetic algorithm over permutations that `search` and `ccc-search` share.

use rand::Rng as _;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use crate::strategies::Rng;

pub(crate) const POPULATION: usize = 100;
const GENERATIONS: usize = 300;
const CROSSED: usize = 80;
const SWAPPED: usize = 10;

/// The tests from which judging a generation on several threads pays.
const PARALLEL_TESTS: usize = 200;

/// Gives for an order the sum of the places at which things are first shown, which is lower for a fitter
/// one, and a place from which no test shows anything new.
pub(crate) trait Fitness<S>: FnMut(&[u32]) -> (S, usize) + Send {}

impl<S, F: FnMut(&[u32]) -> (S, usize) + Send> Fitness<S> for F {}

#[derive(Clone)]
struct Individual<S> {
    order: Vec<u32>,
    /// Stays valid as long as the order is unchanged before the verdict's place.
    verdict: Option<(S, usize)>,
}

impl<S: Clone> Individual<S> {
    fn sum(&self) -> Option<&S> {
        self.verdict.as_ref().map(|(sum, _)| sum)
    }

    fn verdict_for(&self, order: &[u32]) -> Option<(S, usize)> {
        self.verdict
            .as_ref()
            .filter(|&&(_, end)| self.order[..end] == order[..end])
            .cloned()
    }

    fn copy(&mut self, other: &Self) {
        self.order.copy_from_slice(&other.order);
        self.verdict.clone_from(&other.verdict);
    }

    /// Becomes the first `cut` tests of `head`, then the rest in the order of `tail`.
    fn cross(&mut self, head: &Self, tail: &Self, cut: usize, is_in_head: &mut [bool]) {
        self.order.copy_from_slice(&head.order);
        if head.order != tail.order {
            is_in_head.fill(false);
            head.order[..cut]
                .iter()
                .for_each(|&test| is_in_head[test as usize] = true);
            let mut end = cut;
            for &test in &tail.order {
                let Some(place) = self.order.get_mut(end) else {
                    break;
                };
                *place = test;
                end += usize::from(!is_in_head[test as usize]);
            }
        }
        self.verdict = head
            .verdict_for(&self.order)
            .or_else(|| tail.verdict_for(&self.order));
    }

    fn swap_two(&mut self, rng: &mut Rng) {
        let tests = self.order.len();
        let a = rng.random_range(0..tests);
        let b = (a + rng.random_range(1..tests)) % tests;
        self.order.swap(a, b);
        self.verdict.take_if(|(_, end)| a.min(b) < *end);
    }
}

/// Evolves [`POPULATION`] orders and gives the best of the last generation.
pub(crate) fn evolve<S: Ord + Clone + Send, J: Fitness<S>>(
    first: Vec<Vec<usize>>,
    new_fitness: impl Fn() -> J,
    keeps_best: bool,
    rng: &mut Rng,
) -> Vec<usize> {
    let tests = first[0].len();
    let individual = |order: Vec<usize>| Individual {
        order: order.iter().map(|&test| test as u32).collect(),
        verdict: None,
    };
    let mut population: Vec<Individual<S>> = first.into_iter().map(individual).collect();
    let mut next = population.clone();
    let threads = if tests < PARALLEL_TESTS {
        1
    } else {
        rayon::current_num_threads().min(8)
    };
    let mut fitnesses: Vec<J> = (0..threads).map(|_| new_fitness()).collect();
    rank(&mut population, &mut fitnesses);
    for _ in 0..if tests > 1 { GENERATIONS } else { 0 } {
        breed(&population, &mut next, rng);
        rank(&mut next, &mut fitnesses);
        if keeps_best && population[POPULATION - 1].sum() < next[POPULATION - 1].sum() {
            next[0].copy(&population[POPULATION - 1]);
            next.rotate_left(1);
        }
        std::mem::swap(&mut population, &mut next);
    }
    population[POPULATION - 1]
        .order
        .iter()
        .map(|&test| test as usize)
        .collect()
}

/// Sorts from the least fit to the fittest.
fn rank<S: Ord + Clone + Send>(
    population: &mut [Individual<S>],
    fitnesses: &mut [impl Fitness<S>],
) {
    let mut unrated: Vec<_> = population
        .iter_mut()
        .filter(|individual| individual.verdict.is_none())
        .collect();
    if let [fitness] = fitnesses {
        unrated
            .into_iter()
            .for_each(|individual| individual.verdict = Some(fitness(&individual.order)));
    } else {
        let share = unrated.len().div_ceil(fitnesses.len()).max(1);
        unrated
            .par_chunks_mut(share)
            .zip(fitnesses)
            .for_each(|(individuals, fitness)| {
                individuals
                    .iter_mut()
                    .for_each(|individual| individual.verdict = Some(fitness(&individual.order)));
            });
    }
    population.sort_by(|a, b| b.sum().cmp(&a.sum()));
}

fn breed<S: Clone>(ranked: &[Individual<S>], next: &mut [Individual<S>], rng: &mut Rng) {
    let tests = ranked[0].order.len();
    let mut parents = select(rng);
    parents.shuffle(rng);
    let mut is_in_head = vec![false; tests];
    for (children, parents) in next[..CROSSED]
        .chunks_exact_mut(2)
        .zip(parents.chunks_exact(2))
    {
        let (a, b, cut) = (
            &ranked[parents[0]],
            &ranked[parents[1]],
            rng.random_range(0..tests),
        );
        children[0].cross(a, b, cut, &mut is_in_head);
        children[1].cross(b, a, cut, &mut is_in_head);
    }
    next.iter_mut()
        .zip(parents)
        .skip(CROSSED)
        .for_each(|(child, parent)| child.copy(&ranked[parent]));
    next.shuffle(rng);
    next[..SWAPPED]
        .iter_mut()
        .for_each(|child| child.swap_two(rng));
}

/// Stochastic universal sampling over a linear ranking with pressure 2: rank r, from 0, is drawn
/// 2r / (POPULATION - 1) times on average.
fn select(rng: &mut Rng) -> Vec<usize> {
    let step = POPULATION - 1;
    let start = rng.random_range(0..step);
    let mut rank = 0;
    let at_pointer = |pointer| {
        while rank * (rank + 1) <= start + pointer * step {
            rank += 1;
        }
        rank
    };
    (0..POPULATION).map(at_pointer).collect()
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn inherited_verdicts_change_nothing() {
        let evolved = |inherits: bool| {
            // Each of the first ten tests shows as many things as its number.
            let fitness = move |order: &[u32]| {
                let showing = order.iter().enumerate().filter(|(_, test)| **test < 10);
                let end = showing
                    .clone()
                    .next_back()
                    .filter(|_| inherits)
                    .map_or(order.len(), |(place, _)| place + 1);
                (
                    showing
                        .map(|(place, &test)| place * test as usize)
                        .sum::<usize>(),
                    end,
                )
            };
            let first = (0..POPULATION)
                .map(|turn| (0..40).map(|place| (place + turn) % 40).collect())
                .collect();
            evolve(first, || fitness, false, &mut Rng::seed_from_u64(0))
        };
        assert_eq!(evolved(true), evolved(false));
    }

    #[test]
    fn each_rank_is_selected_its_expected_number_of_times_rounded() {
        for seed in 0..200 {
            let selected = select(&mut Rng::seed_from_u64(seed));
            for rank in 0..POPULATION {
                let times = selected.iter().filter(|&&other| other == rank).count();
                assert!((times as f64 - 2.0 * rank as f64 / 99.0).abs() < 1.0);
            }
        }
    }
}
