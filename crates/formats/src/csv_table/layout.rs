//! Tells from the first rows of a CSV file where its header, its tests and its units are, or refuses to guess.

use std::collections::HashSet;

use super::pairs::{PairColumns, Pairs, verdict};
use super::wide::Wide;
use super::{CsvOptions, Row, Shape, mark};
use crate::cells::Cells;
use crate::error::quoted;
use crate::headings::{Role, is_like_a_test, role};
use crate::table::numbered;
use crate::{Error, Result, limits};

/// Takes the title rows and the header off `opening`.
pub(super) fn shape_of(
    opening: &mut Vec<Row>,
    cells: &Cells,
    options: CsvOptions,
) -> Result<Box<dyn Shape>> {
    let width = opening.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    if width < 2 {
        let cure = "CSV needs a column of tests, then one of units or one for each unit";
        return Err(Error::new(
            cells.text().path(),
            "it has fewer than two columns",
            cure,
        ));
    }
    let header = header_place(opening, width).and_then(|place| opening.drain(..=place).next_back());
    let layout = Layout {
        rows: opening,
        cells,
        options,
    };
    match header {
        Some(header) => layout.under(&header).map_err(|error| error.at(header.line)),
        None => layout
            .without_header(width)
            .map_err(|error| error.at(opening[0].line)),
    }
}

fn header_place(rows: &[Row], width: usize) -> Option<usize> {
    /// A title, a subtitle, a date and the like.
    const MOST_TITLES: usize = 7;
    let first_full = rows.iter().position(|row| row.cells.len() == width)?;
    for (place, row) in rows.iter().enumerate().take(MOST_TITLES + 1) {
        // Below a full row, a test that happens to be called `test` must not pass for the header.
        let is_header = match &row.cells[..] {
            [] | [_] => false,
            [first, second] if is_header_of_pairs(first, second) => true,
            [_, _] if place > first_full => false,
            [first, ..] => first.is_empty() || names_the_rows(first, row, place == first_full),
        };
        if is_header {
            return Some(place);
        } else if row.cells.len() > 1 && row.cells[1..].iter().all(|cell| mark(cell).is_some()) {
            break;
        }
    }
    differs_from_those_below(&rows[first_full..]).then_some(first_full)
}

fn names_tests_or_units(cell: &str) -> bool {
    matches!(role(cell), Some(Role::Test | Role::Mutant | Role::Unit))
}

fn is_header_of_pairs(first: &str, second: &str) -> bool {
    names_tests_or_units(first) && names_tests_or_units(second)
}

/// Whether `corner` is a heading. Over mere marks, a word such as `branch` is rather the name of a test.
fn names_the_rows(corner: &str, row: &Row, is_first_full: bool) -> bool {
    let has_names = || row.cells[1..].iter().any(|cell| mark(cell).is_none());
    match role(corner) {
        Some(Role::Test | Role::Label) => true,
        Some(Role::Mutant | Role::Unit) => is_first_full && row.cells.len() > 2 && has_names(),
        _ => false,
    }
}

/// Whether the first row's cells are of another kind than those below them.
fn differs_from_those_below(rows: &[Row]) -> bool {
    let is_number = |cell: &String| cell.parse::<u64>().is_ok();
    match &rows[0].cells[..] {
        [first, second] => {
            let mut below = rows[1..]
                .iter()
                .filter_map(|row| row.cells.get(1))
                .peekable();
            let is_over_numbers = second.starts_with(char::is_alphabetic)
                && below.peek().is_some()
                && below.all(is_number);
            let recurs = |column: usize, cell| {
                rows[1..]
                    .iter()
                    .any(|row| row.cells.get(column) == Some(cell))
            };
            let is_known = (names_tests_or_units(second) || role(first) == Some(Role::Mutant))
                && !first.contains(char::is_numeric);
            is_over_numbers || (is_known && !recurs(0, first) && !recurs(1, second))
        }
        // A row of hit counts is no header, and a row of column numbers goes up.
        cells if cells[1..].iter().all(is_number) => {
            let numbers: Vec<u64> = cells[1..]
                .iter()
                .filter_map(|cell| cell.parse().ok())
                .collect();
            let is_corner = !cells[0].contains(|c: char| c.is_numeric());
            is_corner
                && numbers.len() > 1
                && numbers[0] <= 1
                && numbers.last() > Some(&1)
                && numbers
                    .windows(2)
                    .all(|pair| pair[1] == pair[0].saturating_add(1))
        }
        cells => cells[1..].iter().any(|cell| mark(cell).is_none()),
    }
}

struct Layout<'a> {
    /// The first ones below the header.
    rows: &'a [Row],
    cells: &'a Cells,
    options: CsvOptions,
}

