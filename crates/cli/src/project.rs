//! A user's project: its root, its settings, and the state folder with the store and the work copies.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use foretest_process::At;
use foretest_store::{Store, StoredKills, StoredSnapshot};
use foretest_suite::{Progress, RunOptions, Selection};
use foretest_work_copy::{Tree, WorkCopy};

use crate::args::{Global, TestArgs};
use crate::cluster::{part, slurm};
use crate::config::{self, Config};
use crate::failure::{Failure, Result};
use crate::progress::Console;

/// Where results go when no snapshot is named.
pub(crate) const DEFAULT_SNAPSHOT: &str = "default";

pub(crate) const STORE_FILE: &str = "store.sqlite";

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(600);

pub(crate) struct Project {
    pub(crate) root: PathBuf,
    pub(crate) state: PathBuf,
    /// The same, except for a task of a job array, whose state lies inside its submitter's.
    outer_state: PathBuf,
    pub(crate) config: Config,
    pub(crate) jobs: usize,
}

/// While it lives, no other foretest builds or writes in the project.
pub(crate) struct Lock {
    _file: File,
}

impl Project {
    /// Reads the settings and writes nothing.
    pub(crate) fn open(global: &Global) -> Result<Self> {
        let root = global.directory.canonicalize().at(&global.directory)?;
        if !root.is_dir() {
            return Err(Failure::Input(format!(
                "{}: -C takes the project's folder, not a file",
                root.display()
            )));
        }
        let outer_state = match &global.state {
            Some(state) => state
                .canonicalize()
                .or_else(|_| std::path::absolute(state))
                .at(state)?,
            None => root.join(".foretest"),
        };
        let state = global.array_task.map_or(outer_state.clone(), |task| {
            slurm::task_folder(&outer_state, task)
        });
        Ok(Self {
            config: Config::load(&root)?,
            root,
            state,
            outer_state,
            jobs: global.jobs(),
        })
    }

    pub(crate) fn store_path(&self) -> PathBuf {
        self.state.join(STORE_FILE)
    }

    /// The store, for a command that only reads.
    pub(crate) fn existing_store(&self) -> Result<Store> {
        if !self.store_path().exists() {
            let root = self.root.display();
            return Err(Failure::Input(format!(
                "nothing is stored for {root}. Run `foretest collect` there, or name input files"
            )));
        }
        Ok(Store::open(&self.store_path())?)
    }

    /// Makes the state folder and waits until no other command works in it.
    pub(crate) fn lock(&self) -> Result<Lock> {
        fs::create_dir_all(&self.state).at(&self.state)?;
        let ignore = self.state.join(".gitignore");
        if fs::read(&ignore).unwrap_or_default().is_empty() {
            fs::write(&ignore, "*\n").at(&ignore)?;
        }
        let path = self.state.join("lock");
        let file = File::create(&path).at(&path)?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            Console.note(&format!(
                "Waiting for another foretest that works in {}",
                self.state.display()
            ));
        }
        file.lock().at(&path)?;
        foretest_process::adopt_state_folder(&self.state)?;
        Ok(Lock { _file: file })
    }

    /// The store, for a command that writes.
    pub(crate) fn locked_store(&self) -> Result<(Store, Lock)> {
        let lock = self.lock()?;
        Ok((Store::open(&self.store_path())?, lock))
    }

    /// The project's files as they are now.
    pub(crate) fn scan(&self) -> Result<Tree> {
        let state = self
            .outer_state
            .strip_prefix(&self.root)
            .ok()
            .map(|inside| globset::escape(&inside.to_string_lossy()));
        let mut ignore = globset::GlobSet::builder();
        let bad = |error| {
            Failure::Input(format!(
                "{}: `ignore` has a bad pattern: {error}",
                config::FILE_NAME
            ))
        };
        let parts = format!("*.{}", part::EXTENSION);
        for pattern in self.config.ignore.iter().chain(&state).chain([&parts]) {
            ignore.add(globset::Glob::new(pattern.trim_end_matches('/')).map_err(bad)?);
        }
        Ok(Tree::scan(
            &self.root,
            &ignore.build().map_err(bad)?,
            &self.state.join("files.json"),
        )?)
    }

    pub(crate) fn work_folder(&self) -> PathBuf {
        self.state.join("work")
    }

    pub(crate) fn tools_folder(&self) -> PathBuf {
        self.state.join("tools")
    }

    /// The work copy of this name, brought up to date with `tree`.
    pub(crate) fn work_copy(&self, tree: &Tree, name: impl AsRef<Path>) -> Result<WorkCopy> {
        let key = format!("{} {}", env!("CARGO_PKG_VERSION"), self.settings());
        Ok(WorkCopy::sync(tree, &self.work_folder().join(name), &key)?)
    }

    /// Stands for all that shapes a build besides the project's files.
    pub(crate) fn settings(&self) -> String {
        let variables =
            ["CC", "CXX", "CFLAGS", "CXXFLAGS", "CPPFLAGS", "LDFLAGS"].map(std::env::var_os);
        let Config {
            java, maven_args, ..
        } = &self.config;
        let all = format!(
            "{:?} {java:?} {maven_args:?} {variables:?}",
            self.config.c_settings()
        );
        blake3::hash(all.as_bytes()).to_hex()[..32].to_owned()
    }

    /// The tests that foretest.toml counts as the suite.
    pub(crate) fn suite_selection(&self) -> Result<Selection> {
        Selection::new(&self.config.filter, &self.config.exclude)
            .map_err(|error| Failure::Input(format!("{}: {error}", config::FILE_NAME)))
    }

    pub(crate) fn run_options(&self, args: &TestArgs) -> RunOptions {
        RunOptions {
            jobs: self.jobs,
            timeout: args
                .timeout
                .or(self.config.timeout)
                .unwrap_or(DEFAULT_TIMEOUT),
        }
    }
}

