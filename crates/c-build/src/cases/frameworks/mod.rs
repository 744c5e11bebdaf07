//! What foretest asks of a test framework, and the list of those that it knows.

use std::collections::HashMap;
use std::time::Duration;

use foretest_model::Outcome;
use foretest_process::{Command, Finished};
use serde::{Deserialize, Serialize};

use crate::context::{BuildContext, pattern};
use crate::test_command::Program;

macro_rules! frameworks {
    ($($file:ident::$framework:ident,)*) => {
        $(pub(super) mod $file;)*

        pub(super) const ALL: &[&dyn Framework] = &[$(&$file::$framework),*];
    };
}

// To add a framework, write its file in this folder and name it here.
frameworks! {
    googletest::GoogleTest,
    catch2::Catch2,
    doctest::Doctest,
    cmocka::Cmocka,
    check::Check,
    autotest::Autotest,
}

const LISTING_TIME: Duration = Duration::from_secs(20);

pub(super) trait Framework: Sync {
    fn name(&self) -> &'static str;

    /// Whether a program with these bytes is surely of this framework. No other is asked for its cases.
    fn recognizes(&self, bytes: &[u8]) -> bool;

    /// Whether these arguments of the test leave all its cases to run, once and in the usual way.
    fn allows(&self, arguments: &[String]) -> bool {
        arguments.is_empty()
    }

    /// `None` keeps the program whole.
    fn list(&self, context: &BuildContext, program: &Program) -> Option<Vec<Case>>;

    /// Makes the test's command run just this case.
    fn select(&self, context: &BuildContext, command: Command, case: &Case) -> Command;

    /// Makes the test's command tell of each case, and changes nothing else.
    fn with_report(&self, command: Command) -> Command {
        command
    }

    /// What the output of a whole run tells of its cases, by their selectors. It may leave any out.
    fn results(&self, _output: &str) -> Results {
        Results::default()
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Case {
    pub(super) name: String,
    /// What the framework knows it by.
    pub(super) selector: String,
}

impl Case {
    pub(super) fn named(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            selector: name.to_owned(),
        }
    }
}

#[derive(Default)]
pub(super) struct Results(pub(super) HashMap<String, CaseResult>);

pub(super) struct CaseResult {
    pub(super) outcome: Outcome,
    pub(super) seconds: Option<f64>,
    /// Its own part of the output, if it failed and that can be told.
    pub(super) output: Option<String>,
}

impl Results {
    /// Of several results for one case, the gravest counts.
    pub(super) fn add(
        &mut self,
        selector: &str,
        outcome: Outcome,
        seconds: Option<f64>,
        output: Option<&str>,
    ) {
        if self
            .0
            .get(selector)
            .is_none_or(|known| known.outcome < outcome)
        {
            // A case may have printed without end before it was stopped.
            let tail = |text: &str| {
                let start = (text.len().saturating_sub(MOST_OUTPUT)..text.len())
                    .find(|&place| text.is_char_boundary(place));
                text[start.unwrap_or(text.len())..].to_owned()
            };
            let output = output.filter(|_| outcome.is_failure()).map(tail);
            self.0.insert(
                selector.to_owned(),
                CaseResult {
                    outcome,
                    seconds,
                    output,
                },
            );
        }
    }
}

const MOST_OUTPUT: usize = 1 << 20;

/// Runs a command that lists cases. In a coverage build it leaves no counts behind.
fn run_listing(context: &BuildContext, command: Command) -> Option<Finished> {
    let command = command.env("GCOV_PREFIX", context.scratch.join("listing-counts"));
    command.timeout(LISTING_TIME).read().ok()
}

fn contains(bytes: &[u8], text: &str) -> bool {
    memchr::memmem::find(bytes, text.as_bytes()).is_some()
}

fn is_compiled(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x7fELF")
}

/// `text` with a backslash before each of the `special` characters.
fn escape(text: &str, special: &str) -> String {
    text.chars()
        .flat_map(|c| special.contains(c).then_some('\\').into_iter().chain([c]))
        .collect()
}

/// Reads `[ RUN      ] name` and `[       OK ] name`, which GoogleTest and cmocka both print. A case that
/// begins and never ends has crashed.
fn bracketed_results(output: &str) -> Results {
    let mark = pattern!(
        r"(?m)\[ +(RUN|OK|FAILED|SKIPPED) +\] (?:\x1b\[m)?([^\s,]+)(?:[^\n]*\((\d+) ms\))?[^\n]*$"
    );
    let mut results = Results::default();
    let mut running: Option<(&str, usize)> = None;
    for found in mark.captures_iter(output) {
        let (Some(line), Some(name)) = (found.get(0), found.get(2)) else {
            continue;
        };
        let outcome = match &found[1] {
            "RUN" => {
                running = Some((name.as_str(), line.start()));
                continue;
            }
            "OK" => Outcome::Passed,
            "SKIPPED" => Outcome::Skipped,
            _ => Outcome::Failed,
        };
        if let Some((name, start)) = running.take_if(|(running, _)| *running == name.as_str()) {
            let seconds = found
                .get(3)
                .and_then(|ms| ms.as_str().parse::<f64>().ok())
                .map(|ms| ms / 1000.0);
            results.add(name, outcome, seconds, Some(&output[start..line.end()]));
        }
    }
    if let Some((name, start)) = running {
        results.add(name, Outcome::Failed, None, Some(&output[start..]));
    }
    results
}
