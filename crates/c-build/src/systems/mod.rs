//! What foretest asks of a build system, and the list of those that it knows.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::time::Duration;

use foretest_process::Command;
use foretest_suite::{OwnRun, ProjectResult};

use crate::context::BuildContext;
use crate::options::{Options, UserBuild};
use crate::test_command::Listed;

macro_rules! build_systems {
    ($($file:ident::$system:ident,)*) => {
        $(mod $file;)*

        /// Every build system. Of several in one folder, the first that has tests is taken.
        pub(crate) fn all() -> Vec<Box<dyn BuildSystem>> {
            vec![$(Box::new(<$file::$system>::default())),*]
        }
    };
}

// To add a build system, write its file in this folder and name it here.
build_systems! {
    automake::Automake,
    cmake::CMake,
    meson::Meson,
    makefile::Make,
}

/// The methods without a default are all that a new build system needs.
pub(crate) trait BuildSystem: Send + Sync {
    /// Its name. In lower case, it is the value of `build-system` in foretest.toml.
    fn title(&self) -> &'static str;
    /// Whether this folder has its build file.
    fn recognizes(&self, source: &Path) -> bool;
    /// The programs that it needs, for `doctor`.
    fn tools(&self, source: &Path) -> Vec<&'static str>;
    /// Builds the project, incrementally.
    fn build(&self, context: &BuildContext) -> ProjectResult<()>;
    /// The tests of a built project, in its own order.
    fn list(&self, context: &BuildContext) -> ProjectResult<Vec<Listed>>;
    /// Runs the project's own test command on a built project. See [`run_logged`].
    fn run_own_command(&self, context: &BuildContext) -> ProjectResult<OwnRun>;

    // Choosing among several.

    /// Whether the build file in this folder is the topmost of a project.
    fn is_project(&self, source: &Path) -> bool {
        self.recognizes(source)
    }

    /// Whether the build files seem to define tests. Nothing is run to tell.
    fn declares_tests(&self, _source: &Path) -> bool {
        true
    }

    fn preference(&self, _source: &Path) -> Preference {
        Preference::Ready
    }

    /// The key of foretest.toml that holds its arguments, with an example, for `init`.
    fn example_setting(&self) -> Option<&'static str> {
        None
    }

    /// What the user can do if it has no tests.
    fn cure_for_no_tests(&self) -> &'static str {
        "If it builds them only on request, ask with `configure-args`, `cmake-args` or `meson-args` in foretest.toml; \
         if it runs them its own way, give `list-tests` and `run-test` there"
    }

    // The user's own build.

    /// The build in this folder, if this system configured it.
    fn user_build(&self, _folder: &Path) -> Option<UserBuild> {
        None
    }

    /// The options that make the work copy's build like the user's.
    fn options(
        &self,
        _context: &BuildContext,
        _user: Option<&UserBuild>,
    ) -> ProjectResult<Options> {
        Ok(Options::default())
    }

    /// What each test took when the user last ran it, by name.
    fn own_durations(&self, _user: &UserBuild) -> HashMap<String, Duration> {
        HashMap::new()
    }

    fn own_command_is_parallel(&self) -> bool {
        false
    }

    // Configuring.

    /// Whether it builds in a folder of its own, and not among the sources.
    fn has_build_folder(&self) -> bool {
        false
    }

    /// Whether these sources can be built only after configuring. `--build-dir` then needs a configured build.
    fn needs_configuring(&self, _source: &Path) -> bool {
        true
    }

    /// Configures from nothing, with compilers that have no flags of ours.
    fn configure(&self, _context: &BuildContext) -> ProjectResult<()> {
        Ok(())
    }

    /// Configures again, with the same options, after files have come or gone.
    fn reconfigure(&self, _context: &BuildContext) -> ProjectResult<()> {
        Ok(())
    }

    /// The statements of the build files whose results a configured build keeps, such as an option's
    /// default. When one is edited or removed, the build is configured from nothing.
    fn cached_statements(&self, _context: &BuildContext) -> BTreeSet<String> {
        BTreeSet::new()
    }

    /// Whether a configured build has tests, as far as that is known before it is built.
    fn has_tests(&self, _context: &BuildContext) -> ProjectResult<bool> {
        Ok(true)
    }

    /// Arguments that may turn hidden tests on, the likeliest first.
    fn test_switches(&self, _context: &BuildContext) -> Vec<String> {
        Vec::new()
    }

    /// Arguments that leave out the manual, for a machine that lacks the tools to make it.
    fn switches_without_docs(&self, _context: &BuildContext) -> Vec<String> {
        Vec::new()
    }

    // Building.

    /// Whether it rebuilds a source when a file that the source includes has changed.
    fn tracks_includes(&self) -> bool {
        true
    }

    /// Builds what only the tests need.
    fn build_tests(&self, _context: &BuildContext) -> ProjectResult<()> {
        Ok(())
    }

    /// Brings the list of tests up to date without building. `false` if it cannot, and then
    /// no test runs before the whole build is done.
    fn refresh_list(&self, _context: &BuildContext) -> ProjectResult<bool> {
        Ok(false)
    }

    /// Builds all but these programs, and perhaps but examples. `false` if it cannot.
    fn build_without(
        &self,
        _context: &BuildContext,
        _programs: &HashSet<&Path>,
    ) -> ProjectResult<bool> {
        Ok(false)
    }
}

