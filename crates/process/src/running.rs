//! A started command: waiting for it, reading its output, and holding it to its bounds.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::process::ExitStatusExt;
use std::process::{ChildStdin, ExitStatus};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, WaitId, WaitIdOptions, waitid};

use crate::capture::Capture;
use crate::family::Family;
use crate::launch::{self, Streams};
use crate::{At, Command, Error, Limits, interrupt};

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

impl Ending {
    fn of(status: ExitStatus) -> Self {
        status.code().map_or_else(
            || Self::Signalled(status.signal().unwrap_or(0)),
            Self::Exited,
        )
    }
}

impl std::fmt::Display for Ending {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Exited(code) => write!(f, "exit code {code}"),
            Self::Signalled(signal) => write!(f, "signal {signal}"),
            Self::TimedOut => f.write_str("out of time"),
            Self::OverLimit => f.write_str("over a limit"),
        }
    }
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
    child: duct::Handle,
    stdin: Option<PipeWriter>,
    /// Gets all that `output` is offered.
    log: Option<File>,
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

/// The processes that a command left running. They end when this is dropped.
pub struct Daemons {
    _command: Running,
}

impl Running {
    pub(crate) fn start(command: &Command, streams: Streams) -> Result<Self, Error> {
        let words = launch::words(command)?;
        let log = command
            .log
            .as_ref()
            .map(|path| File::create(path).at(path))
            .transpose()?;
        Self::spawn(command, &words, streams, log).map_err(|source| spawn_error(command, source))
    }

    fn spawn(
        command: &Command,
        words: &[OsString],
        streams: Streams,
        log: Option<File>,
    ) -> io::Result<Self> {
        let mark = interrupt::new_mark();
        let (expression, pipes) = launch::expression(command, words, &mark, streams)?;
        let (exit, exit_end) = io::pipe()?;

        let mut live = interrupt::live();
        interrupt::check_not_cancelled(command)?;
        let started = Instant::now();
        let child = {
            let _lock = foretest_system::fork_lock();
            expression.start()?
        };
        drop(expression);
        let pid = child
            .pids()
            .first()
            .and_then(|&pid| Pid::from_raw(pid as i32));
        let leader = pid.ok_or_else(|| io::Error::other("it has no process id"))?;
        let family = Family {
            leader: Some(leader),
            mark,
            outlives_cancel: command.outlives_cancel,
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
        Ok(Self {
            command: command.clone(),
            child,
            stdin: pipes.stdin,
            log,
            family,
            started,
            exit,
            ended,
            streams: [Some(pipes.stderr), pipes.stdout],
            output: Capture::default(),
            stdout: Vec::new(),
        })
    }

    /// The pipes of a dialogue, once. Standard error is read only by [`Self::wait`], so a talkative
    /// program needs that called on another thread, or its messages sent to a file.
    pub fn take_pipes(&mut self) -> Option<(ChildStdin, PipeReader)> {
        let stdin = self.stdin.take().map(OwnedFd::from).map(ChildStdin::from);
        stdin.zip(self.streams[1].take())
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
        self.finish(Self::reap)
    }

    /// Waits likewise, but leaves what the command started running, unless it passed a bound.
    pub(crate) fn wait_keeping_daemons(mut self) -> Result<(Finished, Daemons), Error> {
        let finished = self.finish(Self::peek_ending)?;
        // A daemon that prints must find its pipe open and never full.
        for mut pipe in self.streams.iter_mut().filter_map(Option::take) {
            std::thread::spawn(move || io::copy(&mut pipe, &mut io::sink()));
        }
        Ok((finished, Daemons { _command: self }))
    }

    fn finish(
        &mut self,
        own_ending: fn(&mut Self) -> io::Result<Ending>,
    ) -> Result<Finished, Error> {
        let finished = self
            .collect(own_ending)
            .map_err(|source| spawn_error(&self.command, source))?;
        let folder = self.command.dir.as_deref().unwrap_or(".".as_ref());
        tracing::info!(
            "ran `{}` in {}: {} after {:.3} s",
            self.command,
            folder.display(),
            finished.ending,
            finished.elapsed.as_secs_f64()
        );
        Ok(finished)
    }

    fn collect(&mut self, own_ending: fn(&mut Self) -> io::Result<Ending>) -> io::Result<Finished> {
        self.stdin = None;
        let breach = self.watch()?;
        let elapsed = self.ended.try_recv().unwrap_or_else(|_| Instant::now()) - self.started;
        let cpu = self.family.leader_cpu();
        let ending = match breach {
            Some(breach) => self.reap().map(|_| breach)?,
            None => own_ending(self)?,
        };
        interrupt::check_not_cancelled(&self.command)?;
        // A process that escaped may hold the pipes open, so take only what they can hold.
        for _ in 0..32 {
            if !self.pump(Some(Duration::ZERO))?.read {
                break;
            }
        }
        Ok(Finished {
            ending,
            elapsed,
            cpu,
            output: std::mem::take(&mut self.output).into_text(),
            stdout: std::mem::take(&mut self.stdout),
        })
    }

    fn reap(&mut self) -> io::Result<Ending> {
        let running = interrupt::live().contains(&self.family);
        if running {
            self.family.end();
            // It has no session yet if it is ended the moment it starts.
            let _ = self.child.kill();
            interrupt::live().retain(|family| *family != self.family);
        }
        Ok(Ending::of(self.child.wait()?.status))
    }

    /// How the child ended. It stays a zombie, which keeps its session's id from being reused.
    fn peek_ending(&mut self) -> io::Result<Ending> {
        // Blocks for good after an interrupt, as `reap` does.
        drop(interrupt::live());
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
        let status = self
            .family
            .leader
            .map(|leader| waitid(WaitId::Pid(leader), options))
            .transpose()?
            .flatten();
        let status = status.ok_or_else(|| io::Error::other("it has not ended"))?;
        let signal = Ending::Signalled(status.terminating_signal().unwrap_or(0));
        Ok(status.exit_status().map_or(signal, Ending::Exited))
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
                    (length, 0) => {
                        self.output.push(&buffer[..length]);
                        self.log
                            .iter_mut()
                            .try_for_each(|log| log.write_all(&buffer[..length]))?;
                    }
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
