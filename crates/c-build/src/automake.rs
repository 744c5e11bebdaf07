//! Automake, recursive or not.
//!
//! Starting make for each test can cost more than the test. So make is asked once for each folder what
//! it would run (`make -n`), and those recipes are then run directly, in make's environment.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, PoisonError};

use foretest_process::{Command, on_threads};
use foretest_suite::{Error, Result};
use regex::Regex;

use crate::context::{BuildContext, Driver};
use crate::test_command::{Listed, Protocol, Rules};

/// Prints a line for each question, and then the environment of a recipe.
const QUERY: &str = "--eval=foretest-query: ; @$(info foretest-answer)$(info $(SUBDIRS))$(info $(TESTS))$(info $(TEST_LOGS))\
    $(info $(check_LIBRARIES) $(check_LTLIBRARIES) $(check_PROGRAMS) $(check_SCRIPTS) $(check_DATA))\
    $(info $(foreach p,$(check_PROGRAMS),$(addprefix $p:,$($(subst /,_,$(subst .,_,$(subst -,_,$p)))_SOURCES))))\
    $(info $(SHELL))env -0";

/// The line with which `make --trace` introduces a recipe.
static TRACE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?m)^\S+: (?:update )?target '(.+?)' (?:due to|does not exist).*\n")
        .expect("a constant pattern")
});

#[derive(Default)]
pub(crate) struct Automake {
    /// As the latest build left them.
    folders: Mutex<Option<Vec<Folder>>>,
}

/// What one Makefile says about its tests.
struct Folder {
    path: PathBuf,
    tests: Vec<String>,
    /// One for each test; none under the old serial harness.
    logs: Vec<String>,
    check_targets: Vec<String>,
    /// `program:source` for each source of each of `check_PROGRAMS`.
    check_sources: Vec<String>,
    shell: String,
    environment: Vec<(OsString, OsString)>,
}

impl Driver for Automake {
    fn configure(&self, build: &BuildContext) -> Result<()> {
        if !build.root.join("configure").exists() {
            build.configure(&build.command("autoreconf").arg("-fi"))?;
        }
        let configure = build
            .command("/bin/sh")
            .arg("./configure")
            .args(&build.settings.configure_args);
        // Some configure scripts refuse root, whom containers and CI jobs often are.
        build.configure(&configure.env("FORCE_UNSAFE_CONFIGURE", "1"))
    }

    fn build(&self, build: &BuildContext) -> Result<()> {
        build.compile(&build.command("make").arg(format!("-j{}", build.jobs)))
    }

    fn build_tests(&self, build: &BuildContext) -> Result<()> {
        let folders = read_folders(build, &build.root)?;
        for folder in folders.iter().filter(|folder| folder.is_wanted(build)) {
            let targets: Vec<&String> = folder.check_targets.iter().chain(&folder.tests).collect();
            if !targets.is_empty() {
                build.compile(
                    &make(build, &folder.path)
                        .arg(format!("-j{}", build.jobs))
                        .arg("--")
                        .args(targets),
                )?;
            }
        }
        *self.folders.lock().unwrap_or_else(PoisonError::into_inner) = Some(folders);
        Ok(())
    }

    fn list(&self, build: &BuildContext) -> Result<Vec<Listed>> {
        let known = self
            .folders
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take();
        let mut tests = Vec::new();
        for folder in known.map_or_else(|| read_folders(build, &build.root), Ok)? {
            if folder.logs.is_empty() {
                tests.extend(
                    folder
                        .tests
                        .iter()
                        .map(|test| folder.serial_test(build, test)),
                );
            } else if folder.is_wanted(build) {
                tests.extend(folder.parallel_tests(build)?);
            }
            tests.extend(folder.local_check(build));
        }
        Ok(tests)
    }
}

/// make on Automake's own Makefile, past any maintainer's GNUmakefile.
fn make(build: &BuildContext, folder: &Path) -> Command {
    let make = build.command("make").dir(folder);
    if folder.join("Makefile").exists() {
        make.args(["-f", "Makefile"])
    } else {
        make
    }
}

/// The folder and those below it, in the order of `make check`.
fn read_folders(build: &BuildContext, path: &Path) -> Result<Vec<Folder>> {
    let printed = build
        .ask(&make(build, path).args(["-s", QUERY, "foretest-query"]))?
        .stdout;
    let start = printed
        .windows(16)
        .position(|window| window == b"foretest-answer\n")
        .unwrap_or(printed.len());
    let mut answers = printed[start..].splitn(8, |&byte| byte == b'\n').skip(1);
    let mut words = || -> Vec<String> {
        String::from_utf8_lossy(answers.next().unwrap_or_default())
            .split_whitespace()
            .map(str::to_owned)
            .collect()
    };
    let (mut subfolders, tests, logs, check_targets) = (words(), words(), words(), words());
    let (check_sources, shell) = (words(), words().join(" "));
    let variables = answers
        .next()
        .unwrap_or_default()
        .split(|&byte| byte == 0)
        .filter_map(|variable| {
            let (name, value) = variable.split_at(variable.iter().position(|&byte| byte == b'=')?);
            let is_ours = [&b"MAKEFLAGS"[..], b"MFLAGS", b"PWD"].contains(&name);
            (!is_ours).then(|| {
                (
                    OsStr::from_bytes(name).to_owned(),
                    OsStr::from_bytes(&value[1..]).to_owned(),
                )
            })
        });
    let mut own = Some(Folder {
        path: path.to_owned(),
        tests,
        logs,
        check_targets,
        check_sources,
        shell,
        environment: variables.collect(),
    });
    subfolders.push(".".into());
    // Folders that Automake does not manage, such as gettext's, have no tests of this kind.
    let is_managed = |subfolder: &str| {
        ["Makefile.am", "GNUmakefile.am"]
            .iter()
            .any(|file| path.join(subfolder).join(file).exists())
    };
    subfolders.retain(|subfolder| subfolder == "." || is_managed(subfolder));
    let mut folders = Vec::new();
    for batch in subfolders.chunks(build.jobs.max(1)) {
        let read = |subfolder: &String| {
            (subfolder != ".").then(|| read_folders(build, &path.join(subfolder)))
        };
        for below in on_threads(batch, read) {
            match below {
                Some(below) => folders.extend(below?),
                None => folders.extend(own.take()),
            }
        }
    }
    Ok(folders)
}

