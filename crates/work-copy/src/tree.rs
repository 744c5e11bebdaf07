//! The files of a user's project, less what its own builds left there.

use std::collections::{BTreeMap, HashMap};
use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use globset::GlobSet;

use crate::build_output::is_build_output;
use crate::gitignore::IgnoreRules;
use crate::json::{read_json, write_json};
use crate::links::{self, Link};
use crate::{At, Entry, Error};

/// A project's files at one moment, by path from its root.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    pub root: PathBuf,
    pub files: BTreeMap<PathBuf, Entry>,
    pub(crate) folders: Vec<PathBuf>,
    /// The files that are links in a copy too.
    pub(crate) links: BTreeMap<PathBuf, Link>,
    /// The folders below the root that are repositories of their own, as submodules are.
    pub(crate) repositories: Vec<PathBuf>,
    ignore_rules: OnceLock<IgnoreRules>,
}

struct Scan<'a> {
    tree: Tree,
    ignore: &'a GlobSet,
    known: HashMap<String, Entry>,
    configured_in_root: bool,
    /// How many entries are as the cache has them.
    unchanged: usize,
}

/// A folder that is still to be read.
struct Folder {
    path: PathBuf,
    /// The real paths of the followed links that lead to it.
    followed: Vec<PathBuf>,
}

impl Tree {
    /// Reads the tree, less the paths in `ignore`, and less what cannot be read or vanishes meanwhile:
    /// a build that needs such a file fails as the user's own does. Only files that changed since the
    /// scan that wrote `cache` are read again.
    pub fn scan(root: &Path, ignore: &GlobSet, cache: &Path) -> Result<Self, Error> {
        let mut scan = Scan {
            tree: Self {
                root: root.to_owned(),
                ..Self::default()
            },
            ignore,
            known: read_json(cache),
            configured_in_root: root.join("config.status").exists(),
            unchanged: 0,
        };
        fs::read_dir(root).at(root)?;
        let mut waiting = vec![Folder {
            path: PathBuf::new(),
            followed: Vec::new(),
        }];
        while let Some(folder) = waiting.pop() {
            let full = root.join(&folder.path);
            for item in unless_out_of_reach(fs::read_dir(&full), &full)?
                .into_iter()
                .flatten()
            {
                if let Some(item) = unless_out_of_reach(item, &full)? {
                    waiting.extend(
                        unless_out_of_reach(scan.visit(&folder, &item), &item.path())?.flatten(),
                    );
                }
            }
        }
        let Scan {
            mut tree,
            known,
            unchanged,
            ..
        } = scan;
        tree.folders.sort();
        if unchanged != known.len() || unchanged != tree.files.len() {
            let entries: BTreeMap<_, _> = tree
                .files
                .iter()
                .map(|(path, entry)| (path.to_string_lossy(), entry))
                .collect();
            // Only a cache: a read-only or full disk must not stop a command that just looks.
            let _ = write_json(cache, &entries);
        }
        Ok(tree)
    }

    /// Every folder below the root, each before its own.
    pub fn folders(&self) -> &[PathBuf] {
        &self.folders
    }

    /// The links that leave the project for more than is worth copying. Edits behind them go unseen.
    pub fn unwatched_links(&self) -> impl Iterator<Item = &PathBuf> {
        let links = self.links.iter();
        links
            .filter(|(_, link)| matches!(link, Link::TooLarge(_)))
            .map(|(path, _)| path)
    }

    /// Whether git would ignore a file of this path, which need not exist.
    pub fn git_ignores(&self, path: impl AsRef<Path>) -> bool {
        let rules = self.ignore_rules.get_or_init(|| {
            let files = self
                .files
                .keys()
                .filter(|file| file.ends_with(".gitignore"));
            IgnoreRules::read(&self.root, files.map(|file| self.root.join(file)).collect())
        });
        rules.ignores(&self.root, &self.root.join(path))
    }
}

impl Scan<'_> {
    /// Notes a file, or returns a folder to read.
    fn visit(&mut self, parent: &Folder, item: &fs::DirEntry) -> io::Result<Option<Folder>> {
        let (path, full) = (parent.path.join(item.file_name()), item.path());
        if item.file_name() == ".git" && parent.path != Path::new("") {
            self.tree.repositories.push(parent.path.clone());
        }
        let kind = item.file_type()?;
        let is_folder = kind.is_dir() || (kind.is_symlink() && full.is_dir());
        let is_output = |is_folder| is_build_output(&full, is_folder, self.configured_in_root);
        if self.ignore.is_match(&path) || is_output(kind.is_dir()) {
            return Ok(None);
        }
        let mut followed = parent.followed.clone();
        if kind.is_symlink() {
            if let Some(link) = links::classify(&full, &self.tree.root, &followed)? {
                self.note_file(&path, &item.metadata()?)?;
                self.tree.links.insert(path, link);
                return Ok(None);
            }
            if is_output(is_folder) {
                return Ok(None);
            }
            followed.push(full.canonicalize()?);
        }
        if is_folder {
            self.tree.folders.push(path.clone());
            return Ok(Some(Folder { path, followed }));
        }
        let meta = if kind.is_symlink() {
            full.metadata()?
        } else {
            item.metadata()?
        };
        if meta.is_file() {
            self.note_file(&path, &meta)?;
        }
        Ok(None)
    }

    fn note_file(&mut self, path: &Path, meta: &Metadata) -> io::Result<()> {
        let known = self.known.get(&*path.to_string_lossy());
        let entry = Entry::read(&self.tree.root.join(path), meta, known)?;
        self.unchanged += usize::from(known == Some(&entry));
        self.tree.files.insert(path.to_owned(), entry);
        Ok(())
    }
}

/// `None` for what has vanished, or may not be read.
pub(crate) fn unless_out_of_reach<T>(
    result: io::Result<T>,
    path: &Path,
) -> Result<Option<T>, Error> {
    use ErrorKind::{
        NotADirectory, NotConnected, NotFound, PermissionDenied, StaleNetworkFileHandle,
    };
    match result {
        Err(error)
            if matches!(
                error.kind(),
                NotFound | NotADirectory | PermissionDenied | NotConnected | StaleNetworkFileHandle
            ) =>
        {
            tracing::info!("leaving out {}: {error}", path.display());
            Ok(None)
        }
        result => result.map(Some).at(path),
    }
}
