//! A study: subjects × levels × granularities × strategies × repetitions.
//!
//! Its folder holds `plan.json` and a file in `cells/` for each finished cell, named by a hash of all that decides
//! the cell. So a study resumes, and the `cells/` of several shards need only be put together for [`report`].

mod cell;
mod design;
mod error;
mod folders;
mod merge;
mod plan;
mod subjects;

use std::fs;
use std::path::Path;

use foretest_cluster::Array;
use foretest_engine::{Events, Options, counted};
use foretest_model::Shard;
use foretest_process::At;
use foretest_report::{Cell, Report, Standing, Study};
use foretest_system::write_file;

use cell::{Outcome, Workers};
pub use design::{Design, Fewer, Request};
pub use error::{Error, Result};
pub use merge::{has_plan, merge};
pub use plan::Plan;

/// Lists the plots and tables of the last report, so that the next one can remove those that it does not have.
const WRITTEN: &str = "cells/report-files.txt";

fn prepare(
    options: &Options,
    design: &Design,
    shard: Option<Shard>,
) -> Result<(Plan, Vec<plan::Evidence>)> {
    options.events.stage("Reading the subjects", None);
    let mut notes = Vec::new();
    // A task of a job array reads its subjects' own stores.
    let options = Options {
        array_task: None,
        ..options.clone()
    };
    let subjects = subjects::load(&options, design, &mut notes)?;
    Plan::new(design, subjects, notes, shard, &options.events)
}

/// Has the array measure the cells into `out`, unless the subjects are bad or no cell is lacking.
pub fn distribute(options: &Options, design: &Design, array: &Array, out: &Path) -> Result<()> {
    let (plan, _) = prepare(options, design, None)?;
    array.reset()?;
    if plan
        .cells
        .iter()
        .any(|cell| Outcome::load(&cell.path(out)).is_none())
    {
        array.run()?;
    }
    Ok(array.remove()?)
}

/// Measures the cells that `out` lacks, or this shard's part of them.
pub fn measure(
    options: &Options,
    design: &Design,
    shard: Option<Shard>,
    out: &Path,
) -> Result<Plan> {
    let (plan, evidence) = prepare(options, design, shard)?;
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
        options
            .events
            .note(&format!("{} already measured", counted(done.len(), "cell")));
    }
    let workers = Workers::new(options.jobs())?;
    options.events.stage(
        &format!("Measuring {}", counted(wanted.len(), "cell")),
        Some(wanted.len()),
    );
    for cell in wanted {
        let strategy = design.strategies[cell.strategy];
        let outcome = workers.measure(&evidence[cell.subject], cell, strategy, design.seed);
        write_file(&cell.path(out), |file| {
            Ok(serde_json::to_writer(file, &outcome)?)
        })?;
        options.events.step(&plan.describe(cell));
    }
    options.events.finish();
    Ok(plan)
}

/// Writes the report of a study whose cells are all in `out`, and returns the strategies, the best first.
pub fn report(plan: &Plan, out: &Path, events: &Events) -> Result<Vec<Standing>> {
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
                let note = format!("{} is left out: {why}.", plan.describe(cell));
                events.warn(&note);
                study.notes.push(note);
            }
            None => {
                return Err(Error::CellMissing {
                    out: out.to_owned(),
                    cell: plan.describe(cell),
                });
            }
        }
    }
    if study.cells.is_empty() {
        return Err(Error::NothingOrdered);
    }
    let report = Report::with_case_level(&study, &plan.by_case);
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
    for (name, content) in &report.files {
        write_file(&out.join(name), |file| file.write_all(content.as_bytes()))?;
    }
    Ok(())
}
