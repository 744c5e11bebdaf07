//! The gcov that matches the compiler, and running it.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

use foretest_formats::gcov::{Report, parse_reports};
use foretest_process::Command;
use foretest_suite::{FailedStep, ProjectError, ProjectResult};
use serde::Deserialize;

use crate::records::Release;
use crate::report::{ObjectReport, ReportedUnit, SourceUnits};

/// The first gcc whose gcov writes JSON.
const OLDEST: u32 = 9;

/// Files given to one call, to stay within the system's limit on arguments.
pub(crate) const BATCH: usize = 400;

pub(crate) struct Gcov {
    program: String,
    pub(crate) version: String,
}

impl Gcov {
    /// gcov misreads the files of any other gcc release, so the compiler's stamp in the notes decides.
    pub(crate) fn matching(
        releases: &BTreeSet<Release>,
        configured: Option<&str>,
    ) -> ProjectResult<Self> {
        let release = releases.first().copied().unwrap_or_default();
        let tool_error = |program: &str, problem| ProjectError::Tool {
            program: program.into(),
            problem,
        };
        if let Some(other) = releases.iter().nth(1) {
            let problem = format!(
                "{release} compiled a part of the project and gcc {other} another, and their coverage cannot be mixed. \
                 Set CC and CXX to one release"
            );
            return Err(tool_error("gcc", problem));
        }
        if release.major < OLDEST {
            let problem = format!(
                "{release} compiled the project. Coverage needs gcc {OLDEST} or later, or clang: set CC"
            );
            return Err(tool_error("gcc", problem));
        }
        let candidates = configured.map_or_else(
            || vec![format!("gcov-{}", release.major), "gcov".into()],
            |program| vec![program.into()],
        );
        let mut seen = String::new();
        for gcov in candidates.into_iter().filter_map(Self::identify) {
            if gcov.version.starts_with(&format!("{release}.")) {
                return Ok(gcov);
            }
            seen += &format!(", but {} is {}", gcov.program, gcov.version);
        }
        let problem = format!(
            "{release} compiled the project, which needs the gcov of that release{seen}. \
             Install it (apt-get install gcc-{}), or name it with `gcov` under [c] in foretest.toml",
            release.major
        );
        Err(tool_error("gcc", problem))
    }

    fn identify(program: String) -> Option<Self> {
        let printed = Command::new(&program)
            .arg("--version")
            .read()
            .ok()?
            .stdout_text();
        let after_vendor = printed.lines().next()?.rsplit_once(") ")?.1;
        Some(Self {
            program,
            version: after_vendor.split_whitespace().next()?.to_owned(),
        })
    }

    /// Hands `each` the report on every one of `files`, which are .gcno or .gcda files.
    pub(crate) fn read(
        &self,
        files: &[PathBuf],
        mut each: impl FnMut(ObjectReport),
    ) -> ProjectResult<()> {
        for batch in files.chunks(BATCH) {
            let gcov = Command::new(&self.program).args([
                "--branch-probabilities",
                "--json-format",
                "--stdout",
            ]);
            let mut finished = gcov.clone().args(batch).env("LC_ALL", "C").read()?;
            let json = std::mem::take(&mut finished.stdout);
            if !finished.succeeded() {
                return Err(
                    FailedStep::new("coverage could not be read", &gcov, &finished, None).into(),
                );
            }
            // Each report is one line.
            for json in String::from_utf8_lossy(&json).lines() {
                for report in parse_reports(json) {
                    let report = report.map_err(|error| ProjectError::Answer {
                        command: gcov.to_string(),
                        cause: error.to_string(),
                    })?;
                    each(object_report(&report, json));
                }
            }
        }
        Ok(())
    }
}

fn object_report(report: &Report, json: &str) -> ObjectReport {
    let sources = report.files.iter().map(|source| {
        let mut units = Vec::new();
        source.for_each_unit(|granularity, line, name, is_covered| {
            let name = name.to_owned();
            units.push(ReportedUnit {
                granularity,
                line,
                name,
                is_covered,
            });
        });
        SourceUnits {
            path: report.path_of(source),
            units,
        }
    });
    ObjectReport {
        data_file: PathBuf::from(&report.data_file),
        sources: sources.collect(),
        demangled: demangled_names(json),
    }
}

fn demangled_names(json: &str) -> HashMap<String, String> {
    #[derive(Deserialize)]
    struct Object {
        files: Vec<File>,
    }
    #[derive(Deserialize)]
    struct File {
        functions: Vec<Function>,
    }
    #[derive(Deserialize)]
    struct Function {
        name: String,
        demangled_name: String,
    }
    let has_symbols = json.contains("\"_Z") || json.contains("\"_GLOBAL_");
    let object = has_symbols
        .then(|| serde_json::from_str::<Object>(json).ok())
        .flatten();
    let functions = object
        .into_iter()
        .flat_map(|object| object.files)
        .flat_map(|file| file.functions);
    functions
        .map(|function| (function.name, function.demangled_name))
        .collect()
}
