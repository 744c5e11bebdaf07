//! Writing a first foretest.toml.

use std::path::{Path, PathBuf};

use foretest_system::{At, write_file};

use crate::config::FILE_NAME;
use crate::error::{Error, Result};
use crate::language::LANGUAGES;

const GENERAL: &str = r#"# Settings for foretest. Remove a # to use a line.

# exclude = ["slow"]   # regular expressions: tests to leave out
# timeout = "10m"      # for each test
"#;

pub struct Written {
    /// The build system, and what is left for the user to do.
    pub found: String,
    pub path: PathBuf,
}

pub fn init(folder: &Path, replace: bool) -> Result<Written> {
    let root = folder.canonicalize().at(folder)?;
    let path = root.join(FILE_NAME);
    if path.exists() && !replace {
        return Err(Error::file(
            &path,
            "it exists already. Edit it, or replace it with --force",
        ));
    }
    let detected = LANGUAGES
        .into_iter()
        .filter(|language| language.detect(&root));
    let template = detected
        .chain(LANGUAGES)
        .find_map(|language| language.template(&root));
    let template = template.ok_or_else(|| Error::file(&root, "it has no build file"))?;
    write_file(&path, |out| write!(out, "{GENERAL}{}", template.text))?;
    Ok(Written {
        found: template.found,
        path,
    })
}
