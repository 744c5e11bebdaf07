//! What was read from a file, and the line that says how.

use std::path::{Path, PathBuf};

use foretest_engine::{Events, counted};
use foretest_formats::{self as formats, Contents, InputFormat, Names, Table};
use foretest_model::{Cases, Granularity, KillMatrix, Snapshot};

use crate::Result;

/// What a file holds, before it is known whether it is wanted as coverage or as kills.
pub struct Input {
    pub(crate) path: PathBuf,
    pub(crate) format: InputFormat,
    pub(crate) data: Data,
    /// Which of its rows are cases.
    pub cases: Cases,
    pub(crate) events: Events,
}

pub(crate) enum Data {
    Table(Table),
    Whole(Contents),
}

impl Input {
    /// All that it holds. A table's columns become units of `granularity`.
    pub fn into_contents(self, granularity: Granularity) -> Contents {
        self.describe(granularity.as_str());
        match self.data {
            Data::Table(table) => coverage(table.into_snapshot(granularity)),
            Data::Whole(contents) => contents,
        }
    }

    /// The coverage, and any kills that share its file.
    pub fn into_snapshot(self, granularity: Granularity) -> Result<(Snapshot, Option<KillMatrix>)> {
        let missing = formats::Error::new(
            &self.path,
            "it holds kills but no coverage",
            "name a file of coverage",
        );
        let Contents { snapshot, kills } = self.into_contents(granularity);
        Ok((snapshot.ok_or(missing)?, kills))
    }

    /// The kills, and any snapshot that shares their file.
    pub fn into_kills(self) -> Result<(KillMatrix, Option<Snapshot>)> {
        self.describe("mutant");
        match self.data {
            Data::Table(table) => Ok((table.into_kills(), None)),
            Data::Whole(Contents {
                kills: Some(kills),
                snapshot,
            }) => Ok((kills, snapshot)),
            Data::Whole(_) => {
                let cure = "name a file of kills, such as the output of `foretest export --kills`";
                Err(formats::Error::new(&self.path, "it holds coverage but no kills", cure).into())
            }
        }
    }

    /// A table that does not name every test gets those of `suite`, in their order.
    pub(crate) fn or_tests_of(mut self, suite: &Names) -> Result<Self> {
        self.data = match self.data {
            Data::Table(table) if !table.has_all_names() => Data::Table(table.named(suite)?),
            data => data,
        };
        Ok(self)
    }

    /// Says in one line how the file was read. `column` is what a table's columns are taken for.
    fn describe(&self, column: &str) {
        let (counts, layout) = match &self.data {
            Data::Table(table) => (
                vec![
                    counted(table.rows(), "test"),
                    counted(table.columns(), column),
                ],
                table.layout(),
            ),
            Data::Whole(Contents { snapshot, kills }) => {
                let tests = snapshot.as_ref().map(|snapshot| snapshot.tests.len());
                let tests = tests.or(kills.as_ref().map(|kills| kills.tests.len()));
                let units = snapshot.iter().flat_map(|snapshot| snapshot.units.iter());
                let units = units.filter_map(|(granularity, units)| {
                    Some(counted(units.as_ref()?.len(), granularity.as_str()))
                });
                let mutants = kills
                    .iter()
                    .map(|kills| counted(kills.mutants.len(), "mutant"));
                let tests = tests.into_iter().map(|tests| counted(tests, "test"));
                (tests.chain(units).chain(mutants).collect(), "")
            }
        };
        let layout = if layout.is_empty() {
            String::new()
        } else {
            format!(" ({layout})")
        };
        let file = if self.path == Path::new("-") {
            "standard input".into()
        } else {
            self.path.to_string_lossy()
        };
        self.events.note(&format!(
            "Read {file} as {}{layout}: {}",
            self.format,
            counts.join(", ")
        ));
    }
}

pub(crate) fn coverage(snapshot: Snapshot) -> Contents {
    Contents {
        snapshot: Some(snapshot),
        kills: None,
    }
}
