//! gcov's JSON: one report for each object, as `gcov --json-format` writes it.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use foretest_model::{Granularity, Snapshot};
use serde::Deserialize;

use crate::assembly::{Assembly, Hits};
use crate::detect::{by_markers, files_in};
use crate::{Error, InputFormat, Result, Text};

#[derive(Deserialize)]
pub struct Report {
    /// The .gcda or .gcno file that gcov was given.
    #[serde(default)]
    pub data_file: String,
    #[serde(default)]
    current_working_directory: String,
    pub files: Vec<SourceReport>,
}

#[derive(Deserialize)]
pub struct SourceReport {
    file: String,
    lines: Vec<Line>,
    functions: Vec<Function>,
}

/// Counts are floats because racing threads can leave them negative or beyond 2⁶³.
#[derive(Deserialize)]
struct Line {
    line_number: u32,
    count: f64,
    #[serde(default)]
    branches: Vec<Branch>,
}

#[derive(Deserialize)]
struct Branch {
    count: f64,
}

#[derive(Deserialize)]
struct Function {
    demangled_name: String,
    start_line: u32,
    execution_count: f64,
}

/// The reports in a text that holds one or several.
pub fn parse_reports(json: &str) -> impl Iterator<Item = serde_json::Result<Report>> {
    serde_json::Deserializer::from_str(json).into_iter()
}

impl Report {
    /// Where the compiler found a source, with `..` resolved by the text.
    pub fn path_of(&self, source: &SourceReport) -> PathBuf {
        let mut path = PathBuf::new();
        for part in Path::new(&self.current_working_directory)
            .join(&source.file)
            .components()
        {
            match part {
                Component::ParentDir if path.file_name().is_some() => drop(path.pop()),
                part => path.push(part),
            }
        }
        path
    }
}

impl SourceReport {
    /// Calls `each` with every unit's granularity, line and name, and whether it was reached.
    /// A branch's name is its number on its line.
    pub fn for_each_unit(&self, mut each: impl FnMut(Granularity, u32, &str, bool)) {
        for function in &self.functions {
            each(
                Granularity::Method,
                function.start_line,
                &function.demangled_name,
                function.execution_count != 0.0,
            );
        }
        for line in &self.lines {
            each(
                Granularity::Statement,
                line.line_number,
                "",
                line.count != 0.0,
            );
            for (number, branch) in line.branches.iter().enumerate() {
                each(
                    Granularity::Branch,
                    line.line_number,
                    &number.to_string(),
                    branch.count != 0.0,
                );
            }
        }
    }
}

/// Reads a folder with an entry for each test: a folder of its reports, or one file. Headers under `/usr`
/// are left out, unless the code was built there.
pub fn read_gcov_folder(folder: &Path) -> Result<Snapshot> {
    let mut units = Assembly::default();
    let mut tests = BTreeMap::<String, Hits>::new();
    for file in files_in(folder)? {
        let relative = file.strip_prefix(folder).unwrap_or(&file);
        let name = relative.to_string_lossy();
        let name = name.strip_suffix(".gz").unwrap_or(&name);
        let stem = name
            .strip_suffix(".json")
            .map(|stem| stem.strip_suffix(".gcov").unwrap_or(stem));
        let text = match Text::open(&file) {
            Ok(text) if stem.is_some() || by_markers(text.head()) == Some(InputFormat::Gcov) => {
                text
            }
            Err(error) if stem.is_some() => return Err(error),
            _ => continue,
        };
        let test = name
            .rsplit_once('/')
            .map_or(stem.unwrap_or(name), |(test, _)| test);
        read_reports(text, &mut units, tests.entry(test.to_owned()).or_default())?;
    }
    units.into_snapshot(folder, tests.into_iter().collect())
}

fn read_reports(text: Text, units: &mut Assembly, hits: &mut Hits) -> Result<()> {
    let file = text.path().to_owned();
    units.check(0, 0, |problem, cure| text.error(problem, cure))?;
    for report in parse_reports(&text.into_string()?) {
        let report = report.map_err(|error| {
            let problem = format!("this is not gcov's JSON ({error})");
            Error::new(
                &file,
                problem,
                "write it again with gcov --json-format --branch-probabilities",
            )
            .at(error.line() as u64)
        })?;
        // A report without files says nothing, which is not that nothing ran.
        for source in &report.files {
            let hits = hits.get_or_insert_default();
            let path = report.path_of(source);
            if path.starts_with("/usr")
                && !path.starts_with(&report.current_working_directory)
                && source.file.starts_with('/')
            {
                continue;
            }
            let number = units.source_file(&path.to_string_lossy());
            source.for_each_unit(|granularity, line, name, is_hit| {
                hits[granularity].extend(units.add(granularity, (number, line, name), is_hit));
            });
        }
    }
    Ok(())
}
