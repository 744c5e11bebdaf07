//! A C project built for coverage, whose tests are measured as they run.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use foretest_c_build::{
    CProject, CSettings, Instrumentation, Verdict, build_unoptimized, c_string, with_read_recording,
};
use foretest_model::{Coverage, Covered, TestId, Units};
use foretest_process::{At, shell_quote};
use foretest_suite::{
    Context, Observer, ProjectResult, Result, RunOptions, Suite, TestCase, with_dependencies,
};
use foretest_work_copy::remove_folder;

use crate::counts::{Counts, CountsFile, Tally};
use crate::llvm_cov::COMPILE_FOLDERS;
use crate::objects::{Objects, mixed_compilers};

/// Warnings that -O0 or the counters alone can bring on. Any other still fails a build with -Werror, as it
/// would for the user.
const OUR_WARNINGS: [&str; 9] = [
    "cpp",
    "format-overflow",
    "format-truncation",
    "frame-larger-than=",
    "inline",
    "larger-than=",
    "maybe-uninitialized",
    "stack-usage=",
    "stringop-overflow",
];

/// In the scratch folder.
const COUNTS: &str = "counts";
/// It exists if the project asked for optimisation in some compiler call.
const OPTIMISED: &str = "optimised";
const STRAY_TALLY: &str = "stray-tally";
const ONE_BY_ONE: &str = "one-by-one";

pub struct GcovSuite {
    project: CProject,
    objects: Objects,
    scratch: PathBuf,
    /// No optimisation that the project asked for was turned off.
    has_own_optimisation: bool,
    /// Set once a test has been seen to clear its environment.
    one_by_one: AtomicBool,
    /// For each test, whether it is the set-up of another.
    is_set_up: Vec<bool>,
    /// Empty folders, of the `folders_made`.
    spare_counts: Mutex<Vec<Counts>>,
    folders_made: AtomicUsize,
}

/// A test that has run, with counts that are its own.
struct Counted {
    counts: Counts,
    /// It was ended from outside, or a server that its set-up started did part of its work.
    is_incomplete: bool,
    failed: bool,
}

/// The system's headers are never units, and in C++ their templates have most of a test program's counters.
const NO_SYSTEM_HEADERS: &str = "-fprofile-exclude-files=^/usr/include/;^/usr/lib/";

