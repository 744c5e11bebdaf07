//! A study: subjects × levels × granularities × strategies × repetitions.
//!
//! Its folder holds `plan.json` and a file in `cells/` for each finished cell, named by a hash of all that decides
//! the cell. So a study resumes, and the `cells/` of several shards need only be put together for [`report`].

mod cell;
pub(crate) mod design;
mod folders;
mod merge;
mod plan;
mod subjects;

use std::fs;
use std::path::Path;

use foretest_model::Shard;
use foretest_process::At;
use foretest_report::{Cell, Report, Standing, Study};
use foretest_suite::Progress;

use crate::args::Global;
use crate::failure::{Failure, Result};
use crate::output::{counted, write_file};
use crate::progress::Console;
use cell::{Outcome, Workers};
use design::Design;
use foretest_cluster::Array;
pub(crate) use merge::{has_plan, merge};
pub(crate) use plan::Plan;

/// Lists the plots and tables of the last report, so that the next one can remove those that it does not have.
const WRITTEN: &str = "cells/report-files.txt";

fn prepare(
    global: &Global,
    design: &Design,
    shard: Option<Shard>,
) -> Result<(Plan, Vec<plan::Evidence>)> {
    Console.stage("Reading the subjects", None);
    let mut notes = Vec::new();
    // A task of a job array reads its subjects' own stores.
    let subjects = subjects::load(
        &Global {
            array_task: None,
            ..global.clone()
        },
        &design.sources,
        &mut notes,
    )?;
    Plan::new(design, subjects, notes, shard)
}

/// Has the array measure the cells into `out`, unless the subjects are bad or no cell is lacking.
pub(crate) fn distribute(
    global: &Global,
    design: &Design,
    array: &Array,
    out: &Path,
) -> Result<()> {
    let (plan, _) = prepare(global, design, None)?;
    array.reset()?;
    if plan
        .cells
        .iter()
        .any(|cell| Outcome::load(&cell.path(out)).is_none())
    {
        array.run()?;
    }
    array.remove()
}

/// Measures the cells that `out` lacks, or this shard's part of them.
pub(crate) fn measure(
    global: &Global,
    design: &Design,
    shard: Option<Shard>,
    out: &Path,
) -> Result<Plan> {
    let (plan, evidence) = prepare(global, design, shard)?;
    fs::create_dir_all(out.join("cells")).at(out)?;
    plan.save(out)?;
    let ours = plan
        .cells
        .iter()
        .enumerate()
        .filter(|(index, _)| shard.is_none_or(|shard| shard.has_index(*index)));
    let (done, wanted): (Vec<_>, Vec<_>) = ours
        .map(|(_, cell)| cell)
        .partition(|cell| Outcome::load(&cell.path(out)).is_some());
    if !done.is_empty() {
        Console.note(&format!("{} already measured", counted(done.len(), "cell")));
    }
    let workers = Workers::new(global.jobs())?;
    Console.stage(
        &format!("Measuring {}", counted(wanted.len(), "cell")),
        Some(wanted.len()),
    );
    for cell in wanted {
        let strategy = design.strategies[cell.strategy];
        let outcome = workers.measure(&evidence[cell.subject], cell, strategy, design.seed);
        write_file(&cell.path(out), |file| {
            Ok(serde_json::to_writer(file, &outcome)?)
        })?;
        Console.step(&plan.describe(cell));
    }
    Console.finish();
    Ok(plan)
}

/// Writes the report of a study whose cells are all in `out`, and returns the strategies, the best first.
pub(crate) fn report(plan: &Plan, out: &Path) -> Result<Vec<Standing>> {
    let Plan {
        settings,
        subjects,
        notes,
        ..
    } = plan.clone();
    let mut study = Study {
        settings,
        subjects,
        cells: Vec::new(),
        notes,
    };
    for cell in &plan.cells {
        match Outcome::load(&cell.path(out)) {
            Some(Outcome::Measured(measures)) => {
                study.cells.push(Cell {
                    subject: cell.subject,
                    granularity: cell.granularity,
                    strategy: cell.strategy,
                    measures,
                });
            }
            Some(Outcome::Refused(why)) => {
                study
                    .notes
                    .push(format!("{} is left out: {why}.", plan.describe(cell)));
                study
                    .notes
                    .last()
                    .into_iter()
                    .for_each(|note| Console.warn(note));
            }
            None => {
                let (cell, out) = (plan.describe(cell), out.display());
                return Err(Failure::Input(format!(
                    "{out} lacks the cell {cell}; run the study again to measure it"
                )));
            }
        }
    }
    if study.cells.is_empty() {
        return Err(Failure::Input(
            "no strategy could order any subject; see the warnings above".into(),
        ));
    }
    let report = Report::new(&study);
    write_report(&report, out)?;
    Ok(report.standings)
}

fn write_report(report: &Report, out: &Path) -> Result<()> {
    let names: Vec<&str> = report.files.iter().map(|(name, _)| name.as_str()).collect();
    let earlier = fs::read_to_string(out.join(WRITTEN)).unwrap_or_default();
    for folder in ["plots", "tables"] {
        let path = out.join(folder);
        fs::create_dir_all(&path).at(&path)?;
        for entry in fs::read_dir(&path).at(&path)?.flatten() {
            let name = format!("{folder}/{}", entry.file_name().to_string_lossy());
            if !names.contains(&name.as_str()) && earlier.lines().any(|line| line == name) {
                fs::remove_file(entry.path()).at(entry.path())?;
            }
        }
    }
    write_file(&out.join(WRITTEN), |file| {
        writeln!(file, "{}", names.join("\n"))
    })?;
    report.files.iter().try_for_each(|(name, content)| {
        write_file(&out.join(name), |file| file.write_all(content.as_bytes()))
    })
}
