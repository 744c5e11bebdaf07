//! Bringing the files of a copy up to date with the tree.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use crate::file_times::{FileTime, State, renewed};
use crate::links::Link;
use crate::paths::remove_any;
use crate::tree::unless_out_of_reach;
use crate::{At, Entry, Error, FileKind, Tree};

/// What a copy holds.
#[derive(Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Manifest {
    /// Where the copy was made and for which settings. Builds hold both, so a change means a new copy.
    pub(crate) root: String,
    pub(crate) key: String,
    pub(crate) files: BTreeMap<String, Copied>,
    pub(crate) folders: BTreeSet<String>,
}

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Copied {
    /// Of what was copied, which an edit meanwhile makes differ from what was scanned.
    pub(crate) hash: String,
    /// The original's time.
    modified: i64,
}

impl Manifest {
    pub(crate) fn of(tree: &Tree, root: &Path, key: &str) -> Self {
        let text = |path: &PathBuf| path.to_string_lossy().into_owned();
        let copied = |entry: &Entry| Copied {
            hash: entry.hash.clone(),
            modified: entry.modified,
        };
        Self {
            root: root.to_string_lossy().into_owned(),
            key: key.to_owned(),
            files: tree
                .files
                .iter()
                .map(|(path, entry)| (text(path), copied(entry)))
                .collect(),
            folders: tree.folders.iter().map(text).collect(),
        }
    }

    pub(crate) fn files_lacking_in<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = &'a String> {
        self.files
            .keys()
            .filter(|path| !other.files.contains_key(*path))
    }

    /// The files that have come, gone or changed since `old`.
    pub(crate) fn changes_since<'a>(&'a self, old: &'a Self) -> impl Iterator<Item = &'a String> {
        let is_same = |path: &String, new: &Copied| {
            old.files.get(path).is_some_and(|old| old.hash == new.hash)
        };
        let changed = self
            .files
            .iter()
            .filter(move |(path, new)| !is_same(path, new));
        changed
            .map(|(path, _)| path)
            .chain(old.files_lacking_in(self))
    }
}

/// Whether a build turns this file into others, which would stay behind and take its place.
pub(crate) fn leaves_products(path: &str) -> bool {
    match FileKind::of(path) {
        FileKind::EditorFile => false,
        kind => {
            kind.is_c()
                || kind.is_jvm_source()
                || kind == FileKind::Template
                || path.contains("/resources/")
        }
    }
}

/// Turns the copy at `root`, which holds `old`, into `tree`. `new` is corrected to what was copied.
/// Returns the paths that were written or removed.
pub(crate) fn update(
    tree: &Tree,
    root: &Path,
    old: &Manifest,
    new: &mut Manifest,
) -> Result<Vec<String>, Error> {
    let mut updated: Vec<String> = old.files_lacking_in(new).cloned().collect();
    for path in updated.iter().chain(old.folders.difference(&new.folders)) {
        remove_any(&root.join(path))?;
    }
    updated.extend(old.folders.symmetric_difference(&new.folders).cloned());
    fs::create_dir_all(root).at(root)?;
    for folder in tree.folders.iter().map(|folder| root.join(folder)) {
        if !folder.symlink_metadata().is_ok_and(|meta| meta.is_dir()) {
            remove_any(&folder)?;
            fs::create_dir(&folder).at(&folder)?;
        }
    }

    let (mut timed, mut times) = (Vec::new(), Vec::new());
    for (path, entry) in &tree.files {
        let name = path.to_string_lossy();
        let before = old
            .files
            .get(&*name)
            .filter(|before| before.hash == entry.hash);
        let state = match before {
            Some(_) if root.join(path).symlink_metadata().is_err() => State::Changed,
            Some(before) if before.modified == entry.modified => State::Same,
            Some(_) => State::Touched,
            None => State::Changed,
        };
        if state == State::Changed {
            let hash = put(tree, root, path, entry)?;
            new.files
                .entry(name.to_string())
                .and_modify(|copied| copied.hash = hash);
            updated.push(name.to_string());
        }
        // A file that a test removed is put back as it was, and sets nothing off.
        let was_removed = state == State::Changed
            && before.is_some_and(|before| before.modified == entry.modified);
        if !entry.compiled
            && !tree.links.contains_key(path)
            && FileKind::of(&name) != FileKind::EditorFile
        {
            let modified = if was_removed {
                i64::MAX
            } else {
                entry.modified
            };
            timed.push(path);
            times.push(FileTime { modified, state });
        }
    }
    // A first copy keeps the files' times, which Autotools relies on.
    if !old.files.is_empty() {
        let now = SystemTime::now();
        for (place, later) in renewed(&times) {
            let file = root.join(timed[place]);
            unless_out_of_reach(set_time(&file, now + Duration::from_nanos(later)), &file)?;
        }
    }
    Ok(updated)
}

/// Copies one file with its time, and returns the hash of what was copied: none if the file has
/// vanished. Compiled files get a time long past, so that make builds them again with our flags.
pub(crate) fn put(tree: &Tree, root: &Path, path: &Path, entry: &Entry) -> Result<String, Error> {
    let (from, to) = (tree.root.join(path), root.join(path));
    remove_any(&to)?;
    if let Some(link) = tree.links.get(path) {
        let target = match link {
            Link::Inside(inside) => &root.join(inside),
            Link::Relative(target) | Link::Outside(target) | Link::TooLarge(target) => target,
        };
        symlink(target, &to).at(&to)?;
        return Ok(entry.hash.clone());
    }
    let Some(mut original) = unless_out_of_reach(fs::File::open(&from), &from)? else {
        return Ok(String::new());
    };
    let no_forks = foretest_system::fork_lock();
    fs::File::create(&to)
        .and_then(|mut copy| std::io::copy(&mut original, &mut copy))
        .at(&to)?;
    drop(no_forks);
    let meta = original.metadata().at(&from)?;
    let mode = fs::Permissions::from_mode(meta.permissions().mode() & 0o777 | 0o600);
    let time = match entry.compiled {
        true => SystemTime::UNIX_EPOCH + Duration::from_secs(365 * 86_400),
        false => meta.modified().at(&from)?,
    };
    fs::set_permissions(&to, mode)
        .and_then(|()| set_time(&to, time))
        .at(&to)?;
    if entry.fits(&meta) {
        return Ok(entry.hash.clone());
    }
    let copied = to.metadata().and_then(|meta| Entry::read(&to, &meta, None));
    Ok(copied.at(&to)?.hash)
}

pub(crate) fn set_time(file: &Path, time: SystemTime) -> std::io::Result<()> {
    fs::File::open(file)?.set_modified(time)
}
