//! A C project, configured and built in a work copy.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use foretest_model::{Outcome, TestId, Units};
use foretest_process::{At, Command, Limits};
use foretest_suite::{Context, Error, Observer, Result, RunOptions, Suite, TestCase};
use foretest_work_copy::WorkCopy;

use crate::compilers::Compilers;
use crate::context::{BuildContext, Driver};
use crate::custom::Custom;
use crate::own_files::OwnFiles;
use crate::schedule::Schedule;
use crate::sources::Sources;
use crate::test_command::{Listed, TestCommand};
use crate::{AdjustCommand, CSettings, Instrumentation, Verdict};

pub struct CProject {
    build: BuildContext,
    driver: Custom,
    tests: Vec<TestCase>,
    commands: Vec<TestCommand>,
    /// For each test, whether it failed when it last ran.
    failed: Vec<AtomicBool>,
    sources: Sources,
    no_units: Units,
}

impl CProject {
    /// Configures the copy if that is still to do, builds it and its tests, and lists them.
    pub fn build(
        context: Context,
        settings: &CSettings,
        instrumentation: Option<&Instrumentation>,
    ) -> Result<Self> {
        let copy = context.copy;
        let driver = Custom::new(&copy.root, settings)?;
        let mut build = BuildContext {
            root: copy.root.clone(),
            settings: settings.clone(),
            selection: context.selection.clone(),
            jobs: context.jobs,
            environment: Vec::new(),
            bounds: None,
        };
        let compilers = instrumentation
            .map(|_| use_compiler_wrappers(&mut build, &copy.scratch))
            .transpose()?;
        let configured = copy.scratch.join("configured");
        if !configured.exists() {
            compilers.iter().try_for_each(Compilers::pass_through)?;
            driver.configure(&build)?;
            std::fs::write(&configured, "").at(&configured)?;
        }
        if let Some((compilers, instrumentation)) = compilers.zip(instrumentation) {
            compilers.instrument(instrumentation)?;
        }
        if !copy.fresh {
            driver.outdate_dependents(copy, &copy.updated)?;
        }
        driver.build(&build)?;
        driver.build_tests(&build)?;

        let listed = driver.list(&build)?;
        if listed.is_empty() {
            return Err(Error::Config(
                "the project has no tests. If it builds them only on request, ask with `configure-args`, `cmake-args` or \
                 `meson-args` in foretest.toml; if it runs them its own way, give `list-tests` and `run-test` there"
                    .into(),
            ));
        }
        let tests = test_cases(&build, &listed, &OwnFiles::new(&copy.files));
        let sources = Sources::new(
            &settings.sources,
            &copy.files,
            &tests.iter().flat_map(|test| &test.files).collect(),
        )?;
        let mut commands: Vec<TestCommand> =
            listed.into_iter().map(|listed| listed.command).collect();
        match settings.parallel {
            Some(parallel) if !parallel || settings.run_test.is_some() => commands
                .iter_mut()
                .for_each(|test| test.exclusive = !parallel),
            _ => {}
        }
        let failed = tests.iter().map(|_| AtomicBool::new(false)).collect();
        Ok(Self {
            build,
            driver,
            tests,
            commands,
            failed,
            sources,
            no_units: Units::default(),
        })
    }

    /// The locks that a test declares. Tests that share one must not run at the same time.
    pub fn locks(&self, test: TestId) -> &[String] {
        &self.commands[test.index()].locks
    }

    /// Whether a test is declared, or taken, to need the machine to itself.
    pub fn runs_alone(&self, test: TestId) -> bool {
        self.commands[test.index()].exclusive
    }

    /// Bounds later builds, which may run a broken program, and gives them a temporary folder.
    pub fn limit_builds(&mut self, limits: Limits, build_time: Duration, temporary_folder: &Path) {
        self.build.bounds = Some((limits, build_time));
        self.build
            .environment
            .push(("TMPDIR", temporary_folder.into()));
    }

    /// Builds again, after these files in the copy have changed.
    pub fn rebuild(&self, copy: &WorkCopy, changed: &[PathBuf]) -> Result<()> {
        self.driver.outdate_dependents(copy, changed)?;
        self.driver.build(&self.build)?;
        self.driver.build_tests(&self.build)
    }

