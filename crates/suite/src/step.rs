//! A command of a build that has to succeed, and what the user is shown if it does not.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use foretest_process::{Command, Ending, Finished};
use regex::Regex;

use crate::{Error, ProjectResult, Result};

/// Lines shown before the first error, from it on, and from the end.
const LINES_BEFORE: usize = 3;
const LINES_FROM_ERROR: usize = 20;
const LAST_LINES: usize = 10;
/// Shown from the end where no line looks like an error.
const LAST_LINES_ALONE: usize = 30;
const COLUMNS: usize = 500;

/// How compilers, linkers, the JVM and build systems begin an error.
static ERROR: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?:^|: )(?:fatal error|error|ERROR): |^\[(?:ERROR|FATAL)\] |^CMake Error|^e: |undefined reference to|multiple definition of|: \*\*\* |^\S*make(?:\[\d+\])?: \*\*\*|^FAILURE: |^The system is out of resources|^(?:Exception in thread \S+ )?java\.lang\.\w+Error";
    Regex::new(pattern).expect("a constant pattern")
});

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[error("{what}: `{command}` failed with {ending}:\n  {}{}", excerpt.join("\n  "),
        log.iter().map(|log| format!("\nThe full log is {}", log.display())).collect::<String>())]
pub struct FailedStep {
    /// What the failure means, such as "the project did not build".
    pub what: String,
    pub command: String,
    pub folder: Option<PathBuf>,
    pub ending: Ending,
    /// The first error, and the last lines.
    pub excerpt: Vec<String>,
    pub log: Option<PathBuf>,
}

impl FailedStep {
    /// `log` is the file that the command was given with [`Command::log_to`].
    pub fn new(
        what: &str,
        command: &Command,
        finished: &Finished,
        log: Option<&Path>,
    ) -> Box<Self> {
        let stdout = &finished.stdout[..];
        let excerpt = match log.and_then(|log| File::open(log).ok()) {
            Some(file) => excerpt(std::io::Read::chain(stdout, BufReader::new(file))),
            None => excerpt(std::io::Read::chain(stdout, finished.output.as_bytes())),
        };
        Box::new(Self {
            what: what.to_owned(),
            command: command.to_string(),
            folder: command.folder().map(Path::to_owned),
            ending: finished.ending,
            excerpt,
            log: log.map(Path::to_owned),
        })
    }
}

/// Runs a command that has to succeed, with all its output in the file `log`. `what` says what it
/// means if it does not.
pub fn run_step(what: &str, command: &Command, log: &Path) -> ProjectResult<Finished> {
    let finished = command.clone().log_to(log).run()?;
    if !finished.succeeded() {
        return Err(FailedStep::new(what, command, &finished, Some(log)).into());
    }
    Ok(finished)
}

/// [`run_step`] without a log.
pub fn build_step(what: &str, command: &Command) -> Result<Finished> {
    let finished = command.run()?;
    if !finished.succeeded() {
        return Err(Error::failed_step(what, command, &finished));
    }
    Ok(finished)
}

fn excerpt(output: impl BufRead) -> Vec<String> {
    let mut lines = output
        .split(b'\n')
        .map_while(std::result::Result::ok)
        .map(|line| {
            // Maven resets the colour even when told to use none.
            let line = String::from_utf8_lossy(&line).replace("\x1b[0m", "");
            line.chars().take(COLUMNS).collect::<String>()
        });
    let mut recent = VecDeque::new();
    let first_error = lines.by_ref().find(|line| {
        let is_error = ERROR.is_match(line);
        if !is_error {
            keep_last(&mut recent, line.clone(), LAST_LINES_ALONE);
        }
        is_error
    });
    let Some(first_error) = first_error else {
        return recent.into();
    };
    let mut shown: Vec<String> = recent
        .split_off(recent.len().saturating_sub(LINES_BEFORE))
        .into();
    shown.push(first_error);
    shown.extend(lines.by_ref().take(LINES_FROM_ERROR));

    let mut last = VecDeque::new();
    let rest = lines
        .map(|line| keep_last(&mut last, line, LAST_LINES))
        .count();
    if rest > last.len() {
        shown.push(format!("… {} more lines …", rest - last.len()));
    }
    shown.extend(last);
    shown
}

fn keep_last(lines: &mut VecDeque<String>, line: String, most: usize) {
    if lines.len() == most {
        lines.pop_front();
    }
    lines.push_back(line);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn first_error_is_shown_however_much_follows_it() {
        let noise = "cc -Werror -c error.c\n".repeat(1000);
        let shown = excerpt(format!("{noise}a.c:2:1: error: no\n{noise}the end\n").as_bytes());
        assert_eq!(shown[LINES_BEFORE], "a.c:2:1: error: no");
        assert_eq!(shown.last().unwrap(), "the end");
        assert!(shown.len() < 40);
    }

    #[test]
    fn without_an_error_the_end_is_shown() {
        let output: String = (1..=100).map(|number| format!("{number}\n")).collect();
        assert_eq!(excerpt(output.as_bytes())[0], "71");
    }
}
