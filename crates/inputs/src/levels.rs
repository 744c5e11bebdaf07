//! Which rows become one test at the level that was asked for.

use std::collections::HashSet;

use foretest_engine::Events;
use foretest_formats::java_test_name;
use foretest_model::{Cases, KillMatrix, Snapshot, TestLevel};

use crate::{Error, Result};

/// A level, with what is known of which rows are cases.
#[derive(Clone, Debug)]
pub struct Grouping {
    pub level: TestLevel,
    pub cases: Cases,
}

impl Grouping {
    pub fn new(level: TestLevel, cases: Cases) -> Self {
        Self { level, cases }
    }

    pub fn snapshot(&self, snapshot: Snapshot) -> Snapshot {
        let parts = self.parts(&snapshot.test_names());
        snapshot.rolled_up(&parts, self.level)
    }

    pub fn kills(&self, kills: KillMatrix) -> KillMatrix {
        let parts = self.parts(&kills.tests);
        kills.rolled_up(&parts, self.level)
    }

    pub fn names(&self, rows: &[String]) -> Vec<String> {
        self.parts(rows).names_at(rows, self.level)
    }

    /// A test costs what its parts cost together.
    pub fn costs(&self, rows: &[String], costs: &[f64]) -> Vec<f64> {
        self.parts(rows).costs_at(rows, costs, self.level)
    }

    /// Warns if the level was asked for in vain.
    pub(crate) fn warn_if_idle(&self, rows: &[String], events: &Events) {
        let tests = || self.cases.names_at(rows, TestLevel::Method);
        match self.level {
            TestLevel::Class if self.names(rows) == tests() => {
                events.warn("--level class merges nothing here: no test has a name such as package.Class#method")
            }
            TestLevel::Case if self.cases.is_empty() => events.note("No test is known to have cases, so each row is one case"),
            _ => {}
        }
    }

    /// Refuses rows of coverage and of kills of which only one side has a test's cases.
    pub fn check_same_depth(&self, covering: &[String], killing: &[String]) -> Result<()> {
        if self.level != TestLevel::Case {
            return Ok(());
        }
        for (split, whole) in [(covering, killing), (killing, covering)] {
            let (rows, whole): (HashSet<&String>, HashSet<&str>) = (
                split.iter().collect(),
                whole.iter().map(String::as_str).collect(),
            );
            let mut tests = split.iter().filter_map(|row| self.cases.test_of(row));
            if let Some(test) =
                tests.find(|test| whole.contains(test) && !rows.contains(&test.to_string()))
            {
                return Err(Error::CasesOnOneSide {
                    test: test.to_owned(),
                });
            }
        }
        Ok(())
    }

    /// The cases, and where all of `rows` are Java's methods as `p.T::m`, `p/T/m` or `p.T[m]`, our names for those.
    fn parts(&self, rows: &[String]) -> Cases {
        let ours = |row: &String| {
            let test = self.cases.test_of(row).unwrap_or(row);
            let name = java_test_name(test).filter(|_| test.contains(['#', ':', '/', '[', '(']))?;
            Some((row.clone(), name))
        };
        let respelled = (self.level == TestLevel::Class).then(|| rows.iter().map(ours).collect());
        respelled.flatten().unwrap_or_else(|| self.cases.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn classes(rows: &[&str]) -> Vec<String> {
        let rows: Vec<String> = rows.iter().map(ToString::to_string).collect();
        Grouping::new(TestLevel::Class, Cases::default()).names(&rows)
    }

    #[test]
    fn methods_merge_into_their_class_in_any_tools_spelling() {
        assert_eq!(
            classes(&["p.T::a", "p/T/b", "p.U[c]", "p.U#d"]),
            ["p.T", "p.U"]
        );
    }

    #[test]
    fn name_that_only_happens_to_look_like_java_stays_whole() {
        assert_eq!(
            classes(&["tests/Help/a", "tests/misc/b"]),
            ["tests/Help/a", "tests/misc/b"]
        );
    }

    #[test]
    fn cases_on_one_side_only_are_refused() {
        let mut cases = Cases::default();
        let (split, whole) = ([cases.add("t", "a")], ["t".to_owned()]);
        let grouping = Grouping::new(TestLevel::Case, cases);
        assert!(grouping.check_same_depth(&split, &split).is_ok());
        assert!(grouping.check_same_depth(&split, &whole).is_err());
        assert!(grouping.check_same_depth(&whole, &split).is_err());
    }
}
