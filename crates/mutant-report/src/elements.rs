//! The JSON of mutation-testing-elements, version 2 of its schema, which Stryker's and Mull's viewers read.

use std::io::{self, Write};

use foretest_model::{MutantStatus, TestId};
use serde_json::{Map, Value, json};

use crate::{MutantReport, ReportedMutant, SourceFile};

impl MutantReport {
    pub fn write_elements_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let no_source = SourceFile::default();
        let mut files = Map::new();
        for (path, mutants) in self.mutants_by_file() {
            let source = self.files.get(path).unwrap_or(&no_source);
            let mutants: Vec<Value> = mutants.into_iter().map(|one| mutant(one, source)).collect();
            let file =
                json!({ "language": language(path), "source": source.text, "mutants": mutants });
            files.insert(path.to_owned(), file);
        }
        let tests = self.tests.iter().enumerate();
        let tests: Vec<Value> = tests
            .map(|(id, name)| json!({ "id": id.to_string(), "name": name }))
            .collect();
        let report = json!({
            "schemaVersion": "2",
            // The viewers colour a score by these. They are Stryker's defaults.
            "thresholds": { "high": 80, "low": 60 },
            "framework": { "name": "foretest", "version": env!("CARGO_PKG_VERSION") },
            // Stryker's word for running every test on a mutant, so that `killedBy` is complete.
            "config": { "disableBail": !self.has_first_killers_only },
            "files": files,
            "testFiles": { "": { "tests": tests } },
        });
        serde_json::to_writer(&mut *out, &report)?;
        writeln!(out)
    }
}

fn mutant(
    ReportedMutant {
        mutant,
        edit,
        is_reached,
    }: &ReportedMutant,
    source: &SourceFile,
) -> Value {
    let status = match mutant.status {
        MutantStatus::Killed => "Killed",
        MutantStatus::KilledByUnnamed => "Timeout",
        MutantStatus::Survived if *is_reached => "Survived",
        MutantStatus::Survived => "NoCoverage",
        MutantStatus::NotBuilt => "CompileError",
    };
    let covering = source
        .tests_by_line
        .get(&mutant.line)
        .filter(|_| *is_reached);
    let mut covering: Vec<TestId> = covering
        .into_iter()
        .flatten()
        .chain(&mutant.killers)
        .copied()
        .collect();
    covering.sort_unstable();
    covering.dedup();
    let ids = |tests: &[TestId]| -> Vec<String> {
        tests.iter().map(|test| test.index().to_string()).collect()
    };
    json!({
        "id": mutant.id,
        "mutatorName": mutant.operator,
        "replacement": edit.mutated,
        "location": { "start": edit.start, "end": edit.end },
        "status": status,
        "coveredBy": ids(&covering),
        "killedBy": ids(&mutant.killers),
    })
}

fn language(path: &str) -> &str {
    match path.rsplit_once('.').map_or("", |(_, ending)| ending) {
        "h" => "c",
        "kt" => "kotlin",
        ending => ending,
    }
}
