//! A running JVM of ours: the dialogue with its program, and what it prints.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{PipeReader, Read, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::process::ChildStdin;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use foretest_process::{At, Command, Ending, Running, is_cancelled};
use foretest_suite::{ProjectError, ProjectResult};
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::wire;

/// Moves the dialogue to descriptors 3 and 4, out of the way of the tests and of what they start.
const REDIRECT: &str =
    r#"exec 3<&0 4>&1 </dev/null >>"$FORETEST_JVM_LOG" 2>&1; unset FORETEST_JVM_LOG; exec "$@""#;
/// How much of the end of a test's output is kept.
const KEPT_BYTES: u64 = 64 << 10;
/// A log that is longer than this is emptied, even at the risk of losing a line.
const LOG_BYTES: u64 = 32 << 20;
/// For shutdown hooks.
const EXIT_TIME: Duration = Duration::from_secs(10);
/// How often a wait looks at the size of the logs, and at whether the run has been cancelled.
const TICK: Duration = Duration::from_millis(50);

pub(crate) enum Message {
    Record(Vec<String>),
    TimedOut,
    /// The JVM has ended.
    Closed,
}

pub(crate) struct Jvm {
    process: Option<Running>,
    input: Option<ChildStdin>,
    /// `None` once it has ended.
    output: Option<PipeReader>,
    /// Read from `output`, and not yet handed out.
    unread: Vec<u8>,
    log: File,
    log_path: Option<PathBuf>,
    /// How much of the log has been handed out.
    taken: u64,
}

impl Jvm {
    /// The command for [`Self::start`] that runs these words.
    pub(crate) fn command(words: &[OsString]) -> Command {
        Command::shell(REDIRECT).arg("sh").args(words)
    }

    /// Returns at once. Its log is kept in `folder`.
    pub(crate) fn start(command: &Command, folder: &Path) -> ProjectResult<Self> {
        static STARTED: AtomicUsize = AtomicUsize::new(0);
        let number = STARTED.fetch_add(1, Ordering::Relaxed);
        let log_path = folder.join(format!("output-{}-{number}", std::process::id()));
        let mut options = File::options();
        let log = options
            .read(true)
            .write(true)
            .create(true)
            .truncate(true)
            .open(&log_path)
            .at(&log_path)?;
        let mut process = command.clone().env("FORETEST_JVM_LOG", &log_path).start()?;
        let (input, output) = process.take_pipes().unzip();
        Ok(Self {
            process: Some(process),
            input,
            output,
            unread: Vec::new(),
            log,
            log_path: Some(log_path),
            taken: 0,
        })
    }

    /// If the JVM has ended, [`Self::receive`] says so next.
    pub(crate) fn send(&mut self, records: &str) {
        if let Some(input) = &mut self.input {
            let _ = input.write_all(records.as_bytes());
        }
    }

    pub(crate) fn receive(&mut self, deadline: Instant) -> ProjectResult<Message> {
        Ok(Self::receive_from_any(&mut [(self, deadline)])?.1)
    }

    /// Waits for the next message of any of these JVMs, each with its deadline, and says whose it is.
    pub(crate) fn receive_from_any(
        jvms: &mut [(&mut Self, Instant)],
    ) -> ProjectResult<(usize, Message)> {
        loop {
            // A JVM that was kept warm is not ended by a cancellation.
            if is_cancelled() {
                jvms.iter_mut().for_each(|(jvm, _)| jvm.kill());
                return Err(ProjectError::Tool {
                    program: "java".into(),
                    problem: "was stopped, as the run was cancelled".into(),
                });
            }
            let mut wait = TICK;
            for (place, (jvm, deadline)) in jvms.iter_mut().enumerate() {
                if let Some(message) = jvm.next_message() {
                    return Ok((place, message));
                }
                wait = wait.min(deadline.saturating_duration_since(Instant::now()));
            }
            let pipes = jvms.iter().flat_map(|(jvm, _)| &jvm.output);
            let readable = readable(pipes, wait);
            for (place, ((jvm, deadline), is_readable)) in jvms.iter_mut().zip(readable).enumerate()
            {
                if is_readable {
                    jvm.read_more();
                } else if *deadline <= Instant::now() {
                    return Ok((place, Message::TimedOut));
                } else {
                    jvm.bound_log();
                }
            }
        }
    }

