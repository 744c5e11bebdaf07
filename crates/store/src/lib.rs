//! The SQLite file that keeps snapshots, kills and run history.

mod details;
mod history;
mod kills;
mod notes;
mod packing;
mod snapshots;

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, Transaction, TransactionBehavior};
use rustix::fs::{Access, access};
use tempfile::TempDir;

pub use details::{Details, Footprint, Measurement, PlainBuild, Products, StoredCase};
pub use history::{PastResult, RunId};
pub use kills::{Analysis, MutantDetail, StoredKills};
pub use notes::Note;
pub use snapshots::{Origin, StoredSnapshot};

/// Entry n takes a store from version n to n + 1. `user_version` holds the version.
const MIGRATIONS: [&str; 3] = [
    include_str!("schema.sql"),
    include_str!("verdicts_by_key.sql"),
    include_str!("cases_and_reads.sql"),
];

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}: the store has version {found}, and this foretest reads up to {}. Upgrade foretest; the store is untouched", path.display(), MIGRATIONS.len())]
    Newer { path: PathBuf, found: usize },
    #[error("{}: the store is damaged ({why}). Move the file away and collect again", path.display())]
    Damaged { path: PathBuf, why: String },
    #[error("{}: {source}. Finished work is kept: free some space or check the permissions, then repeat the command", path.display())]
    Access {
        path: PathBuf,
        source: rusqlite::Error,
    },
}

/// Every method is one transaction, and may be called from any thread.
pub struct Store {
    path: PathBuf,
    connection: Mutex<Connection>,
    /// The folder of the copy that is read in place of a file that cannot be written.
    copy: Option<TempDir>,
}

impl Store {
    /// Opens the file, creating or migrating it as needed. One that cannot be written is only read.
    pub fn open(path: &Path) -> Result<Self> {
        let is_writable = |path: &Path| access(path, Access::WRITE_OK).is_ok();
        if path.is_file() && !(is_writable(path) && is_writable(&path.with_file_name("."))) {
            return Self::open_read_only(path);
        }
        Self::open_at(path, path)
    }

    /// SQLite writes beside a file even to read it, and an older store must be migrated. So a copy is opened.
    fn open_read_only(path: &Path) -> Result<Self> {
        let copied = TempDir::new().and_then(|folder| {
            let mut log = path.to_owned();
            log.as_mut_os_string().push("-wal");
            for (from, to) in [(path, "store"), (&log, "store-wal")] {
                if from.exists() {
                    io::copy(
                        &mut File::open(from)?,
                        &mut File::create(folder.path().join(to))?,
                    )?;
                }
            }
            Ok(folder)
        });
        let folder = copied.map_err(|error| {
            let code = rusqlite::ffi::Error::new(rusqlite::ffi::SQLITE_CANTOPEN);
            explain(
                path,
                rusqlite::Error::SqliteFailure(code, Some(error.to_string())),
            )
        })?;
        let mut store = Self::open_at(&folder.path().join("store"), path)?;
        store.with(|connection| connection.execute_batch("PRAGMA query_only = ON"))?;
        store.copy = Some(folder);
        Ok(store)
    }

    /// Errors name `path`.
    fn open_at(file: &Path, path: &Path) -> Result<Self> {
        let connection = Connection::open(file).map_err(|error| explain(path, error))?;
        connection
            .busy_timeout(Duration::from_secs(120))
            .map_err(|error| explain(path, error))?;
        let store = Self {
            path: path.to_owned(),
            connection: Mutex::new(connection),
            copy: None,
        };
        let found = store.read(version)?;
        if found > MIGRATIONS.len() {
            return Err(Error::Newer {
                path: store.path,
                found,
            });
        }
        // The log makes a commit cheap enough for every test, and lets readers look on meanwhile.
        let settings =
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA foreign_keys = ON";
        store.with(|connection| connection.execute_batch(settings))?;
        if found < MIGRATIONS.len() {
            store.write(|tx| {
                MIGRATIONS
                    .iter()
                    .skip(version(tx)?)
                    .try_for_each(|step| tx.execute_batch(step))?;
                tx.pragma_update(None, "user_version", MIGRATIONS.len())
            })?;
        }
        Ok(store)
    }

    /// Drops the source texts that no snapshot refers to, and gives the free space back.
    pub fn compact(&self) -> Result<()> {
        self.keep_contents(None::<(&str, fn() -> Option<Vec<u8>>)>)?;
        self.with(|connection| connection.execute_batch("VACUUM"))
    }

    fn with<T>(&self, work: impl FnOnce(&mut Connection) -> rusqlite::Result<T>) -> Result<T> {
        let mut connection = self
            .connection
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        work(&mut connection).map_err(|error| explain(&self.path, error))
    }

    fn read<T>(&self, work: impl FnOnce(&Transaction) -> rusqlite::Result<T>) -> Result<T> {
        self.with(|connection| work(&connection.transaction()?))
    }

    fn write<T>(&self, work: impl FnOnce(&Transaction) -> rusqlite::Result<T>) -> Result<T> {
        self.with(|connection| {
            let tx = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            let value = work(&tx)?;
            tx.commit().map(|()| value)
        })
    }

    /// The names in a table of `snapshots` or `mutations`, the latest first.
    fn names(&self, query: &str) -> Result<Vec<String>> {
        self.read(|tx| {
            tx.prepare(query)?
                .query_map([], |row| row.get(0))?
                .collect()
        })
    }
}

fn version(tx: &Transaction) -> rusqlite::Result<usize> {
    tx.pragma_query_value(None, "user_version", |row| row.get(0))
}

fn explain(path: &Path, source: rusqlite::Error) -> Error {
    let path = path.to_owned();
    match source.sqlite_error_code() {
        None | Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase | ErrorCode::Unknown) => {
            Error::Damaged {
                path,
                why: source.to_string(),
            }
        }
        Some(_) => Error::Access { path, source },
    }
}
