//! From a snapshot and the choice of a strategy to a suite that is ready to be ordered.

use std::fmt;
use std::num::NonZeroUsize;
use std::str::FromStr;

use foretest_engine::{Events, counted};
use foretest_formats::Names;
use foretest_model::{Granularity, Matching, Snapshot, TestId};
use foretest_prioritize::{Kernel, Options, Prepared, Strategy, default_strength};

use crate::{Error, Result};

/// The kernel that FORETEST_KERNEL names, or else the fastest.
pub fn kernel() -> Result<Kernel> {
    match std::env::var_os("FORETEST_KERNEL").filter(|name| !name.is_empty()) {
        Some(name) => name.to_string_lossy().parse().map_err(Error::Kernel),
        None => Ok(Kernel::default()),
    }
}

/// A strategy as the user writes it: `ccc`, `ccc:2` or `ccc:2/cost`.
#[derive(Clone, Copy, Debug)]
pub struct StrategyChoice {
    pub strategy: Strategy,
    /// It ranks by gain per cost.
    per_cost: bool,
    has_strength: bool,
}

impl StrategyChoice {
    /// Whether it is to be given the tests' costs.
    pub fn takes_costs(self) -> bool {
        self.per_cost || self.strategy.needs_costs()
    }

    fn by_cost(self) -> Result<Self> {
        let strategy = self.strategy;
        match strategy.uses_costs() {
            true => Ok(Self {
                per_cost: !strategy.needs_costs(),
                ..self
            }),
            false => Err(Error::NotPerCost {
                strategy: strategy.name(),
            }),
        }
    }
}

/// `ccc` and `ccc:1` are the same.
impl PartialEq for StrategyChoice {
    fn eq(&self, other: &Self) -> bool {
        (self.strategy, self.per_cost) == (other.strategy, other.per_cost)
    }
}

impl FromStr for StrategyChoice {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.strip_suffix("/cost");
        let choice = Self {
            strategy: name.unwrap_or(text).parse()?,
            per_cost: false,
            has_strength: text.contains(':'),
        };
        if name.is_some() {
            choice.by_cost()
        } else {
            Ok(choice)
        }
    }
}

impl fmt::Display for StrategyChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}",
            self.strategy,
            if self.per_cost { "/cost" } else { "" }
        )
    }
}

impl<'de> serde::Deserialize<'de> for StrategyChoice {
    fn deserialize<D: serde::Deserializer<'de>>(
        deserializer: D,
    ) -> std::result::Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(serde::de::Error::custom)
    }
}

/// How `order` and `evaluate` are to order a suite.
#[derive(Clone, Debug)]
pub struct StrategyOptions {
    pub choice: StrategyChoice,
    pub strength: Option<NonZeroUsize>,
    /// The first that was measured, if not given. `rarity` then takes statements and branches together.
    pub granularity: Option<Granularity>,
    pub seed: u64,
    pub per_cost: bool,
}

/// A suite that is ready to be ordered.
pub struct Plan {
    pub tests: Vec<String>,
    pub strategy: Strategy,
    pub granularity: Granularity,
    pub prepared: Prepared,
}

impl StrategyOptions {
    pub(crate) fn takes_costs(&self) -> bool {
        self.per_cost || self.choice.takes_costs()
    }

