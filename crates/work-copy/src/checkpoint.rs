//! Undoing what tests did to a folder.

use std::collections::HashMap;
use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use crate::paths::remove_any;
use crate::{At, Error, remove_folder};

/// Mode, size and modification time; only the mode for a folder.
type Stamp = (u32, u64, i64, i64);

fn stamp(meta: &fs::Metadata) -> Stamp {
    match meta.is_dir() || meta.is_symlink() {
        true => (meta.mode(), 0, 0, 0),
        false => (meta.mode(), meta.len(), meta.mtime(), meta.mtime_nsec()),
    }
}

/// What was in a folder, by path from it.
#[derive(Serialize, Deserialize)]
pub(crate) struct Checkpoint(HashMap<String, Stamp>);

/// Calls `visit` with the name from `root` and the stamp of all below it, and goes into the folders for
/// which it returns true. It asks about each file through its
/// open folder, which spares the kernel the walk down its path.
fn walk(
    root: &Path,
    mut visit: impl FnMut(&str, &fs::DirEntry, Stamp) -> Result<bool, Error>,
) -> Result<(), Error> {
    let mut folders = vec![(root.to_owned(), String::new())];
    while let Some((folder, prefix)) = folders.pop() {
        for item in fs::read_dir(folder).into_iter().flatten().flatten() {
            let Ok(meta) = item.metadata() else { continue };
            let name = format!("{prefix}{}", item.file_name().to_string_lossy());
            if visit(&name, &item, stamp(&meta))? && meta.is_dir() {
                folders.push((item.path(), name + "/"));
            }
        }
    }
    Ok(())
}

impl Checkpoint {
    pub(crate) fn take(root: &Path) -> Result<Self, Error> {
        let mut stamps = HashMap::new();
        walk(root, |name, _, stamp| {
            Ok(stamps.insert(name.to_owned(), stamp).is_none())
        })?;
        Ok(Self(stamps))
    }

    pub(crate) fn has(&self, path: &str) -> bool {
        self.0.contains_key(path)
    }

    /// Removes what is new under `root`. Returns what has changed or gone, folders before their files.
    pub(crate) fn remove_additions(&self, root: &Path) -> Result<Vec<PathBuf>, Error> {
        let (mut altered, mut present) = (Vec::new(), 0);
        walk(root, |name, item, stamp| {
            let Some(&before) = self.0.get(name) else {
                return remove_any(&item.path()).map(|()| false);
            };
            present += 1;
            if stamp != before {
                altered.push(PathBuf::from(name));
            }
            Ok(true)
        })?;
        if present < self.0.len() {
            let is_gone = |path: &PathBuf| root.join(path).symlink_metadata().is_err();
            altered.extend(self.0.keys().map(PathBuf::from).filter(is_gone));
        }
        altered.sort();
        Ok(altered)
    }
}

/// A copy of a folder, from which it can be put back to the same bytes and times.
pub struct Backup {
    root: PathBuf,
    copy: PathBuf,
    checkpoint: Checkpoint,
}

impl Backup {
    /// Copies `root` to the folder `copy`, which goes when this is dropped.
    pub fn take(root: &Path, copy: &Path) -> Result<Self, Error> {
        remove_folder(copy)?;
        let backup = Self {
            root: root.to_owned(),
            copy: copy.to_owned(),
            checkpoint: Checkpoint::take(root)?,
        };
        for item in WalkDir::new(root) {
            let item = item.at(root)?;
            duplicate(
                item.path(),
                &copy.join(item.path().strip_prefix(root).unwrap_or(item.path())),
            )?;
        }
        Ok(backup)
    }

    pub fn restore(&self) -> Result<(), Error> {
        fs::create_dir_all(&self.root).at(&self.root)?;
        for path in self.checkpoint.remove_additions(&self.root)? {
            duplicate(&self.copy.join(&path), &self.root.join(&path))?;
        }
        Ok(())
    }
}

/// What a [`crate::WatchedBackup`] needs, which knows the paths that may differ. They are from the root.
impl Backup {
    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    /// The text that a file had.
    pub(crate) fn saved(&self, path: &Path) -> PathBuf {
        self.copy.join(path)
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.checkpoint.0.keys().map(Path::new)
    }

    pub(crate) fn folders(&self) -> impl Iterator<Item = &Path> {
        self.paths().filter(|path| self.had_folder(path))
    }

    pub(crate) fn had_folder(&self, path: &Path) -> bool {
        let is_folder = |&(mode, ..): &Stamp| rustix::fs::FileType::from_raw_mode(mode).is_dir();
        self.checkpoint
            .0
            .get(&*path.to_string_lossy())
            .is_some_and(is_folder)
    }

    pub(crate) fn is_unchanged(&self, path: &Path) -> bool {
        let now = self.root.join(path).symlink_metadata().ok();
        now.as_ref().map(stamp).as_ref() == self.checkpoint.0.get(&*path.to_string_lossy())
    }

    /// Puts back one file, or removes a file or folder that is new.
    pub(crate) fn restore_file(&self, path: &Path) -> Result<(), Error> {
        match self.checkpoint.0.contains_key(&*path.to_string_lossy()) {
            true => duplicate(&self.copy.join(path), &self.root.join(path)),
            false => remove_any(&self.root.join(path)),
        }
    }
}

impl Drop for Backup {
    fn drop(&mut self) {
        let _ = remove_folder(&self.copy);
    }
}

/// Makes `to` like `from`; for a folder, without its files.
fn duplicate(from: &Path, to: &Path) -> Result<(), Error> {
    let meta = from.symlink_metadata().at(from)?;
    if !(meta.is_dir() && to.symlink_metadata().is_ok_and(|meta| meta.is_dir())) {
        remove_any(to)?;
    }
    if meta.is_dir() {
        fs::create_dir_all(to)
            .and_then(|()| fs::set_permissions(to, fs::Permissions::from_mode(meta.mode())))
            .at(to)
    } else if meta.is_symlink() {
        fs::read_link(from)
            .and_then(|target| symlink(target, to))
            .at(to)
    } else if meta.is_file() {
        let _no_forks = foretest_system::fork_lock();
        fs::copy(from, to)
            .and_then(|_| fs::File::open(to)?.set_modified(meta.modified()?))
            .at(to)
    } else {
        Ok(())
    }
}
