//! Tests against units or mutants: what lists, matrices and CSV files all hold.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use foretest_model::{
    Coverage, Covered, Granularity, KillMatrix, Mutant, MutantStatus, Snapshot, Test, TestId, Unit,
    UnitId, UnitSet,
};

use crate::error::quoted;
use crate::{Error, Names, Result};

/// How a file says which test a row is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum RowNames {
    /// By position, and each row is a test.
    Positions,
    /// By position, and empty rows at the end may be stray lines.
    Lines,
    /// By name, for every test.
    All(Vec<String>),
    /// By name, but a test with an empty row may be absent.
    Some(Vec<String>),
}

/// A row for each test, holding the columns that it covers or kills.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    pub(crate) path: PathBuf,
    pub(crate) names: RowNames,
    pub(crate) columns: Vec<String>,
    pub(crate) rows: Vec<UnitSet>,
}

impl Table {
    pub(crate) fn new(
        path: &Path,
        names: RowNames,
        columns: Vec<String>,
        rows: Vec<UnitSet>,
    ) -> Result<Self> {
        if rows.is_empty() {
            return Err(Error::new(
                path,
                "it has no tests",
                "check that it is the right file",
            ));
        }
        Ok(Self {
            path: path.to_owned(),
            names,
            columns,
            rows,
        })
    }

    /// One granularity of a snapshot, if it was measured. Unknown coverage becomes an empty row.
    pub fn of_coverage(mut snapshot: Snapshot, granularity: Granularity) -> Option<Self> {
        let columns = snapshot.units[granularity]
            .take()?
            .iter()
            .map(label)
            .collect();
        let names = RowNames::All(snapshot.test_names());
        let rows = snapshot.tests.into_iter().map(|test| match test.coverage {
            Coverage::Known(mut covered) => std::mem::take(&mut covered[granularity]),
            Coverage::Unknown => UnitSet::default(),
        });
        Some(Self {
            path: PathBuf::new(),
            names,
            columns,
            rows: rows.collect(),
        })
    }

    /// The mutants that were killed by named tests or survived: a table has no way to show the others.
    pub fn of_kills(kills: KillMatrix) -> Self {
        let (mut columns, mut rows) = (Vec::new(), vec![Vec::new(); kills.tests.len()]);
        for mutant in kills.mutants {
            if matches!(mutant.status, MutantStatus::Killed | MutantStatus::Survived) {
                mutant
                    .killers
                    .iter()
                    .for_each(|killer| rows[killer.index()].push(UnitId::new(columns.len())));
                columns.push(mutant.id);
            }
        }
        let rows = rows.into_iter().map(UnitSet::from).collect();
        Self {
            path: PathBuf::new(),
            names: RowNames::All(kills.tests),
            columns,
            rows,
        }
    }

    /// Whether the file named every test. Pairs may leave out those with an empty row.
    pub fn has_all_names(&self) -> bool {
        matches!(self.names, RowNames::All(_))
    }

    /// The tests' names: their row numbers from 1 where the file has none.
    pub fn names(&self) -> Vec<String> {
        match &self.names {
            RowNames::All(names) | RowNames::Some(names) => names.clone(),
            RowNames::Positions | RowNames::Lines => {
                (1..=self.rows.len()).map(|row| row.to_string()).collect()
            }
        }
    }

    /// Drops the empty lines of a lists file beyond the number of `tests` known from another file.
    pub fn drop_lines_beyond(&mut self, tests: usize) {
        let is_stray = |rest: &[UnitSet]| rest.iter().all(|row| row.is_empty());
        if self.names == RowNames::Lines
            && tests > 0
            && self.rows.get(tests..).is_some_and(is_stray)
        {
            self.rows.truncate(tests);
        }
    }

    /// Gives the rows the names and the order of `suite`.
    pub fn named(mut self, suite: &Names) -> Result<Self> {
        self.drop_lines_beyond(suite.len());
        if let RowNames::All(names) | RowNames::Some(names) = &mut self.names {
            suite.respell(names);
        }
        match &self.names {
            RowNames::Positions | RowNames::Lines => {
                suite.check_count(&self.path, self.rows.len())?
            }
            RowNames::All(names) => suite.check_same(&self.path, names)?,
            RowNames::Some(names) => suite.check_includes(&self.path, names)?,
        }
        if let RowNames::All(names) | RowNames::Some(names) = &self.names {
            let mut rows: HashMap<_, _> = names.iter().zip(self.rows).collect();
            self.rows = suite
                .iter()
                .map(|name| rows.remove(name).unwrap_or_default())
                .collect();
        }
        Ok(Self {
            names: RowNames::All(suite.to_vec()),
            ..self
        })
    }

    /// The columns as the units of one granularity.
    pub fn into_snapshot(self, granularity: Granularity) -> Snapshot {
        let tests = self.names().into_iter().zip(self.rows).map(|(name, row)| {
            let mut covered = Covered::default();
            covered[granularity] = row;
            Test {
                coverage: Coverage::Known(covered),
                ..Test::unknown(name)
            }
        });
        let mut snapshot = Snapshot {
            tests: tests.collect(),
            ..Snapshot::default()
        };
        let units = self.columns.into_iter().map(|name| Unit {
            name,
            ..Unit::default()
        });
        snapshot.units[granularity] = Some(units.collect());
        snapshot
    }

    /// The columns as mutants.
    pub fn into_kills(self) -> KillMatrix {
        let tests = self.names();
        let mut killers = vec![Vec::new(); self.columns.len()];
        for (test, row) in self.rows.into_iter().enumerate() {
            row.iter()
                .for_each(|mutant| killers[mutant.index()].push(TestId::new(test)));
        }
        let mutants = self.columns.into_iter().zip(killers).map(|(id, killers)| {
            let status = if killers.is_empty() {
                MutantStatus::Survived
            } else {
                MutantStatus::Killed
            };
            Mutant {
                id,
                file: String::new(),
                line: 0,
                operator: String::new(),
                status,
                killers,
            }
        });
        KillMatrix {
            tests,
            mutants: mutants.collect(),
        }
    }
}

fn label(unit: &Unit) -> String {
    match (unit.file.is_empty(), unit.name.is_empty()) {
        (true, false) => unit.name.clone(),
        (_, true) => format!("{}:{}", unit.file, unit.line),
        (false, false) => format!("{}:{}:{}", unit.file, unit.line, unit.name),
    }
}

/// Names for columns that have none: their numbers from 1.
pub(crate) fn numbered(columns: usize) -> Vec<String> {
    (1..=columns).map(|column| column.to_string()).collect()
}

/// Says that the word at `position` of `line` is not `expected`.
pub(crate) fn stray_word(line: &str, position: usize, expected: &str) -> String {
    let is_separator = |c: char| c.is_whitespace() || c == ',' || c == ';';
    let before = line[..position]
        .rsplit(is_separator)
        .next()
        .unwrap_or_default();
    let rest = line[position..]
        .split(is_separator)
        .next()
        .unwrap_or_default();
    format!("{} is not {expected}", quoted(&[before, rest].concat()))
}

/// The length of the separator at the start of `rest`, where there is one.
pub(crate) fn separator(rest: &str) -> Option<usize> {
    rest.chars()
        .next()
        .filter(|&c| c.is_whitespace() || matches!(c, ',' | ';' | '"'))
        .map(char::len_utf8)
}
