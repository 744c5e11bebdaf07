//! Why a file could not be read: where, what is wrong, and what to do.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

pub type Result<T> = std::result::Result<T, Error>;

/// Reads as `file:line: problem; cure`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub file: PathBuf,
    /// From 1; `None` where the file as a whole is at fault.
    pub line: Option<u64>,
    pub problem: String,
    pub cure: String,
}

impl Error {
    pub fn new(file: &Path, problem: impl Into<String>, cure: impl Into<String>) -> Self {
        Self {
            file: file.to_owned(),
            line: None,
            problem: problem.into(),
            cure: cure.into(),
        }
    }

    pub fn at(self, line: u64) -> Self {
        Self {
            line: Some(line),
            ..self
        }
    }

    /// A failure to open or read `file`. One that came through a [`crate::Text`] keeps its own words.
    pub fn io(file: &Path, error: &io::Error) -> Self {
        if let Some(own) = error
            .get_ref()
            .and_then(|inner| inner.downcast_ref::<Self>())
        {
            return own.clone();
        }
        match error.kind() {
            io::ErrorKind::NotFound => Self::new(file, "there is no such file", "check the path"),
            io::ErrorKind::IsADirectory => Self::new(file, "this is a folder", "name a file in it"),
            _ => Self::new(
                file,
                format!("it cannot be read: {error}"),
                "check the file and its permissions",
            ),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.file.as_os_str() == "-" {
            true => f.write_str("standard input")?,
            false => write!(f, "{}", self.file.display())?,
        }
        if let Some(line) = self.line {
            write!(f, ":{line}")?;
        }
        write!(f, ": {}; {}", self.problem, self.cure)
    }
}

impl std::error::Error for Error {}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        Self::new(io::ErrorKind::InvalidData, error)
    }
}

/// A piece of the input as a message shows it: in quotes, escaped, and cut short.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
