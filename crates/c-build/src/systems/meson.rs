//! Meson with Ninja.

mod options;
mod tests;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;
use std::time::Duration;

use foretest_suite::{OwnRun, ProjectResult};

use super::{BuildSystem, any_file_matches};
use crate::context::{BuildContext, pattern, read_text};
use crate::ninja;
use crate::options::{Options, UserBuild};
use crate::own_files::add_test_sources;
use crate::test_command::Listed;

/// Builds what the tests need. Before Meson 0.63, `all` does.
const TEST_TARGET: &str = "meson-test-prereq";

#[derive(Default)]
pub(crate) struct Meson;

impl BuildSystem for Meson {
    fn title(&self) -> &'static str {
        "Meson"
    }

    fn recognizes(&self, source: &Path) -> bool {
        source.join("meson.build").is_file()
    }

    fn is_project(&self, source: &Path) -> bool {
        pattern!(r"(?m)^\s*project\s*\(").is_match(&read_text(&source.join("meson.build")))
    }

    fn declares_tests(&self, source: &Path) -> bool {
        any_file_matches(
            source,
            &["meson.build"],
            pattern!(r"(?m)^[^#\n]*\btest\s*\("),
        )
    }

    fn tools(&self, _source: &Path) -> Vec<&'static str> {
        vec!["meson", "ninja"]
    }

    fn example_setting(&self) -> Option<&'static str> {
        Some(r#"meson-args = ["-Db_sanitize=address"]"#)
    }

    fn user_build(&self, folder: &Path) -> Option<UserBuild> {
        options::user_build(folder)
    }

    fn options(&self, context: &BuildContext, user: Option<&UserBuild>) -> ProjectResult<Options> {
        Ok(user
            .map(|user| options::adopt(context, user))
            .unwrap_or_default())
    }

    fn own_durations(&self, user: &UserBuild) -> HashMap<String, Duration> {
        tests::durations(&user.folder)
    }

    fn own_command_is_parallel(&self) -> bool {
        let is_one = |name| std::env::var(name).is_ok_and(|count| count == "1");
        !is_one("MESON_TESTTHREADS") && !is_one("MESON_NUM_PROCESSES")
    }

    fn has_build_folder(&self) -> bool {
        true
    }

    fn configure(&self, context: &BuildContext) -> ProjectResult<()> {
        let setup = context
            .command("meson")
            .arg("setup")
            .args(&context.options.arguments)
            .args(&context.test_switches)
            .args(&context.settings.meson_args);
        context.configure(&setup.arg(&context.build).dir(&context.source))
    }

    fn reconfigure(&self, context: &BuildContext) -> ProjectResult<()> {
        let setup = context.command("meson").args(["setup", "--reconfigure"]);
        context.configure(&setup.arg(&context.build).dir(&context.source))
    }

    fn cached_statements(&self, context: &BuildContext) -> BTreeSet<String> {
        options::cached_statements(context)
    }

    fn has_tests(&self, context: &BuildContext) -> ProjectResult<bool> {
        Ok(read_text(&context.build.join(tests::INTROSPECTION)).contains('{'))
    }

    fn test_switches(&self, context: &BuildContext) -> Vec<String> {
        options::test_switches(context)
    }

    fn build(&self, context: &BuildContext) -> ProjectResult<()> {
        if context.settings.list_tests.is_some() {
            return context.compile(&ninja::command(context));
        }
        context.compile(
            &ninja::command(context)
                .arg("all")
                .args(test_target(context)),
        )
    }

    fn build_tests(&self, context: &BuildContext) -> ProjectResult<()> {
        // Our own build step has built them.
        match test_target(context).filter(|_| context.settings.build.is_some()) {
            Some(target) => context.compile(&ninja::command(context).arg(target)),
            None => Ok(()),
        }
    }

    fn refresh_list(&self, context: &BuildContext) -> ProjectResult<bool> {
        context
            .compile(&ninja::command(context).arg("build.ninja"))
            .map(|()| true)
    }

    fn build_without(
        &self,
        context: &BuildContext,
        programs: &HashSet<&Path>,
    ) -> ProjectResult<bool> {
        ninja::build_without(context, &["all", TEST_TARGET], programs)
    }

    fn list(&self, context: &BuildContext) -> ProjectResult<Vec<Listed>> {
        let mut tests = tests::list(context)?;
        add_test_sources(context, &mut tests, &ninja::program_sources(context));
        Ok(tests)
    }

    fn run_own_command(&self, context: &BuildContext) -> ProjectResult<OwnRun> {
        tests::run_own_command(context)
    }
}

fn test_target(context: &BuildContext) -> Option<&'static str> {
    read_text(&context.build.join("build.ninja"))
        .contains(TEST_TARGET)
        .then_some(TEST_TARGET)
}
