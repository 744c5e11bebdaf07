//! Runs tests in a given order: neighbours that share a set-up as one batch, batches in as many JVMs as are
//! allowed, and a new JVM after a crash. One thread follows all the JVMs.

mod case_groups;
mod coverage;
mod fork;
mod prelude;
mod queue;

use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

use foretest_model::{Outcome, TestId};
use foretest_process::Ending;
use foretest_suite::{Observer, Result, RunOptions, TestEnd};

use crate::jvm::{Jvm, Message};
use crate::set_up_times::SetUpTimes;
use crate::{JavaBuild, Listed};
use coverage::{Collection, Reached};
pub use coverage::{Meter, Owner};
use fork::{Batch, Fork};
pub(crate) use fork::{Extras, launch};
use prelude::Prelude;
use queue::Queue;

/// How many JVMs of other modules are kept while one module has its turn.
const IDLE_JVMS: usize = 3;

/// How the runner fails a test that the classes no longer have.
const NOT_FOUND: &str = "was listed, but its framework no longer finds it";

struct Run<'a> {
    build: &'a JavaBuild,
    options: &'a RunOptions,
    observer: &'a dyn Observer,
    collection: Option<Collection<'a>>,
    extras: Extras,
    queue: Queue<'a>,
    /// Allowed by the observer and not yet ended.
    allowed: HashSet<TestId>,
    running: Vec<Batch>,
    /// The most recently used last.
    idle: Vec<Fork>,
    /// Modules whose JVM was closed to make room. At its next turn such a module runs to its end, since modules that
    /// went on taking turns would need a new JVM for each.
    evicted: HashSet<usize>,
    /// How often each test has failed and been given another try.
    reruns: HashMap<TestId, usize>,
    /// Tests that may have failed only by our order. Each runs again in a new JVM, after its prelude.
    with_prelude: HashMap<TestId, Prelude>,
    set_up_times: SetUpTimes,
}

/// What becomes of a batch after one of its messages.
enum Next {
    GoesOn,
    /// Its JVM can take another.
    Done,
    /// Its JVM is of no more use.
    Abandoned,
}

impl JavaBuild {
    /// A JVM runs one test at a time, since its tests share static state. There are as many JVMs as `options` and
    /// the project both allow, or as the user has asked for.
    pub fn run_measured<'a>(
        &'a self,
        order: &[TestId],
        options: &'a RunOptions,
        observer: &'a dyn Observer,
        meter: Option<&'a mut dyn Meter>,
    ) -> Result<()> {
        let extras = Extras {
            jvm_args: meter.iter().flat_map(|meter| meter.jvm_args()).collect(),
            recording: observer.read_recording(None),
        };
        let mut run = Run {
            build: self,
            options,
            observer,
            collection: meter.map(|meter| Collection::new(meter, &self.listed, order)),
            extras,
            queue: Queue::new(self, order),
            allowed: HashSet::new(),
            running: Vec::new(),
            idle: Vec::new(),
            evicted: HashSet::new(),
            reruns: HashMap::new(),
            with_prelude: HashMap::new(),
            set_up_times: SetUpTimes::default(),
        };
        run.start_batches()?;
        while !run.running.is_empty() {
            run.follow_until_a_batch_ends()?;
            run.start_batches()?;
        }
        run.set_up_times.save(&self.scratch);
        Ok(run.idle.into_iter().try_for_each(|fork| fork.close(self))?)
    }
}

