//! `foretest export`.

use std::io::{self, Write};
use std::path::PathBuf;

use foretest_engine::Result;
use foretest_engine::mutate::stored_report;
use foretest_inputs::export::{self, Content, Request};
use foretest_model::{Granularity, TestLevel};

use crate::args::Global;
use crate::output::{print, write_file};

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
    /// A row is a case, a test or a test class: case, method or class
    #[arg(long, value_name = "LEVEL", default_value = "method")]
    level: TestLevel,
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
    /// The kills with their sources, for the viewers of Stryker and Mull
    MutationTestingElements,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    let request = Request {
        format: match args.format {
            Format::Jsonl => export::Format::Jsonl,
            Format::Lcov => export::Format::Lcov,
            Format::Lists => export::Format::Lists,
            Format::Matrix => export::Format::Matrix,
            Format::Csv => export::Format::Csv,
            Format::Tests => export::Format::Tests,
            Format::Costs => export::Format::Costs,
            Format::MutationTestingElements => {
                let project = global.open()?;
                let report = stored_report(
                    &project,
                    &project.existing_store()?,
                    args.snapshot.as_deref(),
                )?;
                return output(args, |out| report.write_elements_json(out));
            }
        },
        content: match (args.kills, args.with_kills) {
            (true, _) => Content::Kills,
            (_, true) => Content::Both,
            _ => Content::Coverage,
        },
        snapshot: args.snapshot.clone(),
        granularity: args.granularity,
        level: args.level,
    };
    output(args, export::export(&global.options(), &request)?)
}

fn output(args: &Args, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    match args
        .output
        .as_deref()
        .filter(|path| path.as_os_str() != "-")
    {
        Some(path) => write_file(path, write),
        None => print(write),
    }
}
