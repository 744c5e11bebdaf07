//! `foretest merge`.

use std::path::PathBuf;

use foretest_cluster::{Part, find_parts, join};
use foretest_engine::state::PARTS_FOLDER;
use foretest_engine::{Error, Result};

use crate::args::{Format, Global};
use crate::output::{counted, print_json, print_line};

/// Join the parts of a collection, a mutation analysis or a study that was split with --shard
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  foretest merge parts/\n  foretest merge study-1 study-2 --out report"
)]
pub(crate) struct Args {
    /// Parts or folders of them, or the folders of a study's shards [default: .foretest/parts]
    #[arg(value_name = "FILE|DIR")]
    parts: Vec<PathBuf>,
    /// Store the result under this name [default: the one that the shards used]
    #[arg(long, value_name = "NAME")]
    snapshot: Option<String>,
    /// For a study: the folder for the results
    #[arg(
        long,
        value_name = "DIR",
        conflicts_with = "snapshot",
        requires = "parts"
    )]
    out: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(serde::Serialize)]
struct Summary<'a> {
    snapshot: &'a str,
    tests: usize,
    mutants: Option<usize>,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    if let Some(out) = &args.out {
        return super::study::conclude(
            global,
            &foretest_study::merge(&args.parts, out)?,
            out,
            args.format,
        );
    }
    let project = global.open()?;
    let default = [project.state.join(PARTS_FOLDER)];
    let mut parts = Vec::new();
    for path in if args.parts.is_empty() {
        &default[..]
    } else {
        &args.parts
    } {
        if foretest_study::has_plan(path) {
            return Err(Error::Usage(format!(
                "{} is a study: name a folder for its results with --out",
                path.display()
            )));
        }
        for file in find_parts(path)? {
            parts.push(Part::read(&file)?);
        }
    }
    let whole = join(parts)?;
    let name = args.snapshot.as_ref().unwrap_or(&whole.name);
    let (store, _lock) = project.locked_store()?;
    whole.store(&store, name)?;
    let mutants = whole.kills.as_ref().map(|kills| kills.matrix.mutants.len());
    let summary = Summary {
        snapshot: name,
        tests: whole.stored.snapshot.tests.len(),
        mutants,
    };
    let mutants = mutants
        .map(|count| format!(" and {}", counted(count, "mutant")))
        .unwrap_or_default();
    match args.format {
        Format::Json => print_json(&summary),
        Format::Text => print_line(&format!(
            "Stored {}{mutants} as {name:?}",
            counted(summary.tests, "test")
        )),
    }
}
