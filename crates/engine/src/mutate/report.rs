//! Stored verdicts put beside the sources and the coverage, for people to read.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use foretest_model::{Granularity, KillMatrix, Mutant, Position, Snapshot, SourceEdit, TestId};
use foretest_mutant_report::{MutantReport, ReportedMutant, SourceFile};
use foretest_store::{MutantDetail, Store};
use foretest_suite::GivenMutant;
use foretest_work_copy::FileKind;

use crate::error::{Error, Result};
use crate::project::Project;
use crate::stored::load_kills;

/// The stored kills of that name, or the latest, with the sources that they were made of.
pub fn stored_report(project: &Project, store: &Store, name: Option<&str>) -> Result<MutantReport> {
    let (name, kills) = load_kills(store, name, &project.events)?;
    let details = store.analysis(&name, &kills.key).details()?;
    let stored = store.snapshot(&name)?;
    let hashes = stored
        .as_ref()
        .and_then(|stored| Some(&stored.origin.as_ref()?.files));
    let as_stored = |path: &str| store.content(hashes?.get(path)?).ok()?;
    let as_it_is =
        |path: &str| is_inside(path).then(|| std::fs::read(project.root.join(path)).ok())?;
    let read = |path: &str| as_stored(path).or_else(|| as_it_is(path));
    let no_coverage = Snapshot::default();
    let snapshot = stored
        .as_ref()
        .map_or(&no_coverage, |stored| &stored.snapshot);
    let report = assemble(kills.matrix, details, snapshot, &read);
    let fits = |one: &&ReportedMutant| {
        report
            .files
            .get(&one.mutant.file)
            .is_some_and(|file| has_original(&file.text, &one.edit))
    };
    match report.mutants.iter().find(|one| !fits(one)) {
        None => Ok(report),
        Some(one) => Err(Error::lacking(
            format!(
                "the source of mutant {} is missing, or has changed since it ran",
                one.mutant.id
            ),
            "Run `foretest mutate` again",
        )),
    }
}

/// Imported kills may name any path.
fn is_inside(path: &str) -> bool {
    !path.starts_with('/') && path.split('/').all(|part| part != "..")
}

fn has_original(text: &str, edit: &SourceEdit) -> bool {
    let line = text
        .lines()
        .nth(edit.start.line.saturating_sub(1) as usize)
        .unwrap_or_default();
    let from_start: String = line
        .chars()
        .skip(edit.start.column.saturating_sub(1) as usize)
        .collect();
    from_start.starts_with(edit.original.lines().next().unwrap_or_default())
}

/// `read` gives a source by its path.
pub(super) fn assemble(
    kills: KillMatrix,
    mut details: HashMap<String, MutantDetail>,
    snapshot: &Snapshot,
    read: &dyn Fn(&str) -> Option<Vec<u8>>,
) -> MutantReport {
    let paths: BTreeSet<&str> = kills
        .mutants
        .iter()
        .map(|mutant| mutant.file.as_str())
        .collect();
    let mut coverage = tests_by_line(snapshot, &kills.tests, &paths);
    let source = |path: &str| {
        let text = String::from_utf8_lossy(&read(path)?).into_owned();
        Some((
            path.to_owned(),
            SourceFile {
                text,
                tests_by_line: coverage.remove(path).unwrap_or_default(),
            },
        ))
    };
    let files: BTreeMap<String, SourceFile> = paths.iter().copied().filter_map(source).collect();
    let is_coverage_whole = snapshot
        .tests
        .iter()
        .all(|test| test.coverage.known().is_some());
    let reported = |mutant: Mutant| {
        let (file, detail) = (files.get(&mutant.file), details.remove(&mutant.id));
        let is_unreached = detail.as_ref().is_some_and(|detail| detail.unreached);
        // In Java a line whose call throws can read as uncovered, and a given mutant may change other lines too.
        let trusts_lines =
            FileKind::of(&mutant.file).is_c() && mutant.operator != GivenMutant::OPERATOR;
        let edit = detail.map_or_else(|| whole_line(&mutant, file), |detail| detail.edit);
        let is_uncovered =
            is_coverage_whole && trusts_lines && file.is_some_and(|file| is_uncovered(file, &edit));
        let is_reached = !mutant.killers.is_empty() || !(is_unreached || is_uncovered);
        ReportedMutant {
            mutant,
            edit,
            is_reached,
        }
    };
    MutantReport {
        mutants: kills.mutants.into_iter().map(reported).collect(),
        tests: kills.tests,
        files,
        has_first_killers_only: false,
    }
}

/// For each of these files, and each line with a statement, the covering ones among `tests`.
fn tests_by_line(
    snapshot: &Snapshot,
    tests: &[String],
    files: &BTreeSet<&str>,
) -> HashMap<String, BTreeMap<u32, Vec<TestId>>> {
    let units = snapshot.units[Granularity::Statement]
        .as_deref()
        .unwrap_or_default();
    let mut by_unit: Vec<Option<Vec<TestId>>> = units
        .iter()
        .map(|unit| files.contains(&*unit.file).then(Vec::new))
        .collect();
    let ids: HashMap<&String, TestId> = tests.iter().zip((0..).map(TestId::new)).collect();
    for test in &snapshot.tests {
        let Some((&id, covered)) = ids.get(&test.name).zip(test.coverage.known()) else {
            continue;
        };
        for unit in covered[Granularity::Statement].iter() {
            if let Some(covering) = &mut by_unit[unit.index()] {
                covering.push(id);
            }
        }
    }
    let mut by_file: HashMap<String, BTreeMap<u32, Vec<TestId>>> = HashMap::new();
    for (unit, covering) in units.iter().zip(by_unit) {
        if let Some(covering) = covering {
            let line = by_file
                .entry(unit.file.clone())
                .or_default()
                .entry(unit.line)
                .or_default();
            line.extend(covering);
            line.sort_unstable();
            line.dedup();
        }
    }
    by_file
}

/// Whether the edited lines have statements, and no test covers any.
fn is_uncovered(file: &SourceFile, edit: &SourceEdit) -> bool {
    let mut lines = file
        .tests_by_line
        .range(edit.start.line..=edit.end.line.max(edit.start.line));
    lines.clone().next().is_some() && lines.all(|(_, tests)| tests.is_empty())
}

/// For a mutant of which only the line and the operator are stored, as after a merge or an import.
fn whole_line(mutant: &Mutant, file: Option<&SourceFile>) -> SourceEdit {
    let line = mutant.line.max(1);
    let code = file
        .and_then(|file| file.text.lines().nth(line as usize - 1))
        .unwrap_or_default();
    let column = |code: &str| code.chars().count() as u32 + 1;
    let original = code.trim();
    let indentation = &code[..code.len() - code.trim_start().len()];
    SourceEdit {
        start: Position {
            line,
            column: column(indentation),
        },
        end: Position {
            line,
            column: column(indentation) + column(original) - 1,
        },
        original: original.to_owned(),
        mutated: format!("{original} /* {} */", mutant.operator),
    }
}
