//! A part of a project whose tests share a class path and a kind of JVM.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use foretest_process::Command;
use serde::{Deserialize, Serialize};

use crate::join_paths;
use crate::outputs::size_and_time;
use crate::toolbox::digest;

const SETTINGS_PROPERTY: &str = "-Dforetest.settings=";

/// Replaced by the number of the JVM, from 1, in its arguments, variables and folder.
const FORK_NUMBER: &str = "${surefire.forkNumber}";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Module {
    pub name: String,
    /// The folder of its build file.
    pub(crate) project: PathBuf,
    /// The folders of the code under test.
    pub classes: Vec<PathBuf>,
    pub test_classes: Vec<PathBuf>,
    /// Where the build says that the sources are.
    pub(crate) source_roots: Vec<PathBuf>,
    /// All that the tests can load, the module path included.
    pub class_path: Vec<PathBuf>,
    /// Class folders at the end of `class_path` that the tests see only through a jar.
    pub(crate) packed: Vec<PathBuf>,
    pub(crate) module_path: Vec<PathBuf>,
    pub(crate) module_options: Vec<String>,
    pub java: PathBuf,
    /// With every system property.
    pub jvm_args: Vec<String>,
    /// Those of `jvm_args` that are properties which the runner sets once the JVM is up.
    pub(crate) late_properties: Vec<String>,
    pub(crate) env: BTreeMap<String, String>,
    /// Variables that the tests do not inherit.
    pub(crate) hidden_env: Vec<String>,
    pub dir: PathBuf,
    /// The folder of the runner, as compiled for this module's frameworks.
    pub runner: PathBuf,
    pub(crate) jvm_per_class: bool,
    /// How many JVMs the project's own command runs at once.
    pub(crate) fork_count: usize,
    /// The project's own command runs tests on several threads.
    pub(crate) has_threads: bool,
    /// The seconds that one JVM may spend on all its tests; 0 for no limit.
    pub(crate) fork_timeout: u64,
    /// How often a failed test gets another try.
    pub(crate) reruns: usize,
    pub(crate) fails_without_tests: bool,
    pub(crate) new_tests: NewTests,
    /// Where the project's own command leaves JUnit XML.
    pub(crate) reports: Option<PathBuf>,
    /// What the frameworks are told, as keys and values: which classes, groups and suite files.
    pub(crate) scan: Vec<(String, String)>,
    /// This module with [`FORK_NUMBER`] still in it. Here that is 1.
    unnumbered: Option<Box<Self>>,
}

/// Which new classes the build would take for tests.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum NewTests {
    #[default]
    Unknown,
    /// Those with Surefire's usual names.
    ByName,
    Any,
}

impl Module {
    /// The words that start one of the runner's programs in this module.
    pub(crate) fn launch(
        &self,
        first_args: &[String],
        program: &str,
        args: &[&OsStr],
    ) -> Vec<OsString> {
        let is_early = |arg: &&String| !self.late_properties.contains(arg);
        let options = first_args
            .iter()
            .chain(self.jvm_args.iter().filter(is_early));
        let mut words = vec![self.java.clone().into_os_string()];
        words.extend(options.chain(&self.module_options).map(Into::into));
        if !self.module_path.is_empty() {
            words.extend(["--module-path".into(), join_paths(&self.module_path)]);
        }
        let is_plain =
            |entry: &&PathBuf| !self.module_path.contains(entry) && !self.packed.contains(entry);
        let class_path = self.class_path.iter().filter(is_plain);
        words.extend(["-cp".into(), join_paths(class_path.chain([&self.runner]))]);
        words.push(format!("foretest.runner.{program}").into());
        words.extend(args.iter().map(Into::into));
        let properties = self.late_properties.iter();
        words.extend(
            properties
                .filter_map(|arg| arg.strip_prefix("-D"))
                .map(Into::into),
        );
        words
    }

    /// `command` in the tests' folder, with their variables.
    pub fn with_test_environment(&self, command: Command) -> Command {
        self.hidden_env
            .iter()
            .fold(command, Command::env_remove)
            .dir(&self.dir)
            .envs(&self.env)
    }

    /// The file in which the runner finds `scan`. `None` if the module has no test classes.
    pub(crate) fn settings_file(&self) -> Option<&Path> {
        let mut args = self.jvm_args.iter();
        args.find_map(|arg| arg.strip_prefix(SETTINGS_PROPERTY))
            .map(Path::new)
    }

    pub(crate) fn set_settings_file(&mut self, file: &Path) {
        self.jvm_args
            .retain(|arg| !arg.starts_with(SETTINGS_PROPERTY));
        self.jvm_args
            .push(format!("{SETTINGS_PROPERTY}{}", file.display()));
        if let Some(unnumbered) = &mut self.unnumbered {
            unnumbered.set_settings_file(file);
        }
    }

    /// Fills in fork number 1, and keeps what is needed for the others.
    pub(crate) fn number_as_first_fork(&mut self) {
        let first = self.with_fork_number(1);
        if first != *self {
            let unnumbered = std::mem::replace(self, first);
            self.unnumbered = Some(Box::new(unnumbered));
        }
    }

    pub(crate) fn for_fork(&self, number: usize) -> Cow<'_, Self> {
        match &self.unnumbered {
            Some(unnumbered) => Cow::Owned(unnumbered.with_fork_number(number)),
            None => Cow::Borrowed(self),
        }
    }

    fn with_fork_number(&self, number: usize) -> Self {
        let mut module = self.clone();
        let args = module
            .jvm_args
            .iter_mut()
            .chain(&mut module.late_properties);
        for text in args.chain(module.env.values_mut()) {
            *text = text.replace(FORK_NUMBER, &number.to_string());
        }
        if let Some(dir) = self.dir.to_str() {
            module.dir = dir.replace(FORK_NUMBER, &number.to_string()).into();
        }
        module
    }

    /// Whether a test runs the same in both, given the same files.
    pub(crate) fn starts_tests_like(&self, other: &Self) -> bool {
        self.test_settings() == other.test_settings()
    }

    /// A hash of how its tests are started, with the jars from outside the project at `root`.
    pub(crate) fn launch_digest(&self, root: &Path) -> String {
        let outside = self
            .class_path
            .iter()
            .filter(|entry| !entry.starts_with(root));
        let jars: Vec<_> = outside.map(|entry| size_and_time(entry)).collect();
        digest(&(self.test_settings(), jars))
    }

    fn test_settings(&self) -> Self {
        let mut module = self.with_fork_number(1);
        module.unnumbered = None;
        module.scan.retain(|(key, _)| key != "class");
        module
            .jvm_args
            .retain(|arg| !arg.starts_with(SETTINGS_PROPERTY));
        module
    }

    pub(crate) fn add_scan(
        &mut self,
        key: &str,
        values: impl IntoIterator<Item = impl Into<String>>,
    ) {
        self.scan.extend(
            values
                .into_iter()
                .map(|value| (key.to_owned(), value.into())),
        );
    }
}

/// The classes in a folder, by name, with their files.
pub(crate) fn classes_in(folder: &Path) -> impl Iterator<Item = (String, PathBuf)> {
    walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .flatten()
        .filter_map(move |entry| {
            let name = entry
                .path()
                .strip_prefix(folder)
                .ok()?
                .to_str()?
                .strip_suffix(".class")?
                .replace('/', ".");
            Some((name, entry.into_path()))
        })
}
