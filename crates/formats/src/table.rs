//! Tests against units or mutants: what lists, matrices and CSV files all hold.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use foretest_model::{
    Coverage, Covered, Granularity, KillMatrix, Mutant, MutantStatus, Outcome, Snapshot, Test,
    TestId, Unit, UnitId, UnitSet,
};

use crate::error::quoted;
use crate::{Error, Names, Result, limits};

/// How a file says which test a row is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum RowNames {
    /// By position, and each row is a test.
    Positions,
    /// By position, and empty rows at the end may be stray lines.
    Lines,
    /// By position, and tests with an empty row may be missing at the end.
    Numbers,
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
    /// The file and line of each column; empty if the input has none.
    pub(crate) places: Vec<(String, u32)>,
    /// One for each row; empty if the input has none.
    pub(crate) results: Vec<RowResult>,
    layout: String,
    doubts: Vec<String>,
}

/// How a row's test ended.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RowResult {
    pub(crate) outcome: Option<Outcome>,
    /// Finite.
    pub(crate) seconds: Option<f64>,
}

impl Eq for RowResult {}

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
            ..Self::of(names, columns, rows)
        })
    }

    fn of(names: RowNames, columns: Vec<String>, rows: Vec<UnitSet>) -> Self {
        Self {
            path: PathBuf::new(),
            names,
            columns,
            rows,
            places: Vec::new(),
            results: Vec::new(),
            layout: String::new(),
            doubts: Vec::new(),
        }
    }

    pub(crate) fn read_as(self, layout: String, doubts: Vec<String>) -> Self {
        Self {
            layout,
            doubts,
            ..self
        }
    }

    /// How the file was taken, such as `as pairs, the tests under "test"`. Empty where its format leaves no choice.
    pub fn layout(&self) -> &str {
        &self.layout
    }

    /// What may have been meant otherwise than it was read, for the user to check.
    pub fn doubts(&self) -> &[String] {
        &self.doubts
    }

    /// How many tests it has.
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// How many units or mutants it has.
    pub fn columns(&self) -> usize {
        self.columns.len()
    }

    /// The table with its columns as the tests. The ids of lists are then the tests' row numbers, from 1.
    pub fn transposed(self) -> Result<Self> {
        let refused = |problem: String| Error::new(&self.path, problem, "number the tests from 1");
        let (names, row_of_column) = match self.names {
            RowNames::Lines => {
                let row = |id: &String| {
                    id.parse::<usize>()
                        .ok()
                        .filter(|id| (1..=limits::TESTS).contains(id))
                        .map(|id| id - 1)
                };
                let rows = self.columns.iter().map(|id| {
                    row(id).ok_or_else(|| {
                        refused(format!("{} is not the number of a test", quoted(id)))
                    })
                });
                (RowNames::Numbers, rows.collect::<Result<Vec<_>>>()?)
            }
            _ if self.columns == numbered(self.columns.len()) => {
                (RowNames::Positions, (0..self.columns.len()).collect())
            }
            _ => (
                RowNames::All(self.columns.clone()),
                (0..self.columns.len()).collect(),
            ),
        };
        let mut rows = vec![Vec::new(); row_of_column.last().map_or(0, |last| last + 1)];
        if rows.len() > limits::TESTS {
            return Err(Error::new(
                &self.path,
                format!("there are more tests than the limit of {}", limits::TESTS),
                "split the input",
            ));
        }
        for (column, row) in self.rows.iter().enumerate() {
            row.iter()
                .for_each(|test| rows[row_of_column[test.index()]].push(UnitId::new(column)));
        }
        let rows = rows.into_iter().map(UnitSet::from).collect();
        let table = Self::new(&self.path, names, self.names(), rows)?;
        Ok(table.read_as(
            "transposed, a line for each unit or mutant".to_owned(),
            self.doubts,
        ))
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
        Some(Self::of(names, columns, rows.collect()))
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
        Self::of(RowNames::All(kills.tests), columns, rows)
    }

    /// Whether the file named every test. Pairs may leave out those with an empty row.
    pub fn has_all_names(&self) -> bool {
        matches!(self.names, RowNames::All(_))
    }

    /// The tests' names: their row numbers from 1 where the file has none.
    pub fn names(&self) -> Vec<String> {
        match &self.names {
            RowNames::All(names) | RowNames::Some(names) => names.clone(),
            RowNames::Positions | RowNames::Lines | RowNames::Numbers => {
                (1..=self.rows.len()).map(|row| row.to_string()).collect()
            }
        }
    }

    /// Drops the empty lines of a lists file beyond the number of `tests` known from another file.
    /// Transposed lists get empty rows up to that number.
    pub fn drop_lines_beyond(&mut self, tests: usize) {
        let is_stray = |rest: &[UnitSet]| rest.iter().all(|row| row.is_empty());
        if self.names == RowNames::Lines
            && tests > 0
            && self.rows.get(tests..).is_some_and(is_stray)
        {
            self.rows.truncate(tests);
        } else if self.names == RowNames::Numbers && tests > self.rows.len() {
            self.rows.resize(tests, UnitSet::default());
        }
    }

    /// Gives the rows the names and the order of `suite`.
    pub fn named(mut self, suite: &Names) -> Result<Self> {
        self.drop_lines_beyond(suite.len());
        if let RowNames::All(names) | RowNames::Some(names) = &mut self.names {
            suite.respell(names);
        }
        match &self.names {
            RowNames::Positions | RowNames::Lines | RowNames::Numbers => {
                suite.check_count(&self.path, self.rows.len())?
            }
            RowNames::All(names) => suite.check_same(&self.path, names)?,
            RowNames::Some(names) => suite.check_includes(&self.path, names)?,
        }
        if let RowNames::All(names) | RowNames::Some(names) = &self.names {
            let results: HashMap<_, _> = names.iter().zip(self.results).collect();
            self.results = suite
                .iter()
                .filter_map(|name| results.get(name).copied())
                .collect();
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
        let names = self.names();
        let mut results = self.results.into_iter();
        let tests = names.into_iter().zip(self.rows).map(|(name, row)| {
            let mut covered = Covered::default();
            covered[granularity] = row;
            let RowResult { outcome, seconds } = results.next().unwrap_or_default();
            Test {
                name,
                outcome,
                seconds,
                coverage: Coverage::Known(covered),
            }
        });
        let mut snapshot = Snapshot {
            tests: tests.collect(),
            ..Snapshot::default()
        };
        let mut places = self.places.into_iter();
        let units = self.columns.into_iter().map(|name| {
            let (file, line) = places.next().unwrap_or_default();
            Unit { file, line, name }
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
