//! Sets of test names that runs leave for later commands.

use std::collections::BTreeSet;

use rusqlite::{OptionalExtension, params};

use crate::packing::{pack_json, unpack_json};
use crate::{Result, Store};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// The whole tests that the last run found.
    Suite,
    /// Tests that fail when others run beside them.
    RunAlone,
    /// What the last run left out, as no change could reach it.
    LeftOut,
}

impl Note {
    fn name(self) -> &'static str {
        match self {
            Self::Suite => "suite",
            Self::RunAlone => "run-alone",
            Self::LeftOut => "left-out",
        }
    }
}

impl Store {
    /// Empty if none was written.
    pub fn note(&self, note: Note) -> Result<BTreeSet<String>> {
        self.read(|tx| {
            let names = tx.query_row(
                "SELECT value FROM notes WHERE name = ?",
                [note.name()],
                |row| unpack_json(row.get_ref(0)?.as_blob()?),
            );
            Ok(names.optional()?.unwrap_or_default())
        })
    }

    pub fn put_note(&self, note: Note, names: &BTreeSet<String>) -> Result<()> {
        self.write(|tx| {
            tx.execute(
                "INSERT OR REPLACE INTO notes VALUES (?, ?)",
                params![note.name(), pack_json(names)?],
            )
            .map(drop)
        })
    }
}
