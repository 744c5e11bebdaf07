//! Automake, recursive or not.

mod folder;
mod harness;

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::sync::Mutex;

use foretest_suite::{OwnRun, ProjectResult};

use super::{BuildSystem, Preference, any_file_matches, run_logged};
use crate::autoconf;
use crate::context::{BuildContext, lock, pattern, read_text};
use crate::options::{Options, UserBuild};
use crate::test_command::Listed;
use folder::{Folder, read_folders};

#[derive(Default)]
pub(crate) struct Automake {
    /// As the latest build left them.
    folders: Mutex<Option<Vec<Folder>>>,
}

impl Automake {
    fn take_folders(&self, context: &BuildContext) -> ProjectResult<Vec<Folder>> {
        let known = lock(&self.folders).take();
        known.map_or_else(|| read_folders(context), Ok)
    }

    fn build_tests_without(
        &self,
        context: &BuildContext,
        programs: &HashSet<&Path>,
    ) -> ProjectResult<()> {
        let folders = read_folders(context)?;
        for folder in folders.iter().filter(|folder| folder.is_wanted(context)) {
            let mut targets = folder.test_prerequisites();
            targets.retain(|target| !programs.contains(&*folder.path.join(target)));
            if !targets.is_empty() {
                context.compile(
                    &folder
                        .make(context)
                        .arg(context.jobs_flag())
                        .arg("--")
                        .args(targets),
                )?;
            }
        }
        *lock(&self.folders) = Some(folders);
        Ok(())
    }
}

impl BuildSystem for Automake {
    fn title(&self) -> &'static str {
        "Automake"
    }

    fn recognizes(&self, source: &Path) -> bool {
        let has = |files: &[&str]| files.iter().any(|file| source.join(file).is_file());
        has(&["Makefile.am", "GNUmakefile.am"]) && (has(&["configure"]) || has(&autoconf::INPUTS))
    }

    fn declares_tests(&self, source: &Path) -> bool {
        let test = pattern!(r"(?m)^\s*(?:TESTS\s*\+?=|DEJATOOL\s*=|check(?:-local|-am)?\s*:)");
        any_file_matches(
            source,
            &[".am", ".mk", ".inc", "akemodule", "akefile.in"],
            test,
        )
    }

    fn preference(&self, source: &Path) -> Preference {
        match autoconf::needs_bootstrap(source) {
            true => Preference::NeedsBootstrap,
            false => Preference::Ready,
        }
    }

    fn tools(&self, source: &Path) -> Vec<&'static str> {
        autoconf::tools(source)
    }

    fn example_setting(&self) -> Option<&'static str> {
        Some(r#"configure-args = ["--disable-nls"]"#)
    }

    fn user_build(&self, folder: &Path) -> Option<UserBuild> {
        autoconf::user_build(folder)
    }

    fn options(&self, context: &BuildContext, user: Option<&UserBuild>) -> ProjectResult<Options> {
        Ok(user
            .map(|user| autoconf::options(context, user))
            .unwrap_or_default())
    }

    fn configure(&self, context: &BuildContext) -> ProjectResult<()> {
        autoconf::configure(context)
    }

    fn reconfigure(&self, context: &BuildContext) -> ProjectResult<()> {
        autoconf::reconfigure(context)
    }

    fn has_tests(&self, context: &BuildContext) -> ProjectResult<bool> {
        // Asking make costs time, and only a switch could change the answer.
        if autoconf::test_switches(context).is_empty() {
            return Ok(true);
        }
        Ok(read_folders(context).map_or(true, |folders| folders.iter().any(Folder::has_tests)))
    }

    fn test_switches(&self, context: &BuildContext) -> Vec<String> {
        autoconf::test_switches(context)
    }

    fn build(&self, context: &BuildContext) -> ProjectResult<()> {
        context.compile(
            &context
                .command("make")
                .dir(&context.build)
                .arg(context.jobs_flag()),
        )
    }

    fn build_tests(&self, context: &BuildContext) -> ProjectResult<()> {
        self.build_tests_without(context, &HashSet::new())
    }

    fn refresh_list(&self, _context: &BuildContext) -> ProjectResult<bool> {
        // Asking make for the list brings the Makefiles up to date.
        Ok(true)
    }

    fn build_without(
        &self,
        context: &BuildContext,
        programs: &HashSet<&Path>,
    ) -> ProjectResult<bool> {
        self.build(context)?;
        self.build_tests_without(context, programs).map(|()| true)
    }

    fn list(&self, context: &BuildContext) -> ProjectResult<Vec<Listed>> {
        let mut tests = Vec::new();
        for folder in self.take_folders(context)? {
            tests.extend(harness::tests(context, &folder)?);
        }
        Ok(tests)
    }

    /// `make check` stops at the first folder that fails; `-k` gives every test an outcome.
    fn run_own_command(&self, context: &BuildContext) -> ProjectResult<OwnRun> {
        let folders = self.take_folders(context)?;
        let make = context
            .command("make")
            .dir(&context.build)
            .args(["-k", "-w", "check"]);
        let mut run = run_logged(context, "make -k check", crate::gnu_make::in_english(make))?;
        let printed = read_text(&run.log);
        let mut tests = BTreeMap::new();
        for folder in &folders {
            tests.extend(harness::own_outcomes(context, folder, &printed));
        }
        run.tests = Some(tests);
        Ok(run)
    }
}
