//! A running test JVM: the dialogue with its runner, and what it prints.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::process::ChildStdin;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use foretest_process::{At, Command, Ending, Running};
use foretest_suite::{Error, Result};

use crate::{Module, wire};

/// Moves the dialogue to descriptors 3 and 4, out of the way of the tests and of what they start.
const REDIRECT: &str = r#"log=$1; shift; exec "$@" 3<&0 4>&1 </dev/null >>"$log" 2>&1"#;
/// How much of the end of a test's output is kept.
const KEPT_BYTES: u64 = 64 << 10;
/// A log that is longer than this is emptied, even at the risk of losing a line.
const LOG_BYTES: u64 = 32 << 20;
const START_TIME: Duration = Duration::from_secs(120);
/// For shutdown hooks.
const EXIT_TIME: Duration = Duration::from_secs(10);

pub(crate) enum Heard {
    Record(Vec<String>),
    Silence,
    Gone,
}

pub(crate) struct Jvm {
    process: Option<Running>,
    input: Option<ChildStdin>,
    records: Receiver<Vec<String>>,
    log: File,
    /// How much of the log has been handed out.
    taken: u64,
}

impl Jvm {
    pub(crate) fn start(module: &Module, first_args: &[String], log_path: &Path) -> Result<Self> {
        let log = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(true)
            .open(log_path)
            .at(log_path)?;
        let command = Command::shell(REDIRECT)
            .arg("sh")
            .arg(log_path)
            .args(module.launch(first_args, "Runner"));
        let mut process = module.surround(command).start()?;
        let (input, output) = process.take_pipes().unzip();
        let (sender, records) = mpsc::channel();
        std::thread::spawn(move || {
            let lines = output
                .into_iter()
                .flat_map(|output| BufReader::new(output).lines().map_while(|line| line.ok()));
            lines
                .map(|line| wire::fields(&line))
                .try_for_each(|record| sender.send(record))
        });
        let mut jvm = Self {
            process: Some(process),
            input,
            records,
            log,
            taken: 0,
        };
        match jvm.listen(Instant::now(), START_TIME) {
            Heard::Record(_) => Ok(jvm),
            _ => Err(Error::Build(format!(
                "the test JVM of {} did not start:\n{}",
                module.name,
                jvm.take_output()
            ))),
        }
    }

    /// If the JVM has gone, [`Self::listen`] says so next.
    pub(crate) fn say(&mut self, records: &str) {
        if let Some(input) = &mut self.input {
            let _ = input.write_all(records.as_bytes());
        }
    }

    /// Waits for the next record until `patience` after `since`.
    pub(crate) fn listen(&mut self, since: Instant, patience: Duration) -> Heard {
        loop {
            let left = patience.saturating_sub(since.elapsed());
            match self
                .records
                .recv_timeout(left.min(Duration::from_millis(250)))
            {
                Ok(record) if !left.is_zero() => return Heard::Record(record),
                Err(RecvTimeoutError::Disconnected) => return Heard::Gone,
                _ if left.is_zero() => return Heard::Silence,
                _ => self.bound_log(),
            }
        }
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

    /// How it ended, after it has gone.
    pub(crate) fn ending(&mut self) -> Option<Ending> {
        Some(self.process.take()?.wait().ok()?.ending)
    }
}

impl Drop for Jvm {
    /// The runner exits when its input ends.
    fn drop(&mut self) {
        self.input = None;
        let since = Instant::now();
        while self.process.is_some() && matches!(self.listen(since, EXIT_TIME), Heard::Record(_)) {}
    }
}
