//! `foretest study`.

use std::path::{Path, PathBuf};

use foretest_report::Standing;

use crate::args::SplitArgs;
use crate::args::{Format, Global};
use crate::failure::Result;
use crate::output::{print_json, print_line};
use crate::study::design::{Design, DesignArgs};
use crate::study::{self, Plan};

/// Compare strategies over subjects and repetitions, with statistics and a report
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  foretest study . --out report\n  \
                        foretest study --config study.toml --fewer search=30 --out report")]
pub(crate) struct Args {
    #[command(flatten)]
    design: DesignArgs,
    /// The folder for the results. A study that was interrupted there goes on
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    split: SplitArgs,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    let (design, shard) = (Design::new(&args.design)?, args.split.shard(global));
    if let Some(array) = args.split.array(global, &args.out.join("cells"))? {
        study::distribute(global, &design, &array, &args.out)?;
    }
    let plan = study::measure(global, &design, shard, &args.out)?;
    let (cells, done) = (
        plan.cells.len(),
        plan.cells
            .iter()
            .filter(|cell| cell.path(&args.out).exists())
            .count(),
    );
    if shard.is_none() || (done == cells && global.array_task.is_none()) {
        return conclude(&plan, &args.out, args.format);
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
pub(super) fn conclude(plan: &Plan, out: &Path, format: Format) -> Result<()> {
    let (standings, report) = (
        study::report(plan, out)?,
        out.join("index.html").display().to_string(),
    );
    match format {
        Format::Json => {
            print_json(&serde_json::json!({ "strategies": standings, "report": report }))
        }
        Format::Text => print_line(&format!("{}\nReport: {report}", table(&standings))),
    }
}

fn table(standings: &[Standing]) -> String {
    let row = |Standing {
                   strategy,
                   apfd,
                   apfdc,
                   seconds,
                   ..
               }: &Standing| {
        let apfdc = apfdc.map_or("-".to_owned(), |apfdc| format!("{apfdc:.3}"));
        format!(
            "{strategy:<12}{apfd:>10.3}{apfdc:>12}{:>13.2}\n",
            seconds * 1e3
        )
    };
    let header = format!(
        "{:<12}{:>10}{:>12}{:>13}\n",
        "strategy", "mean APFD", "mean APFDc", "ms to order"
    );
    standings
        .iter()
        .map(row)
        .fold(header, |table, row| table + &row)
}
