//! Kill matrices, written mutant by mutant under a snapshot's name.
//!
//! Verdicts are kept by key, so that an edit that is undone finds them again. The key that was planned
//! last gives the snapshot's kill matrix.

use std::collections::{HashMap, HashSet};

use foretest_model::{Cases, KillMatrix, Mutant, SourceEdit, TestId, TestLevel};
use rusqlite::{OptionalExtension, Row, Transaction, params};

use crate::packing::{from_json, from_word, pack_ids, to_json, unpack_ids};
use crate::{Result, Store};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StoredKills {
    /// The mutants of the plan that are settled, in the plan's order.
    pub matrix: KillMatrix,
    /// The ids of the whole sample. More than the matrix has after an interruption, or in a shard.
    pub plan: Vec<String>,
    /// A hash of the sources and settings; empty for imported kills.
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

/// What a mutant changes, and whether tests execute it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MutantDetail {
    pub edit: SourceEdit,
    /// It is known that no test executes the mutated code.
    pub unreached: bool,
}

/// The verdicts under one snapshot's name and one key.
#[derive(Clone, Copy)]
pub struct Analysis<'a> {
    store: &'a Store,
    snapshot: &'a str,
    key: &'a str,
}

/// A member of the column `tests`.
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(untagged)]
enum MatrixRow {
    Test(String),
    Case { name: String, test: String },
}

fn matrix_rows(tests: &[String], cases: &Cases) -> Vec<MatrixRow> {
    let row = |name: &String| match cases.test_of(name) {
        Some(test) => MatrixRow::Case {
            name: name.clone(),
            test: test.to_owned(),
        },
        None => MatrixRow::Test(name.clone()),
    };
    tests.iter().map(row).collect()
}

const LATEST: &str =
    "SELECT key, tests, plan FROM mutations WHERE snapshot = ? AND written NOT NULL
                      ORDER BY written DESC LIMIT 1";

impl Store {
    /// The snapshots' names that have kills, the latest first.
    pub fn kills_names(&self) -> Result<Vec<String>> {
        self.names(
            "SELECT snapshot FROM mutations WHERE written NOT NULL GROUP BY snapshot ORDER BY max(written) DESC",
        )
    }

    /// By test, even if they were made by case.
    pub fn kills(&self, snapshot: &str) -> Result<Option<StoredKills>> {
        let by_test = |(kills, cases): (StoredKills, Cases)| StoredKills {
            matrix: kills.matrix.rolled_up(&cases, TestLevel::Method),
            ..kills
        };
        Ok(self.kills_by_case(snapshot)?.map(by_test))
    }

    /// The kills as they were made. Without cases, that was by test.
    pub fn kills_by_case(&self, snapshot: &str) -> Result<Option<(StoredKills, Cases)>> {
        self.read(|tx| {
            let columns = |row: &Row| Ok([row.get(0)?, row.get(1)?, row.get(2)?]);
            let found: Option<[String; 3]> =
                tx.query_row(LATEST, [snapshot], columns).optional()?;
            let Some([key, rows, plan]) = found else {
                return Ok(None);
            };
            let (rows, plan): (Vec<MatrixRow>, Vec<String>) = (from_json(rows)?, from_json(plan)?);
            let mutants = self
                .analysis(snapshot, &key)
                .read_mutants(tx, &plan, rows.len())?;
            let (mut tests, mut cases) = (Vec::new(), Cases::default());
            for row in rows {
                match row {
                    MatrixRow::Test(name) => tests.push(name),
                    MatrixRow::Case { name, test } => {
                        tests.push(name.clone());
                        cases.extend([(name, test)]);
                    }
                }
            }
            let matrix = KillMatrix { tests, mutants };
            Ok(Some((StoredKills { matrix, plan, key }, cases)))
        })
    }

    /// Writes a whole matrix, in place of any with that name and key, as the snapshot's kill matrix.
    pub fn put_kills(&self, snapshot: &str, kills: &StoredKills) -> Result<()> {
        self.put_kills_by_case(snapshot, kills, &Cases::default())
    }

