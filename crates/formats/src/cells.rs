//! Rows of cells as spreadsheets save them, and text that a spreadsheet will not run.

use std::borrow::Cow;

use crate::bounded::Bounded;
use crate::{Error, Result, Text};

/// Streams the rows that are not blank, whether commas, semicolons or tabs separate their cells.
pub(crate) struct Cells {
    reader: csv::Reader<Bounded>,
    record: csv::StringRecord,
    pub(crate) delimiter: char,
}

impl Cells {
    pub(crate) fn new(text: Text) -> Self {
        let delimiter = delimiter(text.head());
        let mut builder = csv::ReaderBuilder::new();
        builder
            .has_headers(false)
            .flexible(true)
            .delimiter(delimiter);
        let reader = builder.from_reader(Bounded::csv(text, delimiter));
        Self {
            reader,
            record: csv::StringRecord::new(),
            delimiter: delimiter.into(),
        }
    }

    /// Moves to the next row; `false` at the end.
    pub(crate) fn advance(&mut self) -> Result<bool> {
        loop {
            self.reader.get_mut().begin_item();
            let more =
                self.reader
                    .read_record(&mut self.record)
                    .map_err(|error| match error.kind() {
                        csv::ErrorKind::Io(error) => Error::io(self.text().path(), error),
                        _ => {
                            self.error(format!("this is not CSV ({error})"), "save it as CSV again")
                        }
                    })?;
            if self.record.as_slice().contains('\n') {
                return Err(self.error(
                    "a cell runs over the end of this line",
                    "close its quotation mark",
                ));
            }
            let is_excel_hint = self.line() == 1
                && self
                    .row()
                    .next()
                    .is_some_and(|cell| cell.starts_with("sep="));
            if !more || (!is_excel_hint && self.row().any(|cell| !cell.is_empty())) {
                return Ok(more);
            }
        }
    }

    /// The cells of the current row, without outer spaces or the guard of [`spreadsheet_safe`].
    pub(crate) fn row(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(str::trim).map(|cell| {
            cell.strip_prefix('\'')
                .filter(|rest| is_formula(rest))
                .unwrap_or(cell)
        })
    }

    /// The current row without the empty cells at its end.
    pub(crate) fn owned_row(&self) -> Vec<String> {
        let mut row: Vec<String> = self.row().map(str::to_owned).collect();
        while row.pop_if(|cell| cell.is_empty()).is_some() {}
        row
    }

    pub(crate) fn line(&self) -> u64 {
        // The record's own position lies before any blank lines that were skipped.
        let spanned = self.record.as_slice().matches('\n').count() as u64;
        let start = self.record.position().map_or(1, csv::Position::line);
        start.max(self.reader.position().line().saturating_sub(1 + spanned))
    }

    pub(crate) fn text(&self) -> &Text {
        &self.reader.get_ref().text
    }

    pub(crate) fn error(&self, problem: impl Into<String>, cure: &str) -> Error {
        Error::new(self.text().path(), problem, cure).at(self.line())
    }
}

/// The delimiter that most of the first lines have outside quotes. A tie goes against the comma, which also
/// occurs in decimals and names.
pub(crate) fn delimiter(head: &str) -> u8 {
    // Our own export, whose names may hold the other delimiters.
    if head.starts_with("test,") {
        return b',';
    }
    let lines_with = |delimiter: &u8| {
        let has = |line: &&str| {
            line.trim()
                .split('"')
                .step_by(2)
                .any(|part| part.as_bytes().contains(delimiter))
        };
        head.lines().take(100).filter(has).count()
    };
    [b',', b';', b'\t']
        .into_iter()
        .max_by_key(lines_with)
        .filter(|best| lines_with(best) > 0)
        .unwrap_or(b',')
}

fn is_formula(cell: &str) -> bool {
    cell.trim_start_matches('\'')
        .trim_start()
        .starts_with(['=', '+', '-', '@'])
}

/// Puts an apostrophe before text that a spreadsheet would take for a formula. Our readers take it off again.
pub fn spreadsheet_safe(cell: &str) -> Cow<'_, str> {
    if is_formula(cell) {
        format!("'{cell}").into()
    } else {
        cell.into()
    }
}
