//! Gathers what the several files say of each test.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use foretest_formats::{Assembly, Error, Result};
use foretest_model::{Covered, Granularity, Outcome, PerGranularity, Snapshot, Test, UnitId};

use crate::element::{Element, source_file};

#[derive(Default)]
pub(crate) struct Suite {
    assembly: Assembly,
    measured: PerGranularity<bool>,
    places: HashMap<String, usize>,
    /// Under FaultTracer's names, without their coverage.
    pub(crate) tests: Vec<Test>,
    /// `None` where a file lacks the test.
    covered: Vec<PerGranularity<Option<Vec<UnitId>>>>,
    /// Further classes that hold tests rather than code under test.
    pub(crate) drivers: Vec<String>,
}

impl Suite {
    /// Adds one run of a test, as a file of this `granularity` has it.
    pub(crate) fn add(
        &mut self,
        path: &Path,
        granularity: Granularity,
        name: &str,
        passed: bool,
        elements: Vec<Element>,
    ) -> Result<()> {
        let place = *self
            .places
            .entry(name.to_owned())
            .or_insert(self.tests.len());
        if place == self.tests.len() {
            self.tests.push(Test::unknown(name));
            self.covered.push(PerGranularity::default());
        }
        let test = &mut self.tests[place];
        test.outcome = test.outcome.max(Some(if passed {
            Outcome::Passed
        } else {
            Outcome::Failed
        }));
        self.assembly
            .check(self.tests.len(), elements.len(), |problem, cure| {
                Error::new(path, problem, cure)
            })?;
        self.measured[granularity] = true;
        self.assembly.measures(granularity);
        let units = elements
            .into_iter()
            .map(|element| self.assembly.unit(granularity, element.into_unit()));
        self.covered[place][granularity]
            .get_or_insert_default()
            .extend(units);
        Ok(())
    }

    pub(crate) fn test(&mut self, name: &str) -> Option<&mut Test> {
        self.tests.get_mut(*self.places.get(name)?)
    }

    /// A test that one of the files lacks has unknown coverage. Names that `keep` has stay as they are.
    pub(crate) fn finish(mut self, keep: &[String]) -> Snapshot {
        let classes = self
            .tests
            .iter()
            .map(|test| split(&test.name).0)
            .chain(self.drivers.iter().map(String::as_str));
        let test_files: HashSet<String> = classes.map(source_file).collect();
        let keep: HashSet<&String> = keep.iter().collect();
        for (test, covered) in self.tests.iter_mut().zip(self.covered) {
            let is_whole = covered
                .iter()
                .all(|(granularity, units)| units.is_some() == self.measured[granularity]);
            test.coverage = is_whole
                .then(|| covered.map(|units| units.unwrap_or_default().into()))
                .into();
            if let ((class, Some(method)), false) = (split(&test.name), keep.contains(&test.name)) {
                test.name = format!("{class}#{method}");
            }
        }
        without_files(self.assembly.finish(self.tests), &test_files)
    }
}

/// The class and the method of `package.Class.method`, whose parameters may have dots too.
fn split(name: &str) -> (&str, Option<&str>) {
    match name
        .split(['[', '('])
        .next()
        .and_then(|head| head.rfind('.'))
    {
        Some(dot) => (&name[..dot], Some(&name[dot + 1..])),
        None => (name, None),
    }
}

fn without_files(mut snapshot: Snapshot, files: &HashSet<String>) -> Snapshot {
    let places = PerGranularity::from_fn(|granularity| {
        let (mut places, mut kept) = (Vec::new(), 0);
        if let Some(units) = &mut snapshot.units[granularity] {
            units.retain(|unit| {
                let stays = !files.contains(&unit.file);
                places.push(stays.then_some(UnitId::new(kept)));
                kept += usize::from(stays);
                stays
            });
        }
        places
    });
    for test in &mut snapshot.tests {
        let moved = |covered: &Covered| {
            Covered::from_fn(|g| {
                covered[g]
                    .iter()
                    .filter_map(|id| places[g][id.index()])
                    .collect()
            })
        };
        test.coverage = test.coverage.map(moved);
    }
    snapshot
}
