//! One version of a project: its units, and what each test did.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::level::group_by_class;
use crate::words::word_enum;
use crate::{Coverage, CoverageMatrix, Granularity, Level, PerGranularity, UnitSet};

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

    /// Makes this test stand for `other` too.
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
    pub fn at_level(mut self, level: Level) -> Self {
        if level == Level::Method {
            return self;
        }
        let (names, class_of_test) =
            group_by_class(self.tests.iter().map(|test| test.name.as_str()));
        let mut classes: Vec<Test> = Vec::with_capacity(names.len());
        for (test, class) in std::mem::take(&mut self.tests)
            .into_iter()
            .zip(class_of_test)
        {
            match classes.get_mut(class.index()) {
                Some(class) => class.absorb(&test),
                None => classes.push(Test {
                    name: names[class.index()].clone(),
                    ..test
                }),
            }
        }
        Self {
            tests: classes,
            ..self
        }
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
