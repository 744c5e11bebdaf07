//! Named snapshots, written test by test, with the sources they were collected from.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use foretest_model::{
    Covered, Granularity, Outcome, Provenance, Shard, Snapshot, Test, TestId, Unit, UnitId, Units,
};
use rusqlite::{OptionalExtension, Row, Transaction, params};
use serde::{Deserialize, Serialize};

use crate::packing::{compress, decompress, from_json, from_word, pack_ids, to_json, unpack_ids};
use crate::{Result, Store};

/// What a snapshot was collected from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Origin {
    /// The settings that shape the build and its units.
    pub settings: String,
    /// The hash of each file of the project, by path.
    pub files: BTreeMap<String, String>,
    /// Each test's own files, by its name.
    pub test_files: BTreeMap<String, Vec<String>>,
    /// Set if only one shard of the tests was measured.
    pub shard: Option<Shard>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct StoredSnapshot {
    pub snapshot: Snapshot,
    /// Tests that have yet to be measured. They read as unknown.
    pub pending: BTreeSet<TestId>,
    /// `None` for an imported snapshot.
    pub origin: Option<Origin>,
}

impl From<Snapshot> for StoredSnapshot {
    fn from(snapshot: Snapshot) -> Self {
        Self {
            snapshot,
            pending: BTreeSet::new(),
            origin: None,
        }
    }
}

type UnitTable<Text> = [Option<Vec<(Text, u32, Text)>>; 3];

impl Store {
    /// The latest first.
    pub fn snapshot_names(&self) -> Result<Vec<String>> {
        self.names("SELECT name FROM snapshots ORDER BY written DESC")
    }

    pub fn snapshot(&self, name: &str) -> Result<Option<StoredSnapshot>> {
        self.read(|tx| {
            let query = "SELECT provenance, units, origin FROM snapshots WHERE name = ?";
            let Some(mut stored) = tx.query_row(query, [name], read_head).optional()? else { return Ok(None) };
            let mut query = tx.prepare("SELECT name, outcome, seconds, covered, pending FROM tests WHERE snapshot = ? ORDER BY position")?;
            let mut rows = query.query([name])?;
            while let Some(row) = rows.next()? {
                if row.get(4)? {
                    stored.pending.insert(TestId::new(stored.snapshot.tests.len()));
                }
                stored.snapshot.tests.push(read_test(row, &stored.snapshot.units)?);
            }
            Ok(Some(stored))
        })
    }

    /// Writes a snapshot in place of any of that name. Kills stored under the name stay.
    pub fn put_snapshot(&self, name: &str, stored: &StoredSnapshot) -> Result<()> {
        self.write(|tx| write_snapshot(tx, name, stored))
    }

    /// Commits one test's result, so that an interrupted collection keeps it.
    pub fn put_test(&self, snapshot: &str, id: TestId, test: &Test) -> Result<()> {
        self.write(|tx| write_test(tx, snapshot, id, test, false))
    }

    pub fn put_provenance(&self, snapshot: &str, provenance: &Provenance) -> Result<()> {
        let update = "UPDATE snapshots SET provenance = ? WHERE name = ?";
        self.write(|tx| {
            tx.execute(update, params![to_json(provenance)?, snapshot])
                .map(drop)
        })
    }

    /// Removes a snapshot with its kills. Returns whether there was either.
    pub fn remove_snapshot(&self, name: &str) -> Result<bool> {
        self.write(|tx| {
            let snapshots = tx.execute("DELETE FROM snapshots WHERE name = ?", [name])?;
            Ok(snapshots + tx.execute("DELETE FROM mutations WHERE snapshot = ?", [name])? > 0)
        })
    }

    /// The text of a source file that a snapshot was collected from, by its hash.
    pub fn content(&self, hash: &str) -> Result<Option<Vec<u8>>> {
        let query = "SELECT content FROM contents WHERE hash = ?";
        self.read(|tx| {
            tx.query_row(query, [hash], |row| decompress(row.get_ref(0)?.as_blob()?))
                .optional()
        })
    }

