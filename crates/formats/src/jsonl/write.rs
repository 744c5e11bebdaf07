//! Writes the unified format. A snapshot and kills share a file by following each other.

use std::io::{self, Write};

use foretest_model::{Cases, KillMatrix, Mutant, Snapshot, Test, Unit};
use serde::Serialize;

use super::{FORMAT, Header, Record, Runs, Section, VERSION};

pub fn write_jsonl_snapshot(out: &mut dyn Write, snapshot: &Snapshot) -> io::Result<()> {
    write_jsonl_snapshot_with_cases(out, snapshot, &Cases::default())
}

/// Marks the rows that are cases.
pub fn write_jsonl_snapshot_with_cases(
    out: &mut dyn Write,
    snapshot: &Snapshot,
    cases: &Cases,
) -> io::Result<()> {
    let measured = || {
        snapshot
            .units
            .iter()
            .filter_map(|(granularity, units)| Some((granularity, units.as_ref()?)))
    };
    let units = measured()
        .map(|(granularity, units)| (granularity, units.len()))
        .collect();
    header(
        out,
        Section::Snapshot {
            tests: snapshot.tests.len(),
            units,
            provenance: snapshot.provenance.clone(),
        },
    )?;
    for (granularity, units) in measured() {
        for units in units.chunk_by(|a, b| a.file == b.file) {
            let has_names = units.iter().any(|unit| !unit.name.is_empty());
            let names = units
                .iter()
                .filter(|_| has_names)
                .map(|unit| unit.name.clone())
                .collect();
            let lines = units.iter().map(|unit: &Unit| unit.line).collect();
            line(
                out,
                &Record::Units {
                    granularity,
                    file: units[0].file.clone(),
                    lines,
                    names,
                },
            )?;
        }
    }
    for Test {
        name,
        outcome,
        seconds,
        coverage,
    } in &snapshot.tests
    {
        let covered = coverage.known().map(|covered| {
            measured()
                .map(|(g, _)| (g, runs(covered[g].iter().map(|unit| unit.index()))))
                .collect()
        });
        line(
            out,
            &Record::Test {
                name: name.clone(),
                case_of: cases.test_of(name).map(str::to_owned),
                outcome: *outcome,
                seconds: *seconds,
                covered,
            },
        )?;
    }
    Ok(())
}

pub fn write_jsonl_kills(out: &mut dyn Write, kills: &KillMatrix) -> io::Result<()> {
    write_jsonl_kills_with_cases(out, kills, &Cases::default())
}

/// Marks the rows that are cases.
pub fn write_jsonl_kills_with_cases(
    out: &mut dyn Write,
    kills: &KillMatrix,
    cases: &Cases,
) -> io::Result<()> {
    header(
        out,
        Section::Kills {
            tests: kills.tests.len(),
            mutants: kills.mutants.len(),
        },
    )?;
    for name in &kills.tests {
        line(
            out,
            &Record::Test {
                name: name.clone(),
                case_of: cases.test_of(name).map(str::to_owned),
                outcome: None,
                seconds: None,
                covered: None,
            },
        )?;
    }
    for Mutant {
        id,
        file,
        line: number,
        operator,
        status,
        killers,
    } in kills.mutants.iter().cloned()
    {
        let killers = runs(killers.iter().map(|killer| killer.index()));
        line(
            out,
            &Record::Mutant {
                id,
                file,
                line: number,
                operator,
                status,
                killers,
            },
        )?;
    }
    Ok(())
}

fn header(out: &mut dyn Write, section: Section) -> io::Result<()> {
    line(
        out,
        &Header {
            format: FORMAT.to_owned(),
            version: VERSION,
            section,
        },
    )
}

fn line(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    let mut json = serde_json::to_vec(value)?;
    json.push(b'\n');
    out.write_all(&json)
}

fn runs(ascending: impl Iterator<Item = usize>) -> Runs {
    let (mut runs, mut end) = (Runs::new(), 0);
    for position in ascending {
        match runs.last_mut() {
            Some(length) if position == end => *length += 1,
            _ => runs.extend([(position - end) as u32, 1]),
        }
        end = position + 1;
    }
    runs
}
