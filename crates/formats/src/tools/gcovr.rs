//! The report of `gcovr --json`.

use foretest_model::Granularity;
use serde::Deserialize;

use super::read_json;
use crate::assembly::{Assembly, Hits};
use crate::{Result, Text};

#[derive(Deserialize)]
struct Report {
    files: Vec<File>,
}

#[derive(Deserialize)]
struct File {
    file: String,
    lines: Vec<Line>,
    #[serde(default)]
    functions: Vec<Function>,
}

#[derive(Deserialize)]
struct Line {
    line_number: u32,
    count: f64,
    #[serde(default)]
    branches: Vec<Branch>,
    /// Before gcovr 6, blank lines and comments are listed too.
    #[serde(default, rename = "gcovr/noncode")]
    is_no_code: bool,
    #[serde(default, rename = "gcovr/excluded")]
    is_excluded: bool,
}

#[derive(Deserialize)]
struct Branch {
    count: f64,
    #[serde(default, rename = "gcovr/excluded")]
    is_excluded: bool,
}

#[derive(Deserialize)]
struct Function {
    name: Option<String>,
    demangled_name: Option<String>,
    lineno: u32,
    /// Absent for a function that gcovr knows only from its lines.
    execution_count: Option<f64>,
    #[serde(default, rename = "gcovr/excluded")]
    is_excluded: bool,
}

/// A report without files is of unknown coverage.
pub(super) fn read(text: Text, units: &mut Assembly) -> Result<Hits> {
    let report: Report = read_json(text, "the JSON of gcovr --json")?;
    let mut hits: Hits = None;
    for source in &report.files {
        let (file, hits) = (
            units.source_file(&source.file),
            hits.get_or_insert_default(),
        );
        let mut add = |granularity, line, name: &str, count: f64| {
            hits[granularity].extend(units.add(granularity, (file, line, name), count != 0.0));
        };
        for function in source
            .functions
            .iter()
            .filter(|function| !function.is_excluded)
        {
            let name = function.demangled_name.as_ref().or(function.name.as_ref());
            if let Some((name, count)) = name.zip(function.execution_count) {
                add(Granularity::Method, function.lineno, name, count);
            }
        }
        for line in source
            .lines
            .iter()
            .filter(|line| !line.is_no_code && !line.is_excluded)
        {
            add(Granularity::Statement, line.line_number, "", line.count);
            for (number, branch) in line
                .branches
                .iter()
                .enumerate()
                .filter(|(_, branch)| !branch.is_excluded)
            {
                add(
                    Granularity::Branch,
                    line.line_number,
                    &number.to_string(),
                    branch.count,
                );
            }
        }
    }
    Ok(hits)
}
