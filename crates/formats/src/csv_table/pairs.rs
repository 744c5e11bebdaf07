//! CSV with a row for each pair of a test and a unit, or with a list in its second column.

use std::collections::HashSet;

use foretest_model::{UnitId, UnitSet};

use super::{Numbering, Shape, count};
use crate::cells::Cells;
use crate::error::quoted;
use crate::headings::{Role, role};
use crate::limits::{self, Budget};
use crate::table::RowNames;
use crate::{Error, Result, Table, Text};

const ONE_PAIR_A_ROW: &str = "write a row for each pair, or give the column a heading in the plural, such as units, and separate its names with semicolons";

/// Where the parts of a pair are.
pub(super) struct PairColumns {
    pub(super) test: usize,
    /// Together they name the unit, as a file and a line do.
    pub(super) units: Vec<usize>,
    /// Says whether the pair holds.
    pub(super) value: Option<usize>,
    pub(super) width: usize,
    /// The heading of the second of two columns promises lists.
    pub(super) second_is_plural: bool,
}

impl PairColumns {
    pub(super) fn two(test: usize) -> Self {
        Self {
            test,
            units: vec![1 - test],
            value: None,
            width: 2,
            second_is_plural: false,
        }
    }
}

pub(super) struct Pairs {
    columns: PairColumns,
    how: String,
    doubts: Vec<String>,
    tests: Numbering,
    units: Numbering,
    rows: Vec<Vec<UnitId>>,
    pairs: usize,
    /// The label of the last row, if that row may hold totals.
    totals_label: Option<String>,
    /// With two columns: the names in the first, until one comes twice.
    distinct_firsts: Option<HashSet<String>>,
    /// The first cell that was split, and the first that looks like a list but was not.
    list: Option<String>,
    possible_list: Option<String>,
}

impl Pairs {
    pub(super) fn new(columns: PairColumns, how: String) -> Self {
        Self {
            columns,
            how,
            doubts: Vec::new(),
            tests: Numbering::default(),
            units: Numbering::default(),
            rows: Vec::new(),
            pairs: 0,
            totals_label: None,
            distinct_firsts: Some(HashSet::new()),
            list: None,
            possible_list: None,
        }
    }

    pub(super) fn doubt(&mut self, doubt: String) {
        self.doubts.push(doubt);
    }

    /// A pair that does not hold still names its test and its unit. Either may be empty.
    fn pair(
        &mut self,
        test: &str,
        unit: &str,
        holds: bool,
        cells: &Cells,
        budget: &mut Budget,
    ) -> Result<()> {
        let test = (!test.is_empty()).then(|| self.tests.number(test));
        let unit = (!unit.is_empty()).then(|| self.units.number(unit));
        if test == Some(self.rows.len()) {
            self.rows.push(budget.row(cells.text(), 0)?);
        }
        if let (Some(test), Some(unit), true) = (test, unit, holds) {
            self.rows[test].push(UnitId::new(unit));
            self.pairs += 1;
        }
        limits::check(cells.text(), self.pairs, limits::ENTRIES, "entries")?;
        limits::check(cells.text(), self.units.names.len(), limits::UNITS, "units")
    }

    fn add_two(
        &mut self,
        first: &str,
        second: &str,
        cells: &Cells,
        budget: &mut Budget,
    ) -> Result<()> {
        self.distinct_firsts
            .take_if(|firsts| !firsts.insert(first.to_owned()));
        let items = list_items(second, self.columns.second_is_plural);
        if items.is_some() {
            self.list.get_or_insert_with(|| second.to_owned());
        } else if split_outside_brackets(second, |c| is_list_mark(c) || c == ' ').len() > 1 {
            self.possible_list.get_or_insert_with(|| second.to_owned());
        }
        if let (Some(list), None) = (&self.list, &self.distinct_firsts) {
            let problem = format!(
                "{} could be a list or one name or number, as {} comes twice",
                quoted(list),
                quoted(first)
            );
            return Err(cells.error(
                problem,
                "write a row for each pair, and numbers without grouped digits",
            ));
        }
        let items = items
            .filter(|items| !items.is_empty())
            .unwrap_or_else(|| vec![if second == "[]" { "" } else { second }]);
        items
            .into_iter()
            .try_for_each(|item| match self.columns.test {
                0 => self.pair(first, item, true, cells, budget),
                _ => self.pair(item, first, true, cells, budget),
            })
    }
}

