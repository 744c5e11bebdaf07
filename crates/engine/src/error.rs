//! Why a request failed, and whose fault that is.

use std::path::Path;

use foretest_suite::ProjectError;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The parts of the request contradict each other.
    #[error("{0}")]
    Usage(String),
    /// The request does not fit what is stored or given, and no one file is at fault.
    #[error("{0}")]
    Input(String),
    #[error("{needed_by} needs {programs}. {cure}")]
    Missing {
        needed_by: &'static str,
        programs: String,
        cure: String,
    },
    #[error(transparent)]
    Project(#[from] ProjectError),
    #[error(transparent)]
    Store(#[from] foretest_store::Error),
    #[error(transparent)]
    Format(#[from] foretest_formats::Error),
    #[error(transparent)]
    Order(#[from] foretest_prioritize::Error),
    #[error(transparent)]
    Evaluate(#[from] foretest_evaluate::Error),
}

/// What has to change for the request to succeed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Usage,
    /// The input or the configuration, or a file that cannot be read or written.
    Input,
    /// The project does not build, or a tool is missing.
    Build,
}

impl Error {
    /// `problem` says what is wrong with the file and what to do next.
    pub fn file(path: &Path, problem: impl Into<String>) -> Self {
        let (path, problem) = (path.to_owned(), problem.into());
        ProjectError::File { path, problem }.into()
    }

    /// `problem` follows the program's name.
    pub fn tool(program: impl Into<String>, problem: impl Into<String>) -> Self {
        let (program, problem) = (program.into(), problem.into());
        ProjectError::Tool { program, problem }.into()
    }

    pub fn lacking(problem: impl Into<String>, cure: impl Into<String>) -> Self {
        let (problem, cure) = (problem.into(), cure.into());
        ProjectError::Lacking { problem, cure }.into()
    }

    pub fn fault(&self) -> Fault {
        match self {
            Self::Usage(_) => Fault::Usage,
            Self::Order(error) if error.is_usage() => Fault::Usage,
            Self::Project(error) if !error.is_input() => Fault::Build,
            Self::Missing { .. } => Fault::Build,
            _ => Fault::Input,
        }
    }

    /// Whether a program was not found, so that `foretest doctor` can help.
    pub fn is_missing_program(&self) -> bool {
        use foretest_process::Error::NotFound;
        matches!(self, Self::Project(ProjectError::Process(NotFound { .. })))
    }
}

impl From<foretest_process::Error> for Error {
    fn from(error: foretest_process::Error) -> Self {
        Self::Project(error.into())
    }
}

impl From<foretest_suite::Error> for Error {
    fn from(error: foretest_suite::Error) -> Self {
        Self::Project(error.into())
    }
}

/// Carries an error of the store or of the front end through an adapter, whose callbacks take only text.
pub(crate) fn through_adapter(error: impl Into<Error>) -> foretest_suite::Error {
    match error.into() {
        Error::Project(error) => error.into(),
        error => foretest_suite::Error::Config(error.to_string()),
    }
}
