//! The steps of a build. A command of foretest.toml replaces that step of the detected build system.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use foretest_process::At;
use foretest_suite::{ProjectError, ProjectResult};
use foretest_work_copy::{FileKind, WorkCopy};

use crate::context::{BuildContext, pattern};
use crate::custom;
use crate::detection::Detected;
use crate::sources::is_any_included;
use crate::systems::BuildSystem;
use crate::test_command::Listed;

pub(crate) struct Builder {
    pub(crate) context: BuildContext,
    /// `None` if foretest.toml gives every step.
    pub(crate) detected: Option<Detected>,
}

impl Builder {
    pub(crate) fn new(context: BuildContext, detected: Option<Detected>) -> Self {
        Self { context, detected }
    }

    pub(crate) fn system(&self) -> Option<&dyn BuildSystem> {
        self.detected.as_ref().map(|detected| &*detected.system)
    }

    /// The build system, if it is the one that configures.
    fn configuring_system(&self) -> Option<&dyn BuildSystem> {
        self.system()
            .filter(|_| self.context.settings.configure.is_none())
    }

    /// The build system, if it is the one that knows the tests.
    pub(crate) fn testing_system(&self) -> Option<&dyn BuildSystem> {
        self.system()
            .filter(|_| self.context.settings.list_tests.is_none())
    }

    pub(crate) fn configure(&self) -> ProjectResult<()> {
        let context = &self.context;
        match (&context.settings.configure, self.system()) {
            (Some(line), _) => context.configure(&context.shell(line)),
            (None, Some(system)) => system.configure(context),
            (None, None) => Ok(()),
        }
    }

    pub(crate) fn reconfigure(&self) -> ProjectResult<()> {
        if let Some(system) = self.configuring_system() {
            return system.reconfigure(&self.context);
        }
        // A line such as `mkdir build && …` works only once.
        if self.configure().is_err() {
            self.context.warn(format!(
                "files have come or gone, but `configure` of foretest.toml failed when it ran again (see {}). \
                 If it must see them, run `foretest clean`",
                self.context.log("configure").display()
            ));
        }
        Ok(())
    }

    pub(crate) fn cached_statements(&self) -> BTreeSet<String> {
        let statements = |system: &dyn BuildSystem| system.cached_statements(&self.context);
        self.configuring_system()
            .map(statements)
            .unwrap_or_default()
    }

    pub(crate) fn has_tests(&self) -> ProjectResult<bool> {
        match self.testing_system().and(self.configuring_system()) {
            Some(system) => system.has_tests(&self.context),
            None => Ok(true),
        }
    }

    pub(crate) fn test_switches(&self) -> Vec<String> {
        let switches = |system: &dyn BuildSystem| system.test_switches(&self.context);
        self.configuring_system().map(switches).unwrap_or_default()
    }

    /// Empty unless `error` is for want of a tool that makes the manual.
    pub(crate) fn switches_without_docs(&self, error: &ProjectError) -> Vec<String> {
        let lacks_tool =
            pattern!(r"(?i)could not find (?:doxygen|sphinx)").is_match(&error.to_string());
        let system = self.configuring_system().filter(|_| lacks_tool);
        system
            .map(|system| system.switches_without_docs(&self.context))
            .unwrap_or_default()
    }

    /// Builds the project and its tests.
    pub(crate) fn build(&self) -> ProjectResult<()> {
        let context = &self.context;
        match (&context.settings.build, self.system()) {
            (Some(line), _) => {
                let jobs = context.jobs.to_string();
                context.compile(&context.shell(line).env("FORETEST_JOBS", jobs))?;
            }
            (None, Some(system)) => system.build(context)?,
            (None, None) => {}
        }
        self.testing_system()
            .map_or(Ok(()), |system| system.build_tests(context))
    }

    pub(crate) fn list(&self) -> ProjectResult<Vec<Listed>> {
        match (custom::list(&self.context)?, self.system()) {
            (None, Some(system)) => system.list(&self.context),
            (listed, _) => Ok(listed.unwrap_or_default()),
        }
    }

    pub(crate) fn own_durations(&self) -> HashMap<String, Duration> {
        let user = self
            .detected
            .as_ref()
            .and_then(|detected| detected.user_builds.first());
        match (self.testing_system(), user) {
            (Some(system), Some(user)) => system.own_durations(user),
            _ => HashMap::new(),
        }
    }

    /// make does not know that objects depend on the flags in a makefile, and many hand-written makefiles
    /// do not list what a source includes. After such a change all sources count as new.
    pub(crate) fn outdate_dependents(
        &self,
        copy: &WorkCopy,
        changed: &[PathBuf],
    ) -> ProjectResult<()> {
        if self.context.in_place {
            return Ok(());
        }
        let names: Vec<&str> = changed
            .iter()
            .filter_map(|path| path.file_name()?.to_str())
            .collect();
        let is_makefile =
            |name: &&str| name.to_ascii_lowercase().contains("makefile") || name.ends_with(".mk");
        let is_header = |name: &&str| FileKind::of(name) == FileKind::CHeader;
        let tracks_includes = self.system().is_some_and(|system| system.tracks_includes());
        let reason = if names.iter().any(is_makefile) {
            "a makefile has changed"
        } else if !tracks_includes && (names.iter().any(is_header) || is_any_included(copy, &names))
        {
            "a file has changed that a source may include"
        } else {
            return Ok(());
        };
        tracing::info!("compiling every source again: {reason}");
        let now = SystemTime::now();
        let sources = copy
            .files
            .iter()
            .filter(|file| FileKind::of(file) == FileKind::CSource);
        for file in sources
            .map(|file| copy.root.join(file))
            .filter(|file| !file.is_symlink())
        {
            fs::File::open(&file)
                .and_then(|source| source.set_modified(now))
                .at(&file)?;
        }
        Ok(())
    }
}
