//! Why files or stored results do not fit a request.

use std::path::PathBuf;

use foretest_model::{Granularity, Matching};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("only one input can be `-`, standard input; name a file for the others")]
    StandardInputTwice,
    #[error(
        "--tests, --input-format, --transpose and --classes describe a file: name it with {flag}"
    )]
    NoFile { flag: &'static str },
    #[error("--transpose is for lists, a matrix or CSV, and {} is {format}", path.display())]
    NoTable {
        path: PathBuf,
        format: foretest_formats::InputFormat,
    },
    #[error("{}: JaCoCo's execution data say nothing without the classes that ran; give their folder or jar with --classes", path.display())]
    NoClasses { path: PathBuf },
    #[error("FORETEST_KERNEL: {0}")]
    Kernel(foretest_prioritize::Error),
    #[error(
        "{strategy} cannot rank by cost: drop --per-cost or /cost, or choose ccc, additional, total or rarity"
    )]
    NotPerCost { strategy: &'static str },
    #[error("{needed_by} needs costs, and the coverage has no durations: give --costs")]
    NoCosts { needed_by: &'static str },
    #[error("there is no stored coverage to order: name an ordering with --order")]
    NothingToOrder,
    #[error("only jsonl holds both coverage and kills; export each by itself")]
    FormatHoldsOne,
    #[error("kills are written as jsonl, lists, matrix or csv")]
    FormatHoldsNoKills,

    #[error("the coverage has no units at all; measure it again")]
    NoUnits,
    #[error("the coverage has no {wanted} units; choose --granularity {}", measured.iter().map(|g| g.as_str()).collect::<Vec<_>>().join(" or "))]
    Unmeasured {
        wanted: Granularity,
        measured: Vec<Granularity>,
    },
    #[error(
        "none of the {} tests with coverage has the name of one of the {} tests with kills; check that both are of one project",
        .0.removed, .0.new
    )]
    NoTestInCommon(Matching),
    #[error(
        "test {test:?} has cases in the coverage or in the kills, but not in both; use --level method, or make kills by case with `foretest mutate --level case`"
    )]
    CasesOnOneSide { test: String },
    #[error("{}: none of its faults is among the kills; name them as there, such as {example:?}", path.display())]
    UnknownFaults { path: PathBuf, example: String },
    #[error("lcov needs a file and line for each unit, and this coverage has none; use csv")]
    NoLocations,
    #[error("not every test has a duration; run `foretest collect`")]
    NoDurations,
    #[error("the name of test {test:?} is not one line; use --format json")]
    NameOfSeveralLines { test: String },

    #[error(transparent)]
    Engine(foretest_engine::Error),
}

impl Error {
    /// Whether the parts of the request contradict each other, whatever the data.
    pub fn is_usage(&self) -> bool {
        matches!(
            self,
            Self::StandardInputTwice
                | Self::NoFile { .. }
                | Self::NoTable { .. }
                | Self::NoClasses { .. }
                | Self::Kernel(_)
                | Self::NotPerCost { .. }
                | Self::NoCosts { .. }
                | Self::NothingToOrder
                | Self::FormatHoldsOne
                | Self::FormatHoldsNoKills
        )
    }
}

macro_rules! through_the_engine {
    ($($error:ty),+) => {
        $(impl From<$error> for Error {
            fn from(error: $error) -> Self {
                Self::Engine(error.into())
            }
        })+
    };
}

through_the_engine!(
    foretest_engine::Error,
    foretest_evaluate::Error,
    foretest_formats::Error,
    foretest_prioritize::Error,
    foretest_process::Error,
    foretest_store::Error,
    foretest_suite::ProjectError
);

/// For a front end, which shows all errors in one way.
impl From<Error> for foretest_engine::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Engine(error) => error,
            error if error.is_usage() => Self::Usage(error.to_string()),
            error => Self::Input(error.to_string()),
        }
    }
}
