//! Why a project could not be built, tested or mutated.

use foretest_process::{Command, Finished};

pub type Result<T> = std::result::Result<T, Error>;

/// Each message says what failed and what to do next.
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

const SHOWN_LINES: usize = 30;

impl Error {
    /// `what` went wrong when `command` ran; shows the end of what it printed.
    pub fn failed_step(what: &str, command: &Command, finished: &Finished) -> Self {
        // Maven resets the colour even when told to use none.
        let printed = (finished.stdout_text() + &finished.output).replace("\x1b[0m", "");
        let lines: Vec<&str> = printed.lines().collect();
        let tail = lines[lines.len().saturating_sub(SHOWN_LINES)..].join("\n  ");
        Self::Build(format!(
            "{what}: `{command}` failed. It ended with:\n  {tail}"
        ))
    }
}

/// Runs a command that has to succeed; `what` says what it means if it does not.
pub fn build_step(what: &str, command: &Command) -> Result<Finished> {
    let finished = command.run()?;
    match finished.succeeded() {
        true => Ok(finished),
        false => Err(Error::failed_step(what, command, &finished)),
    }
}
