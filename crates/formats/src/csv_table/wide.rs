//! CSV with a row for each test and a column for each unit, or the other way round.

use foretest_model::{UnitId, UnitSet};

use super::{CsvOptions, Numbering, Shape, count, mark};
use crate::cells::Cells;
use crate::error::quoted;
use crate::headings::{Role, role};
use crate::limits::Budget;
use crate::table::RowNames;
use crate::{Error, Result, Table, Text};

pub(super) struct Wide {
    columns: Vec<String>,
    /// `None` where the first column holds values too.
    names: Option<Numbering>,
    rows: Vec<UnitSet>,
    options: CsvOptions,
    how: String,
    doubts: Vec<String>,
    /// Whether the file writes its zeros out, so that an empty cell is a hole in it.
    is_dense: bool,
    /// For each column, over the rows so far: the sum of the values, and how many are not 0.
    sums: Vec<[f64; 2]>,
    /// Whether the last column is headed as a total, and has been each row's so far.
    last_column: Totals,
    /// A row that is called a total and holds the sums of those before it.
    totals_row: Totals,
}

/// Whether a row or column holds sums.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Totals {
    No,
    /// It does, but as they are all 0 or 1 it could be a test or a unit just as well.
    Perhaps,
    Yes,
}

impl Wide {
    pub(super) fn new(
        columns: Vec<String>,
        has_names: bool,
        options: CsvOptions,
        header: &str,
    ) -> Self {
        let tests = if options.transpose { "column" } else { "row" };
        let values = if options.hit_counts {
            "hit counts"
        } else {
            "0 and 1"
        };
        let ends_with_total =
            columns.len() > 1 && columns.last().and_then(|last| role(last)) == Some(Role::Total);
        Self {
            how: format!("as a matrix of {values} {header}, a {tests} for each test"),
            sums: vec![[0.0; 2]; columns.len()],
            last_column: if ends_with_total {
                Totals::Perhaps
            } else {
                Totals::No
            },
            totals_row: Totals::No,
            columns,
            names: has_names.then(Numbering::default),
            rows: Vec::new(),
            options,
            doubts: Vec::new(),
            is_dense: false,
        }
    }

    /// What a row is, and what a column is.
    fn nouns(&self) -> (&'static str, &'static str) {
        if self.options.transpose {
            ("unit", "test")
        } else {
            ("test", "unit")
        }
    }

