//! A hand-written Makefile with a target such as `check` or `test`, perhaps made by a `configure`.

mod plan;
mod recipe;
mod step;

use std::path::Path;
use std::sync::Mutex;

use foretest_suite::{OwnRun, ProjectResult};
use foretest_work_copy::FileKind;

use super::{BuildSystem, Preference, run_logged};
use crate::autoconf;
use crate::context::{BuildContext, lock, pattern, read_text};
use crate::options::{Options, UserBuild};
use crate::test_command::Listed;
use plan::Plan;

const MAKEFILES: [&str; 3] = ["GNUmakefile", "makefile", "Makefile"];
/// The builds of other languages, beside which a Makefile is only a convenience.
const OTHER_BUILDS: [&str; 7] = [
    "build.xml",
    "build.gradle",
    "build.gradle.kts",
    "pom.xml",
    "Cargo.toml",
    "go.mod",
    "settings.gradle",
];

#[derive(Default)]
pub(crate) struct Make {
    /// What the latest build found.
    plan: Mutex<Option<Plan>>,
}

fn is_configured(source: &Path) -> bool {
    source.join("configure").is_file()
        || (autoconf::needs_bootstrap(source) && source.join("Makefile.in").exists())
}

impl BuildSystem for Make {
    fn title(&self) -> &'static str {
        "Make"
    }

    fn recognizes(&self, source: &Path) -> bool {
        let has = |files: &[&str]| files.iter().any(|file| source.join(file).is_file());
        let has_c = || {
            let mut walk = walkdir::WalkDir::new(source)
                .max_depth(4)
                .into_iter()
                .flatten();
            walk.any(|entry| FileKind::of(&entry.file_name().to_string_lossy()).is_c())
        };
        let is_generated = has(&["Makefile.am", "GNUmakefile.am", "cmake_install.cmake"]);
        (has(&MAKEFILES) || is_configured(source))
            && !is_generated
            && !has(&OTHER_BUILDS)
            && has_c()
    }

    fn declares_tests(&self, source: &Path) -> bool {
        let target = pattern!(
            r"(?m)^(?:[^\s#:=][^#:=\n]*\s)?(?:check|tests?|run[-_]?tests?|unit[-_]?tests?)(?:\s[^:=\n]*)?::?(?:[^=]|$)"
        );
        let mut files = MAKEFILES.iter().chain(&["Makefile.in"]);
        files.any(|file| target.is_match(&read_text(&source.join(file))))
    }

    fn preference(&self, _source: &Path) -> Preference {
        Preference::LastResort
    }

    fn tools(&self, source: &Path) -> Vec<&'static str> {
        if is_configured(source) {
            autoconf::tools(source)
        } else {
            vec!["make"]
        }
    }

    fn cure_for_no_tests(&self) -> &'static str {
        "Its Makefile has no `check` or `test` target that runs anything. Add one, or run `foretest init` and \
         complete `list-tests` and `run-test`"
    }

    fn user_build(&self, folder: &Path) -> Option<UserBuild> {
        autoconf::user_build(folder)
    }

    fn options(&self, context: &BuildContext, user: Option<&UserBuild>) -> ProjectResult<Options> {
        let is_users = |name: &&str| {
            context
                .relative(&context.source.join(name))
                .is_some_and(|file| context.files.contains(&file))
        };
        let product = ["config.mk", "config.mak", "configure.log"]
            .into_iter()
            .find(is_users);
        let is_unread = user.is_none()
            && is_configured(&context.source)
            && !context.in_place
            && context.settings.configure_args.is_empty();
        if let Some(product) = product.filter(|_| is_unread) {
            context.warn(format!(
                "`configure` runs with no options, since those behind your {product} cannot be read. Repeat any as `configure-args` in foretest.toml"
            ));
        }
        Ok(user
            .map(|user| autoconf::options(context, user))
            .unwrap_or_default())
    }

    fn needs_configuring(&self, source: &Path) -> bool {
        is_configured(source) && !MAKEFILES.iter().any(|file| source.join(file).exists())
    }

    fn configure(&self, context: &BuildContext) -> ProjectResult<()> {
        if is_configured(&context.source) {
            autoconf::configure(context)
        } else {
            Ok(())
        }
    }

    fn reconfigure(&self, context: &BuildContext) -> ProjectResult<()> {
        if is_configured(&context.source) {
            autoconf::reconfigure(context)
        } else {
            Ok(())
        }
    }

    fn tracks_includes(&self) -> bool {
        false
    }

    /// With the project's own list of tests, only its default goal. Otherwise see `build_tests`.
    fn build(&self, context: &BuildContext) -> ProjectResult<()> {
        if context.settings.list_tests.is_none() {
            return Ok(());
        }
        context.compile(&context.command("make").dir(&context.build))
    }

    fn build_tests(&self, context: &BuildContext) -> ProjectResult<()> {
        *lock(&self.plan) = Plan::build(context)?;
        Ok(())
    }

    fn list(&self, _context: &BuildContext) -> ProjectResult<Vec<Listed>> {
        let mut plan = lock(&self.plan);
        Ok(plan
            .as_mut()
            .map(|plan| std::mem::take(&mut plan.tests))
            .unwrap_or_default())
    }

    fn run_own_command(&self, context: &BuildContext) -> ProjectResult<OwnRun> {
        let plan = lock(&self.plan);
        plan.iter().for_each(Plan::outdate_testing_targets);
        let goal = plan.as_ref().map_or("check", |plan| plan.goal);
        let make = context.command("make").dir(&context.build).arg(goal);
        run_logged(context, &format!("make {goal}"), make)
    }
}
