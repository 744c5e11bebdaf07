//! One build of the project, in which mutants run one at a time, confined and under limits.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, SystemTime};

use foretest_c_build::{
    CProject, CSettings, Instrumentation, Verdict, build_unoptimized, c_string,
};
use foretest_model::{Outcome, TestId};
use foretest_process::{At, Limits, confine_writes, on_threads};
use foretest_suite::{Context, Error, Oracle, ProjectResult, Suite, with_dependencies};
use foretest_work_copy::{WatchedBackup, WorkCopy, digest_apart_from, remove_folder};

use crate::compile_log::CompileLog;
use crate::locks::Claim;
use crate::probes::EXECUTED;

/// The size of the switch file, as runtime.c maps it.
const SWITCH_BYTES: usize = 4096;

/// In the scratch folder.
const SWITCH: &str = "switch";
const TEMPORARY: &str = "tmp";
const OUTPUT: &str = "output";

/// Keeps a test's standard output and exit code in the folder `$0`, and passes both on.
const KEEP_OUTPUT: &str =
    r#""$@" >"$0/stdout"; code=$?; echo $code >"$0/code"; cat "$0/stdout"; exit $code"#;

/// The longest that a rebuild may take; it may run a mutant that hangs.
const BUILD_TIME: Duration = Duration::from_secs(1200);

/// How long a test may take, on the processor and on the clock.
#[derive(Clone, Copy)]
pub(crate) struct TimeLimits {
    pub(crate) cpu: Option<Duration>,
    pub(crate) clock: Duration,
}

pub(crate) struct TestRun {
    pub(crate) outcome: Outcome,
    pub(crate) cpu: Duration,
    pub(crate) clock: Duration,
    /// Where outputs are compared: a hash of its outcome, exit code, standard output and written files.
    pub(crate) output: Option<blake3::Hash>,
    pub(crate) ran_concurrently: bool,
}

/// Which mutants' probes fired, by the mutants' numbers.
pub(crate) struct Probes(Vec<u8>);

impl Probes {
    pub(crate) fn all() -> Self {
        Self(vec![1; SWITCH_BYTES])
    }

    /// Whether the mutant could have made a difference.
    pub(crate) fn may_differ(&self, number: usize) -> bool {
        self.0[number] != 0
    }

    pub(crate) fn executed(&self, number: usize) -> bool {
        self.may_differ(number) || self.0[EXECUTED + number] != 0
    }
}

pub(crate) struct Worker<'a> {
    copy: &'a WorkCopy,
    project: CProject,
    log: CompileLog,
    limits: Limits,
    oracle: Oracle,
    original: WatchedBackup,
    /// The build that tests now run in, if that is not the original.
    mutated: Option<WatchedBackup>,
}

impl<'a> Worker<'a> {
    pub(crate) fn build(
        copy: &'a WorkCopy,
        context: Context,
        settings: &CSettings,
        oracle: Oracle,
    ) -> ProjectResult<Self> {
        let instrumentation = Instrumentation {
            flags: vec!["-w".into(), "-g0".into()],
            // Without optimisation or stack garbage, a mutant behaves alike in a schema and built alone.
            optional_flags: vec!["-ftrivial-auto-var-init=pattern".into()],
            runtime: format!(
                "#define FORETEST_SWITCH {}\n{}",
                c_string(&copy.scratch.join(SWITCH)),
                include_str!("runtime.c")
            ),
            prelude: CompileLog::prelude(&copy.scratch),
            ..Instrumentation::default()
        };
        let _ = fs::remove_file(copy.scratch.join(SWITCH));
        let (mut project, log) = CompileLog::record(&copy.scratch, || {
            build_unoptimized(context, settings, &instrumentation)
        })?;
        let bytes = |megabytes: Option<u64>, default: u64| {
            megabytes.unwrap_or(default).saturating_mul(1 << 20)
        };
        let limits = Limits {
            cpu: None,
            memory: bytes(settings.mutant_memory_mb, 2048),
            file_size: bytes(settings.mutant_file_size_mb, 1024),
            processes: settings.mutant_processes.unwrap_or(256),
        };
        let for_builds = Limits {
            cpu: Some(BUILD_TIME / 4),
            memory: limits.memory.max(4 << 30),
            file_size: limits.file_size.max(1 << 30),
            processes: 1024,
        };
        project.limit_builds(for_builds, BUILD_TIME, &copy.scratch.join(TEMPORARY));
        let original = WatchedBackup::take(&copy.root, &copy.home().join("original"))?;
        let mut worker = Self {
            copy,
            project,
            log,
            limits,
            oracle,
            original,
            mutated: None,
        };
        worker.restore().map(|()| worker)
    }

