//! Undoing what one test did to a folder, at a cost that does not grow with the files that it left alone.
//!
//! inotify names the paths that were touched. Where it cannot (too many folders or events, or one of the
//! watched folders was itself changed), the whole folder is compared instead.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ffi::OsStr;
use std::fs;
use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rustix::fs::inotify::{self, CreateFlags, ReadFlags, WatchFlags};
use walkdir::WalkDir;

use crate::{Backup, Error};

pub struct WatchedBackup {
    backup: Backup,
    watch: Option<Watch>,
    /// Touched since the last restoring, from the root. `None` if any path may have been.
    touched: Option<BTreeSet<PathBuf>>,
}

struct Watch {
    inotify: OwnedFd,
    /// By watch descriptor, from the root.
    folders: HashMap<i32, PathBuf>,
}

impl WatchedBackup {
    /// Copies `root` to the folder `copy`, which goes when this is dropped.
    pub fn take(root: &Path, copy: &Path) -> Result<Self, Error> {
        let backup = Backup::take(root, copy)?;
        Ok(Self {
            watch: Watch::start(&backup),
            backup,
            touched: Some(BTreeSet::new()),
        })
    }

    /// Puts the folder back to the same bytes and times.
    pub fn restore(&mut self) -> Result<(), Error> {
        self.read_events();
        let Some(touched) = self.touched.take() else {
            return self.restore_all();
        };
        for path in &touched {
            self.backup.restore_file(path)?;
        }
        // Those events are our own.
        self.read_events();
        self.touched = Some(BTreeSet::new());
        Ok(())
    }

    /// [`Self::restore`] by comparing every file.
    pub fn restore_all(&mut self) -> Result<(), Error> {
        self.watch = None;
        self.backup.restore()?;
        self.watch = Watch::start(&self.backup);
        self.touched = Some(BTreeSet::new());
        Ok(())
    }

    /// A hash of the files that were written or removed, with [`digest_apart_from`] `folder`.
    pub fn digest_of_changes(&mut self, folder: &Path) -> blake3::Hash {
        let mut hasher = blake3::Hasher::new();
        for (path, digest) in self.changed_files(|file| digest_apart_from(file, folder)) {
            hasher.update(path.as_os_str().as_bytes()).update(b"\0");
            hasher.update(&digest.map_or([0; 32], Into::into));
        }
        hasher.finalize()
    }

    /// The files whose content differs from the backup, by path from the root. Each has what `digest`
    /// makes of its full path, or `None` if it is gone.
    fn changed_files<T>(&mut self, digest: impl Fn(&Path) -> T) -> BTreeMap<PathBuf, Option<T>> {
        self.read_events();
        let (backup, root) = (&self.backup, self.backup.root());
        let below = |path: &Path| {
            let found = WalkDir::new(root.join(path))
                .follow_root_links(false)
                .into_iter()
                .flatten();
            found.filter_map(|entry| Some(entry.path().strip_prefix(root).ok()?.to_owned()))
        };
        let candidates: BTreeSet<PathBuf> = match &self.touched {
            Some(touched) => touched
                .iter()
                .flat_map(|path| below(path).chain([path.clone()]))
                .collect(),
            None => below("".as_ref())
                .chain(backup.paths().map(Path::to_owned))
                .filter(|path| !backup.is_unchanged(path))
                .collect(),
        };
        let is_file = |path: &Path| path.symlink_metadata().is_ok_and(|meta| meta.is_file());
        let change = |path: PathBuf| {
            let (before, now) = (backup.saved(&path), root.join(&path));
            match (is_file(&before), is_file(&now)) {
                (true, true) if have_same_bytes(&before, &now) => None,
                (_, true) => Some((path, Some(digest(&now)))),
                (true, false) => Some((path, None)),
                (false, false) => None,
            }
        };
        candidates.into_iter().filter_map(change).collect()
    }

    fn read_events(&mut self) {
        let events = self.watch.as_ref().and_then(Watch::touched);
        let only_files =
            |paths: &Vec<PathBuf>| !paths.iter().any(|path| self.backup.had_folder(path));
        match (&mut self.touched, events.filter(only_files)) {
            (Some(touched), Some(paths)) => touched.extend(paths),
            (touched, _) => *touched = None,
        }
    }
}

