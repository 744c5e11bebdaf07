//! Results on standard output and in files.

use std::borrow::Cow;
use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::failure::{Failure, Result};

/// Lets `write` print a result. A reader that has gone, as `head` does, is no error.
pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Input(format!("standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Lets `write` fill a file, which appears whole or not at all. A name that ends in `.gz` is packed.
pub(crate) fn write_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::new(file);
        if path.extension().is_some_and(|extension| extension == "gz") {
            let mut packed = GzEncoder::new(&mut out, Compression::best());
            write(&mut packed)?;
            packed.finish()?;
        } else {
            write(&mut out)?;
        }
        out.flush()
    };
    let place = || match fs::symlink_metadata(path) {
        // A device, pipe or link is written through, never replaced.
        Ok(present) if !present.is_file() => fill(&File::create(path)?),
        _ => {
            let folder = path.parent().unwrap_or(Path::new(""));
            let draft = tempfile::Builder::new()
                .permissions(Permissions::from_mode(0o666))
                .tempfile_in(folder)?;
            fill(draft.as_file())?;
            draft.persist(path).map(drop).map_err(|error| error.error)
        }
    };
    place().map_err(|error| {
        Failure::Input(format!(
            "{}: it cannot be written ({}); check the folder and its free space",
            path.display(),
            error.kind()
        ))
    })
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

/// `text` with the control characters spelled out that a terminal would obey.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let obeyed = |c: char| c.is_control() && c != '\n' && c != '\t';
    if !text.contains(obeyed) {
        return text.into();
    }
    let spell = |c: char| {
        if obeyed(c) {
            c.escape_default().to_string()
        } else {
            c.to_string()
        }
    };
    text.replace("\r\n", "\n")
        .chars()
        .map(spell)
        .collect::<String>()
        .into()
}

/// "1 test", "2 tests".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let ending = match (count, noun.ends_with("ch") || noun.ends_with('s')) {
        (1, _) => "",
        (_, true) => "es",
        (_, false) => "s",
    };
    format!("{count} {noun}{ending}")
}
