//! One version of a project: its units, and what each test did.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::level::Groups;
use crate::words::word_enum;
use crate::{Cases, Coverage, CoverageMatrix, Granularity, Level, PerGranularity, UnitId, UnitSet};

word_enum! {
    /// How a test ended, from the least to the most grave. An expected failure passed.
    Outcome {
        Skipped = "skipped",
        Passed = "passed",
        Failed = "failed",
        Timeout = "timeout",
    }
}

impl Outcome {
    pub fn is_failure(self) -> bool {
        self >= Self::Failed
    }
}

/// A statement, branch or method. The three fields together identify it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unit {
    /// Relative to the project's root; empty where the input has no locations.
    pub file: String,
    /// From 1; 0 where the input has no locations.
    pub line: u32,
    /// A method's name, what tells a branch from the others of its line, or an input's own id.
    pub name: String,
}

/// All units, covered or not; `None` for a granularity that was not measured.
pub type Units = PerGranularity<Option<Vec<Unit>>>;

/// The units that one test covered.
pub type Covered = PerGranularity<UnitSet>;

#[derive(Clone, Debug, PartialEq)]
pub struct Test {
    /// Unique in its snapshot, and the test's identity across versions.
    pub name: String,
    pub outcome: Option<Outcome>,
    pub seconds: Option<f64>,
    pub coverage: Coverage<Covered>,
}

impl Test {
    /// A test of which only the name is known.
    pub fn unknown(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            outcome: None,
            seconds: None,
            coverage: Coverage::Unknown,
        }
    }

    /// Merges `other` into this test: the worse outcome, the sum of the seconds and the union of the coverage.
    pub fn absorb(&mut self, other: &Self) {
        self.outcome = self.outcome.max(other.outcome);
        self.seconds = self.seconds.zip(other.seconds).map(|(a, b)| a + b);
        let both = self.coverage.known().zip(other.coverage.known());
        self.coverage = both
            .map(|(a, b)| Covered::from_fn(|g| a[g].union(&b[g])))
            .into();
    }
}

/// How a snapshot was made.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub struct Provenance {
    /// The version of each tool used, by name.
    pub tools: BTreeMap<String, String>,
    /// A whole build without instrumentation.
    pub plain_build_seconds: Option<f64>,
    /// A whole build with instrumentation.
    pub build_seconds: Option<f64>,
    /// Running and measuring all tests.
    pub collect_seconds: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    pub provenance: Provenance,
    pub units: Units,
    /// In the suite's own order.
    pub tests: Vec<Test>,
}

/// How the tests of one version meet those of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Matching {
    pub kept: usize,
    pub new: usize,
    pub removed: usize,
}

impl Matching {
    pub fn of(old: &[String], new: &[String]) -> Self {
        let known: HashSet<&String> = old.iter().collect();
        let kept = new.iter().filter(|name| known.contains(name)).count();
        Self {
            kept,
            new: new.len() - kept,
            removed: old.len() - kept,
        }
    }
}

impl Snapshot {
    pub fn test_names(&self) -> Vec<String> {
        self.tests.iter().map(|test| test.name.clone()).collect()
    }

    /// Each test's duration, if all are known.
    pub fn costs(&self) -> Option<Vec<f64>> {
        self.tests.iter().map(|test| test.seconds).collect()
    }

    /// `None` if the granularity was not measured.
    pub fn matrix(&self, granularity: Granularity) -> Option<CoverageMatrix> {
        let units = self.units[granularity].as_ref()?.len();
        let rows = self
            .tests
            .iter()
            .map(|test| test.coverage.map(|covered| covered[granularity].clone()));
        Some(CoverageMatrix::new(units, rows.collect()))
    }

    /// The statements under their own ids, and the branches after them. `None` without statements.
    pub fn statements_and_branches(&self) -> Option<CoverageMatrix> {
        let statements = self.units[Granularity::Statement].as_ref()?.len();
        let branches = self.units[Granularity::Branch].as_ref().map_or(0, Vec::len);
        let row = |covered: &Covered| {
            let moved = |branch: &UnitId| UnitId::new(statements + branch.index());
            let branches = covered[Granularity::Branch].iter().map(moved);
            let statements = covered[Granularity::Statement].iter().copied();
            statements.chain(branches).collect()
        };
        let rows = self.tests.iter().map(|test| test.coverage.map(row));
        Some(CoverageMatrix::new(statements + branches, rows.collect()))
    }

    /// [`Self::matrix`] without a second copy of the rows.
    pub fn into_matrix(self, granularity: Granularity) -> Option<CoverageMatrix> {
        let units = self.units[granularity].as_ref()?.len();
        let rows = self.tests.into_iter().map(|test| match test.coverage {
            Coverage::Known(mut covered) => {
                Coverage::Known(std::mem::take(&mut covered[granularity]))
            }
            Coverage::Unknown => Coverage::Unknown,
        });
        Some(CoverageMatrix::new(units, rows.collect()))
    }

    /// The granularities that were measured.
    pub fn granularities(&self) -> Vec<Granularity> {
        Granularity::ALL
            .into_iter()
            .filter(|&granularity| self.units[granularity].is_some())
            .collect()
    }

    /// Adds the granularities, outcomes and durations that only `other` has. Both have the same tests, in order.
    pub fn with_granularities_of(mut self, mut other: Self) -> Self {
        let added: Vec<Granularity> = Granularity::ALL
            .into_iter()
            .filter(|&g| self.units[g].is_none())
            .collect();
        added
            .iter()
            .for_each(|&granularity| self.units[granularity] = other.units[granularity].take());
        for (test, other) in self.tests.iter_mut().zip(other.tests) {
            (test.outcome, test.seconds) = (
                test.outcome.or(other.outcome),
                test.seconds.or(other.seconds),
            );
            match (&mut test.coverage, other.coverage) {
                (Coverage::Known(covered), Coverage::Known(mut more)) => {
                    added.iter().for_each(|&granularity| {
                        covered[granularity] = std::mem::take(&mut more[granularity])
                    });
                }
                (coverage, _) => *coverage = Coverage::Unknown,
            }
        }
        self
    }

    /// At class level, a class covers what its methods cover, and is unknown if one of them is.
    pub fn at_level(self, level: Level) -> Self {
        self.rolled_up(&Cases::default(), level.into())
    }

    pub(crate) fn merged(self, groups: Groups) -> Self {
        let mut tests: Vec<Test> = Vec::with_capacity(groups.names.len());
        for (part, group) in self.tests.into_iter().zip(groups.of_row) {
            match tests.get_mut(group.index()) {
                Some(test) => test.absorb(&part),
                None => tests.push(Test {
                    name: groups.names[group.index()].clone(),
                    ..part
                }),
            }
        }
        Self { tests, ..self }
    }

    /// This coverage for the tests of another version: removed tests drop out, new ones are unknown.
    pub fn for_tests(mut self, names: &[String]) -> (Self, Matching) {
        let before = self.tests.len();
        let mut old: HashMap<String, Test> = self
            .tests
            .drain(..)
            .map(|test| (test.name.clone(), test))
            .collect();
        self.tests = names
            .iter()
            .map(|name| old.remove(name).unwrap_or_else(|| Test::unknown(name)))
            .collect();
        let (removed, kept) = (old.len(), before - old.len());
        (
            self,
            Matching {
                kept,
                new: names.len() - kept,
                removed,
            },
        )
    }
}
