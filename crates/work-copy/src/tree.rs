//! The files of a user's project, less what its own builds left there.

use std::collections::BTreeMap;
use std::fs;
use std::io::Read;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use globset::GlobSet;
use serde::{Deserialize, Serialize};

use crate::{At, Error};

const NEVER: [&str; 11] = [
    ".git",
    ".hg",
    ".svn",
    ".foretest",
    ".idea",
    ".vscode",
    ".gradle",
    ".deps",
    ".libs",
    "autom4te.cache",
    "CMakeFiles",
];

/// What is known of one file or symbolic link.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    /// Of the content, the link's target, and whether it may be executed.
    pub hash: String,
    /// An object file, library or program: perhaps test data, more likely left by the user's own build.
    pub compiled: bool,
    /// Size, inode and change time: while they stay, so does the content. `None` for a file so fresh
    /// that it could change again within the same tick of the clock.
    stamp: Option<(u64, u64, i64, i64)>,
}

/// A project's files at one moment, by path from its root.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    pub root: PathBuf,
    pub files: BTreeMap<PathBuf, Entry>,
    pub(crate) folders: Vec<PathBuf>,
}

impl Tree {
    /// Reads the tree, less the paths in `ignore`. Only files that changed since the scan that
    /// wrote `cache` are read again.
    pub fn scan(root: &Path, ignore: &GlobSet, cache: &Path) -> Result<Self, Error> {
        let known: BTreeMap<String, Entry> = read_json(cache);
        let mut tree = Self {
            root: root.to_owned(),
            ..Self::default()
        };
        let relative = |path: &Path| path.strip_prefix(root).unwrap_or(path).to_owned();
        let configured = root.join("config.status").exists();
        let walk = walkdir::WalkDir::new(root).min_depth(1).into_iter();
        for item in walk.filter_entry(|item| {
            !is_build_output(item, configured) && !ignore.is_match(relative(item.path()))
        }) {
            let item = item.map_err(|error| {
                let path = error.path().unwrap_or(root).to_owned();
                Error::Io {
                    path,
                    source: error.into(),
                }
            })?;
            let path = relative(item.path());
            if item.file_type().is_dir() {
                tree.folders.push(path);
            } else if item.file_type().is_file() || item.file_type().is_symlink() {
                let entry =
                    Entry::read(item.path(), known.get(&*path.to_string_lossy())).at(item.path())?;
                tree.files.insert(path, entry);
            }
        }
        let seen: BTreeMap<String, Entry> = tree
            .files
            .iter()
            .map(|(path, entry)| (path.to_string_lossy().into_owned(), entry.clone()))
            .collect();
        if seen != known {
            // Only a cache: a read-only or full disk must not stop a command that just looks.
            let _ = write_json(cache, &seen);
        }
        Ok(tree)
    }
}

impl Entry {
    fn read(path: &Path, known: Option<&Self>) -> std::io::Result<Self> {
        let meta = path.symlink_metadata()?;
        let stamp = Some((meta.len(), meta.ino(), meta.ctime(), meta.ctime_nsec()));
        if let Some(known) = known.filter(|known| known.stamp == stamp) {
            return Ok(known.clone());
        }
        let mut hasher = blake3::Hasher::new();
        let mut start = Vec::new();
        if meta.is_symlink() {
            hasher
                .update(b"l")
                .update(fs::read_link(path)?.as_os_str().as_encoded_bytes());
        } else {
            let mut file = fs::File::open(path)?;
            file.by_ref().take(8).read_to_end(&mut start)?;
            hasher
                .update(if meta.mode() & 0o100 == 0 { b"f" } else { b"x" })
                .update(&start)
                .update_reader(file)?;
        }
        let changed = SystemTime::UNIX_EPOCH + Duration::from_secs(meta.ctime().max(0) as u64);
        let settled = changed
            .elapsed()
            .is_ok_and(|age| age > Duration::from_secs(2));
        let by_name = path
            .extension()
            .is_some_and(|end| ["class", "la", "lo"].iter().any(|known| end == *known));
        Ok(Self {
            hash: hasher.finalize().to_hex()[..32].to_owned(),
            compiled: by_name || start.starts_with(b"\x7fELF") || start == b"!<arch>\n",
            stamp: stamp.filter(|_| settled),
        })
    }
}

/// Configured build trees hold their own absolute path: a copy of one would run, and write to, the original.
fn is_build_output(item: &walkdir::DirEntry, configured: bool) -> bool {
    let (path, name) = (item.path(), item.file_name().to_string_lossy());
    let holds = |file: &str| path.join(file).exists();
    let beside = |file: &str| path.with_file_name(file).exists();
    if NEVER.contains(&&*name) {
        return true;
    }
    if item.file_type().is_dir() {
        let is_source = ["CMakeLists.txt", "configure", "Makefile.am"]
            .into_iter()
            .any(holds);
        return (!is_source
            && [
                "CMakeCache.txt",
                "meson-private",
                "config.status",
                "CACHEDIR.TAG",
            ]
            .into_iter()
            .any(holds))
            || (name == "target" && beside("pom.xml"))
            || (name == "build" && (beside("build.gradle") || beside("build.gradle.kts")));
    }
    let ends = |end: &str| name.ends_with(end);
    [
        "CMakeCache.txt",
        "config.status",
        "config.log",
        "config.cache",
    ]
    .contains(&&*name)
        || [".gcda", ".gcno"].into_iter().any(ends)
        || (configured && (ends(".trs") || name == "test-suite.log" || name.starts_with("stamp-h")))
        || (configured && ends(".log") && path.with_extension("trs").exists())
        || (configured && name == "Makefile" && beside("Makefile.in"))
}

/// A missing or damaged file reads as empty: these files only save work.
pub(crate) fn read_json<T: serde::de::DeserializeOwned + Default>(path: &Path) -> T {
    fs::read(path)
        .ok()
        .and_then(|bytes| serde_json::from_slice(&bytes).ok())
        .unwrap_or_default()
}

pub(crate) fn write_json(path: &Path, value: &impl Serialize) -> Result<(), Error> {
    let draft = path.with_extension(format!("{}.new", std::process::id()));
    let written = fs::write(&draft, serde_json::to_vec(value).at(path)?)
        .and_then(|()| fs::rename(&draft, path));
    written
        .inspect_err(|_| drop(fs::remove_file(&draft)))
        .at(path)
}