    /// The columns that are not 0, with their values.
    fn values(&mut self, row: &[&str], cells: &Cells) -> Result<Vec<(usize, f64)>> {
        let width = row
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1);
        let (expected, (row_noun, column_noun)) = (self.columns.len(), self.nouns());
        self.is_dense |= row.contains(&"0");
        if width > expected || (self.is_dense && width < expected) {
            let problem = format!("this row has {width} values for {expected} {column_noun}s");
            let cure = format!(
                "give every {row_noun} a 0 or 1 for every {column_noun}, and quote names with commas"
            );
            return Err(cells.error(problem, &cure));
        }
        let mut values = Vec::new();
        for (column, cell) in row[..width].iter().enumerate() {
            match count(cell).filter(|_| !(self.is_dense && cell.is_empty())) {
                Some(0.0) => {}
                Some(value) => values.push((column, value)),
                None => return Err(self.not_a_mark(cell, column, cells)),
            }
        }
        Ok(values)
    }

    fn not_a_mark(&self, cell: &str, column: usize, cells: &Cells) -> Error {
        let heading = &self.columns[column];
        let expected = if self.options.hit_counts {
            "a count"
        } else {
            "0 or 1"
        };
        let problem = format!(
            "{} is not {expected}, in the column {}",
            quoted(cell),
            quoted(heading)
        );
        let cure = match role(heading) {
            Some(Role::Total) => "this is not the row's sum either: remove the column",
            Some(_) => "remove the columns that are no unit",
            None if !cell.is_empty() && count(cell).is_some() => {
                "if the cells are hit counts, add --input-format counts; remove totals that are not the sums"
            }
            None => {
                "write 1 where the test has the unit, or a row for each pair of a test and a unit"
            }
        };
        cells.error(problem, cure)
    }

    /// Whether `values`, of the row called `name`, are the sums of the rows so far.
    fn totals_in_row(&self, name: &str, values: &[(usize, f64)]) -> Totals {
        let are_sums = |kind: usize| {
            let sums = self.sums.iter().map(|sums| sums[kind]).enumerate();
            sums.filter(|(_, sum)| *sum != 0.0)
                .eq(values.iter().copied())
        };
        let is_called_so = name.is_empty() || role(name) == Some(Role::Total);
        if !is_called_so || self.rows.is_empty() || !(are_sums(0) || are_sums(1)) {
            Totals::No
        } else if name.is_empty() || values.iter().any(|(_, value)| *value > 1.0) {
            Totals::Yes
        } else {
            Totals::Perhaps
        }
    }

    fn check_last_column(&mut self, values: &[(usize, f64)], cells: &Cells) -> Result<()> {
        let last = self.columns.len() - 1;
        let (others, total) = match values.split_last() {
            Some((&(column, total), others)) if column == last => (others, total),
            _ => (values, 0.0),
        };
        let is_sum = total == others.len() as f64
            || total == others.iter().map(|(_, value)| value).sum::<f64>();
        self.last_column = match (is_sum, self.last_column) {
            (true, _) if total > 1.0 => Totals::Yes,
            (true, so_far) => so_far,
            (false, Totals::Yes) => return Err(self.not_a_mark(&total.to_string(), last, cells)),
            (false, _) => Totals::No,
        };
        Ok(())
    }

    fn name_row(&mut self, name: &str, cells: &Cells) -> Result<()> {
        let (noun, _) = self.nouns();
        let Some(names) = &mut self.names else {
            return Ok(());
        };
        if name.is_empty() {
            Err(cells.error(
                format!("this row has no {noun} name"),
                &format!("name the {noun} in the first column"),
            ))
        } else if names.number(name) < self.rows.len() {
            Err(cells.error(
                format!("{noun} {} comes twice", quoted(name)),
                &format!("give each {noun} one row"),
            ))
        } else {
            Ok(())
        }
    }

    /// Says which rows and columns have names that make them unlikely tests or units.
    fn note_doubts(&mut self) {
        let (row_noun, column_noun) = self.nouns();
        let is_odd = |name: &&String| {
            matches!(
                role(name),
                Some(Role::Total | Role::Verdict | Role::Duration | Role::Count)
            )
        };
        for name in self.columns.iter().filter(is_odd) {
            self.doubts.push(format!(
                "the column {} is read as a {column_noun}; remove it if it is none",
                quoted(name)
            ));
        }
        let last_name = self.names.as_ref().and_then(|names| names.names.last());
        let could_be_totals = self.totals_row == Totals::Perhaps || self.options.hit_counts;
        if let Some(name) =
            last_name.filter(|name| could_be_totals && role(name) == Some(Role::Total))
        {
            self.doubts.push(format!(
                "the row {} is read as a {row_noun}; remove it if it holds totals",
                quoted(name)
            ));
        }
    }
}

impl Shape for Wide {
    fn add(&mut self, row: &[&str], cells: &Cells, budget: &mut Budget) -> Result<()> {
        if self.totals_row == Totals::Yes {
            return Err(cells.error("this row comes after one of totals", "remove the totals"));
        }
        let (name, row) = match self.names {
            Some(_) => (row[0], &row[1..]),
            None => ("?", row),
        };
        let values = self.values(row, cells)?;
        self.totals_row = self.totals_in_row(name, &values);
        if self.totals_row == Totals::Yes {
            return Ok(());
        }
        self.name_row(name, cells)?;
        if self.last_column != Totals::No {
            self.check_last_column(&values, cells)?;
        }
        let mut ones = budget.row(cells.text(), values.len())?;
        for (column, value) in values {
            let is_total = self.last_column == Totals::Yes && column == self.columns.len() - 1;
            if !self.options.hit_counts && !is_total && mark(row[column]).is_none() {
                return Err(self.not_a_mark(row[column], column, cells));
            }
            self.sums[column] = [self.sums[column][0] + value, self.sums[column][1] + 1.0];
            ones.push(UnitId::new(column));
        }
        self.rows.push(ones.into());
        Ok(())
    }

    fn finish(mut self: Box<Self>, text: &Text) -> Result<Table> {
        if self.totals_row == Totals::Yes {
            self.how += ", less a row of totals";
        }
        if self.last_column == Totals::Yes {
            self.how += ", less a column of totals";
            self.columns.pop();
            let last = UnitId::new(self.columns.len());
            for row in &mut self.rows {
                *row = row
                    .iter()
                    .copied()
                    .filter(|&column| column != last)
                    .collect();
            }
        }
        self.note_doubts();
        let names = self
            .names
            .map_or(RowNames::Positions, |names| RowNames::All(names.names));
        let mut table = Table::new(text.path(), names, self.columns, self.rows)?;
        if self.options.transpose {
            table = table.transposed()?;
        }
        Ok(table.read_as(self.how, self.doubts))
    }
}