    pub(crate) fn test_ids(&self) -> HashMap<&str, TestId> {
        let names = self.project.tests().iter().map(|test| test.name.as_str());
        names.zip((0..).map(TestId::new)).collect()
    }

    pub(crate) fn check_room(&self) -> ProjectResult<()> {
        Ok(self.copy.check_room()?)
    }

    /// The test with those that it needs, in running order.
    fn series(&self, test: TestId) -> Vec<TestId> {
        if self.project.tests()[test.index()].needs.is_empty() {
            return vec![test];
        }
        with_dependencies(self.project.tests(), &[test])
    }

    /// What the project declares that the test, and those that it needs, must have to themselves.
    pub(crate) fn claim(&self, test: TestId) -> Claim {
        let series = self.series(test);
        Claim {
            locks: series
                .iter()
                .flat_map(|&test| self.project.locks(test))
                .cloned()
                .collect(),
            alone: series
                .iter()
                .any(|&test| self.project.is_declared_serial(test)),
        }
    }

    /// Runs a test after what it needs, with the switch at `switch`, and undoes all that it did.
    pub(crate) fn run(
        &mut self,
        test: TestId,
        switch: i32,
        time_limits: &(dyn Fn(TestId) -> TimeLimits + Sync),
    ) -> ProjectResult<TestRun> {
        self.set_switch(switch)?;
        let series = self.series(test);
        let verdicts = self.confined(|| {
            let run = |&one: &TestId| {
                self.run_one(
                    one,
                    time_limits(one),
                    one == test && self.oracle == Oracle::Output,
                )
            };
            let verdicts: ProjectResult<Vec<Verdict>> = series.iter().map(run).collect();
            self.project.end_daemons();
            verdicts
        })??;
        let verdict = &verdicts[series
            .iter()
            .position(|&one| one == test)
            .unwrap_or_default()];
        let outcome = verdict.end.outcome;
        let output = (self.oracle == Oracle::Output).then(|| self.output_hash(outcome));
        self.restore()?;
        Ok(TestRun {
            outcome,
            cpu: verdict.cpu,
            clock: Duration::from_secs_f64(verdict.end.seconds),
            output,
            ran_concurrently: false,
        })
    }

    fn run_one(&self, test: TestId, time: TimeLimits, keep_output: bool) -> ProjectResult<Verdict> {
        let (temporary, output) = (
            self.copy.scratch.join(TEMPORARY),
            self.copy.scratch.join(OUTPUT),
        );
        Ok(self.project.run_test(test, &|mut command| {
            if keep_output {
                command = command.behind(
                    "/bin/sh",
                    [Path::new("-c"), Path::new(KEEP_OUTPUT), &output],
                );
            }
            command
                .limits(Limits {
                    cpu: time.cpu,
                    ..self.limits
                })
                .timeout(time.clock)
                .env("TMPDIR", &temporary)
        })?)
    }

    fn output_hash(&mut self, outcome: Outcome) -> blake3::Hash {
        // Each worker has the project at another path.
        let home = self.copy.home();
        let mut hasher = blake3::Hasher::new();
        hasher.update(outcome.as_str().as_bytes());
        for name in ["code", "stdout"] {
            hasher.update(
                digest_apart_from(&self.copy.scratch.join(OUTPUT).join(name), home).as_bytes(),
            );
        }
        let backup = self.mutated.as_mut().unwrap_or(&mut self.original);
        hasher.update(backup.digest_of_changes(home).as_bytes());
        hasher.finalize()
    }

    /// Builds the project with these files replaced, and runs tests in that build until [`Self::reset`].
    /// If that does not build, it returns why, and the original stands.
    pub(crate) fn install(
        &mut self,
        files: &BTreeMap<String, Vec<u8>>,
        switch: i32,
    ) -> ProjectResult<Option<String>> {
        self.reset()?;
        self.set_switch(switch)?;
        for (path, text) in files {
            overwrite(&self.copy.root.join(path), text)?;
        }
        let paths: Vec<PathBuf> = files.keys().map(PathBuf::from).collect();
        match self.confined(|| self.project.rebuild(self.copy, &paths))? {
            Ok(()) => {
                self.mutated = Some(WatchedBackup::take(
                    &self.copy.root,
                    &self.copy.home().join("mutated"),
                )?);
                Ok(None)
            }
            Err(Error::Build(why)) => {
                self.check_room()?;
                self.restore()?;
                Ok(Some(why))
            }
            Err(other) => Err(other.into()),
        }
    }

    pub(crate) fn reset(&mut self) -> ProjectResult<()> {
        self.mutated = None;
        self.restore()
    }

    /// [`Self::reset`] by comparing every file, for a copy that later commands will use.
    pub(crate) fn reset_thoroughly(&mut self) -> ProjectResult<()> {
        self.mutated = None;
        Ok(self.original.restore_all()?)
    }

