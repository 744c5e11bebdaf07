//! Progress and warnings on standard error: a bar on a terminal, plain lines elsewhere.

use std::collections::HashSet;
use std::io::{IsTerminal, Write};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use foretest_engine::{Event, Events};
use foretest_suite::Progress;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::output::printable;

/// A log gets a line this often at most.
const LOG_INTERVAL: Duration = Duration::from_secs(2);

/// The process's standard error.
pub(crate) struct Console;

struct State {
    bar: Option<ProgressBar>,
    steps: Option<usize>,
    done: usize,
    started: Instant,
    logged: Instant,
    warned: HashSet<String>,
}

fn state() -> MutexGuard<'static, State> {
    static STATE: LazyLock<Mutex<State>> = LazyLock::new(|| {
        let now = Instant::now();
        Mutex::new(State {
            bar: None,
            steps: None,
            done: 0,
            started: now,
            logged: now,
            warned: HashSet::new(),
        })
    });
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `print` with the bar out of the way.
pub(crate) fn above_bar<T>(print: impl FnOnce() -> T) -> T {
    let bar = state().bar.clone();
    match bar {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// Ends the stage and prints a line.
pub(crate) fn say(line: &str) {
    Console.finish();
    Console.note(line);
}

impl Console {
    /// Takes the bar away. Call it before printing results.
    pub(crate) fn finish(&self) {
        if let Some(bar) = state().bar.take() {
            bar.finish_and_clear();
        }
    }
}

impl Progress for Console {
    fn stage(&self, title: &str, steps: Option<usize>) {
        say(title);
        let mut state = state();
        let now = Instant::now();
        (state.steps, state.done, state.started, state.logged) = (steps, 0, now, now);
        if std::io::stderr().is_terminal() {
            let (bar, template) = match steps {
                Some(steps) => (
                    ProgressBar::new(steps as u64),
                    "  [{bar:30}] {pos}/{len}, {eta} left  {wide_msg}",
                ),
                None => (
                    ProgressBar::new_spinner(),
                    "  {spinner} {elapsed}  {wide_msg}",
                ),
            };
            if let Ok(style) = ProgressStyle::with_template(template) {
                bar.set_style(style.progress_chars("=> "));
            }
            bar.enable_steady_tick(Duration::from_millis(200));
            state.bar = Some(bar);
        }
    }

    fn step(&self, what: &str) {
        let mut state = state();
        state.done += 1;
        if let Some(bar) = &state.bar {
            bar.set_message(printable(what).into_owned());
            bar.inc(1);
        } else if let Some(steps) = state
            .steps
            .filter(|_| state.logged.elapsed() >= LOG_INTERVAL)
        {
            state.logged = Instant::now();
            let left = state
                .started
                .elapsed()
                .mul_f64(steps.saturating_sub(state.done) as f64 / state.done as f64);
            let line = format!(
                "  {}/{steps}, about {} left: {what}",
                state.done,
                HumanDuration(left)
            );
            drop(state);
            self.note(&line);
        }
    }

    fn note(&self, message: &str) {
        // Nobody is left to tell if standard error is closed.
        let _ = above_bar(|| writeln!(std::io::stderr(), "{}", printable(message)));
    }

    fn warn(&self, message: &str) {
        let is_new = state().warned.insert(message.to_owned());
        if is_new {
            self.note(&format!("warning: {message}"));
        }
    }
}

/// Shows the engine's events on standard error.
pub(crate) fn events() -> Events {
    Events::new(|event| match event {
        Event::Stage { title, steps } => Console.stage(title, steps),
        Event::Step(what) => Console.step(what),
        Event::StageEnded => Console.finish(),
        Event::Note(message) => Console.note(message),
        Event::Warning(message) => Console.warn(message),
        _ => {}
    })
}

/// Shows what the libraries log, with the seconds since the start.
pub(crate) fn log_verbosely() {
    struct Log;
    impl Write for Log {
        fn write(&mut self, line: &[u8]) -> std::io::Result<usize> {
            Console.note(String::from_utf8_lossy(line).trim_end());
            Ok(line.len())
        }

        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let timer = tracing_subscriber::fmt::time::uptime();
    let log = tracing_subscriber::fmt()
        .with_writer(|| Log)
        .with_timer(timer);
    log.with_target(false).with_level(false).init();
}

/// Says what is going on in a line that the next one replaces. It shows only on a terminal.
pub(crate) fn status_line(title: &str) {
    Console.finish();
    let bar = ProgressBar::new_spinner().with_message(printable(title).into_owned());
    bar.enable_steady_tick(Duration::from_millis(200));
    state().bar = Some(bar);
}
