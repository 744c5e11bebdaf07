//! How one test is started, and how its outcome is read.

use std::fs;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::Duration;

use foretest_model::Outcome;
use foretest_process::{Command, Ending, Finished};
use foretest_suite::{Result, TestEnd};
use regex::Regex;

use crate::tap::Tap;

/// The exit codes by which Automake's tests, and those that follow them, skip and break down.
pub(crate) const SKIP: i32 = 77;
const HARD_ERROR: i32 = 99;

const LOG_TAIL: u64 = 1 << 20;
/// TAP beyond this is not read, so such a test breaks its plan.
const TAP_BYTES: u64 = 256 << 20;

/// A test as its build system declares it.
pub(crate) struct Listed {
    pub(crate) name: String,
    pub(crate) command: TestCommand,
    /// Absolute paths that its command names.
    pub(crate) mentions: Vec<PathBuf>,
    /// Absolute paths of the sources of its program, if that exists only to be a test.
    pub(crate) program_sources: Vec<PathBuf>,
    pub(crate) after: Vec<String>,
    pub(crate) needs: Vec<String>,
}

impl Listed {
    pub(crate) fn new(name: String, command: Command, protocol: Protocol) -> Self {
        let command = TestCommand {
            command,
            protocol,
            locks: Vec::new(),
            exclusive: false,
            set_ups: Vec::new(),
            required_files: Vec::new(),
        };
        Self {
            name,
            command,
            mentions: Vec::new(),
            program_sources: Vec::new(),
            after: Vec::new(),
            needs: Vec::new(),
        }
    }
}

pub(crate) struct TestCommand {
    pub(crate) command: Command,
    pub(crate) protocol: Protocol,
    /// Tests that share a lock do not run at the same time.
    pub(crate) locks: Vec<String>,
    /// No other test runs at the same time.
    pub(crate) exclusive: bool,
    /// It fails without running if one of these tests has failed, or one of these files is missing.
    pub(crate) set_ups: Vec<String>,
    pub(crate) required_files: Vec<PathBuf>,
}

pub(crate) enum Protocol {
    Rules(Rules),
    /// Automake's driver writes the output to this `.log` file, and the result to the `.trs` beside it.
    Automake(PathBuf),
    /// It prints TAP on standard output, which goes to this file.
    Tap(PathBuf, Expectation),
    /// Decided without running it, for this reason.
    NotRun(Outcome, String),
}

