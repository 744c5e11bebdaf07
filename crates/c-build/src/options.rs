//! Finding the user's own configured build, whose options the work copy's build takes over.

use std::cmp::Reverse;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use foretest_work_copy::normalize;
use serde::{Deserialize, Serialize};

use crate::context::{BuildContext, pattern};
use crate::systems::{self, BuildSystem};

/// Beside the project, a folder with more entries than this is no place for its builds.
const MOST_SIBLINGS: usize = 200;

/// What a work copy takes over from the user's build or from a preset.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Options {
    /// Where they come from, in words for the user.
    pub(crate) origin: Option<String>,
    /// For the command that configures.
    pub(crate) arguments: Vec<String>,
    /// `NAME=value`, for configuring and building.
    pub(crate) variables: Vec<String>,
    /// `NAME=value`, for the tests.
    pub(crate) test_variables: Vec<String>,
    /// Seconds for a test that has no time-out of its own.
    pub(crate) test_timeout: Option<f64>,
    /// Those that differ from the project's defaults, as the user would type them.
    pub(crate) shown: Vec<String>,
}

/// A build that the user configured.
#[derive(Clone, Debug)]
pub(crate) struct UserBuild {
    pub(crate) folder: PathBuf,
    /// Where its sources are now.
    pub(crate) source: PathBuf,
    /// Both as the build recorded them. They differ from the above once the project has been moved.
    pub(crate) recorded_folder: PathBuf,
    pub(crate) recorded_source: PathBuf,
    pub(crate) configured: SystemTime,
}

impl UserBuild {
    /// `record` is the file that is written when the build's options change.
    pub(crate) fn new(
        folder: &Path,
        record: &Path,
        recorded_folder: &Path,
        recorded_source: &Path,
    ) -> Option<Self> {
        let source = match recorded_folder.strip_prefix(recorded_source) {
            Ok(below) if folder.ends_with(below) => folder.ancestors().nth(below.iter().count())?,
            _ => recorded_source,
        };
        Some(Self {
            folder: folder.to_owned(),
            source: source.canonicalize().ok()?,
            recorded_folder: recorded_folder.to_owned(),
            recorded_source: recorded_source.to_owned(),
            configured: record.metadata().ok()?.modified().ok()?,
        })
    }

    /// Its folder as the user would name it from the sources.
    pub(crate) fn describe(&self) -> String {
        let beside = self.source.parent().unwrap_or(&self.source);
        match (
            self.folder.strip_prefix(&self.source),
            self.folder.strip_prefix(beside),
        ) {
            _ if self.folder == self.source => "your build in the source folder".to_owned(),
            (Ok(below), _) => format!("your build in {}/", below.display()),
            (_, Ok(below)) => format!("your build in ../{}/", below.display()),
            _ => format!("your build in {}/", self.folder.display()),
        }
    }

    pub(crate) fn is_named_in(&self, text: &str) -> bool {
        self.recorded_folder != self.recorded_source
            && absolute_paths()
                .captures_iter(text)
                .any(|found| Path::new(&found[2]).starts_with(&self.recorded_folder))
    }

    /// `text` with its paths into the user's build and sources leading into the work copy, so that the
    /// copy's build neither reads old sources nor writes to the user's tree.
    pub(crate) fn redirect_paths(&self, context: &BuildContext, text: &str) -> String {
        let depth = context.source.iter().count() - context.root.iter().count();
        let recorded_root = self.recorded_source.ancestors().nth(depth);
        let recorded_root = recorded_root.unwrap_or(&self.recorded_source);
        // A space in the project's own path does not end it.
        let hidden = |path: &Path| path.to_string_lossy().replace(' ', "\0");
        let mut text = text.to_owned();
        for path in [&*self.recorded_folder, recorded_root] {
            text = text.replace(&*path.to_string_lossy(), &hidden(path));
        }
        let redirected = absolute_paths().replace_all(&text, |found: &regex::Captures| {
            let path = PathBuf::from(found[2].replace('\0', " "));
            let in_build = path.strip_prefix(&self.recorded_folder).ok();
            let in_build = in_build.filter(|_| self.recorded_folder != self.recorded_source);
            let in_copy = match (in_build, path.strip_prefix(recorded_root)) {
                (Some(below), _) => Some(context.build.join(below)),
                // What was not copied, such as a virtual environment, is read where it is.
                (_, Ok(below)) => Some(context.root.join(below))
                    .filter(|copied| copied.exists() || !path.exists()),
                _ => None,
            };
            let path = in_copy.map_or(path, |path| normalize(&path));
            format!("{}{}", &found[1], path.display())
        });
        redirected.replace('\0', " ")
    }
}

