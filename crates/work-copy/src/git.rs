//! A repository for the copy, so that git sees the project's files and history there. It borrows the
//! user's objects, which git never writes through, and has its own copy of all else.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::entry::modified;
use crate::json::{read_json, write_json};
use crate::paths::remove_any;
use crate::tree::unless_out_of_reach;
use crate::{At, Error};

/// What all working trees of a repository share, and what each has to itself.
const SHARED: [&str; 8] = [
    "config",
    "info/attributes",
    "info/exclude",
    "info/grafts",
    "packed-refs",
    "refs",
    "reftable",
    "shallow",
];
const PER_TREE: [&str; 4] = ["HEAD", "config.worktree", "index", "logs/HEAD"];

/// The copies have other inodes, and nothing may run on in the background or reach the user's hooks.
const SETTINGS: &str = "\n[core]\n\tbare = false\n\tworktree = ..\n\thooksPath = .git/hooks\n\tcheckStat = minimal\n\
    \ttrustctime = false\n\tfsmonitor = false\n\tuntrackedCache = false\n[gc]\n\tauto = 0\n[maintenance]\n\tauto = false\n";

/// In a mirror: the stamps of its source and of itself, as of its making.
const NOTE: &str = "foretest.json";

pub(crate) struct Repository {
    /// The top of its working tree.
    pub(crate) top: PathBuf,
    own: PathBuf,
    shared: PathBuf,
}

impl Repository {
    /// The repository that `folder` lies in.
    pub(crate) fn around(folder: &Path) -> Option<Self> {
        folder.ancestors().find_map(Self::at)
    }

    pub(crate) fn at(top: &Path) -> Option<Self> {
        let named_in = |file: &Path, prefix: &str| {
            let text = fs::read_to_string(file).ok()?;
            file.with_file_name(text.strip_prefix(prefix)?.trim())
                .canonicalize()
                .ok()
        };
        let dot_git = top.join(".git");
        let own = named_in(&dot_git, "gitdir:").unwrap_or(dot_git);
        let shared = named_in(&own.join("commondir"), "").unwrap_or_else(|| own.clone());
        let is_valid = own.join("HEAD").is_file() && shared.join("objects").is_dir();
        is_valid.then(|| Self {
            top: top.to_owned(),
            own,
            shared,
        })
    }

    /// Makes `top/.git` a mirror of this repository, unless it is one already. `is_copied` says whether
    /// the copy has a file of the working tree; those that it lacks must not look deleted.
    pub(crate) fn mirror(
        &self,
        top: &Path,
        files_changed: bool,
        is_copied: &dyn Fn(&Path) -> bool,
    ) -> Result<(), Error> {
        let mirror = Self {
            top: top.to_owned(),
            own: top.join(".git"),
            shared: top.join(".git"),
        };
        let (source, note) = (self.stamp(), mirror.own.join(NOTE));
        let is_current = read_json::<[String; 2]>(&note) == [source.clone(), mirror.stamp()];
        if is_current && !files_changed {
            return Ok(());
        }
        if !is_current {
            self.copy_to(&mirror.own)?;
            let listed = git(top, &["ls-files", "-z"], Vec::new());
            let is_left_out = |path: &&[u8]| {
                let original = self.top.join(OsStr::from_bytes(path));
                !path.is_empty() && !is_copied(&original) && original.symlink_metadata().is_ok()
            };
            let left_out: Vec<&[u8]> = listed
                .split(|&byte| byte == 0)
                .filter(is_left_out)
                .collect();
            if !left_out.is_empty() {
                git(
                    top,
                    &["update-index", "--skip-worktree", "-z", "--stdin"],
                    left_out.join(&0),
                );
            }
        }
        git(top, &["update-index", "-q", "--refresh"], Vec::new());
        write_json(&note, &[source, mirror.stamp()])
    }

    /// Each file to copy, with its name in a mirror.
    fn files(&self) -> Vec<(PathBuf, PathBuf)> {
        let split_index = fs::read_dir(&self.own)
            .into_iter()
            .flatten()
            .flatten()
            .map(|item| item.path());
        let split_index =
            split_index.filter(|path| path.file_stem() == Some("sharedindex".as_ref()));
        let shared = SHARED
            .iter()
            .map(|name| (&self.shared, self.shared.join(name)));
        let own = PER_TREE
            .iter()
            .map(|name| self.own.join(name))
            .chain(split_index);
        let mut files = Vec::new();
        for (base, start) in shared.chain(own.map(|path| (&self.own, path))) {
            let items = WalkDir::new(start)
                .follow_links(true)
                .sort_by_file_name()
                .into_iter()
                .flatten();
            for item in items.filter(|item| item.file_type().is_file()) {
                let name = item
                    .path()
                    .strip_prefix(base)
                    .unwrap_or(item.path())
                    .to_owned();
                files.push((item.into_path(), name));
            }
        }
        files.retain(|(path, _)| path.extension() != Some("lock".as_ref()));
        files
    }

    fn stamp(&self) -> String {
        let mut hasher = blake3::Hasher::new();
        for (path, _) in self.files() {
            let (size, time) = path
                .metadata()
                .map_or((0, 0), |meta| (meta.len(), modified(&meta)));
            hasher.update(format!("{}\0{size} {time}\0", path.display()).as_bytes());
        }
        hasher.finalize().to_hex().to_string()
    }

    fn copy_to(&self, mirror: &Path) -> Result<(), Error> {
        remove_any(mirror)?;
        for folder in [
            "hooks",
            "objects/info",
            "objects/pack",
            "refs/heads",
            "refs/tags",
        ] {
            fs::create_dir_all(mirror.join(folder)).at(mirror)?;
        }
        for (from, name) in self.files() {
            let read = fs::read(&from).and_then(|bytes| Ok((bytes, from.metadata()?.modified()?)));
            let Some((mut bytes, time)) = unless_out_of_reach(read, &from)? else {
                continue;
            };
            if name == Path::new("config") || name == Path::new("config.worktree") {
                bytes.extend(SETTINGS.bytes());
            }
            // Builds depend on these times, and git compares the index's with those of its files.
            let to = mirror.join(name);
            fs::create_dir_all(to.with_file_name(""))
                .and_then(|()| fs::write(&to, bytes))
                .and_then(|()| fs::File::open(&to)?.set_modified(time))
                .at(&to)?;
        }
        let objects = self.shared.join("objects");
        fs::write(
            mirror.join("objects/info/alternates"),
            objects.as_os_str().as_bytes(),
        )
        .at(mirror)
    }
}

/// Keeps git in `folder` from finding a repository that merely lies around the state folder.
pub(crate) fn hide_outer_repository(folder: &Path) -> Result<(), Error> {
    let barrier = folder.join(".git");
    remove_any(&barrier)?;
    if Repository::around(folder).is_some() {
        fs::write(&barrier, "The project is in no git repository.\n").at(&barrier)?;
    }
    Ok(())
}

/// What git prints. Where it is missing or refuses, no test can ask it either.
fn git(top: &Path, args: &[&str], input: Vec<u8>) -> Vec<u8> {
    let inherited = std::env::vars_os().filter(|(name, _)| !name.as_bytes().starts_with(b"GIT_"));
    let git = duct::cmd("git", args)
        .dir(top)
        .env("GIT_DIR", ".git")
        .full_env(inherited);
    let git = git
        .stdin_bytes(input)
        .stdout_capture()
        .stderr_null()
        .unchecked();
    let started = {
        let _no_writes = foretest_system::fork_lock();
        git.start()
    };
    started
        .and_then(duct::Handle::into_output)
        .map_or(Vec::new(), |output| output.stdout)
}
