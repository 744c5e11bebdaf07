//! Files that give each test a cost, or each fault a severity.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::cells::Cells;
use crate::error::quoted;
use crate::headings::{NUMBER_HEADINGS, TEST_HEADINGS, is_heading, role, words};
use crate::{Error, Names, Result, Text, limits};

/// A title, a subtitle and a header.
const HEADER_ROWS: usize = 3;

/// A number as written, after a name if the row has one.
struct Row {
    line: u64,
    name: Option<String>,
    number: String,
}

struct Sheet {
    path: PathBuf,
    rows: Vec<Row>,
    by_commas: bool,
    /// A header has two columns or more, so a comma in a row separates them.
    has_columns: bool,
    is_in_milliseconds: bool,
}

impl Sheet {
    fn read(text: Text) -> Result<Self> {
        let (path, mut cells) = (text.path().to_owned(), Cells::new(text));
        let (mut rows, mut headers, mut columns) = (Vec::new(), 0, None);
        let mut header = Vec::new();
        while cells.advance()? {
            let mut row = cells.owned_row();
            if rows.is_empty() && columns.is_none() && headers < HEADER_ROWS && is_header(&row) {
                (headers, columns) = (headers + 1, named_columns(&row));
                header = row;
                continue;
            }
            let (name, number) = match columns {
                Some((name, number, width)) if row.len() <= width => (
                    row.get(name).cloned(),
                    row.get(number).cloned().unwrap_or_default(),
                ),
                // The number is last, so a name with a bare comma can be put together again.
                _ => {
                    let number = row.pop().unwrap_or_default();
                    (
                        (!row.is_empty()).then(|| row.join(&cells.delimiter.to_string())),
                        number,
                    )
                }
            };
            rows.push(Row {
                line: cells.line(),
                name,
                number,
            });
            limits::check(cells.text(), rows.len(), limits::UNITS, "rows")?;
        }
        match rows.is_empty() {
            true => Err(Error::new(
                &path,
                "it has no numbers",
                "write one a line, alone or after a name and a comma",
            )),
            false => Ok(Self {
                path,
                rows,
                by_commas: cells.delimiter == ',',
                has_columns: header.len() > 1 && header.iter().any(|cell| role(cell).is_some()),
                is_in_milliseconds: header
                    .get(columns.map_or(header.len().saturating_sub(1), |(_, number, _)| number))
                    .is_some_and(|heading| {
                        words(heading)
                            .iter()
                            .any(|word| word == "ms" || word.starts_with("milli"))
                    }),
            }),
        }
    }

    fn error(&self, row: &Row, problem: String, cure: &str) -> Error {
        Error::new(&self.path, problem, cure).at(row.line)
    }

    /// Parses `written`, one for each row. `what` is `cost` or `severity`.
    fn values(&self, written: &[String], what: &str) -> Result<Vec<f64>> {
        let could_be_thousands = |number: &&String| {
            let (whole, rest) = number.split_once(',').unwrap_or_default();
            rest.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0')
        };
        let has_points = written.iter().any(|number| number.contains('.'));
        let comma_is_decimal = !has_points
            && !written
                .iter()
                .filter(|number| number.contains(','))
                .all(|n| could_be_thousands(&n));
        let value = |(row, number): (&Row, &String)| {
            if number.contains(',') && !comma_is_decimal {
                let problem = format!(
                    "the comma in {} could mark decimals or thousands",
                    quoted(number)
                );
                return Err(self.error(
                    row,
                    problem,
                    "write decimals with a point, and no thousands marks",
                ));
            }
            match number.replace(',', ".").parse::<f64>() {
                Ok(value) if value.is_finite() && value >= 0.0 => {
                    Ok(value.abs() / if self.is_in_milliseconds { 1e3 } else { 1.0 })
                }
                _ => Err(self.error(
                    row,
                    format!("{} is not a {what}", quoted(number)),
                    "write a number, 0 or more, without a unit or grouped digits",
                )),
            }
        };
        self.rows.iter().zip(written).map(value).collect()
    }

    /// Each row's name and value.
    fn named_values(&self, what: &str) -> Result<Vec<(&Row, String, f64)>> {
        let written: Vec<String> = self.rows.iter().map(|row| row.number.clone()).collect();
        let rows = self.rows.iter().zip(self.values(&written, what)?);
        rows.map(|(row, value)| match &row.name {
            Some(name) => Ok((row, name.clone(), value)),
            None => Err(self.error(
                row,
                format!("this {what} has no name before it"),
                "write a name, a comma and a number",
            )),
        })
        .collect()
    }
}

/// Whether a row at the top is a title or a header, rather than a row with a bad number.
fn is_header(row: &[String]) -> bool {
    let is_number = |cell: &String| {
        cell.parse::<f64>().is_ok() || cell.starts_with(|c: char| c.is_numeric() || c == '-')
    };
    let is_word = |cell: &String| {
        !is_number(cell) && !cell.contains(|c: char| c.is_numeric() || c == '/' || c == '!')
    };
    match row {
        [title] => !is_number(title),
        _ => named_columns(row).is_some() || row.iter().all(is_word),
    }
}

/// The columns of the names and of the numbers, and how many there are, if the header says.
fn named_columns(header: &[String]) -> Option<(usize, usize, usize)> {
    let find = |words: &[&str]| header.iter().position(|cell| is_heading(cell, words));
    let name = find(&["test", "fault", "mutant"]).or_else(|| find(&TEST_HEADINGS))?;
    Some((name, find(&NUMBER_HEADINGS)?, header.len()))
}

