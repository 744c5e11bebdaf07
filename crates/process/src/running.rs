//! A started command: waiting for it, reading its output, and holding it to its bounds.

use std::ffi::OsString;
use std::io::{self, PipeReader, Read};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, WaitId, WaitIdOptions, waitid};

use crate::capture::Capture;
use crate::command::find_on;
use crate::family::{Family, MARK};
use crate::{Command, Error, Limits, interrupt};

/// How often a command's processes are added up against its limits. The kernel bounds each process,
/// but not their sum, nor their number for root.
const AUDIT: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Exited(i32),
    Signalled(i32),
    /// Out of time on the clock or on the processor.
    TimedOut,
    /// Too much memory or too many processes.
    OverLimit,
}

#[derive(Debug)]
pub struct Finished {
    pub ending: Ending,
    pub elapsed: Duration,
    /// Processor time, with that of the children that it waited for.
    pub cpu: Duration,
    /// The start and the end of what it printed: standard error, and standard output unless kept apart.
    pub output: String,
    /// All of standard output after [`Command::read`]; otherwise empty.
    pub stdout: Vec<u8>,
}

impl Finished {
    pub fn succeeded(&self) -> bool {
        self.ending == Ending::Exited(0)
    }

    pub fn stdout_text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }
}

/// A command under way. Dropping it ends all its processes.
pub struct Running {
    command: Command,
    child: Child,
    family: Family,
    started: Instant,
    /// Closes when the child has ended, at the time that `ended` then holds.
    exit: PipeReader,
    ended: mpsc::Receiver<Instant>,
    /// Standard error and standard output, for as long as they are open and ours.
    streams: [Option<PipeReader>; 2],
    output: Capture,
    stdout: Vec<u8>,
}

impl Running {
    pub(crate) fn start(command: &Command, apart: bool, dialogue: bool) -> Result<Self, Error> {
        let words = launch_words(command)?;
        Self::spawn(command, &words, apart, dialogue).map_err(|source| spawn_error(command, source))
    }

    fn spawn(
        command: &Command,
        words: &[OsString],
        apart: bool,
        dialogue: bool,
    ) -> io::Result<Self> {
        let mut process = std::process::Command::new(&words[0]);
        process.args(&words[1..]);
        if let Some(dir) = &command.dir {
            process.current_dir(dir).env("PWD", dir);
        }
        for (name, value) in &command.env {
            match value {
                Some(value) => process.env(name, value),
                None => process.env_remove(name),
            };
        }
        let mark = interrupt::new_mark();
        let (stderr, stderr_end) = io::pipe()?;
        let (stdout, stdout_end) = match apart {
            true => io::pipe().map(|(ours, theirs)| (Some(ours), theirs))?,
            false => (None, stderr_end.try_clone()?),
        };
        process
            .env(MARK, &mark)
            .stdout(stdout_end)
            .stderr(stderr_end);
        process.stdin(if dialogue {
            Stdio::piped()
        } else {
            Stdio::null()
        });
        let (exit, exit_end) = io::pipe()?;

        let mut live = interrupt::live();
        let started = Instant::now();
        let child = process.spawn()?;
        let leader = Pid::from_child(&child);
        let family = Family {
            leader: Some(leader),
            mark,
        };
        live.push(family.clone());
        drop(live);

        let (report, ended) = mpsc::channel();
        std::thread::spawn(move || {
            // The child stays a zombie, so that its id cannot be reused while its session is ended.
            let options = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
            while waitid(WaitId::Pid(leader), options).err() == Some(rustix::io::Errno::INTR) {}
            let _ = report.send(Instant::now());
            drop(exit_end);
        });
        let (command, streams) = (command.clone(), [Some(stderr), stdout]);
        Ok(Self {
            command,
            child,
            family,
            started,
            exit,
            ended,
            streams,
            output: Capture::default(),
            stdout: Vec::new(),
        })
    }

    /// The pipes of a dialogue, once. Standard error is read only by [`Self::wait`], so a talkative
    /// program needs that called on another thread, or its messages sent to a file.
    pub fn take_pipes(&mut self) -> Option<(ChildStdin, PipeReader)> {
        self.child.stdin.take().zip(self.streams[1].take())
    }

    /// A function that ends all its processes, from any thread.
    pub fn stopper(&self) -> impl Fn() + Send + Sync + use<> {
        let family = self.family.clone();
        move || {
            let running = interrupt::live().contains(&family);
            if running {
                family.end();
            }
        }
    }

    /// Waits until the command ends or passes a bound, then ends whatever it left behind.
    pub fn wait(mut self) -> Result<Finished, Error> {
        self.finish()
            .map_err(|source| spawn_error(&self.command, source))
    }

