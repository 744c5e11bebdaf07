//! `foretest study`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use foretest_engine::Result;
use foretest_evaluate::FaultFilter;
use foretest_inputs::StrategyChoice;
use foretest_model::{Granularity, TestLevel};
use foretest_report::Standing;
use foretest_study::{self as study, Design, Fewer, Plan, Request};

use crate::args::{Format, Global, SplitArgs};
use crate::output::{print_json, print_line};

/// Compare strategies over subjects and repetitions, with statistics and a report
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  foretest study . --out report\n  \
                        foretest study --config study.toml --fewer search=30 --out report")]
pub(crate) struct Args {
    /// A project, an exported file, a folder of exported files or of lists, or a folder of such folders
    #[arg(value_name = "SUBJECT", required_unless_present = "config")]
    subjects: Vec<PathBuf>,
    /// A study file, which can pair one version's coverage with another's kills
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// ccc:2 is strength 2. rarity/cost, any NAME/cost and quickest mind time [default: ccc,ccc:2,additional,total,art,search,random]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    strategies: Vec<StrategyChoice>,
    /// [default: statement,branch,method]
    #[arg(
        long,
        value_name = "SIZES",
        value_delimiter = ',',
        alias = "granularity"
    )]
    granularities: Vec<Granularity>,
    /// case, method or class [default: method, and class where tests have classes]
    #[arg(long, value_name = "LEVELS", value_delimiter = ',', alias = "level")]
    levels: Vec<TestLevel>,
    /// Orderings in each cell [default: 1000]
    #[arg(long, value_name = "N")]
    repeat: Option<NonZeroUsize>,
    /// Fewer repetitions for slow strategies, such as search=30,art=100
    #[arg(long, value_name = "STRATEGY=N", value_delimiter = ',')]
    fewer: Vec<Fewer>,
    /// [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The mutants that count: subsuming, distinct or detected [default: subsuming]
    #[arg(long, value_name = "KIND")]
    faults: Option<FaultFilter>,
    /// The folder for the results. A study that was interrupted there goes on
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    split: SplitArgs,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    let design = Design::new(&Request {
        subjects: args.subjects.clone(),
        config: args.config.clone(),
        strategies: args.strategies.clone(),
        granularities: args.granularities.clone(),
        levels: args.levels.clone(),
        repeat: args.repeat,
        fewer: args.fewer.clone(),
        seed: args.seed,
        faults: args.faults,
        arguments: std::env::args_os().skip(1).collect(),
    })?;
    let (options, shard) = (global.options(), args.split.shard(global));
    if let Some(array) = args.split.array(global, &args.out.join("cells"))? {
        study::distribute(&options, &design, &array, &args.out)?;
    }
    let plan = study::measure(&options, &design, shard, &args.out)?;
    let (cells, done) = (plan.cell_count(), plan.cells_in(&args.out));
    if shard.is_none() || (done == cells && global.array_task.is_none()) {
        return conclude(global, &plan, &args.out, args.format);
    }
    match args.format {
        Format::Json => {
            print_json(&serde_json::json!({ "shard": shard, "cells": cells, "done": done }))
        }
        Format::Text => print_line(&format!(
            "{done} of the study's {cells} cells are in {}",
            args.out.display()
        )),
    }
}

/// Writes the report, and prints the strategies' means and then its path.
pub(super) fn conclude(global: &Global, plan: &Plan, out: &Path, format: Format) -> Result<()> {
    let standings = study::report(plan, out, &global.options().events)?;
    let report = out.join("index.html").display().to_string();
    let by_time = Standing::best_by_time(&standings).map(|best| &best.strategy);
    if format == Format::Json {
        return print_json(
            &serde_json::json!({ "strategies": standings, "best_by_time": by_time, "report": report }),
        );
    }
    let longest = standings
        .iter()
        .map(|standing| standing.strategy.len() + 1)
        .max();
    let width = longest.unwrap_or(0).max(12);
    let mut table = format!(
        "{:<width$}{:>10}{:>12}{:>13}\n",
        "strategy", "mean APFD", "mean APFDc", "ms to order"
    );
    for standing in &standings {
        let (name, apfd, milliseconds) =
            (&standing.strategy, standing.apfd, standing.seconds * 1e3);
        let apfdc = standing
            .apfdc
            .map_or("-".to_owned(), |apfdc| format!("{apfdc:.3}"));
        table += &format!("{name:<width$}{apfd:>10.3}{apfdc:>12}{milliseconds:>13.2}\n");
    }
    if let Some(best) = by_time.filter(|_| standings.len() > 1) {
        global
            .options()
            .events
            .note(&format!("Best by time (APFDc): {best}"));
    }
    print_line(&format!("{table}\nReport: {report}"))
}