    /// Keeps the texts of the `wanted` hashes, asking `read` for those not yet kept, and drops the texts
    /// that no snapshot refers to.
    pub fn keep_contents<'a>(
        &self,
        wanted: impl IntoIterator<Item = (&'a str, impl FnOnce() -> Option<Vec<u8>>)>,
    ) -> Result<()> {
        self.write(|tx| {
            let mut kept: HashSet<String> = tx
                .prepare("SELECT hash FROM contents")?
                .query_map([], |row| row.get(0))?
                .collect::<rusqlite::Result<_>>()?;
            let mut used = HashSet::new();
            for (hash, read) in wanted {
                used.insert(hash.to_owned());
                if let Some(content) = kept.insert(hash.to_owned()).then(read).flatten() {
                    tx.execute(
                        "INSERT INTO contents VALUES (?, ?)",
                        params![hash, compress(&content)?],
                    )?;
                }
            }
            for origin in tx
                .prepare("SELECT origin FROM snapshots")?
                .query_map([], |row| read_origin(row, 0))?
            {
                used.extend(origin?.unwrap_or_default().files.into_values());
            }
            kept.difference(&used).try_for_each(|hash| {
                tx.execute("DELETE FROM contents WHERE hash = ?", [hash])
                    .map(drop)
            })
        })
    }
}

fn read_origin(row: &Row, column: usize) -> rusqlite::Result<Option<Origin>> {
    row.get_ref(column)?
        .as_blob_or_null()?
        .map(|packed| from_json(decompress(packed)?))
        .transpose()
}

fn read_head(row: &Row) -> rusqlite::Result<StoredSnapshot> {
    let mut table: UnitTable<String> = from_json(decompress(row.get_ref(1)?.as_blob()?)?)?;
    let units = Units::from_fn(|granularity| {
        let rows = table[granularity as usize].take()?;
        Some(
            rows.into_iter()
                .map(|(file, line, name)| Unit { file, line, name })
                .collect(),
        )
    });
    let snapshot = Snapshot {
        provenance: from_json(row.get::<_, String>(0)?)?,
        units,
        tests: Vec::new(),
    };
    Ok(StoredSnapshot {
        origin: read_origin(row, 2)?,
        ..snapshot.into()
    })
}

pub(crate) fn read_test(row: &Row, units: &Units) -> rusqlite::Result<Test> {
    let unpack = |mut bytes: &[u8]| {
        let mut covered = Covered::default();
        for (granularity, units) in units.iter() {
            covered[granularity] =
                unpack_ids(&mut bytes, units.as_ref().map_or(0, Vec::len), UnitId::new)?.into();
        }
        rusqlite::Result::<Covered>::Ok(covered)
    };
    Ok(Test {
        name: row.get(0)?,
        outcome: row
            .get::<_, Option<String>>(1)?
            .map(from_word)
            .transpose()?,
        seconds: row.get(2)?,
        coverage: row
            .get_ref(3)?
            .as_blob_or_null()?
            .map(unpack)
            .transpose()?
            .into(),
    })
}

pub(crate) fn write_test(
    tx: &Transaction,
    snapshot: &str,
    id: TestId,
    test: &Test,
    pending: bool,
) -> rusqlite::Result<()> {
    let covered = pack_coverage(test);
    let values = params![
        snapshot,
        id.index(),
        test.name,
        pending,
        test.outcome.map(Outcome::as_str),
        test.seconds,
        covered
    ];
    tx.prepare_cached("INSERT OR REPLACE INTO tests VALUES (?, ?, ?, ?, ?, ?, ?)")?
        .execute(values)
        .map(drop)
}

pub(crate) fn write_snapshot(
    tx: &Transaction,
    name: &str,
    stored: &StoredSnapshot,
) -> rusqlite::Result<()> {
    let StoredSnapshot {
        snapshot,
        pending,
        origin,
    } = stored;
    let table: UnitTable<&str> = Granularity::ALL.map(|granularity| {
        let units = snapshot.units[granularity].as_ref()?;
        Some(
            units
                .iter()
                .map(|unit| (&*unit.file, unit.line, &*unit.name))
                .collect(),
        )
    });

    let units = compress(to_json(&table)?.as_bytes())?;
    let origin = origin
        .as_ref()
        .map(|origin| compress(to_json(origin)?.as_bytes()))
        .transpose()?;
    tx.execute("DELETE FROM snapshots WHERE name = ?", [name])?;
    tx.execute(
                "INSERT INTO snapshots VALUES (?, (SELECT coalesce(max(written), 0) + 1 FROM snapshots), ?, ?, ?)",
                params![name, to_json(&snapshot.provenance)?, units, origin],
            )?;
    let tests = snapshot
        .tests
        .iter()
        .enumerate()
        .map(|(index, test)| (TestId::new(index), test));
    tests
        .into_iter()
        .try_for_each(|(id, test)| write_test(tx, name, id, test, pending.contains(&id)))
}

pub(crate) fn pack_coverage(test: &Test) -> Option<Vec<u8>> {
    test.coverage.known().map(|covered| {
        let mut bytes = Vec::new();
        covered
            .iter()
            .for_each(|(_, units)| pack_ids(units.iter().map(|unit| unit.index()), &mut bytes));
        bytes
    })
}
