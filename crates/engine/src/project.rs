//! A user's project: its root, its settings, and the state folder with the store and the work copies.

use std::fs::{self, File, TryLockError};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use foretest_store::Store;
use foretest_suite::{RunOptions, Selection};
use foretest_system::At;
use foretest_work_copy::{Tree, WorkCopy};

use crate::config::{self, Config};
use crate::error::{Error, Result};
use crate::events::Events;
use crate::language::{self, Language, Setup};
use crate::state::{self, STORE_FILE};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(600);

/// Where a project is, and how to work on it.
#[derive(Clone)]
pub struct Options {
    /// The project's root, or a folder in it.
    pub directory: PathBuf,
    /// Where the store and the work copies live, if not in the project.
    pub state: Option<PathBuf>,
    /// How much runs at once, if not a job for each core.
    pub jobs: Option<NonZeroUsize>,
    /// The number of this process among the tasks of a job array.
    pub array_task: Option<usize>,
    pub events: Events,
}

impl Options {
    pub fn jobs(&self) -> usize {
        self.jobs
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get)
    }
}

/// Which tests a request is about, and how long each may take. It applies on top of foretest.toml.
#[derive(Clone, Debug, Default)]
pub struct TestOptions {
    pub filter: Vec<String>,
    pub exclude: Vec<String>,
    pub timeout: Option<Duration>,
}

pub struct Project {
    pub root: PathBuf,
    pub state: PathBuf,
    /// The same, except for a task of a job array, whose state lies inside its submitter's.
    outer_state: PathBuf,
    pub(crate) config: Config,
    pub jobs: usize,
    explicit_jobs: Option<usize>,
    /// The user's own build, where the plain build is to happen.
    pub(crate) build_dir: Option<PathBuf>,
    pub events: Events,
}

/// While it lives, no other foretest builds or writes in the project.
pub struct Lock {
    _file: File,
}

impl Project {
    /// Reads the settings and writes nothing.
    pub fn open(options: &Options) -> Result<Self> {
        let root = options.directory.canonicalize().at(&options.directory)?;
        if !root.is_dir() {
            return Err(Error::Input(format!(
                "{}: -C takes the project's folder, not a file",
                root.display()
            )));
        }
        let root = enclosing_root(&root, &options.events).unwrap_or(root);
        let outer_state = match &options.state {
            Some(state) => foretest_work_copy::resolve(state)?,
            None => root.join(".foretest"),
        };
        let state = options.array_task.map_or(outer_state.clone(), |task| {
            state::task_folder(&outer_state, task)
        });
        Ok(Self {
            config: Config::load(&root)?,
            root,
            state,
            outer_state,
            jobs: options.jobs(),
            explicit_jobs: options.jobs.map(NonZeroUsize::get),
            events: options.events.clone(),
            build_dir: None,
        })
    }

    /// Has the plain build happen in the user's own build folder.
    pub fn with_build_dir(self, folder: &Path) -> Result<Self> {
        // `.` means the root, wherever that was found from.
        let folder = if folder == Path::new(".") {
            &self.root
        } else {
            folder
        };
        let found = [folder.to_owned(), self.root.join(folder)]
            .into_iter()
            .find(|folder| folder.is_dir());
        let found = found.ok_or_else(|| {
            Error::file(
                folder,
                "--build-dir needs the folder of a configured build, and there is no such folder",
            )
        })?;
        Ok(Self {
            build_dir: Some(found.canonicalize().at(&found)?),
            ..self
        })
    }

    pub fn store_path(&self) -> PathBuf {
        self.state.join(STORE_FILE)
    }

    /// The store, for a command that only reads.
    pub fn existing_store(&self) -> Result<Store> {
        if !self.store_path().exists() {
            let root = self.root.display();
            return Err(Error::Input(format!(
                "nothing is stored for {root}. Run `foretest collect` there, or name input files"
            )));
        }
        Ok(Store::open(&self.store_path())?)
    }

