//! A test JVM, and the batch that it is running.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs;
use std::time::{Duration, Instant};

use foretest_model::TestId;
use foretest_process::At;
use foretest_suite::{ProjectError, ProjectResult};

use crate::jvm::Jvm;
use crate::warm::{self, Launch};
use crate::{JavaBuild, Module, wire};

const START_TIME: Duration = Duration::from_secs(120);

/// How a JVM is started, beside what its module says.
#[derive(Default)]
pub(crate) struct Extras {
    pub(super) jvm_args: Vec<String>,
    /// Variables that record which files are read.
    pub(super) recording: Vec<(OsString, OsString)>,
}

pub(super) struct Fork {
    pub(super) jvm: Jvm,
    pub(super) module: usize,
    /// From 1, and unique among the JVMs that run at once.
    pub(super) number: usize,
    pub(super) is_ready: bool,
    /// A test of its last batch.
    pub(super) last: Option<TestId>,
    /// The classes that it has set up, each with whether it has done so more than once.
    pub(super) visits: HashMap<String, bool>,
    /// The time that its earlier batches took.
    pub(super) used: Duration,
}

pub(super) struct Batch {
    pub(super) fork: Fork,
    pub(super) tests: Vec<TestId>,
    /// How many of the first tests run only for the state that they leave.
    pub(super) prelude: usize,
    pub(super) current: Option<TestId>,
    pub(super) has_failed_tear_down: bool,
    pub(super) began: Instant,
    /// When a test last began or ended.
    pub(super) since: Instant,
}

/// How the JVM with this number is started for a module. `version` changes with its jars.
pub(crate) fn launch(
    module: &Module,
    number: usize,
    extras: &Extras,
    version: &str,
) -> ProjectResult<Launch> {
    let module = module.for_fork(number);
    fs::create_dir_all(&module.dir).at(&module.dir)?;
    let words = module.launch(&extras.jvm_args, "Runner", &[]);
    let mut command = module.with_test_environment(Jvm::command(&words));
    for (name, value) in &extras.recording {
        let own = command.var(name).filter(|_| name == "LD_PRELOAD");
        let values: Vec<OsString> = own.into_iter().chain([value.clone()]).collect();
        command = command.env(name, values.join(":".as_ref()));
    }
    Ok(Launch::new(command, version))
}

impl Fork {
    pub(super) fn start(
        build: &JavaBuild,
        module: usize,
        number: usize,
        extras: &Extras,
    ) -> ProjectResult<Self> {
        let launch = launch(&build.modules[module], number, extras, &build.stamp)?;
        let mut jvm = match warm::SPARE.take(&launch) {
            Some(spare) => spare,
            None => launch.start(&build.scratch)?,
        };
        if !extras.recording.is_empty() {
            jvm.send(&wire::line(["mark-reads"]));
        }
        Ok(Self {
            jvm,
            module,
            number,
            is_ready: false,
            last: None,
            visits: HashMap::new(),
            used: Duration::ZERO,
        })
    }

    /// Sends it the tests.
    pub(super) fn run(mut self, build: &JavaBuild, tests: Vec<TestId>, prelude: usize) -> Batch {
        let mut cases_here: HashMap<&String, usize> = HashMap::new();
        for parent in tests
            .iter()
            .filter_map(|test| build.listed[test.index()].parent.as_ref())
        {
            *cases_here.entry(parent).or_default() += 1;
        }
        let mut records = String::new();
        for (place, id) in tests.iter().enumerate() {
            let test = &build.listed[id.index()];
            let number = id.index().to_string();
            let fields = ["test", &number, &test.name, &test.root].into_iter();
            records += &wire::line(fields.chain(test.selectors.iter().map(String::as_str)));
            // The cases of a test stand together, both here and in the list.
            let has_parent = |other: Option<usize>| {
                other
                    .and_then(|other| build.listed.get(other))
                    .is_some_and(|other| other.parent == test.parent)
            };
            let count = test.parent.as_ref().map_or(0, |parent| cases_here[parent]);
            let are_neighbours = count > 0
                && tests
                    .get(place + count - 1)
                    .is_some_and(|last| last.index() == id.index() + count - 1);
            if are_neighbours
                && !has_parent(id.index().checked_sub(1))
                && !has_parent(Some(id.index() + count))
            {
                records += &wire::line(["has-all-cases"]);
            }
        }
        records += &wire::line(["run", &build.listed[tests[0].index()].framework]);
        self.jvm.send(&records);
        self.last = tests.last().copied();
        let visits = self
            .visits
            .entry(build.listed[tests[0].index()].home().to_owned());
        visits
            .and_modify(|is_repeated| *is_repeated = true)
            .or_default();
        Batch {
            fork: self,
            tests,
            prelude,
            current: None,
            has_failed_tear_down: false,
            began: Instant::now(),
            since: Instant::now(),
        }
    }

    /// Lets it exit. What the frameworks do last can still fail, as it would under the project's own command.
    pub(super) fn close(mut self, build: &JavaBuild) -> ProjectResult<()> {
        match self
            .jvm
            .close()
            .into_iter()
            .find(|record| record[0] == "broken")
        {
            Some(record) => Err(self.error(
                build,
                &format!("failed after its last test:\n{}", record[1..].concat()),
            )),
            None => Ok(()),
        }
    }

    pub(super) fn error(&self, build: &JavaBuild, problem: &str) -> ProjectError {
        ProjectError::Tool {
            program: format!("the test JVM of {}", build.modules[self.module].name),
            problem: problem.to_owned(),
        }
    }
}

impl Batch {
    /// `timeout` is for each test, and `fork_timeout` for all the tests of a JVM.
    pub(super) fn deadline(&self, timeout: Duration, fork_timeout: Option<Duration>) -> Instant {
        if !self.fork.is_ready {
            return self.began + START_TIME;
        }
        // Longer than any run, and short enough to add to an instant.
        let of_test = self.since + timeout.min(Duration::from_secs(1 << 30));
        fork_timeout.map_or(of_test, |limit| {
            of_test.min(self.began + limit.saturating_sub(self.fork.used))
        })
    }

    /// Without the prelude.
    pub(super) fn own_tests(&self) -> &[TestId] {
        &self.tests[self.prelude..]
    }
}