fn instrumentation(scratch: &Path, settings: &CSettings) -> Instrumentation {
    let warnings = OUR_WARNINGS.map(|warning| format!("-Wno-error={warning}"));
    let quoted = |name: &str| shell_quote(&scratch.join(name).to_string_lossy());
    // The last map wins, and this one leaves every path as it is.
    let mut optional_flags = vec!["-fprofile-prefix-map==".to_owned()];
    // An optimiser may move the project's code into those functions.
    optional_flags.extend((!settings.keep_optimization).then(|| NO_SYSTEM_HEADERS.to_owned()));
    Instrumentation {
        flags: std::iter::once("--coverage".to_owned())
            .chain(warnings)
            .collect(),
        optional_flags,
        runtime: format!(
            "#define FORETEST_STRAY_TALLY {}\n#define FORETEST_COUNTS {}\n{}",
            c_string(&scratch.join(STRAY_TALLY)),
            c_string(&scratch.join(COUNTS)),
            include_str!("runtime.c")
        ),
        linker_flags: "--wrap=_exit --wrap=_Exit".into(),
        prelude: format!(
            "compile_folders={} optimised={}\n{}",
            quoted(COMPILE_FOLDERS),
            quoted(OPTIMISED),
            include_str!("prelude.sh")
        ),
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn set_ups(test: &TestCase) -> impl Iterator<Item = &TestId> {
    test.needs.iter().filter(|need| test.after.contains(need))
}

impl GcovSuite {
    pub fn build(context: Context, settings: &CSettings) -> Result<Self> {
        let scratch = context.copy.scratch.clone();
        let project = build_unoptimized(context, settings, &instrumentation(&scratch, settings))
            .map_err(|error| {
                let lacks_runtime = ["`llvm_gcda_", "`llvm_gcov_", "`__gcov_init'"]
                    .iter()
                    .any(|name| error.to_string().contains(name));
                if lacks_runtime && scratch.join(COMPILE_FOLDERS).exists() {
                    mixed_compilers().into()
                } else {
                    error
                }
            })?;
        let objects = Objects::find(&project, context, settings.gcov.as_deref())?;
        remove_folder(&scratch.join(COUNTS))?;
        let _ = fs::remove_file(scratch.join(STRAY_TALLY));
        let mut is_set_up = vec![false; project.tests().len()];
        for set_up in project.tests().iter().flat_map(set_ups) {
            is_set_up[set_up.index()] = true;
        }
        Ok(Self {
            project,
            objects,
            one_by_one: AtomicBool::new(scratch.join(ONE_BY_ONE).exists()),
            has_own_optimisation: settings.keep_optimization || !scratch.join(OPTIMISED).exists(),
            scratch,
            is_set_up,
            spare_counts: Mutex::default(),
            folders_made: AtomicUsize::new(0),
        })
    }

    /// A set-up keeps its folder, since what it starts may write there later.
    fn set_up_folder(&self, test: TestId) -> PathBuf {
        self.scratch
            .join(COUNTS)
            .join(format!("set-up-{}", test.index()))
    }

    fn empty_counts(&self, test: TestId) -> ProjectResult<Counts> {
        if self.is_set_up[test.index()] {
            return Counts::new(self.set_up_folder(test));
        }
        let spare = lock(&self.spare_counts).pop();
        let new = || {
            Counts::new(
                self.scratch
                    .join(COUNTS)
                    .join(self.folders_made.fetch_add(1, SeqCst).to_string()),
            )
        };
        spare.map_or_else(new, Ok)
    }

    /// Runs a test. Gives no counts if there are strays that another test may have a share in.
    fn run_test(
        &self,
        test: TestId,
        timeout: Duration,
        alone: bool,
        observer: &dyn Observer,
    ) -> Result<(Verdict, Option<Counted>)> {
        let stray_tally = self.scratch.join(STRAY_TALLY);
        let counts = self.empty_counts(test)?;
        if alone && stray_tally.exists() {
            counts.claim_strays(self.objects.notes(), &stray_tally)?;
            counts.contents().remove()?;
        }
        let recording = observer.read_recording(Some(test));
        let verdict = self.project.run_test(test, &|command| {
            // gcov's complaints must not reach a test that compares what it prints.
            with_read_recording(command, &recording)
                .timeout(timeout)
                .env("GCOV_PREFIX", counts.prefix())
                .env("GCOV_ERROR_FILE", "/dev/null")
                .env_remove("GCOV_EXIT_AT_ERROR")
                .env_remove("GCOV_PREFIX_STRIP")
        })?;
        if stray_tally.exists() {
            if !alone {
                tracing::info!(
                    "a test changed its environment, so tests are measured one at a time from now on"
                );
                self.one_by_one.store(true, SeqCst);
                let note = self.scratch.join(ONE_BY_ONE);
                fs::write(&note, "").at(&note)?;
                return Ok((verdict, None));
            }
            counts.claim_strays(self.objects.notes(), &stray_tally)?;
        }
        let left_a_process = |&set_up: &TestId| {
            let tally = Tally::in_folder(&self.set_up_folder(set_up));
            tally.ended < tally.started
        };
        let counted = Counted {
            counts,
            is_incomplete: verdict.killed
                || set_ups(&self.tests()[test.index()]).any(left_a_process),
            failed: verdict.end.outcome.is_failure(),
        };
        Ok((verdict, Some(counted)))
    }

    fn coverage(
        &self,
        counted: &Counted,
        files: &[CountsFile],
    ) -> ProjectResult<Coverage<Covered>> {
        let tally = Tally::in_folder(counted.counts.prefix());
        let died = tally.ended < tally.started;
        // A passing test may kill a process on purpose; a failing one has probably lost what matters.
        let lost = tally.lost_counts
            || (died && counted.failed)
            || (tally.started > 0 && files.is_empty());
        if counted.is_incomplete || lost {
            return Ok(Coverage::Unknown);
        }
        match self.objects.covered(&self.project, files) {
            // A process may have died halfway through writing its counts.
            Err(_) if died => Ok(Coverage::Unknown),
            Ok(covered) if died && covered == Covered::default() => Ok(Coverage::Unknown),
            covered => covered.map(Coverage::Known),
        }
    }

    fn report(&self, test: TestId, counted: Counted, observer: &dyn Observer) -> Result<()> {
        let contents = counted.counts.contents();
        let coverage = self.coverage(&counted, &contents.counts)?;
        if !self.is_set_up[test.index()] {
            contents.remove()?;
            lock(&self.spare_counts).push(counted.counts);
        }
        observer.measured(test, coverage)
    }
}

impl Suite for GcovSuite {
    fn tests(&self) -> &[TestCase] {
        self.project.tests()
    }

    fn units(&self) -> &Units {
        &self.objects.units
    }

    fn tools(&self) -> BTreeMap<String, String> {
        let mut tools = self.project.tools();
        for (tool, version) in self.objects.tools() {
            tools.insert(tool.to_owned(), version.to_owned());
        }
        tools
    }

    fn run(&self, order: &[TestId], options: &RunOptions, observer: &dyn Observer) -> Result<()> {
        let unclaimed = Mutex::new(Vec::new());
        let run = |test, alone: bool| {
            let (verdict, counted) = self.run_test(test, options.timeout, alone, observer)?;
            observer.ended(test, verdict.end).map(|()| counted)
        };
        let digest = |test, counted: Option<Counted>| match counted {
            Some(counted) => self.report(test, counted, observer),
            None => {
                lock(&unclaimed).push(test);
                Ok(())
            }
        };
        self.project.schedule_observed(
            order,
            options.jobs,
            &self.one_by_one,
            observer,
            run,
            digest,
        )?;

        let unclaimed = std::mem::take(&mut *lock(&unclaimed));
        for test in with_dependencies(self.tests(), &unclaimed) {
            let (_, counted) = self.run_test(test, options.timeout, true, observer)?;
            if let Some(counted) = counted.filter(|_| unclaimed.contains(&test)) {
                self.report(test, counted, observer)?;
            }
        }
        self.project.end_daemons();
        Ok(())
    }

    fn parent(&self, case: TestId) -> Option<&str> {
        self.project.parent(case)
    }

    fn own_command_is_parallel(&self) -> bool {
        self.project.own_command_is_parallel()
    }

    fn outcomes_are_verdicts(&self) -> bool {
        // Cases run alone here, and only a plain run also runs their program whole.
        let has_cases =
            (0..self.tests().len()).any(|test| self.parent(TestId::new(test)).is_some());
        self.has_own_optimisation && !has_cases
    }

    fn own_duration(&self, test: TestId) -> Option<Duration> {
        self.project.own_duration(test)
    }
}
