//! CMake with CTest.

mod cache;
mod ctest;
mod declarations;
mod presets;
mod properties;
mod targets;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use foretest_process::At;
use foretest_suite::{OwnRun, ProjectResult};

use super::{BuildSystem, any_file_matches};
use crate::context::{BuildContext, lock, pattern, read_text};
use crate::options::{Options, UserBuild};
use crate::own_files::add_test_sources;
use crate::test_command::Listed;
use cache::Cache;
use properties::Test;

#[derive(Default)]
pub(crate) struct CMake {
    /// As the latest build left them. CTest takes long to list many tests.
    tests: Mutex<Option<Vec<Test>>>,
}

impl BuildSystem for CMake {
    fn title(&self) -> &'static str {
        "CMake"
    }

    fn recognizes(&self, source: &Path) -> bool {
        source.join("CMakeLists.txt").is_file()
    }

    fn is_project(&self, source: &Path) -> bool {
        let text = read_text(&source.join("CMakeLists.txt"));
        pattern!(r"(?im)^\s*project\s*\(").is_match(&text)
            && (pattern!(r"(?i)cmake_minimum_required").is_match(&text)
                || source.join(".git").exists())
    }

    fn declares_tests(&self, source: &Path) -> bool {
        let test = pattern!(
            r"(?im)^[^#\n]*(?:add_\w*tests?|_discover_tests|add_custom_target\s*\(\s*check\b)\s*[(\s)]"
        );
        any_file_matches(source, &["CMakeLists.txt", ".cmake"], test)
    }

    fn tools(&self, _source: &Path) -> Vec<&'static str> {
        vec!["make", "cmake", "ctest"]
    }

    fn example_setting(&self) -> Option<&'static str> {
        Some(r#"cmake-args = ["-DCMAKE_BUILD_TYPE=Debug"]"#)
    }

    fn user_build(&self, folder: &Path) -> Option<UserBuild> {
        let cache = Cache::read(folder);
        let (recorded_folder, source) = (
            cache.value("CMAKE_CACHEFILE_DIR")?,
            cache.value("CMAKE_HOME_DIRECTORY")?,
        );
        UserBuild::new(
            folder,
            &folder.join(cache::FILE),
            recorded_folder.as_ref(),
            source.as_ref(),
        )
    }

    fn options(&self, context: &BuildContext, user: Option<&UserBuild>) -> ProjectResult<Options> {
        let user = user.filter(|_| context.settings.preset.is_none() || context.in_place);
        let mut options = presets::options(context, user)?;
        if let Some(user) = user {
            cache::adopt(context, user, &mut options);
        }
        Ok(options)
    }

    fn own_durations(&self, user: &UserBuild) -> HashMap<String, Duration> {
        ctest::durations(&user.folder)
    }

    fn own_command_is_parallel(&self) -> bool {
        std::env::var("CTEST_PARALLEL_LEVEL").is_ok_and(|level| level != "1")
    }

    fn has_build_folder(&self) -> bool {
        true
    }

    fn configure(&self, context: &BuildContext) -> ProjectResult<()> {
        let own_arguments = &context.settings.cmake_args;
        let names_generator = own_arguments
            .iter()
            .any(|word| word.starts_with("-G") || word.starts_with("--preset"));
        let (entries, generator): (Vec<&String>, Vec<&String>) = context
            .options
            .arguments
            .iter()
            .partition(|word| word.starts_with("-D"));
        let mut command = context
            .command("cmake")
            .arg("-S")
            .arg(&context.source)
            .arg("-B")
            .arg(&context.build);
        if !entries.is_empty() {
            // A cache has hundreds of entries, which would bury the command in an error.
            let script = context.scratch.join("options.cmake");
            std::fs::write(&script, cache::script(&entries)).at(&script)?;
            command = command.arg("-C").arg(script);
        }
        let generator = generator.into_iter().filter(|_| !names_generator);
        let command = command
            .args(generator)
            .args(&context.test_switches)
            .args(&context.docs_switches)
            .args(own_arguments);
        context.configure(&command.dir(&context.source))
    }

    fn reconfigure(&self, context: &BuildContext) -> ProjectResult<()> {
        context.configure(&context.command("cmake").arg(&context.build))
    }

    fn cached_statements(&self, context: &BuildContext) -> BTreeSet<String> {
        declarations::cached_statements(context)
    }

    fn has_tests(&self, context: &BuildContext) -> ProjectResult<bool> {
        ctest::has_tests(context)
    }

    fn test_switches(&self, context: &BuildContext) -> Vec<String> {
        declarations::test_switches(context)
    }

    fn switches_without_docs(&self, context: &BuildContext) -> Vec<String> {
        declarations::switches_without_docs(context)
    }

    fn build(&self, context: &BuildContext) -> ProjectResult<()> {
        context.compile(&targets::build_command(context))
    }

    fn build_tests(&self, context: &BuildContext) -> ProjectResult<()> {
        let tests = ctest::read_tests(context)?;
        let has_built_more = targets::build_test_programs(context, &tests)?;
        *lock(&self.tests) = Some(tests).filter(|_| !has_built_more);
        Ok(())
    }

    fn refresh_list(&self, context: &BuildContext) -> ProjectResult<bool> {
        targets::regenerate(context)
    }

    fn build_without(
        &self,
        context: &BuildContext,
        programs: &HashSet<&Path>,
    ) -> ProjectResult<bool> {
        targets::build_without(context, programs)
    }

    fn list(&self, context: &BuildContext) -> ProjectResult<Vec<Listed>> {
        let known = lock(&self.tests).take();
        let mut tests = ctest::list(
            context,
            &known.map_or_else(|| ctest::read_tests(context), Ok)?,
        )?;
        add_test_sources(context, &mut tests, &targets::program_sources(context));
        if tests.is_empty() {
            let target = targets::test_target(context)?;
            let command = |target| targets::build_command(context).args(["--target", target]);
            tests.extend(
                target.map(|target| Listed::by_exit_code(target.to_owned(), command(target))),
            );
        }
        Ok(tests)
    }

    fn run_own_command(&self, context: &BuildContext) -> ProjectResult<OwnRun> {
        match (ctest::has_tests(context)?, targets::test_target(context)?) {
            (false, Some(target)) => {
                let command = targets::build_command(context).args(["--target", target]);
                super::run_logged(
                    context,
                    &format!("cmake --build . --target {target}"),
                    command,
                )
            }
            _ => ctest::run_own_command(context),
        }
    }
}
