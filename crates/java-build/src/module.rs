//! A part of a project whose tests share a class path and a kind of JVM.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use foretest_process::Command;
use serde::{Deserialize, Serialize};

use crate::join_paths;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Module {
    pub name: String,
    /// The folders of the code under test.
    pub classes: Vec<PathBuf>,
    pub test_classes: Vec<PathBuf>,
    /// Where the build says that the sources are.
    pub(crate) source_roots: Vec<PathBuf>,
    pub class_path: Vec<PathBuf>,
    pub java: PathBuf,
    pub jvm_args: Vec<String>,
    pub(crate) env: BTreeMap<String, String>,
    /// Variables that the tests do not inherit.
    #[serde(default)]
    pub(crate) hidden_env: Vec<String>,
    pub dir: PathBuf,
    /// The folder of the runner, as compiled for this module's frameworks.
    pub runner: PathBuf,
    pub(crate) jvm_per_class: bool,
    /// What the frameworks are told, as keys and values: which classes, groups and suite files.
    pub(crate) scan: Vec<(String, String)>,
}

impl Module {
    /// The words that start one of the runner's programs in this module.
    pub(crate) fn launch(&self, first_args: &[String], program: &str) -> Vec<std::ffi::OsString> {
        let mut words = vec![self.java.clone().into_os_string()];
        words.extend(first_args.iter().chain(&self.jvm_args).map(Into::into));
        words.extend([
            "-cp".into(),
            join_paths(self.class_path.iter().chain([&self.runner])),
        ]);
        words.push(format!("foretest.runner.{program}").into());
        words
    }

    /// `command` in the tests' folder, with their variables.
    pub fn surround(&self, command: Command) -> Command {
        self.hidden_env
            .iter()
            .fold(command, Command::env_remove)
            .dir(&self.dir)
            .envs(&self.env)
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