/// What precedes a path in an option, and the path.
fn absolute_paths() -> &'static regex::Regex {
    pattern!(r#"(^|[\s=:;,'"]|-[ILB]|-isystem)(/[^\s=:;,'"]*)"#)
}

pub(crate) struct FoundBuild {
    pub(crate) system: Box<dyn BuildSystem>,
    pub(crate) build: UserBuild,
}

/// The build in this folder, whatever configured it.
pub(crate) fn build_in(folder: &Path) -> Option<FoundBuild> {
    systems::all().into_iter().find_map(|system| {
        let build = system.user_build(folder)?;
        system
            .recognizes(&build.source)
            .then_some(FoundBuild { system, build })
    })
}

/// The user's builds of sources within `root`, the most recently configured first. They are looked for
/// in the root, the folders in it and beside it, and two levels further below those named like builds.
pub(crate) fn user_builds(root: &Path) -> Vec<FoundBuild> {
    let mut folders = vec![root.to_owned()];
    add_subfolders(root, 3, &mut folders);
    let siblings = root.parent().map(subfolders).unwrap_or_default();
    if siblings.len() <= MOST_SIBLINGS {
        for sibling in siblings.into_iter().filter(|sibling| sibling != root) {
            if is_named_like_build(&sibling) {
                add_subfolders(&sibling, 1, &mut folders);
            }
            folders.push(sibling);
        }
    }
    // A build names programs to run, so another user's is not trusted.
    let owner = |path: &Path| path.metadata().map(|meta| meta.uid()).ok();
    let mut found: Vec<FoundBuild> = folders
        .iter()
        .filter_map(|folder| build_in(folder))
        .filter(|FoundBuild { build, .. }| {
            build.source.starts_with(root)
                && (build.folder.starts_with(root) || owner(&build.folder) == owner(root))
        })
        .collect();
    found.sort_by_key(|found| (Reverse(found.build.configured), found.build.folder.clone()));
    found
}

fn add_subfolders(folder: &Path, levels: usize, folders: &mut Vec<PathBuf>) {
    for subfolder in subfolders(folder) {
        let is_configured = ["CMakeCache.txt", "meson-private", "config.status"]
            .iter()
            .any(|file| subfolder.join(file).exists());
        // A project in a subfolder has its builds below that.
        let has_sources = ["CMakeLists.txt", "meson.build", "configure"]
            .iter()
            .any(|file| subfolder.join(file).exists());
        if levels > 1
            && !is_configured
            && (levels < 3 || is_named_like_build(&subfolder) || has_sources)
        {
            let further = if is_named_like_build(&subfolder) {
                levels - 1
            } else {
                1
            };
            add_subfolders(&subfolder, further, folders);
        }
        folders.push(subfolder);
    }
}

fn is_named_like_build(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    pattern!(r"(?i)build|^[._]?(?:out|output|bin|obj|objs|target|tmp|b)$").is_match(&name)
}

fn subfolders(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let is_ours = |name: &std::ffi::OsStr| name == ".git" || name == ".foretest";
    entries
        .filter(|entry| !is_ours(&entry.file_name()))
        .filter(|entry| entry.file_type().is_ok_and(|kind| !kind.is_file()))
        .map(|entry| entry.path())
        .filter(|path| path.is_dir())
        .collect()
}
