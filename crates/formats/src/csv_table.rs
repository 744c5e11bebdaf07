//! CSV: a wide matrix with names, or `test,unit` pairs.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use foretest_model::{UnitId, UnitSet};

use crate::cells::{Cells, spreadsheet_safe};
use crate::error::quoted;
use crate::headings::{COLUMN_HEADINGS, TEST_HEADINGS, is_heading};
use crate::limits::{self, Budget};
use crate::names::appearance;
use crate::table::{RowNames, numbered};
use crate::{Error, Result, Table, Text};

/// The shape of a file is told from this many rows.
const OPENING_ROWS: usize = 8;

struct Row {
    line: u64,
    /// Without the empty cells at its end.
    cells: Vec<String>,
    /// With them.
    length: usize,
}

/// Reads either shape, after any title rows.
pub fn read_csv(text: Text) -> Result<Table> {
    let mut cells = Cells::new(text);
    let mut opening = Vec::new();
    while opening.len() < OPENING_ROWS && cells.advance()? {
        opening.push(Row {
            line: cells.line(),
            cells: cells.owned_row(),
            length: cells.row().count(),
        });
    }
    let width = opening.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    if width < 2 {
        let cure = "CSV needs a column of tests, then one of units or one for each unit";
        return Err(Error::new(
            cells.text().path(),
            "it has fewer than two columns",
            cure,
        ));
    }
    let full = opening
        .iter()
        .position(|row| row.cells.len() == width)
        .unwrap_or(0);
    let header = opening.iter().position(|row| is_named_header(&row.cells));
    let header = header.or_else(|| looks_like_header(&opening[full..]).then_some(full));
    let headings = header.and_then(|header| opening.drain(..=header).next_back());
    let shape: &mut dyn Shape = match headings {
        None if width == 2 => &mut Pairs::default(),
        None => &mut Wide::new(numbered(width - 1), true),
        Some(Row {
            cells: headings, ..
        }) if headings.len() == 2 && is_pairs(&headings, &opening) => &mut Pairs {
            swapped: is_heading(&headings[1], &TEST_HEADINGS[..1]),
            ..Pairs::default()
        },
        Some(header)
            if is_heading(&header.cells[1], &COLUMN_HEADINGS) && is_pairs(&[], &opening) =>
        {
            return Err(cells
                .error(
                    "pairs have more than two columns",
                    "keep only the test and the unit",
                )
                .at(header.line));
        }
        Some(header) => &mut Wide::with_header(header, &opening, &cells)?,
    };
    let mut budget = Budget::default();
    for row in &opening {
        let mut row_cells: Vec<&str> = row.cells.iter().map(String::as_str).collect();
        row_cells.resize(row.length, "");
        shape
            .add(&row_cells, &cells, &mut budget)
            .map_err(|error| error.at(row.line))?;
    }
    while cells.advance()? {
        shape
            .add(&cells.row().collect::<Vec<_>>(), &cells, &mut budget)
            .map_err(|error| error.at(cells.line()))?;
    }
    shape.finish(cells.text())
}

/// Writes a wide matrix with a header.
pub fn write_csv(out: &mut dyn Write, table: &Table) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    let headings = table
        .columns
        .iter()
        .map(|column| spreadsheet_safe(column).into_owned());
    writer.write_record(std::iter::once("test".to_owned()).chain(headings))?;
    for (name, row) in table.names().iter().zip(&table.rows) {
        let mut digits = vec!["0"; table.columns.len()];
        row.iter().for_each(|column| digits[column.index()] = "1");
        writer.write_field(spreadsheet_safe(name).as_bytes())?;
        writer.write_record(digits)?;
    }
    writer.flush()
}

fn is_named_header(cells: &[String]) -> bool {
    match cells {
        [first, second] if is_heading(first, &COLUMN_HEADINGS) => {
            is_heading(second, &TEST_HEADINGS)
        }
        [first, _, ..] => first.is_empty() || is_heading(first, &TEST_HEADINGS),
        _ => false,
    }
}

/// Whether the first row's cells are of another kind than those below them.
fn looks_like_header(rows: &[Row]) -> bool {
    let is_number = |cell: &String| cell.parse::<u64>().is_ok();
    match &rows[0].cells[..] {
        [_, second] => {
            let mut below = rows[1..]
                .iter()
                .filter_map(|row| row.cells.get(1))
                .peekable();
            is_heading(second, &COLUMN_HEADINGS)
                || (!is_number(second) && below.peek().is_some() && below.all(is_number))
        }
        cells => cells[1..].iter().any(|cell| mark(cell).is_none()),
    }
}

/// Two columns are pairs, unless the second is one unit's marks.
fn is_pairs(headings: &[String], rows: &[Row]) -> bool {
    let names: HashSet<_> = rows.iter().map(|row| &row.cells[0]).collect();
    let is_marks = rows
        .iter()
        .all(|row| row.cells.get(1).is_some_and(|cell| mark(cell).is_some()));
    headings
        .iter()
        .any(|heading| is_heading(heading, &COLUMN_HEADINGS))
        || names.len() < rows.len()
        || !is_marks
}

fn mark(cell: &str) -> Option<bool> {
    match cell {
        "0" | "" | "0,0" | "false" | "False" | "FALSE" => Some(false),
        "1" | "x" | "X" | "1,0" | "true" | "True" | "TRUE" => Some(true),
        _ => cell
            .parse::<f64>()
            .ok()
            .filter(|number| [0.0, 1.0].contains(number))
            .map(|number| number == 1.0),
    }
}

trait Shape {
    fn add(&mut self, row: &[&str], cells: &Cells, budget: &mut Budget) -> Result<()>;
    fn finish(&mut self, text: &Text) -> Result<Table>;
}

