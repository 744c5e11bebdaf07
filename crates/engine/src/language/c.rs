//! C and C++ projects.

use std::fs;
use std::path::{Path, PathBuf};

use foretest_c_build::{CProject, CSettings, Detected, EarlyProject};
use foretest_gcov::GcovSuite;
use foretest_suite::{Build, Context, EarlySuite, KeyText, OwnRun, Suite};

use super::interface::{Language, LanguageName, Program, Setup, Template};
use crate::config::Config;
use crate::error::Result;

const SOURCES: &str = "# sources = [\"src/**\"]   # what is measured and mutated; by default all that is not named like a test\n";

pub(crate) struct C;

pub(crate) fn settings(setup: Setup) -> CSettings {
    let settings = setup.config.c_settings();
    match setup.build_dir {
        // Coverage and mutants are built in work copies even then.
        Some(folder) => settings.with_options_from(folder),
        None => settings,
    }
}

/// For `run` and `collect`. Mutants are tried on whole tests.
fn settings_with_cases(setup: Setup) -> CSettings {
    match setup.split_cases {
        true => settings(setup).with_cases(),
        false => settings(setup),
    }
}

impl Language for C {
    fn name(&self) -> LanguageName {
        LanguageName::C
    }

    fn build_systems(&self) -> Vec<&'static str> {
        foretest_c_build::build_system_titles()
    }

    fn has_table(&self, config: &Config) -> bool {
        config.c.is_some()
    }

    fn detect(&self, root: &Path) -> bool {
        Detected::find(root, &CSettings::default()).is_some()
    }

    fn enclosing_root(&self, folder: &Path) -> Option<PathBuf> {
        foretest_c_build::find_root(folder).filter(|root| root != folder)
    }

    fn key_text(&self, setup: Setup) -> String {
        settings(setup).key_text()
    }

    fn copy_name(&self, build: Build) -> &'static str {
        match build {
            Build::Plain => "plain",
            Build::Instrumented => "coverage",
        }
    }

    fn build(&self, setup: Setup, context: Context, build: Build) -> Result<Box<dyn Suite + Sync>> {
        let settings = settings_with_cases(setup);
        Ok(match build {
            Build::Plain => Box::new(CProject::build(context, &settings, None)?),
            Build::Instrumented => Box::new(GcovSuite::build(context, &settings)?),
        })
    }

    fn early_suite(&self, setup: Setup, context: Context) -> Result<Option<Box<dyn EarlySuite>>> {
        let project = EarlyProject::open(context, &settings_with_cases(setup))?;
        Ok(project.map(|project| Box::new(project) as Box<dyn EarlySuite>))
    }

    fn run_own_command(&self, setup: Setup, context: Context) -> Result<OwnRun> {
        Ok(foretest_c_build::run_own_command(
            context,
            &settings(setup),
        )?)
    }

    fn programs(&self) -> Vec<Program> {
        vec![
            Program::new("gcc", "C projects", "gcc"),
            Program::new("gcov", "C coverage", "gcc"),
            Program::new("make", "Automake and CMake projects", "make"),
            Program::new(
                "autoreconf",
                "Automake projects with no configure script",
                "autoconf automake",
            ),
            Program::new("cmake", "CMake projects", "cmake"),
            Program::new("ctest", "CMake projects", "cmake"),
            Program::new("meson", "Meson projects", "meson"),
            Program::new("ninja", "Meson projects", "ninja-build"),
        ]
    }

    fn needed_programs(&self, setup: Setup) -> Vec<&'static str> {
        let detected = Detected::find(setup.root, &settings(setup));
        let of_build = detected.map(|detected| detected.tools());
        [vec!["gcc", "gcov"], of_build.unwrap_or_default()].concat()
    }

    /// The last resort, so there always is one.
    fn template(&self, root: &Path) -> Option<Template> {
        let has = |file: &str| root.join(file).exists();
        let is_plain_makefile = |detected: &Detected| {
            detected.example_setting().is_none() && !detected.declares_tests()
        };
        let detected = Detected::find(root, &CSettings::default())
            .filter(|detected| !is_plain_makefile(detected));
        let (found, text) = match detected {
            Some(detected) => {
                let example = detected.example_setting().map(|line| format!("# {line}\n"));
                (
                    detected.title(),
                    format!("{}\n[c]\n{SOURCES}", example.unwrap_or_default()),
                )
            }
            None if has("Makefile") || has("makefile") || has("GNUmakefile") => (
                "a Makefile with no test target: check the guesses",
                makefile_settings(root),
            ),
            None => (
                "no build system: fill in the commands",
                makefile_settings(root),
            ),
        };
        Some(Template {
            found: found.into(),
            text,
        })
    }
}

/// Guesses from the tests' folder: scripts, else C programs that make can build, else one rule for all.
fn makefile_settings(root: &Path) -> String {
    let count = |folder: &str, ending: &str| {
        fs::read_dir(root.join(folder))
            .into_iter()
            .flatten()
            .flatten()
            .filter(|file| file.path().extension().is_some_and(|end| end == ending))
            .count()
    };
    let folder_of = |ending: &str| {
        ["tests", "test", "t", "testsuite"]
            .into_iter()
            .find(|folder| count(folder, ending) > 0)
    };
    let makefile = ["GNUmakefile", "makefile", "Makefile"]
        .iter()
        .find_map(|file| fs::read(root.join(file)).ok())
        .unwrap_or_default();
    let has_check = makefile
        .split(|&byte| byte == b'\n')
        .any(|line| line.starts_with(b"check:"));
    let (build, list, run) = match (folder_of("sh"), folder_of("c")) {
        (Some(folder), _) => ("make".to_owned(), format!("ls {folder}/*.sh"), "sh {test}"),
        (_, Some(folder)) => {
            let programs = format!("ls {folder}/*.c | sed 's/[.]c$//'");
            (format!("make && make $({programs})"), programs, "./{test}")
        }
        _ => (
            "make".to_owned(),
            format!("echo {}", if has_check { "check" } else { "test" }),
            "make {test}",
        ),
    };
    let configure = if root.join("configure").exists() {
        "configure = \"./configure\"   # run once, before the first build\n"
    } else {
        ""
    };
    format!(
        "\n# Check these lines: they are guesses. The commands run in a copy of the project.\n[c]\n{configure}\
         build = {build:?}   # builds the program and its tests; foretest adds the coverage flags\n\
         list-tests = {list:?}   # prints one test name a line\n\
         run-test = {run:?}   # exit 0 passes, 77 skips; {{test}} arrives as one quoted word\n\
         # parallel = true   # if the tests share no files\n{SOURCES}"
    )
}