    /// Whether the build compiles this file by itself, so that [`Self::compile`] can.
    pub(crate) fn compiles(&self, path: &str) -> bool {
        !self.log.calls(&self.copy.root.join(path)).is_empty()
    }

    /// Compiles `text` in place of a file. Returns a hash of the code, or `None` if it does not compile.
    pub(crate) fn compile(
        &mut self,
        path: &str,
        text: &[u8],
    ) -> ProjectResult<Option<blake3::Hash>> {
        let file = self.copy.root.join(path);
        overwrite(&file, text)?;
        let mut code = Some(blake3::Hasher::new());
        for call in self.log.calls(&file) {
            let compiler = self
                .project
                .command(&call.compiler)
                .dir(&call.folder)
                .args(&call.options);
            let finished = compiler
                .args(["-S", "-o", "-"])
                .arg(&file)
                .timeout(BUILD_TIME)
                .read()?;
            code = code.filter(|_| finished.succeeded());
            let Some(code) = &mut code else { break };
            // The code names its files, and each worker has them elsewhere.
            let assembly = finished
                .stdout_text()
                .replace(&*self.copy.root.to_string_lossy(), "");
            code.update(assembly.as_bytes());
        }
        self.restore()?;
        Ok(code.map(|code| code.finalize()))
    }

    /// The probes that have fired since the switch was last set.
    pub(crate) fn probes(&self) -> ProjectResult<Probes> {
        let path = self.copy.scratch.join(SWITCH);
        let mut page = fs::read(&path).at(&path)?;
        page.resize(SWITCH_BYTES, 1);
        Ok(Probes(page.split_off(size_of::<i32>())))
    }

    fn set_switch(&self, switch: i32) -> ProjectResult<()> {
        let mut page = switch.to_ne_bytes().to_vec();
        page.resize(SWITCH_BYTES, 0);
        let path = self.copy.scratch.join(SWITCH);
        let file = fs::OpenOptions::new()
            .write(true)
            .create(true)
            .truncate(false)
            .mode(0o666)
            .open(&path);
        Ok(file
            .and_then(|file| file.write_all_at(&page, 0))
            .at(&path)?)
    }

    fn restore(&mut self) -> ProjectResult<()> {
        for folder in [TEMPORARY, OUTPUT].map(|name| self.copy.scratch.join(name)) {
            remove_folder(&folder)?;
            fs::create_dir(&folder).at(&folder)?;
        }
        Ok(self
            .mutated
            .as_mut()
            .unwrap_or(&mut self.original)
            .restore()?)
    }

    fn confined<T: Send>(&self, work: impl FnOnce() -> T + Send) -> ProjectResult<T> {
        let [temporary, output, switch] =
            [TEMPORARY, OUTPUT, SWITCH].map(|name| self.copy.scratch.join(name));
        let tree = self.copy.root.parent().unwrap_or(&self.copy.root);
        Ok(confine_writes(&[tree, &temporary, &output, &switch], work)?)
    }
}

/// The clock's own time is finer than the file system's, so the file is newer than all built before.
fn overwrite(file: &Path, text: &[u8]) -> ProjectResult<()> {
    let write = || {
        fs::create_dir_all(file.with_file_name(""))?;
        fs::write(file, text)?;
        fs::File::open(file)?.set_modified(SystemTime::now())
    };
    Ok(write().at(file)?)
}

/// Gives each worker a thread, and returns what they return in their order.
pub(crate) fn on_each<W: Send, T: Send>(
    workers: impl IntoIterator<Item = W>,
    work: impl Fn(W) -> ProjectResult<T> + Sync,
) -> ProjectResult<Vec<T>> {
    on_threads(workers, work).into_iter().collect()
}

/// Hands `items` to whichever worker is free, and returns the results in the items' order.
pub(crate) fn share<W: Send, I: Sync, T: Send>(
    workers: &mut [W],
    items: &[I],
    work: impl Fn(&mut W, &I) -> ProjectResult<T> + Sync,
) -> ProjectResult<Vec<T>> {
    let next = AtomicUsize::new(0);
    let shares = on_each(workers, |worker| {
        let indexes = std::iter::repeat_with(|| next.fetch_add(1, SeqCst))
            .take_while(|&index| index < items.len());
        let results: ProjectResult<Vec<(usize, T)>> = indexes
            .map(|index| Ok((index, work(worker, &items[index])?)))
            .collect();
        results.inspect_err(|_| next.store(items.len(), SeqCst))
    })?;
    let mut results: Vec<(usize, T)> = shares.into_iter().flatten().collect();
    results.sort_by_key(|&(index, _)| index);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}
