//! Runs tests in a given order: neighbours that share a set-up as one batch, and a new JVM after a crash.

use std::collections::{HashMap, HashSet, VecDeque};
use std::time::Instant;

use foretest_model::{Coverage, Covered, Outcome, TestId, class_of};
use foretest_process::Ending;
use foretest_suite::{Error, Observer, Result, RunOptions, TestEnd};

use crate::jvm::{Heard, Jvm};
use crate::{JavaBuild, Listed, wire};

/// How many modules keep their JVM while another has its turn.
const IDLE_JVMS: usize = 3;

/// Who is credited with a stretch of execution.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    Test(TestId),
    /// All tests of a class in a module; with an empty name, of the module's TestNG suite.
    SetUp(usize, String),
}

/// Measures what runs in the test JVMs.
pub trait Meter {
    /// They must set the property `foretest.meter` to a `Supplier` of what ran since it was last asked.
    fn jvm_args(&self) -> Vec<String>;
    fn record(&mut self, owner: Owner, supplied: &str);
    /// All that was recorded for these.
    fn coverage(&mut self, owners: &[Owner]) -> Covered;
}

/// How far a test that has ended got.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reached {
    Nothing,
    /// Its JVM died under it.
    Unknown,
    End,
}

struct Run<'a> {
    build: &'a JavaBuild,
    options: &'a RunOptions,
    observer: &'a dyn Observer,
    meter: Option<&'a mut dyn Meter>,
    /// Not yet started, in order.
    queue: VecDeque<TestId>,
    /// Allowed by the observer and not yet ended.
    allowed: HashSet<TestId>,
    /// Tests that ended without passing, by module and name.
    not_passed: HashSet<(usize, &'a str)>,
    /// Tests whose coverage waits until their set-up has been torn down for the last time.
    unmeasured: Vec<(TestId, Reached)>,
    /// By module, the most recently used last, with the class that each last ran.
    idle: Vec<(usize, &'a str, Jvm)>,
}

impl JavaBuild {
    /// Runs one test at a time, whatever `options` allows: tests in a JVM share its static state.
    pub fn run_measured<'a>(
        &'a self,
        order: &[TestId],
        options: &'a RunOptions,
        observer: &'a dyn Observer,
        meter: Option<&'a mut dyn Meter>,
    ) -> Result<()> {
        let (queue, unmeasured, idle) = (order.iter().copied().collect(), Vec::new(), Vec::new());
        let (allowed, not_passed) = Default::default();
        let mut run = Run {
            build: self,
            options,
            observer,
            meter,
            queue,
            allowed,
            not_passed,
            unmeasured,
            idle,
        };
        while let Some(&first) = run.queue.front() {
            if run.allow(first) {
                run.start_with(first)?;
                run.measure_settled()?;
            }
        }
        run.measure_settled()
    }
}

