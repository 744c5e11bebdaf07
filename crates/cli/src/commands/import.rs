//! `foretest import`.

use std::path::PathBuf;

use foretest_engine::Result;
use foretest_engine::stored::DEFAULT_SNAPSHOT;
use foretest_inputs::import::{Request, import};
use foretest_model::Granularity;

use super::order::FileArgs;
use crate::args::{Format, Global};
use crate::output::{counted, print_json, print_line};

/// Store coverage or kills from a file
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  foretest import v1.jsonl.gz --snapshot v1\n  \
                        foretest import --kills kills.txt --tests tests.txt"
)]
pub(crate) struct Args {
    /// A file or folder in any format that `order` and `evaluate` read; `-` reads standard input
    #[arg(value_name = "FILE|DIR")]
    path: PathBuf,
    /// The file holds kills. Needed for lists, a matrix or CSV, which look the same as coverage
    #[arg(long)]
    kills: bool,
    #[command(flatten)]
    files: FileArgs,
    /// What the units of lists, a matrix or CSV are: statement, branch or method
    #[arg(long, value_name = "SIZE", default_value = "statement")]
    granularity: Granularity,
    /// Store it under this name
    #[arg(long, value_name = "NAME", default_value = DEFAULT_SNAPSHOT)]
    snapshot: String,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    let request = Request {
        path: args.path.clone(),
        kills: args.kills,
        files: args.files.options(),
        granularity: args.granularity,
        snapshot: args.snapshot.clone(),
    };
    let summary = import(&global.options(), &request)?;
    let tests = summary.tests.map(|tests| counted(tests, "test"));
    let mutants = summary.mutants.map(|mutants| counted(mutants, "mutant"));
    let parts: Vec<String> = tests.into_iter().chain(mutants).collect();
    match args.format {
        Format::Json => print_json(&summary),
        Format::Text => print_line(&format!(
            "Stored {} as {:?}",
            parts.join(" and "),
            args.snapshot
        )),
    }
}
