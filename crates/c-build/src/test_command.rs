//! How one test is started, and how its outcome is read.

use std::fs;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use foretest_model::Outcome;
use foretest_process::{Command, Daemons, Ending, Finished};
use foretest_suite::{ProjectResult, TestEnd};
use regex::bytes::Regex;

use crate::tap::{Dialect, Tap};

/// The exit codes by which Automake's tests, and those that follow them, skip and break down.
pub(crate) const SKIP: i32 = 77;
const HARD_ERROR: i32 = 99;

const LOG_TAIL: u64 = 1 << 20;
/// A test whose outcome depends on more output than this fails.
const MOST_OUTPUT: u64 = 512 << 20;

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
        let command = TestCommand::new(command, protocol);
        Self {
            name,
            command,
            mentions: Vec::new(),
            program_sources: Vec::new(),
            after: Vec::new(),
            needs: Vec::new(),
        }
    }

    /// A test that passes if its command succeeds, and that nothing says may run beside others.
    pub(crate) fn by_exit_code(name: String, command: Command) -> Self {
        let mut listed = Self::new(name, command, Protocol::Rules(Rules::default()));
        listed.command.concurrency = Concurrency::Unknown;
        listed
    }

    /// Says that the test runs this program, which gets any further arguments of the test's command.
    pub(crate) fn set_program(&mut self, path: &Path, arguments: &[String], direct: Command) {
        self.command.program = Some(Program {
            path: foretest_work_copy::normalize(path),
            arguments: arguments.to_vec(),
            direct,
        });
    }
}

/// The one program that a test runs.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(crate) path: PathBuf,
    pub(crate) arguments: Vec<String>,
    /// Starts it with those arguments, and with no harness around it.
    pub(crate) direct: Command,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Concurrency {
    Parallel,
    /// The project says that no other test may run at the same time.
    Serial,
    /// Nothing says that it keeps out of other tests' way, so it runs alone.
    Unknown,
}

#[derive(Debug)]
pub(crate) struct TestCommand {
    pub(crate) command: Command,
    pub(crate) protocol: Protocol,
    pub(crate) program: Option<Program>,
    /// Tests that share a lock do not run at the same time.
    pub(crate) locks: Vec<String>,
    pub(crate) concurrency: Concurrency,
    /// It fails without running if one of these tests has failed, or one of these files is missing.
    pub(crate) set_ups: Vec<String>,
    pub(crate) required_files: Vec<PathBuf>,
    /// What it leaves running may be a server for later tests.
    pub(crate) keeps_daemons: bool,
    /// It is one command of a recipe that we split, so later ones may need the files that it writes.
    pub(crate) is_recipe_step: bool,
}

#[derive(Debug)]
pub(crate) enum Protocol {
    Rules(Rules),
    /// Automake's driver writes the output to this `.log` file, and the result to the `.trs` beside it.
    Automake(PathBuf),
    /// It prints TAP on standard output.
    Tap(Dialect, Expectation),
    /// Decided without running it, for this reason.
    NotRun(Outcome, String),
}

/// How an exit code and output become an outcome.
#[derive(Debug, Default)]
pub(crate) struct Rules {
    pub(crate) pass_code: i32,
    pub(crate) skip_code: Option<i32>,
    pub(crate) skip_patterns: Vec<Regex>,
    /// If there are any, one must match, and the exit code does not count.
    pub(crate) pass_patterns: Vec<Regex>,
    pub(crate) fail_patterns: Vec<Regex>,
    /// How a runner that we hand a test to tells that it ran out of time.
    pub(crate) timeout_patterns: Vec<Regex>,
    /// The patterns see the output as CTest does: in lines that each end in a line feed alone.
    pub(crate) normalizes_lines: bool,
    pub(crate) expectation: Expectation,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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

    fn new(finished: Finished, outcome: Outcome) -> Self {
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
        Self {
            end: TestEnd {
                outcome,
                seconds: finished.elapsed.as_secs_f64(),
                output: finished.output + &remark,
            },
            cpu: finished.cpu,
            killed: !matches!(finished.ending, Ending::Exited(_)),
        }
    }
}

