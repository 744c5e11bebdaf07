//! `foretest order`.

use std::io::{self, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use foretest_formats::Names;
use foretest_model::{Granularity, KillMatrix, Level, Snapshot, TestId};
use foretest_suite::{Progress, TestCase};

use crate::args::{Format, Global};
use crate::failure::{Failure, Result};
use crate::inputs::{Companions, FileArgs, check_one_stdin, kills_beside, kills_for_tests};
use crate::ordering::{Plan, StrategyArgs, check_matching, for_version};
use crate::output::{print, print_json, printable};
use crate::progress::Console;
use crate::project::{load_kills, load_snapshot};
use foretest_engine::ranking::{Basis, rank};
use foretest_engine::versions;

/// Orderings are made and printed this many at a time, so that `--repeat` needs no memory.
const BATCH: usize = 256;

/// `run` has one way to order, on the project's own tests.
const RUN_ORDER_CONFLICTS: [&str; 11] = [
    "coverage",
    "input_format",
    "tests",
    "costs",
    "kills_snapshot",
    "level",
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
    /// Order test methods or test classes: method or class
    #[arg(long, value_name = "LEVEL", default_value = "method")]
    level: Level,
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
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    if args.explain || args.since.is_some() {
        return print_run_order(global, args);
    }
    if args.repeat.get() > 1 && args.format == Format::Text {
        return Err(Failure::Usage(
            "text shows one ordering only: add --format json to --repeat".into(),
        ));
    }
    check_one_stdin(&[
        &args.coverage,
        &args.files.tests,
        &args.files.costs,
        &args.known_kills.clone().flatten(),
    ])?;
    let plan = plan(global, args)?;
    match args.format {
        Format::Json => print(|out| write_json(out, &plan, args)),
        Format::Text => print_names(
            plan.prepared
                .order(args.strategy.seed, 0)
                .iter()
                .map(|test| &plan.tests[test.index()]),
        ),
    }
}

/// Nothing is built, so the tests are those of the snapshot.
fn print_run_order(global: &Global, args: &Args) -> Result<()> {
    let project = global.open()?;
    let store = project.existing_store()?;
    let (name, stored) = load_snapshot(&store, args.snapshot.as_deref())?;
    let own_files = |test: &String| {
        stored
            .origin
            .as_ref()
            .and_then(|origin| origin.test_files.get(test))
            .cloned()
    };
    let case = |name: String| TestCase {
        files: own_files(&name).unwrap_or_default(),
        name,
        ..TestCase::default()
    };
    let tests: Vec<TestCase> = stored.snapshot.test_names().into_iter().map(case).collect();
    let all: Vec<TestId> = (0..tests.len()).map(TestId::new).collect();
    let tree = project.scan()?;
    let basis = Basis {
        events: &project.events,
        source: &versions::fingerprint(&tree, &versions::test_files(&tests)),
        snapshot: Some((&name, &stored)),
        since: args.since.as_deref(),
        seed: args.strategy.seed,
        interleave: false,
    };
    let ranked = rank(&store, &tree, &tests, &all, &basis)?;
    let (names, reasons): (Vec<&String>, Vec<&String>) = ranked
        .iter()
        .map(|test| (&tests[test.id.index()].name, &test.reason))
        .unzip();
    match args.format {
        Format::Json => print_json(
            &serde_json::json!({"strategy": "run", "seed": basis.seed, "orders": [names], "reasons": reasons}),
        ),
        Format::Text if args.explain => print(|out| {
            names.iter().zip(reasons).try_for_each(|(name, reason)| {
                writeln!(out, "{}\t{}", printable(name), printable(reason))
            })
        }),
        Format::Text => print_names(names.into_iter()),
    }
}

fn plan(global: &Global, args: &Args) -> Result<Plan> {
    let store = || global.open()?.existing_store();
    let companions = Companions::read(&args.files)?;
    let (name, mut snapshot) = match &args.coverage {
        Some(path) => (
            None,
            companions.coverage(
                path,
                args.strategy.granularity.unwrap_or(Granularity::Statement),
            )?,
        ),
        None if args.files.tests.is_some() || args.files.input_format.is_some() => {
            return Err(Failure::Usage(
                "--tests and --input-format describe a file: name it with --coverage".into(),
            ));
        }
        None => load_snapshot(&store()?, args.snapshot.as_deref())
            .map(|(name, stored)| (Some(name), stored.snapshot))?,
    };
    let source = args.coverage.as_deref().unwrap_or(Path::new("the store"));
    let known_kills = match &args.known_kills {
        None => None,
        Some(Some(path)) => Some(kills_beside(
            path,
            &Names::new(source, snapshot.test_names()),
        )?),
        Some(None) => {
            // The kills of the version being ordered are the answers, so they are never taken unasked.
            let store = store()?;
            let has_own = name
                .as_ref()
                .is_some_and(|name| store.kills_names().is_ok_and(|all| all.contains(name)));
            let name = name.filter(|_| has_own || args.kills_snapshot.is_some());
            Some(load_kills(&store, name.as_deref())?.1.matrix)
        }
    };
    if let Some(version) = &args.kills_snapshot {
        snapshot = for_version(
            snapshot,
            &load_kills(&store()?, Some(version))?.1.matrix.tests,
        )?
        .0;
    }
    let costs = companions.costs(&Names::new(source, snapshot.test_names()), args.level)?;
    if costs.is_some() && !args.strategy.uses_costs() {
        Console.warn("costs change the order only with --per-cost");
    }
    let snapshot = snapshot.at_level(args.level);
    let killers = known_kills
        .map(|kills| killers_among(kills.at_level(args.level), &snapshot))
        .transpose()?;
    args.strategy
        .plan(snapshot, costs, killers.unwrap_or_default())
}

fn killers_among(kills: KillMatrix, snapshot: &Snapshot) -> Result<Vec<Vec<TestId>>> {
    let tests = snapshot.test_names();
    check_matching(foretest_model::Matching::of(&tests, &kills.tests))?;
    let mutants = kills_for_tests(kills, &tests).mutants;
    Ok(mutants
        .into_iter()
        .map(|mutant| mutant.killers)
        .filter(|killers| !killers.is_empty())
        .collect())
}

/// A pipe gets the names as they are, so that `evaluate` knows them again.
fn print_names<'a>(mut names: impl Iterator<Item = &'a String> + Clone) -> Result<()> {
    if let Some(name) = names.clone().find(|name| name.contains(['\n', '\r'])) {
        return Err(Failure::Input(format!(
            "the name of test {name:?} is not one line; use --format json"
        )));
    }
    let is_terminal = io::stdout().is_terminal();
    print(|out| {
        names.try_for_each(|name| {
            writeln!(
                out,
                "{}",
                if is_terminal {
                    printable(name)
                } else {
                    name.into()
                }
            )
        })
    })
}

fn write_json(out: &mut dyn Write, plan: &Plan, args: &Args) -> io::Result<()> {
    let (seed, repeat) = (args.strategy.seed, args.repeat.get());
    let strength = serde_json::to_string(&plan.strategy.strength())?;
    write!(
        out,
        r#"{{"strategy":"{}","strength":{strength},"#,
        plan.strategy.name()
    )?;
    write!(
        out,
        r#""granularity":"{}","level":"{}","seed":{seed},"orders":["#,
        plan.granularity, args.level
    )?;
    for start in (0..repeat).step_by(BATCH) {
        let orderings = plan
            .prepared
            .orders(seed, start..repeat.min(start.saturating_add(BATCH)));
        for (ordering, repetition) in orderings.iter().zip(start..) {
            out.write_all(if repetition == 0 { b"" } else { b"," })?;
            let names: Vec<&String> = ordering
                .iter()
                .map(|test| &plan.tests[test.index()])
                .collect();
            serde_json::to_writer(&mut *out, &names)?;
        }
    }
    writeln!(out, "]}}")
}
