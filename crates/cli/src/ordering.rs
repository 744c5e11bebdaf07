//! From a snapshot and the flags that choose a strategy to orderings.

use std::num::NonZeroUsize;

use foretest_model::{Granularity, Matching, Snapshot, TestId};
use foretest_prioritize::{Kernel, Options, Prepared, Strategy, default_strength};
use foretest_suite::Progress;

use crate::failure::{Failure, Result};
use crate::output::counted;
use crate::progress::Console;

/// The kernel that FORETEST_KERNEL names, or else the fastest.
pub(crate) fn kernel() -> Result<Kernel> {
    let Some(name) = std::env::var_os("FORETEST_KERNEL").filter(|name| !name.is_empty()) else {
        return Ok(Kernel::default());
    };
    name.to_string_lossy()
        .parse()
        .map_err(|error| Failure::Usage(format!("FORETEST_KERNEL: {error}")))
}

#[derive(Clone, clap::Args)]
pub(crate) struct StrategyArgs {
    /// ccc, additional, total, art, search, ccc-search or random
    #[arg(long, value_name = "NAME", default_value = "ccc", value_parser = parse_strategy)]
    strategy: (Strategy, bool),
    /// How many units ccc combines [default: 2, or 1 for a large input]
    #[arg(long, value_name = "N")]
    strength: Option<NonZeroUsize>,
    /// statement, branch or method [default: statement]
    #[arg(long, value_name = "SIZE")]
    pub(crate) granularity: Option<Granularity>,
    /// Decides all ties and random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(crate) seed: u64,
    /// Rank tests by gain per cost, so that quick ones come sooner
    #[arg(long)]
    per_cost: bool,
}

/// The strategy, and whether it came with a strength, as in `ccc:2`.
fn parse_strategy(text: &str) -> std::result::Result<(Strategy, bool), foretest_prioritize::Error> {
    Ok((text.parse()?, text.contains(':')))
}

/// A suite that is ready to be ordered.
pub(crate) struct Plan {
    pub(crate) tests: Vec<String>,
    pub(crate) strategy: Strategy,
    pub(crate) granularity: Granularity,
    pub(crate) prepared: Prepared,
}

impl StrategyArgs {
    /// Says on standard error what was chosen. `costs` matter only with `--per-cost`.
    pub(crate) fn plan(
        &self,
        snapshot: Snapshot,
        costs: Option<Vec<f64>>,
        known_kills: Vec<Vec<TestId>>,
    ) -> Result<Plan> {
        let (mut strategy, has_strength) = self.strategy;
        let costs = if self.per_cost {
            Some(per_cost(strategy, &snapshot, costs)?)
        } else {
            None
        };
        let measured = snapshot.granularities();
        let granularity = self
            .granularity
            .or(measured.first().copied())
            .unwrap_or(Granularity::Statement);
        let tests = snapshot.test_names();
        let matrix = snapshot
            .into_matrix(granularity)
            .ok_or_else(|| unmeasured(granularity, &measured))?;
        match self.strength {
            Some(strength) => strategy = strategy.with_strength(strength.get())?,
            None if strategy.name() == "ccc" && !has_strength => {
                strategy = strategy.with_strength(default_strength(&matrix))?;
            }
            None => {}
        }
        let prepared = Prepared::new(
            &matrix,
            strategy,
            &Options {
                costs,
                known_kills,
                kernel: kernel()?,
            },
        )?;
        let strength = strategy
            .strength()
            .map(|strength| format!(" at strength {strength}"))
            .unwrap_or_default();
        let (suite, units) = (
            counted(tests.len(), "test"),
            counted(matrix.units(), granularity.as_str()),
        );
        Console.note(&format!(
            "Ordering {suite} by {}{strength}, on {units}",
            strategy.name()
        ));
        Ok(Plan {
            tests,
            strategy,
            granularity,
            prepared,
        })
    }

    pub(crate) fn uses_costs(&self) -> bool {
        self.per_cost
    }
}

/// The given costs, or else the durations. A test without one costs the mean of the others.
fn per_cost(strategy: Strategy, snapshot: &Snapshot, given: Option<Vec<f64>>) -> Result<Vec<f64>> {
    if !strategy.is_greedy() {
        let name = strategy.name();
        return Err(Failure::Usage(format!(
            "{name} cannot rank by cost: drop --per-cost, or choose ccc, additional or total"
        )));
    }
    let known: Vec<f64> = snapshot
        .tests
        .iter()
        .filter_map(|test| test.seconds)
        .collect();
    let mean = known
        .iter()
        .map(|seconds| seconds / known.len() as f64)
        .sum();
    let durations = || {
        snapshot
            .tests
            .iter()
            .map(|test| test.seconds.unwrap_or(mean))
            .collect()
    };
    given
        .or_else(|| (!known.is_empty()).then(durations))
        .ok_or_else(|| {
            Failure::Usage(
                "--per-cost needs costs, and the coverage has no durations: give --costs".into(),
            )
        })
}

pub(crate) fn unmeasured(granularity: Granularity, measured: &[Granularity]) -> Failure {
    let measured: Vec<&str> = measured
        .iter()
        .map(|granularity| granularity.as_str())
        .collect();
    Failure::Input(match measured.is_empty() {
        true => "the coverage has no units at all; measure it again".to_owned(),
        false => {
            format!(
                "the coverage has no {granularity} units; choose --granularity {}",
                measured.join(" or ")
            )
        }
    })
}

/// `snapshot`'s coverage for the tests of another version, with the counts shown.
pub(crate) fn for_version(snapshot: Snapshot, tests: &[String]) -> Result<(Snapshot, Matching)> {
    let (snapshot, matching) = snapshot.for_tests(tests);
    check_matching(matching)?;
    if matching.new + matching.removed > 0 {
        let Matching { kept, new, removed } = matching;
        Console.note(&format!(
            "Tests matched by name: {kept} kept, {new} new (they go first), {removed} removed"
        ));
    }
    Ok((snapshot, matching))
}

pub(crate) fn check_matching(Matching { kept, new, removed }: Matching) -> Result<()> {
    if kept > 0 {
        return Ok(());
    }
    Err(Failure::Input(format!(
        "none of the {removed} tests with coverage has the name of one of the {new} tests with kills; \
         check that both are of one project"
    )))
}
