//! What the stored snapshot knows that still holds for a new build, and which tests are due.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use foretest_changes::{
    Builds, Carry, Changes, ProductChanges, Rebuild, TestFiles, Version, carry_over_builds,
};
use foretest_model::{Outcome, Provenance, Snapshot, Test, TestId};
use foretest_store::{Details, Footprint, Origin, Products, Store};
use foretest_suite::{Suite, with_dependencies};
use foretest_work_copy::Tree;

use super::plain_build::{CurrentBuild, products};
use crate::build::Built;
use crate::error::Result;
use crate::project::Project;
use crate::selected::{all_ids, name, whole_name};
use crate::versions::{self, Hashes};

pub(crate) const UNRECORDED: &str = "the files that it reads were never recorded";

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
    plain: Option<CurrentBuild>,
    /// The suite is instrumented, and so has units.
    is_measured: bool,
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
    /// For measuring in the instrumented build `built`. `plain` is the plain build of the same tree.
    pub(crate) fn new(
        project: &Project,
        store: &Store,
        tree: &Tree,
        built: &Built,
        plain: Option<CurrentBuild>,
        base: Base,
    ) -> Result<Self> {
        let (suite, products) = (built.suite.as_ref(), products(built, tree)?);
        let is_plain_too = suite.outcomes_are_verdicts() && project.build_dir.is_none();
        let plain = plain
            .or_else(|| is_plain_too.then(|| CurrentBuild::with_products(built, products.clone())));
        let mut plan = Self {
            products,
            is_measured: true,
            ..Self::empty(tree, suite, plain)
        };
        plan.start_from(project, store, tree, suite, base)?;
        if let Some(plain) = plan.plain.take() {
            plan.products.plain = Some(plain.made);
        }
        plan.provenance.tools = suite.tools();
        plan.provenance.build_seconds = built.whole_build_seconds.or(plan.provenance.build_seconds);
        Ok(plan)
    }

    /// For choosing tests by the plain build alone. Its rows stay in terms of the stored units.
    pub(crate) fn of_plain_build(
        project: &Project,
        store: &Store,
        tree: &Tree,
        suite: &dyn Suite,
        plain: CurrentBuild,
        base: Base,
    ) -> Result<Self> {
        let mut plan = Self::empty(tree, suite, Some(plain));
        plan.start_from(project, store, tree, suite, base)?;
        Ok(plan)
    }

    fn empty(tree: &Tree, suite: &dyn Suite, plain: Option<CurrentBuild>) -> Self {
        Self {
            standings: vec![Standing::Due(String::new()); suite.tests().len()],
            whole_rows: HashMap::new(),
            footprints: HashMap::new(),
            earlier_tests: HashSet::new(),
            provenance: Provenance::default(),
            files: versions::hashes(tree),
            products: Products::default(),
            plain,
            is_measured: false,
        }
    }

    fn start_from(
        &mut self,
        project: &Project,
        store: &Store,
        tree: &Tree,
        suite: &dyn Suite,
        base: Base,
    ) -> Result<()> {
        let names = store.snapshot_names()?;
        let name = names
            .iter()
            .find(|name| *name == base.name)
            .or(names.first());
        if let Some(name) = name
            && let Some(stored) = store.snapshot(name)?
        {
            self.provenance = stored.snapshot.provenance.clone();
            if !base.full {
                self.earlier_tests = stored.snapshot.test_names().into_iter().collect();
            }
            let (before, now) = (&self.provenance.tools, suite.tools());
            let has_same_tools = match self.is_measured {
                true => *before == now,
                false => now
                    .iter()
                    .all(|(tool, version)| before.get(tool) == Some(version)),
            };
            match stored.origin.filter(|_| !base.full) {
                Some(origin) if origin.settings == project.settings() && has_same_tools => {
                    let earlier = Earlier::read(store, name, stored.snapshot, origin)?;
                    self.carry(store, tree, suite, earlier, base.timeout);
                }
                Some(_) => self
                    .standings
                    .fill(Standing::Due("the settings or the tools changed".into())),
                None => {}
            }
        }
        Ok(())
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
        if earlier.origin.files == self.files {
            self.products.plain = earlier.details.products.and_then(|made| made.plain);
        }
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
        let changes = Changes::between(old, new).with_ignored(&ignored);

        let made = earlier.details.products.as_ref();
        let plain = made
            .and_then(|made| made.plain.as_ref())
            .zip(self.plain.as_ref());
        let products = match plain {
            Some((old, new)) => Some(ProductChanges {
                old: &old.other,
                new: &new.made.other,
                compiled_code_differs: old.compiled != new.made.compiled,
            }),
            None => made
                .filter(|_| self.is_measured)
                .map(|made| ProductChanges {
                    old: &made.other,
                    new: &self.products.other,
                    compiled_code_differs: made.compiled != self.products.compiled,
                }),
        };
        let starts_alike = |row: &TestFiles| {
            let launches = plain
                .map(|(old, new)| (old.launches.get(row.name), new.made.launches.get(row.name)));
            launches.is_some_and(|(old, new)| old.is_some() && old == new)
        };
        let starts_alike: Vec<bool> = rows.iter().map(starts_alike).collect();
        let read = |path: &str| std::fs::read(plain?.1.root.join(path)).ok();
        let reads: Vec<_> = rows
            .iter()
            .map(|row| earlier.details.footprints.get(row.name)?.reads.as_ref())
            .collect();
        let builds = Builds {
            products,
            plain: plain.map(|(old, new)| Rebuild {
                old: &old.compiled,
                new: &new.made.compiled,
                read: &read,
                starts_alike: &starts_alike,
            }),
            reads: &reads,
        };
        let units = self.is_measured.then(|| suite.units());
        carry_over_builds(&earlier.snapshot, changes, units, rows, builds)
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

    /// So that the next run knows what these tests read.
    pub(crate) fn make_unrecorded_due(&mut self, suite: &dyn Suite) {
        for test in all_ids(suite) {
            if matches!(self.kept(suite, test), Some((_, None))) {
                self.make_due(suite, test, UNRECORDED.into());
            }
        }
    }

    /// A case that was measured with its whole test takes the other cases along.
    fn make_due(&mut self, suite: &dyn Suite, test: TestId, why: String) {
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
