//! What a run tells: each failure as it happens, and a summary.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use foretest_model::{Outcome, TestId};
use foretest_process::shell_quote;
use foretest_suite::{Progress, TestCase, TestEnd};
use serde::Serialize;

use crate::args::{Format, Global};
use crate::failure::Result;
use crate::junit;
use crate::output::{counted, print_json, print_line, write_file};
use crate::progress::{Console, above_bar};
use foretest_engine::ranking::Ranked;
use foretest_engine::testing::Ran;

/// Of a long output, the terminal gets this many lines from each end. JUnit XML gets more.
const SHOWN_LINES: usize = 40;
const SHOWN_COLUMNS: usize = 500;

pub(super) struct Report<'a> {
    tests: &'a [TestCase],
    ranked: &'a [Ranked],
    reasons: HashMap<TestId, &'a str>,
    format: Format,
    /// The start of the command that reruns a test.
    rerun: String,
    fails_alone: HashMap<TestId, bool>,
    ran: Vec<Ran>,
    seconds: f64,
}

#[derive(Serialize)]
struct Json<'a> {
    results: Vec<JsonResult<'a>>,
    not_run: Vec<&'a str>,
}

#[derive(Serialize)]
struct JsonResult<'a> {
    test: &'a str,
    outcome: Outcome,
    seconds: f64,
    reason: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    fails_alone: Option<bool>,
}

impl<'a> Report<'a> {
    pub(super) fn new(
        global: &Global,
        tests: &'a [TestCase],
        ranked: &'a [Ranked],
        format: Format,
    ) -> Self {
        let folders = [
            (
                "-C",
                Some(&global.directory).filter(|&folder| folder != Path::new(".")),
            ),
            ("--state", global.state.as_ref()),
        ];
        let flags: String = folders
            .iter()
            .filter_map(|(flag, folder)| {
                Some(format!(
                    " {flag} {}",
                    shell_quote(&(*folder)?.to_string_lossy())
                ))
            })
            .collect();
        let reasons = ranked.iter().map(|test| (test.id, &*test.reason)).collect();
        Self {
            tests,
            ranked,
            reasons,
            format,
            rerun: format!("foretest{flags} run --filter"),
            fails_alone: HashMap::new(),
            ran: Vec::new(),
            seconds: 0.0,
        }
    }

