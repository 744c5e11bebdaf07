//! What a run tells: each failure as it happens, and a summary.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use foretest_engine::Result;
use foretest_engine::run::{LeftOut, Verdict};
use foretest_engine::{Event, Events, counted};
use foretest_model::Outcome;
use foretest_process::shell_quote;

use crate::args::{Format, Global};
use crate::output::print_line;
use crate::progress::above_bar;

/// Of a long output, the terminal gets this many lines from each end. JUnit XML gets more.
const SHOWN_LINES: usize = 40;
const SHOWN_COLUMNS: usize = 500;

#[derive(Clone)]
pub(crate) struct Report {
    format: Format,
    /// The start of the command that reruns a test.
    rerun: String,
    /// Gets all that is not about single tests.
    progress: Events,
    running: Arc<Mutex<BTreeMap<String, Instant>>>,
}

impl Report {
    /// From now on, Ctrl-C names the tests under way.
    pub(crate) fn new(
        global: &Global,
        build_dir: Option<&Path>,
        format: Format,
        progress: Events,
    ) -> Self {
        let flag = |name: &str, folder: Option<&Path>| {
            folder
                .map(|folder| format!(" {name} {}", shell_quote(&folder.to_string_lossy())))
                .unwrap_or_default()
        };
        let directory = flag(
            "-C",
            Some(&*global.directory).filter(|&folder| folder != Path::new(".")),
        );
        let (state, build_dir) = (
            flag("--state", global.state.as_deref()),
            flag("--build-dir", build_dir),
        );
        let report = Self {
            format,
            rerun: format!("foretest{directory}{state} run{build_dir} --filter"),
            progress,
            running: Arc::default(),
        };
        let on_interrupt = report.clone();
        foretest_process::on_interrupt(move || {
            on_interrupt.progress.finish();
            for (test, began) in on_interrupt.running().iter() {
                on_interrupt.progress.warn(&format!(
                    "interrupted while {test} was running, after {:.1} s",
                    began.elapsed().as_secs_f64()
                ));
            }
        });
        report
    }

    pub(crate) fn running(&self) -> std::sync::MutexGuard<'_, BTreeMap<String, Instant>> {
        self.running.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn events(&self) -> Events {
        let report = self.clone();
        // A standard output that fails here does so again at the summary, which reports it.
        Events::new(move |event| drop(report.show(event)))
    }

    fn show(&self, event: Event) -> Result<()> {
        match event {
            Event::TestBegan(test) => self.running().extend([(test.to_owned(), Instant::now())]),
            Event::TestEnded(test) => _ = self.running().remove(test),
            Event::TestFailed {
                test,
                end,
                reason,
                elapsed,
            } => {
                let word = if end.outcome == Outcome::Timeout {
                    "TIMEOUT"
                } else {
                    "FAIL"
                };
                let (pattern, output) = (
                    shell_quote(&format!("^{}$", regex::escape(test))),
                    excerpt(&end.output, "  | "),
                );
                self.say(&format!(
                    "{word} {test} after {:.2} s ({reason})\n{output}  rerun: {} {pattern}",
                    elapsed.as_secs_f64(),
                    self.rerun
                ))?;
            }
            Event::TestSlow {
                test,
                elapsed,
                usual_seconds,
            } => {
                let usual = usual_seconds
                    .map(|seconds| format!("; it used to take {seconds:.2} s"))
                    .unwrap_or_default();
                self.say(&format!(
                    "SLOW {test} is still running after {} s{usual}",
                    elapsed.as_secs()
                ))?;
            }
            Event::RetriedAlone { test, fails: true } => {
                self.say(&format!("{test} also fails alone"))?
            }
            Event::RetriedAlone { test, .. } => self.say(&format!(
                "{test} passes alone: it depends on the order, or is flaky"
            ))?,
            other => self.progress.emit(other),
        }
        Ok(())
    }

    /// With JSON on standard output, what is meant for people goes to standard error.
    pub(crate) fn say(&self, text: &str) -> Result<()> {
        match self.format {
            Format::Text => above_bar(|| print_line(text))?,
            Format::Json => self.progress.note(text),
        }
        Ok(())
    }
}

pub(crate) fn summary(verdict: &Verdict) -> String {
    let mut lines = Vec::new();
    if let [only] = &verdict.results[..]
        && only.outcome == Outcome::Failed
        && only.cases.len() < 2
    {
        lines.extend(
            only.failures
                .iter()
                .map(|failure| format!("{} ran first, so it fails alone", failure.name)),
        );
    }
    lines.extend(
        verdict
            .left_out
            .as_ref()
            .map(|left_out| savings(left_out, verdict.results.is_empty())),
    );
    let in_part = verdict
        .results
        .iter()
        .filter(|result| {
            result.outcome == Outcome::Skipped
                && result
                    .cases
                    .iter()
                    .any(|case| case.outcome == Outcome::Passed)
        })
        .count();
    let rare = [
        (verdict.count(Outcome::Timeout), "timed out"),
        (verdict.count(Outcome::Skipped) - in_part, "skipped"),
        (in_part, "passed in the cases that ran"),
        (verdict.not_run.len(), "not run"),
    ];
    let rare: String = rare
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!(", {count} {what}"))
        .collect();
    let tests = counted(verdict.results.len() + verdict.not_run.len(), "test");
    let (passed, failed) = (
        verdict.count(Outcome::Passed),
        verdict.count(Outcome::Failed),
    );
    lines.push(format!(
        "{tests} in {:.2} s: {passed} passed, {failed} failed{rare}",
        verdict.seconds
    ));
    lines.join("\n")
}

fn savings(left_out: &LeftOut, is_all: bool) -> String {
    let (tests, seconds) = (counted(left_out.tests, "test"), left_out.seconds);
    match (left_out.tests, left_out.cases) {
        _ if is_all => format!(
            "Nothing to run: no change can reach a test. Left out {tests}, which saves {seconds:.2} s"
        ),
        (0, 0) => format!(
            "No test was left out. The commonest reason: {}",
            left_out.reason
        ),
        (_, 0) => format!("Left out {tests} that no change can reach, which saves {seconds:.2} s"),
        (_, cases) => format!(
            "Left out {tests} and {} that no change can reach, which saves {seconds:.2} s",
            counted(cases, "case")
        ),
    }
}

pub(crate) fn excerpt(output: &str, margin: &str) -> String {
    let shown = |line: &&str| {
        format!(
            "{margin}{}\n",
            line.chars().take(SHOWN_COLUMNS).collect::<String>()
        )
    };
    let lines: Vec<&str> = output.trim().lines().collect();
    let hidden = lines.len().saturating_sub(2 * SHOWN_LINES);
    if hidden == 0 {
        return lines.iter().map(shown).collect();
    }
    let gap = format!("  … {} …\n", counted(hidden, "more line"));
    lines[..SHOWN_LINES]
        .iter()
        .map(shown)
        .chain([gap])
        .chain(lines[SHOWN_LINES + hidden..].iter().map(shown))
        .collect()
}
