//! The `[c]` table of foretest.toml, and which build system a project has.

use std::path::Path;

use foretest_suite::{Key, KeyText};
use serde::{Deserialize, Deserializer, de};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum BuildSystem {
    Automake,
    CMake,
    Meson,
}

impl BuildSystem {
    /// Of several, Automake counts if `configure` is there to use, then CMake, then Meson.
    pub fn detect(root: &Path) -> Option<Self> {
        let has = |files: &[&str]| files.iter().any(|file| root.join(file).is_file());
        let automake = has(&["Makefile.am", "GNUmakefile.am"]);
        [
            (Self::Automake, automake && has(&["configure"])),
            (Self::CMake, has(&["CMakeLists.txt"])),
            (Self::Meson, has(&["meson.build"])),
            (
                Self::Automake,
                automake && has(&["configure.ac", "configure.in"]),
            ),
        ]
        .into_iter()
        .find_map(|(system, found)| found.then_some(system))
    }
}

/// docs/configuration.md describes each key.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct CSettings {
    pub(crate) build_system: Option<BuildSystem>,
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
}

impl KeyText for BuildSystem {
    fn key_text(&self) -> String {
        match self {
            Self::Automake => "Automake",
            Self::CMake => "CMake",
            Self::Meson => "Meson",
        }
        .to_owned()
    }
}

impl KeyText for CSettings {
    fn key_text(&self) -> String {
        Key::new("CSettings")
            .field("build_system", &self.build_system)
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
