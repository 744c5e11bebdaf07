//! Small files of JSON that only save work.

use std::fs;
use std::path::Path;

use serde::Serialize;

use crate::{At, Error};

/// A missing or damaged file reads as empty: these files only save work.
pub(crate) fn read_json<T: serde::de::DeserializeOwned + Default>(path: &Path) -> T {
    fs::read(path)
        .ok()
        .and_then(|bytes| serde_json::from_slice(&bytes).ok())
        .unwrap_or_default()
}

pub(crate) fn write_json(path: &Path, value: &impl Serialize) -> Result<(), Error> {
    let draft = path.with_extension(format!("{}.new", std::process::id()));
    let written = fs::write(&draft, serde_json::to_vec(value).at(path)?)
        .and_then(|()| fs::rename(&draft, path));
    written
        .inspect_err(|_| drop(fs::remove_file(&draft)))
        .at(path)
}
