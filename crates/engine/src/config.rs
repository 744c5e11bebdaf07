//! foretest.toml.

use std::path::Path;
use std::time::Duration;

use foretest_c_build::CSettings;
use foretest_java_build::JavaSettings;
use serde::{Deserialize, Deserializer, de};

use crate::error::{Error, Result};
use crate::wording::parse_duration;

pub(crate) const FILE_NAME: &str = "foretest.toml";

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Config {
    #[serde(deserialize_with = "one_or_many")]
    pub(crate) filter: Vec<String>,
    #[serde(deserialize_with = "one_or_many")]
    pub(crate) exclude: Vec<String>,
    #[serde(deserialize_with = "duration")]
    pub(crate) timeout: Option<Duration>,
    /// Globs of paths that are neither copied nor watched.
    #[serde(deserialize_with = "one_or_many")]
    pub(crate) ignore: Vec<String>,
    /// Whether tests are split into their cases.
    pub(crate) cases: Option<bool>,
    /// Whether the files that tests read are recorded along with their coverage.
    pub(crate) record_reads: Option<bool>,
    #[serde(deserialize_with = "foretest_c_build::words")]
    configure_args: Vec<String>,
    #[serde(deserialize_with = "foretest_c_build::words")]
    cmake_args: Vec<String>,
    #[serde(deserialize_with = "foretest_c_build::words")]
    meson_args: Vec<String>,
    #[serde(deserialize_with = "foretest_c_build::words")]
    pub(crate) maven_args: Vec<String>,
    pub(crate) c: Option<CSettings>,
    pub(crate) java: Option<JavaSettings>,
}

impl Config {
    /// A project without the file has the defaults.
    pub(crate) fn load(root: &Path) -> Result<Self> {
        let path = root.join(FILE_NAME);
        if !path.exists() {
            return Ok(Self::default());
        }
        read_toml(&path, "docs/configuration.md")
    }

    /// The `[c]` table with the top-level arguments for its build systems.
    pub(crate) fn c_settings(&self) -> CSettings {
        let mut settings = self.c.clone().unwrap_or_default();
        settings
            .configure_args
            .extend_from_slice(&self.configure_args);
        settings.cmake_args.extend_from_slice(&self.cmake_args);
        settings.meson_args.extend_from_slice(&self.meson_args);
        settings
    }
}

/// `manual` is the page that lists the file's settings.
pub fn read_toml<T: de::DeserializeOwned>(path: &Path, manual: &str) -> Result<T> {
    let text = foretest_formats::Text::read(path)?;
    toml::from_str(&text).map_err(|error| {
        let before = error
            .span()
            .and_then(|span| text.get(..span.start))
            .unwrap_or("");
        let line = before.matches('\n').count() + 1;
        Error::Input(format!(
            "{}:{line}: {}. {manual} lists the settings",
            path.display(),
            error.message().trim_end()
        ))
    })
}

fn one_or_many<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> std::result::Result<Vec<String>, D::Error> {
    match toml::Value::deserialize(deserializer)? {
        toml::Value::String(one) => Ok(vec![one]),
        many => many
            .try_into()
            .map_err(|_| de::Error::custom("expected a string or a list of strings")),
    }
}

fn duration<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> std::result::Result<Option<Duration>, D::Error> {
    let text = match toml::Value::deserialize(deserializer)? {
        toml::Value::String(text) => text,
        number => number.to_string(),
    };
    parse_duration(&text).map(Some).map_err(de::Error::custom)
}
