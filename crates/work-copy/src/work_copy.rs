//! A copy of the project to build and test in, kept in step with the user's tree.

use std::collections::BTreeSet;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::checkpoint::Checkpoint;
use crate::git::{Repository, hide_outer_repository};
use crate::json::{read_json, write_json};
use crate::paths::remove_any;
use crate::sync::{self, Manifest};
use crate::{At, Error, FileKind, Tree, remove_folder};

const MANIFEST: &str = "manifest.json";
const STATUS: &str = "status.json";

/// How far the builds in a copy have got.
#[derive(Default, Serialize, Deserialize)]
struct Status {
    built: bool,
    /// A build or a mutant is at work, or was when foretest died.
    tainted: bool,
    /// The paths written or removed since the last whole build.
    updated: BTreeSet<String>,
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
    /// The paths written or removed since the last build that succeeded.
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
        let repository = Repository::around(&tree.root);
        // Where the project is a part of a repository, the copy lies as deep in its mirror.
        let top = repository
            .as_ref()
            .map_or(&tree.root, |repository| &repository.top);
        let copy_top = home
            .join("tree")
            .join(top.file_name().unwrap_or("project".as_ref()));
        let root: PathBuf = copy_top
            .iter()
            .chain(tree.root.strip_prefix(top).unwrap_or(Path::new("")))
            .collect();

        let mut new = Manifest::of(tree, &root, key);
        let (mut old, mut status): (Manifest, Status) = (
            read_json(&home.join(MANIFEST)),
            read_json(&home.join(STATUS)),
        );
        if let Some(reason) = reason_to_start_over(&old, &new, &status) {
            tracing::info!("making the work copy {} anew: {reason}", home.display());
            remove_folder(home)?;
            (old, status) = Default::default();
        }
        let mut copy = Self::described(tree, home, root, &new)?;
        copy.discard_test_effects()?;
        remove_any(&copy.checkpoint_file())?;