    fn name(&self, test: TestId) -> &'a str {
        &self.tests[test.index()].name
    }

    fn reason(&self, test: TestId) -> &'a str {
        self.reasons
            .get(&test)
            .copied()
            .unwrap_or("another test needs it")
    }

    /// With JSON on standard output, what is meant for people goes to standard error.
    fn say(&self, text: &str) -> Result<()> {
        match self.format {
            Format::Text => above_bar(|| print_line(text))?,
            Format::Json => Console.note(text),
        }
        Ok(())
    }

    pub(super) fn ended(&self, test: TestId, end: &TestEnd, elapsed: Duration) -> Result<()> {
        let name = self.name(test);
        if end.outcome.is_failure() {
            let word = if end.outcome == Outcome::Timeout {
                "TIMEOUT"
            } else {
                "FAIL"
            };
            let (pattern, output) = (
                shell_quote(&format!("^{}$", regex::escape(name))),
                excerpt(&end.output),
            );
            let (elapsed, reason) = (elapsed.as_secs_f64(), self.reason(test));
            self.say(&format!(
                "{word} {name} after {elapsed:.2} s ({reason})\n{output}  rerun: {} {pattern}",
                self.rerun
            ))?;
        }
        Console.step(name);
        Ok(())
    }

    pub(super) fn tried_alone(&mut self, test: TestId, fails: bool) -> Result<()> {
        self.fails_alone.insert(test, fails);
        let finding = if fails {
            "also fails alone"
        } else {
            "passes alone: it depends on the order, or is flaky"
        };
        self.say(&format!("{} {finding}", self.name(test)))
    }

    pub(super) fn ran(&mut self, ran: Vec<Ran>, seconds: f64) {
        if let [
            Ran {
                test,
                end:
                    TestEnd {
                        outcome: Outcome::Failed,
                        ..
                    },
                ..
            },
        ] = ran[..]
        {
            self.fails_alone.insert(test, true);
        }
        (self.ran, self.seconds) = (ran, seconds);
    }

    pub(super) fn durations(&self) -> impl Iterator<Item = (&'a str, f64)> {
        self.ran
            .iter()
            .map(|ran| (self.name(ran.test), ran.end.seconds))
            .chain(
                self.not_run()
                    .map(|test| (self.name(test.id), test.seconds)),
            )
    }

    fn not_run(&self) -> impl Iterator<Item = &'a Ranked> + use<'a> {
        let ran: HashSet<TestId> = self.ran.iter().map(|ran| ran.test).collect();
        self.ranked
            .iter()
            .filter(move |test| !ran.contains(&test.id))
    }

    pub(super) fn finish(&self, junit: Option<&Path>, root: &Path) -> Result<ExitCode> {
        Console.finish();
        let not_run: Vec<&str> = self.not_run().map(|test| self.name(test.id)).collect();
        self.say(&self.summary(not_run.len()))?;
        if let Some(path) = junit {
            let ran = self.ran.iter().map(|Ran { test, end, .. }| junit::Case {
                name: self.name(*test),
                outcome: Some(end.outcome),
                seconds: end.seconds,
                output: &end.output,
            });
            let cases: Vec<_> = ran
                .chain(not_run.iter().map(|name| junit::Case {
                    name,
                    outcome: None,
                    seconds: 0.0,
                    output: "",
                }))
                .collect();
            write_file(path, |out| {
                junit::write(
                    out,
                    &root.file_name().unwrap_or_default().to_string_lossy(),
                    &cases,
                )
            })?;
        }
        if self.format == Format::Json {
            let results = self
                .ran
                .iter()
                .map(|&Ran { test, ref end, .. }| JsonResult {
                    test: self.name(test),
                    outcome: end.outcome,
                    seconds: end.seconds,
                    reason: self.reason(test),
                    fails_alone: self.fails_alone.get(&test).copied(),
                });
            print_json(&Json {
                results: results.collect(),
                not_run,
            })?;
        }
        Ok(ExitCode::from(u8::from(
            self.ran.iter().any(|ran| ran.end.outcome.is_failure()),
        )))
    }

    fn summary(&self, not_run: usize) -> String {
        let count = |outcome| {
            self.ran
                .iter()
                .filter(|ran| ran.end.outcome == outcome)
                .count()
        };
        let rare = [
            (count(Outcome::Timeout), "timed out"),
            (count(Outcome::Skipped), "skipped"),
            (not_run, "not run"),
        ];
        let rare: String = rare
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!(", {count} {what}"))
            .collect();
        let (passed, failed, tests) = (
            count(Outcome::Passed),
            count(Outcome::Failed),
            counted(self.ran.len() + not_run, "test"),
        );
        let alone = match self.ran[..] {
            [Ran { test, .. }] if failed == 1 => {
                format!("{} ran first, so it fails alone\n", self.name(test))
            }
            _ => String::new(),
        };
        format!(
            "{alone}{tests} in {:.2} s: {passed} passed, {failed} failed{rare}",
            self.seconds
        )
    }
}

fn excerpt(output: &str) -> String {
    let shown = |line: &&str| {
        format!(
            "  | {}\n",
            line.chars().take(SHOWN_COLUMNS).collect::<String>()
        )
    };
    let lines: Vec<&str> = output.trim().lines().collect();
    match lines
        .len()
        .checked_sub(2 * SHOWN_LINES)
        .filter(|&hidden| hidden > 0)
    {
        None => lines.iter().map(shown).collect(),
        Some(hidden) => {
            let (head, tail) = (
                lines[..SHOWN_LINES].iter().map(shown),
                lines[SHOWN_LINES + hidden..].iter().map(shown),
            );
            head.chain([format!("  … {} …\n", counted(hidden, "more line"))])
                .chain(tail)
                .collect()
        }
    }
}