/// Orders the build systems of one folder, ahead of their order in the list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Preference {
    Ready,
    /// It must first generate its `configure`, which takes more tools.
    NeedsBootstrap,
    /// It is often only a wrapper around another build system.
    LastResort,
}

/// Runs the project's own command, which the user would type as `typed`, and keeps what it prints.
pub(crate) fn run_logged(
    context: &BuildContext,
    typed: &str,
    command: Command,
) -> ProjectResult<OwnRun> {
    let log = context.log("own-command");
    let finished = command.log_to(&log).run()?;
    Ok(OwnRun {
        command: typed.to_owned(),
        passed: finished.succeeded(),
        tests: None,
        log,
    })
}

/// Whether a file below `source` with one of these endings has a match. Other projects' folders are left out.
pub(crate) fn any_file_matches(source: &Path, endings: &[&str], pattern: &regex::Regex) -> bool {
    let is_wanted = |path: &PathBuf| {
        let name = path.to_string_lossy();
        endings.iter().any(|ending| name.ends_with(ending))
    };
    // Files before folders, since the topmost build files most often have the answer.
    let walk = walkdir::WalkDir::new(source)
        .sort_by_key(|entry| entry.file_type().is_dir())
        .into_iter()
        .filter_entry(|entry| entry.depth() == 0 || !crate::detection::is_foreign_folder(entry));
    walk.flatten()
        .map(walkdir::DirEntry::into_path)
        .filter(is_wanted)
        .any(|path| pattern.is_match(&crate::context::read_text(&path)))
}

/// Whether the name of an option says that it turns tests on or off. Some such options ask for more
/// than we may assume: a network, other tools, or much time.
pub(crate) fn is_test_switch(name: &str) -> bool {
    use crate::context::pattern;
    let has_test =
        pattern!(r"(?i)(?:^|[^a-z]|build|unit|enable|with)test(?:s|ing|suite)?(?:$|[^a-z])");
    let asks_for_more = pattern!(
        r"(?i)fuzz|valgrind|memcheck|cover|net(?:work)?[_-]|network|online|download|fetch|install|system|external|bench|perf|sanit|stress|long|slow|root|cuda|dir$|path$"
    );
    has_test.is_match(name) && !asks_for_more.is_match(name)
}

/// Whether a switch turns tests off, as `NO_TESTS` does.
pub(crate) fn is_negative_switch(name: &str) -> bool {
    crate::context::pattern!(r"(?i)(?:^|[_-])(?:no|disable|skip|without|omit|exclude)[_-]")
        .is_match(name)
}

/// Whether a program that no test names is there only to be read or timed.
pub(crate) fn is_example(path: &str) -> bool {
    let folder = crate::context::pattern!(
        r"(?i)(?:^|/)(?:examples?|samples?|demos?|bench(?:marks?)?|fuzz(?:ers?|ing)?)/"
    );
    folder.is_match(path)
}