    /// [`Self::put_kills`] for a matrix whose rows may be cases.
    pub fn put_kills_by_case(
        &self,
        snapshot: &str,
        kills: &StoredKills,
        cases: &Cases,
    ) -> Result<()> {
        let rows = matrix_rows(&kills.matrix.tests, cases);
        let analysis = self.analysis(snapshot, &kills.key);
        self.write(|tx| {
            tx.execute(
                "DELETE FROM mutants WHERE snapshot = ? AND key = ?",
                [snapshot, &kills.key],
            )?;
            analysis.write_plan(tx, &rows, &kills.plan)?;
            let mut mutants = kills.matrix.mutants.iter();
            mutants.try_for_each(|mutant| analysis.write_mutant(tx, mutant))
        })
    }

    /// The mutants whose verdicts hold for this `key`, in or out of the present sample.
    pub fn settled_mutants(&self, snapshot: &str, key: &str) -> Result<HashSet<String>> {
        self.read(|tx| {
            tx.prepare("SELECT id FROM mutants WHERE snapshot = ? AND key = ?")?
                .query_map([snapshot, key], |row| row.get(0))?
                .collect()
        })
    }

    /// Starts or resumes the analysis that gives the snapshot's kill matrix. Verdicts under other keys stay.
    pub fn plan_mutants(
        &self,
        snapshot: &str,
        key: &str,
        tests: &[String],
        plan: &[String],
    ) -> Result<()> {
        self.write(|tx| self.analysis(snapshot, key).write_plan(tx, tests, plan))
    }

    /// Adds a verdict to the analysis that was planned last.
    pub fn put_mutant(&self, snapshot: &str, mutant: &Mutant) -> Result<()> {
        self.write(|tx| {
            let key: String = tx.query_row(LATEST, [snapshot], |row| row.get(0))?;
            self.analysis(snapshot, &key).write_mutant(tx, mutant)
        })
    }

    pub fn analysis<'a>(&'a self, snapshot: &'a str, key: &'a str) -> Analysis<'a> {
        Analysis {
            store: self,
            snapshot,
            key,
        }
    }
}

impl Analysis<'_> {
    /// Starts or resumes it. With a `matrix_plan`, the ids of a sample, it becomes the snapshot's kill matrix.
    pub fn open(
        &self,
        tests: &[String],
        cases: &Cases,
        matrix_plan: Option<&[String]>,
    ) -> Result<()> {
        let rows = matrix_rows(tests, cases);
        self.store.write(|tx| match matrix_plan {
            Some(plan) => self.write_plan(tx, &rows, plan),
            None => {
                let insert = "INSERT OR IGNORE INTO mutations VALUES (?, ?, NULL, ?, '[]')";
                tx.execute(insert, params![self.snapshot, self.key, to_json(&rows)?])
                    .map(drop)
            }
        })
    }

    pub fn put_mutant(&self, mutant: &Mutant) -> Result<()> {
        self.store.write(|tx| self.write_mutant(tx, mutant))
    }

    /// Those of `ids` that are settled, in that order.
    pub fn mutants(&self, ids: &[String]) -> Result<Vec<Mutant>> {
        self.store.read(|tx| {
            let query = "SELECT tests FROM mutations WHERE snapshot = ? AND key = ?";
            let names = |row: &Row| from_json::<Vec<MatrixRow>>(row.get::<_, String>(0)?);
            match tx
                .query_row(query, [self.snapshot, self.key], names)
                .optional()?
            {
                Some(tests) => self.read_mutants(tx, ids, tests.len()),
                None => Ok(Vec::new()),
            }
        })
    }

    /// Keeps what each of these mutants changes, by its id.
    pub fn put_edits(&self, edits: &[(String, SourceEdit)]) -> Result<()> {
        self.store.write(|tx| {
            let mut insert = tx.prepare(
                "INSERT INTO mutant_details VALUES (?, ?, ?, ?, 0) ON CONFLICT DO UPDATE SET edit = excluded.edit",
            )?;
            for (id, edit) in edits {
                insert.execute(params![self.snapshot, self.key, id, to_json(edit)?])?;
            }
            Ok(())
        })
    }

    /// Notes that no test executes a mutant whose edit is kept.
    pub fn mark_unreached(&self, id: &str) -> Result<()> {
        let update =
            "UPDATE mutant_details SET unreached = 1 WHERE snapshot = ? AND key = ? AND id = ?";
        self.store
            .write(|tx| tx.execute(update, [self.snapshot, self.key, id]).map(drop))
    }

    /// By id. Imported and merged mutants have none.
    pub fn details(&self) -> Result<HashMap<String, MutantDetail>> {
        let detail = |row: &Row| {
            let edit = from_json(row.get::<_, String>(1)?)?;
            let unreached = row.get(2)?;
            Ok((row.get(0)?, MutantDetail { edit, unreached }))
        };
        self.store.read(|tx| {
            tx.prepare(
                "SELECT id, edit, unreached FROM mutant_details WHERE snapshot = ? AND key = ?",
            )?
            .query_map([self.snapshot, self.key], detail)?
            .collect()
        })
    }

    fn read_mutants(
        &self,
        tx: &Transaction,
        ids: &[String],
        tests: usize,
    ) -> rusqlite::Result<Vec<Mutant>> {
        let query = "SELECT id, file, line, operator, status, killers FROM mutants WHERE snapshot = ? AND key = ?";
        let mut settled: HashMap<String, Mutant> = tx
            .prepare(query)?
            .query_map([self.snapshot, self.key], |row| {
                Ok((row.get(0)?, read_mutant(row, tests)?))
            })?
            .collect::<rusqlite::Result<_>>()?;
        Ok(ids.iter().filter_map(|id| settled.remove(id)).collect())
    }

    fn write_plan(
        &self,
        tx: &Transaction,
        tests: &[impl serde::Serialize],
        plan: &[String],
    ) -> rusqlite::Result<()> {
        let upsert = "INSERT INTO mutations VALUES (?, ?, (SELECT coalesce(max(written), 0) + 1 FROM mutations), ?, ?)
                      ON CONFLICT DO UPDATE SET written = excluded.written, tests = excluded.tests, plan = excluded.plan";
        let values = params![self.snapshot, self.key, to_json(&tests)?, to_json(&plan)?];
        tx.execute(upsert, values).map(drop)
    }

    fn write_mutant(&self, tx: &Transaction, mutant: &Mutant) -> rusqlite::Result<()> {
        let mut killers = Vec::new();
        pack_ids(mutant.killers.iter().map(|test| test.index()), &mut killers);
        let values = params![
            self.snapshot,
            self.key,
            mutant.id,
            mutant.file,
            mutant.line,
            mutant.operator,
            mutant.status.as_str(),
            killers
        ];
        tx.prepare_cached("INSERT OR REPLACE INTO mutants VALUES (?, ?, ?, ?, ?, ?, ?, ?)")?
            .execute(values)
            .map(drop)
    }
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

