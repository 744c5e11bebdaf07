//! What other tools write: a file for each tool.

mod cobertura;
mod gcovr;
mod gzoltar;
mod llvm_cov;
mod major;
mod mutation_elements;
mod teamscale;

use std::path::{Path, PathBuf};

use foretest_model::Snapshot;
use serde::de::DeserializeOwned;

pub use gzoltar::read_gzoltar;
pub use major::read_major;
pub use mutation_elements::read_mutation_elements;
pub use teamscale::read_teamscale;

pub(crate) use gzoltar::is_gzoltar_row;

use crate::assembly::{Assembly, Hits};
use crate::detect::{by_markers, files_in};
use crate::{Error, InputFormat, Result, Text};

/// No range of lines in a report is longer.
const MOST_LINES: u32 = 100_000;

/// Reads a folder with a report of Cobertura, gcovr or llvm-cov for each test. A test is named by the path of its
/// report, or by its folder if all reports have one name. Files of other formats are passed over.
pub fn read_report_folder(folder: &Path, format: InputFormat) -> Result<Snapshot> {
    let (read, ending): (fn(Text, &mut Assembly) -> Result<Hits>, _) = match format {
        InputFormat::Cobertura => (cobertura::read, ".xml"),
        InputFormat::Gcovr => (gcovr::read, ".json"),
        InputFormat::LlvmCov => (llvm_cov::read, ".json"),
        _ => {
            return Err(Error::new(
                folder,
                format!("{format} has no report for each test"),
                "name a file",
            ));
        }
    };
    if !folder.is_dir() {
        let problem = format!("one report of {format} does not tell tests apart");
        return Err(Error::new(
            folder,
            problem,
            "name a folder that has a report for each test",
        ));
    }
    let (mut units, mut reports) = (Assembly::default(), Vec::<(PathBuf, Hits)>::new());
    for file in files_in(folder)? {
        let relative = file.strip_prefix(folder).unwrap_or(&file).to_string_lossy();
        let relative = relative.strip_suffix(".gz").unwrap_or(&relative);
        let stem = relative.strip_suffix(ending);
        // A file with the right ending and of no known format is a damaged report, and not a test to lose.
        let text = match Text::open(&file) {
            Ok(text) if by_markers(text.head()).map_or(stem.is_some(), |found| found == format) => {
                text
            }
            Err(error) if stem.is_some() => return Err(error),
            _ => continue,
        };
        reports.push((stem.unwrap_or(relative).into(), read(text, &mut units)?));
        units.check(reports.len(), 0, |problem, cure| {
            Error::new(folder, problem, cure)
        })?;
    }
    let has_the_one_name = |(stem, _): &(PathBuf, Hits)| {
        stem.file_name() == reports[0].0.file_name() && stem.iter().count() > 1
    };
    let by_folder = reports.len() > 1 && reports.iter().all(has_the_one_name);
    let named = |(stem, hits): (PathBuf, Hits)| {
        let name = stem.parent().filter(|_| by_folder).unwrap_or(&stem);
        (name.to_string_lossy().into_owned(), hits)
    };
    units.into_snapshot(folder, reports.into_iter().map(named).collect())
}

/// `what` is the kind of report, for the message.
fn read_json<T: DeserializeOwned>(text: Text, what: &str) -> Result<T> {
    let path = text.path().to_owned();
    serde_json::from_str(&text.into_string()?).map_err(|error| {
        let reason: String = error
            .to_string()
            .chars()
            .filter(|c| !c.is_control())
            .take(200)
            .collect();
        let problem = format!("this is not {what} ({reason})");
        Error::new(&path, problem, "have the tool write it again").at(error.line() as u64)
    })
}

/// The file in `folder` that has one of `names`, packed or not.
pub(crate) fn file_named(folder: &Path, names: &[&str]) -> Option<PathBuf> {
    let spellings = names
        .iter()
        .flat_map(|name| [name.to_string(), format!("{name}.gz")]);
    spellings
        .map(|name| folder.join(name))
        .find(|file| file.is_file())
}

/// The one file at any depth under `folder` that has one of `names`.
fn only_file_named(folder: &Path, names: &[&str]) -> Result<Option<PathBuf>> {
    let has_name = |file: &PathBuf| {
        names.contains(
            &file
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .trim_end_matches(".gz"),
        )
    };
    let mut files = files_in(folder)?.into_iter().filter(has_name);
    match (files.next(), files.next()) {
        (Some(first), Some(second)) => {
            let problem = format!("it holds both {} and {}", first.display(), second.display());
            Err(Error::new(folder, problem, "name one of them"))
        }
        (only, _) => Ok(only),
    }
}

/// Numbers the names that come again, as `name (2)`, so that each is one of a kind.
fn made_distinct(mut names: Vec<String>) -> Vec<String> {
    let mut counts: std::collections::HashMap<String, usize> =
        names.iter().map(|name| (name.clone(), 0)).collect();
    for name in &mut names {
        let mut number = counts[&*name] + 1;
        let numbered = |number: usize| format!("{name} ({number})");
        while number > 1 && counts.contains_key(&numbered(number)) {
            number += 1;
        }
        let distinct = if number > 1 {
            numbered(number)
        } else {
            name.clone()
        };
        counts.insert(std::mem::replace(name, distinct), number);
    }
    names
}