    /// A command in the build's environment, where compilers carry the instrumentation.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        self.build.command(program)
    }

    /// `path` from the project's root, if it is code under test.
    pub fn source(&self, path: &Path) -> Option<String> {
        let resolved = path
            .canonicalize()
            .ok()
            .and_then(|path| self.build.relative(&path));
        resolved.filter(|file| self.sources.contains(file))
    }

    pub fn run_test(&self, test: TestId, adjust: AdjustCommand) -> Result<Verdict> {
        let command = &self.commands[test.index()];
        let failed = self.tests[test.index()]
            .after
            .iter()
            .filter(|before| self.failed[before.index()].load(SeqCst));
        let mut names = failed.map(|before| &self.tests[before.index()].name);
        let verdict = match names.find(|name| command.set_ups.contains(name)) {
            Some(name) => Verdict::unrun(Outcome::Failed, format!("its set-up, {name}, failed")),
            None => command.run(adjust)?,
        };
        self.failed[test.index()].store(verdict.end.outcome.is_failure(), SeqCst);
        Ok(verdict)
    }

    /// Calls `run` for the tests that `may_start`, in order and up to `jobs` at once, but never for two that
    /// must not meet, nor for any two while `one_by_one`; it tells `run` whether the test is alone.
    /// `digest` follows each test and holds up no other.
    pub fn schedule<T>(
        &self,
        order: &[TestId],
        (jobs, one_by_one): (usize, &AtomicBool),
        may_start: impl Fn(TestId) -> bool + Sync,
        run: impl Fn(TestId, bool) -> Result<T> + Sync,
        digest: impl Fn(TestId, T) -> Result<()> + Sync,
    ) -> Result<()> {
        let conflict = |test: TestId, running: TestId| {
            let (ours, theirs) = (
                &self.commands[test.index()],
                &self.commands[running.index()],
            );
            ours.locks.iter().any(|lock| theirs.locks.contains(lock))
                || self.tests[test.index()].after.contains(&running)
        };
        let alone = |test: TestId| one_by_one.load(SeqCst) || self.commands[test.index()].exclusive;
        Schedule::new(order, &alone, &conflict).work(jobs, may_start, run, digest)
    }
}

impl Suite for CProject {
    fn tests(&self) -> &[TestCase] {
        &self.tests
    }

    fn units(&self) -> &Units {
        &self.no_units
    }

    fn tools(&self) -> BTreeMap<String, String> {
        BTreeMap::new()
    }

    fn run(&self, order: &[TestId], options: &RunOptions, observer: &dyn Observer) -> Result<()> {
        let run = |test, _| {
            observer.ended(
                test,
                self.run_test(test, &|command| command.timeout(options.timeout))?
                    .end,
            )
        };
        self.schedule(
            order,
            (options.jobs, &AtomicBool::new(false)),
            |test| observer.may_start(test),
            run,
            |_, ()| Ok(()),
        )
    }
}

/// Points the build at our compiler scripts, whether it finds its compiler on PATH or is told where it is.
fn use_compiler_wrappers(build: &mut BuildContext, scratch: &Path) -> Result<Compilers> {
    let variables: Vec<String> = ["CC", "CXX"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok())
        .collect();
    let CSettings {
        configure_args,
        cmake_args,
        ..
    } = &mut build.settings;
    let compilers = Compilers::find(
        scratch,
        configure_args
            .iter()
            .chain(&*cmake_args)
            .chain(&variables)
            .map(String::as_str),
    )?;
    configure_args
        .iter_mut()
        .chain(cmake_args)
        .for_each(|word| *word = compilers.redirect(word));
    build.environment = compilers.environment()?;
    Ok(compilers)
}

/// Tests that share a name are told apart by a number.
fn test_cases(build: &BuildContext, listed: &[Listed], own_files: &OwnFiles) -> Vec<TestCase> {
    let mut namesakes: HashMap<&str, Vec<TestId>> = HashMap::new();
    for (index, test) in listed.iter().enumerate() {
        namesakes
            .entry(&test.name)
            .or_default()
            .push(TestId::new(index));
    }
    let resolve = |names: &[String]| {
        names
            .iter()
            .filter_map(|name| namesakes.get(name.as_str()))
            .flatten()
            .copied()
            .collect()
    };
    let case = |(index, test): (usize, &Listed)| TestCase {
        name: match namesakes[test.name.as_str()].partition_point(|other| other.index() < index) {
            0 => test.name.clone(),
            earlier => format!("{} ({})", test.name, earlier + 1),
        },
        files: own_files.of(build, test),
        after: resolve(&test.after),
        needs: resolve(&test.needs),
    };
    listed.iter().enumerate().map(case).collect()
}
