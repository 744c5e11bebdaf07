//! What is known of one file.

use std::fs::{self, Metadata};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

/// What is known of one file or symbolic link.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    /// Of the content, the link's target, and whether it may be executed.
    pub hash: String,
    /// An object file, library or program: perhaps test data, more likely left by the user's own build.
    pub compiled: bool,
    /// While it stays, so does the content. `None` for a file so fresh that it could change again
    /// within the same tick of the clock.
    stamp: Option<Stamp>,
    /// In nanoseconds since 1970.
    pub(crate) modified: i64,
}

/// Size, inode and change time.
type Stamp = (u64, u64, i64, i64);

fn stamp(meta: &Metadata) -> Stamp {
    (meta.len(), meta.ino(), meta.ctime(), meta.ctime_nsec())
}

pub(crate) fn modified(meta: &Metadata) -> i64 {
    meta.mtime()
        .saturating_mul(1_000_000_000)
        .saturating_add(meta.mtime_nsec())
}

impl Entry {
    /// The file is read only if `known` does not fit `meta`.
    pub(crate) fn read(path: &Path, meta: &Metadata, known: Option<&Self>) -> io::Result<Self> {
        if let Some(known) = known.filter(|known| known.fits(meta)) {
            return Ok(known.clone());
        }
        let mut hasher = blake3::Hasher::new();
        let mut start = Vec::new();
        if meta.is_symlink() {
            hasher.update(b"l");
            hasher.update(fs::read_link(path)?.as_os_str().as_encoded_bytes());
        } else {
            let mut file = fs::File::open(path)?;
            file.by_ref().take(8).read_to_end(&mut start)?;
            hasher.update(if meta.mode() & 0o100 == 0 { b"f" } else { b"x" });
            hasher.update(&start).update_reader(file)?;
        }
        let changed = SystemTime::UNIX_EPOCH + Duration::from_secs(meta.ctime().max(0) as u64);
        let is_settled = changed
            .elapsed()
            .is_ok_and(|age| age > Duration::from_secs(2));
        let ending = path.extension().unwrap_or_default();
        let by_name = ["class", "la", "lo"].iter().any(|known| ending == *known);
        Ok(Self {
            hash: hasher.finalize().to_hex()[..32].to_owned(),
            compiled: by_name || start.starts_with(b"\x7fELF") || start == b"!<arch>\n",
            stamp: is_settled.then(|| stamp(meta)),
            modified: modified(meta),
        })
    }

    /// Whether the file is certain to be as it was read.
    pub(crate) fn fits(&self, meta: &Metadata) -> bool {
        self.stamp == Some(stamp(meta))
    }
}
