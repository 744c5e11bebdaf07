//! What one shard of `collect` or `mutate` found, as a file: a store that holds just that snapshot.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use foretest_model::Shard;
use foretest_store::{Origin, Store, StoredKills, StoredSnapshot};
use foretest_system::{At, write_file};
use tempfile::TempDir;

use foretest_engine::Project;
use foretest_engine::state::{PART_EXTENSION, PARTS_FOLDER, STORE_FILE};
use foretest_engine::stored::{stored_kills, stored_snapshot};
use foretest_engine::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Work {
    Collect,
    Mutate,
}

impl Work {
    pub fn command(self) -> &'static str {
        match self {
            Self::Collect => "collect",
            Self::Mutate => "mutate",
        }
    }

    pub(crate) fn file_name(self, shard: Shard) -> String {
        format!(
            "{}-{}-of-{}.{PART_EXTENSION}",
            self.command(),
            shard.number(),
            shard.count()
        )
    }
}

/// Writes the part of a shard that has finished `work` on the snapshot `name`.
pub fn write_part(
    folder: Option<&Path>,
    project: &Project,
    store: &Store,
    name: &str,
    work: Work,
    shard: Shard,
) -> Result<()> {
    let mut stored = stored_snapshot(store, name)?;
    stored.origin.get_or_insert_default().shard = Some(shard);
    let scratch = TempDir::new().at(std::env::temp_dir())?;
    let draft = scratch.path().join(STORE_FILE);
    let part = Store::open(&draft)?;
    copy_snapshot(store, &part, name, &stored)?;
    if work == Work::Mutate {
        part.put_kills(name, &stored_kills(store, name)?)?;
    }
    // Closing moves the log into the file.
    drop(part);
    let folder = folder
        .map(Path::to_owned)
        .unwrap_or_else(|| project.state.join(PARTS_FOLDER));
    std::fs::create_dir_all(&folder).at(&folder)?;
    let path = folder.join(work.file_name(shard));
    write_file(&path, |out| {
        io::copy(&mut File::open(&draft)?, out).map(drop)
    })?;
    project.events.note(&format!("Wrote {}", path.display()));
    Ok(())
}

/// Puts `stored` in `to`, with the texts of its sources that `from` has.
pub(crate) fn copy_snapshot(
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

pub struct Part {
    pub(crate) path: PathBuf,
    pub(crate) name: String,
    pub(crate) shard: Shard,
    pub(crate) origin: Origin,
    /// Without its origin.
    pub(crate) stored: StoredSnapshot,
    pub(crate) kills: Option<StoredKills>,
}

impl Part {
    pub fn read(path: &Path) -> Result<Self> {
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

    pub(crate) fn work(&self) -> Work {
        if self.kills.is_some() {
            Work::Mutate
        } else {
            Work::Collect
        }
    }
}

/// Opening a store writes to it, so a part is read from a copy.
pub(crate) fn open_copy(path: &Path) -> Result<(Store, TempDir)> {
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

fn explain(path: &Path, error: foretest_store::Error) -> Error {
    match error {
        foretest_store::Error::Newer { .. } => Error::Input(format!(
            "{}: a newer foretest wrote this part. Upgrade to merge it",
            path.display()
        )),
        foretest_store::Error::Damaged { .. } => not_a_part(path),
        error => error.into(),
    }
}

fn not_a_part(path: &Path) -> Error {
    Error::Input(format!(
        "{}: this is not a part, or it is damaged. Give the .{PART_EXTENSION} files that `collect --shard` or `mutate --shard` wrote",
        path.display()
    ))
}

/// A file itself, or the parts in a folder and below it, as CI systems unpack them.
pub fn find_parts(path: &Path) -> Result<Vec<PathBuf>> {
    if path.is_file() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = Vec::new();
    for entry in walkdir::WalkDir::new(path)
        .sort_by_file_name()
        .into_iter()
        .take_while(|_| path.exists())
    {
        files.extend(
            Some(entry.at(path)?.into_path())
                .filter(|file| file.extension() == Some(PART_EXTENSION.as_ref())),
        );
    }
    if files.is_empty() {
        return Err(Error::Input(format!(
            "{}: there are no parts. `collect --shard K/N` and `mutate --shard K/N` write them",
            path.display()
        )));
    }
    Ok(files)
}
