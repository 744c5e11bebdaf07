//! The mutants that count as faults: detected, distinct or subsuming.

use std::collections::HashMap;
use std::fmt;
use std::str::FromStr;

use foretest_model::{KillMatrix, Mutant, TestId};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::subsumption::minimal;

/// Each step keeps some of what the one before it keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FaultFilter {
    /// Some test kills it.
    Detected,
    /// One mutant for each set of killers.
    Distinct,
    /// No other mutant's killers are a proper subset of its own.
    #[default]
    Subsuming,
}

impl fmt::Display for FaultFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Detected => "detected",
            Self::Distinct => "distinct",
            Self::Subsuming => "subsuming",
        })
    }
}

impl FromStr for FaultFilter {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        let found = [Self::Detected, Self::Distinct, Self::Subsuming]
            .into_iter()
            .find(|f| f.to_string() == word);
        found.ok_or_else(|| format!("{word:?} is not one of subsuming, distinct, detected"))
    }
}

/// How many mutants there are, and how many each filter keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FaultCounts {
    pub mutants: usize,
    pub detected: usize,
    pub distinct: usize,
    pub subsuming: usize,
}

/// Mutants with the same killers, which any ordering detects at the same place.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub(crate) killers: Vec<TestId>,
    /// How many faults the group counts as.
    pub(crate) faults: usize,
    /// Its share of the severity of all faults.
    pub(crate) severity: f64,
}

/// At least one fault, each with at least one killer.
#[derive(Clone, Debug)]
pub struct Faults {
    pub(crate) groups: Vec<Group>,
    counts: FaultCounts,
}

impl Faults {
    /// Faults of equal severity.
    pub fn new(kills: &KillMatrix, filter: FaultFilter) -> Result<Self, Error> {
        Self::with_severities(kills, filter, |_| 1.0)
    }

    /// Severities are finite and not negative. A fault that is kept for several mutants has their highest.
    pub fn with_severities(
        kills: &KillMatrix,
        filter: FaultFilter,
        severity: impl Fn(&Mutant) -> f64,
    ) -> Result<Self, Error> {
        let detected: Vec<&Mutant> = kills
            .mutants
            .iter()
            .filter(|mutant| !mutant.killers.is_empty())
            .collect();
        if detected.is_empty() {
            return Err(Error::NoFaults {
                mutants: kills.mutants.len(),
            });
        }
        // Scaled, so that no sum overflows.
        let scale = detected
            .iter()
            .map(|mutant| severity(mutant))
            .fold(f64::MIN_POSITIVE, f64::max);
        let (mut groups, mut places) = (Vec::new(), HashMap::new());
        for mutant in &detected {
            let place = *places.entry(&mutant.killers).or_insert_with(|| {
                groups.push(Group {
                    killers: mutant.killers.clone(),
                    faults: 0,
                    severity: 0.0,
                });
                groups.len() - 1
            });
            let (group, severity) = (&mut groups[place], severity(mutant) / scale);
            (group.faults, group.severity) = match filter {
                FaultFilter::Detected => (group.faults + 1, group.severity + severity),
                _ => (1, group.severity.max(severity)),
            };
        }
        let is_subsuming = minimal(
            &groups
                .iter()
                .map(|group| &group.killers[..])
                .collect::<Vec<_>>(),
            kills.tests.len(),
        );
        let counts = FaultCounts {
            mutants: kills.mutants.len(),
            detected: detected.len(),
            distinct: groups.len(),
            subsuming: is_subsuming.iter().filter(|&&is| is).count(),
        };
        if filter == FaultFilter::Subsuming {
            groups = groups
                .into_iter()
                .zip(is_subsuming)
                .filter_map(|(group, is)| is.then_some(group))
                .collect();
        }
        let total: f64 = groups.iter().map(|group| group.severity).sum();
        if total == 0.0 {
            return Err(Error::NoSeverity);
        }
        groups.iter_mut().for_each(|group| group.severity /= total);
        Ok(Self { groups, counts })
    }

    /// How many faults the filter kept.
    pub fn count(&self) -> usize {
        self.groups.iter().map(|group| group.faults).sum()
    }

    /// The killers of the faults, each set once.
    pub fn killers(&self) -> impl Iterator<Item = &[TestId]> {
        self.groups.iter().map(|group| &group.killers[..])
    }

    pub fn counts(&self) -> FaultCounts {
        self.counts
    }
}
