//! A C project built for coverage, whose tests are measured as they run.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use foretest_c_build::{CProject, CSettings, Instrumentation, Verdict, c_string};
use foretest_model::{Coverage, Covered, TestId, Units};
use foretest_process::At;
use foretest_suite::{Context, Observer, Result, RunOptions, Suite, TestCase, with_dependencies};

use crate::counts::Counts;
use crate::objects::Objects;

/// libtool links C++ libraries with -nostdlib, which drops gcov's library too.
const PRELUDE: &str = r#"case " $* " in *" -shared "*" -nostdlib "* | *" -nostdlib "*" -shared "*) set -- "$@" -lgcov ;; esac"#;

/// Warnings that -O0 alone can bring on. Any other still fails a build with -Werror, as it would for the user.
const WARNINGS_OF_O0: [&str; 6] = [
    "cpp",
    "format-overflow",
    "format-truncation",
    "maybe-uninitialized",
    "stringop-overflow",
    "inline",
];

pub struct GcovSuite {
    project: CProject,
    objects: Objects,
    scratch: PathBuf,
    /// Set once a test has been seen to clear its environment.
    one_by_one: AtomicBool,
}

/// A test that has run, with counts that are its own.
struct Ran {
    counts: Counts,
    killed: bool,
    failed: bool,
}

impl GcovSuite {
    pub fn build(context: Context, settings: &CSettings) -> Result<Self> {
        let scratch = context.copy.scratch.clone();
        let mut flags = vec!["--coverage".to_owned()];
        if !settings.keep_optimization {
            // Optimisation merges lines and drops branches.
            flags.push("-O0".into());
            flags.extend(WARNINGS_OF_O0.map(|warning| format!("-Wno-error={warning}")));
        }
        let instrumentation = Instrumentation {
            flags,
            runtime: format!(
                "#define FORETEST_STRAY_TALLY {}\n{}",
                c_string(&scratch.join("stray-tally")),
                include_str!("runtime.c")
            ),
            linker_flags: "--wrap=_exit --wrap=_Exit".into(),
            prelude: PRELUDE.into(),
            ..Instrumentation::default()
        };
        let project = CProject::build(context, settings, Some(&instrumentation))?;
        let objects = Objects::find(&project, context.copy, settings.gcov.as_deref())?;
        let one_by_one = AtomicBool::new(scratch.join("one-by-one").exists());
        let suite = Self {
            project,
            objects,
            scratch,
            one_by_one,
        };
        let _ = fs::remove_file(suite.stray_tally());
        Ok(suite)
    }

    fn stray_tally(&self) -> PathBuf {
        self.scratch.join("stray-tally")
    }

    /// Runs a test. Gives no counts if there are strays that another test may have a share in.
    fn run_test(
        &self,
        test: TestId,
        timeout: Duration,
        alone: bool,
    ) -> Result<(Verdict, Option<Ran>)> {
        let folder = self.scratch.join("counts").join(test.index().to_string());
        if alone && self.stray_tally().exists() {
            Counts::new(folder.clone())?.claim_strays(&self.objects.notes, &self.stray_tally())?;
        }
        let counts = Counts::new(folder)?;
        let verdict = self.project.run_test(test, &|command| {
            command
                .timeout(timeout)
                .env("GCOV_PREFIX", counts.prefix())
                .env_remove("GCOV_PREFIX_STRIP")
        })?;
        if self.stray_tally().exists() {
            if !alone {
                self.one_by_one.store(true, SeqCst);
                let note = self.scratch.join("one-by-one");
                fs::write(&note, "").at(&note)?;
                return Ok((verdict, None));
            }
            counts.claim_strays(&self.objects.notes, &self.stray_tally())?;
        }
        let ran = Ran {
            counts,
            killed: verdict.killed,
            failed: verdict.end.outcome.is_failure(),
        };
        Ok((verdict, Some(ran)))
    }

    fn coverage(
        &self,
        Ran {
            counts,
            killed,
            failed,
        }: Ran,
    ) -> Result<Coverage<Covered>> {
        let (tally, files) = (
            counts.tally(),
            counts.files(&self.objects.notes, &self.objects.other_notes)?,
        );
        let died = tally.ended < tally.started;
        // A passing test may kill a process on purpose; a failing one has probably lost what matters.
        if killed || (died && (failed || files.is_empty())) {
            return Ok(Coverage::Unknown);
        }
        match self.objects.covered(&self.project, &files) {
            // A process may have died halfway through writing its counts.
            Err(_) if died => Ok(Coverage::Unknown),
            covered => covered.map(Coverage::Known),
        }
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
        ["gcc", "gcov"]
            .map(|tool| (tool.to_owned(), self.objects.gcov.version.clone()))
            .into()
    }

    fn run(&self, order: &[TestId], options: &RunOptions, observer: &dyn Observer) -> Result<()> {
        let unclaimed = Mutex::new(Vec::new());
        let run = |test, alone: bool| {
            let (verdict, ran) = self.run_test(test, options.timeout, alone)?;
            observer.ended(test, verdict.end).map(|()| ran)
        };
        let digest = |test, ran: Option<Ran>| match ran {
            Some(ran) => observer.measured(test, self.coverage(ran)?),
            None => {
                unclaimed
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .push(test);
                Ok(())
            }
        };
        self.project.schedule(
            order,
            (options.jobs, &self.one_by_one),
            |test| observer.may_start(test),
            run,
            digest,
        )?;

        let unclaimed = unclaimed
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        for test in with_dependencies(self.tests(), &unclaimed) {
            if let (true, (_, Some(ran))) = (
                unclaimed.contains(&test),
                self.run_test(test, options.timeout, true)?,
            ) {
                observer.measured(test, self.coverage(ran)?)?;
            }
        }
        Ok(())
    }
}
