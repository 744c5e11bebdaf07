//! A command as plain data: what to run, where, and within which bounds.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fmt;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::launch::Streams;
use crate::{Daemons, Error, Finished, Running};

/// Bounds for programs that may run wild.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Processor time of all its processes together. Unlike a time-out, a busy machine does not use it up.
    pub cpu: Option<Duration>,
    /// Heap of each process, and resident memory of all together, in bytes.
    pub memory: u64,
    /// The largest file it may write, in bytes.
    pub file_size: u64,
    /// Processes alive at once.
    pub processes: usize,
}

/// A command that runs in a session of its own with no standard input. Whatever it starts ends with it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Command {
    pub(crate) program: OsString,
    pub(crate) args: Vec<OsString>,
    pub(crate) dir: Option<PathBuf>,
    pub(crate) env: BTreeMap<OsString, Option<OsString>>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) limits: Option<Limits>,
    pub(crate) log: Option<PathBuf>,
    pub(crate) outlives_cancel: bool,
}

impl Command {
    pub fn new(program: impl AsRef<OsStr>) -> Self {
        let program = program.as_ref().to_owned();
        Self {
            program,
            args: Vec::new(),
            dir: None,
            env: BTreeMap::new(),
            timeout: None,
            limits: None,
            log: None,
            outlives_cancel: false,
        }
    }

    /// A line for `/bin/sh`.
    pub fn shell(line: impl AsRef<OsStr>) -> Self {
        Self::new("/bin/sh").arg("-c").arg(line)
    }

    pub fn arg(self, arg: impl AsRef<OsStr>) -> Self {
        self.args([arg])
    }

    pub fn args(mut self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.args
            .extend(args.into_iter().map(|arg| arg.as_ref().to_owned()));
        self
    }

    /// The same command, started through `launcher`, which gets its words after `args`.
    pub fn behind(
        mut self,
        launcher: impl AsRef<OsStr>,
        args: impl IntoIterator<Item = impl AsRef<OsStr>>,
    ) -> Self {
        let program = std::mem::replace(&mut self.program, launcher.as_ref().to_owned());
        let own_args = std::mem::take(&mut self.args);
        self.args(args).arg(program).args(own_args)
    }

    /// Another program and its arguments, in the same folder and environment and within the same bounds.
    pub fn with_words(
        mut self,
        program: impl AsRef<OsStr>,
        args: impl IntoIterator<Item = impl AsRef<OsStr>>,
    ) -> Self {
        (self.program, self.args) = (program.as_ref().to_owned(), Vec::new());
        self.args(args)
    }

    pub fn dir(mut self, dir: impl AsRef<Path>) -> Self {
        self.dir = Some(dir.as_ref().to_owned());
        self
    }

    pub fn env(self, name: impl AsRef<OsStr>, value: impl AsRef<OsStr>) -> Self {
        self.envs([(name, value)])
    }

    pub fn envs(
        mut self,
        vars: impl IntoIterator<Item = (impl AsRef<OsStr>, impl AsRef<OsStr>)>,
    ) -> Self {
        let owned = vars
            .into_iter()
            .map(|(name, value)| (name.as_ref().into(), Some(value.as_ref().into())));
        self.env.extend(owned);
        self
    }

    pub fn env_remove(mut self, name: impl AsRef<OsStr>) -> Self {
        self.env.insert(name.as_ref().to_owned(), None);
        self
    }

    /// The value that the command will see for a variable.
    pub fn var(&self, name: impl AsRef<OsStr>) -> Option<OsString> {
        self.env
            .get(name.as_ref())
            .cloned()
            .unwrap_or_else(|| std::env::var_os(name))
    }

    /// Ends it after this much time on the clock. Of several time-outs the shortest holds.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(self.timeout.map_or(timeout, |other| other.min(timeout)));
        self
    }

    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = Some(limits);
        self
    }

    /// Also writes its output to this file, however long. Standard output that is kept apart stays out.
    pub fn log_to(mut self, file: impl AsRef<Path>) -> Self {
        self.log = Some(file.as_ref().to_owned());
        self
    }

    /// Exempts it from [`crate::cancel_commands`]: for a server that is kept warm between runs.
    pub fn outlive_cancel(mut self) -> Self {
        self.outlives_cancel = true;
        self
    }

    /// The folder that it runs in, if not foretest's own.
    pub fn folder(&self) -> Option<&Path> {
        self.dir.as_deref()
    }

    /// As [`Self::run`], but what it starts lives on until the [`Daemons`] are dropped.
    pub fn run_keeping_daemons(&self) -> Result<(Finished, Daemons), Error> {
        Running::start(self, Streams::Joined)?.wait_keeping_daemons()
    }

    /// Runs it to its end, keeping the start and the end of both output streams as one text.
    pub fn run(&self) -> Result<Finished, Error> {
        Running::start(self, Streams::Joined)?.wait()
    }

    /// Runs it to its end, keeping standard output whole and apart: for tools whose answer is parsed.
    pub fn read(&self) -> Result<Finished, Error> {
        Running::start(self, Streams::Apart)?.wait()
    }

    /// Starts it with pipes to its standard input and output, for a dialogue.
    pub fn start(&self) -> Result<Running, Error> {
        Running::start(self, Streams::Dialogue)
    }
}

impl fmt::Display for Command {
    /// The words, as a shell would take them.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = std::iter::once(&self.program).chain(&self.args);
        f.write_str(
            &words
                .map(|word| shell_quote(&word.to_string_lossy()))
                .collect::<Vec<_>>()
                .join(" "),
        )
    }
}

/// `text` as one word of a shell line.
pub fn shell_quote(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-+./:,@%".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

/// Where `PATH` leads for `program`.
pub fn find_program(program: impl AsRef<OsStr>) -> Option<PathBuf> {
    find_on(&std::env::var_os("PATH")?, program.as_ref())
}

pub(crate) fn find_on(path: &OsStr, program: &OsStr) -> Option<PathBuf> {
    let runnable = |file: &PathBuf| {
        file.metadata()
            .is_ok_and(|m| m.is_file() && m.permissions().mode() & 0o111 != 0)
    };
    std::env::split_paths(path)
        .map(|dir| dir.join(program))
        .find(runnable)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Ending;

    #[test]
    fn command_has_its_own_folder_and_variables() {
        let command = Command::shell("echo $PWD $ONE ${HOME-none}; echo aside >&2").dir("/usr");
        let finished = command.env("ONE", "1").env_remove("HOME").read().unwrap();
        assert_eq!(
            (&*finished.stdout_text(), &*finished.output),
            ("/usr 1 none\n", "aside\n")
        );
    }

    #[test]
    fn shortest_time_out_ends_it() {
        let command = Command::new("sleep")
            .arg("100")
            .timeout(Duration::from_millis(20));
        assert_eq!(
            command.timeout(Duration::MAX).run().unwrap().ending,
            Ending::TimedOut
        );
    }

    #[test]
    fn daemon_ends_with_the_command_that_started_it() {
        let finished = Command::shell("setsid sleep 100 >/dev/null 2>&1 & echo $!")
            .read()
            .unwrap();
        let state =
            std::fs::read_to_string(format!("/proc/{}/stat", finished.stdout_text().trim()));
        assert!(state.map_or(true, |state| state.contains(") Z ")));
    }

    #[test]
    fn quoted_text_stays_one_word() {
        let text = "it's $HOME; `two` words\n";
        let printed = Command::shell(format!("printf %s {}", shell_quote(text)))
            .read()
            .unwrap();
        assert_eq!(printed.stdout_text(), text);
    }
}
