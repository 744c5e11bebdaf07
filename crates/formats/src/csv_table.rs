//! CSV: a wide matrix with names, or pairs of a test and a unit.

mod layout;
mod pairs;
mod wide;

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::{self, Write};

use crate::cells::{Cells, spreadsheet_safe};
use crate::limits::Budget;
use crate::names::appearance;
use crate::{Result, Table, Text};

/// The layout of a file is told from this many rows.
const OPENING_ROWS: usize = 64;

/// What the user says of a table that its content cannot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CsvOptions {
    /// The tests are the columns of a wide matrix, or the second of pairs.
    pub transpose: bool,
    /// A cell of a wide matrix says how often, and any number but 0 means covered.
    pub hit_counts: bool,
}

struct Row {
    line: u64,
    /// Without the empty cells at its end.
    cells: Vec<String>,
    /// With them.
    length: usize,
}

/// Takes the rows below the header.
trait Shape {
    fn add(&mut self, row: &[&str], cells: &Cells, budget: &mut Budget) -> Result<()>;
    fn finish(self: Box<Self>, text: &Text) -> Result<Table>;
}

/// Reads either shape, after any title rows.
pub fn read_csv(text: Text) -> Result<Table> {
    read_csv_with(text, CsvOptions::default())
}

/// [`read_csv`], with what the user says of the table.
pub fn read_csv_with(text: Text, options: CsvOptions) -> Result<Table> {
    /// Very wide rows are not held in dozens.
    const OPENING_CELLS: usize = 1 << 20;
    let mut cells = Cells::new(text);
    let (mut opening, mut held) = (Vec::new(), 0);
    while opening.len() < OPENING_ROWS
        && (opening.len() < 8 || held < OPENING_CELLS)
        && cells.advance()?
    {
        let length = cells.row().count();
        held += length;
        opening.push(Row {
            line: cells.line(),
            cells: cells.owned_row(),
            length,
        });
    }
    let mut shape = layout::shape_of(&mut opening, &cells, options)?;
    let mut budget = Budget::default();
    for row in &opening {
        let mut row_cells: Vec<&str> = row.cells.iter().map(String::as_str).collect();
        row_cells.resize(row.length, "");
        let added = shape.add(&row_cells, &cells, &mut budget);
        added.map_err(|error| error.at(row.line))?;
    }
    while cells.advance()? {
        let added = shape.add(&cells.row().collect::<Vec<_>>(), &cells, &mut budget);
        added.map_err(|error| error.at(cells.line()))?;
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

/// Whether a cell says yes or no.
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

/// The number in a cell that says how often. Only whether it is 0 matters, so its digits may be grouped in any way.
fn count(cell: &str) -> Option<f64> {
    let ungrouped = || {
        cell.replace([',', ' ', '\'', '\u{a0}', '\u{202f}'], "")
            .parse()
            .ok()
    };
    let number = mark(cell).map(f64::from).or_else(ungrouped);
    number.filter(|number: &f64| number.is_finite())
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
