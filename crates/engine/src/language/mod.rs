//! The languages: each joins its adapters to the engine in one file.

pub(crate) mod c;
mod interface;
pub(crate) mod java;

use foretest_suite::KeyText;

use crate::config::FILE_NAME;
use crate::error::{Error, Result};
pub(crate) use interface::{Language, LanguageName, Program, Setup};

/// Where a project has the build files of both, the first wins.
pub(crate) const LANGUAGES: [&dyn Language; 2] = [&java::Java, &c::C];

/// The language that foretest.toml has a table for, or else the one whose build is found.
pub(crate) fn of(setup: Setup) -> Result<&'static dyn Language> {
    let mut configured = LANGUAGES
        .into_iter()
        .filter(|language| language.has_table(setup.config));
    match (configured.next(), configured.next()) {
        (Some(_), Some(_)) => Err(Error::file(
            FILE_NAME.as_ref(),
            "it has both a [c] and a [java] table: keep one",
        )),
        (Some(language), None) => Ok(language),
        _ => LANGUAGES
            .into_iter()
            .find(|language| language.detect(setup.root))
            .ok_or_else(|| {
                let systems: Vec<_> = LANGUAGES
                    .iter()
                    .rev()
                    .flat_map(|language| language.build_systems())
                    .collect();
                Error::lacking(
                    format!(
                        "{} has no build that foretest knows ({})",
                        setup.root.display(),
                        systems.join(", ")
                    ),
                    format!("Run `foretest init` and complete the {FILE_NAME} that it writes"),
                )
            }),
    }
}

/// A hash of all that shapes a build besides the project's files. It is stored, so its text never changes.
pub(crate) fn settings_key(setup: Setup) -> String {
    let variables = ["CC", "CXX", "CFLAGS", "CXXFLAGS", "CPPFLAGS", "LDFLAGS"]
        .map(|name| std::env::var_os(name).map(|value| value.to_string_lossy().into_owned()));
    let text = [
        c::C.key_text(setup),
        java::Java.key_text(setup),
        variables.to_vec().key_text(),
    ];
    blake3::hash(text.join(" ").as_bytes()).to_hex()[..32].to_owned()
}
