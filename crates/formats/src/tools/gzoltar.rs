//! GZoltar's `matrix`, with the `spectra` and `tests` beside it that name its columns and rows. Defects4J's fault
//! localization data have the same files.

use std::path::Path;

use foretest_model::Outcome;

use super::{file_named, made_distinct, only_file_named};
use crate::error::quoted;
use crate::matrix::read_rows;
use crate::table::{RowNames, RowResult};
use crate::{Error, Result, Table, Text, limits};

const SAME_RUN: &str = "keep the files of one run of GZoltar together";

/// Whether `line` is digits with `+` or `-` after them.
pub(crate) fn is_gzoltar_row(line: &str) -> bool {
    let digits = line.trim_end().strip_suffix(['+', '-']).unwrap_or_default();
    digits.starts_with(['0', '1']) && digits.bytes().all(|byte| b"01 \t,;".contains(&byte))
}

/// Reads the matrix in `text`, or else the one at or under `path`.
pub fn read_gzoltar(path: &Path, text: Option<Text>) -> Result<Table> {
    let text = match text {
        Some(text) => text,
        None if path.is_dir() => {
            let missing = || {
                Error::new(
                    path,
                    "it has no file matrix or matrix.txt",
                    "name GZoltar's folder or its matrix",
                )
            };
            Text::open(&only_file_named(path, &["matrix", "matrix.txt"])?.ok_or_else(missing)?)?
        }
        None => Text::open(path)?,
    };
    let folder = text
        .path()
        .parent()
        .filter(|_| text.path() != Path::new("-"))
        .map(Path::to_owned);
    let mut results = Vec::new();
    let mut table = read_rows(text, |line| {
        let digits = line
            .strip_suffix(['+', '-'])
            .ok_or("this row does not end with + or -")?;
        let outcome = if line.ends_with('+') {
            Outcome::Passed
        } else {
            Outcome::Failed
        };
        results.push(RowResult {
            outcome: Some(outcome),
            seconds: None,
        });
        Ok(digits)
    })?;
    table.results = results;
    let beside = |names| file_named(folder.as_ref()?, names);
    let mut sources = Vec::new();
    if let Some(file) = beside(&["spectra", "spectra.csv"]) {
        name_columns(&mut table, Text::open(&file)?)?;
        sources.push(file);
    }
    if let Some(file) = beside(&["tests.csv", "tests"]) {
        name_rows(&mut table, Text::open(&file)?)?;
        sources.push(file);
    }
    let sources: Vec<_> = sources
        .iter()
        .map(|file| file.file_name().unwrap_or_default().to_string_lossy())
        .collect();
    let how = match sources.is_empty() {
        true => "with no names beside it".to_owned(),
        false => format!("with the names in {}", sources.join(" and ")),
    };
    Ok(table.read_as(how, Vec::new()))
}

/// The lines that are not blank, after a header whose first word is `name`. GZoltar quotes nothing.
fn for_each_line(text: &mut Text, mut each: impl FnMut(&str) -> Option<()>) -> Result<()> {
    let mut rows = 0;
    while let Some(line) = text.next_line()? {
        let line = line.trim();
        let is_header = rows == 0
            && matches!(
                line.split([',', ';', '\t']).next(),
                Some("name" | "Component")
            );
        if line.is_empty() || is_header {
            continue;
        } else if each(line).is_none() {
            let problem = format!(
                "{} is not a test's name, PASS or FAIL, and any nanoseconds",
                quoted(line)
            );
            return Err(text.error(problem, "use the file as GZoltar wrote it"));
        }
        rows += 1;
        limits::check(text, rows, limits::UNITS, "rows")?;
    }
    Ok(())
}

fn name_columns(table: &mut Table, mut text: Text) -> Result<()> {
    let mut names = Vec::new();
    for_each_line(&mut text, |line| {
        names.push(line.trim_matches(['"', ',']).to_owned());
        Some(())
    })?;
    if names.len() != table.columns.len() {
        let problem = format!(
            "it names {} units, but the matrix has {} columns",
            names.len(),
            table.columns.len()
        );
        return Err(Error::new(text.path(), problem, SAME_RUN));
    }
    table.places = names
        .iter()
        .map(|name| place(name).unwrap_or_default())
        .collect();
    table.columns = made_distinct(names);
    Ok(())
}

/// The file and line of `p.q$Class$Inner#method(int):12`, or of `p.q.Class$Inner#12` before GZoltar 1.7.
fn place(element: &str) -> Option<(String, u32)> {
    let (owner, member) = element.split_once('#')?;
    let (class, line) = match member.rsplit_once(':') {
        Some((_, line)) => (owner.replacen('$', ".", 1), line),
        None => (owner.to_owned(), member),
    };
    let outermost = class.split('$').next()?.trim_start_matches('.');
    Some((
        format!("{}.java", outermost.replace('.', "/")),
        line.parse().ok()?,
    ))
}

/// A row is `name,outcome,runtime,stacktrace`, where the name and the trace may hold commas.
fn name_rows(table: &mut Table, mut text: Text) -> Result<()> {
    const NANOSECONDS: f64 = 1e9;
    let (mut names, mut results) = (Vec::new(), Vec::new());
    for_each_line(&mut text, |line| {
        let verdicts = [(",PASS", Outcome::Passed), (",FAIL", Outcome::Failed)];
        let (end, outcome) = verdicts
            .into_iter()
            .filter_map(|(word, outcome)| Some((line.find(word)?, outcome)))
            .min()
            .filter(|(end, _)| *end > 0)?;
        let runtime = match line[end..].split(',').nth(2).map(str::trim) {
            None | Some("") => None,
            Some(cell) => Some(
                cell.parse::<f64>()
                    .ok()
                    .filter(|runtime| (0.0..1e21).contains(runtime))?,
            ),
        };
        names.push(line[..end].trim_matches('"').to_owned());
        results.push(RowResult {
            outcome: Some(outcome),
            seconds: runtime.map(|runtime| runtime / NANOSECONDS),
        });
        Some(())
    })?;
    let outcomes = |results: &[RowResult]| {
        results
            .iter()
            .map(|result| result.outcome)
            .collect::<Vec<_>>()
    };
    if names.len() != table.rows.len() {
        let problem = format!(
            "it names {} tests, but the matrix has {} rows",
            names.len(),
            table.rows.len()
        );
        return Err(Error::new(text.path(), problem, SAME_RUN));
    } else if outcomes(&results) != outcomes(&table.results) {
        return Err(Error::new(
            text.path(),
            "other tests fail in it than in the matrix",
            SAME_RUN,
        ));
    }
    table.names = RowNames::All(made_distinct(names));
    table.results = results;
    Ok(())
}
