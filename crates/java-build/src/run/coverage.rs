//! Holds back a test's coverage until all the set-up and tear-down that it shares has run.

use std::collections::HashMap;

use foretest_model::{Coverage, Covered, TestId, class_of};
use foretest_suite::{Observer, Result};

use crate::Listed;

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
pub(super) enum Reached {
    Nothing,
    /// Its JVM died under it.
    Unknown,
    End,
}

/// The tests that share one set-up.
#[derive(Default)]
struct Group {
    still_to_run: usize,
    ended: Vec<(TestId, Reached)>,
}

pub(super) struct Collection<'a> {
    pub(super) meter: &'a mut dyn Meter,
    listed: &'a [Listed],
    groups: HashMap<Owner, Group>,
}

impl<'a> Collection<'a> {
    pub(super) fn new(meter: &'a mut dyn Meter, listed: &'a [Listed], order: &[TestId]) -> Self {
        let mut groups: HashMap<Owner, Group> = HashMap::new();
        for test in order {
            groups
                .entry(widest_set_up(&listed[test.index()]))
                .or_default()
                .still_to_run += 1;
        }
        Self {
            meter,
            listed,
            groups,
        }
    }

    /// The test has ended; with `None`, it will not run. If it was the last of its group, reports them all.
    pub(super) fn settle(
        &mut self,
        test: TestId,
        reached: Option<Reached>,
        observer: &dyn Observer,
    ) -> Result<()> {
        let widest = widest_set_up(&self.listed[test.index()]);
        let group = self.groups.entry(widest.clone()).or_default();
        group.ended.extend(reached.map(|reached| (test, reached)));
        group.still_to_run = group.still_to_run.saturating_sub(1);
        if group.still_to_run > 0 {
            return Ok(());
        }
        for (test, reached) in std::mem::take(&mut group.ended) {
            let listed = &self.listed[test.index()];
            let class = Owner::SetUp(listed.module, class_of(&listed.name).to_owned());
            let coverage = match reached {
                Reached::Nothing => Coverage::Known(Covered::default()),
                Reached::Unknown => Coverage::Unknown,
                Reached::End => Coverage::Known(self.meter.coverage(&[
                    Owner::Test(test),
                    class,
                    widest.clone(),
                ])),
            };
            observer.measured(test, coverage)?;
        }
        Ok(())
    }
}

fn widest_set_up(test: &Listed) -> Owner {
    let class = if test.has_suite() {
        ""
    } else {
        class_of(&test.name)
    };
    Owner::SetUp(test.module, class.to_owned())
}