impl Shape for Pairs {
    fn add(&mut self, row: &[&str], cells: &Cells, budget: &mut Budget) -> Result<()> {
        let PairColumns {
            test, value, width, ..
        } = self.columns;
        if row.len() < width
            || row[0].is_empty()
            || row[width..].iter().any(|cell| !cell.is_empty())
        {
            let cure = format!("write {width} cells, and quote names with commas");
            return Err(cells.error("this row is not a test and a unit", &cure));
        }
        let is_new =
            !self.tests.numbers.contains_key(row[0]) && !self.units.numbers.contains_key(row[0]);
        let could_be_totals = is_new && row[1..].iter().all(|cell| count(cell).is_some());
        self.totals_label =
            (could_be_totals && role(row[0]) == Some(Role::Total)).then(|| row[0].to_owned());
        if width == 2 {
            return self.add_two(row[0], row[1], cells, budget);
        }
        let holds = |cell: &str| {
            let problem = || format!("{} says neither yes nor no of the pair", quoted(cell));
            verdict(cell).ok_or_else(|| {
                cells.error(problem(), "write 1 where the test has the unit, and else 0")
            })
        };
        let holds = value.map_or(Ok(true), |column| holds(row[column]))?;
        let parts: Vec<&str> = self
            .columns
            .units
            .iter()
            .map(|&column| row[column])
            .collect();
        if let Some(list) = parts.iter().chain([&row[test]]).find(|cell| {
            split_outside_brackets(cell, is_list_mark).len() > 1
                || list_items(cell, false).is_some()
        }) {
            return Err(cells.error(
                format!("{} looks like a list", quoted(list)),
                "write a row for each pair, or keep only two columns",
            ));
        }
        self.pair(row[test], &parts.join(":"), holds, cells, budget)
    }

    fn finish(mut self: Box<Self>, text: &Text) -> Result<Table> {
        if let (Some(cell), Some(firsts)) = (&self.possible_list, &self.distinct_firsts)
            && firsts.len() > 1
        {
            let problem = format!("{} could be a list or one name", quoted(cell));
            return Err(Error::new(text.path(), problem, ONE_PAIR_A_ROW));
        }
        match &self.totals_label {
            // Tests called `sum` or `total` are common enough, and labels in a spreadsheet have a capital.
            Some(label) if label.starts_with(char::is_uppercase) => {
                let problem = format!(
                    "its last row, {}, could hold totals or a pair",
                    quoted(label)
                );
                return Err(Error::new(
                    text.path(),
                    problem,
                    "remove the totals, or move the pair further up",
                ));
            }
            Some(label) => self.doubts.push(format!(
                "the row {} is read as a pair; remove it if it holds totals",
                quoted(label)
            )),
            None => {}
        }
        if self.list.is_some() {
            self.how += ", with lists in the second column";
        }
        let rows = self.rows.into_iter().map(UnitSet::from).collect();
        let table = Table::new(
            text.path(),
            RowNames::Some(self.tests.names),
            self.units.names,
            rows,
        )?;
        Ok(table.read_as(self.how, self.doubts))
    }
}

/// Whether a count, or a mutation tool's word for what a test did to a mutant, says that the pair holds.
pub(super) fn verdict(cell: &str) -> Option<bool> {
    match &*cell.to_lowercase().replace(['_', ' '], "") {
        "yes" | "fail" | "failed" | "kill" | "killed" | "time" | "timeout" | "timedout" | "exc"
        | "error" | "crash" => Some(true),
        "no" | "pass" | "passed" | "live" | "alive" | "survived" | "uncov" | "nocoverage"
        | "nokill" => Some(false),
        _ => count(cell).map(|count| count != 0.0),
    }
}

fn is_list_mark(c: char) -> bool {
    matches!(c, ',' | ';' | '|')
}

/// The items of a cell that can only be a list: one in brackets, one of numbers, or any under a heading in the plural.
fn list_items(cell: &str, is_promised: bool) -> Option<Vec<&str>> {
    let unquoted = |item| str::trim_matches(item, ['\'', '"']);
    let inside = |(open, close)| cell.strip_prefix(open)?.strip_suffix(close);
    let is_number = |item: &&str| {
        item.bytes().all(|byte| byte.is_ascii_digit()) && (*item == "0" || !item.starts_with('0'))
    };
    let bracketed = [('[', ']'), ('{', '}')]
        .into_iter()
        .find_map(inside)
        .filter(|inside| !inside.contains("]/["));
    let numbers = split_outside_brackets(bracketed.unwrap_or(cell), |c| {
        is_list_mark(c) || c.is_ascii_whitespace()
    });
    if numbers.iter().all(is_number) && (numbers.len() > 1 || bracketed.is_some()) {
        return Some(numbers);
    }
    let names = split_outside_brackets(bracketed.unwrap_or(cell), is_list_mark);
    (bracketed.is_some() || is_promised && names.len() > 1)
        .then(|| names.into_iter().map(unquoted).collect())
}

/// The parts that are not empty. `f(int, int)` stays whole.
fn split_outside_brackets(cell: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let mut depth = 0_usize;
    let splits = |c: char| {
        match c {
            '(' | '[' | '<' => depth += 1,
            ')' | ']' | '>' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0 && is_separator(c)
    };
    cell.split(splits)
        .map(str::trim)
        .filter(|part| !part.is_empty())
        .collect()
}
