//! Kill matrices, written mutant by mutant under a snapshot's name.

use std::collections::{HashMap, HashSet};

use foretest_model::{KillMatrix, Mutant, TestId};
use rusqlite::{OptionalExtension, Row, Transaction, params};

use crate::packing::{from_json, from_word, pack_ids, to_json, unpack_ids};
use crate::{Result, Store};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StoredKills {
    /// The mutants of the plan that are settled, in the plan's order.
    pub matrix: KillMatrix,
    /// The ids of the whole sample. More than the matrix has after an interruption, or in a shard.
    pub plan: Vec<String>,
    /// Stands for the sources and settings; empty for imported kills.
    pub key: String,
}

impl From<KillMatrix> for StoredKills {
    fn from(matrix: KillMatrix) -> Self {
        Self {
            plan: matrix
                .mutants
                .iter()
                .map(|mutant| mutant.id.clone())
                .collect(),
            matrix,
            key: String::new(),
        }
    }
}

impl Store {
    /// The snapshots' names that have kills, the latest first.
    pub fn kills_names(&self) -> Result<Vec<String>> {
        self.names("SELECT snapshot FROM mutations ORDER BY written DESC")
    }

    pub fn kills(&self, snapshot: &str) -> Result<Option<StoredKills>> {
        self.read(|tx| {
            let head = |row: &Row| {
                Ok((row.get(0)?, from_json(row.get::<_, String>(1)?)?, from_json(row.get::<_, String>(2)?)?))
            };
            let query = "SELECT key, tests, plan FROM mutations WHERE snapshot = ?";
            let found: Option<(String, Vec<String>, Vec<String>)> =
                tx.query_row(query, [snapshot], head).optional()?;
            let Some((key, tests, plan)) = found else { return Ok(None) };
            let mut settled: HashMap<String, Mutant> = tx
                .prepare("SELECT id, file, line, operator, status, killers FROM mutants WHERE snapshot = ?")?
                .query_map([snapshot], |row| Ok((row.get(0)?, read_mutant(row, tests.len())?)))?
                .collect::<rusqlite::Result<_>>()?;
            let mutants = plan.iter().filter_map(|id| settled.remove(id)).collect();
            Ok(Some(StoredKills { matrix: KillMatrix { tests, mutants }, plan, key }))
        })
    }

    /// Writes a whole matrix in place of any under that name.
    pub fn put_kills(&self, snapshot: &str, kills: &StoredKills) -> Result<()> {
        self.write(|tx| {
            tx.execute("DELETE FROM mutations WHERE snapshot = ?", [snapshot])?;
            write_plan(tx, snapshot, &kills.key, &kills.matrix.tests, &kills.plan)?;
            kills
                .matrix
                .mutants
                .iter()
                .try_for_each(|mutant| write_mutant(tx, snapshot, mutant))
        })
    }

    /// The mutants whose verdicts hold for this `key`, in or out of the present sample.
    pub fn settled_mutants(&self, snapshot: &str, key: &str) -> Result<HashSet<String>> {
        let query =
            "SELECT id FROM mutants JOIN mutations USING (snapshot) WHERE snapshot = ? AND key = ?";
        self.read(|tx| {
            tx.prepare(query)?
                .query_map([snapshot, key], |row| row.get(0))?
                .collect()
        })
    }

    /// Starts or resumes a mutation analysis. Verdicts under another `key` are dropped.
    pub fn plan_mutants(
        &self,
        snapshot: &str,
        key: &str,
        tests: &[String],
        plan: &[String],
    ) -> Result<()> {
        self.write(|tx| {
            tx.execute(
                "DELETE FROM mutations WHERE snapshot = ? AND key != ?",
                [snapshot, key],
            )?;
            write_plan(tx, snapshot, key, tests, plan)
        })
    }

    pub fn put_mutant(&self, snapshot: &str, mutant: &Mutant) -> Result<()> {
        self.write(|tx| write_mutant(tx, snapshot, mutant))
    }
}

fn write_plan(
    tx: &Transaction,
    snapshot: &str,
    key: &str,
    tests: &[String],
    plan: &[String],
) -> rusqlite::Result<()> {
    let upsert =
        "INSERT INTO mutations VALUES (?, (SELECT coalesce(max(written), 0) + 1 FROM mutations), ?, ?, ?)
                  ON CONFLICT DO UPDATE SET written = excluded.written, plan = excluded.plan";
    tx.execute(
        upsert,
        params![snapshot, key, to_json(&tests)?, to_json(&plan)?],
    )
    .map(drop)
}

fn write_mutant(tx: &Transaction, snapshot: &str, mutant: &Mutant) -> rusqlite::Result<()> {
    let mut killers = Vec::new();
    pack_ids(mutant.killers.iter().map(|test| test.index()), &mut killers);
    let values = params![
        snapshot,
        mutant.id,
        mutant.file,
        mutant.line,
        mutant.operator,
        mutant.status.as_str(),
        killers
    ];
    tx.prepare_cached("INSERT OR REPLACE INTO mutants VALUES (?, ?, ?, ?, ?, ?, ?)")?
        .execute(values)
        .map(drop)
}

fn read_mutant(row: &Row, tests: usize) -> rusqlite::Result<Mutant> {
    Ok(Mutant {
        id: row.get(0)?,
        file: row.get(1)?,
        line: row.get(2)?,
        operator: row.get(3)?,
        status: from_word(row.get(4)?)?,
        killers: unpack_ids(&mut row.get_ref(5)?.as_blob()?, tests, TestId::new)?,
    })
}