    fn next_message(&mut self) -> Option<Message> {
        let Some(end) = self.unread.iter().position(|&byte| byte == b'\n') else {
            return self.output.is_none().then_some(Message::Closed);
        };
        let record = wire::fields(&String::from_utf8_lossy(&self.unread[..end]));
        self.unread.drain(..=end);
        // Both sides have the log open by now, so it needs no name, and none is left behind.
        if let Some(path) = self.log_path.take() {
            let _ = fs::remove_file(path);
        }
        Some(Message::Record(record))
    }

    fn read_more(&mut self) {
        let mut bytes = [0; 1 << 16];
        match self.output.as_mut().map(|output| output.read(&mut bytes)) {
            Some(Ok(length @ 1..)) => self.unread.extend_from_slice(&bytes[..length]),
            Some(Err(error)) if error.kind() == std::io::ErrorKind::Interrupted => {}
            _ => self.output = None,
        }
    }

    /// Whether it has not ended, as far as can be seen without waiting.
    pub(crate) fn is_alive(&mut self) -> bool {
        while readable(&self.output, Duration::ZERO) == [true] {
            self.read_more();
        }
        self.output.is_some()
    }

    fn log_length(&self) -> u64 {
        self.log.metadata().map_or(0, |meta| meta.len())
    }

    fn bound_log(&mut self) {
        if self.log_length() > LOG_BYTES && self.log.set_len(0).is_ok() {
            self.taken = 0;
        }
    }

    /// The end of what was printed since the last call.
    pub(crate) fn take_output(&mut self) -> String {
        let length = self.log_length();
        let start = self.taken.clamp(length.saturating_sub(KEPT_BYTES), length);
        let mut bytes = vec![0; (length - start) as usize];
        let read = self.log.read_at(&mut bytes, start).unwrap_or(0);
        let cut = if start > self.taken { "[…]\n" } else { "" };
        self.taken = length;
        self.bound_log();
        format!("{cut}{}", String::from_utf8_lossy(&bytes[..read]))
    }

    /// Ends it at once.
    pub(crate) fn kill(&mut self) {
        self.process = None;
    }

    /// How it ended, after [`Message::Closed`].
    pub(crate) fn ending(&mut self) -> ProjectResult<Option<Ending>> {
        let finished = self.process.take().map(Running::wait).transpose()?;
        Ok(finished.map(|finished| finished.ending))
    }

    /// Ends its input, upon which its program exits. Returns what it still said.
    pub(crate) fn close(&mut self) -> Vec<Vec<String>> {
        self.input = None;
        let deadline = Instant::now() + EXIT_TIME;
        let mut records = Vec::new();
        while self.process.is_some() {
            match self.receive(deadline) {
                Ok(Message::Record(record)) => records.push(record),
                _ => self.kill(),
            }
        }
        records
    }
}

impl Drop for Jvm {
    fn drop(&mut self) {
        self.close();
        let _ = self.log_path.take().map(fs::remove_file);
    }
}

/// Which of the pipes can be read without blocking, once any can or `wait` is over.
fn readable<'a>(pipes: impl IntoIterator<Item = &'a PipeReader>, wait: Duration) -> Vec<bool> {
    let mut polled: Vec<PollFd> = pipes
        .into_iter()
        .map(|pipe| PollFd::new(pipe, PollFlags::IN))
        .collect();
    // After a signal none is marked, and the caller asks again.
    let _ = poll(&mut polled, Timespec::try_from(wait).ok().as_ref());
    polled
        .iter()
        .map(|pipe| !pipe.revents().is_empty())
        .collect()
}
