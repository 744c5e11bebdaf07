//! What the stored snapshot knows that still holds for a new build, and which tests are due.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use foretest_changes::{
    Carry, Changes, ProductChanges, TestFiles, Version, carry_over, settle_data_files,
};
use foretest_model::{Outcome, Provenance, Snapshot, Test, TestId};
use foretest_store::{Details, Footprint, Origin, Products, Store};
use foretest_suite::{Suite, with_dependencies};
use foretest_work_copy::Tree;

use crate::build::Built;
use crate::error::Result;
use crate::project::Project;
use crate::selected::{all_ids, name, whole_name};
use crate::versions::{self, Hashes};

/// Where a test or a case of the suite stands.
#[derive(Clone)]
pub(crate) enum Standing {
    /// Its row holds, in terms of the new units.
    Kept(Test),
    /// A case whose test was measured whole, in a row that holds.
    KeptWhole,
    /// It must be measured, for this reason: none where there is nothing to go by.
    Due(String),
}

pub(crate) struct Plan {
    /// One for each test of the suite.
    pub(crate) standings: Vec<Standing>,
    /// The rows of the tests whose cases are [`Standing::KeptWhole`].
    pub(super) whole_rows: HashMap<String, Test>,
    pub(super) footprints: HashMap<String, Footprint>,
    /// The whole tests of the stored snapshot.
    pub(super) earlier_tests: HashSet<String>,
    pub(super) provenance: Provenance,
    pub(super) files: Hashes,
    pub(super) products: Products,
}

/// The stored snapshot to start from.
#[derive(Clone, Copy)]
pub(crate) struct Base<'a> {
    /// Or else the latest.
    pub(crate) name: &'a str,
    /// Carry nothing over.
    pub(crate) full: bool,
    /// What a test may take now.
    pub(crate) timeout: Duration,
}

/// A stored snapshot, with a row for each test and one for each case.
struct Earlier {
    snapshot: Snapshot,
    origin: Origin,
    details: Details,
    split_tests: HashSet<String>,
}

impl Plan {
    pub(crate) fn new(
        project: &Project,
        store: &Store,
        tree: &Tree,
        built: &Built,
        base: Base,
    ) -> Result<Self> {
        let suite = built.suite.as_ref();
        let mut plan = Self {
            standings: vec![Standing::Due(String::new()); suite.tests().len()],
            whole_rows: HashMap::new(),
            footprints: HashMap::new(),
            earlier_tests: HashSet::new(),
            provenance: Provenance::default(),
            files: versions::hashes(tree),
            products: Products::default(),
        };
        for (path, entry) in built.copy.products(tree)? {
            let Products { compiled, other } = &mut plan.products;
            if entry.compiled { compiled } else { other }.insert(path, entry.hash);
        }
        let names = store.snapshot_names()?;
        let name = names
            .iter()
            .find(|name| *name == base.name)
            .or(names.first());
        if let Some(name) = name
            && let Some(stored) = store.snapshot(name)?
        {
            plan.provenance = stored.snapshot.provenance.clone();
            if !base.full {
                plan.earlier_tests = stored.snapshot.test_names().into_iter().collect();
            }
            match stored.origin.filter(|_| !base.full) {
                Some(origin)
                    if origin.settings == project.settings()
                        && plan.provenance.tools == suite.tools() =>
                {
                    let earlier = Earlier::read(store, name, stored.snapshot, origin)?;
                    plan.carry(store, tree, suite, earlier, base.timeout);
                }
                Some(_) => plan
                    .standings
                    .fill(Standing::Due("the settings or the tools changed".into())),
                None => {}
            }
        }
        plan.provenance.tools = suite.tools();
        plan.provenance.build_seconds = built.whole_build_seconds.or(plan.provenance.build_seconds);
        Ok(plan)
    }

    fn carry(
        &mut self,
        store: &Store,
        tree: &Tree,
        suite: &dyn Suite,
        earlier: Earlier,
        timeout: Duration,
    ) {
        // After the suite's own come the tests that are split now, and were measured whole.
        let mut rows = versions::test_files(suite.tests());
        for test in all_ids(suite) {
            let was_whole = |parent: &&str| {
                self.earlier_tests.contains(*parent) && !earlier.split_tests.contains(*parent)
            };
            if let Some(name) = suite
                .parent(test)
                .filter(was_whole)
                .filter(|&name| rows[rows.len() - 1].name != name)
            {
                rows.push(TestFiles {
                    name,
                    ..rows[test.index()]
                });
            }
        }
        let mut carried = self.compare(store, tree, suite, &earlier, &rows);
        for carry in &mut carried {
            if let Carry::Kept(row) = carry
                && let Some(why) = reason_to_try_again(row, timeout)
            {
                *carry = Carry::Rerun(why.into());
            }
        }
        let wholes = carried.split_off(suite.tests().len());
        let wholes: HashMap<&str, Carry> = rows[carried.len()..]
            .iter()
            .map(|row| row.name)
            .zip(wholes)
            .collect();
        for (test, carry) in all_ids(suite).zip(carried) {
            self.standings[test.index()] = match (wholes.get(whole_name(suite, test)), carry) {
                (Some(Carry::Kept(row)), _) => {
                    self.whole_rows
                        .entry(row.name.clone())
                        .or_insert_with(|| row.clone());
                    Standing::KeptWhole
                }
                (Some(Carry::Rerun(why)), _) => Standing::Due(why.clone()),
                (None, Carry::Kept(row)) => Standing::Kept(row),
                (None, Carry::Rerun(why)) => Standing::Due(why),
            };
        }
        let measured = earlier
            .snapshot
            .tests
            .iter()
            .filter(|row| row.outcome.is_some());
        self.follow_dependencies(suite, &measured.map(|row| &*row.name).collect());
        self.footprints = earlier.details.footprints;
    }

