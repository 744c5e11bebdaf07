//! What a study measured.

use std::collections::BTreeMap;

use foretest_evaluate::{FaultCounts, FaultFilter};
use foretest_model::{Granularity, Level, Matching, Provenance};
use serde::{Deserialize, Serialize};

/// A detection curve has a point at each of this many equal steps through the suite, and one at its start.
pub const CURVE_STEPS: usize = 100;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub strategies: Vec<String>,
    pub repeat: usize,
    pub seed: u64,
    pub faults: FaultFilter,
    pub foretest_version: String,
    /// The command line that reproduces the study.
    pub command: String,
}

/// A subject at one level.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Subject {
    /// `program` or `program@version`.
    pub name: String,
    /// Subjects are pooled within a group, such as a language. May be empty.
    pub group: String,
    pub level: Level,
    pub tests: usize,
    pub units: BTreeMap<Granularity, usize>,
    pub faults: FaultCounts,
    /// How the tests with coverage met those with kills.
    pub matching: Matching,
    pub provenance: Provenance,
}

impl Subject {
    pub(crate) fn program(&self) -> &str {
        self.name
            .rsplit_once('@')
            .map_or(&self.name, |(program, _)| program)
    }
}

/// One strategy on one subject, level and granularity.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    /// A position in [`Study::subjects`].
    pub subject: usize,
    pub granularity: Granularity,
    /// A position in [`Settings::strategies`].
    pub strategy: usize,
    pub measures: Measures,
}

/// What the repetitions of a cell gave. There is at least one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Measures {
    pub apfd: Vec<f64>,
    /// Empty where durations are not known.
    pub apfdc: Vec<f64>,
    /// The mean share of faults detected at each of the [`CURVE_STEPS`].
    pub curve: Vec<f64>,
    /// Processor time for the work that all repetitions share.
    pub prepare_seconds: f64,
    /// Processor time for one ordering after that.
    pub mean_seconds: f64,
    pub deviation_seconds: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Study {
    pub settings: Settings,
    pub subjects: Vec<Subject>,
    pub cells: Vec<Cell>,
    /// What was left out or assumed, a sentence each.
    pub notes: Vec<String>,
}
