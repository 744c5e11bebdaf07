//! Why a study cannot be measured or put together.

use std::path::PathBuf;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("{repeat} repetitions are more than the limit of {limit}")]
    TooManyRepetitions { repeat: usize, limit: usize },
    #[error(
        "{}: subject {number} needs either `path` (with any `snapshot` and `kills-snapshot`) or `coverage` \
         (with any `kills`, `tests` and `costs`)",
        file.display()
    )]
    UnclearSubject { file: PathBuf, number: usize },
    #[error(
        "two subjects are named {name:?}; give each a `name` or `version` of its own in a study file"
    )]
    NameTwice { name: String },
    #[error("{} has no {what} of version {wanted:?}; it has {known:?}", path.display())]
    NoSuchVersion {
        path: PathBuf,
        what: &'static str,
        wanted: String,
        known: Vec<String>,
    },
    #[error("no subject has both coverage and a detected fault, so there is nothing to study")]
    NothingToStudy,
    #[error("no strategy could order any subject; see the warnings above")]
    NothingOrdered,
    #[error("{} lacks the cell {cell}; run the study again to measure it", out.display())]
    CellMissing { out: PathBuf, cell: String },
    #[error("{}: it has no plan.json, or a damaged one. Give the --out folders of `study --shard`", folder.display())]
    NoPlan { folder: PathBuf },
    #[error(
        "{} and {} are of different studies: their subjects' data, their settings or their versions of foretest differ",
        first.display(), other.display()
    )]
    DifferentStudies { first: PathBuf, other: PathBuf },
    #[error(transparent)]
    Engine(foretest_engine::Error),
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
    foretest_formats::Error,
    foretest_inputs::Error,
    foretest_process::Error,
    foretest_store::Error
);

/// For a front end, which shows all errors in one way.
impl From<Error> for foretest_engine::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Engine(error) => error,
            Error::TooManyRepetitions { .. } => Self::Usage(error.to_string()),
            error => Self::Input(error.to_string()),
        }
    }
}
