//! `foretest export`.

use std::io::{self, Write};
use std::path::PathBuf;

use foretest_formats::{self as formats, Table};
use foretest_model::{Granularity, KillMatrix, Level, Snapshot};
use foretest_suite::Progress;

use crate::args::Global;
use crate::failure::{Failure, Result};
use crate::ordering::unmeasured;
use crate::output::{counted, print, write_file};
use crate::progress::Console;
use crate::project::{load_kills, load_snapshot};

/// Write the stored coverage or kills to a file
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  foretest export --with-kills --output v1.jsonl.gz\n  \
                        foretest export --format lists --granularity branch > branch.txt"
)]
pub(crate) struct Args {
    #[arg(long, value_enum, default_value = "jsonl")]
    format: Format,
    /// Write the kills instead of the coverage
    #[arg(long)]
    kills: bool,
    /// Write the kills after the coverage, in one JSON Lines file
    #[arg(long, conflicts_with = "kills")]
    with_kills: bool,
    /// What to write [default: the latest]
    #[arg(long, value_name = "NAME")]
    snapshot: Option<String>,
    /// The units of lists, a matrix or CSV: statement, branch or method
    #[arg(long, value_name = "SIZE", default_value = "statement")]
    granularity: Granularity,
    /// A row is a test method or a test class: method or class
    #[arg(long, value_name = "LEVEL", default_value = "method")]
    level: Level,
    /// Write here instead of standard output; a name that ends in .gz is packed
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// The unified format, which loses nothing
    Jsonl,
    /// A tracefile with a TN: section for each test
    Lcov,
    /// A line a test, with the numbers of its units
    Lists,
    /// A line a test, with a 0 or 1 for each unit
    Matrix,
    /// The matrix with names
    Csv,
    /// The tests' names, for --tests
    Tests,
    /// The tests' durations, for --costs
    Costs,
}

type Writer = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()>>;

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    if args.with_kills && args.format != Format::Jsonl {
        return Err(Failure::Usage(
            "only jsonl holds both coverage and kills; export each by itself".into(),
        ));
    } else if args.kills && matches!(args.format, Format::Lcov | Format::Costs) {
        return Err(Failure::Usage(
            "kills are written as jsonl, lists, matrix or csv".into(),
        ));
    }
    let store = global.open()?.existing_store()?;
    let kills = |name| Ok::<_, Failure>(load_kills(&store, name)?.1.matrix.at_level(args.level));
    let write = if args.kills {
        kills_writer(kills(args.snapshot.as_deref())?, args.format)
    } else {
        let (name, stored) = load_snapshot(&store, args.snapshot.as_deref())?;
        let first = coverage_writer(stored.snapshot.at_level(args.level), args)?;
        let second = args
            .with_kills
            .then(|| kills(Some(&name)))
            .transpose()?
            .map(|kills| kills_writer(kills, args.format));
        Box::new(|out: &mut dyn Write| {
            [first]
                .into_iter()
                .chain(second)
                .try_for_each(|write| write(out))
        })
    };
    match args
        .output
        .as_deref()
        .filter(|path| path.as_os_str() != "-")
    {
        Some(path) => write_file(path, write),
        None => print(write),
    }
}

fn kills_writer(kills: KillMatrix, format: Format) -> Writer {
    match format {
        Format::Jsonl => Box::new(move |out| formats::write_jsonl_kills(out, &kills)),
        _ => table_writer(Table::of_kills(kills), format),
    }
}

fn coverage_writer(snapshot: Snapshot, args: &Args) -> Result<Writer> {
    match args.format {
        Format::Jsonl => Ok(Box::new(move |out| {
            formats::write_jsonl_snapshot(out, &snapshot)
        })),
        Format::Lcov
            if snapshot
                .units
                .iter()
                .flat_map(|(_, units)| units.iter().flatten())
                .any(|unit| unit.file.is_empty()) =>
        {
            Err(Failure::Input(
                "lcov needs a file and line for each unit, and this coverage has none; use csv"
                    .into(),
            ))
        }
        Format::Lcov => Ok(Box::new(move |out| formats::write_lcov(out, &snapshot))),
        Format::Tests => Ok(lines(snapshot.test_names())),
        Format::Costs => {
            let unknown =
                || Failure::Input("not every test has a duration; run `foretest collect`".into());
            Ok(lines(
                snapshot
                    .costs()
                    .ok_or_else(unknown)?
                    .iter()
                    .map(f64::to_string)
                    .collect(),
            ))
        }
        Format::Lists | Format::Matrix | Format::Csv => {
            let unknown = snapshot
                .tests
                .iter()
                .filter(|test| test.coverage.known().is_none())
                .count();
            if unknown > 0 {
                Console.warn(&format!(
                    "{} of unknown coverage will read as empty; jsonl tells them apart",
                    counted(unknown, "test")
                ));
            }
            let measured = snapshot.granularities();
            let table = Table::of_coverage(snapshot, args.granularity)
                .ok_or_else(|| unmeasured(args.granularity, &measured))?;
            Ok(table_writer(table, args.format))
        }
    }
}

fn table_writer(table: Table, format: Format) -> Writer {
    match format {
        Format::Lists => Box::new(move |out| formats::write_lists(out, &table)),
        Format::Matrix => Box::new(move |out| formats::write_matrix(out, &table)),
        Format::Tests => lines(table.names()),
        _ => Box::new(move |out| formats::write_csv(out, &table)),
    }
}

fn lines(lines: Vec<String>) -> Writer {
    Box::new(move |out| {
        lines
            .iter()
            .try_for_each(|line| writeln!(out, "{}", line.replace(['\n', '\r'], " ")))
    })
}
