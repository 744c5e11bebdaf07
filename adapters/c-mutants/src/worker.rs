//! One build of the project, in which mutants run one at a time, confined and under limits.

use std::collections::HashMap;
use std::fs;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, SystemTime};

use foretest_c_build::{CProject, CSettings, Instrumentation, Verdict, c_string};
use foretest_model::TestId;
use foretest_process::{At, Limits, confine_writes, on_threads};
use foretest_suite::{Context, Error, Result, Suite, with_dependencies};
use foretest_work_copy::{Backup, WorkCopy, remove_folder};

use crate::compile_log::CompileLog;

/// The size of the switch file, as runtime.c maps it.
const SWITCH_BYTES: usize = 4096;

/// The longest that a rebuild may take; it may run a mutant that hangs.
const BUILD_TIME: Duration = Duration::from_secs(1200);

/// How long a test may take, on the processor and on the clock.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub(crate) cpu: Option<Duration>,
    pub(crate) clock: Duration,
}

pub(crate) struct Worker<'a> {
    copy: &'a WorkCopy,
    project: CProject,
    log: CompileLog,
    limits: Limits,
    /// The original build, and on top of it the build that tests now run in, if that is another.
    backups: Vec<Backup>,
}

impl<'a> Worker<'a> {
    pub(crate) fn build(context: Context<'a>, settings: &CSettings) -> Result<Self> {
        let copy = context.copy;
        let instrumentation = Instrumentation {
            // Without optimisation or stack garbage, a mutant behaves alike in a schema and built alone.
            flags: ["-O0", "-w", "-g0"]
                .map(str::to_owned)
                .into_iter()
                .skip(usize::from(settings.keep_optimization))
                .collect(),
            optional_flags: vec!["-ftrivial-auto-var-init=pattern".into()],
            runtime: format!(
                "#define FORETEST_SWITCH {}\n{}",
                c_string(&copy.scratch.join("switch")),
                include_str!("runtime.c")
            ),
            prelude: CompileLog::prelude(&copy.scratch),
            ..Instrumentation::default()
        };
        let _ = fs::remove_file(copy.scratch.join("switch"));
        let (mut project, log) = CompileLog::record(&copy.scratch, || {
            CProject::build(context, settings, Some(&instrumentation))
        })?;
        let limits = Limits {
            cpu: None,
            memory: settings
                .mutant_memory_mb
                .unwrap_or(2048)
                .saturating_mul(1 << 20),
            file_size: settings
                .mutant_file_size_mb
                .unwrap_or(1024)
                .saturating_mul(1 << 20),
            processes: settings.mutant_processes.unwrap_or(256),
        };
        let for_builds = Limits {
            cpu: Some(BUILD_TIME / 4),
            memory: limits.memory.max(4 << 30),
            file_size: limits.file_size.max(1 << 30),
            processes: 1024,
        };
        project.limit_builds(for_builds, BUILD_TIME, &copy.scratch.join("tmp"));
        let backups = vec![Backup::take(&copy.root, &copy.home().join("original"))?];
        let worker = Self {
            copy,
            project,
            log,
            limits,
            backups,
        };
        worker.restore().map(|()| worker)
    }

    pub(crate) fn test_ids(&self) -> HashMap<&str, TestId> {
        self.project
            .tests()
            .iter()
            .enumerate()
            .map(|(index, test)| (&*test.name, TestId::new(index)))
            .collect()
    }

    pub(crate) fn check_room(&self) -> Result<()> {
        Ok(self.copy.check_room()?)
    }

    /// Runs a test after what it needs, with the switch at `active`, and undoes all that it did.
    pub(crate) fn run(
        &self,
        test: TestId,
        active: i32,
        allowance: impl Fn(TestId) -> Allowance + Sync,
    ) -> Result<Verdict> {
        self.set_switch(active)?;
        let run = |test: TestId| {
            let Allowance { cpu, clock } = allowance(test);
            let temporary = self.copy.scratch.join("tmp");
            self.project.run_test(test, &|command| {
                command
                    .limits(Limits { cpu, ..self.limits })
                    .timeout(clock)
                    .env("TMPDIR", &temporary)
            })
        };
        let order = with_dependencies(self.project.tests(), &[test]);
        let mut verdicts = self.confined(|| {
            order
                .iter()
                .map(|&test| run(test))
                .collect::<Result<Vec<Verdict>>>()
        })?;
        self.restore()?;
        Ok(verdicts.swap_remove(
            order
                .iter()
                .position(|&other| other == test)
                .unwrap_or_default(),
        ))
    }

