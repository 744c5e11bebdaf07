//! `foretest mutate`.

use std::num::NonZeroUsize;

use foretest_cluster::{Work, distribute};
use foretest_engine::mutate::{Request, current_snapshot, mutate};
use foretest_model::MutantStatus;

use crate::args::{Format, Global, PartArgs, SplitArgs, TestArgs};
use crate::failure::Result;
use crate::output::{counted, print_json, print_line};

/// Make mutants, run the tests against them, and store the kill matrix
#[derive(clap::Args)]
#[command(after_help = "Example:\n  foretest mutate --sample 200 --seed 1")]
pub(crate) struct Args {
    /// Draw this many mutants instead of running all
    #[arg(long, value_name = "N")]
    sample: Option<NonZeroUsize>,
    /// Decides the sample
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Store the kills under this snapshot's name
    #[arg(long, value_name = "NAME")]
    snapshot: Option<String>,
    /// For C: rebuild for each mutant and run every test. Slow; the check on the fast way
    #[arg(long)]
    plain: bool,
    #[command(flatten)]
    tests: TestArgs,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    split: SplitArgs,
    #[command(flatten)]
    part: PartArgs,
}

#[derive(serde::Serialize)]
struct Summary {
    mutants: usize,
    killed: usize,
    survived: usize,
    not_built: usize,
    /// Among the killed.
    killed_by_unnamed: usize,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    let project = global.open()?;
    project.check_buildable()?;
    let array = args.split.array(global, &project.state)?;
    let (store, _lock) = project.locked_store()?;
    let tree = project.scan()?;
    let shard = args.split.shard(global);
    let request = Request {
        sample: args.sample,
        seed: args.seed,
        snapshot: args.snapshot.clone(),
        plain: args.plain,
        tests: args.tests.options(),
        shard,
    };
    let (name, stored) = current_snapshot(&project, &store, &tree, &request)?;
    match array {
        Some(array) => distribute(&array, &project, &store, Work::Mutate, &name)?,
        None => mutate(&project, &store, &tree, (&name, stored), &request)?,
    }
    if let Some(shard) = shard {
        args.part
            .write(&project, &store, &name, Work::Mutate, shard)?;
    }
    project.events.finish();
    let matrix = store
        .kills(&name)?
        .map(|kills| kills.matrix)
        .unwrap_or_default();
    let killed_by_unnamed = matrix.count(MutantStatus::KilledByUnnamed);
    let summary = Summary {
        mutants: matrix.mutants.len(),
        killed: matrix.count(MutantStatus::Killed) + killed_by_unnamed,
        survived: matrix.count(MutantStatus::Survived),
        not_built: matrix.count(MutantStatus::NotBuilt),
        killed_by_unnamed,
    };
    match args.format {
        Format::Json => print_json(&summary),
        Format::Text => print_line(&summary.to_string()),
    }
}

impl std::fmt::Display for Summary {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            mutants,
            killed,
            survived,
            not_built,
            killed_by_unnamed,
        } = *self;
        write!(
            f,
            "{}: {killed} killed, {survived} survived, {not_built} not built",
            counted(mutants, "mutant")
        )?;
        if killed_by_unnamed > 0 {
            write!(
                f,
                ". {killed_by_unnamed} of the killed have no named killer, and take no part in APFD"
            )?;
        }
        Ok(())
    }
}
