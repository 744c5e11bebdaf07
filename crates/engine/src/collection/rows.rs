//! A snapshot in the store while its pending tests are measured.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::Mutex;

use foretest_changes::is_source;
use foretest_model::{Shard, Snapshot, Test, TestId};
use foretest_store::{Details, Footprint, Measurement, Origin, Store, StoredCase, StoredSnapshot};
use foretest_suite::Suite;
use foretest_work_copy::Tree;

use super::plan::{Plan, Standing};
use crate::error::Result;
use crate::execution::locked;
use crate::selected::{all_ids, name, whole_name};
use crate::versions;

/// Where the snapshot goes, and what it is of.
pub(super) struct Target<'a> {
    pub(super) store: &'a Store,
    pub(super) name: &'a str,
    pub(super) settings: String,
    pub(super) shard: Option<Shard>,
}

pub(super) struct Rows<'a> {
    store: &'a Store,
    name: &'a str,
    /// For each test of the suite that has a row of its own.
    places: HashMap<TestId, Place>,
    cases: Mutex<Vec<StoredCase>>,
}

struct Place {
    /// Among the snapshot's whole tests.
    test: TestId,
    /// For a case: its place among the cases, and those of all the cases of its test.
    case: Option<(usize, Range<usize>)>,
}

impl<'a> Rows<'a> {
    /// Stores the snapshot of the `members` of `suite`, with all that `plan` carries over.
    pub(super) fn begin(
        target: Target<'a>,
        tree: &Tree,
        suite: &dyn Suite,
        mut plan: Plan,
        members: &[TestId],
    ) -> Result<Self> {
        let (mut tests, mut pending, mut places) = (Vec::new(), BTreeSet::new(), HashMap::new());
        let mut details = Details::default();
        for group in members.chunk_by(|&a, &b| whole_name(suite, a) == whole_name(suite, b)) {
            let (whole, place) = (whole_name(suite, group[0]), TestId::new(tests.len()));
            if let Some(row) = plan.whole_rows.remove(whole) {
                details
                    .footprints
                    .extend(plan.footprints.remove_entry(whole));
                tests.push(row);
                continue;
            }
            let all_cases = details.cases.len()..details.cases.len() + group.len();
            let mut rows = Vec::new();
            for (&test, position) in group.iter().zip(all_cases.clone()) {
                let case = suite.parent(test).map(|_| (position, all_cases.clone()));
                places.insert(test, Place { test: place, case });
                let (row, is_pending) =
                    match std::mem::replace(&mut plan.standings[test.index()], Standing::KeptWhole)
                    {
                        Standing::Kept(row) => (row, false),
                        _ => (Test::unknown(name(suite, test)), true),
                    };
                details.footprints.extend(
                    plan.footprints
                        .remove_entry(&row.name)
                        .filter(|_| !is_pending),
                );
                rows.push(StoredCase {
                    test: whole.to_owned(),
                    row,
                    pending: is_pending,
                });
            }
            tests.push(sum_of(&rows).unwrap_or_else(|| {
                pending.insert(place);
                Test::unknown(whole)
            }));
            if suite.parent(group[0]).is_some() {
                details.cases.append(&mut rows);
            }
        }

        // The texts first: a snapshot must never refer to one that the store lacks.
        let read = &versions::read_tree(tree);
        let sources = plan.files.iter().filter(|(path, _)| is_source(path));
        target
            .store
            .keep_contents(sources.map(|(path, hash)| (&**hash, move || read(path))))?;
        let own_files = |test: TestId| {
            (
                whole_name(suite, test).to_owned(),
                suite.tests()[test.index()].files.clone(),
            )
        };
        let origin = Origin {
            settings: target.settings,
            files: plan.files,
            test_files: all_ids(suite).map(own_files).collect(),
            shard: target.shard,
        };
        let snapshot = Snapshot {
            provenance: plan.provenance,
            units: suite.units().clone(),
            tests,
        };
        details.products = Some(plan.products);
        target.store.put_detailed(
            target.name,
            &StoredSnapshot {
                snapshot,
                pending,
                origin: Some(origin),
            },
            &details,
        )?;
        Ok(Self {
            store: target.store,
            name: target.name,
            places,
            cases: Mutex::new(details.cases),
        })
    }

    /// Commits one test. One that ran only because another needs it may have no row.
    pub(super) fn record(&self, test: TestId, row: Test) -> Result<()> {
        let Some(place) = self.places.get(&test) else {
            return Ok(());
        };
        let Some((position, siblings)) = place.case.clone() else {
            return Ok(self.store.put_measurement(
                self.name,
                &Measurement {
                    case: None,
                    test: Some((place.test, &row)),
                },
            )?);
        };
        let mut cases = locked(&self.cases);
        (cases[position].row, cases[position].pending) = (row, false);
        let whole = sum_of(&cases[siblings]);
        let measurement = Measurement {
            case: Some((position, &cases[position])),
            test: whole.as_ref().map(|whole| (place.test, whole)),
        };
        Ok(self.store.put_measurement(self.name, &measurement)?)
    }

    pub(super) fn record_footprints<'n>(
        &self,
        footprints: impl Iterator<Item = (TestId, &'n str, Footprint)>,
    ) -> Result<()> {
        let ours = footprints.filter(|(test, ..)| self.places.contains_key(test));
        Ok(self.store.put_footprints(
            self.name,
            ours.map(|(_, name, footprint)| (name, footprint)),
        )?)
    }
}

/// The row of a whole test, once none of its parts is pending.
fn sum_of(parts: &[StoredCase]) -> Option<Test> {
    // Parts are measured in their order, so the last is the likeliest to be pending.
    if parts.iter().rev().any(|part| part.pending) {
        return None;
    }
    let (first, others) = parts.split_first()?;
    let mut whole = Test {
        name: first.test.clone(),
        ..first.row.clone()
    };
    others.iter().for_each(|part| whole.absorb(&part.row));
    Some(whole)
}
