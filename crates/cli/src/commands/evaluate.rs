//! `foretest evaluate`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use foretest_evaluate::{Costs, Detection, FaultCounts, FaultFilter, Faults};
use foretest_formats::{Names, Severities, Text};
use foretest_model::{
    Coverage, CoverageMatrix, KillMatrix, Level, Matching, MutantStatus, Ordering, Snapshot,
};
use foretest_prioritize::{Options, Prepared};
use foretest_report::{Contender, ordering_page};
use foretest_store::Store;
use foretest_suite::Progress;

use crate::args::{Format, Global};
use crate::failure::{Failure, Result};
use crate::inputs::{Companions, FileArgs, check_one_stdin, costs_at_level, durations, read_names};
use crate::ordering::{StrategyArgs, for_version};
use crate::output::{counted, print_json, print_line, write_file};
use crate::progress::Console;
use crate::project::{load_kills, load_snapshot};

const RANDOM_ORDERS: usize = 200;
const CURVE_POINTS: usize = 1000;

/// Measure how soon an ordering detects faults: APFD and APFDc
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  foretest evaluate --strategy additional\n  \
                        foretest order --coverage statement.txt | foretest evaluate --order - --kills kills.txt"
)]
pub(crate) struct Args {
    /// The ordering, one test a line; `-` reads standard input [default: order the stored coverage]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["strategy", "strength", "per_cost"])]
    order: Option<PathBuf>,
    /// Read kills from this file instead of the store
    #[arg(long, value_name = "FILE")]
    kills: Option<PathBuf>,
    #[command(flatten)]
    files: FileArgs,
    /// fault,severity rows for APFDc; other faults have severity 1
    #[arg(long, value_name = "FILE")]
    severities: Option<PathBuf>,
    /// The stored coverage to order by [default: the latest]
    #[arg(long, value_name = "NAME")]
    snapshot: Option<String>,
    /// The stored kills to judge by [default: those of --snapshot, or the latest]
    #[arg(long, value_name = "NAME", conflicts_with_all = ["kills", "input_format", "tests"])]
    kills_snapshot: Option<String>,
    /// The order is of test methods or of test classes: method or class
    #[arg(long, value_name = "LEVEL", default_value = "method")]
    level: Level,
    /// The mutants that count: subsuming, distinct or detected
    #[arg(long, value_name = "KIND", default_value_t)]
    faults: FaultFilter,
    /// Also write a page with the ordering's curve against the suite's default order and random ones
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten, next_help_heading = "Without --order")]
    strategy: StrategyArgs,
}

#[derive(serde::Serialize)]
struct Summary {
    tests: usize,
    faults: usize,
    apfd: f64,
    apfdc: Option<f64>,
    #[serde(flatten)]
    counts: FaultCounts,
    /// Set if the coverage is of another version than the kills.
    #[serde(skip_serializing_if = "Option::is_none")]
    matching: Option<Matching>,
}

/// What an ordering is judged by, at the level asked for.
struct Evidence {
    kills: KillMatrix,
    costs: Option<Vec<f64>>,
    /// A snapshot that shared the file of kills.
    snapshot: Option<Snapshot>,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    check_one_stdin(&[
        &args.order,
        &args.kills,
        &args.files.tests,
        &args.files.costs,
        &args.severities,
    ])?;
    let order = args.order.as_deref().map(read_names).transpose()?;
    let mut evidence = evidence(global, args, order.as_ref())?;
    let (ordering, matching) = match &order {
        Some(order) => given_ordering(global, args, order, &evidence.kills.tests)?,
        None => own_ordering(global, args, &mut evidence)?,
    };
    let faults = faults(args, &evidence)?;
    let costs = evidence.costs.as_deref().map(Costs::new).transpose()?;
    let detection = Detection::new(&faults, &ordering);
    if let Some(path) = &args.html {
        let page = page(args, &ordering, &faults, costs.as_ref())?;
        write_file(path, |file| file.write_all(page.as_bytes()))?;
    }
    let summary = Summary {
        tests: ordering.len(),
        faults: faults.count(),
        apfd: detection.apfd(),
        apfdc: costs.map(|costs| detection.apfdc(&costs)),
        counts: faults.counts(),
        matching: matching.filter(|matching| matching.new + matching.removed > 0),
    };
    match args.format {
        Format::Json => print_json(&summary),
        Format::Text => print_line(&summary.text(args.faults)),
    }
}

