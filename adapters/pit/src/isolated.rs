//! Running a mutant without PIT: its tests get a new JVM, which has its classes from the start.
//!
//! That is slower, but static initialisers run with the mutant in place, and it works for any change.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs;
use std::time::{Duration, Instant};

use foretest_java_build::wire;
use foretest_model::MutantStatus;
use foretest_process::At;
use foretest_suite::{FailedStep, Oracle, ProjectResult};
use foretest_work_copy::{WatchedBackup, digest_apart_from};

use crate::analysis::{Analysis, Verdict};
use crate::driver::Code;

/// The original runs twice, at least this far apart, so that a test that prints the time shows it.
const BETWEEN_ROUNDS: Duration = Duration::from_secs(1);

pub(crate) struct Isolated<'a> {
    analysis: &'a Analysis<'a>,
    /// Where outputs are compared: a hash of what each steady test does on the original.
    outputs: HashMap<usize, blake3::Hash>,
    /// For each series of tests that has run on the original, those that failed.
    failing_on_original: HashMap<Vec<usize>, HashSet<usize>>,
    /// The tests that take no part, for either reason.
    left_out: BTreeSet<usize>,
}

/// What one JVM did.
struct JvmRun {
    /// How many of its tests started.
    started: usize,
    failed: Vec<usize>,
    /// It ended in the last test that started, which counts as failed.
    died: bool,
    /// A hash of its exit code and standard output.
    output: blake3::Hasher,
}

/// The build that tests run in, and the way back to it after they have run.
pub(crate) struct Build<'b> {
    pub(crate) backup: &'b mut WatchedBackup,
    pub(crate) code: Code<'b>,
}

impl<'a> Isolated<'a> {
    pub(crate) fn new(analysis: &'a Analysis<'a>) -> Self {
        Self {
            analysis,
            outputs: HashMap::new(),
            failing_on_original: HashMap::new(),
            left_out: BTreeSet::new(),
        }
    }

    /// Runs a module's `tests` on the original, unless that has been done.
    pub(crate) fn try_original(
        &mut self,
        backup: &mut WatchedBackup,
        module: usize,
        tests: &[usize],
    ) -> ProjectResult<()> {
        let mut original = Build {
            backup,
            code: Code::Original,
        };
        if self.analysis.options.oracle == Oracle::Output {
            return self.record_outputs(&mut original, module, tests);
        }
        if !self.failing_on_original.contains_key(tests) {
            let failing = self
                .failing(&mut original, module, tests, false, usize::MAX)?
                .unwrap_or_default();
            self.left_out.extend(&failing);
            self.failing_on_original
                .insert(tests.to_vec(), failing.into_iter().collect());
        }
        Ok(())
    }

    fn record_outputs(
        &mut self,
        original: &mut Build,
        module: usize,
        tests: &[usize],
    ) -> ProjectResult<()> {
        let is_new =
            |test: &&usize| !self.outputs.contains_key(test) && !self.left_out.contains(test);
        let tests: Vec<usize> = tests.iter().filter(is_new).copied().collect();
        let mut first = Vec::new();
        for &test in &tests {
            first.push((self.output(original, module, test)?, Instant::now()));
        }
        for (test, (output, ended)) in tests.into_iter().zip(first) {
            std::thread::sleep(BETWEEN_ROUNDS.saturating_sub(ended.elapsed()));
            if self.output(original, module, test)? == output {
                self.outputs.insert(test, output);
            } else {
                self.left_out.insert(test);
            }
        }
        Ok(())
    }