    /// Builds the project with these files replaced, and runs tests in that build until [`Self::reset`].
    /// If that does not build, it returns why, and the original stands.
    pub(crate) fn install(
        &mut self,
        files: &[(&str, Vec<u8>)],
        active: i32,
    ) -> Result<Option<Error>> {
        self.reset()?;
        self.set_switch(active)?;
        for (path, text) in files {
            overwrite(&self.copy.root.join(path), text)?;
        }
        let paths: Vec<PathBuf> = files.iter().map(|(path, _)| path.into()).collect();
        match self.confined(|| self.project.rebuild(self.copy, &paths)) {
            Ok(()) => self.backups.push(Backup::take(
                &self.copy.root,
                &self.copy.home().join("mutated"),
            )?),
            Err(why @ Error::Build(_)) => {
                return self
                    .check_room()
                    .and_then(|()| self.restore())
                    .map(|()| Some(why));
            }
            Err(other) => return Err(other),
        }
        Ok(None)
    }

    pub(crate) fn reset(&mut self) -> Result<()> {
        self.backups.truncate(1);
        self.restore()
    }

    /// Whether the build compiles this file by itself, so that [`Self::compile`] can.
    pub(crate) fn compiles(&self, path: &str) -> bool {
        !self.log.calls(&self.copy.root.join(path)).is_empty()
    }

    /// Compiles `text` in place of a file. Returns a hash of the code, or `None` if it does not compile.
    pub(crate) fn compile(&self, path: &str, text: &[u8]) -> Result<Option<blake3::Hash>> {
        let file = self.copy.root.join(path);
        let (original, time) = (
            fs::read(&file).at(&file)?,
            file.metadata().and_then(|meta| meta.modified()).at(&file)?,
        );
        overwrite(&file, text)?;
        let mut code = Some(blake3::Hasher::new());
        for call in self.log.calls(&file) {
            let compile = self
                .project
                .command(&call.compiler)
                .dir(&call.folder)
                .args(&call.options)
                .args(["-S", "-o", "-"])
                .arg(&file);
            let finished = compile.timeout(BUILD_TIME).read()?;
            code = code.filter(|_| finished.succeeded());
            let Some(code) = &mut code else { break };
            // The code names its files, and each worker has them elsewhere.
            code.update(
                finished
                    .stdout_text()
                    .replace(&*self.copy.root.to_string_lossy(), "")
                    .as_bytes(),
            );
        }
        overwrite(&file, &original)?;
        fs::File::open(&file)
            .and_then(|file| file.set_modified(time))
            .at(&file)?;
        Ok(code.map(|code| code.finalize()))
    }

    /// For each mutant's number, whether its probe has fired since the switch was last set.
    pub(crate) fn reached(&self) -> Result<Vec<bool>> {
        let path = self.copy.scratch.join("switch");
        let mut page = fs::read(&path).at(&path)?;
        page.resize(SWITCH_BYTES, 1);
        Ok(page[size_of::<i32>()..]
            .iter()
            .map(|&byte| byte != 0)
            .collect())
    }

    fn set_switch(&self, active: i32) -> Result<()> {
        let mut page = active.to_ne_bytes().to_vec();
        page.resize(SWITCH_BYTES, 0);
        let path = self.copy.scratch.join("switch");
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

    fn restore(&self) -> Result<()> {
        let temporary = self.copy.scratch.join("tmp");
        remove_folder(&temporary)?;
        fs::create_dir(&temporary).at(&temporary)?;
        Ok(self.backups.last().map_or(Ok(()), Backup::restore)?)
    }

    fn confined<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let (temporary, switch) = (
            self.copy.scratch.join("tmp"),
            self.copy.scratch.join("switch"),
        );
        confine_writes(
            &[
                self.copy.root.parent().unwrap_or(&self.copy.root),
                &temporary,
                &switch,
            ],
            work,
        )?
    }
}

/// The clock's own time is finer than the file system's, so the file is newer than all built before.
fn overwrite(file: &Path, text: &[u8]) -> Result<()> {
    Ok(fs::write(file, text)
        .and_then(|()| fs::File::open(file)?.set_modified(SystemTime::now()))
        .at(file)?)
}

/// Gives each worker a thread, and returns what they return in their order.
pub(crate) fn on_each<W: Send, T: Send>(
    workers: impl IntoIterator<Item = W>,
    work: impl Fn(W) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    on_threads(workers, work).into_iter().collect()
}

/// Hands `items` to whichever worker is free, and returns the results in the items' order.
pub(crate) fn share<I: Sync, T: Send>(
    workers: &mut [Worker],
    items: &[I],
    work: impl Fn(&mut Worker, &I) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let next = AtomicUsize::new(0);
    let shares = on_each(workers, |worker| {
        let indexes = std::iter::repeat_with(|| next.fetch_add(1, SeqCst))
            .take_while(|&index| index < items.len());
        let results: Result<Vec<(usize, T)>> = indexes
            .map(|index| Ok((index, work(worker, &items[index])?)))
            .collect();
        results.inspect_err(|_| next.store(items.len(), SeqCst))
    })?;
    let mut results: Vec<(usize, T)> = shares.into_iter().flatten().collect();
    results.sort_by_key(|&(index, _)| index);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}
