//! lcov tracefiles, with a `TN:` section or a file for each test.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};
use std::path::Path;

use foretest_model::{Coverage, Covered, Granularity, PerGranularity, Snapshot, Unit, UnitId};

use crate::assembly::{Assembly, Hits};
use crate::detect::{by_markers, files_in};
use crate::error::quoted;
use crate::{Error, InputFormat, Result, Text};

/// Begins a comment with a file and the line, lcov's name and our own name of each of its branches, as JSON.
const BRANCH_NAMES: &str = "#foretest-branch-names";

type BranchNames = (String, Vec<(u32, String, String)>);

const WRITE_AGAIN: &str = "have the tool write the tracefile again";

/// Reads one tracefile whose `TN:` lines name the tests.
pub fn read_lcov(mut text: Text) -> Result<Snapshot> {
    let mut units = Assembly::default();
    let sections = read_sections(&mut text, &mut units)?;
    units.into_snapshot(text.path(), named_sections(text.path(), sections)?)
}

/// Reads the tracefiles under `folder`. One with a single section is a test named after the file.
pub fn read_lcov_folder(folder: &Path) -> Result<Snapshot> {
    let (mut units, mut tests) = (Assembly::default(), Vec::new());
    for file in files_in(folder)? {
        let relative = file.strip_prefix(folder).unwrap_or(&file).to_string_lossy();
        let relative = relative.strip_suffix(".gz").unwrap_or(&relative);
        let stem = relative
            .strip_suffix(".info")
            .or_else(|| relative.strip_suffix(".lcov"));
        let mut text = match Text::open(&file) {
            Ok(text) if stem.is_some() || by_markers(text.head()) == Some(InputFormat::Lcov) => {
                text
            }
            Err(error) if stem.is_some() => return Err(error),
            _ => continue,
        };
        let mut sections = read_sections(&mut text, &mut units)?;
        match sections.len() {
            0 | 1 => tests.push((
                stem.unwrap_or(relative).to_owned(),
                sections.pop().and_then(|(_, hits)| hits),
            )),
            _ => tests.extend(named_sections(&file, sections)?),
        }
    }
    units.into_snapshot(folder, tests)
}

/// Drops a nameless baseline, which only lists units.
fn named_sections(path: &Path, mut sections: Vec<(String, Hits)>) -> Result<Vec<(String, Hits)>> {
    let has_hits = |hits: &Hits| {
        hits.iter()
            .flat_map(PerGranularity::iter)
            .any(|(_, units)| !units.is_empty())
    };
    if sections
        .iter()
        .any(|(name, hits)| name.is_empty() && has_hits(hits))
    {
        let cure = "name each test on a TN: line (lcov --test-name), or give a folder with a tracefile for each test";
        return Err(Error::new(
            path,
            "it has coverage that belongs to no test",
            cure,
        ));
    }
    sections.retain(|(name, _)| !name.is_empty());
    Ok(sections)
}

fn read_sections(text: &mut Text, units: &mut Assembly) -> Result<Vec<(String, Hits)>> {
    let (mut sections, mut places) = (Vec::<(String, Hits)>::new(), HashMap::new());
    let (mut test, mut record) = (None, None::<Record>);
    let mut begin = |sections: &mut Vec<(String, Hits)>, name: &str| {
        *places.entry(name.to_owned()).or_insert_with(|| {
            sections.push((name.to_owned(), None));
            sections.len() - 1
        })
    };
    while let Some(line) = text.next_line()? {
        let (key, value) = line.trim().split_once(':').unwrap_or((line.trim(), ""));
        let mut problem = None;
        match (key, &mut record) {
            ("TN" | "SF", Some(_)) => {
                problem = Some("the record before this line has no end_of_record".to_owned())
            }
            ("TN", None) => test = Some(begin(&mut sections, value.trim())),
            ("SF", None) => {
                record = Some(Record {
                    file: units.source_file(value.trim()),
                    ..Record::default()
                })
            }
            ("end_of_record", _) => {
                let test = *test.get_or_insert_with(|| begin(&mut sections, ""));
                let hits = sections[test].1.get_or_insert_default();
                for (granularity, unit) in record.take().unwrap_or_default().hits {
                    hits[granularity].push(unit);
                }
            }
            ("DA" | "BRDA" | "FN" | "FNDA" | "FNL" | "FNA", open) => {
                if open
                    .as_mut()
                    .and_then(|record| record.add(key, value, units))
                    .is_none()
                {
                    problem = Some(format!("{} is malformed or out of place", quoted(line)));
                }
            }
            (BRANCH_NAMES, _) => match serde_json::from_str::<BranchNames>(value) {
                Ok((file, branches)) => {
                    let file = units.source_file(&file);
                    for (line, written, own) in branches {
                        units.rename_branch((file, line, written), own);
                    }
                }
                Err(_) => problem = Some(format!("{} is malformed", quoted(line))),
            },
            _ if key.starts_with('#') || key.bytes().all(|byte| byte.is_ascii_uppercase()) => {}
            _ => {
                problem = Some(format!(
                    "{} is not a line of an lcov tracefile",
                    quoted(line)
                ))
            }
        }
        if let Some(problem) = problem {
            return Err(text.error(problem, WRITE_AGAIN));
        }
        units.check(sections.len(), 0, |problem, cure| text.error(problem, cure))?;
    }
    match record {
        Some(_) => Err(text.error(
            "the file is cut short: its last record has no end_of_record",
            WRITE_AGAIN,
        )),
        None => Ok(sections),
    }
}

