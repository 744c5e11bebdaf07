//! A copy of the project to build and test in, kept in step with the user's tree.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::ErrorKind;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use crate::checkpoint::Checkpoint;
use crate::tree::{read_json, write_json};
use crate::{At, Entry, Error, Tree};

#[derive(Default, Serialize, Deserialize)]
struct Manifest {
    /// Where the copy was made and for which settings. Builds hold both, so a change means a new copy.
    home: String,
    key: String,
    /// The hash of each file as it was copied.
    files: BTreeMap<String, String>,
    built: bool,
    building: bool,
}

#[derive(Clone, Debug)]
pub struct WorkCopy {
    home: PathBuf,
    /// The copy of the project's root.
    pub root: PathBuf,
    /// An empty folder beside it, for an adapter's own files. It lasts as long as the copy.
    pub scratch: PathBuf,
    /// No build has succeeded here yet.
    pub fresh: bool,
    /// The paths that this synchronisation wrote or removed.
    pub updated: Vec<PathBuf>,
    /// The project's own files, from the root, as opposed to those that a build makes.
    pub files: BTreeSet<String>,
    /// Changes whenever a file of the project does.
    pub fingerprint: String,
    /// The root of the user's own tree, which is only read.
    pub original: PathBuf,
    /// With `--build-dir`, the user's own build. `root` is then the user's tree, and no copy.
    pub build_dir: Option<PathBuf>,
    /// Changes whenever a file or a folder comes or goes. A build that was configured under another
    /// value must be configured again.
    pub layout: String,
}

impl WorkCopy {
    /// Brings the copy in `home` up to date, touching only what changed so that builds stay incremental.
    /// It is made anew if `key` (the build's settings) or its own path has changed, if a file has gone
    /// (its build products would linger), or if a build in it was cut off.
    pub fn sync(tree: &Tree, home: &Path, key: &str) -> Result<Self, Error> {
        let place = home.to_string_lossy().into_owned();
        let mut old: Manifest = read_json(&home.join("manifest.json"));
        let files: BTreeMap<String, String> = tree
            .files
            .iter()
            .map(|(path, entry)| (path.to_string_lossy().into_owned(), entry.hash.clone()))
            .collect();
        let gone: Vec<String> = old
            .files
            .keys()
            .filter(|path| !files.contains_key(*path))
            .cloned()
            .collect();
        let is_new = old.home != place
            || old.key != key
            || old.building
            || gone.iter().any(|path| leaves_products(path));
        if is_new {
            remove_folder(home)?;
            old = Manifest::default();
        }
        let name = tree.root.file_name().unwrap_or("project".as_ref());
        let (root, scratch) = (home.join("tree").join(name), home.join("scratch"));
        let fingerprint = blake3::hash(format!("{files:?}").as_bytes())
            .to_hex()
            .to_string();
        let mut copy = Self {
            home: home.to_owned(),
            root,
            scratch,
            fresh: !old.built,
            updated: Vec::new(),
            files: files.keys().cloned().collect(),
            fingerprint,
            original: tree.root.clone(),
            build_dir: None,
            layout: blake3::hash(format!("{:?}", files.keys()).as_bytes())
                .to_hex()
                .to_string(),
        };
        copy.discard_test_effects()?;
        remove_any(&copy.checkpoint_file())?;
        for path in gone.iter().filter(|_| !is_new) {
            remove_any(&copy.root.join(path))?;
            copy.updated.push(path.into());
        }
        let folders = tree.folders.iter().map(|folder| copy.root.join(folder));
        for folder in [copy.scratch.clone(), copy.root.clone()]
            .into_iter()
            .chain(folders)
        {
            fs::create_dir_all(&folder).at(&folder)?;
        }
        let now = SystemTime::now();
        for (path, entry) in &tree.files {
            let same = old.files.get(&*path.to_string_lossy()) == Some(&entry.hash);
            if !same || copy.root.join(path).symlink_metadata().is_err() {
                copy.put(tree, path, entry, (!is_new).then_some(now))?;
                copy.updated.push(path.clone());
            }
        }
        if is_new || !copy.updated.is_empty() {
            let manifest = Manifest {
                home: place,
                key: key.to_owned(),
                files,
                built: old.built,
                building: false,
            };
            write_json(&copy.manifest(), &manifest)?;
        }
        Ok(copy)
    }

    /// Runs a build. If foretest dies during it, half-written products are not trusted: the next
    /// synchronisation starts over.
    pub fn guard_build<T, E: From<Error>>(
        &self,
        build: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        let mut manifest = Manifest {
            building: true,
            ..read_json(&self.manifest())
        };
        write_json(&self.manifest(), &manifest)?;
        let result = build();
        manifest.building = result.is_err() && !manifest.built;
        manifest.built |= result.is_ok();
        let noted = write_json(&self.manifest(), &manifest);
        let value = result?;
        noted?;
        Ok(value)
    }

    /// A copy that is left tainted, as by a mutant, is made anew by the next synchronisation.
    pub fn set_tainted(&self, tainted: bool) -> Result<(), Error> {
        write_json(
            &self.manifest(),
            &Manifest {
                building: tainted,
                ..read_json(&self.manifest())
            },
        )
    }

