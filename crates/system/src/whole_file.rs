//! Writing a file so that it appears whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::{At, Error};

/// Lets `write` fill a file. A name that ends in `.gz` is packed.
pub fn write_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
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
    let with_cure = |error: io::Error| {
        let kind = error.kind();
        let cure = format!("it cannot be written ({kind}); check the folder and its free space");
        io::Error::new(kind, cure)
    };
    place().map_err(with_cure).at(path)
}