/// A hash of a file that is the same in two work copies: it skips the path of `folder`, except in a huge file.
pub fn digest_apart_from(file: &Path, folder: &Path) -> blake3::Hash {
    const HUGE: u64 = 64 << 20;
    let mut hasher = blake3::Hasher::new();
    if file.metadata().is_ok_and(|meta| meta.len() > HUGE) {
        let _ = fs::File::open(file).and_then(|file| hasher.update_reader(file).map(drop));
        return hasher.finalize();
    }
    let (bytes, folder) = (
        fs::read(file).unwrap_or_default(),
        folder.as_os_str().as_bytes(),
    );
    let mut done = 0;
    for start in memchr::memmem::find_iter(&bytes, folder) {
        hasher.update(&bytes[done..start]).update(b"\0");
        done = start + folder.len();
    }
    hasher.update(&bytes[done..]).finalize()
}

fn have_same_bytes(a: &Path, b: &Path) -> bool {
    let length = |file: &Path| file.metadata().map(|meta| meta.len()).ok();
    length(a) == length(b) && fs::read(a).ok() == fs::read(b).ok()
}

impl Watch {
    fn start(backup: &Backup) -> Option<Self> {
        let inotify = inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).ok()?;
        // A write through a memory map shows only as the file's closing.
        let events = WatchFlags::ATTRIB
            | WatchFlags::CLOSE_WRITE
            | WatchFlags::CREATE
            | WatchFlags::DELETE
            | WatchFlags::DELETE_SELF
            | WatchFlags::MODIFY
            | WatchFlags::MOVE
            | WatchFlags::MOVE_SELF;
        let mut folders = HashMap::new();
        for folder in backup.folders().chain([Path::new("")]) {
            let descriptor =
                inotify::add_watch(&inotify, backup.root().join(folder), events).ok()?;
            folders.insert(descriptor, folder.to_owned());
        }
        Some(Self { inotify, folders })
    }

    /// The paths in the events since the last call, or `None` if they do not tell all.
    fn touched(&self) -> Option<Vec<PathBuf>> {
        let mut buffer = [MaybeUninit::uninit(); 8192];
        let mut reader = inotify::Reader::new(&self.inotify, &mut buffer);
        let mut paths = Vec::new();
        loop {
            let event = match reader.next() {
                Ok(event) if !event.events().contains(ReadFlags::QUEUE_OVERFLOW) => event,
                Err(rustix::io::Errno::AGAIN) => return Some(paths),
                _ => return None,
            };
            // An event without a name is about the watched folder itself.
            let name = OsStr::from_bytes(event.file_name()?.to_bytes());
            paths.push(self.folders.get(&event.wd())?.join(name));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_change_is_listed_and_undone() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().join("root");
        let sh = |line: &str| duct::cmd!("sh", "-ec", line).dir(&root).read().unwrap();
        fs::create_dir(&root).unwrap();
        sh("mkdir -p a/b; echo 1 >a/b/one; echo 2 >two; ln -s two link");
        let listing = || {
            sh("find . -type f -printf '%p %m %s %T@\\n' -o -printf '%p %m %l\\n' | sort; cat two")
        };
        let before = listing();
        let mut backup = WatchedBackup::take(&root, &folder.path().join("copy")).unwrap();
        for (line, changed) in [
            ("true", &[][..]),
            ("echo 3 >two", &["two"]),
            (
                "echo 2 >two; chmod 0 a/b/one; chmod 600 a/b/one; ln -sfn a link",
                &[],
            ),
            (
                "mkdir -p a/new/deep; echo >a/new/deep/file; rm two",
                &["a/new/deep/file", "two"],
            ),
            ("mv a moved", &["a/b/one", "moved/b/one"]),
            ("echo >>a/b/one", &["a/b/one"]),
            ("rm -r a/b; echo >a/b", &["a/b", "a/b/one"]),
        ] {
            sh(line);
            let found: Vec<PathBuf> = backup.changed_files(|_| ()).into_keys().collect();
            assert_eq!(
                found,
                changed.iter().map(PathBuf::from).collect::<Vec<_>>(),
                "{line}"
            );
            backup.restore().unwrap();
            assert_eq!(listing(), before, "{line}");
        }
    }
}
