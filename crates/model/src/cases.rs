//! Cases: the parts of a test that can run alone, and how their rows roll up into tests and classes.

use std::collections::BTreeMap;

use crate::level::Groups;
use crate::words::word_enum;
use crate::{KillMatrix, Level, Snapshot, class_of};

word_enum! {
    /// What one row is: [`Level`], with cases below methods. A test without cases is its own case.
    TestLevel {
        Case = "case",
        Method = "method",
        Class = "class",
    }
}

impl From<Level> for TestLevel {
    fn from(level: Level) -> Self {
        match level {
            Level::Method => Self::Method,
            Level::Class => Self::Class,
        }
    }
}

/// Which rows are cases, and of which test. A test's own name may hold `::`, so names alone cannot tell.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(transparent)]
pub struct Cases {
    test_of_row: BTreeMap<String, String>,
}

impl Cases {
    /// Records a case of `test`, and returns the name of its row: `TEST::CASE`.
    pub fn add(&mut self, test: &str, case: &str) -> String {
        let row = format!("{test}::{case}");
        self.test_of_row.insert(row.clone(), test.to_owned());
        row
    }

    /// `None` for a row that is a whole test.
    pub fn test_of(&self, row: &str) -> Option<&str> {
        self.test_of_row.get(row).map(String::as_str)
    }

    pub fn is_empty(&self) -> bool {
        self.test_of_row.is_empty()
    }

    /// Each case's row name, with its test.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        let pairs = self.test_of_row.iter();
        pairs.map(|(row, test)| (row.as_str(), test.as_str()))
    }

    /// The name at `level` of the row that `row` becomes part of.
    pub fn name_at<'a>(&'a self, row: &'a str, level: TestLevel) -> &'a str {
        let test = self.test_of(row).unwrap_or(row);
        match level {
            TestLevel::Case => row,
            TestLevel::Method => test,
            TestLevel::Class => class_of(test),
        }
    }

    /// The names that `rows` have at `level`, each once, in order of first appearance.
    pub fn names_at(&self, rows: &[String], level: TestLevel) -> Vec<String> {
        self.groups(rows.iter(), level).names
    }

    /// The cost of each of [`Self::names_at`]: the sum over its rows.
    pub fn costs_at(&self, rows: &[String], costs: &[f64], level: TestLevel) -> Vec<f64> {
        let groups = self.groups(rows.iter(), level);
        let mut sums = vec![0.0; groups.names.len()];
        for (group, cost) in groups.of_row.iter().zip(costs) {
            let sum = &mut sums[group.index()];
            *sum = f64::min(*sum + cost, f64::MAX);
        }
        sums
    }

    fn groups<'a>(&'a self, rows: impl Iterator<Item = &'a String>, level: TestLevel) -> Groups {
        Groups::by_name(rows.map(|row| self.name_at(row, level)))
    }

    fn merges_rows_at(&self, level: TestLevel) -> bool {
        match level {
            TestLevel::Case => false,
            TestLevel::Method => !self.is_empty(),
            TestLevel::Class => true,
        }
    }
}

/// From pairs of a case's row name and its test.
impl Extend<(String, String)> for Cases {
    fn extend<I: IntoIterator<Item = (String, String)>>(&mut self, pairs: I) {
        self.test_of_row.extend(pairs);
    }
}

/// From pairs of a case's row name and its test.
impl FromIterator<(String, String)> for Cases {
    fn from_iter<I: IntoIterator<Item = (String, String)>>(pairs: I) -> Self {
        Self {
            test_of_row: pairs.into_iter().collect(),
        }
    }
}

impl Snapshot {
    /// Merges the rows up to `level`: the union of their coverage, the sum of their seconds and their worst
    /// outcome. Coverage is unknown if that of one part is. A merged row takes the place of its first part.
    pub fn rolled_up(self, cases: &Cases, level: TestLevel) -> Self {
        if !cases.merges_rows_at(level) {
            return self;
        }
        let groups = cases.groups(self.tests.iter().map(|test| &test.name), level);
        self.merged(groups)
    }
}

impl KillMatrix {
    /// Merges the rows up to `level`: a test kills what any of its parts kills.
    pub fn rolled_up(self, cases: &Cases, level: TestLevel) -> Self {
        if !cases.merges_rows_at(level) {
            return self;
        }
        let groups = cases.groups(self.tests.iter(), level);
        self.merged(groups)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Coverage, Covered, Granularity, Mutant, MutantStatus, Outcome, Test, TestId, UnitId,
    };

    fn row(name: &str, outcome: Outcome, seconds: f64, statements: &[usize]) -> Test {
        let mut covered = Covered::default();
        covered[Granularity::Statement] = statements.iter().copied().map(UnitId::new).collect();
        Test {
            name: name.to_owned(),
            outcome: Some(outcome),
            seconds: Some(seconds),
            coverage: Coverage::Known(covered),
        }
    }

    fn example() -> (Snapshot, Cases) {
        let mut cases = Cases::default();
        let tests = vec![
            row(&cases.add("T#a", "[1]"), Outcome::Passed, 1.0, &[0, 1]),
            row("ns::whole", Outcome::Passed, 8.0, &[5]),
            row(&cases.add("T#a", "x::y"), Outcome::Failed, 2.0, &[1, 2]),
            row("T#b", Outcome::Skipped, 4.0, &[3]),
        ];
        let snapshot = Snapshot {
            tests,
            ..Snapshot::default()
        };
        (snapshot, cases)
    }

    #[test]
    fn only_recorded_cases_roll_up_into_their_test() {
        let (snapshot, cases) = example();
        let at = |level| snapshot.clone().rolled_up(&cases, level).tests;
        let whole = snapshot.tests[1].clone();
        assert_eq!(at(TestLevel::Case), snapshot.tests);
        assert_eq!(
            at(TestLevel::Method),
            [
                row("T#a", Outcome::Failed, 3.0, &[0, 1, 2]),
                whole.clone(),
                snapshot.tests[3].clone()
            ]
        );
        assert_eq!(
            at(TestLevel::Class),
            [row("T", Outcome::Failed, 7.0, &[0, 1, 2, 3]), whole]
        );
    }

    #[test]
    fn test_with_a_case_of_unknown_coverage_is_unknown() {
        let (mut snapshot, cases) = example();
        snapshot.tests[2].coverage = Coverage::Unknown;
        let tests = snapshot.rolled_up(&cases, TestLevel::Method).tests;
        assert_eq!(tests[0].coverage, Coverage::Unknown);
    }

    #[test]
    fn test_kills_and_costs_what_its_cases_do() {
        let (snapshot, cases) = example();
        let rows = snapshot.test_names();
        let mutant = Mutant {
            id: "m".into(),
            file: String::new(),
            line: 0,
            operator: String::new(),
            status: MutantStatus::Killed,
            killers: [0, 2, 3].map(TestId::new).into(),
        };
        let kills = KillMatrix {
            tests: rows.clone(),
            mutants: vec![mutant],
        };
        let kills = kills.rolled_up(&cases, TestLevel::Method);
        assert_eq!(kills.tests, ["T#a", "ns::whole", "T#b"]);
        assert_eq!(kills.mutants[0].killers, [0, 2].map(TestId::new));
        let costs = cases.costs_at(&rows, &[1.0, 8.0, 2.0, 4.0], TestLevel::Method);
        assert_eq!(costs, [3.0, 8.0, 4.0]);
    }
}
