//! `foretest evaluate`.

use std::path::PathBuf;

use foretest_engine::Result;
use foretest_evaluate::{FaultCounts, FaultFilter};
use foretest_inputs::evaluate::{Request, Summary, evaluate};
use foretest_model::TestLevel;

use super::order::{FileArgs, StrategyArgs};
use crate::args::{Format, Global};
use crate::output::{print_json, print_line, write_file};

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
    /// The order is of cases, tests or test classes: case, method or class
    #[arg(long, value_name = "LEVEL", default_value = "method")]
    level: TestLevel,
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

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    let request = Request {
        order: args.order.clone(),
        kills: args.kills.clone(),
        files: args.files.options(),
        severities: args.severities.clone(),
        snapshot: args.snapshot.clone(),
        kills_snapshot: args.kills_snapshot.clone(),
        level: args.level,
        faults: args.faults,
        strategy: args.strategy.options(),
    };
    let evaluation = evaluate(&global.options(), &request)?;
    if let Some(path) = &args.html {
        let page = evaluation.page(&request)?;
        write_file(path, |file| file.write_all(page.as_bytes()))?;
    }
    match args.format {
        Format::Json => print_json(&evaluation.summary()),
        Format::Text => print_line(&text(&evaluation.summary(), args.faults)),
    }
}

fn text(summary: &Summary, filter: FaultFilter) -> String {
    let (tests, faults, apfd) = (summary.tests, summary.faults, summary.apfd);
    let FaultCounts {
        mutants, detected, ..
    } = summary.counts;
    let apfdc = summary
        .apfdc
        .map(|apfdc| format!("\nAPFDc   {apfdc:.4}"))
        .unwrap_or_default();
    format!(
        "APFD    {apfd:.4}{apfdc}\nTests   {tests}\nFaults  {faults} {filter} ({detected} of {mutants} mutants are detected)"
    )
}