    /// Says in a note what was chosen. `costs` matter only if it [`Self::takes_costs`].
    pub(crate) fn plan(
        &self,
        snapshot: Snapshot,
        costs: Option<Vec<f64>>,
        known_kills: Vec<Vec<TestId>>,
        events: &Events,
    ) -> Result<Plan> {
        let choice = if self.per_cost {
            self.choice.by_cost()?
        } else {
            self.choice
        };
        let mut strategy = choice.strategy;
        let needed_by = if choice.per_cost {
            "--per-cost"
        } else {
            strategy.name()
        };
        let costs = choice.takes_costs().then(|| {
            costs
                .or_else(|| durations_or_mean(&snapshot))
                .ok_or(Error::NoCosts { needed_by })
        });
        let costs = costs.transpose()?;

        let measured = snapshot.granularities();
        let granularity = self
            .granularity
            .or(measured.first().copied())
            .unwrap_or(Granularity::Statement);
        let with_branches = strategy.name() == "rarity"
            && self.granularity.is_none()
            && measured.starts_with(&[Granularity::Statement, Granularity::Branch]);
        let used = [
            Some(granularity),
            with_branches.then_some(Granularity::Branch),
        ];
        let units = used
            .into_iter()
            .flatten()
            .map(|g| counted(snapshot.units[g].as_ref().map_or(0, Vec::len), g.as_str()));
        let units = units.collect::<Vec<_>>().join(" and ");
        let tests = snapshot.test_names();
        let matrix = if with_branches {
            snapshot.statements_and_branches()
        } else {
            snapshot.into_matrix(granularity)
        };
        let matrix = matrix.ok_or_else(|| unmeasured(granularity, measured))?;

        if let Some(strength) = self.strength {
            strategy = strategy.with_strength(strength.get())?;
        } else if strategy.name() == "ccc" && !choice.has_strength {
            strategy = strategy.with_strength(default_strength(&matrix))?;
        }
        let kernel = kernel()?;
        let prepared = Prepared::new(
            &matrix,
            strategy,
            &Options {
                costs,
                known_kills,
                kernel,
            },
        )?;
        let strength = strategy
            .strength()
            .map(|strength| format!(" at strength {strength}"))
            .unwrap_or_default();
        events.note(&format!(
            "Ordering {} by {}{strength}, on {units}",
            counted(tests.len(), "test"),
            strategy.name()
        ));
        Ok(Plan {
            tests,
            strategy,
            granularity,
            prepared,
        })
    }
}

/// A test without a duration costs the mean of the others. `None` if no test has one.
fn durations_or_mean(snapshot: &Snapshot) -> Option<Vec<f64>> {
    let known: Vec<f64> = snapshot
        .tests
        .iter()
        .filter_map(|test| test.seconds)
        .collect();
    let mean = known
        .iter()
        .map(|seconds| seconds / known.len() as f64)
        .sum();
    let costs = snapshot
        .tests
        .iter()
        .map(|test| test.seconds.unwrap_or(mean));
    (!known.is_empty()).then(|| costs.collect())
}

pub(crate) fn unmeasured(wanted: Granularity, measured: Vec<Granularity>) -> Error {
    if measured.is_empty() {
        Error::NoUnits
    } else {
        Error::Unmeasured { wanted, measured }
    }
}

/// `snapshot`'s coverage for the tests of another version, with the counts in a note.
pub(crate) fn for_version(
    mut snapshot: Snapshot,
    tests: &[String],
    events: &Events,
) -> Result<(Snapshot, Matching)> {
    Names::new("the kills".as_ref(), tests.to_vec())
        .respell(snapshot.tests.iter_mut().map(|test| &mut test.name));
    let (snapshot, matching) = snapshot.for_tests(tests);
    let Matching { kept, new, removed } = check_matching(matching)?;
    if new + removed > 0 {
        events.note(&format!(
            "Tests matched by name: {kept} kept, {new} new (they go first), {removed} removed"
        ));
    }
    Ok((snapshot, matching))
}

pub(crate) fn check_matching(matching: Matching) -> Result<Matching> {
    if matching.kept > 0 {
        Ok(matching)
    } else {
        Err(Error::NoTestInCommon(matching))
    }
}

#[cfg(test)]
mod tests {
    use foretest_model::Test;

    use super::*;

    #[test]
    fn cost_after_a_slash_is_only_for_strategies_that_can_use_it() {
        let written = |text: &str| {
            text.parse::<StrategyChoice>()
                .map(|choice| (choice.to_string(), choice.takes_costs()))
        };
        assert_eq!(
            written("ccc:2/cost").unwrap(),
            ("ccc:2/cost".to_owned(), true)
        );
        assert_eq!(written("ccc:1").unwrap(), ("ccc".to_owned(), false));
        assert_eq!(
            written("quickest/cost").unwrap(),
            ("quickest".to_owned(), true)
        );
        assert!(matches!(
            written("art/cost"),
            Err(Error::NotPerCost { strategy: "art" })
        ));
        assert!(written("ccc/time").is_err());
    }

    #[test]
    fn test_without_a_duration_costs_the_mean() {
        let costs = |seconds: &[Option<f64>]| {
            let tests = seconds
                .iter()
                .map(|&seconds| Test {
                    seconds,
                    ..Test::unknown("")
                })
                .collect();
            durations_or_mean(&Snapshot {
                tests,
                ..Snapshot::default()
            })
        };
        assert_eq!(
            costs(&[Some(1.0), None, Some(3.0)]),
            Some(vec![1.0, 2.0, 3.0])
        );
        assert_eq!(costs(&[None]), None);
    }
}
