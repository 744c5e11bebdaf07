//! Teamscale's testwise coverage: JSON with the covered lines, the outcome and the duration of each test.

use std::collections::HashMap;
use std::path::Path;

use foretest_model::{Covered, Granularity, Outcome, Snapshot, Test};
use serde::Deserialize;

use super::{MOST_LINES, read_json};
use crate::assembly::Assembly;
use crate::error::quoted;
use crate::{Error, Result, Text};

#[derive(Deserialize)]
struct Report {
    tests: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Entry {
    uniform_path: String,
    /// In seconds.
    duration: Option<f64>,
    result: Option<Verdict>,
    paths: Option<Vec<Folder>>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Verdict {
    Passed,
    Ignored,
    Skipped,
    Inconclusive,
    Failure,
    Error,
}

#[derive(Deserialize)]
struct Folder {
    #[serde(default)]
    path: String,
    files: Vec<File>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct File {
    file_name: String,
    /// As in `3,7-9`.
    covered_lines: String,
}

/// Reads the reports at `path`, into which a large one may be split. The units are the lines that some test covers.
/// A test that comes twice is the sum of both.
pub fn read_teamscale(
    path: &Path,
    reports: impl IntoIterator<Item = Result<Text>>,
) -> Result<Snapshot> {
    let (mut units, mut tests, mut places) =
        (Assembly::default(), Vec::<Test>::new(), HashMap::new());
    for text in reports {
        let text = text?;
        let file = text.path().to_owned();
        for entry in read_json::<Report>(text, "Teamscale's testwise coverage")?.tests {
            let test = entry.into_test(&file, &mut units)?;
            let place = *places.entry(test.name.clone()).or_insert(tests.len());
            match tests.get_mut(place) {
                Some(earlier) => earlier.absorb(&test),
                None => tests.push(test),
            }
            units.check(tests.len(), 0, |problem, cure| {
                Error::new(&file, problem, cure)
            })?;
        }
    }
    units.into_snapshot_of(path, tests)
}

impl Entry {
    fn into_test(self, report: &Path, units: &mut Assembly) -> Result<Test> {
        let refused = |problem: String| {
            let problem = format!("test {} {problem}", quoted(&self.uniform_path));
            Error::new(report, problem, "have the tool write the report again")
        };
        /// Far longer than any test, and small enough to add up.
        const MOST_SECONDS: f64 = 1e12;
        if let Some(seconds) = self
            .duration
            .filter(|seconds| !(0.0..MOST_SECONDS).contains(seconds))
        {
            return Err(refused(format!("has the duration {seconds}")));
        }
        let mut statements = Vec::new();
        for folder in self.paths.iter().flatten() {
            for source in &folder.files {
                let file = units.source_file(
                    &Path::new(&folder.path)
                        .join(&source.file_name)
                        .to_string_lossy(),
                );
                for range in source
                    .covered_lines
                    .split(',')
                    .filter(|range| !range.trim().is_empty())
                {
                    let lines = lines_of(range).ok_or_else(|| {
                        refused(format!(
                            "covers {}, which is no range of lines",
                            quoted(range)
                        ))
                    })?;
                    statements.extend(lines.filter_map(|line| {
                        units.add(Granularity::Statement, (file, line, ""), true)
                    }));
                    units.check(0, 0, |problem, cure| Error::new(report, problem, cure))?;
                }
            }
        }
        let mut covered = Covered::default();
        covered[Granularity::Statement] = statements.into();
        let outcome = self.result.map(|verdict| match verdict {
            Verdict::Passed => Outcome::Passed,
            Verdict::Ignored | Verdict::Skipped | Verdict::Inconclusive => Outcome::Skipped,
            Verdict::Failure | Verdict::Error => Outcome::Failed,
        });
        let is_known = self.paths.is_some() || outcome == Some(Outcome::Skipped);
        Ok(Test {
            name: self.uniform_path,
            outcome,
            seconds: self.duration,
            coverage: is_known.then_some(covered).into(),
        })
    }
}

fn lines_of(range: &str) -> Option<std::ops::RangeInclusive<u32>> {
    let (first, last) = range.split_once('-').unwrap_or((range, range));
    let (first, last): (u32, u32) = (first.trim().parse().ok()?, last.trim().parse().ok()?);
    (last.checked_sub(first)? <= MOST_LINES).then_some(first..=last)
}