/// How an exit code and output become an outcome.
#[derive(Default)]
pub(crate) struct Rules {
    pub(crate) skip_code: Option<i32>,
    pub(crate) skip_patterns: Vec<Regex>,
    /// If there are any, one must match, and the exit code does not count.
    pub(crate) pass_patterns: Vec<Regex>,
    pub(crate) fail_patterns: Vec<Regex>,
    pub(crate) expectation: Expectation,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Expectation {
    #[default]
    Pass,
    /// CTest's `WILL_FAIL`: a crash is still a failure.
    FailCleanly,
    /// Meson's `should_fail`: a crash will do, but not a hard error.
    FailAnyhow,
}

/// A change to a test's command for one run of it.
pub type AdjustCommand<'a> = &'a (dyn Fn(Command) -> Command + Sync);

pub struct Verdict {
    pub end: TestEnd,
    pub cpu: Duration,
    /// It was ended by a signal or for passing a bound.
    pub killed: bool,
}

impl Verdict {
    pub(crate) fn unrun(outcome: Outcome, why: String) -> Self {
        Self {
            end: TestEnd {
                outcome,
                seconds: 0.0,
                output: why,
            },
            cpu: Duration::ZERO,
            killed: false,
        }
    }
}

impl TestCommand {
    pub(crate) fn run(&self, adjust: AdjustCommand) -> Result<Verdict> {
        let missing = self.required_files.iter().find(|file| !file.exists());
        if let Some(file) = missing {
            return Ok(Verdict::unrun(
                Outcome::Failed,
                format!("it requires {}, which is missing", file.display()),
            ));
        }
        let run = || adjust(self.command.clone()).run();
        let (finished, outcome) = match &self.protocol {
            Protocol::NotRun(outcome, why) => return Ok(Verdict::unrun(*outcome, why.clone())),

            Protocol::Tap(log, expectation) => {
                let mut finished = run()?;
                let tap = fs::File::open(log).map_or(Tap::Broken, |file| {
                    Tap::read(BufReader::new(file.take(TAP_BYTES)))
                });
                finished
                    .output
                    .insert_str(0, &take_tail(log).unwrap_or_default());
                let outcome = match (tap, expectation) {
                    _ if !finished.succeeded() => Outcome::Failed,
                    (Tap::Skipped, _) => Outcome::Skipped,
                    (Tap::Passed, Expectation::Pass) | (Tap::Failed, Expectation::FailAnyhow) => {
                        Outcome::Passed
                    }
                    _ => Outcome::Failed,
                };
                (finished, outcome)
            }
            Protocol::Rules(rules) => {
                let finished = run()?;
                let outcome = rules.outcome(&finished);
                (finished, outcome)
            }
            Protocol::Automake(log) => {
                let results = log.with_extension("trs");
                let _ = fs::remove_file(&results);
                let mut finished = run()?;
                finished
                    .output
                    .insert_str(0, &take_tail(log).unwrap_or_default());
                let outcome = automake_outcome(&String::from_utf8_lossy(
                    &fs::read(&results).unwrap_or_default(),
                ));
                (finished, outcome)
            }
        };
        let (outcome, remark) = match finished.ending {
            Ending::TimedOut => (
                Outcome::Timeout,
                "\n[ended by foretest: out of time]".to_owned(),
            ),
            Ending::OverLimit => (
                Outcome::Failed,
                "\n[ended by foretest: too much memory or too many processes]".to_owned(),
            ),
            Ending::Signalled(signal) => (outcome, format!("\n[died of signal {signal}]")),
            Ending::Exited(_) => (outcome, String::new()),
        };
        let end = TestEnd {
            outcome,
            seconds: finished.elapsed.as_secs_f64(),
            output: finished.output + &remark,
        };
        Ok(Verdict {
            end,
            cpu: finished.cpu,
            killed: !matches!(finished.ending, Ending::Exited(_)),
        })
    }
}

impl Rules {
    fn outcome(&self, finished: &Finished) -> Outcome {
        let matched = |patterns: &[Regex]| {
            patterns
                .iter()
                .any(|pattern| pattern.is_match(&finished.output))
        };
        let passed = match finished.ending {
            Ending::Exited(code)
                if Some(code) == self.skip_code || matched(&self.skip_patterns) =>
            {
                return Outcome::Skipped;
            }
            Ending::Exited(HARD_ERROR) if self.expectation == Expectation::FailAnyhow => false,
            Ending::Exited(code) => {
                let good = if self.pass_patterns.is_empty() {
                    code == 0
                } else {
                    matched(&self.pass_patterns)
                };
                (good && !matched(&self.fail_patterns)) == (self.expectation == Expectation::Pass)
            }
            _ => self.expectation == Expectation::FailAnyhow,
        };
        if passed {
            Outcome::Passed
        } else {
            Outcome::Failed
        }
    }
}

/// A TAP script has a result for each of its checks; the gravest counts. No result at all is a failure.
fn automake_outcome(results: &str) -> Outcome {
    let words = results.lines().filter_map(|line| {
        line.trim()
            .strip_prefix(":test-result:")?
            .split_whitespace()
            .next()
    });
    let outcomes = words.map(|word| match word {
        "PASS" | "XFAIL" => Outcome::Passed,
        "SKIP" => Outcome::Skipped,
        _ => Outcome::Failed,
    });
    outcomes.max().unwrap_or(Outcome::Failed)
}

/// The end of a log. A huge one is removed, so that it does not cost later tests their disk.
fn take_tail(log: &Path) -> std::io::Result<String> {
    let mut file = fs::File::open(log)?;
    let skipped = file.metadata()?.len().saturating_sub(LOG_TAIL);
    if skipped > 0 {
        fs::remove_file(log)?;
    }
    let mut tail = Vec::new();
    file.seek(SeekFrom::Start(skipped))?;
    file.take(LOG_TAIL).read_to_end(&mut tail)?;
    Ok(String::from_utf8_lossy(&tail).into_owned())
}