impl TestArgs {
    /// The tests of the suite that this command is to run.
    pub(crate) fn selection(&self) -> Result<Selection> {
        Selection::new(&self.filter, &self.exclude)
            .map_err(|error| Failure::Usage(error.to_string()))
    }
}

/// The named snapshot, or the latest, with its name. Warns if its collection is unfinished.
pub(crate) fn load_snapshot(store: &Store, name: Option<&str>) -> Result<(String, StoredSnapshot)> {
    let (name, stored) = load(
        name,
        "coverage",
        "collect",
        store.snapshot_names()?,
        |name| store.snapshot(name),
    )?;
    if !stored.pending.is_empty() {
        let (pending, tests) = (stored.pending.len(), stored.snapshot.tests.len());
        Console.warn(&format!("{pending} of the {tests} tests of snapshot {name:?} are not measured yet; `foretest collect` goes on with them"));
    }
    Ok((name, stored))
}

/// The kills under the named snapshot, or the latest, with that name. Warns if they are unfinished.
pub(crate) fn load_kills(store: &Store, name: Option<&str>) -> Result<(String, StoredKills)> {
    let (name, kills) = load(name, "kills", "mutate", store.kills_names()?, |name| {
        store.kills(name)
    })?;
    let (settled, planned) = (kills.matrix.mutants.len(), kills.plan.len());
    if settled < planned {
        Console.warn(&format!("only {settled} of the {planned} mutants of snapshot {name:?} have been run; `foretest mutate` goes on with the rest"));
    }
    Ok((name, kills))
}

/// The snapshot of that name, finished or not.
pub(crate) fn stored_snapshot(store: &Store, name: &str) -> Result<StoredSnapshot> {
    Ok(load(
        Some(name),
        "coverage",
        "collect",
        store.snapshot_names()?,
        |name| store.snapshot(name),
    )?
    .1)
}

/// The kills under that name, finished or not.
pub(crate) fn stored_kills(store: &Store, name: &str) -> Result<StoredKills> {
    Ok(load(
        Some(name),
        "kills",
        "mutate",
        store.kills_names()?,
        |name| store.kills(name),
    )?
    .1)
}

fn load<T>(
    name: Option<&str>,
    what: &str,
    command: &str,
    names: Vec<String>,
    read: impl FnOnce(&str) -> foretest_store::Result<Option<T>>,
) -> Result<(String, T)> {
    let name = name
        .or(names.first().map(String::as_str))
        .unwrap_or(DEFAULT_SNAPSHOT);
    match read(name)? {
        Some(found) => Ok((name.to_owned(), found)),
        None if names.is_empty() => Err(Failure::Input(format!(
            "the store has no {what} yet. Run `foretest {command}` first"
        ))),
        None => Err(Failure::Input(format!(
            "the store has no {what} under the name {name:?}. It has: {}",
            names.join(", ")
        ))),
    }
}
