//! The lists format: a line a test, holding the ids of its units or of the mutants that it kills.

use std::collections::HashMap;
use std::io::{self, Write};

use foretest_model::{UnitId, UnitSet};

use crate::error::quoted;
use crate::limits::{self, Budget};
use crate::table::{RowNames, separator, stray_word};
use crate::{Result, Table, Text};

/// Ids of up to seven digits are their own numbers while the file is read, so they need no hashing.
const SMALL_DIGITS: usize = 7;
const SMALL: usize = 10_000_000;

/// Reads lists. The columns are the ids that occur, in numeric order.
pub fn read_lists(mut text: Text) -> Result<Table> {
    let (mut ids, mut budget) = (Ids::new(), Budget::default());
    let (mut rows, mut found) = (Vec::new(), Vec::new());
    while let Some(line) = text.next_line()? {
        found.clear();
        if let Some(number) = grouped_number(line) {
            let problem = format!(
                "{} could be one id with grouped digits, or several",
                quoted(number)
            );
            return Err(text.error(
                problem,
                "write ids without marks in them, and separate them all in one way",
            ));
        } else if let Err(problem) = ids.parse(line, &mut found) {
            return Err(text.error(
                problem,
                "a lists file holds only whole numbers, with no title or header row",
            ));
        }
        let mut row = budget.row(&text, found.len())?;
        row.extend_from_slice(&found);
        rows.push(row);
    }
    let (columns, column_of) = ids.into_columns();
    limits::check(&text, columns.len(), limits::UNITS, "ids")?;
    let rows = rows.into_iter().map(|mut row| {
        row.iter_mut()
            .for_each(|id| *id = UnitId::new(column_of[id.index()] as usize));
        UnitSet::from(row)
    });
    Table::new(text.path(), RowNames::Lines, columns, rows.collect())
}

/// A word such as `1,234` on a line that separates its ids in another way too, or such as `1,005`.
fn grouped_number(line: &str) -> Option<&str> {
    const MARKS: [char; 3] = [',', '\u{a0}', '\u{202f}'];
    // Both spaces have one of these bytes. Most lines have none, and cost only this search.
    memchr::memchr3(b',', 0xA0, 0xAF, line.as_bytes())?;
    let words: Vec<&str> = line
        .split([' ', '\t', ';', '"'])
        .map(|word| word.trim_matches(','))
        .filter(|word| !word.is_empty())
        .collect();
    let is_grouped = |word: &&str| {
        let Some((first, rest)) = word.split_once(MARKS) else {
            return false;
        };
        let has_groups = first.len() <= 3 && rest.split(MARKS).all(|group| group.len() == 3);
        has_groups && (words.len() > 1 || !word.contains(',') || word.contains(",0"))
    };
    words.iter().copied().find(is_grouped)
}

/// Writes each row's column numbers, from 1.
pub fn write_lists(out: &mut dyn Write, table: &Table) -> io::Result<()> {
    for row in &table.rows {
        let ids: Vec<String> = row
            .iter()
            .map(|column| (column.index() + 1).to_string())
            .collect();
        writeln!(out, "{}", ids.join(" "))?;
    }
    Ok(())
}

/// The ids seen so far. Its tables start as zeros, so the pages that no id touches cost nothing.
struct Ids {
    is_seen: Vec<bool>,
    small: Vec<usize>,
    /// Each is numbered `SMALL` plus its order of appearance.
    large: HashMap<Box<str>, usize>,
}

impl Ids {
    fn new() -> Self {
        Self {
            is_seen: vec![false; SMALL],
            small: Vec::new(),
            large: HashMap::new(),
        }
    }

    fn parse(&mut self, line: &str, found: &mut Vec<UnitId>) -> std::result::Result<(), String> {
        let (bytes, mut at) = (line.as_bytes(), 0);
        while at < bytes.len() {
            let (start, mut value) = (at, 0_usize);
            while let Some(digit @ 0..=9) = bytes.get(at).map(|byte| byte.wrapping_sub(b'0')) {
                value = value.wrapping_mul(10).wrapping_add(usize::from(digit));
                at += 1;
            }
            match at - start {
                0 => {}
                1..=SMALL_DIGITS => found.push(self.small(value)),
                _ => found.push(self.long(&line[start..at])?),
            }
            at += match bytes.get(at) {
                None | Some(b' ') => 1,
                Some(_) => separator(&line[at..]).ok_or_else(|| stray_word(line, at, "an id"))?,
            };
        }
        Ok(())
    }

    #[inline]
    fn small(&mut self, id: usize) -> UnitId {
        if !self.is_seen[id] {
            self.is_seen[id] = true;
            self.small.push(id);
        }
        UnitId::new(id)
    }

    fn long(&mut self, digits: &str) -> std::result::Result<UnitId, String> {
        let digits = digits.trim_start_matches('0');
        if digits.len() <= SMALL_DIGITS {
            return Ok(self.small(digits.parse().unwrap_or(0)));
        }
        if let Some(&known) = self.large.get(digits) {
            return Ok(UnitId::new(known));
        }
        if self.large.len() == limits::UNITS {
            return Err(format!(
                "there are more ids than the limit of {}",
                limits::UNITS
            ));
        }
        let id = SMALL + self.large.len();
        self.large.insert(digits.into(), id);
        Ok(UnitId::new(id))
    }

    /// The ids in numeric order, and the column of each stand-in.
    fn into_columns(mut self) -> (Vec<String>, Vec<u32>) {
        let (mut columns, mut column_of) = (Vec::new(), vec![0; SMALL + self.large.len()]);
        let mut large: Vec<_> = self
            .large
            .into_iter()
            .map(|(digits, id)| (String::from(digits), id))
            .collect();
        large.sort_unstable_by(|(a, _), (b, _)| (a.len(), a).cmp(&(b.len(), b)));
        self.small.sort_unstable();
        let small = self.small.into_iter().map(|id| (id.to_string(), id));
        for (name, id) in small.chain(large) {
            column_of[id] = columns.len() as u32;
            columns.push(name);
        }
        (columns, column_of)
    }
}