/// One run of a test.
pub(crate) struct Invocation<'a> {
    pub(crate) adjust: AdjustCommand<'a>,
    /// Where its output may be kept while it runs.
    pub(crate) output_folder: &'a Path,
    /// Whether [`Ran::whole_output`] is wanted.
    pub(crate) reads_output: bool,
}

pub(crate) struct Ran {
    pub(crate) verdict: Verdict,
    pub(crate) whole_output: String,
    pub(crate) daemons: Option<Daemons>,
}

impl TestCommand {
    pub(crate) fn new(command: Command, protocol: Protocol) -> Self {
        Self {
            command,
            protocol,
            program: None,
            locks: Vec::new(),
            concurrency: Concurrency::Parallel,
            set_ups: Vec::new(),
            required_files: Vec::new(),
            keeps_daemons: false,
            is_recipe_step: false,
        }
    }

    /// Whether its exit code alone decides, so that its cases can be judged one by one.
    pub(crate) fn is_plain(&self) -> bool {
        match &self.protocol {
            Protocol::Rules(rules) => {
                rules.pass_patterns.is_empty()
                    && rules.pass_code == 0
                    && rules.expectation == Expectation::Pass
            }
            Protocol::Automake(_) => self.program.is_some(),
            Protocol::Tap(..) | Protocol::NotRun(..) => false,
        }
    }

    pub(crate) fn run(&self, invocation: &Invocation) -> ProjectResult<Ran> {
        let unrun = |outcome, why| Ran {
            verdict: Verdict::unrun(outcome, why),
            whole_output: String::new(),
            daemons: None,
        };
        if let Some(file) = self.required_files.iter().find(|file| !file.exists()) {
            let why = format!("it requires {}, which is missing", file.display());
            return Ok(unrun(Outcome::Failed, why));
        }
        static RUNS: AtomicUsize = AtomicUsize::new(0);
        let own_log = || {
            let name = format!("foretest-output-{}", RUNS.fetch_add(1, Relaxed));
            invocation.output_folder.join(name)
        };
        let mut command = (invocation.adjust)(self.command.clone());
        let log = match &self.protocol {
            Protocol::NotRun(outcome, why) => return Ok(unrun(*outcome, why.clone())),
            Protocol::Automake(log) => {
                let _ = fs::remove_file(log.with_extension("trs"));
                Some(log.clone())
            }
            Protocol::Tap(..) => Some(own_log()),
            Protocol::Rules(rules) => {
                (invocation.reads_output || rules.has_patterns()).then(own_log)
            }
        };
        match (&self.protocol, &log) {
            (Protocol::Tap(..), Some(log)) => command = command.env(TAP_FILE, log),
            (Protocol::Rules(_), Some(log)) => command = command.log_to(log),
            _ => {}
        }
        if let Some(folder) = command.folder().filter(|folder| !folder.is_dir()) {
            let why = format!("its working directory {} does not exist", folder.display());
            return Ok(unrun(Outcome::Failed, why));
        }

        let (mut finished, daemons) = if self.keeps_daemons {
            let (finished, daemons) = command.run_keeping_daemons()?;
            (finished, Some(daemons))
        } else {
            (command.run()?, None)
        };

        let is_automake = matches!(self.protocol, Protocol::Automake(_));
        let wanted_log = log
            .as_deref()
            .filter(|_| invocation.reads_output || !is_automake);
        let output = wanted_log.map_or(Some(Vec::new()), read_whole);
        if let Some(log) = &log {
            if !matches!(self.protocol, Protocol::Rules(_)) {
                finished
                    .output
                    .insert_str(0, &take_tail(log).unwrap_or_default());
            }
            if !is_automake {
                let _ = fs::remove_file(log);
            }
        }
        let outcome = self.outcome(&mut finished, output.as_deref());
        Ok(Ran {
            verdict: Verdict::new(finished, outcome),
            whole_output: match output.filter(|_| invocation.reads_output) {
                Some(output) => String::from_utf8_lossy(&output).into_owned(),
                None => String::new(),
            },
            daemons,
        })
    }