impl<'a> Run<'a> {
    fn listed(&self, test: TestId) -> &'a Listed {
        &self.build.listed[test.index()]
    }

    /// Asks the observer, once. A refused test leaves the queue.
    fn allow(&mut self, test: TestId) -> Result<bool> {
        if self.allowed.contains(&test) || self.observer.may_start(test) {
            self.allowed.insert(test);
            return Ok(true);
        }
        self.queue.close(test, true);
        if let Some(collection) = &mut self.collection {
            collection.settle(test, None, self.observer)?;
        }
        Ok(false)
    }

    fn most_jvms(&self, module: usize) -> usize {
        let own = self.build.modules[module].fork_count;
        let limit = if self.build.has_explicit_jobs {
            usize::MAX
        } else {
            own
        };
        self.options.jobs.min(limit).max(1)
    }

    fn start_batches(&mut self) -> Result<()> {
        loop {
            let running: Vec<TestId> = self
                .running
                .iter()
                .map(|batch| batch.own_tests()[0])
                .collect();
            let is_full = |&other: &TestId| {
                self.observer.must_run_alone(other)
                    || running.len() >= self.most_jvms(self.listed(other).module)
            };
            if running.iter().any(is_full) {
                return Ok(());
            }
            let Some(first) = self.queue.next(&running) else {
                return Ok(());
            };
            // The project's own command finishes one module before it starts the next.
            let is_elsewhere =
                |&other: &TestId| self.listed(other).module != self.listed(first).module;
            let must_wait = !self.build.has_explicit_jobs && running.iter().any(is_elsewhere);
            if must_wait || !running.is_empty() && self.observer.must_run_alone(first) {
                return Ok(());
            }
            if self.allow(first)? {
                self.start_with(first)?;
            }
        }
    }

    fn start_with(&mut self, first: TestId) -> Result<()> {
        if let Some(name) = self.queue.unmet_prerequisite(first) {
            let end = TestEnd {
                outcome: Outcome::Skipped,
                seconds: 0.0,
                output: format!("It depends on {name}, which did not pass.\n"),
            };
            return self.end(first, end, Reached::Nothing);
        }
        let head = self.listed(first);
        if head.is_ignored && !self.build.has_old_listing {
            let end = TestEnd {
                outcome: Outcome::Skipped,
                seconds: 0.0,
                output: String::new(),
            };
            return self.end(first, end, Reached::Nothing);
        }
        if self.evicted.remove(&head.module) {
            self.queue.bring_forward(head.module);
        }
        let has_prelude = self.with_prelude.contains_key(&first);
        let mut tests = match self.with_prelude.get(&first) {
            Some(Prelude::EarlierInSequence) => self.earlier_in_sequence(first),
            Some(Prelude::RestOfClass) => self.rest_of_class(first),
            None => Vec::new(),
        };
        let prelude = tests.len();
        if has_prelude {
            self.queue.take(first);
            tests.push(first);
        } else {
            let may_span_classes = !self.build.modules[head.module].jvm_per_class;
            tests = self
                .queue
                .take_batch(first, may_span_classes, self.observer);
        }
        let fork = self.fork_for(head, has_prelude)?;
        self.running.push(fork.run(self.build, tests, prelude));
        Ok(())
    }

    fn fork_for(&mut self, test: &Listed, must_be_new: bool) -> Result<Fork> {
        let is_busy = |number: usize| self.running.iter().any(|batch| batch.fork.number == number);
        let number = (1..).find(|&number| !is_busy(number)).unwrap_or(1);
        if let Some(place) = self
            .idle
            .iter()
            .position(|fork| (fork.module, fork.number) == (test.module, number))
        {
            let fork = self.idle.remove(place);
            let has_same_class = fork
                .last
                .is_some_and(|last| self.listed(last).home() == test.home());
            if !must_be_new && (has_same_class || !self.build.modules[test.module].jvm_per_class) {
                return Ok(fork);
            }
            fork.close(self.build)?;
        }
        if self.idle.len() >= IDLE_JVMS + self.most_jvms(test.module) {
            let oldest = self.idle.remove(0);
            self.evicted.insert(oldest.module);
            oldest.close(self.build)?;
        }
        Ok(Fork::start(self.build, test.module, number, &self.extras)?)
    }

    fn follow_until_a_batch_ends(&mut self) -> Result<()> {
        loop {
            let mut jvms = Vec::new();
            for batch in &mut self.running {
                // Probes slow the tests down, which must not fail them.
                let seconds = self.build.modules[batch.fork.module].fork_timeout;
                let slowdown = if self.collection.is_some() { 2 } else { 1 };
                let fork_timeout = (seconds > 0).then(|| Duration::from_secs(seconds * slowdown));
                let deadline = batch.deadline(self.options.timeout, fork_timeout);
                jvms.push((&mut batch.fork.jvm, deadline));
            }
            let (place, message) = Jvm::receive_from_any(&mut jvms)?;
            // It goes to the back, so that a talkative JVM does not keep the others waiting.
            let mut batch = self.running.remove(place);
            let next = match message {
                Message::Record(record) => self.on_record(&mut batch, &record)?,
                message => self.on_loss(&mut batch, &message)?,
            };
            if matches!(next, Next::GoesOn) {
                self.running.push(batch);
                continue;
            }
            self.queue.put_back(batch.own_tests());
            if matches!(next, Next::Done) {
                batch.fork.used += batch.began.elapsed();
                self.idle.push(batch.fork);
            }
            return Ok(());
        }
    }

    fn on_record(&mut self, batch: &mut Batch, record: &[String]) -> Result<Next> {
        let fields: Vec<&str> = record.iter().map(String::as_str).collect();
        let garbled = |fork: &Fork| {
            fork.error(
                self.build,
                &format!("said {record:?}, which makes no sense"),
            )
        };
        match fields[..] {
            ["ready"] => {
                batch.fork.is_ready = true;
                batch.since = Instant::now();
                return Ok(Next::GoesOn);
            }
            ["set-up", class, supplied] => {
                self.record(Owner::SetUp(batch.fork.module, class.to_owned()), supplied);
                return Ok(Next::GoesOn);
            }
            ["set-up-took", nanos] => {
                let test = self.listed(batch.tests[0]);
                let took = Duration::from_nanos(nanos.parse().map_err(|_| garbled(&batch.fork))?);
                self.set_up_times
                    .note(&self.build.modules[test.module], test, took);
                return Ok(Next::GoesOn);
            }
            ["tear-down-failed"] => {
                batch.has_failed_tear_down = true;
                return Ok(Next::GoesOn);
            }
            ["done"] => return Ok(Next::Done),
            _ => {}
        }
        let place = fields.get(1).and_then(|place| place.parse::<usize>().ok());
        let place = place
            .filter(|&place| place < batch.tests.len())
            .ok_or_else(|| garbled(&batch.fork))?;
        let (test, is_own) = (batch.tests[place], place >= batch.prelude);
        match fields[..] {
            ["start", _] => {
                if is_own {
                    if !self.allow(test)? {
                        return Ok(Next::Abandoned);
                    }
                    self.observer.began(test);
                    batch.current = Some(test);
                }
                batch.since = Instant::now();
                batch.fork.jvm.send("go\n");
            }
            // What a prelude runs is a part of the test that relies on it.
            ["own", _, supplied] => self.record(
                Owner::Test(if is_own { test } else { batch.own_tests()[0] }),
                supplied,
            ),
            ["end", _, outcome, nanos, ran, trace] => {
                let end = TestEnd {
                    outcome: outcome.parse().map_err(|_| garbled(&batch.fork))?,
                    seconds: nanos.parse::<f64>().map_err(|_| garbled(&batch.fork))? / 1e9,
                    output: batch.fork.jvm.take_output() + trace,
                };
                (batch.current, batch.since) = (None, Instant::now());
                if is_own {
                    let reached = if ran == "true" {
                        Reached::End
                    } else {
                        Reached::Nothing
                    };
                    return self.on_end(batch, place, end, reached);
                }
            }
            _ => return Err(garbled(&batch.fork).into()),
        }
        Ok(Next::GoesOn)
    }

    /// A failed test may get another try. It then stays in the queue.
    fn on_end(
        &mut self,
        batch: &Batch,
        place: usize,
        mut end: TestEnd,
        reached: Reached,
    ) -> Result<Next> {
        let test = batch.tests[place];
        if end.outcome == Outcome::Failed
            && self.build.has_old_listing
            && end.output.contains(NOT_FOUND)
        {
            end.outcome = Outcome::Skipped;
        }
        if end.outcome == Outcome::Failed
            && let Some(next) = self.try_again(batch, place)
        {
            return Ok(next);
        }
        self.end(test, end, reached)?;
        Ok(Next::GoesOn)
    }

    /// The JVM hangs or has ended. That costs the test that was running, or else the one being set up.
    fn on_loss(&mut self, batch: &mut Batch, message: &Message) -> Result<Next> {
        let jvm = &mut batch.fork.jvm;
        let seconds = batch.since.elapsed().as_secs_f64();
        let ending = match message {
            Message::Closed => jvm.ending()?,
            _ => Some(Ending::TimedOut),
        };
        jvm.kill();
        let output = jvm.take_output();
        if !batch.fork.is_ready {
            return Err(batch
                .fork
                .error(self.build, &format!("did not start:\n{output}"))
                .into());
        }
        let (outcome, why) = match ending {
            Some(Ending::TimedOut) if seconds < self.options.timeout.as_secs_f64() => {
                let limit = self.build.modules[batch.fork.module].fork_timeout;
                (
                    Outcome::Timeout,
                    format!("The build gives a JVM {limit} s for all its tests."),
                )
            }
            Some(Ending::TimedOut) => (
                Outcome::Timeout,
                format!("It was stopped after {seconds:.0} s."),
            ),
            Some(Ending::Exited(code)) => (
                Outcome::Failed,
                format!("The JVM exited with code {code} during it."),
            ),
            _ => (Outcome::Failed, "The JVM crashed during it.".to_owned()),
        };
        let next = batch
            .own_tests()
            .iter()
            .copied()
            .find(|&test| self.queue.is_open(test));
        if let Some(test) = batch.current.or(next)
            && self.allow(test)?
        {
            let end = TestEnd {
                outcome,
                seconds,
                output: format!("{output}{why}\n"),
            };
            self.end(test, end, Reached::Unknown)?;
        }
        Ok(Next::Abandoned)
    }

    fn record(&mut self, owner: Owner, supplied: &str) {
        if let Some(collection) = &mut self.collection {
            collection.meter.record(owner, supplied);
        }
    }

    fn end(&mut self, test: TestId, mut end: TestEnd, reached: Reached) -> Result<()> {
        self.queue.close(test, end.outcome == Outcome::Passed);
        self.allowed.remove(&test);
        if end.outcome.is_failure() {
            let project = &self.build.modules[self.listed(test).module].project;
            end.output = self.build.source_index.with_paths(&end.output, project);
        }
        self.observer.ended(test, end)?;
        match &mut self.collection {
            Some(collection) => collection.settle(test, Some(reached), self.observer),
            None => Ok(()),
        }
    }
}
