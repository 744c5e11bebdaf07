//! Which build system builds a project, and from which of its folders.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use foretest_work_copy::looks_like_test;
use walkdir::{DirEntry, WalkDir};

use crate::CSettings;
use crate::context::{BUILD_FOLDER, pattern};
use crate::options::{FoundBuild, UserBuild, user_builds};
use crate::systems::{self, BuildSystem, Preference};

/// A build system that was found in a project.
pub struct Detected {
    pub(crate) system: Box<dyn BuildSystem>,
    /// The folder of its topmost build file, from the project's root.
    pub(crate) folder: PathBuf,
    /// The user's builds of it, the most recently configured first.
    pub(crate) user_builds: Vec<UserBuild>,
    source: PathBuf,
}

impl Detected {
    /// The build system that foretest will try first.
    pub fn find(root: &Path, settings: &CSettings) -> Option<Self> {
        candidates(root, settings).into_iter().next()
    }

    /// Its name, such as `CMake`.
    pub fn title(&self) -> &'static str {
        self.system.title()
    }

    /// The programs that it needs.
    pub fn tools(&self) -> Vec<&'static str> {
        self.system.tools(&self.source)
    }

    /// Whether its build files seem to define tests.
    pub fn declares_tests(&self) -> bool {
        self.system.declares_tests(&self.source)
    }

    /// A line of foretest.toml that passes arguments to it.
    pub fn example_setting(&self) -> Option<&'static str> {
        self.system.example_setting()
    }

    pub(crate) fn new(system: Box<dyn BuildSystem>, root: &Path, folder: &Path) -> Self {
        Self {
            system,
            folder: folder.to_owned(),
            user_builds: Vec::new(),
            source: foretest_work_copy::normalize(&root.join(folder)),
        }
    }

    /// For the user, and to tell it from the project's other builds.
    pub(crate) fn describe(&self) -> String {
        if self.folder.as_os_str().is_empty() {
            self.title().to_owned()
        } else {
            format!("{} in {}/", self.title(), self.folder.display())
        }
    }
}

/// The names of the build systems that need no configuration.
pub fn build_system_titles() -> Vec<&'static str> {
    systems::all().iter().map(|system| system.title()).collect()
}

/// The project's builds, best first: one with tests, one that the user has configured, one in the root.
pub(crate) fn candidates(root: &Path, settings: &CSettings) -> Vec<Detected> {
    if settings.replaces_build_system() {
        return Vec::new();
    }
    let is_allowed = |system: &dyn BuildSystem| {
        let chosen = settings.build_system;
        chosen.is_none_or(|title| title == system.title())
    };
    let in_folder = |folder: &Path| -> Vec<Detected> {
        let (source, is_root) = (root.join(folder), folder.as_os_str().is_empty());
        let systems = systems::all()
            .into_iter()
            .filter(|system| is_allowed(&**system));
        systems
            .filter(|system| match is_root {
                true => system.recognizes(&source),
                false => system.is_project(&source) && system.declares_tests(&source),
            })
            .map(|system| Detected::new(system, root, folder))
            .collect()
    };
    let mut found = in_folder(Path::new(""));
    found.sort_by_key(|one| one.system.preference(root));
    if settings.build_system.is_some() && found.is_empty() && settings.has_commands() {
        // The user's own `configure` line may yet make its build file.
        let chosen = systems::all()
            .into_iter()
            .filter(|system| is_allowed(&**system));
        found.extend(chosen.map(|system| Detected::new(system, root, Path::new(""))));
    }
    if settings.has_commands() {
        // These commands were written for the first build system in the root.
        found.truncate(1);
    } else {
        let mut has_tests: Vec<bool> = found.iter().map(Detected::declares_tests).collect();
        if !has_tests.contains(&true) {
            found.extend(subfolders(root).iter().flat_map(|folder| in_folder(folder)));
            has_tests.resize(found.len(), true);
        }
        add_user_builds(root, settings, &mut found);
        let mut ranked: Vec<(bool, Detected)> = has_tests.into_iter().zip(found).collect();
        ranked.sort_by_key(|(has_tests, one)| {
            let configured = one.user_builds.first().map(|build| build.configured);
            let preference = one.system.preference(&one.source);
            (!has_tests, std::cmp::Reverse(configured), preference)
        });
        return ranked.into_iter().map(|(_, one)| one).collect();
    }
    if settings.configure.is_none() {
        add_user_builds(root, settings, &mut found);
    }
    found
}