        // If foretest dies while it copies, the next synchronisation starts over.
        copy.set_tainted(true)?;
        let updated = sync::update(tree, &copy.root, &old, &mut new)?;
        if new != old {
            write_json(&home.join(MANIFEST), &new)?;
        }
        match &repository {
            Some(repository) => {
                remove_any(&home.join("tree/.git"))?;
                copy.mirror(tree, repository, &copy_top, !updated.is_empty())?;
            }
            None => {
                remove_any(&copy_top.join(".git"))?;
                hide_outer_repository(&home.join("tree"))?;
            }
        }
        for folder in &tree.repositories {
            if let Some(inner) = Repository::at(&tree.root.join(folder)) {
                copy.mirror(tree, &inner, &copy.root.join(folder), !updated.is_empty())?;
            }
        }
        copy.note_updates(status, updated)?;
        Ok(copy)
    }

    /// No copy, but the user's own tree with its build in `build_dir`. `home` holds only our notes.
    pub fn in_place(tree: &Tree, home: &Path, key: &str, build_dir: &Path) -> Result<Self, Error> {
        let new = Manifest::of(tree, build_dir, key);
        let (mut old, mut status): (Manifest, Status) = (
            read_json(&home.join(MANIFEST)),
            read_json(&home.join(STATUS)),
        );
        if (&old.root, &old.key) != (&new.root, &new.key) {
            remove_folder(home)?;
            (old, status) = Default::default();
        }
        let mut copy = Self::described(tree, home, tree.root.clone(), &new)?;
        copy.build_dir = Some(build_dir.to_owned());
        // The user may have done anything to the build since.
        let updated = new.changes_since(&old).cloned().chain([".".to_owned()]);
        copy.note_updates(status, updated.collect())?;
        write_json(&home.join(MANIFEST), &new)?;
        Ok(copy)
    }

    fn described(
        tree: &Tree,
        home: &Path,
        root: PathBuf,
        manifest: &Manifest,
    ) -> Result<Self, Error> {
        let (mut contents, mut layout) = (blake3::Hasher::new(), blake3::Hasher::new());
        for (path, copied) in manifest
            .files
            .iter()
            .filter(|(path, _)| !is_editor_file(path))
        {
            contents.update(format!("{path}\0{}\0", copied.hash).as_bytes());
            layout.update(format!("{path}\0").as_bytes());
        }
        for folder in &manifest.folders {
            layout.update(format!("{folder}/\0").as_bytes());
        }
        let scratch = home.join("scratch");
        fs::create_dir_all(&scratch).at(&scratch)?;
        Ok(Self {
            home: home.to_owned(),
            root,
            scratch,
            fresh: true,
            updated: Vec::new(),
            files: manifest.files.keys().cloned().collect(),
            fingerprint: contents.finalize().to_hex().to_string(),
            original: tree.root.clone(),
            build_dir: None,
            layout: layout.finalize().to_hex().to_string(),
        })
    }

    fn mirror(
        &self,
        tree: &Tree,
        repository: &Repository,
        top: &Path,
        files_changed: bool,
    ) -> Result<(), Error> {
        let is_copied = |original: &Path| {
            let inside = original.strip_prefix(&tree.root);
            inside.is_ok_and(|path| {
                tree.files.contains_key(path) || tree.repositories.iter().any(|inner| inner == path)
            })
        };
        repository.mirror(top, files_changed, &is_copied)
    }

    fn note_updates(&mut self, mut status: Status, updated: Vec<String>) -> Result<(), Error> {
        status
            .updated
            .extend(updated.into_iter().filter(|path| !is_editor_file(path)));
        status.tainted = false;
        if let Some(first) = status.updated.first().filter(|_| status.built) {
            tracing::info!(
                "changed since the last build: {} paths, such as {first}",
                status.updated.len()
            );
        }
        self.fresh = !status.built;
        self.updated = status.updated.iter().map(PathBuf::from).collect();
        write_json(&self.home.join(STATUS), &status)
    }

    fn change_status(&self, change: impl FnOnce(&mut Status)) -> Result<(), Error> {
        let mut status = read_json(&self.home.join(STATUS));
        change(&mut status);
        write_json(&self.home.join(STATUS), &status)
    }

    /// Runs a build. If foretest dies during it, half-written products are not trusted: the next
    /// synchronisation starts over.
    pub fn guard_build<T, E: From<Error>>(
        &self,
        build: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        let value = self.guard_partial_build(build)?;
        self.change_status(|status| {
            status.built = true;
            status.updated.clear();
        })?;
        Ok(value)
    }

    /// The same for a part of the build, after which the copy is not yet up to date.
    pub fn guard_partial_build<T, E: From<Error>>(
        &self,
        build: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        self.set_tainted(true)?;
        let result = build();
        let noted = self.change_status(|status| status.tainted = result.is_err() && !status.built);
        let value = result?;
        noted?;
        Ok(value)
    }

    /// A copy that is left tainted, as by a mutant, is made anew by the next synchronisation.
    pub fn set_tainted(&self, tainted: bool) -> Result<(), Error> {
        self.change_status(|status| status.tainted = tainted)
    }

    /// Notes the state of a finished build. What tests do to it is undone by [`Self::roll_back`], or else
    /// by the next synchronisation, so that no run depends on what an earlier one left. In the user's
    /// own tree nothing is ever undone.
    pub fn checkpoint(&self) -> Result<(), Error> {
        if self.build_dir.is_some() {
            return Ok(());
        }
        write_json(&self.checkpoint_file(), &Checkpoint::take(&self.root)?)
    }

    /// Removes the files made since the checkpoint, and puts back those of `tree` that were changed.
    pub fn roll_back(&self, tree: &Tree) -> Result<(), Error> {
        if self.build_dir.is_some() {
            return Ok(());
        }
        self.discard_test_effects()?;
        let is_gone = |path: &Path| self.root.join(path).symlink_metadata().is_err();
        for folder in tree.folders.iter().filter(|folder| is_gone(folder)) {
            fs::create_dir_all(self.root.join(folder)).at(self.root.join(folder))?;
        }
        for (path, entry) in tree.files.iter().filter(|(path, _)| is_gone(path)) {
            let hash = sync::put(tree, &self.root, path, entry)?;
            if !entry.compiled && !tree.links.contains_key(path) && !hash.is_empty() {
                sync::set_time(&self.root.join(path), SystemTime::now()).at(path)?;
            }
            if hash != entry.hash {
                let mut manifest: Manifest = read_json(&self.home.join(MANIFEST));
                manifest
                    .files
                    .entry(path.to_string_lossy().into_owned())
                    .and_modify(|copied| copied.hash = hash);
                write_json(&self.home.join(MANIFEST), &manifest)?;
            }
        }
        Ok(())
    }

    /// Rolls back and forgets the checkpoint, so that a build can go on.
    pub fn resume_building(&self, tree: &Tree) -> Result<(), Error> {
        self.roll_back(tree)?;
        remove_any(&self.checkpoint_file())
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

    pub(crate) fn checkpoint_file(&self) -> PathBuf {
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
}

fn is_editor_file(path: &str) -> bool {
    FileKind::of(path) == FileKind::EditorFile && !crate::lies_among_data(path)
}

fn reason_to_start_over(old: &Manifest, new: &Manifest, status: &Status) -> Option<String> {
    if old.root != new.root {
        return Some("there is none at this path".into());
    }
    if old.key != new.key {
        return Some("the settings have changed".into());
    }
    if status.tainted {
        return Some("a build or a mutant in it was cut off".into());
    }
    let gone = old
        .files_lacking_in(new)
        .find(|path| sync::leaves_products(path))?;
    Some(format!(
        "{gone} has gone, and what was built from it would stay"
    ))
}
