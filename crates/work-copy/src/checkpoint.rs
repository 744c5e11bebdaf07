//! Undoing what tests did to a folder.

use std::collections::HashMap;
use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use crate::work_copy::remove_any;
use crate::{At, Error, remove_folder};

/// Mode, size and modification time; only the mode for a folder.
type Stamp = (u32, u64, i64, i64);

/// What was in a folder, by path from it.
#[derive(Serialize, Deserialize)]
pub(crate) struct Checkpoint(HashMap<String, Stamp>);

/// Calls `visit` with the name from `root` and the stamp of all below it, and goes into the folders for
/// which it returns true. This runs after every test of a mutant, so it asks about each file through its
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
            let stamp = match meta.is_dir() || meta.is_symlink() {
                true => (meta.mode(), 0, 0, 0),
                false => (meta.mode(), meta.len(), meta.mtime(), meta.mtime_nsec()),
            };
            if visit(&name, &item, stamp)? && meta.is_dir() {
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
