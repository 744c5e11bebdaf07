//! The project as a build system sees it: its folders, its options, and how to run commands in it.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use foretest_process::{Command, Finished, Limits};
use foretest_suite::{Context, FailedStep, ProjectError, ProjectResult, Selection, run_step};
use foretest_work_copy::file_name;

use crate::CSettings;
use crate::options::Options;

/// Where CMake and Meson build: inside the sources, where tests with `..` in their paths expect it.
pub(crate) const BUILD_FOLDER: &str = "foretest-build";

/// How many tests a warning names.
const NAMED_TESTS: usize = 5;

pub(crate) struct BuildContext {
    /// The project's root.
    pub(crate) root: PathBuf,
    /// The folder with the topmost build file: the root, or one below it.
    pub(crate) source: PathBuf,
    /// Where the build writes; `source` itself for make.
    pub(crate) build: PathBuf,
    /// For our own files. It lasts as long as the work copy.
    pub(crate) scratch: PathBuf,
    /// These are the user's own folders (`--build-dir`), so we neither configure nor leave files there.
    pub(crate) in_place: bool,
    /// The project's own files, from the root.
    pub(crate) files: BTreeSet<String>,
    pub(crate) settings: CSettings,
    /// From the user's own build. `settings` win over them.
    pub(crate) options: Options,
    /// The arguments that turn the project's tests on, where they are off by default.
    pub(crate) test_switches: Vec<String>,
    /// The arguments that leave out the manual, where its tools are missing.
    pub(crate) docs_switches: Vec<String>,
    pub(crate) selection: Selection,
    pub(crate) jobs: usize,
    pub(crate) environment: Vec<(OsString, OsString)>,
    pub(crate) bounds: Option<BuildBounds>,
    warnings: Mutex<Vec<String>>,
}

/// For builds that may run a broken program.
#[derive(Clone, Copy)]
pub(crate) struct BuildBounds {
    pub(crate) limits: Limits,
    pub(crate) time: Duration,
}

impl BuildContext {
    /// For a build in the root itself.
    pub(crate) fn new(context: Context, settings: &CSettings) -> Self {
        let copy = context.copy;
        Self {
            root: copy.root.clone(),
            source: copy.root.clone(),
            build: copy.root.clone(),
            scratch: copy.scratch.clone(),
            in_place: copy.build_dir.is_some(),
            files: copy.files.clone(),
            settings: settings.clone(),
            options: Options::default(),
            test_switches: Vec::new(),
            docs_switches: Vec::new(),
            selection: context.selection.clone(),
            jobs: context.jobs,
            environment: Vec::new(),
            bounds: None,
            warnings: Mutex::default(),
        }
    }

    /// A command in the root, with the build's environment.
    pub(crate) fn command(&self, program: impl AsRef<OsStr>) -> Command {
        // The flags and job server of a make that runs foretest are not meant for this project's.
        let command = ["MAKEFLAGS", "MFLAGS", "MAKELEVEL"]
            .into_iter()
            .fold(Command::new(program), Command::env_remove);
        command
            .dir(&self.root)
            .envs(self.environment.iter().cloned())
    }

    pub(crate) fn shell(&self, line: impl AsRef<OsStr>) -> Command {
        self.command("/bin/sh").arg("-c").arg(line)
    }

    pub(crate) fn jobs_flag(&self) -> String {
        format!("-j{}", self.jobs)
    }

    pub(crate) fn configure(&self, command: &Command) -> ProjectResult<()> {
        let what = match &self.options.origin {
            Some(origin) => format!(
                "the project could not be configured with the options of {origin} \
                 (`options-from = \"none\"` under [c] in foretest.toml leaves them out)"
            ),
            None => "the project could not be configured".to_owned(),
        };
        run_step(&what, command, &self.log("configure")).map(drop)
    }

    pub(crate) fn compile(&self, command: &Command) -> ProjectResult<()> {
        let command = match self.bounds {
            Some(bounds) => command.clone().limits(bounds.limits).timeout(bounds.time),
            None => command.clone(),
        };
        run_step("the project did not build", &command, &self.log("build")).map(drop)
    }

    pub(crate) fn log(&self, step: &str) -> PathBuf {
        self.output_folder().join(format!("foretest-{step}.log"))
    }

    /// For logs and other output: outside the project, yet where a mutant's build and tests may write.
    pub(crate) fn output_folder(&self) -> &Path {
        match self.root.parent() {
            Some(parent) if !self.in_place => parent,
            _ => &self.scratch,
        }
    }

    /// Runs a command whose standard output tells about the tests.
    pub(crate) fn ask(&self, command: &Command) -> ProjectResult<Finished> {
        let finished = command.read()?;
        if !finished.succeeded() {
            let what = "the tests could not be listed";
            return Err(FailedStep::new(what, command, &finished, None).into());
        }
        Ok(finished)
    }

    /// `path` from the root, if it lies within.
    pub(crate) fn relative(&self, path: &Path) -> Option<String> {
        let path = foretest_work_copy::normalize(path);
        Some(path.strip_prefix(&self.root).ok()?.to_string_lossy().into())
    }

    /// The text of each of the project's files whose name is wanted.
    pub(crate) fn texts(&self, wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = String> {
        let files = self.files.iter();
        let files = files.filter(move |file| wanted(file_name(file)));
        files.map(|file| read_text(&self.root.join(file)))
    }

    pub(crate) fn warn(&self, message: String) {
        lock(&self.warnings).push(message);
    }

    /// Warns that `what` holds for these tests, if there are any.
    pub(crate) fn warn_of_tests(&self, what: &str, tests: &[&str]) {
        let named = tests[..tests.len().min(NAMED_TESTS)].join(", ");
        match tests.len() {
            0 => {}
            1..=NAMED_TESTS => self.warn(format!("{what}: {named}")),
            all => self.warn(format!("{what}: {named} and {} more", all - NAMED_TESTS)),
        }
    }

    pub(crate) fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.warnings))
    }
}

/// A file that is missing reads as empty.
pub(crate) fn read_text(path: &Path) -> String {
    String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default()).into_owned()
}

/// For notes of our own, which only save work: one that is missing or damaged is `None`.
pub(crate) fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Option<T> {
    serde_json::from_slice(&std::fs::read(path).ok()?).ok()
}

pub(crate) fn write_json(path: &Path, value: &impl serde::Serialize) -> ProjectResult<()> {
    use foretest_process::At;
    std::fs::create_dir_all(path.with_file_name("")).at(path)?;
    Ok(std::fs::write(path, serde_json::to_vec(value).at(path)?).at(path)?)
}

/// The JSON value that `text` begins with.
pub(crate) fn parse_answer<T: serde::de::DeserializeOwned>(
    command: &Command,
    text: &str,
) -> ProjectResult<T> {
    T::deserialize(&mut serde_json::Deserializer::from_str(text)).map_err(|error| {
        ProjectError::Answer {
            command: command.to_string(),
            cause: error.to_string(),
        }
    })
}

/// A text that changes whenever the file does.
pub(crate) fn file_stamp(path: &Path) -> String {
    use std::os::unix::fs::MetadataExt;
    let stamp =
        |meta: std::fs::Metadata| format!("{} {}.{}", meta.len(), meta.mtime(), meta.mtime_nsec());
    path.metadata().map(stamp).unwrap_or_default()
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A regular expression that is compiled once.
macro_rules! pattern {
    ($text:expr) => {{
        static PATTERN: std::sync::LazyLock<regex::Regex> =
            std::sync::LazyLock::new(|| regex::Regex::new($text).expect("a constant pattern"));
        &*PATTERN
    }};
}
pub(crate) use pattern;
