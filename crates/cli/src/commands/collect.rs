//! `foretest collect`.

use foretest_cluster::{Work, distribute_collection};
use foretest_engine::Result;
use foretest_engine::collection::{Request, Summary, collect, time_plain_build};
use foretest_engine::stored::DEFAULT_SNAPSHOT;
use foretest_model::Outcome;

use crate::args::{Format, Global, PartArgs, SplitArgs, TestArgs};
use crate::output::{print_json, print_line};

const SHOWN_FAILURES: usize = 10;

/// Build with coverage, run each test, and store what it covers
#[derive(clap::Args)]
#[command(after_help = "Example:\n  foretest collect --snapshot v1.2 --exclude slow")]
pub(crate) struct Args {
    /// Store it under this name
    #[arg(long, value_name = "NAME", default_value = DEFAULT_SNAPSHOT)]
    snapshot: String,
    /// Build from nothing and measure every test, instead of those that changes touch
    #[arg(long)]
    full: bool,
    /// Also time a whole build without coverage, for a study's table of costs
    #[arg(long)]
    time_plain_build: bool,
    #[command(flatten)]
    tests: TestArgs,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    split: SplitArgs,
    #[command(flatten)]
    part: PartArgs,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    let project = global.open()?;
    project.check_buildable()?;
    let (store, _lock) = project.locked_store()?;
    let tree = project.scan()?;
    let (name, shard) = (&args.snapshot, args.split.shard(global));
    let request = Request {
        name,
        tests: &args.tests.options(),
        full: args.full,
        shard,
    };
    let (stored, measured) = match args.split.array(global, &project.state)? {
        Some(array) => distribute_collection(&array, &project, &store, name)?,
        None => collect(&project, &store, &tree, &request)?,
    };
    if args.time_plain_build && global.array_task.is_none() {
        time_plain_build(&project, &store, &tree, name)?;
    }
    if let Some(shard) = shard {
        args.part
            .write(&project, &store, name, Work::Collect, shard)?;
    }
    let failures = stored
        .snapshot
        .tests
        .iter()
        .filter(|test| test.outcome.is_some_and(Outcome::is_failure));
    let failures: Vec<&str> = failures.map(|test| &*test.name).collect();
    if !failures.is_empty() {
        let (shown, hidden) = failures.split_at(failures.len().min(SHOWN_FAILURES));
        let more = if hidden.is_empty() { "" } else { ", …" };
        project
            .events
            .warn(&format!("these tests fail: {}{more}", shown.join(", ")));
    }
    let summary = Summary::new(name, &stored, measured);
    match args.format {
        Format::Json => print_json(&summary),
        Format::Text => print_line(&summary.to_string()),
    }
}
