//! A built project: its tests, its units, and running the tests in a given order.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use foretest_model::{Coverage, Covered, Outcome, TestId, Units};
use foretest_work_copy::WorkCopy;

use crate::{Progress, ProjectResult, Result, Selection};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Build {
    /// As the project builds itself.
    Plain,
    /// So that each test's coverage can be measured.
    Instrumented,
}

/// What an adapter needs to build a project.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// Up to date with the user's tree, which adapters never touch.
    pub copy: &'a WorkCopy,
    /// A folder for tools that outlive work copies.
    pub tools: &'a Path,
    /// Adapters may skip building tests that are not wanted, but need not hide them.
    pub selection: &'a Selection,
    pub jobs: usize,
    pub progress: &'a dyn Progress,
}

/// A test that can be run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TestCase {
    /// Unique in the suite. Java's are `package.Class#method`.
    pub name: String,
    /// Its own scripts and sources, from the project's root. Editing one edits the test.
    pub files: Vec<String>,
    /// Tests that must have ended before it starts, if they run at all.
    pub after: Vec<TestId>,
    /// Tests that must run whenever it does, such as its fixtures' set-up and clean-up.
    pub needs: Vec<TestId>,
}

#[derive(Clone, Copy, Debug)]
pub struct RunOptions {
    /// How many tests may run at once, where that is safe.
    pub jobs: usize,
    /// For each test.
    pub timeout: Duration,
}

#[derive(Clone, Debug)]
pub struct TestEnd {
    pub outcome: Outcome,
    pub seconds: f64,
    /// What it printed, at least if it failed; bounded in size.
    pub output: String,
}

/// Hears of each test as it happens, perhaps from several threads. An error stops the run.
pub trait Observer: Sync {
    /// Asked before each test, in starting order. A test that is refused does not run.
    fn may_start(&self, test: TestId) -> bool;
    /// Called the moment a started test ends.
    fn ended(&self, test: TestId, end: TestEnd) -> Result<()>;
    /// In an instrumented build, called once for each test some time after `ended`.
    fn measured(&self, test: TestId, coverage: Coverage<Covered>) -> Result<()>;

    /// Called when a test really begins, by a runner that asks `may_start` well ahead of that.
    fn began(&self, _test: TestId) {}

    /// Whether the test is known to clash with others, so that nothing may run beside it.
    fn must_run_alone(&self, _test: TestId) -> bool {
        false
    }

    /// Variables that record which files a test reads; empty if that is not wanted. `LD_PRELOAD`
    /// among them goes after any that the test has itself.
    ///
    /// A process that runs many tests asks once, with `None`. If it gets any, it tells what it is
    /// about to do by looking for a file that does not exist: `/.foretest/test/N` before the test
    /// with that [`TestId`], and `/.foretest/class/N` before set-up or tear-down of that test's class.
    fn read_recording(&self, _test: Option<TestId>) -> Vec<(OsString, OsString)> {
        Vec::new()
    }
}

pub trait Suite {
    /// In the suite's own order. A [`TestId`] is a position here.
    fn tests(&self) -> &[TestCase];
    /// Every unit of the code under test, in ascending order. All `None` in a plain build.
    fn units(&self) -> &Units;
    /// The version of each tool that shapes the results, by name.
    fn tools(&self) -> BTreeMap<String, String>;
    /// Starts these tests in this order, which already honours `after` and `needs`. May be called again.
    fn run(&self, order: &[TestId], options: &RunOptions, observer: &dyn Observer) -> Result<()>;

    /// For a case, which is named `TEST::CASE`, the name of the test that it is a part of. A test
    /// that is split is in [`Self::tests`] only through its cases, which stand together.
    fn parent(&self, _case: TestId) -> Option<&str> {
        None
    }

    /// Whether the project's own command runs tests side by side, so that a clash is the project's.
    fn own_command_is_parallel(&self) -> bool {
        false
    }

    /// Whether this instrumented build differs from the plain one by its probes alone, and not by
    /// its optimisation, so that a pass in it counts as a pass.
    fn outcomes_are_verdicts(&self) -> bool {
        false
    }

    /// A hash of how the test is started and judged, apart from the contents of the project's files.
    fn launch(&self, _test: TestId) -> Option<String> {
        None
    }

    /// What one more visit to the test's class costs. `None` keeps the class together.
    fn class_set_up(&self, _test: TestId) -> Option<Duration> {
        None
    }

    /// What the test took under the project's own command, if that left a record in the user's tree.
    fn own_duration(&self, _test: TestId) -> Option<Duration> {
        None
    }
}

/// A project whose build is not up to date, but whose tests are known from the last one. It brings
/// a failure forward; the whole build still follows before a run is green.
pub trait EarlySuite: Suite + Sync {
    /// Builds what the first tests of `order` need, and returns those that can run now, in that
    /// order. It is asked again for the rest, until it returns none. The error is one that the whole
    /// build would give too: in doubt, it returns none.
    fn prepare(&self, order: &[TestId]) -> ProjectResult<Vec<TestId>>;

    /// Asked after the whole build: of the tests that `ran`, those that it would have run the same.
    fn confirmed(&self, ran: &[TestId]) -> Vec<TestId>;

    /// Whether tests that follow or need each other are always made ready together, and each needs all that it follows.
    fn prepares_linked_tests(&self) -> bool {
        false
    }
}

/// What the project's own test command did.
#[derive(Clone, Debug)]
pub struct OwnRun {
    /// As the user would type it.
    pub command: String,
    pub passed: bool,
    /// Its tests under foretest's names, never split into cases. `None` if it reports only a verdict.
    pub tests: Option<BTreeMap<String, Outcome>>,
    /// All that it printed.
    pub log: std::path::PathBuf,
}
