//! What one shard of `collect` or `mutate` found, as a file: a store that holds just that snapshot.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use foretest_model::Shard;
use foretest_process::At;
use foretest_store::{Origin, Store, StoredKills, StoredSnapshot};
use foretest_suite::Progress;
use tempfile::TempDir;

use crate::failure::{Failure, Result};
use crate::output::write_file;
use crate::progress::Console;
use crate::project::{Project, STORE_FILE};

/// Files with this extension are never part of a project's sources, wherever they lie.
pub(crate) const EXTENSION: &str = "foretest-part";

/// Where in the state folder parts go by default.
pub(crate) const FOLDER: &str = "parts";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Work {
    Collect,
    Mutate,
}

impl Work {
    pub(crate) fn command(self) -> &'static str {
        match self {
            Self::Collect => "collect",
            Self::Mutate => "mutate",
        }
    }

    pub(super) fn file_name(self, shard: Shard) -> String {
        format!(
            "{}-{}-of-{}.{EXTENSION}",
            self.command(),
            shard.number(),
            shard.count()
        )
    }
}

#[derive(clap::Args)]
pub(crate) struct PartArgs {
    /// The folder for this shard's part [default: .foretest/parts]
    #[arg(
        long,
        value_name = "DIR",
        requires = "shard",
        conflicts_with = "executor"
    )]
    parts: Option<PathBuf>,
}

impl PartArgs {
    /// Writes the part of a shard that has finished `work` on the snapshot `name`.
    pub(crate) fn write(
        &self,
        project: &Project,
        store: &Store,
        name: &str,
        work: Work,
        shard: Shard,
    ) -> Result<()> {
        let mut stored = crate::project::stored_snapshot(store, name)?;
        stored.origin.get_or_insert_default().shard = Some(shard);
        let scratch = TempDir::new().at(std::env::temp_dir())?;
        let draft = scratch.path().join(STORE_FILE);
        let part = Store::open(&draft)?;
        copy_snapshot(store, &part, name, &stored)?;
        if work == Work::Mutate {
            part.put_kills(name, &crate::project::stored_kills(store, name)?)?;
        }
        // Closing moves the log into the file.
        drop(part);
        let folder = self
            .parts
            .clone()
            .unwrap_or_else(|| project.state.join(FOLDER));
        std::fs::create_dir_all(&folder).at(&folder)?;
        let path = folder.join(work.file_name(shard));
        write_file(&path, |out| {
            io::copy(&mut File::open(&draft)?, out).map(drop)
        })?;
        Console.note(&format!("Wrote {}", path.display()));
        Ok(())
    }
}

/// Puts `stored` in `to`, with the texts of its sources that `from` has.
pub(super) fn copy_snapshot(
    from: &Store,
    to: &Store,
    name: &str,
    stored: &StoredSnapshot,
) -> Result<()> {
    let hashes = stored
        .origin
        .iter()
        .flat_map(|origin| origin.files.values());
    to.keep_contents(hashes.map(|hash| (hash.as_str(), move || from.content(hash).ok()?)))?;
    Ok(to.put_snapshot(name, stored)?)
}

pub(crate) struct Part {
    pub(super) path: PathBuf,
    pub(super) name: String,
    pub(super) shard: Shard,
    pub(super) origin: Origin,
    /// Without its origin.
    pub(super) stored: StoredSnapshot,
    pub(super) kills: Option<StoredKills>,
}

impl Part {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let (store, _scratch) = open_copy(path)?;
        let damaged = |error| explain(path, error);
        let name = store
            .snapshot_names()
            .map_err(damaged)?
            .pop()
            .ok_or_else(|| not_a_part(path))?;
        let mut stored = store
            .snapshot(&name)
            .map_err(damaged)?
            .ok_or_else(|| not_a_part(path))?;
        let mut origin = stored.origin.take().unwrap_or_default();
        let shard = origin.shard.take().ok_or_else(|| not_a_part(path))?;
        let kills = store.kills(&name).map_err(damaged)?;
        Ok(Self {
            path: path.to_owned(),
            name,
            shard,
            origin,
            stored,
            kills,
        })
    }

    pub(super) fn work(&self) -> Work {
        if self.kills.is_some() {
            Work::Mutate
        } else {
            Work::Collect
        }
    }
}

/// Opening a store writes to it, so a part is read from a copy.
pub(super) fn open_copy(path: &Path) -> Result<(Store, TempDir)> {
    let mut start = Vec::new();
    File::open(path)
        .and_then(|file| file.take(16).read_to_end(&mut start))
        .at(path)?;
    if start != b"SQLite format 3\0" {
        return Err(not_a_part(path));
    }
    let scratch = TempDir::new().at(std::env::temp_dir())?;
    let copy = scratch.path().join(STORE_FILE);
    io::copy(
        &mut File::open(path).at(path)?,
        &mut File::create(&copy).at(&copy)?,
    )
    .at(&copy)?;
    Ok((
        Store::open(&copy).map_err(|error| explain(path, error))?,
        scratch,
    ))
}

fn explain(path: &Path, error: foretest_store::Error) -> Failure {
    match error {
        foretest_store::Error::Newer { .. } => Failure::Input(format!(
            "{}: a newer foretest wrote this part. Upgrade to merge it",
            path.display()
        )),
        foretest_store::Error::Damaged { .. } => not_a_part(path),
        error => error.into(),
    }
}

fn not_a_part(path: &Path) -> Failure {
    Failure::Input(format!(
        "{}: this is not a part, or it is damaged. Give the .{EXTENSION} files that `collect --shard` or `mutate --shard` wrote",
        path.display()
    ))
}
