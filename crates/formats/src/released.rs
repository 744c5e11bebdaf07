//! Telling formats apart in the terms of foretest 0.1.

use std::path::Path;

use crate::{Error, Format, InputFormat, Result, Text};

/// [`InputFormat::of_text`], where that is a [`Format`].
pub fn detect(text: &Text) -> Result<Format> {
    match InputFormat::of_text(text)? {
        InputFormat::Major => Ok(Format::Csv),
        format => released(format, text.path()),
    }
}

/// [`InputFormat::of_folder`], where that is a [`Format`].
pub fn detect_folder(folder: &Path) -> Result<Format> {
    released(InputFormat::of_folder(folder)?, folder)
}

fn released(format: InputFormat, path: &Path) -> Result<Format> {
    let unknown = |_| {
        Error::new(
            path,
            format!("it is {format}"),
            "convert it with foretest import and foretest export",
        )
    };
    format.to_string().parse().map_err(unknown)
}