    /// Notes the state of a finished build. What tests do to it is undone by [`Self::roll_back`], or else
    /// by the next synchronisation, so that no run depends on what an earlier one left.
    pub fn checkpoint(&self) -> Result<(), Error> {
        write_json(&self.checkpoint_file(), &Checkpoint::take(&self.root)?)
    }

    /// Removes the files made since the checkpoint, and puts back those of `tree` that were changed.
    pub fn roll_back(&self, tree: &Tree) -> Result<(), Error> {
        self.discard_test_effects()?;
        for (path, entry) in tree
            .files
            .iter()
            .filter(|(path, _)| self.root.join(path).symlink_metadata().is_err())
        {
            let folder = self.root.join(path).with_file_name("");
            fs::create_dir_all(&folder).at(&folder)?;
            self.put(tree, path, entry, Some(SystemTime::now()))?;
        }
        Ok(())
    }

    fn discard_test_effects(&self) -> Result<(), Error> {
        let Some(checkpoint): Option<Checkpoint> = read_json(&self.checkpoint_file()) else {
            return Ok(());
        };
        let altered = checkpoint.remove_additions(&self.root)?;
        altered
            .iter()
            .filter(|path| self.files.contains(&*path.to_string_lossy()))
            .try_for_each(|path| remove_any(&self.root.join(path)))
    }

    fn checkpoint_file(&self) -> PathBuf {
        self.home.join("checkpoint.json")
    }

    /// Fails if the disk is all but full: a test or build that fails for that reason must not be recorded.
    pub fn check_room(&self) -> Result<(), Error> {
        let disk = rustix::fs::statvfs(&self.home).at(&self.home)?;
        if disk.f_blocks > 0 && disk.f_bavail.saturating_mul(disk.f_frsize) < 1 << 20 {
            let cure =
                "the disk is full. Finished work is kept: free some space, then repeat the command";
            return Err(std::io::Error::new(ErrorKind::StorageFull, cure)).at(&self.home);
        }
        Ok(())
    }

    /// The folder that holds the copy and its scratch folder, and nothing of the user's.
    pub fn home(&self) -> &Path {
        &self.home
    }

    fn manifest(&self) -> PathBuf {
        self.home.join("manifest.json")
    }

    /// A first copy keeps the files' times, which Autotools relies on. An update gets the time `now`, so
    /// that make sees even an edit that was undone. Compiled files get a time long past, so that make
    /// builds them again with our flags.
    fn put(
        &self,
        tree: &Tree,
        path: &Path,
        entry: &Entry,
        now: Option<SystemTime>,
    ) -> Result<(), Error> {
        let (from, to) = (tree.root.join(path), self.root.join(path));
        remove_any(&to)?;
        let meta = from.symlink_metadata().at(&from)?;
        if meta.is_symlink() {
            let target = fs::read_link(&from).at(&from)?;
            let resolved = normalize(&from.with_file_name("").join(&target));
            let target = match resolved.strip_prefix(&tree.root) {
                Ok(_) if target.is_relative() => target,
                Ok(inside) => self.root.join(inside),
                Err(_) => resolved,
            };
            return symlink(target, &to).at(&to);
        }
        fs::copy(&from, &to).at(&to)?;
        fs::set_permissions(
            &to,
            fs::Permissions::from_mode(meta.permissions().mode() & 0o777 | 0o600),
        )
        .at(&to)?;
        let time = match entry.compiled {
            true => SystemTime::UNIX_EPOCH + Duration::from_secs(365 * 86_400),
            false => now.unwrap_or(meta.modified().at(&from)?),
        };
        fs::File::open(&to)
            .and_then(|file| file.set_modified(time))
            .at(&to)
    }
}

/// Whether a build turns this file into others, which would stay behind and stand in for it.
fn leaves_products(path: &str) -> bool {
    let compiled = [
        "c", "h", "cc", "cpp", "cxx", "hpp", "y", "l", "in", "java", "kt", "groovy", "scala",
    ];
    path.contains("/resources/")
        || path
            .rsplit_once('.')
            .is_some_and(|(_, end)| compiled.contains(&end))
}

/// Resolves `.` and `..` by the text alone.
pub fn normalize(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for part in path.components() {
        match part {
            Component::ParentDir => drop(result.pop()),
            Component::CurDir => {}
            part => result.push(part),
        }
    }
    result
}

pub(crate) fn remove_any(path: &Path) -> Result<(), Error> {
    match path.symlink_metadata() {
        Ok(meta) if meta.is_dir() => remove_folder(path),
        Ok(_) => fs::remove_file(path).at(path),
        Err(_) => Ok(()),
    }
}

/// Removes a folder if it exists, even where a test has taken away the right to write.
pub fn remove_folder(folder: &Path) -> Result<(), Error> {
    fn unlock(folder: &Path) {
        let _ = fs::set_permissions(folder, fs::Permissions::from_mode(0o700));
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        entries
            .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()))
            .for_each(|entry| unlock(&entry.path()));
    }
    match fs::remove_dir_all(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            unlock(folder);
            fs::remove_dir_all(folder).at(folder)
        }
        result => result.at(folder),
    }
}