/// From `SF:` to `end_of_record`.
#[derive(Default)]
struct Record {
    file: usize,
    /// The lines of the functions, by their name (`FN`) or index (`FNL`). `#if` can give two functions one name.
    functions: HashMap<String, Vec<u32>>,
    /// How many `FNDA` lines each name has had. They come in the order of the `FN` lines.
    counted: HashMap<String, usize>,
    hits: Vec<(Granularity, UnitId)>,
}

impl Record {
    fn add(&mut self, key: &str, value: &str, units: &mut Assembly) -> Option<()> {
        let (first, rest) = value.split_once(',')?;
        let (granularity, line, name, count) = match key {
            "DA" => (
                Granularity::Statement,
                first.parse().ok()?,
                "",
                rest.split(',').next()?,
            ),
            "BRDA" => {
                let (name, count) = rest
                    .rsplit_once(',')
                    .filter(|(name, _)| name.contains(','))?;
                (
                    Granularity::Branch,
                    first.parse().ok()?,
                    name,
                    if count == "-" { "0" } else { count },
                )
            }
            "FN" => {
                let after_end_line = rest
                    .split_once(',')
                    .filter(|(end, _)| end.parse::<u32>().is_ok());
                let name = after_end_line.map_or(rest, |(_, name)| name);
                self.functions
                    .entry(name.to_owned())
                    .or_default()
                    .push(first.parse().ok()?);
                (Granularity::Method, first.parse().ok()?, name, "0")
            }
            "FNDA" => {
                let lines = self.functions.get(rest)?;
                let counted = self.counted.entry(rest.to_owned()).or_default();
                let line = *lines.get(*counted).or(lines.last())?;
                *counted += 1;
                (Granularity::Method, line, rest, first)
            }
            "FNL" => {
                self.functions.insert(
                    first.to_owned(),
                    vec![rest.split(',').next()?.parse().ok()?],
                );
                return Some(());
            }
            _ => {
                let (count, name) = rest.split_once(',')?;
                (
                    Granularity::Method,
                    *self.functions.get(first)?.first()?,
                    name,
                    count,
                )
            }
        };
        // Racing threads can leave a count below zero; the line has run all the same.
        let is_hit = count
            .trim()
            .parse::<f64>()
            .ok()
            .filter(|count| !count.is_nan())?
            != 0.0;
        self.hits.extend(
            units
                .add(granularity, (self.file, line, name), is_hit)
                .map(|unit| (granularity, unit)),
        );
        Some(())
    }
}

/// Writes a `TN:` section for each test, with counts of 0 and 1. Unknown coverage is a section with no record.
/// lcov only numbers branches, so their names follow in comments.
pub fn write_lcov(out: &mut dyn Write, snapshot: &Snapshot) -> io::Result<()> {
    let mut files: BTreeMap<&str, PerGranularity<Vec<(UnitId, &Unit)>>> = BTreeMap::new();
    for (granularity, units) in snapshot.units.iter() {
        for (id, unit) in units.iter().flatten().enumerate() {
            files.entry(&unit.file).or_default()[granularity].push((UnitId::new(id), unit));
        }
    }
    for test in &snapshot.tests {
        writeln!(out, "TN:{}", one_line(&test.name))?;
        if let Coverage::Known(covered) = &test.coverage {
            for (file, units) in &files {
                writeln!(out, "SF:{}", one_line(file))?;
                write_record(out, units, covered)?;
            }
        }
    }
    for (file, units) in &files {
        let branches = &units[Granularity::Branch];
        let names = branches
            .iter()
            .zip(branch_numbers(branches))
            .map(|((_, unit), number)| (unit.line, format!("0,{number}"), unit.name.clone()));
        let renamed: BranchNames = (
            one_line(file),
            names.filter(|(_, written, own)| written != own).collect(),
        );
        if !renamed.1.is_empty() {
            writeln!(out, "{BRANCH_NAMES}:{}", serde_json::to_string(&renamed)?)?;
        }
    }
    Ok(())
}

fn write_record(
    out: &mut dyn Write,
    units: &PerGranularity<Vec<(UnitId, &Unit)>>,
    covered: &Covered,
) -> io::Result<()> {
    let mut branch_numbers = branch_numbers(&units[Granularity::Branch]);
    for (_, method) in &units[Granularity::Method] {
        writeln!(out, "FN:{},{}", method.line, one_line(&method.name))?;
    }
    for (granularity, total) in [
        (Granularity::Method, "FN"),
        (Granularity::Branch, "BR"),
        (Granularity::Statement, "L"),
    ] {
        let mut hit = 0;
        for &(id, Unit { line, name, .. }) in &units[granularity] {
            let count = usize::from(covered[granularity].has(id));
            hit += count;
            match granularity {
                Granularity::Statement => writeln!(out, "DA:{line},{count}")?,
                Granularity::Method => writeln!(out, "FNDA:{count},{}", one_line(name))?,
                Granularity::Branch => {
                    let branch = branch_numbers.next().unwrap_or_default();
                    writeln!(out, "BRDA:{line},0,{branch},{count}")?;
                }
            }
        }
        writeln!(out, "{total}F:{}\n{total}H:{hit}", units[granularity].len())?;
    }
    writeln!(out, "end_of_record")
}

/// Each branch's number on its line.
fn branch_numbers(branches: &[(UnitId, &Unit)]) -> impl Iterator<Item = usize> {
    let mut last_of_line = HashMap::<u32, usize>::new();
    branches.iter().map(move |(_, unit)| {
        *last_of_line
            .entry(unit.line)
            .and_modify(|last| *last += 1)
            .or_default()
    })
}

fn one_line(name: &str) -> String {
    name.replace(['\n', '\r'], " ")
}