fn open_store(global: &Global) -> Result<Store> {
    global.open()?.existing_store()
}

fn evidence(global: &Global, args: &Args, order: Option<&Names>) -> Result<Evidence> {
    let mut companions = Companions::read(&args.files)?;
    let (kills, snapshot, stored) = match &args.kills {
        Some(path) => {
            // Files are enough by themselves, so a project is only a source of names and durations.
            let stored = open_store(global)
                .and_then(|store| load_snapshot(&store, args.snapshot.as_deref()));
            let stored = if args.snapshot.is_some() {
                Some(stored?)
            } else {
                stored.ok()
            };
            let stored = stored.map(|(_, stored)| stored.snapshot);
            companions.count = companions.count.or(order.map(|order| order.len()));
            companions.likely_names = match (order, &stored) {
                (Some(order), _) => order.to_vec(),
                (None, stored) => stored
                    .as_ref()
                    .map(Snapshot::test_names)
                    .unwrap_or_default(),
            };
            let (kills, snapshot) = companions.data(path)?.into_kills(path)?;
            (kills, snapshot, stored)
        }
        None if args.files.tests.is_some() || args.files.input_format.is_some() => {
            return Err(Failure::Usage(
                "--tests and --input-format describe a file: name it with --kills".into(),
            ));
        }
        None => {
            let store = open_store(global)?;
            let with_kills = store.kills_names()?;
            let own = args
                .snapshot
                .as_ref()
                .filter(|name| with_kills.contains(name));
            let (name, kills) = load_kills(
                &store,
                args.kills_snapshot.as_ref().or(own).map(String::as_str),
            )?;
            (
                kills.matrix,
                None,
                store.snapshot(&name)?.map(|stored| stored.snapshot),
            )
        }
    };
    let source = args.kills.as_deref().unwrap_or(Path::new("the store"));
    let costs = companions
        .costs(&Names::new(source, kills.tests.clone()), args.level)?
        .or_else(|| {
            let seconds = snapshot
                .iter()
                .chain(&stored)
                .find_map(|snapshot| durations(snapshot, &kills.tests))?;
            Some(costs_at_level(&kills.tests, seconds, args.level))
        });
    Ok(Evidence {
        kills: kills.at_level(args.level),
        costs,
        snapshot,
    })
}

/// An order of the tests of `--snapshot` is carried over to those of `--kills-snapshot`.
fn given_ordering(
    global: &Global,
    args: &Args,
    order: &Names,
    tests: &[String],
) -> Result<(Ordering, Option<Matching>)> {
    let exact = order.ordering(tests);
    let (Err(_), Some(name), Some(_)) = (&exact, &args.snapshot, &args.kills_snapshot) else {
        return Ok((exact?, None));
    };
    let old = load_snapshot(&open_store(global)?, Some(name))?
        .1
        .snapshot
        .at_level(args.level);
    order.ordering(&old.test_names())?;
    let (old_tests, new_tests): (HashSet<_>, HashSet<_>) =
        (order.iter().collect(), tests.iter().collect());
    let new = tests.iter().filter(|test| !old_tests.contains(test));
    let carried = new
        .chain(order.iter().filter(|test| new_tests.contains(test)))
        .cloned()
        .collect();
    Ok((
        Names::new(Path::new("the order"), carried).ordering(tests)?,
        Some(for_version(old, tests)?.1),
    ))
}

fn own_ordering(
    global: &Global,
    args: &Args,
    evidence: &mut Evidence,
) -> Result<(Ordering, Option<Matching>)> {
    let snapshot = match evidence.snapshot.take().filter(|_| args.snapshot.is_none()) {
        Some(snapshot) => snapshot,
        None => {
            let no_order = |_| {
                Failure::Usage(
                    "there is no stored coverage to order: name an ordering with --order".into(),
                )
            };
            load_snapshot(
                &open_store(global).map_err(no_order)?,
                args.snapshot.as_deref(),
            )?
            .1
            .snapshot
        }
    };
    let (snapshot, matching) = for_version(snapshot.at_level(args.level), &evidence.kills.tests)?;
    let given_costs = evidence
        .costs
        .clone()
        .filter(|_| args.files.costs.is_some());
    let plan = args.strategy.plan(snapshot, given_costs, Vec::new())?;
    Ok((plan.prepared.order(args.strategy.seed, 0), Some(matching)))
}

