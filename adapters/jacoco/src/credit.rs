//! Turns the probes that were hit into each test's coverage.

use std::collections::HashMap;

use foretest_java_build::{Meter, Owner};
use foretest_model::Covered;

use crate::probe_map::ProbeMap;

pub(crate) struct Credit<'a> {
    map: &'a ProbeMap,
    jvm_args: &'a [String],
    hit: HashMap<Owner, Vec<usize>>,
    /// What each static initialiser hit, by the probe that marks a use of its class.
    initialisers: HashMap<usize, Vec<usize>>,
}

impl<'a> Credit<'a> {
    pub(crate) fn new(map: &'a ProbeMap, jvm_args: &'a [String]) -> Self {
        Self {
            map,
            jvm_args,
            hit: HashMap::new(),
            initialisers: HashMap::new(),
        }
    }
}

impl Meter for Credit<'_> {
    fn jvm_args(&self) -> Vec<String> {
        self.jvm_args.to_vec()
    }

    fn record(&mut self, owner: Owner, supplied: &str) {
        let mut parts = supplied.split(';');
        add(
            self.hit.entry(owner).or_default(),
            parts.next().unwrap_or_default(),
        );
        for (mark, probes) in parts.filter_map(|part| part.split_once('=')) {
            if let Ok(mark) = mark.parse() {
                add(self.initialisers.entry(mark).or_default(), probes);
            }
        }
    }

    /// With the initialisers of the classes that the owners used, and of those that these used in turn.
    fn coverage(&mut self, owners: &[Owner]) -> Covered {
        let mut probes: Vec<usize> = owners
            .iter()
            .filter_map(|owner| self.hit.get(owner))
            .flatten()
            .copied()
            .collect();
        let mut followed = vec![false; self.initialisers.keys().max().map_or(0, |last| last + 1)];
        let mut next = 0;
        while let Some(&probe) = probes.get(next) {
            if followed
                .get_mut(probe)
                .is_some_and(|followed| !std::mem::replace(followed, true))
            {
                probes.extend(self.initialisers.get(&probe).into_iter().flatten());
            }
            next += 1;
        }
        owners
            .iter()
            .filter(|owner| matches!(owner, Owner::Test(_)))
            .for_each(|test| drop(self.hit.remove(test)));
        Covered::from_fn(|granularity| {
            probes
                .iter()
                .filter_map(|&probe| self.map.proves[granularity].get(probe))
                .flatten()
                .copied()
                .collect()
        })
    }
}

fn add(set: &mut Vec<usize>, numbers: &str) {
    set.extend(
        numbers
            .split(' ')
            .filter_map(|number| number.parse::<usize>().ok()),
    );
    // Two sorted runs, which this merges in linear time.
    set.sort();
    set.dedup();
}
