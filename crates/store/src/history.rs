//! How each test fared in the latest runs.

use std::collections::HashMap;

use foretest_model::Outcome;
use rusqlite::params;

use crate::packing::from_word;
use crate::{Result, Store};

/// Results kept for each test.
const KEPT: usize = 10;

#[derive(Clone, Copy, Debug)]
pub struct RunId(i64);

#[derive(Clone, Debug, PartialEq)]
pub struct PastResult {
    pub outcome: Outcome,
    pub seconds: f64,
    /// It failed, then passed alone.
    pub flaky: bool,
    /// A hash of the tree that was tested.
    pub source: String,
}

impl Store {
    /// Each test's results by its name, the latest first.
    pub fn history(&self) -> Result<HashMap<String, Vec<PastResult>>> {
        self.read(|tx| {
            let mut query = tx.prepare("SELECT test, outcome, seconds, flaky, source FROM results JOIN runs ON id = run ORDER BY run DESC")?;
            let mut rows = query.query([])?;
            let mut history: HashMap<String, Vec<PastResult>> = HashMap::new();
            while let Some(row) = rows.next()? {
                let result = PastResult { outcome: from_word(row.get(1)?)?, seconds: row.get(2)?, flaky: row.get(3)?, source: row.get(4)? };
                history.entry(row.get(0)?).or_default().push(result);
            }
            Ok(history)
        })
    }

    /// Starts a run of the tree with the hash `source`, and forgets the oldest results.
    pub fn begin_run(&self, source: &str) -> Result<RunId> {
        self.write(|tx| {
            let forget = "DELETE FROM results WHERE rowid IN (SELECT rowid FROM
                (SELECT rowid, row_number() OVER (PARTITION BY test ORDER BY run DESC) AS age FROM results) WHERE age > ?)";
            tx.execute(forget, [KEPT])?;
            tx.execute("DELETE FROM runs WHERE id NOT IN (SELECT run FROM results)", [])?;
            tx.execute("INSERT INTO runs (source) VALUES (?)", [source])?;
            Ok(RunId(tx.last_insert_rowid()))
        })
    }

    pub fn put_result(
        &self,
        run: RunId,
        test: &str,
        outcome: Outcome,
        seconds: f64,
        flaky: bool,
    ) -> Result<()> {
        let values = params![run.0, test, outcome.as_str(), seconds, flaky];
        self.write(|tx| {
            tx.prepare_cached("INSERT OR REPLACE INTO results VALUES (?, ?, ?, ?, ?)")?
                .execute(values)
                .map(drop)
        })
    }
}
