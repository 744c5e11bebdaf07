//! What the tests of Java projects share.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use foretest_formats::{Contents, Text, read_jsonl};
use foretest_model::{Granularity, KillMatrix, Outcome, Snapshot, Test, Unit};

use crate::project::{Project, Ran};

/// A copy of a Java project. All copies share their compiled tools, which saves seconds each.
pub(crate) fn project(folder: &str) -> Project {
    let project = Project::copy_of(folder);
    share_tools(&project);
    project
}

pub(crate) fn share_tools(project: &Project) {
    let tools = Path::new(env!("CARGO_TARGET_TMPDIR")).join("java-tools");
    std::fs::create_dir_all(&tools).unwrap();
    std::fs::create_dir_all(project.path(".foretest")).unwrap();
    std::os::unix::fs::symlink(tools, project.path(".foretest/tools")).unwrap();
}

/// Runs foretest on the Maven fixture, and returns what its tests noted as they ran.
pub(crate) fn with_journal(project: &Project, args: &[&str]) -> (Ran, Vec<String>) {
    journal_of(project, &mut project.command(args))
}

pub(crate) fn journal_of(project: &Project, command: &mut Command) -> (Ran, Vec<String>) {
    let journal = project.outside("journal");
    std::fs::write(&journal, "").unwrap();
    let ran = Ran::of(command.env("JOURNAL", &journal), "");
    (
        ran,
        std::fs::read_to_string(journal)
            .unwrap()
            .lines()
            .map(str::to_owned)
            .collect(),
    )
}

fn export(project: &Project, args: &[&str]) -> Contents {
    let exported = project
        .foretest(&[&["export", "--format", "jsonl"], args].concat())
        .ok()
        .stdout;
    read_jsonl(Text::from_reader("export".as_ref(), std::io::Cursor::new(exported)).unwrap())
        .unwrap()
}

pub(crate) fn snapshot(project: &Project, name: &str) -> Snapshot {
    export(project, &["--snapshot", name]).snapshot.unwrap()
}

pub(crate) fn kills(project: &Project) -> KillMatrix {
    export(project, &["--kills"]).kills.unwrap()
}

#[track_caller]
pub(crate) fn test<'a>(snapshot: &'a Snapshot, name: &str) -> &'a Test {
    let found = snapshot.tests.iter().find(|test| test.name == name);
    found.unwrap_or_else(|| panic!("no {name} in {:?}", snapshot.test_names()))
}

/// Each test whose name begins with `prefix`, less that prefix, and how it ended.
pub(crate) fn outcomes(snapshot: &Snapshot, prefix: &str) -> BTreeSet<String> {
    let line = |test: &Test| {
        Some(format!(
            "{} {}",
            test.name.strip_prefix(prefix)?,
            test.outcome.map_or("", Outcome::as_str)
        ))
    };
    snapshot.tests.iter().filter_map(line).collect()
}

#[track_caller]
pub(crate) fn covered<'a>(
    snapshot: &'a Snapshot,
    name: &str,
    granularity: Granularity,
) -> Vec<&'a Unit> {
    let units = snapshot.units[granularity].as_ref().unwrap();
    test(snapshot, name).coverage.known().unwrap()[granularity]
        .iter()
        .map(|id| &units[id.index()])
        .collect()
}

/// The bare names of the methods of the fixtures' class `Code` that a test covers.
#[track_caller]
pub(crate) fn code(snapshot: &Snapshot, name: &str) -> String {
    let units = covered(snapshot, name, Granularity::Method);
    let names = units
        .iter()
        .filter_map(|unit| unit.name.strip_prefix("core.Code.")?.split('(').next());
    names.collect::<Vec<_>>().join(" ")
}

pub(crate) fn set<const N: usize>(texts: [&str; N]) -> BTreeSet<String> {
    texts.into_iter().map(str::to_owned).collect()
}