#[cfg(test)]
mod tests {
    use foretest_model::MutantStatus;

    use super::*;

    fn killed(id: &str) -> Mutant {
        Mutant {
            id: id.into(),
            file: "a.c".into(),
            line: 1,
            operator: "deletion".into(),
            status: MutantStatus::Killed,
            killers: vec![TestId::new(0)],
        }
    }

    fn store_with(key: &str, id: &str, folder: &tempfile::TempDir) -> Store {
        let store = Store::open(&folder.path().join("store")).unwrap();
        store
            .plan_mutants("s", key, &["t".into()], &[id.into()])
            .unwrap();
        store.put_mutant("s", &killed(id)).unwrap();
        store
    }

    #[test]
    fn verdicts_outlive_another_key() {
        let folder = tempfile::tempdir().unwrap();
        store_with("old", "a", &folder);
        let store = store_with("new", "b", &folder);
        assert_eq!(
            store.kills("s").unwrap().unwrap().matrix.mutants,
            [killed("b")]
        );
        store
            .plan_mutants("s", "old", &["t".into()], &["a".into()])
            .unwrap();
        assert_eq!(
            store.kills("s").unwrap().unwrap().matrix.mutants,
            [killed("a")]
        );
        assert_eq!(store.kills_names().unwrap(), ["s"]);
    }

    #[test]
    fn analysis_that_is_only_opened_is_no_kill_matrix() {
        let folder = tempfile::tempdir().unwrap();
        let store = store_with("whole", "a", &folder);
        for snapshot in ["s", "other"] {
            let apart = store.analysis(snapshot, "first kills");
            apart.open(&["t".into()], &Cases::default(), None).unwrap();
            apart.put_mutant(&killed("b")).unwrap();
            assert_eq!(apart.mutants(&["b".into()]).unwrap(), [killed("b")]);
        }
        assert_eq!(store.kills("s").unwrap().unwrap().key, "whole");
        assert_eq!(store.kills_names().unwrap(), ["s"]);
    }
}
