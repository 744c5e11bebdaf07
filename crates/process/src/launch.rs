//! Starting a command through duct, in a session of its own and under its limits.

use std::ffi::OsString;
use std::io::{self, PipeReader, PipeWriter};

use rustix::process::{Resource, getrlimit};

use crate::command::find_on;
use crate::{Command, Error, MARK};

/// git sets these for its hooks. They would lead a build or a test to the user's own repository.
const GIT_LOCATIONS: [&str; 6] = [
    "GIT_COMMON_DIR",
    "GIT_DIR",
    "GIT_INDEX_FILE",
    "GIT_OBJECT_DIRECTORY",
    "GIT_PREFIX",
    "GIT_WORK_TREE",
];

/// How a command's standard streams are connected.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Streams {
    /// No input, and both outputs in one pipe.
    Joined,
    /// No input, and a pipe for each output.
    Apart,
    /// A pipe for each of the three.
    Dialogue,
}

/// Our ends of a command's pipes.
pub(crate) struct Pipes {
    pub(crate) stdin: Option<PipeWriter>,
    pub(crate) stdout: Option<PipeReader>,
    pub(crate) stderr: PipeReader,
}

/// The expression holds the command's ends of the pipes, so it must be dropped once started.
pub(crate) fn expression(
    command: &Command,
    words: &[OsString],
    mark: &str,
    streams: Streams,
) -> io::Result<(duct::Expression, Pipes)> {
    // In duct, the setting that is made first wins.
    let mut expression = duct::cmd(&words[0], &words[1..])
        .unchecked()
        .env(MARK, mark);
    for (name, value) in &command.env {
        expression = match value {
            Some(value) => expression.env(name, value),
            None => expression.env_remove(name),
        };
    }
    for name in GIT_LOCATIONS {
        expression = expression.env_remove(name);
    }
    if let Some(dir) = &command.dir {
        expression = expression.dir(dir).env("PWD", dir);
    }

    let (stderr, their_stderr) = io::pipe()?;
    let mut pipes = Pipes {
        stdin: None,
        stdout: None,
        stderr,
    };
    let their_stdout = if streams == Streams::Joined {
        their_stderr.try_clone()?
    } else {
        let (ours, theirs) = io::pipe()?;
        pipes.stdout = Some(ours);
        theirs
    };
    expression = expression
        .stdout_file(their_stdout)
        .stderr_file(their_stderr);
    if streams != Streams::Dialogue {
        return Ok((expression.stdin_null(), pipes));
    }
    let (their_stdin, stdin) = io::pipe()?;
    pipes.stdin = Some(stdin);
    Ok((expression.stdin_file(their_stdin), pipes))
}

/// The command behind util-linux's `setsid` and `prlimit`, which each set one thing and then become it.
pub(crate) fn words(command: &Command) -> Result<Vec<OsString>, Error> {
    let missing = |program: &str| Error::NotFound {
        program: program.to_owned(),
    };
    let launcher = |name: &str| {
        let found =
            crate::find_program(name).or_else(|| find_on("/usr/bin:/bin".as_ref(), name.as_ref()));
        found.map(OsString::from).ok_or_else(|| missing(name))
    };
    let path = command.var("PATH").unwrap_or_default();
    if !command.program.as_encoded_bytes().contains(&b'/')
        && find_on(&path, &command.program).is_none()
    {
        return Err(missing(&command.program.to_string_lossy()));
    }
    let mut words = vec![launcher("setsid")?];
    if let Some(limits) = command.limits {
        let within = |resource, limit: u64| {
            getrlimit(resource)
                .maximum
                .map_or(limit, |hard| hard.min(limit))
        };
        words.push(launcher("prlimit")?);
        words.push(format!("--data={}", within(Resource::Data, limits.memory)).into());
        words.push(format!("--fsize={}", within(Resource::Fsize, limits.file_size)).into());
        words.push("--core=0".into());
        // The audit ends it sooner; this stops a spinning process whose foretest was killed.
        if let Some(timeout) = command.timeout {
            let seconds = timeout.as_secs().saturating_mul(4).saturating_add(10);
            words.push(format!("--cpu={}", within(Resource::Cpu, seconds)).into());
        }
    }
    words.extend(["--".into(), command.program.clone()]);
    words.extend(command.args.iter().cloned());
    Ok(words)
}
