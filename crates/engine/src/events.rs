//! The one way by which the engine tells a front end what is happening. It prints nothing itself.

use std::sync::Arc;
use std::time::Duration;

use foretest_suite::{Progress, TestEnd};

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A stage of the work begins, with this many steps if they can be counted.
    Stage {
        title: &'a str,
        steps: Option<usize>,
    },
    /// One step of the stage is done.
    Step(&'a str),
    /// The stage is over, and no other follows at once.
    StageEnded,
    Note(&'a str),
    /// May come more than once with the same text.
    Warning(&'a str),
    /// A test of a run has begun.
    TestBegan(&'a str),
    TestEnded(&'a str),
    /// A test is taking far longer than it used to.
    TestSlow {
        test: &'a str,
        elapsed: Duration,
        usual_seconds: Option<f64>,
    },
    /// A test of a run has failed, `elapsed` after the first one started.
    TestFailed {
        test: &'a str,
        end: &'a TestEnd,
        /// Why it has its place in the order.
        reason: &'a str,
        elapsed: Duration,
    },
    /// A test that failed has been run again with no other.
    RetriedAlone {
        test: &'a str,
        fails: bool,
    },
}

/// Where events go. It is called from several threads.
#[derive(Clone)]
pub struct Events(Arc<dyn Fn(Event) + Send + Sync>);

impl Events {
    pub fn new(listener: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self(Arc::new(listener))
    }

    /// Nobody listens.
    pub fn none() -> Self {
        Self::new(|_| {})
    }

    pub fn emit(&self, event: Event) {
        (self.0)(event);
    }

    pub fn stage(&self, title: &str, steps: Option<usize>) {
        self.emit(Event::Stage { title, steps });
    }

    pub fn step(&self, what: &str) {
        self.emit(Event::Step(what));
    }

    pub fn finish(&self) {
        self.emit(Event::StageEnded);
    }

    pub fn note(&self, message: &str) {
        self.emit(Event::Note(message));
    }

    pub fn warn(&self, message: &str) {
        self.emit(Event::Warning(message));
    }
}

impl Progress for Events {
    fn stage(&self, title: &str, steps: Option<usize>) {
        Self::stage(self, title, steps);
    }

    fn step(&self, what: &str) {
        Self::step(self, what);
    }

    fn note(&self, message: &str) {
        Self::note(self, message);
    }

    fn warn(&self, message: &str) {
        Self::warn(self, message);
    }
}
