//! The matrix format: a line a test, a `0` or `1` a unit, with or without separators.

use std::io::{self, Write};

use foretest_model::{UnitId, UnitSet};

use crate::error::quoted;
use crate::limits::{self, Budget};
use crate::table::{RowNames, numbered, separator, stray_word};
use crate::{CsvOptions, Result, Table, Text, read_csv_with};

/// Reads a matrix. The columns are named by their numbers from 1, and blank lines are skipped.
pub fn read_matrix(text: Text) -> Result<Table> {
    read_rows(text, |line| Ok(line))
}

/// Reads a matrix of hit counts, in which any number but 0 means covered. With commas, semicolons or tabs it may
/// have names, as CSV may.
pub fn read_counts(text: Text, transpose: bool) -> Result<Table> {
    if text.head().contains([',', ';', '\t']) {
        let options = CsvOptions {
            transpose,
            hit_counts: true,
        };
        return read_csv_with(text, options);
    }
    let table = read_columns(text, |line, ones| {
        let mut width = 0;
        for word in line.split_whitespace() {
            let count = word.parse::<f64>().ok().filter(|count| count.is_finite());
            let problem = || {
                (
                    format!("{} is not a count", quoted(word)),
                    "write numbers only, or give names in CSV",
                )
            };
            ones.extend((count.ok_or_else(problem)? != 0.0).then(|| UnitId::new(width)));
            width += 1;
        }
        Ok(width)
    })?;
    if transpose {
        table.transposed()
    } else {
        Ok(table)
    }
}

/// Reads a matrix from the part of each line that `digits` gives. It gets no blank line, and no outer spaces.
pub(crate) fn read_rows(
    text: Text,
    mut digits: impl FnMut(&str) -> std::result::Result<&str, &'static str>,
) -> Result<Table> {
    read_columns(text, |line, ones| {
        if line
            .trim_matches(|c| separator(&String::from(c)).is_some())
            .is_empty()
        {
            return Ok(0);
        }
        let digits = digits(line.trim())
            .map_err(|problem| (problem.to_owned(), "check that the file is whole"))?;
        match parse(digits, ones) {
            Ok(0) => Err((
                "this row has no 0 or 1".to_owned(),
                "give every test a 0 or 1 for every unit",
            )),
            Ok(width) => Ok(width),
            Err(problem) => Err((
                problem,
                "a matrix holds only 0 and 1, with no names, title, header or totals; hit counts need --input-format counts",
            )),
        }
    })
}

/// `read_line` collects a line's covered columns and returns its width, or else a problem and its cure.
fn read_columns(
    mut text: Text,
    mut read_line: impl FnMut(
        &str,
        &mut Vec<UnitId>,
    ) -> std::result::Result<usize, (String, &'static str)>,
) -> Result<Table> {
    let (mut rows, mut ones, mut budget) = (Vec::new(), Vec::new(), Budget::default());
    let mut first_width = None;
    while let Some(line) = text.next_line()? {
        ones.clear();
        let width =
            read_line(line, &mut ones).map_err(|(problem, cure)| text.error(problem, cure))?;
        if width == 0 {
            continue;
        }
        limits::check(&text, width, limits::UNITS, "columns")?;
        let expected = *first_width.get_or_insert(width);
        if width != expected {
            let problem = format!("this row has {width} columns, but the first has {expected}");
            return Err(text.error(problem, "give every test a 0 or 1 for every unit"));
        }
        let mut row = budget.row(&text, ones.len())?;
        row.extend_from_slice(&ones);
        rows.push(UnitSet::from(row));
    }
    Table::new(
        text.path(),
        RowNames::Positions,
        numbered(first_width.unwrap_or(0)),
        rows,
    )
}

/// Writes the digits with a space between them.
pub fn write_matrix(out: &mut dyn Write, table: &Table) -> io::Result<()> {
    for row in &table.rows {
        let mut line = b"0 ".repeat(table.columns.len());
        row.iter()
            .for_each(|column| line[2 * column.index()] = b'1');
        line.pop();
        line.push(b'\n');
        out.write_all(&line)?;
    }
    Ok(())
}

const LOW_BITS: u64 = 0x0101_0101_0101_0101;
const EVEN_LOW_BITS: u64 = 0x0001_0001_0001_0001;

/// Collects the columns that hold a 1, and returns the width.
///
/// Takes eight bytes at a time while they are `0` or `1` packed, or each followed by the line's one separator:
/// the two digits differ only in their lowest bit.
fn parse(line: &str, ones: &mut Vec<UnitId>) -> std::result::Result<usize, String> {
    let line = line.trim();
    let bytes = line.as_bytes();
    let (zeros, digit_bits, shift) = match bytes.get(1) {
        Some(&gap @ (b' ' | b'\t' | b',' | b';')) => (
            u64::from_le_bytes([b'0', gap, b'0', gap, b'0', gap, b'0', gap]),
            EVEN_LOW_BITS,
            4,
        ),
        _ => (u64::from_le_bytes([b'0'; 8]), LOW_BITS, 3),
    };
    let (mut at, mut width) = (0, 0);
    for word in bytes.as_chunks().0 {
        let mut bits = u64::from_le_bytes(*word) ^ zeros;
        if bits & !digit_bits != 0 {
            break;
        }
        while bits != 0 {
            ones.push(UnitId::new(
                width + (bits.trailing_zeros() >> shift) as usize,
            ));
            bits &= bits - 1;
        }
        (at, width) = (at + 8, width + (64 >> shift));
    }
    while let Some(&byte) = bytes.get(at) {
        if byte == b'1' {
            ones.push(UnitId::new(width));
        }
        match byte {
            b'0' | b'1' => (at, width) = (at + 1, width + 1),
            _ => at += separator(&line[at..]).ok_or_else(|| stray_word(line, at, "0 or 1"))?,
        }
    }
    Ok(width)
}
