//! What the engine asks of a language.

use std::path::{Path, PathBuf};

use foretest_suite::{Build, Context, EarlySuite, OwnRun, Suite};

use crate::config::Config;
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LanguageName {
    C,
    Java,
}

/// A project as the user has set it up.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    /// The user's own tree.
    pub(crate) root: &'a Path,
    pub(crate) config: &'a Config,
    /// `--jobs`, if it was given.
    pub(crate) explicit_jobs: Option<usize>,
    /// `--build-dir`. A work copy takes its options from there.
    pub(crate) build_dir: Option<&'a Path>,
    /// Whether tests are to be split into their cases.
    pub(crate) split_cases: bool,
}

/// A program that `doctor` looks for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Program {
    pub(crate) name: &'static str,
    /// What it is for.
    pub(crate) purpose: &'static str,
    /// Its Debian package.
    pub(crate) package: &'static str,
}

impl Program {
    pub(crate) const fn new(
        name: &'static str,
        purpose: &'static str,
        package: &'static str,
    ) -> Self {
        Self {
            name,
            purpose,
            package,
        }
    }
}

/// What `init` writes for a project.
pub(crate) struct Template {
    /// Follows "Found".
    pub(crate) found: String,
    pub(crate) text: String,
}

pub(crate) trait Language: Sync {
    fn name(&self) -> LanguageName;

    /// The names of the build systems that need no configuration.
    fn build_systems(&self) -> Vec<&'static str>;

    /// Whether foretest.toml has this language's table.
    fn has_table(&self, config: &Config) -> bool;

    /// Whether `root` has a build that needs no configuration.
    fn detect(&self, root: &Path) -> bool;

    /// The root of the project that `folder` is a subfolder or a module of.
    fn enclosing_root(&self, _folder: &Path) -> Option<PathBuf> {
        None
    }

    /// This language's part of the stored key of the settings.
    fn key_text(&self, setup: Setup) -> String;

    /// The name of the work copy for this kind of build.
    fn copy_name(&self, build: Build) -> &'static str;

    fn build(&self, setup: Setup, context: Context, build: Build) -> Result<Box<dyn Suite + Sync>>;

    /// The tests that can start before the plain build is up to date, if any can.
    fn early_suite(&self, _setup: Setup, _context: Context) -> Result<Option<Box<dyn EarlySuite>>> {
        Ok(None)
    }

    /// Builds and tests a fresh work copy with the project's own command.
    fn run_own_command(&self, _setup: Setup, _context: Context) -> Result<OwnRun> {
        Err(Error::lacking(
            "this build has no test command of its own",
            "Compare by hand",
        ))
    }

    /// Many runs will follow in this process, so tools that are slow to start should stay ready.
    fn keep_warm(&self) {}

    /// All that a project of this language may need.
    fn programs(&self) -> Vec<Program>;

    /// The names of those that this project needs.
    fn needed_programs(&self, setup: Setup) -> Vec<&'static str>;

    /// Where the adapters find the program, if that is not just PATH.
    fn locate(&self, _program: &str, _root: &Path) -> Option<PathBuf> {
        None
    }

    /// `None` if `root` has no build file of this language.
    fn template(&self, root: &Path) -> Option<Template>;
}
