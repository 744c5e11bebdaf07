//! How soon an ordering detects the faults: APFD, APFDc and the detection curve.

use foretest_model::Ordering;

use crate::{Error, Faults};

/// Each test's share of the cost of the whole suite.
#[derive(Clone, Debug)]
pub struct Costs(Vec<f64>);

impl Costs {
    /// `costs` are finite and not negative, one for each test.
    pub fn new(costs: &[f64]) -> Result<Self, Error> {
        let highest = costs.iter().copied().fold(0.0, f64::max);
        if highest == 0.0 {
            return Err(Error::NoCost);
        }
        // Scaled, so that the sum cannot overflow.
        let total: f64 = costs.iter().map(|cost| cost / highest).sum();
        Ok(Self(
            costs.iter().map(|cost| cost / highest / total).collect(),
        ))
    }
}

/// Where one ordering first detects each fault.
pub struct Detection<'a> {
    faults: &'a Faults,
    ordering: &'a Ordering,
    /// From 0, for each group of faults.
    first_places: Vec<usize>,
}

impl<'a> Detection<'a> {
    /// `ordering` is of the tests of the kill matrix that `faults` came from.
    pub fn new(faults: &'a Faults, ordering: &'a Ordering) -> Self {
        let mut places = vec![0; ordering.len()];
        ordering
            .iter()
            .enumerate()
            .for_each(|(place, test)| places[test.index()] = place);
        let first_places = faults.groups.iter().map(|group| {
            group
                .killers
                .iter()
                .map(|killer| places[killer.index()])
                .fold(usize::MAX, usize::min)
        });
        Self {
            faults,
            ordering,
            first_places: first_places.collect(),
        }
    }

    /// The average percentage of faults detected, as a fraction. One division of whole numbers, so that equal
    /// values are equal to the last bit.
    pub fn apfd(&self) -> f64 {
        let tests = self.ordering.len();
        let groups = self.faults.groups.iter().zip(&self.first_places);
        let halves_after: usize = groups
            .map(|(group, place)| group.faults * (2 * (tests - place) - 1))
            .sum();
        halves_after as f64 / (2 * tests * self.faults.count()) as f64
    }

    /// APFD weighted by costs and severities. Rounded to 12 decimals, so that the order of a sum breaks no tie.
    pub fn apfdc(&self, costs: &Costs) -> f64 {
        let (mut after_middle, mut after) = (vec![0.0; self.ordering.len()], 0.0);
        for (place, test) in self.ordering.iter().enumerate().rev() {
            after_middle[place] = after + costs.0[test.index()] / 2.0;
            after += costs.0[test.index()];
        }
        let groups = self.faults.groups.iter().zip(&self.first_places);
        let apfdc: f64 = groups
            .map(|(group, &place)| group.severity * after_middle[place])
            .sum();
        (apfdc * 1e12).round() / 1e12
    }

    /// How many faults the first 0, 1, … n tests detect.
    pub(crate) fn detected_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.ordering.len() + 1];
        self.faults
            .groups
            .iter()
            .zip(&self.first_places)
            .for_each(|(group, place)| counts[place + 1] += group.faults);
        (1..counts.len()).for_each(|tests| counts[tests] += counts[tests - 1]);
        counts
    }

    /// The share of faults detected at `steps + 1` evenly spaced shares of the suite. It rises evenly within a
    /// test, which makes the area under it APFD.
    pub fn curve(&self, steps: usize) -> Vec<f64> {
        let (counts, tests, faults) = (
            self.detected_counts(),
            self.ordering.len(),
            self.faults.count() as f64,
        );
        let share = |step: usize| {
            let (done, part) = (
                step * tests / steps,
                (step * tests % steps) as f64 / steps as f64,
            );
            let rise = counts[tests.min(done + 1)] - counts[done];
            (counts[done] as f64 + part * rise as f64) / faults
        };
        (0..=steps).map(share).collect()
    }
}
