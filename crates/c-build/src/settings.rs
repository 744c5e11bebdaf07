//! The `[c]` table of foretest.toml.

use std::fmt;
use std::path::{Path, PathBuf};

use foretest_suite::{Key, KeyText, ProjectError, ProjectResult};
use serde::{Deserialize, Deserializer, de};

/// docs/configuration.md describes each key.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct CSettings {
    /// The title of one in the list of build systems.
    #[serde(deserialize_with = "build_system")]
    pub(crate) build_system: Option<Title>,
    #[serde(deserialize_with = "words")]
    pub configure_args: Vec<String>,
    #[serde(deserialize_with = "words")]
    pub cmake_args: Vec<String>,
    #[serde(deserialize_with = "words")]
    pub meson_args: Vec<String>,
    pub(crate) configure: Option<String>,
    pub(crate) build: Option<String>,
    pub(crate) list_tests: Option<String>,
    pub(crate) run_test: Option<String>,
    pub(crate) skip_pattern: Option<String>,
    pub(crate) parallel: Option<bool>,
    pub(crate) sources: Vec<String>,
    pub gcov: Option<String>,
    pub keep_optimization: bool,
    pub mutant_memory_mb: Option<u64>,
    pub mutant_file_size_mb: Option<u64>,
    pub mutant_processes: Option<usize>,
    options_from: Option<String>,
    pub(crate) preset: Option<String>,
    pub(crate) cases: Option<bool>,
    pub(crate) list_cases: Option<String>,
    pub(crate) run_case: Option<String>,
    /// What the caller asks for. It is no part of the key.
    #[serde(skip)]
    request: Request,
}

type Title = &'static str;

#[derive(Clone, Default)]
struct Request {
    cases: bool,
    options_from: Option<PathBuf>,
}

/// A user's choice of the build whose options are taken.
pub(crate) enum OptionsFrom<'a> {
    None,
    Folder(&'a Path),
}

impl CSettings {
    /// Has tests split into their cases, unless foretest.toml says `cases = false`.
    pub fn with_cases(mut self) -> Self {
        self.request.cases = true;
        self
    }

    /// Has a work copy take the options of the user's build in this folder.
    pub fn with_options_from(mut self, build_folder: &Path) -> Self {
        self.request.options_from = Some(build_folder.to_owned());
        self
    }

    pub(crate) fn splits_cases(&self) -> bool {
        self.request.cases && self.cases != Some(false)
    }

    pub(crate) fn options_from(&self) -> Option<OptionsFrom<'_>> {
        match (&self.request.options_from, self.options_from.as_deref()) {
            (Some(folder), _) => Some(OptionsFrom::Folder(folder)),
            (None, Some("none")) => Some(OptionsFrom::None),
            (None, folder) => folder.map(|folder| OptionsFrom::Folder(Path::new(folder))),
        }
    }

    /// Whether a command of foretest.toml stands in for a step of the build system.
    pub(crate) fn has_commands(&self) -> bool {
        self.configure.is_some() || self.build.is_some() || self.list_tests.is_some()
    }

    pub(crate) fn replaces_build_system(&self) -> bool {
        self.build_system.is_none() && self.build.is_some() && self.list_tests.is_some()
    }

    pub(crate) fn check(&self) -> ProjectResult<()> {
        let lacks =
            |line: &Option<String>, word| line.as_ref().is_some_and(|line| !line.contains(word));
        let (key, problem) = if self.list_tests.is_some() && self.run_test.is_none() {
            ("list-tests", "needs a `run-test`, such as \"sh {test}\"")
        } else if self.run_test.is_some() && self.list_tests.is_none() {
            (
                "run-test",
                "needs a `list-tests`, which prints one test name a line",
            )
        } else if lacks(&self.run_test, "{test}") {
            ("run-test", "must say where the name goes, with {test}")
        } else if self.list_cases.is_some() && self.run_case.is_none() {
            (
                "list-cases",
                "needs a `run-case`, such as \"./{test} {case}\"",
            )
        } else if self.run_case.is_some() && self.list_cases.is_none() {
            (
                "run-case",
                "needs a `list-cases`, which prints one case name a line",
            )
        } else if lacks(&self.run_case, "{case}") {
            ("run-case", "must say where the name goes, with {case}")
        } else {
            return Ok(());
        };
        Err(ProjectError::Setting {
            key: key.to_owned(),
            problem: problem.to_owned(),
        })
    }
}

fn build_system<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Title>, D::Error> {
    let name = String::deserialize(deserializer)?;
    let titles = crate::build_system_titles();
    match titles.iter().find(|title| title.to_lowercase() == name) {
        Some(title) => Ok(Some(title)),
        None => Err(de::Error::custom(format!(
            "unknown build system `{name}`, expected one of {}",
            titles.join(", ").to_lowercase()
        ))),
    }
}

/// A word that a key has without quotes.
struct Bare(Title);

impl KeyText for Bare {
    fn key_text(&self) -> String {
        self.0.to_owned()
    }
}

impl fmt::Debug for CSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.key_text())
    }
}

impl KeyText for CSettings {
    fn key_text(&self) -> String {
        Key::new("CSettings")
            .field("build_system", &self.build_system.map(Bare))
            .field("configure_args", &self.configure_args)
            .field("cmake_args", &self.cmake_args)
            .field("meson_args", &self.meson_args)
            .field("configure", &self.configure)
            .field("build", &self.build)
            .field("list_tests", &self.list_tests)
            .field("run_test", &self.run_test)
            .field("skip_pattern", &self.skip_pattern)
            .field("parallel", &self.parallel)
            .field("sources", &self.sources)
            .field("gcov", &self.gcov)
            .field("keep_optimization", &self.keep_optimization)
            .field("mutant_memory_mb", &self.mutant_memory_mb)
            .field("mutant_file_size_mb", &self.mutant_file_size_mb)
            .field("mutant_processes", &self.mutant_processes)
            .later_field("options_from", &self.options_from)
            .later_field("preset", &self.preset)
            .later_field("cases", &self.cases)
            .later_field("list_cases", &self.list_cases)
            .later_field("run_case", &self.run_case)
            .finish()
    }
}

/// Reads a command's arguments from a list, or from one string split as a shell would.
pub fn words<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a string or a list of strings")]
    enum Words {
        Line(String),
        List(Vec<String>),
    }
    match Words::deserialize(deserializer)? {
        Words::Line(line) => {
            shlex::split(&line).ok_or_else(|| de::Error::custom("a quote is not closed"))
        }
        Words::List(words) => Ok(words),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn key_is_the_released_one_whatever_the_caller_asks() {
        let json = r#"{"build-system": "cmake", "cmake-args": "-DA=1", "parallel": true}"#;
        let settings: CSettings = serde_json::from_str(json).unwrap();
        assert_eq!(
            settings
                .with_cases()
                .with_options_from("b".as_ref())
                .key_text(),
            "CSettings { build_system: Some(CMake), configure_args: [], cmake_args: [\"-DA=1\"], meson_args: [], \
             configure: None, build: None, list_tests: None, run_test: None, skip_pattern: None, \
             parallel: Some(true), sources: [], gcov: None, keep_optimization: false, mutant_memory_mb: None, \
             mutant_file_size_mb: None, mutant_processes: None }"
        );
    }
}