    /// `output` is `None` if there was too much to read.
    fn outcome(&self, finished: &mut Finished, output: Option<&[u8]>) -> Outcome {
        match (&self.protocol, output) {
            (Protocol::NotRun(outcome, _), _) => *outcome,
            (Protocol::Automake(log), _) => {
                let results = crate::context::read_text(&log.with_extension("trs"));
                // make stops at a driver that fails, whatever results it wrote.
                match finished.succeeded() {
                    true => automake_outcome(&results),
                    false => Outcome::Failed,
                }
            }
            (Protocol::Rules(rules), output) if output.is_some() || !rules.has_patterns() => {
                rules.outcome(finished.ending, output.unwrap_or_default())
            }
            (Protocol::Tap(dialect, expectation), Some(output)) => {
                match (
                    Tap::read(&String::from_utf8_lossy(output), *dialect),
                    expectation,
                ) {
                    (Tap::Failed, Expectation::FailAnyhow) if dialect.failure_excuses_exit => {
                        Outcome::Passed
                    }
                    _ if !finished.succeeded() => Outcome::Failed,
                    (Tap::Skipped, _) => Outcome::Skipped,
                    (Tap::Passed, Expectation::Pass) | (Tap::Failed, Expectation::FailAnyhow) => {
                        Outcome::Passed
                    }
                    _ => Outcome::Failed,
                }
            }
            _ => {
                finished.output +=
                    "\n[failed by foretest: its outcome depends on more than 512 MB of output]";
                Outcome::Failed
            }
        }
    }
}

/// The variable that names the file for a TAP test's standard output.
const TAP_FILE: &str = "FORETEST_TAP_FILE";

/// Makes `shell`, which is `/bin/sh`, run these words as [`Protocol::Tap`] expects.
pub(crate) fn tap_command(shell: Command, words: &[String]) -> Command {
    let line = format!(r#"exec >"${TAP_FILE}"; unset {TAP_FILE}; exec "$@""#);
    shell.args(["-c", &line, "sh"]).args(words)
}

impl Rules {
    fn has_patterns(&self) -> bool {
        [
            &self.skip_patterns,
            &self.pass_patterns,
            &self.fail_patterns,
            &self.timeout_patterns,
        ]
        .iter()
        .any(|patterns| !patterns.is_empty())
    }

    fn outcome(&self, ending: Ending, output: &[u8]) -> Outcome {
        let normalized =
            (self.normalizes_lines && self.has_patterns()).then(|| normalize_lines(output));
        let output = normalized.as_deref().unwrap_or(output);
        let matched = |patterns: &[Regex]| patterns.iter().any(|pattern| pattern.is_match(output));
        if ending != Ending::Exited(0) && matched(&self.timeout_patterns) {
            return Outcome::Timeout;
        }
        let passed = match ending {
            Ending::Exited(code)
                if (Some(code) == self.skip_code && (code != self.pass_code || code == 0))
                    || matched(&self.skip_patterns) =>
            {
                return Outcome::Skipped;
            }
            Ending::Exited(HARD_ERROR) if self.expectation == Expectation::FailAnyhow => false,
            Ending::Exited(code) => {
                let is_good = if self.pass_patterns.is_empty() {
                    code == self.pass_code
                } else {
                    matched(&self.pass_patterns)
                };
                (is_good && !matched(&self.fail_patterns))
                    == (self.expectation == Expectation::Pass)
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

/// A zero byte ends a line too, and carriage returns at a line's end are dropped.
fn normalize_lines(output: &[u8]) -> Vec<u8> {
    let is_end = |byte: &u8| matches!(byte, b'\n' | 0);
    let mut normalized = Vec::with_capacity(output.len() + 1);
    for line in output.split_inclusive(is_end) {
        let text_end = line
            .iter()
            .rposition(|byte| !is_end(byte) && *byte != b'\r');
        normalized.extend(&line[..text_end.map_or(0, |last| last + 1)]);
        normalized.push(b'\n');
    }
    normalized
}

/// A TAP script has a result for each of its checks; the gravest counts. No result at all is a failure.
pub(crate) fn automake_outcome(results: &str) -> Outcome {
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

/// `None` if the log is too long. One that was never written is empty.
fn read_whole(log: &Path) -> Option<Vec<u8>> {
    let length = log.metadata().map_or(0, |meta| meta.len());
    (length <= MOST_OUTPUT).then(|| fs::read(log).unwrap_or_default())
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