/// Numbers distinct names in order of appearance.
#[derive(Default)]
struct Numbering {
    names: Vec<String>,
    numbers: HashMap<String, usize>,
}

impl Numbering {
    fn number(&mut self, name: &str) -> usize {
        let key: Cow<str> = if name.is_ascii() {
            name.into()
        } else {
            appearance(name).into()
        };
        if let Some(&number) = self.numbers.get(&*key) {
            return number;
        }
        self.numbers.insert(key.into_owned(), self.names.len());
        self.names.push(name.to_owned());
        self.names.len() - 1
    }
}

struct Wide {
    columns: Vec<String>,
    /// `None` where the first column is a unit too.
    tests: Option<Numbering>,
    rows: Vec<UnitSet>,
    /// Whether the file writes its zeros out, so that an empty cell is a hole in it.
    is_dense: bool,
}

impl Wide {
    fn new(columns: Vec<String>, has_names: bool) -> Self {
        Self {
            columns,
            tests: has_names.then(Numbering::default),
            rows: Vec::new(),
            is_dense: false,
        }
    }

    fn with_header(mut header: Row, rows: &[Row], cells: &Cells) -> Result<Self> {
        let has_names =
            is_named_header(&header.cells) || rows.iter().any(|row| mark(&row.cells[0]).is_none());
        if !is_named_header(&header.cells)
            && header
                .cells
                .iter()
                .any(|cell| is_heading(cell, &TEST_HEADINGS))
        {
            return Err(cells
                .error(
                    "the tests are not in the first column",
                    "move their column there",
                )
                .at(header.line));
        }
        let columns = header.cells.split_off(usize::from(has_names));
        limits::check(cells.text(), columns.len(), limits::UNITS, "columns")?;
        let mut seen = HashSet::new();
        if let Some(twice) = columns.iter().find(|column| !seen.insert(*column)) {
            let problem = format!("the header has two columns named {}", quoted(twice));
            return Err(cells
                .error(problem, "name each unit once; cells below hold 0 or 1")
                .at(header.line));
        }
        Ok(Self::new(columns, has_names))
    }
}

impl Shape for Wide {
    fn add(&mut self, row: &[&str], cells: &Cells, budget: &mut Budget) -> Result<()> {
        let marks = &row[usize::from(self.tests.is_some())..];
        let width = marks
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1);
        let expected = self.columns.len();
        self.is_dense |= marks.contains(&"0");
        let is_dense = self.is_dense;
        if width > expected || (is_dense && width < expected) {
            let problem = format!("this row has {width} values for {expected} units");
            return Err(cells.error(
                problem,
                "give every test a 0 or 1 for every unit, and quote names with commas",
            ));
        }
        if let Some(tests) = &mut self.tests {
            if row[0].is_empty() {
                return Err(cells.error(
                    "this row has no test name",
                    "name the test in the first column",
                ));
            } else if tests.number(row[0]) < self.rows.len() {
                return Err(cells.error(
                    format!("test {} comes twice", quoted(row[0])),
                    "give each test one row",
                ));
            }
        }
        let mut ones = Vec::new();
        for (column, cell) in marks[..width].iter().enumerate() {
            let wrong = || {
                cells.error(
                    format!("{} is not 0 or 1", quoted(cell)),
                    "write 1 where the test has the unit",
                )
            };
            if mark(cell)
                .filter(|_| !(is_dense && cell.is_empty()))
                .ok_or_else(wrong)?
            {
                ones.push(UnitId::new(column));
            }
        }
        let mut row = budget.row(cells.text(), ones.len())?;
        row.extend(ones);
        self.rows.push(row.into());
        Ok(())
    }

    fn finish(&mut self, text: &Text) -> Result<Table> {
        let names = self
            .tests
            .take()
            .map_or(RowNames::Positions, |tests| RowNames::All(tests.names));
        Table::new(
            text.path(),
            names,
            std::mem::take(&mut self.columns),
            std::mem::take(&mut self.rows),
        )
    }
}

#[derive(Default)]
struct Pairs {
    swapped: bool,
    tests: Numbering,
    columns: Numbering,
    rows: Vec<Vec<UnitId>>,
    pairs: usize,
}

impl Shape for Pairs {
    fn add(&mut self, row: &[&str], cells: &Cells, budget: &mut Budget) -> Result<()> {
        let (first, second) = (row[0], row.get(1).copied().unwrap_or_default());
        let (test, column) = if self.swapped {
            (second, first)
        } else {
            (first, second)
        };
        if test.is_empty() || row.len() < 2 || row.iter().skip(2).any(|cell| !cell.is_empty()) {
            return Err(cells.error(
                "this row is not a test and a unit",
                "write two cells, and quote names with commas",
            ));
        }
        let test = self.tests.number(test);
        if test == self.rows.len() {
            self.rows.push(budget.row(cells.text(), 0)?);
        }
        if !column.is_empty() {
            self.rows[test].push(UnitId::new(self.columns.number(column)));
            self.pairs += 1;
        }
        limits::check(cells.text(), self.pairs, limits::ENTRIES, "entries")?;
        limits::check(
            cells.text(),
            self.columns.names.len(),
            limits::UNITS,
            "units",
        )
    }

    fn finish(&mut self, text: &Text) -> Result<Table> {
        let Self {
            tests,
            columns,
            rows,
            ..
        } = std::mem::take(self);
        let rows = rows.into_iter().map(UnitSet::from).collect();
        Table::new(
            text.path(),
            RowNames::Some(tests.names),
            columns.names,
            rows,
        )
    }
}
