//! Running commands under time-outs and limits, in work copies.

mod capture;
mod checkpoint;
mod command;
mod family;
mod interrupt;
mod running;
mod sandbox;
mod threads;
mod tree;
mod work_copy;

use std::path::{Path, PathBuf};

pub use checkpoint::Backup;
pub use command::{Command, Limits, find_program, shell_quote};
pub use family::MARK;
pub use interrupt::{adopt_state_folder, end_children_on_interrupt, run_on_interrupt};
pub use running::{Ending, Finished, Running};
pub use sandbox::{can_confine_writes, confine_writes};
pub use threads::on_threads;
pub use tree::{Entry, Tree};
pub use work_copy::{WorkCopy, normalize, remove_folder};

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
