//! Results on standard output and in files.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use foretest_engine::{Error, Result};

pub(crate) use foretest_engine::{counted, printable};

/// Lets `write` print a result. A reader that has gone, as `head` does, is no error.
pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Input(format!("standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Lets `write` fill a file, which appears whole or not at all.
pub(crate) fn write_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    Ok(foretest_system::write_file(path, write)?)
}

pub(crate) fn print_line(text: &str) -> Result<()> {
    print(|out| writeln!(out, "{}", printable(text)))
}

pub(crate) fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(|out| {
        serde_json::to_writer(&mut *out, value)?;
        writeln!(out)
    })
}