    fn finish(&mut self) -> io::Result<Finished> {
        let breach = self.watch()?;
        let elapsed = self.ended.try_recv().unwrap_or_else(|_| Instant::now()) - self.started;
        let cpu = self.family.leader_cpu();
        let status = self.reap()?;
        // A process that escaped may hold the pipes open, so take only what they can hold.
        for _ in 0..32 {
            if !self.pump(Some(Duration::ZERO))?.read {
                break;
            }
        }
        let own = status.code().map_or_else(
            || Ending::Signalled(status.signal().unwrap_or(0)),
            Ending::Exited,
        );
        let (output, stdout) = (
            std::mem::take(&mut self.output).into_text(),
            std::mem::take(&mut self.stdout),
        );
        Ok(Finished {
            ending: breach.unwrap_or(own),
            elapsed,
            cpu,
            output,
            stdout,
        })
    }

    fn reap(&mut self) -> io::Result<std::process::ExitStatus> {
        let running = interrupt::live().contains(&self.family);
        if running {
            self.family.end();
            // It has no session yet if it is ended the moment it starts.
            let _ = self.child.kill();
            interrupt::live().retain(|family| *family != self.family);
        }
        self.child.wait()
    }

    /// Returns the bound that the command passed, or `None` once it has ended by itself.
    fn watch(&mut self) -> io::Result<Option<Ending>> {
        let deadline = self
            .command
            .timeout
            .and_then(|timeout| self.started.checked_add(timeout));
        let mut audit = self.command.limits.map(|_| self.started + AUDIT);
        loop {
            let wake = deadline.into_iter().chain(audit).min();
            if self
                .pump(wake.map(|wake| wake.saturating_duration_since(Instant::now())))?
                .exited
            {
                return Ok(None);
            }
            let now = Instant::now();
            if deadline.is_some_and(|deadline| now >= deadline) {
                return Ok(Some(Ending::TimedOut));
            }
            if let Some(limits) = self
                .command
                .limits
                .filter(|_| audit.is_some_and(|audit| now >= audit))
            {
                if let Some(breach) = self.breach(limits) {
                    return Ok(Some(breach));
                }
                audit = Some(now + AUDIT);
            }
        }
    }

    fn breach(&self, limits: Limits) -> Option<Ending> {
        let members = self.family.members();
        let resident: u64 = members.iter().map(|member| member.resident_bytes).sum();
        let cpu: Duration = members.iter().map(|member| member.cpu).sum();
        if members.len() > limits.processes || resident > limits.memory {
            return Some(Ending::OverLimit);
        }
        limits
            .cpu
            .filter(|&limit| cpu > limit)
            .map(|_| Ending::TimedOut)
    }

    /// Sleeps until there is output, the child ends or `patience` is over, and reads each ready stream once.
    fn pump(&mut self, patience: Option<Duration>) -> io::Result<Pumped> {
        let watched = self.streams.iter().flatten().chain([&self.exit]);
        let mut fds: Vec<PollFd> = watched
            .map(|pipe| PollFd::new(pipe, PollFlags::IN))
            .collect();
        let patience = patience.and_then(|patience| Timespec::try_from(patience).ok());
        match poll(&mut fds, patience.as_ref()) {
            Ok(_) | Err(rustix::io::Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
        let mut ready = fds
            .iter()
            .map(|fd| !fd.revents().is_empty())
            .collect::<Vec<_>>()
            .into_iter();
        let mut read = false;
        let mut buffer = [0; 1 << 16];
        for (index, stream) in self.streams.iter_mut().enumerate() {
            let Some(pipe) = stream else { continue };
            if ready.next() == Some(true) {
                read = true;
                match (pipe.read(&mut buffer)?, index) {
                    (0, _) => *stream = None,
                    (length, 0) => self.output.push(&buffer[..length]),
                    (length, _) => self.stdout.extend(&buffer[..length]),
                }
            }
        }
        Ok(Pumped {
            read,
            exited: ready.next() == Some(true),
        })
    }
}

struct Pumped {
    read: bool,
    exited: bool,
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.reap();
    }
}

fn spawn_error(command: &Command, source: io::Error) -> Error {
    Error::Spawn {
        program: command.program.to_string_lossy().into_owned(),
        source,
    }
}

/// The command behind util-linux's `setsid` and `prlimit`, which each set one thing and then become it.
fn launch_words(command: &Command) -> Result<Vec<OsString>, Error> {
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
        use rustix::process::{Resource, getrlimit};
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
