//! Why a project could not be built, tested or mutated.

use std::path::PathBuf;

use foretest_process::{Command, Finished};

use crate::FailedStep;

pub type ProjectResult<T> = std::result::Result<T, ProjectError>;

/// Each `problem` says what is wrong and what to do next.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProjectError {
    /// `problem` follows the key, as in "has a bad pattern: …".
    #[error("foretest.toml: `{key}` {problem}")]
    Setting { key: String, problem: String },
    /// A file or folder of the user's cannot be used as it is.
    #[error("{}: {problem}", path.display())]
    File { path: PathBuf, problem: String },
    /// The project builds, but lacks what the command needs: tests, code under test, mutants.
    #[error("{problem}. {cure}")]
    Lacking { problem: String, cure: String },
    /// A command of the build failed.
    #[error(transparent)]
    Step(#[from] Box<FailedStep>),
    /// A tool ran, but what it printed or wrote cannot be read.
    #[error("the answer of `{command}` is not as expected: {cause}")]
    Answer { command: String, cause: String },
    /// A tool is missing, or of the wrong kind or version. `problem` follows its name.
    #[error("{program} {problem}")]
    Tool { program: String, problem: String },
    #[error(transparent)]
    Process(#[from] foretest_process::Error),
    /// From a function whose released signature gives only text.
    #[error(transparent)]
    Text(Error),
}

impl ProjectError {
    /// Whether the user's input or configuration is at fault, and not the build or a tool.
    pub fn is_input(&self) -> bool {
        matches!(
            self,
            Self::Setting { .. }
                | Self::File { .. }
                | Self::Lacking { .. }
                | Self::Process(foretest_process::Error::Io { .. })
                | Self::Text(Error::Config(_))
        )
    }
}

pub type Result<T> = std::result::Result<T, Error>;

/// A [`ProjectError`] as text, for the signatures that were released with it. New code makes none.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The configuration or an input is wrong.
    #[error("{0}")]
    Config(String),
    /// The project did not build, or a tool is missing or misbehaved.
    #[error("{0}")]
    Build(String),
    #[error(transparent)]
    Process(#[from] foretest_process::Error),
}

impl Error {
    /// `what` went wrong when `command` ran.
    pub fn failed_step(what: &str, command: &Command, finished: &Finished) -> Self {
        ProjectError::from(FailedStep::new(what, command, finished, None)).into()
    }
}

impl From<ProjectError> for Error {
    fn from(error: ProjectError) -> Self {
        match error {
            ProjectError::Text(error) => error,
            ProjectError::Process(error) => Self::Process(error),
            error if error.is_input() => Self::Config(error.to_string()),
            error => Self::Build(error.to_string()),
        }
    }
}

impl From<Error> for ProjectError {
    fn from(error: Error) -> Self {
        match error {
            Error::Process(error) => Self::Process(error),
            text => Self::Text(text),
        }
    }
}