/// A file of costs: one number a line in the suite's order, or `name,seconds` rows.
pub struct Costs(Sheet);

impl Costs {
    pub fn read(text: Text) -> Result<Self> {
        Sheet::read(text).map(Self)
    }

    /// How many tests have a cost.
    pub fn tests(&self) -> usize {
        self.0.rows.len()
    }

    /// The names and costs of a file that has both, whatever the suite.
    pub fn named(&self) -> Result<Vec<(String, f64)>> {
        Ok(self
            .0
            .named_values("cost")?
            .into_iter()
            .map(|(_, name, cost)| (name, cost))
            .collect())
    }

    /// The cost of each test of `suite`.
    pub fn of(&self, suite: &Names) -> Result<Vec<f64>> {
        let sheet = &self.0;
        if let Some(written) = self.bare_numbers(suite) {
            if self.could_have_ids() {
                let problem = format!(
                    "{} could be an id and a cost, or one cost with a decimal comma",
                    quoted(&written[0])
                );
                return Err(sheet.error(
                    &sheet.rows[0],
                    problem,
                    "add the header id,seconds, or write decimals with a point",
                ));
            }
            let costs = sheet.values(&written, "cost")?;
            return suite.check_count(&sheet.path, costs.len()).map(|()| costs);
        }
        let (mut costs, known) = (
            HashMap::new(),
            suite.iter().map(String::as_str).collect::<HashSet<_>>(),
        );
        let mut named = sheet.named_values("cost")?;
        suite.respell(named.iter_mut().map(|(_, name, _)| name));
        // Ids that are no names are row numbers, if each has one.
        let ids: HashSet<usize> = named
            .iter()
            .filter_map(|(_, name, _)| name.parse().ok())
            .collect();
        if ids == (1..=suite.len()).collect()
            && named
                .iter()
                .all(|(_, name, _)| !known.contains(name.as_str()))
        {
            for (_, name, _) in &mut named {
                if let Ok(id) = name.parse::<usize>() {
                    name.clone_from(&suite[id - 1]);
                }
            }
        }
        for (row, name, cost) in &named {
            let (name, cost) = (name.as_str(), *cost);
            if !known.contains(name) {
                let counts = format!(
                    "this file has {} tests and the suite {}",
                    self.tests(),
                    suite.len()
                );
                let problem = format!("the suite has no test {} ({counts})", quoted(name));
                return Err(sheet.error(
                    row,
                    problem,
                    "write name,seconds rows, with a point for decimals, no grouped digits and no totals",
                ));
            } else if costs.insert(name, cost).is_some() {
                return Err(sheet.error(
                    row,
                    format!("test {} comes twice", quoted(name)),
                    "give each test one cost",
                ));
            }
        }
        let cost = |name: &String| {
            costs.get(name.as_str()).copied().ok_or_else(|| {
                let counts = format!(
                    "it has {} tests and the suite {}",
                    self.tests(),
                    suite.len()
                );
                Error::new(
                    &sheet.path,
                    format!("test {} has no cost ({counts})", quoted(name)),
                    "add a row for it",
                )
            })
        };
        suite.iter().map(cost).collect()
    }

    /// Whether the rows count up before their commas, as those of `1,10`, `2,200` and `3,5` do.
    fn could_have_ids(&self) -> bool {
        let rows = &self.0.rows;
        let ids: Option<Vec<u64>> = rows
            .iter()
            .map(|row| row.name.as_ref()?.parse().ok())
            .collect();
        let counts_up = ids.is_some_and(|ids| {
            ids.windows(2)
                .all(|pair| pair[1].checked_sub(pair[0]) == Some(1))
        });
        // Two decimals of one precision may count up by chance.
        counts_up
            && (rows.len() > 2
                || rows
                    .iter()
                    .any(|row| row.number.len() != rows[0].number.len()))
    }

    /// The rows as plain numbers, unless they have names. `1,5` is one and a half, except where every row
    /// begins with a different number and tests are named by numbers.
    fn bare_numbers(&self, suite: &[String]) -> Option<Vec<String>> {
        let rows = &self.0.rows;
        let is_digits =
            |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let names: HashSet<&String> = rows.iter().filter_map(|row| row.name.as_ref()).collect();
        if self.0.has_columns
            || names.len() == rows.len() && suite.iter().any(|test| names.contains(test))
        {
            return None;
        }
        let whole = |row: &Row| match &row.name {
            None => Some(row.number.clone()),
            Some(name) => (self.0.by_commas && is_digits(name) && is_digits(&row.number))
                .then(|| format!("{name},{}", row.number)),
        };
        rows.iter().map(whole).collect()
    }
}

/// A file of `fault,severity` rows. A fault that comes twice keeps its highest severity.
pub struct Severities {
    path: PathBuf,
    of_fault: HashMap<String, f64>,
}

impl Severities {
    pub fn read(text: Text) -> Result<Self> {
        let sheet = Sheet::read(text)?;
        let mut of_fault = HashMap::new();
        for (_, fault, severity) in sheet.named_values("severity")? {
            let highest = of_fault.entry(fault).or_insert(severity);
            *highest = severity.max(*highest);
        }
        Ok(Self {
            path: sheet.path,
            of_fault,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// How many faults have a severity.
    pub fn faults(&self) -> usize {
        self.of_fault.len()
    }

    pub fn of(&self, fault: &str) -> Option<f64> {
        self.of_fault.get(fault).copied()
    }
}