impl Layout<'_> {
    fn column(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows
            .iter()
            .map(move |row| row.cells.get(column).map_or("", String::as_str))
    }

    fn without_header(&self, width: usize) -> Result<Box<dyn Shape>> {
        if width > 2 || self.options.hit_counts {
            let has_names =
                !self.options.hit_counts || self.column(0).any(|cell| super::count(cell).is_none());
            let columns = numbered(width - usize::from(has_names));
            return Ok(Box::new(Wide::new(
                columns,
                has_names,
                self.options,
                "without a header",
            )));
        }
        let first = &self.rows[0].cells;
        let is_alone = |column: usize| {
            self.column(column)
                .skip(1)
                .all(|cell| Some(cell) != first.get(column).map(String::as_str))
        };
        let is_plain = |cell: &str| cell.chars().all(|c| c.is_alphabetic() || " _-".contains(c));
        let is_plainer = |column: usize| {
            self.column(column)
                .enumerate()
                .all(|(row, cell)| (row == 0) == is_plain(cell) || cell.is_empty())
        };
        let could_be_header = self.rows.len() > 1
            && is_alone(0)
            && is_alone(1)
            && first.iter().all(|cell| is_plain(cell));
        let shown = quoted(&first.join(","));
        if could_be_header && self.rows.len() > 2 && (is_plainer(0) || is_plainer(1)) {
            let problem = format!("{shown} could be a header or a pair");
            return Err(self.cells.error(
                problem,
                "make the first line test,unit, or unit,test if the tests come second",
            ));
        }
        self.refuse_verdicts(1, "the second column")?;
        let test = usize::from(self.options.transpose);
        if self.is_like_tests(1 - test)
            && !self.column(test).any(is_like_a_test)
            && !self.options.transpose
        {
            let cure = "add --transpose if they are, or else a first line test,unit";
            return Err(self
                .cells
                .error("the tests seem to be in the second column", cure));
        }
        let how = format!(
            "as pairs without a header, the test {}",
            ["first", "second"][test]
        );
        let mut pairs = Pairs::new(PairColumns::two(test), how);
        if could_be_header {
            pairs.doubt(format!("its first line, {shown}, is read as a pair; if it is a header, write test,unit there"));
        }
        Ok(Box::new(pairs))
    }

    fn under(&self, header: &Row) -> Result<Box<dyn Shape>> {
        let headings = &header.cells;
        let roles: Vec<Option<Role>> = headings.iter().map(|cell| role(cell)).collect();
        let has = |wanted: &[Role]| roles.iter().flatten().any(|role| wanted.contains(role));
        let names: HashSet<&str> = self.column(0).collect();
        let is_value = |cell: &String| {
            mark(cell).is_some() || self.options.hit_counts && super::count(cell).is_some()
        };
        let is_matrix = names.len() == self.rows.len()
            && self
                .rows
                .iter()
                .all(|row| row.cells.iter().skip(1).all(is_value));
        let names_units = roles[1..]
            .iter()
            .any(|role| matches!(role, Some(Role::Unit | Role::Mutant | Role::Test)));
        if headings.len() == 2
            && (roles[1].is_some() || !is_matrix || self.column(1).any(str::is_empty))
        {
            self.two_columns(headings, [roles[0], roles[1]])
        } else if names_units
            && has(&[Role::Unit, Role::Mutant])
            && (roles.iter().all(Option::is_some) || !is_matrix && headings.len() < 12)
        {
            self.pairs_with_further_columns(headings, &roles)
        } else {
            self.wide(headings, &roles)
        }
    }

    fn two_columns(&self, headings: &[String], roles: [Option<Role>; 2]) -> Result<Box<dyn Shape>> {
        use Role::{Count, Duration, Mutant, Test, Total, Unit, Verdict};
        let test = match roles {
            [
                Some(Mutant | Unit),
                Some(Mutant | Unit | Count | Verdict | Duration | Total),
            ] => return Err(self.no_tests(headings)),
            [_, Some(Count | Verdict | Duration | Total)] => {
                let problem = format!(
                    "its second column, {}, holds no units or mutants",
                    quoted(&headings[1])
                );
                return Err(self.cells.error(
                    problem,
                    "give pairs of a test and a unit; durations go with --costs",
                ));
            }
            [Some(Test), Some(Test)] => {
                return Err(self
                    .cells
                    .error("both of its headings name tests", "call them test and unit"));
            }
            [Some(Test), _] | [_, Some(Mutant | Unit)] => 0,
            [_, Some(Test)] | [Some(Mutant | Unit), _] => 1,
            _ => usize::from(self.options.transpose),
        };
        self.refuse_verdicts(1, &format!("the column {}", quoted(&headings[1])))?;
        let how = format!("as pairs, the tests under {}", quoted(&headings[test]));
        let mut columns = PairColumns::two(test);
        columns.second_is_plural =
            headings[1].ends_with(['s', 'S']) || headings[1].to_lowercase().ends_with("by");
        Ok(Box::new(Pairs::new(columns, how)))
    }

    fn pairs_with_further_columns(
        &self,
        headings: &[String],
        roles: &[Option<Role>],
    ) -> Result<Box<dyn Shape>> {
        let with = |wanted: Role| {
            (0..roles.len())
                .filter(|&column| roles[column] == Some(wanted))
                .collect::<Vec<_>>()
        };
        let tests = Some(with(Role::Test))
            .filter(|tests| !tests.is_empty())
            .unwrap_or_else(|| with(Role::Label));
        let (mutants, verdicts) = (with(Role::Mutant), with(Role::Verdict));
        // Beside units of coverage, a verdict is the test's own and says nothing of the pair.
        let (units, values) = match mutants.is_empty() {
            true => (with(Role::Unit), with(Role::Count)),
            false => (mutants, [with(Role::Count), verdicts].concat()),
        };
        let Some(&test) = tests.first() else {
            return Err(self.no_tests(headings));
        };
        let is_unclear = |&column: &usize| {
            roles[column].is_none_or(|role| role == Role::Label && column != test)
        };
        let unclear = (0..roles.len())
            .find(is_unclear)
            .or(tests.get(1).or(values.get(1)).copied());
        if let Some(column) = unclear {
            let problem = format!(
                "pairs have more than two columns, and it is not clear what {} adds",
                quoted(&headings[column])
            );
            return Err(self.cells.error(
                problem,
                "keep only the test, the unit, and any count of hits",
            ));
        }
        let shown = |columns: &[usize]| {
            columns
                .iter()
                .map(|&column| quoted(&headings[column]))
                .collect::<Vec<_>>()
                .join(" and ")
        };
        let mut how = format!(
            "as pairs, the tests under {} and the rest under {}",
            shown(&[test]),
            shown(&units)
        );
        if !values.is_empty() {
            how += &format!(", counted by {}", shown(&values));
        }
        let columns = PairColumns {
            test,
            units,
            value: values.first().copied(),
            width: headings.len(),
            second_is_plural: false,
        };
        Ok(Box::new(Pairs::new(columns, how)))
    }

    fn wide(&self, headings: &[String], roles: &[Option<Role>]) -> Result<Box<dyn Shape>> {
        let corner = roles[0];
        let has_names = headings[0].is_empty()
            || matches!(
                corner,
                Some(Role::Test | Role::Label | Role::Mutant | Role::Unit)
            )
            || self.column(0).any(|cell| {
                mark(cell).is_none() && !(self.options.hit_counts && super::count(cell).is_some())
            });
        let is_names = |column: usize| self.column(column).any(|cell| mark(cell).is_none());
        if corner != Some(Role::Test)
            && (1..headings.len())
                .any(|column| roles[column] == Some(Role::Test) && is_names(column))
        {
            return Err(self.cells.error(
                "the tests are not in the first column",
                "move their column there",
            ));
        }
        let columns = headings[usize::from(has_names)..].to_vec();
        limits::check(self.cells.text(), columns.len(), limits::UNITS, "columns")?;
        let mut seen = HashSet::new();
        if let Some(twice) = columns.iter().find(|column| !seen.insert(*column)) {
            let problem = format!("the header has two columns named {}", quoted(twice));
            return Err(self
                .cells
                .error(problem, "name each column once; cells below hold 0 or 1"));
        }
        let mut options = self.options;
        let rows_are_like_tests = has_names && self.is_like_tests(0);
        // Test methods, classes and files have the same headings as units.
        let could_be_tests = ["method", "class", "file"]
            .iter()
            .any(|word| headings[0].to_lowercase().starts_with(word));
        let columns_are_like_tests =
            2 * columns.iter().filter(|name| is_like_a_test(name)).count() > columns.len();
        match corner {
            _ if options.transpose => {}
            Some(Role::Test) => {}
            Some(Role::Mutant | Role::Unit) if !could_be_tests => options.transpose = true,
            _ if rows_are_like_tests => {}
            _ if columns_are_like_tests || corner == Some(Role::Unit) => {
                let cure = "add --transpose if they are, or else write \"test\" in the first cell";
                return Err(self
                    .cells
                    .error("the tests may be the columns, not the rows", cure));
            }
            _ => {}
        }
        Ok(Box::new(Wide::new(
            columns,
            has_names,
            options,
            "with a header",
        )))
    }

    fn is_like_tests(&self, column: usize) -> bool {
        2 * self
            .column(column)
            .filter(|name| is_like_a_test(name))
            .count()
            > self.rows.len()
    }

    fn refuse_verdicts(&self, column: usize, called: &str) -> Result<()> {
        let is_verdict = |cell: &str| super::count(cell).is_none() && verdict(cell).is_some();
        if self.rows.len() < 2 || !self.column(column).all(is_verdict) {
            return Ok(());
        }
        let problem = format!(
            "{called} holds verdicts, and so does not say which test has which unit or mutant"
        );
        Err(self
            .cells
            .error(problem, "give pairs of a test and a unit or mutant"))
    }

    fn no_tests(&self, headings: &[String]) -> Error {
        let problem = format!(
            "none of its columns, {}, names tests",
            quoted(&headings.join(","))
        );
        self.cells.error(problem, "give a file that says which test has which unit or mutant, such as Major's killMap.csv")
    }
}