    /// The verdict of `tests`, which [`Self::try_original`] has seen. Once the mutant has ended this
    /// `most_jvms`, as by an endless loop, its killers are left unnamed.
    pub(crate) fn verdict(
        &self,
        mutant: &mut Build,
        module: usize,
        tests: &[usize],
        most_jvms: usize,
    ) -> ProjectResult<Verdict> {
        let stops_early = self.analysis.stops_at_first_kill();
        if self.analysis.options.oracle == Oracle::Output {
            let mut killers = Vec::new();
            for (&test, usual) in tests
                .iter()
                .filter_map(|test| Some((test, self.outputs.get(test)?)))
            {
                if (killers.is_empty() || !stops_early)
                    && self.output(mutant, module, test)? != *usual
                {
                    killers.push(test);
                }
            }
            return Ok(Verdict::of_killers(killers));
        }
        // Tests that fail anyway still run, so that the others meet the same state as on the original.
        let no_part = &self.failing_on_original[tests];
        let Some(mut killers) = self.failing(
            mutant,
            module,
            tests,
            stops_early && no_part.is_empty(),
            most_jvms,
        )?
        else {
            return Ok(Verdict::without_killers(MutantStatus::KilledByUnnamed));
        };
        killers.retain(|test| !no_part.contains(test));
        killers.truncate(if stops_early { 1 } else { usize::MAX });
        Ok(Verdict::of_killers(killers))
    }

    /// `None` if it takes more than `most_jvms` to get through the tests.
    pub(crate) fn failing(
        &self,
        build: &mut Build,
        module: usize,
        mut tests: &[usize],
        stops_early: bool,
        most_jvms: usize,
    ) -> ProjectResult<Option<Vec<usize>>> {
        let mut failed = Vec::new();
        for _ in 0..most_jvms {
            if tests.is_empty() {
                break;
            }
            let run = self.run_jvm(build.code, module, tests, stops_early)?;
            build.backup.restore()?;
            failed.extend(run.failed);
            tests = if run.died && !stops_early {
                &tests[run.started..]
            } else {
                &[]
            };
        }
        Ok(tests.is_empty().then_some(failed))
    }

    /// A hash of the test's outcome, exit code, standard output and written files, in a JVM of its own.
    fn output(&self, build: &mut Build, module: usize, test: usize) -> ProjectResult<blake3::Hash> {
        let mut run = self.run_jvm(build.code, module, &[test], false)?;
        let files = build
            .backup
            .digest_of_changes(self.analysis.context.copy.home());
        build.backup.restore()?;
        Ok(run
            .output
            .update(&[run.failed.len() as u8])
            .update(files.as_bytes())
            .finalize())
    }

    fn run_jvm(
        &self,
        code: Code,
        module: usize,
        tests: &[usize],
        stops_early: bool,
    ) -> ProjectResult<JvmRun> {
        let Analysis {
            driver,
            build,
            context,
            ..
        } = self.analysis;
        let (results, stdout) = (driver.folder.join("results"), driver.folder.join("stdout"));
        fs::write(&results, "").at(&results)?;
        let mut job = self.analysis.test_records(module) + &wire::path_line("results", &results);
        job.extend(
            tests
                .iter()
                .map(|test| wire::line(["run", &test.to_string()])),
        );
        job.extend(stops_early.then(|| wire::line(["first-kill", ""])));
        let (command, finished) =
            driver.run_isolated(&build.modules[module], &job, code, &stdout)?;
        context.copy.check_room()?;

        let records = wire::read(&results)?;
        let with = |word: &'static str| {
            let matching = records
                .iter()
                .filter(move |record| record.last().is_some_and(|last| last == word));
            matching.filter_map(|record| record[0].parse::<usize>().ok())
        };
        let Some(last_started) = with("STARTED").next_back() else {
            return Err(
                FailedStep::new("the tests' JVM did not start", &command, &finished, None).into(),
            );
        };
        let started = with("STARTED").count();
        let died = records.len() < 2 * started;
        let mut output = blake3::Hasher::new();
        output.update(finished.ending.to_string().as_bytes());
        output.update(digest_apart_from(&stdout, context.copy.home()).as_bytes());
        Ok(JvmRun {
            started,
            failed: with("FAILED").chain(died.then_some(last_started)).collect(),
            died,
            output,
        })
    }

    pub(crate) fn warn_of_left_out(&self) {
        if self.left_out.is_empty() {
            return;
        }
        let why = match self.analysis.options.oracle {
            Oracle::Exit => "they fail on the original in a JVM that is started for a mutant",
            Oracle::Output => "their outcome, output or files vary on the original",
        };
        let names = self.analysis.names(self.left_out.iter().copied());
        self.analysis
            .context
            .progress
            .warn(&format!("these tests take no part, as {why}: {names}"));
    }
}