impl Folder {
    fn name(&self, build: &BuildContext, test: &str) -> String {
        build
            .relative(&self.path.join(test))
            .unwrap_or_else(|| test.to_owned())
    }

    fn name_files(&self, listed: &mut Listed, test: &str) {
        let sources = self
            .check_sources
            .iter()
            .filter_map(|pair| pair.strip_prefix(test)?.strip_prefix(':'));
        listed.program_sources = sources.map(|source| self.path.join(source)).collect();
        listed.mentions = vec![self.path.join(test)];
    }

    fn is_wanted(&self, build: &BuildContext) -> bool {
        self.tests.is_empty()
            || self
                .tests
                .iter()
                .any(|test| build.selection.wants(&self.name(build, test)))
    }

    fn parallel_tests(&self, build: &BuildContext) -> Result<Vec<Listed>> {
        for log in &self.logs {
            let _ = fs::remove_file(self.path.join(log));
        }
        let dry_run = make(build, &self.path)
            .args(["-snp", "--trace", "--"])
            .args(&self.logs)
            .env("LC_ALL", "C");
        let printed = build.ask(&dry_run)?.stdout_text();
        let (trace, database) = printed
            .split_once("\n# Make data base")
            .unwrap_or((&printed, ""));
        let trace = trace
            .split_once("\n# GNU Make ")
            .map_or(trace, |(recipes, _)| recipes);
        let targets = TRACE
            .captures_iter(trace)
            .filter_map(|found| Some(found.get(1)?.as_str()));
        let recipes: HashMap<&str, &str> = targets.zip(TRACE.split(trace).skip(1)).collect();
        let rules: HashMap<&str, &str> = database
            .lines()
            .filter_map(|line| line.split_once(':'))
            .filter(|(_, rest)| !rest.contains('='))
            .collect();
        let test_of_log: HashMap<&str, &String> = self
            .logs
            .iter()
            .map(|log| log.trim_start_matches("./"))
            .zip(&self.tests)
            .collect();

        let mut tests = Vec::new();
        let mut seen = std::collections::HashSet::new();
        for (test, log) in self
            .tests
            .iter()
            .zip(&self.logs)
            .filter(|&(_, log)| seen.insert(log))
        {
            let log = log.trim_start_matches("./");
            let recipe = recipes.get(log).ok_or_else(|| {
                let folder = self.path.display();
                Error::Build(format!("make in {folder} shows no recipe for {log}. Give `list-tests` and `run-test` in foretest.toml"))
            })?;
            let command = build
                .command(&self.shell)
                .arg("-c")
                .arg(recipe)
                .dir(&self.path)
                .envs(self.environment.iter().cloned());
            let mut listed = Listed::new(
                self.name(build, test),
                command,
                Protocol::Automake(self.path.join(log)),
            );
            let prerequisites = rules
                .get(log)
                .into_iter()
                .flat_map(|rest| rest.split_whitespace());
            listed.after = prerequisites
                .filter_map(|log| Some(self.name(build, test_of_log.get(log)?)))
                .collect();
            listed.needs.clone_from(&listed.after);
            self.name_files(&mut listed, test);
            listed.command.exclusive = rules.contains_key(".NOTPARALLEL");
            tests.push(listed);
        }
        Ok(tests)
    }

    /// The serial harness has one recipe for all tests, so here each goes through make.
    fn serial_test(&self, build: &BuildContext, test: &str) -> Listed {
        let command = make(build, &self.path).args(["-s", "check-TESTS", &format!("TESTS={test}")]);
        let skip_patterns = Regex::new(&format!("(?m)^SKIP: {}$", regex::escape(test)))
            .into_iter()
            .collect();
        let mut listed = Listed::new(
            self.name(build, test),
            command,
            Protocol::Rules(Rules {
                skip_patterns,
                ..Rules::default()
            }),
        );
        self.name_files(&mut listed, test);
        listed.command.exclusive = true;
        listed
    }

    /// `make check` also runs a `check-local` rule, which therefore counts as one test.
    fn local_check(&self, build: &BuildContext) -> Option<Listed> {
        let makefile = fs::read(self.path.join("Makefile")).ok()?;
        makefile
            .split(|&byte| byte == b'\n')
            .find(|line| line.starts_with(b"check-local:"))?;
        let command = make(build, &self.path).arg("check-local");
        let mut listed = Listed::new(
            self.name(build, "check-local"),
            command,
            Protocol::Rules(Rules::default()),
        );
        listed.command.exclusive = true;
        Some(listed)
    }
}
