//! The work copy as a build system sees it, and what each build system must do in it.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::time::Duration;

use foretest_process::{Command, Finished, Limits};
use foretest_suite::{Error, Result, Selection, build_step};

use crate::CSettings;
use crate::test_command::Listed;

pub(crate) trait Driver: Send + Sync {
    /// Runs once in a work copy, with the compilers as the user has them.
    fn configure(&self, build: &BuildContext) -> Result<()>;
    fn build(&self, build: &BuildContext) -> Result<()>;
    /// Builds what only the tests need.
    fn build_tests(&self, build: &BuildContext) -> Result<()>;
    fn list(&self, build: &BuildContext) -> Result<Vec<Listed>>;
}

pub(crate) struct BuildContext {
    pub(crate) root: PathBuf,
    pub(crate) settings: CSettings,
    pub(crate) selection: Selection,
    pub(crate) jobs: usize,
    pub(crate) environment: Vec<(&'static str, OsString)>,
    /// For builds that may run a broken program.
    pub(crate) bounds: Option<(Limits, Duration)>,
}

impl BuildContext {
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

    /// Where CMake and Meson build: inside the sources, where tests with `..` in their paths expect it.
    pub(crate) fn build_folder(&self) -> PathBuf {
        self.root.join("foretest-build")
    }

    pub(crate) fn configure(&self, command: &Command) -> Result<()> {
        build_step("the project could not be configured", command).map(drop)
    }

    pub(crate) fn compile(&self, command: &Command) -> Result<()> {
        let command = self
            .bounds
            .into_iter()
            .fold(command.clone(), |command, (limits, time)| {
                command.limits(limits).timeout(time)
            });
        build_step("the project did not build", &command).map(drop)
    }

    /// Runs a command whose standard output tells about the tests.
    pub(crate) fn ask(&self, command: &Command) -> Result<Finished> {
        let finished = command.read()?;
        match finished.succeeded() {
            true => Ok(finished),
            false => Err(Error::failed_step(
                "the tests could not be listed",
                command,
                &finished,
            )),
        }
    }

    pub(crate) fn ask_json<T: serde::de::DeserializeOwned>(&self, command: &Command) -> Result<T> {
        serde_json::from_str(&self.ask(command)?.stdout_text()).map_err(|error| {
            Error::Build(format!(
                "the answer of `{command}` is not as expected: {error}"
            ))
        })
    }

    /// `path` from the root, if it lies within.
    pub(crate) fn relative(&self, path: &Path) -> Option<String> {
        Some(
            foretest_work_copy::normalize(path)
                .strip_prefix(&self.root)
                .ok()?
                .to_string_lossy()
                .into_owned(),
        )
    }
}
