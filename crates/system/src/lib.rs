//! What every crate that touches files or processes shares: errors that name their path, and
//! files that appear whole.

mod whole_file;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub use whole_file::write_file;

/// Why the operating system refused.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{program} was not found on PATH")]
    NotFound { program: String },
    #[error("could not run {program}: {source}")]
    Spawn {
        program: String,
        source: std::io::Error,
    },
    #[error("{}: {source}", path.display())]
    Io {
        path: PathBuf,
        source: std::io::Error,
    },
    #[error("could not confine writes to the work copy: {0}")]
    Sandbox(String),
}

/// Names the file in an I/O error: `fs::read(&path).at(&path)?`.
pub trait At<T> {
    fn at(self, path: impl AsRef<Path>) -> Result<T, Error>;
}

impl<T, E: Into<std::io::Error>> At<T> for Result<T, E> {
    fn at(self, path: impl AsRef<Path>) -> Result<T, Error> {
        self.map_err(|source| Error::Io {
            path: path.as_ref().to_owned(),
            source: source.into(),
        })
    }
}

/// Held while a command is forked, and while a program is written. A child that is forked during
/// the writing would hold the file open, and so keep it from being executed.
pub fn fork_lock() -> MutexGuard<'static, ()> {
    static LOCK: Mutex<()> = Mutex::new(());
    LOCK.lock().unwrap_or_else(PoisonError::into_inner)
}
