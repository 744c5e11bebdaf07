//! The file of `--costs`, whatever its format.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use foretest_engine::Events;
use foretest_formats::{self as formats, Costs, InputFormat, Names, Text};
use foretest_model::{Cases, Snapshot, TestLevel};

use crate::{Grouping, Result, java_tools};

pub(crate) enum CostFile {
    Numbers(Costs),
    /// JUnit XML, as a file or a folder.
    Reports(PathBuf),
    Export {
        path: PathBuf,
        snapshot: Box<Snapshot>,
        cases: Cases,
    },
}

impl CostFile {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Ok(Self::Reports(path.to_owned()));
        }
        let text = Text::open(path)?;
        match InputFormat::of_text(&text) {
            Ok(InputFormat::Junit) => Ok(Self::Reports(path.to_owned())),
            Ok(InputFormat::Jsonl) => {
                let (contents, cases) = formats::read_jsonl_with_cases(text)?;
                Ok(Self::Export {
                    path: path.to_owned(),
                    snapshot: contents.snapshot.unwrap_or_default().into(),
                    cases,
                })
            }
            _ => Ok(Self::Numbers(Costs::read(text)?)),
        }
    }

    /// How many tests it has, if that tells how many the suite has.
    pub(crate) fn tests(&self) -> Option<usize> {
        match self {
            Self::Numbers(costs) => Some(costs.tests()),
            _ => None,
        }
    }

    /// The cost of each test that `grouping` makes of `rows`. The file may have the rows or those tests.
    pub(crate) fn of(
        &self,
        rows: &Names,
        grouping: &Grouping,
        events: &Events,
    ) -> Result<Vec<f64>> {
        let error = match self.of_rows(rows, events) {
            Ok(costs) => return Ok(grouping.costs(rows, &costs)),
            Err(error) => error,
        };
        let tests = grouping.names(rows);
        if tests == **rows {
            return Err(error);
        }
        self.of_rows(&Names::new(Path::new("the suite"), tests), events)
            .or(Err(error))
    }

    fn of_rows(&self, rows: &Names, events: &Events) -> Result<Vec<f64>> {
        match self {
            Self::Numbers(costs) => Ok(costs.of(rows)?),
            Self::Reports(path) => java_tools::durations(path, rows, events),
            Self::Export {
                path,
                snapshot,
                cases,
            } => {
                let of_tests =
                    || durations(&snapshot.clone().rolled_up(cases, TestLevel::Method), rows);
                let lacking = || {
                    formats::Error::new(
                        path,
                        "it lacks the duration of some test",
                        "export the version that has these tests",
                    )
                };
                Ok(durations(snapshot, rows)
                    .or_else(of_tests)
                    .ok_or_else(lacking)?)
            }
        }
    }
}

/// The durations that `snapshot` has for `tests`, if it has them all and they are not all zero.
pub fn durations(snapshot: &Snapshot, tests: &[String]) -> Option<Vec<f64>> {
    let seconds: HashMap<&String, Option<f64>> = snapshot
        .tests
        .iter()
        .map(|test| (&test.name, test.seconds))
        .collect();
    let costs: Option<Vec<f64>> = tests.iter().map(|test| *seconds.get(test)?).collect();
    costs.filter(|costs| costs.iter().any(|&cost| cost > 0.0))
}
