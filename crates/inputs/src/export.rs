//! Writes the stored coverage or kills in a format.

use std::io::{self, Write};

use foretest_engine::{Events, Options, Project, counted};
use foretest_formats::{self as formats, Table};
use foretest_model::{Granularity, Snapshot, TestLevel};

use crate::ordering::unmeasured;
use crate::{Error, Grouping, Result, stored};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    Jsonl,
    Lcov,
    Lists,
    Matrix,
    Csv,
    /// The tests' names.
    Tests,
    /// The tests' durations.
    Costs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Coverage,
    Kills,
    Both,
}

#[derive(Clone, Debug)]
pub struct Request {
    pub format: Format,
    pub content: Content,
    /// The latest if not given.
    pub snapshot: Option<String>,
    /// The units of a table.
    pub granularity: Granularity,
    pub level: TestLevel,
}

/// Writes what has been loaded and found to fit the format.
pub type Writer = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()>>;

pub fn export(options: &Options, request: &Request) -> Result<Writer> {
    let (events, level) = (&options.events, request.level);
    match (request.content, request.format) {
        (Content::Both, format) if format != Format::Jsonl => return Err(Error::FormatHoldsOne),
        (Content::Kills, Format::Lcov | Format::Costs) => return Err(Error::FormatHoldsNoKills),
        _ => {}
    }
    let store = Project::open(options)?.existing_store()?;
    let (mut name, mut writers) = (request.snapshot.clone(), Vec::new());
    if request.content != Content::Kills {
        let stored = stored::snapshot(&store, name.as_deref(), level, events)?;
        let grouping = checked_grouping(request, stored.cases, &stored.rows.test_names(), events);
        writers.push(coverage_writer(
            grouping.snapshot(stored.rows),
            grouping,
            request,
            events,
        )?);
        name = Some(stored.name);
    }
    if request.content != Content::Coverage {
        let stored = stored::kills(&store, name.as_deref(), level, events)?;
        let grouping = checked_grouping(request, stored.cases, &stored.rows.tests, events);
        let kills = grouping.kills(stored.rows);
        writers.push(match request.format {
            Format::Jsonl => Box::new(move |out| {
                formats::write_jsonl_kills_with_cases(out, &kills, &grouping.cases)
            }),
            format => table_writer(Table::of_kills(kills), format),
        });
    }
    Ok(Box::new(|out| {
        writers.into_iter().try_for_each(|write| write(out))
    }))
}

/// Warns of what the level or the format will not keep of `rows`.
fn checked_grouping(
    request: &Request,
    cases: foretest_model::Cases,
    rows: &[String],
    events: &Events,
) -> Grouping {
    let grouping = Grouping::new(request.level, cases);
    grouping.warn_if_idle(rows, events);
    let is_altered = |name: &&String| name.contains(['\n', '\r']) || name.trim() != *name;
    if let (Format::Lcov | Format::Csv | Format::Tests, Some(name)) =
        (request.format, rows.iter().find(is_altered))
    {
        events.warn(&format!("names such as {name:?} will not read back with their line breaks and outer spaces; jsonl keeps them"));
    }
    grouping
}

fn coverage_writer(
    snapshot: Snapshot,
    grouping: Grouping,
    request: &Request,
    events: &Events,
) -> Result<Writer> {
    let mut units = snapshot
        .units
        .iter()
        .flat_map(|(_, units)| units.iter().flatten());
    let lacks_locations = units.any(|unit| unit.file.is_empty());
    drop(units);
    match request.format {
        Format::Jsonl => Ok(Box::new(move |out| {
            formats::write_jsonl_snapshot_with_cases(out, &snapshot, &grouping.cases)
        })),
        Format::Lcov if lacks_locations => Err(Error::NoLocations),
        Format::Lcov => Ok(Box::new(move |out| formats::write_lcov(out, &snapshot))),
        Format::Tests => Ok(lines(snapshot.test_names())),
        Format::Costs => {
            let costs = snapshot.costs().ok_or(Error::NoDurations)?;
            Ok(lines(costs.iter().map(f64::to_string).collect()))
        }
        Format::Lists | Format::Matrix | Format::Csv => {
            let unknown = snapshot
                .tests
                .iter()
                .filter(|test| test.coverage.known().is_none())
                .count();
            if unknown > 0 {
                let tests = counted(unknown, "test");
                events.warn(&format!(
                    "{tests} of unknown coverage will read as empty; jsonl tells them apart"
                ));
            }
            let unmeasured = unmeasured(request.granularity, snapshot.granularities());
            let table = Table::of_coverage(snapshot, request.granularity).ok_or(unmeasured)?;
            Ok(table_writer(table, request.format))
        }
    }
}

fn table_writer(table: Table, format: Format) -> Writer {
    match format {
        Format::Lists => Box::new(move |out| formats::write_lists(out, &table)),
        Format::Matrix => Box::new(move |out| formats::write_matrix(out, &table)),
        Format::Tests => lines(table.names()),
        _ => Box::new(move |out| formats::write_csv(out, &table)),
    }
}

fn lines(lines: Vec<String>) -> Writer {
    Box::new(move |out| {
        lines
            .iter()
            .try_for_each(|line| writeln!(out, "{}", line.replace(['\n', '\r'], " ")))
    })
}