fn faults(args: &Args, Evidence { kills, costs, .. }: &Evidence) -> Result<Faults> {
    let unnamed = kills.count(MutantStatus::KilledByUnnamed);
    if unnamed > 0 {
        Console.warn(&format!(
            "left out: {} detected by tests that are not named",
            counted(unnamed, "mutant")
        ));
    }
    let Some(path) = &args.severities else {
        return Ok(Faults::new(kills, args.faults)?);
    };
    let severities = Severities::read(Text::open(path)?)?;
    let strangers = severities.faults()
        - kills
            .mutants
            .iter()
            .filter(|mutant| severities.of(&mutant.id).is_some())
            .count();
    let (file, first) = (
        path.display(),
        kills.mutants.first().map_or("", |mutant| &mutant.id),
    );
    if strangers == severities.faults() {
        return Err(Failure::Input(format!(
            "{file}: none of its faults is among the kills; name them as there, such as {first:?}"
        )));
    } else if strangers > 0 {
        Console.warn(&format!(
            "{file}: {strangers} of its {} faults are not among the kills",
            severities.faults()
        ));
    }
    if costs.is_none() {
        Console.warn("severities count only in APFDc, which needs --costs");
    }
    Ok(Faults::with_severities(kills, args.faults, |mutant| {
        severities.of(&mutant.id).unwrap_or(1.0)
    })?)
}

fn page(
    args: &Args,
    ordering: &Ordering,
    faults: &Faults,
    costs: Option<&Costs>,
) -> Result<String> {
    let tests = ordering.len();
    let contender = |name: &str, orderings: &[Ordering]| {
        let detections: Vec<Detection> = orderings
            .iter()
            .map(|ordering| Detection::new(faults, ordering))
            .collect();
        let mean =
            |values: &mut dyn Iterator<Item = f64>| values.sum::<f64>() / orderings.len() as f64;
        let curves: Vec<Vec<f64>> = detections
            .iter()
            .map(|detection| detection.curve(tests.min(CURVE_POINTS)))
            .collect();
        Contender {
            name: name.to_owned(),
            apfd: mean(&mut detections.iter().map(Detection::apfd)),
            apfdc: costs
                .map(|costs| mean(&mut detections.iter().map(|detection| detection.apfdc(costs)))),
            curve: (0..curves[0].len())
                .map(|step| mean(&mut curves.iter().map(|curve| curve[step])))
                .collect(),
        }
    };
    let unknown = CoverageMatrix::new(0, vec![Coverage::Unknown; tests]);
    let random = Prepared::new(&unknown, "random".parse()?, &Options::default())?
        .orders(args.strategy.seed, 0..RANDOM_ORDERS);
    let faults = counted(faults.count(), &format!("{} fault", args.faults));
    Ok(ordering_page(
        &format!(
            "An ordering of {}, judged on {faults}. Random is the mean of {RANDOM_ORDERS} orders.",
            counted(tests, "test")
        ),
        &contender("this order", std::slice::from_ref(ordering)),
        &contender("default order", &[Ordering::identity(tests)]),
        &contender("random", &random),
    ))
}

impl Summary {
    fn text(&self, filter: FaultFilter) -> String {
        let Self {
            tests,
            faults,
            apfd,
            apfdc,
            counts: FaultCounts {
                mutants, detected, ..
            },
            ..
        } = self;
        let apfdc = apfdc
            .map(|apfdc| format!("\nAPFDc   {apfdc:.4}"))
            .unwrap_or_default();
        format!(
            "APFD    {apfd:.4}{apfdc}\nTests   {tests}\nFaults  {faults} {filter} ({detected} of {mutants} mutants are detected)"
        )
    }
}