impl<'a> Run<'a> {
    fn listed(&self, test: TestId) -> &'a Listed {
        &self.build.listed[test.index()]
    }

    /// Asks the observer, once. A refused test leaves the queue.
    fn allow(&mut self, test: TestId) -> bool {
        if self.allowed.contains(&test) || self.observer.may_start(test) {
            self.allowed.insert(test);
            return true;
        }
        self.dequeue(test);
        false
    }

    fn dequeue(&mut self, test: TestId) {
        if let Some(place) = self.queue.iter().position(|&queued| queued == test) {
            self.queue.remove(place);
        }
    }

    fn unmet_prerequisite(&self, test: TestId) -> Option<&'a String> {
        let test = self.listed(test);
        test.prerequisites()
            .iter()
            .find(|name| self.not_passed.contains(&(test.module, name.as_str())))
    }

    /// Runs the batch that begins with `first`, as far as its JVM lives.
    fn start_with(&mut self, first: TestId) -> Result<()> {
        if let Some(name) = self.unmet_prerequisite(first) {
            let output = format!("It depends on {name}, which did not pass.\n");
            return self.end(
                first,
                TestEnd {
                    outcome: Outcome::Skipped,
                    seconds: 0.0,
                    output,
                },
                Reached::Nothing,
            );
        }
        let head = self.listed(first);
        let spans_classes = head.has_suite() && !self.build.modules[head.module].jvm_per_class;
        let joins = |&id: &TestId| {
            let test = self.listed(id);
            (test.module, &test.framework, &test.root) == (head.module, &head.framework, &head.root)
                && (spans_classes || class_of(&test.name) == class_of(&head.name))
                && self.unmet_prerequisite(id).is_none()
        };
        let batch: Vec<TestId> = self.queue.iter().copied().take_while(joins).collect();
        let mut jvm = self.jvm_for(head)?;
        for test in batch.iter().map(|&test| self.listed(test)) {
            let selectors = test.selectors.iter().map(String::as_str);
            jvm.say(&wire::line(
                ["test", &test.name, &test.root]
                    .into_iter()
                    .chain(selectors),
            ));
        }
        jvm.say(&wire::line(["run", &head.framework]));
        if self.follow(&mut jvm, &batch)? {
            self.idle.push((head.module, head.home(), jvm));
        }
        Ok(())
    }

    fn jvm_for(&mut self, test: &Listed) -> Result<Jvm> {
        let module = &self.build.modules[test.module];
        if let Some(place) = self
            .idle
            .iter()
            .position(|&(module, ..)| module == test.module)
        {
            let (_, last_class, jvm) = self.idle.remove(place);
            if !module.jvm_per_class || last_class == test.home() {
                return Ok(jvm);
            }
        }
        if self.idle.len() > IDLE_JVMS {
            self.idle.remove(0);
        }
        let args = self
            .meter
            .as_ref()
            .map(|meter| meter.jvm_args())
            .unwrap_or_default();
        Jvm::start(
            module,
            &args,
            &self.build.scratch.join(format!("output-{}", test.module)),
        )
    }

    /// Hears the batch out. Returns whether the JVM can take another.
    fn follow(&mut self, jvm: &mut Jvm, batch: &[TestId]) -> Result<bool> {
        let (mut current, mut since) = (None, Instant::now());
        let garbled = |record: &[String]| {
            Error::Build(format!(
                "the test JVM said {record:?}, which makes no sense"
            ))
        };
        loop {
            let record = match jvm.listen(since, self.options.timeout) {
                Heard::Record(record) => record,
                heard => {
                    return self
                        .blame(jvm, batch, current, since, heard)
                        .map(|()| false);
                }
            };
            let test = || {
                record
                    .get(1)
                    .and_then(|place| batch.get(place.parse::<usize>().ok()?).copied())
            };
            let test = || test().ok_or_else(|| garbled(&record));
            match record.iter().map(String::as_str).collect::<Vec<_>>()[..] {
                ["start", _] if !self.allow(test()?) => return Ok(false),
                ["start", _] => {
                    (current, since) = (Some(test()?), Instant::now());
                    jvm.say("go\n");
                }
                ["own", _, supplied] => self.record(Owner::Test(test()?), supplied),
                ["set-up", class, supplied] => {
                    self.record(
                        Owner::SetUp(self.listed(batch[0]).module, class.to_owned()),
                        supplied,
                    );
                }
                ["end", _, outcome, nanos, ran, trace] => {
                    let outcome = outcome.parse().map_err(|_| garbled(&record))?;
                    let seconds = nanos.parse::<f64>().map_err(|_| garbled(&record))? / 1e9;
                    let end = TestEnd {
                        outcome,
                        seconds,
                        output: jvm.take_output() + trace,
                    };
                    self.end(
                        test()?,
                        end,
                        if ran == "true" {
                            Reached::End
                        } else {
                            Reached::Nothing
                        },
                    )?;
                    (current, since) = (None, Instant::now());
                }
                ["done"] => return Ok(true),
                _ => return Err(garbled(&record)),
            }
        }
    }

    /// The JVM hangs or has gone. That costs the test that was running, or else the one being set up.
    fn blame(
        &mut self,
        jvm: &mut Jvm,
        batch: &[TestId],
        current: Option<TestId>,
        since: Instant,
        heard: Heard,
    ) -> Result<()> {
        let seconds = since.elapsed().as_secs_f64();
        let ending = if matches!(heard, Heard::Gone) {
            jvm.ending()
        } else {
            Some(Ending::TimedOut)
        };
        jvm.kill();
        let (outcome, why) = match ending {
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
        let next = || batch.iter().copied().find(|test| self.queue.contains(test));
        match current.or_else(next).filter(|&test| self.allow(test)) {
            Some(test) => {
                let end = TestEnd {
                    outcome,
                    seconds,
                    output: format!("{}{why}\n", jvm.take_output()),
                };
                self.end(test, end, Reached::Unknown)
            }
            None => Ok(()),
        }
    }

    fn record(&mut self, owner: Owner, supplied: &str) {
        if let Some(meter) = &mut self.meter {
            meter.record(owner, supplied);
        }
    }

    fn end(&mut self, test: TestId, end: TestEnd, reached: Reached) -> Result<()> {
        self.dequeue(test);
        self.allowed.remove(&test);
        if end.outcome != Outcome::Passed {
            self.not_passed
                .insert((self.listed(test).module, &self.listed(test).name));
        }
        self.unmeasured
            .extend(self.meter.is_some().then_some((test, reached)));
        self.observer.ended(test, end)
    }

    /// Reports the coverage of the tests that share no set-up with any that is still to run.
    fn measure_settled(&mut self) -> Result<()> {
        let Some(meter) = &mut self.meter else {
            return Ok(());
        };
        let listed = &self.build.listed;
        let widest_set_up = |test: TestId| {
            let test = &listed[test.index()];
            (
                test.module,
                if test.has_suite() {
                    ""
                } else {
                    class_of(&test.name)
                },
            )
        };
        let mut open: HashMap<_, bool> = HashMap::new();
        for (test, reached) in std::mem::take(&mut self.unmeasured) {
            let (module, widest) = widest_set_up(test);
            let is_open = || {
                self.queue
                    .iter()
                    .any(|&queued| widest_set_up(queued) == (module, widest))
            };
            if *open.entry((module, widest)).or_insert_with(is_open) {
                self.unmeasured.push((test, reached));
                continue;
            }
            let set_up = |class: &str| Owner::SetUp(module, class.to_owned());
            let owners = [
                Owner::Test(test),
                set_up(class_of(&listed[test.index()].name)),
                set_up(widest),
            ];
            let coverage = match reached {
                Reached::Nothing => Coverage::Known(Covered::default()),
                Reached::Unknown => Coverage::Unknown,
                Reached::End => Coverage::Known(meter.coverage(&owners)),
            };
            self.observer.measured(test, coverage)?;
        }
        Ok(())
    }
}
