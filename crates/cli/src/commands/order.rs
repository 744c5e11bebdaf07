//! `foretest order`.

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use foretest_engine::run;
use foretest_engine::{Error as Failure, Result};
use foretest_inputs::order::{self, Request};
use foretest_inputs::{Error, FileOptions, StrategyChoice, StrategyOptions};
use foretest_model::{Granularity, TestLevel};

use crate::args::{Format, Global};
use crate::output::{print, print_json, printable};

/// `run` has one way to order, on the project's own tests.
const RUN_ORDER_CONFLICTS: [&str; 12] = [
    "coverage",
    "input_format",
    "transpose",
    "classes",
    "tests",
    "costs",
    "kills_snapshot",
    "repeat",
    "strategy",
    "strength",
    "granularity",
    "per_cost",
];

/// Print the tests, the likeliest to fail first
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  foretest order\n  \
                        foretest order --coverage statement.txt --tests tests.txt --strategy additional")]
pub(crate) struct Args {
    /// Read coverage from this file or folder instead of the store
    #[arg(long, value_name = "FILE|DIR")]
    coverage: Option<PathBuf>,
    #[command(flatten)]
    files: FileArgs,
    /// The stored coverage to use [default: the latest]
    #[arg(long, value_name = "NAME", conflicts_with_all = ["coverage", "input_format", "tests"])]
    snapshot: Option<String>,
    /// Order the tests of the version whose kills are stored under this name
    #[arg(long, value_name = "NAME")]
    kills_snapshot: Option<String>,
    /// Count the mutants that a test is known to kill as extra units: those in FILE, or the stored ones
    #[arg(long, value_name = "FILE")]
    known_kills: Option<Option<PathBuf>>,
    /// Order cases, tests or test classes: case, method or class
    #[arg(long, value_name = "LEVEL", default_value = "method")]
    level: TestLevel,
    #[command(flatten)]
    strategy: StrategyArgs,
    /// Print this many orderings (needs --format json)
    #[arg(long, value_name = "N", default_value = "1")]
    repeat: NonZeroUsize,
    /// Print the order that `foretest run` would take, with each test's reason
    #[arg(long, conflicts_with_all = RUN_ORDER_CONFLICTS)]
    explain: bool,
    /// Print the order that `foretest run --since REV` would take
    #[arg(long, value_name = "REV", conflicts_with_all = RUN_ORDER_CONFLICTS)]
    since: Option<String>,
    /// With --explain: build, and say which tests `foretest run --affected` would leave out
    #[arg(long, requires = "explain")]
    affected: bool,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// The flags that say how to read a file of coverage or kills.
#[derive(clap::Args)]
pub(super) struct FileArgs {
    /// lists, matrix, counts, csv, jsonl, lcov, gcov, gcovr, llvm-cov, cobertura, jacoco, jacoco-exec, teamscale,
    /// gzoltar, faulttracer, pit, major or mutation-testing-elements [default: told from the content]
    #[arg(long, value_name = "FORMAT")]
    input_format: Option<foretest_formats::InputFormat>,
    /// The tests are the table's columns, and its rows the units or mutants
    #[arg(long)]
    transpose: bool,
    /// The tests' names, one a line [default: their row numbers from 1]
    #[arg(long, value_name = "FILE")]
    tests: Option<PathBuf>,
    /// The tests' costs: one number a line, name,seconds rows, an export, or JUnit XML reports
    #[arg(long, value_name = "FILE")]
    costs: Option<PathBuf>,
    /// For JaCoCo's .exec files: a folder or jar of the classes that ran (repeatable)
    #[arg(long, value_name = "DIR|JAR")]
    classes: Vec<PathBuf>,
}

impl FileArgs {
    pub(super) fn options(&self) -> FileOptions {
        FileOptions {
            format: self.input_format,
            transpose: self.transpose,
            tests: self.tests.clone(),
            costs: self.costs.clone(),
            classes: self.classes.clone(),
        }
    }
}

#[derive(clap::Args)]
pub(super) struct StrategyArgs {
    /// ccc, additional, total, rarity, quickest, art, search, ccc-search or random
    #[arg(long, value_name = "NAME", default_value = "ccc")]
    strategy: StrategyChoice,
    /// How many units ccc combines [default: 2, or 1 for a large input]
    #[arg(long, value_name = "N")]
    strength: Option<NonZeroUsize>,
    /// statement, branch or method [default: statement]
    #[arg(long, value_name = "SIZE")]
    granularity: Option<Granularity>,
    /// Decides all ties and random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Rank tests by gain per cost, so that quick ones come sooner; the same as --strategy NAME/cost
    #[arg(long)]
    per_cost: bool,
}

impl StrategyArgs {
    pub(super) fn options(&self) -> StrategyOptions {
        StrategyOptions {
            choice: self.strategy,
            strength: self.strength,
            granularity: self.granularity,
            seed: self.seed,
            per_cost: self.per_cost,
        }
    }
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    if args.explain || args.since.is_some() {
        return print_run_order(global, args);
    } else if args.repeat.get() > 1 && args.format == Format::Text {
        return Err(Failure::Usage(
            "text shows one ordering only: add --format json to --repeat".into(),
        ));
    }
    let request = Request {
        coverage: args.coverage.clone(),
        files: args.files.options(),
        snapshot: args.snapshot.clone(),
        kills_snapshot: args.kills_snapshot.clone(),
        known_kills: args.known_kills.clone(),
        level: args.level,
        strategy: args.strategy.options(),
    };
    let plan = order::plan(&global.options(), &request)?;
    if args.format == Format::Json {
        return print(|out| order::write_json(out, &plan, &request, args.repeat.get()));
    }
    let ordering = plan.prepared.order(args.strategy.seed, 0);
    print_names(ordering.iter().map(|test| &plan.tests[test.index()]))
}

fn print_run_order(global: &Global, args: &Args) -> Result<()> {
    let seed = args.strategy.seed;
    let request = run::Request {
        since: args.since.clone(),
        affected: args.affected,
        seed,
        ..run::Request::default()
    };
    let order = run::explain(
        &global.open()?,
        args.snapshot.as_deref(),
        args.level,
        &request,
    )?;
    let (names, reasons): (Vec<_>, Vec<_>) = order
        .iter()
        .map(|placed| (&placed.test, &placed.reason))
        .unzip();
    match args.format {
        Format::Json => print_json(
            &serde_json::json!({"strategy": "run", "seed": seed, "orders": [names], "reasons": reasons}),
        ),
        Format::Text if args.explain => print(|out| {
            let mut lines = names.iter().zip(reasons);
            lines.try_for_each(|(name, reason)| {
                writeln!(out, "{}\t{}", printable(name), printable(reason))
            })
        }),
        Format::Text => print_names(names.into_iter()),
    }
}

/// A pipe gets the names as they are, so that `evaluate` knows them again.
fn print_names<'a>(mut names: impl Iterator<Item = &'a String> + Clone) -> Result<()> {
    if let Some(test) = names.clone().find(|name| name.contains(['\n', '\r'])) {
        return Err(Error::NameOfSeveralLines { test: test.clone() }.into());
    }
    let is_terminal = io::stdout().is_terminal();
    let shown = |name: &'a String| {
        if is_terminal {
            printable(name)
        } else {
            name.into()
        }
    };
    print(|out| names.try_for_each(|name| writeln!(out, "{}", shown(name))))
}
