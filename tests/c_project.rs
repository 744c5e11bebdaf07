//! Small C projects to test with, and reading back what foretest stored.

use std::collections::BTreeMap;
use std::path::PathBuf;

use foretest_formats::{Contents, Text, read_jsonl};
use foretest_model::{Granularity, KillMatrix, Outcome, Snapshot};

use crate::project::{Project, Ran};

/// A program whose first argument picks one function. Each has its own line, which tests refer to.
pub(crate) const TOOL: &str = r#"#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int one(void) { return puts("1") < 0; }
int two(void) { return puts("2") < 0; }
int three(void) { return puts("3") < 0; }
int main(int argc, char **argv) {
    if (!strcmp(argv[1], "one")) return one();
    if (!strcmp(argv[1], "two")) return two();
    if (!strcmp(argv[1], "three")) return three();
    if (!strcmp(argv[1], "crash")) abort();
    return argc > 2 ? atoi(argv[2]) : 0;
}
"#;

pub(crate) const SETTINGS: &str =
    "[c]\nbuild = \"make\"\nlist-tests = \"ls tests/*.sh\"\nrun-test = \"sh {test}\"\n";

impl Project {
    /// `source` built into ./tool by a plain Makefile, with a script under tests/ for each name and body.
    pub(crate) fn c(source: &str, tests: &[(&str, &str)]) -> Self {
        let project = Self::empty();
        project
            .write("foretest.toml", SETTINGS)
            .write("src/tool.c", source);
        project.write(
            "Makefile",
            "CC = gcc\nCFLAGS = -O2\ntool: $(wildcard src/*.c)\n\t$(CC) $(CFLAGS) -o $@ $^\n",
        );
        for (name, body) in tests {
            project.write(&format!("tests/{name}.sh"), format!("{body}\n"));
        }
        project
    }

    /// One test for each function of [`TOOL`].
    pub(crate) fn three_tests() -> Self {
        let bodies = [("one", 1), ("two", 2), ("three", 3)].map(|(name, number)| {
            (
                name,
                format!("out=$(./tool {name}) && test \"$out\" = {number}"),
            )
        });
        Self::c(
            TOOL,
            &bodies.each_ref().map(|(name, body)| (*name, body.as_str())),
        )
    }

    pub(crate) fn append(&self, file: &str, text: &str) -> &Self {
        self.write(file, self.read(file) + text)
    }

    fn exported(&self, flags: &[&str]) -> Contents {
        let text = self
            .foretest(&[&["export", "--format", "jsonl"], flags].concat())
            .ok()
            .stdout;
        read_jsonl(Text::from_reader("export".as_ref(), std::io::Cursor::new(text)).unwrap())
            .unwrap()
    }

    /// The stored snapshot, less all times.
    pub(crate) fn stored(&self) -> Snapshot {
        let mut snapshot = self.exported(&[]).snapshot.unwrap();
        snapshot
            .tests
            .iter_mut()
            .for_each(|test| test.seconds = None);
        Snapshot {
            provenance: Default::default(),
            ..snapshot
        }
    }

    pub(crate) fn stored_kills(&self) -> KillMatrix {
        self.exported(&["--kills"]).kills.unwrap()
    }

    /// The hash of every file of the project, foretest's own folder aside.
    pub(crate) fn contents(&self) -> BTreeMap<PathBuf, blake3::Hash> {
        let walk = walkdir::WalkDir::new(self.root())
            .into_iter()
            .filter_entry(|entry| entry.file_name() != ".foretest");
        walk.map(|entry| entry.unwrap().into_path())
            .map(|path| {
                (
                    path.clone(),
                    blake3::hash(&std::fs::read(path).unwrap_or_default()),
                )
            })
            .collect()
    }
}

impl Ran {
    /// One field of each result of `run --format json`, in starting order.
    pub(crate) fn results(&self, field: &str) -> Vec<String> {
        let text = |value: &serde_json::Value| {
            value
                .as_str()
                .map_or_else(|| value.to_string(), str::to_owned)
        };
        self.json()["results"]
            .as_array()
            .unwrap()
            .iter()
            .map(|result| text(&result[field]))
            .collect()
    }
}

/// The functions that a test covered, or `None` if its coverage is unknown.
pub(crate) fn functions<'a>(snapshot: &'a Snapshot, test: &str) -> Option<Vec<&'a str>> {
    let covered = snapshot
        .tests
        .iter()
        .find(|other| other.name == test)
        .unwrap()
        .coverage
        .known()?;
    let units = snapshot.units[Granularity::Method].as_ref().unwrap();
    Some(
        covered[Granularity::Method]
            .iter()
            .map(|unit| &*units[unit.index()].name)
            .collect(),
    )
}

pub(crate) fn outcomes(snapshot: &Snapshot) -> Vec<(&str, Outcome)> {
    snapshot
        .tests
        .iter()
        .map(|test| (&*test.name, test.outcome.unwrap()))
        .collect()
}

pub(crate) fn measured_files(snapshot: &Snapshot) -> Vec<&str> {
    let mut files: Vec<&str> = snapshot.units[Granularity::Statement]
        .iter()
        .flatten()
        .map(|unit| &*unit.file)
        .collect();
    files.dedup();
    files
}