fn add_user_builds(root: &Path, settings: &CSettings, found: &mut [Detected]) {
    if found.is_empty() || settings.options_from().is_some() {
        return;
    }
    for FoundBuild { system, build } in user_builds(root) {
        let is_its =
            |one: &&mut Detected| one.title() == system.title() && one.source == build.source;
        if let Some(one) = found.iter_mut().find(is_its) {
            one.user_builds.push(build);
        }
    }
}

/// Those that may hold the project's build, the upper ones first.
fn subfolders(root: &Path) -> Vec<PathBuf> {
    let walk = WalkDir::new(root)
        .min_depth(1)
        .max_depth(2)
        .sort_by_file_name();
    let is_wanted = |entry: &DirEntry| entry.file_type().is_dir() && !is_foreign_folder(entry);
    let mut folders: Vec<DirEntry> = walk.into_iter().filter_entry(is_wanted).flatten().collect();
    folders.sort_by_key(DirEntry::depth);
    let relative = |entry: &DirEntry| Some(entry.path().strip_prefix(root).ok()?.to_owned());
    folders.iter().filter_map(relative).collect()
}

/// Whether a folder holds another project, examples, or what a build made.
pub(crate) fn is_foreign_folder(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy();
    let foreign = pattern!(
        r"(?i)^(?:\..*|(?:third|3rd)[-_]?party|vendor(?:ed)?|extern(?:als?)?|_?deps|dependencies|subprojects|contrib|examples?|samples?|docs?|node_modules|g(?:oogle)?test.*)$"
    );
    let is_build = || {
        let holds = |file: &str| entry.path().join(file).exists();
        ["CMakeCache.txt", "meson-private", "config.status"]
            .into_iter()
            .any(holds)
            && !["CMakeLists.txt", "configure"].into_iter().any(holds)
    };
    entry.file_type().is_dir() && (name == BUILD_FOLDER || foreign.is_match(&name) || is_build())
}

/// The root of the C project that the folder `start` is part of, which may be `start` itself. The search
/// ends at the top of a repository, and at a folder that others may write to.
pub fn find_root(start: &Path) -> Option<PathBuf> {
    let systems = systems::all();
    let mut last_resort = None;
    for folder in start.ancestors() {
        let is_shared = folder.metadata().is_ok_and(|meta| meta.mode() & 0o002 != 0);
        if is_shared && folder != start {
            break;
        }
        let here = systems.iter().filter(|system| system.is_project(folder));
        match here.map(|system| system.preference(folder)).min() {
            // A Makefile may be one of many that the root's calls.
            Some(Preference::LastResort) => {
                let is_part = last_resort.as_deref().is_none_or(|below: &Path| {
                    let name = below.file_name().unwrap_or_default().to_string_lossy();
                    below.parent() == Some(folder) && (looks_like_test(&name) || !has_tests(below))
                });
                if is_part {
                    last_resort = Some(folder.to_owned());
                }
            }
            Some(_) if last_resort.as_deref().is_some_and(stands_alone) => break,
            Some(_) => return Some(folder.to_owned()),
            None => {}
        }
        if folder.join(".git").exists() {
            break;
        }
    }
    // A Makefile among the tests builds sources that lie above it.
    last_resort.map(|folder| match folder.parent() {
        Some(parent) if is_test_folder(&folder) && parent.join(".git").exists() => {
            parent.to_owned()
        }
        _ => folder,
    })
}

fn stands_alone(folder: &Path) -> bool {
    has_tests(folder) && !is_test_folder(folder)
}

fn is_test_folder(folder: &Path) -> bool {
    looks_like_test(&folder.file_name().unwrap_or_default().to_string_lossy())
}

fn has_tests(folder: &Path) -> bool {
    let systems = systems::all();
    systems
        .iter()
        .any(|system| system.recognizes(folder) && system.declares_tests(folder))
}
