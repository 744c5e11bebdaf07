//! What a collected snapshot knows beyond each test's coverage: cases, files read, and build products.

use std::collections::{BTreeMap, HashMap};

use foretest_model::{Cases, FileReads, Test, TestId, Units};
use rusqlite::{OptionalExtension, Transaction, params};
use serde::{Deserialize, Serialize};

use crate::packing::{pack_json, unpack_json};
use crate::snapshots::{pack_coverage, read_test, write_snapshot, write_test};
use crate::{Result, Store, StoredSnapshot};

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Details {
    /// Those of one test stand together.
    pub cases: Vec<StoredCase>,
    /// By the name of a test or a case.
    pub footprints: HashMap<String, Footprint>,
    pub products: Option<Products>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct StoredCase {
    /// The test that it is a part of.
    pub test: String,
    pub row: Test,
    pub pending: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Footprint {
    /// `None` where they could not be seen.
    pub reads: Option<FileReads>,
    /// It has passed in the project's plain build, with all that it runs and reads as it was measured.
    pub verified: bool,
}

/// The hashes of what a build made, by path from the project's root.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Products {
    pub compiled: BTreeMap<String, String>,
    pub other: BTreeMap<String, String>,
    /// The plain build of the same files, if there has been one.
    #[serde(default)]
    pub plain: Option<PlainBuild>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PlainBuild {
    pub compiled: BTreeMap<String, String>,
    pub other: BTreeMap<String, String>,
    /// By the name of a test or a case, a hash of how it is started and judged.
    pub launches: BTreeMap<String, String>,
}

/// What measuring one test or case has found.
pub struct Measurement<'a> {
    /// A case, with its place in [`Details::cases`].
    pub case: Option<(usize, &'a StoredCase)>,
    /// A whole test, or the sum of its cases once the last is measured.
    pub test: Option<(TestId, &'a Test)>,
}

impl Store {
    /// [`Self::put_snapshot`] with the details.
    pub fn put_detailed(
        &self,
        name: &str,
        stored: &StoredSnapshot,
        details: &Details,
    ) -> Result<()> {
        self.write(|tx| {
            write_snapshot(tx, name, stored)?;
            for (position, case) in details.cases.iter().enumerate() {
                write_case(tx, name, position, case)?;
            }
            for (test, footprint) in &details.footprints {
                write_footprint(tx, name, test, footprint)?;
            }
            if let Some(products) = &details.products {
                tx.execute(
                    "INSERT INTO products VALUES (?, ?)",
                    params![name, pack_json(products)?],
                )?;
            }
            Ok(())
        })
    }

    /// Commits it, so that an interrupted collection keeps it.
    pub fn put_measurement(&self, snapshot: &str, measurement: &Measurement) -> Result<()> {
        self.write(|tx| {
            if let Some((position, case)) = measurement.case {
                write_case(tx, snapshot, position, case)?;
            }
            if let Some((id, test)) = measurement.test {
                write_test(tx, snapshot, id, test, false)?;
            }
            Ok(())
        })
    }

    pub fn put_footprints<'a>(
        &self,
        snapshot: &str,
        footprints: impl IntoIterator<Item = (&'a str, Footprint)>,
    ) -> Result<()> {
        self.write(|tx| {
            footprints
                .into_iter()
                .try_for_each(|(name, footprint)| write_footprint(tx, snapshot, name, &footprint))
        })
    }

    /// Replaces [`Details::products`], if the snapshot has any.
    pub fn put_products(&self, snapshot: &str, products: &Products) -> Result<()> {
        self.write(|tx| {
            let update = "UPDATE products SET files = ? WHERE snapshot = ?";
            tx.execute(update, params![pack_json(products)?, snapshot])
                .map(drop)
        })
    }

    /// Sets [`Footprint::verified`].
    pub fn put_verified<'a>(
        &self,
        snapshot: &str,
        names: impl IntoIterator<Item = &'a str>,
    ) -> Result<()> {
        self.write(|tx| {
            let mut update = tx.prepare("UPDATE footprints SET verified = 1 WHERE snapshot = ? AND name = ? AND verified = 0")?;
            names.into_iter().try_for_each(|name| update.execute([snapshot, name]).map(drop))
        })
    }

    /// Empty for a snapshot that was imported or merged. `units` are the snapshot's.
    pub fn details(&self, snapshot: &str, units: &Units) -> Result<Details> {
        self.read(|tx| {
            let mut query =
                tx.prepare("SELECT name, verified, reads FROM footprints WHERE snapshot = ?")?;
            let footprints = query.query_map([snapshot], |row| {
                let reads = row
                    .get_ref(2)?
                    .as_blob_or_null()?
                    .map(unpack_json)
                    .transpose()?;
                Ok((
                    row.get(0)?,
                    Footprint {
                        reads,
                        verified: row.get(1)?,
                    },
                ))
            })?;
            let products = tx.query_row(
                "SELECT files FROM products WHERE snapshot = ?",
                [snapshot],
                |row| unpack_json(row.get_ref(0)?.as_blob()?),
            );
            Ok(Details {
                cases: read_cases(tx, snapshot, units)?,
                footprints: footprints.collect::<rusqlite::Result<_>>()?,
                products: products.optional()?,
            })
        })
    }

    /// The snapshot with each test that was split replaced by its cases.
    pub fn snapshot_by_case(&self, name: &str) -> Result<Option<(StoredSnapshot, Cases)>> {
        let Some(mut stored) = self.snapshot(name)? else {
            return Ok(None);
        };
        let all = self.read(|tx| read_cases(tx, name, &stored.snapshot.units))?;
        let cases = all
            .iter()
            .map(|case| (case.row.name.clone(), case.test.clone()))
            .collect();
        let mut of_test: HashMap<String, Vec<(Test, bool)>> = HashMap::new();
        for case in all {
            of_test
                .entry(case.test)
                .or_default()
                .push((case.row, case.pending));
        }
        let (tests, pending) = (
            std::mem::take(&mut stored.snapshot.tests),
            std::mem::take(&mut stored.pending),
        );
        for (index, test) in tests.into_iter().enumerate() {
            let is_pending = pending.contains(&TestId::new(index));
            for (row, is_pending) in of_test
                .remove(&test.name)
                .unwrap_or_else(|| vec![(test, is_pending)])
            {
                if is_pending {
                    stored
                        .pending
                        .insert(TestId::new(stored.snapshot.tests.len()));
                }
                stored.snapshot.tests.push(row);
            }
        }
        Ok(Some((stored, cases)))
    }
}

fn read_cases(
    tx: &Transaction,
    snapshot: &str,
    units: &Units,
) -> rusqlite::Result<Vec<StoredCase>> {
    let mut query = tx.prepare("SELECT name, outcome, seconds, covered, pending, test FROM cases WHERE snapshot = ? ORDER BY position")?;
    let cases = query.query_map([snapshot], |row| {
        Ok(StoredCase {
            row: read_test(row, units)?,
            pending: row.get(4)?,
            test: row.get(5)?,
        })
    })?;
    cases.collect()
}

fn write_case(
    tx: &Transaction,
    snapshot: &str,
    position: usize,
    case: &StoredCase,
) -> rusqlite::Result<()> {
    let StoredCase { test, row, pending } = case;
    let outcome = row.outcome.map(|outcome| outcome.as_str());
    let values = params![
        snapshot,
        position,
        row.name,
        pending,
        outcome,
        row.seconds,
        pack_coverage(row),
        test
    ];
    tx.prepare_cached("INSERT OR REPLACE INTO cases VALUES (?, ?, ?, ?, ?, ?, ?, ?)")?
        .execute(values)
        .map(drop)
}

fn write_footprint(
    tx: &Transaction,
    snapshot: &str,
    name: &str,
    footprint: &Footprint,
) -> rusqlite::Result<()> {
    let reads = footprint.reads.as_ref().map(pack_json).transpose()?;
    let values = params![snapshot, name, footprint.verified, reads];
    tx.prepare_cached("INSERT OR REPLACE INTO footprints VALUES (?, ?, ?, ?)")?
        .execute(values)
        .map(drop)
}