    /// Makes the state folder and waits until no other command works in it.
    pub fn lock(&self) -> Result<Lock> {
        fs::create_dir_all(&self.state).at(&self.state)?;
        let ignore = self.state.join(".gitignore");
        if fs::read(&ignore).unwrap_or_default().is_empty() {
            fs::write(&ignore, "*\n").at(&ignore)?;
        }
        let path = self.state.join("lock");
        let file = File::create(&path).at(&path)?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            self.events.note(&format!(
                "Waiting for another foretest that works in {}",
                self.state.display()
            ));
        }
        file.lock().at(&path)?;
        foretest_process::adopt_state_folder(&self.state)?;
        Ok(Lock { _file: file })
    }

    /// The store, for a command that writes.
    pub fn locked_store(&self) -> Result<(Store, Lock)> {
        let lock = self.lock()?;
        Ok((Store::open(&self.store_path())?, lock))
    }

    /// The project's files as they are now.
    pub fn scan(&self) -> Result<Tree> {
        // What we print may go to a file in the project, as with `foretest run > log`.
        let streams = [1, 2]
            .map(|stream| fs::read_link(format!("/proc/self/fd/{stream}")).unwrap_or_default());
        let ours = streams
            .iter()
            .chain([&self.outer_state])
            .filter_map(|path| path.strip_prefix(&self.root).ok());
        let ours: Vec<String> = ours
            .map(|inside| globset::escape(&inside.to_string_lossy()))
            .collect();
        let mut ignore = globset::GlobSet::builder();
        let bad = |error| {
            Error::Input(format!(
                "{}: `ignore` has a bad pattern: {error}",
                config::FILE_NAME
            ))
        };
        let parts = format!("*.{}", state::PART_EXTENSION);
        for pattern in self.config.ignore.iter().chain(&ours).chain([&parts]) {
            ignore.add(globset::Glob::new(pattern.trim_end_matches('/')).map_err(bad)?);
        }
        let tree = Tree::scan(
            &self.root,
            &ignore.build().map_err(bad)?,
            &self.state.join(state::SCAN_CACHE),
        )?;
        for link in tree.unwatched_links() {
            let link = link.display();
            self.events.warn(&format!("{link} links to too much to copy. Tests use the original, and foretest does not see edits there"));
        }
        Ok(tree)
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

    pub(crate) fn setup(&self) -> Setup<'_> {
        Setup {
            root: &self.root,
            config: &self.config,
            explicit_jobs: self.explicit_jobs,
            split_cases: false,
            build_dir: self.build_dir.as_deref(),
        }
    }

    pub(crate) fn language(&self) -> Result<&'static dyn Language> {
        language::of(self.setup())
    }

    /// Fails unless the project has a build that foretest knows or is told of.
    pub fn check_buildable(&self) -> Result<()> {
        self.language().map(drop)
    }

    pub(crate) fn is_c(&self) -> Result<bool> {
        Ok(self.language()?.name() == language::LanguageName::C)
    }

    /// A hash of all that shapes a build besides the project's files.
    pub(crate) fn settings(&self) -> String {
        language::settings_key(self.setup())
    }

    /// The tests that foretest.toml counts as the suite.
    pub(crate) fn suite_selection(&self) -> Result<Selection> {
        Selection::new(&self.config.filter, &self.config.exclude)
            .map_err(|error| Error::Input(format!("{}: {error}", config::FILE_NAME)))
    }

    pub(crate) fn run_options(&self, args: &TestOptions) -> RunOptions {
        RunOptions {
            jobs: self.jobs,
            timeout: args
                .timeout
                .or(self.config.timeout)
                .unwrap_or(DEFAULT_TIMEOUT),
        }
    }
}

impl TestOptions {
    /// The tests of the suite that this command is to run.
    pub(crate) fn selection(&self) -> Result<Selection> {
        Selection::new(&self.filter, &self.exclude).map_err(|error| Error::Usage(error.to_string()))
    }
}

/// The root of the project that `folder` is a subfolder or a module of. A folder with settings or a
/// store of its own is a root.
fn enclosing_root(folder: &Path, events: &Events) -> Option<PathBuf> {
    let is_marked = |folder: &Path| folder.join(config::FILE_NAME).exists();
    if is_marked(folder) || folder.join(".foretest").join(STORE_FILE).exists() {
        return None;
    }
    let root = language::LANGUAGES
        .iter()
        .find_map(|language| language.enclosing_root(folder))?;
    if root == folder {
        return None;
    }
    events.note(&format!("The project's root is {}", root.display()));
    Some(root)
}