    /// For each of `rows`, what the changes since `earlier` leave of it.
    fn compare(
        &self,
        store: &Store,
        tree: &Tree,
        suite: &dyn Suite,
        earlier: &Earlier,
        rows: &[TestFiles],
    ) -> Vec<Carry> {
        let (read_old, read_new) = (
            versions::read_stored(store, &earlier.origin.files),
            versions::read_tree(tree),
        );
        let old = Version {
            files: &earlier.origin.files,
            read: &read_old,
        };
        let new = Version {
            files: &self.files,
            read: &read_new,
        };
        let ignored = |path: &str| tree.git_ignores(path);
        let mut changes = Changes::between(old, new).with_ignored(&ignored);

        let mut read_reasons = vec![None; rows.len()];
        // Without a change to the project, products differ only by the time of their making.
        if let Some(made) = earlier
            .details
            .products
            .as_ref()
            .filter(|_| !changes.is_empty())
        {
            let products = ProductChanges {
                old: &made.other,
                new: &self.products.other,
                compiled_code_differs: made.compiled != self.products.compiled,
            };
            let reads: Vec<_> = rows
                .iter()
                .map(|row| earlier.details.footprints.get(row.name)?.reads.as_ref())
                .collect();
            read_reasons =
                settle_data_files(&mut changes, products, &earlier.snapshot, rows, &reads);
        }
        let by_coverage = carry_over(&earlier.snapshot, &changes, suite.units(), rows);
        let combined = |both| match both {
            (Carry::Kept(_), Some(why)) => Carry::Rerun(why),
            (carry, _) => carry,
        };
        by_coverage
            .into_iter()
            .zip(read_reasons)
            .map(combined)
            .collect()
    }

    /// A test that must follow another may use what that one leaves behind.
    fn follow_dependencies(&mut self, suite: &dyn Suite, measured: &HashSet<&str>) {
        let tests = suite.tests();
        for test in with_dependencies(tests, &all_ids(suite).collect::<Vec<_>>()) {
            let has_changed = |before: &&TestId| {
                self.why_due(**before).is_some() && measured.contains(whole_name(suite, **before))
            };
            if let (None, Some(&before)) = (
                self.why_due(test),
                tests[test.index()].after.iter().find(has_changed),
            ) {
                self.make_due(suite, test, format!("depends on {}", name(suite, before)));
            }
        }
    }

    pub(crate) fn why_due(&self, test: TestId) -> Option<&str> {
        match &self.standings[test.index()] {
            Standing::Due(why) => Some(why),
            _ => None,
        }
    }

    /// A case that was measured with its whole test takes the other cases along.
    pub(crate) fn make_due(&mut self, suite: &dyn Suite, test: TestId, why: String) {
        if let Some(parent) = suite
            .parent(test)
            .filter(|parent| self.whole_rows.remove(*parent).is_some())
        {
            for case in all_ids(suite).filter(|&case| suite.parent(case) == Some(parent)) {
                self.standings[case.index()] = Standing::Due(why.clone());
            }
        }
        self.standings[test.index()] = Standing::Due(why);
    }

    /// The row that holds for a test, with its footprint if it has one.
    pub(crate) fn kept(
        &self,
        suite: &dyn Suite,
        test: TestId,
    ) -> Option<(&Test, Option<&Footprint>)> {
        let row = match &self.standings[test.index()] {
            Standing::Kept(row) => row,
            Standing::KeptWhole => self.whole_rows.get(whole_name(suite, test))?,
            Standing::Due(_) => return None,
        };
        Some((row, self.footprints.get(&row.name)))
    }
}

impl Earlier {
    fn read(store: &Store, name: &str, mut snapshot: Snapshot, origin: Origin) -> Result<Self> {
        let mut details = store.details(name, &snapshot.units)?;
        let mut split_tests = HashSet::new();
        for case in std::mem::take(&mut details.cases) {
            split_tests.insert(case.test);
            snapshot.tests.push(case.row);
        }
        Ok(Self {
            snapshot,
            origin,
            details,
            split_tests,
        })
    }
}

fn reason_to_try_again(row: &Test, timeout: Duration) -> Option<&'static str> {
    match (row.outcome, row.seconds) {
        (None, _) => Some("not measured yet"),
        (Some(Outcome::Timeout), Some(seconds)) if seconds < timeout.as_secs_f64() => {
            Some("timed out, and may have more time now")
        }
        _ => None,
    }
}
