//! Symbolic links. One that leaves the project is followed, so that edits behind it are seen and no
//! build or mutant writes to the files there.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::normalize;

/// The machine's own files, which nobody edits along with a project.
const SYSTEM_FOLDERS: [&str; 11] = [
    "/bin", "/dev", "/etc", "/lib", "/lib64", "/nix", "/proc", "/run", "/sbin", "/sys", "/usr",
];

/// More than this behind one link is a volume of data, and is not copied.
const MOST_FILES: usize = 20_000;
const MOST_BYTES: u64 = 256 << 20;

/// What a link of the tree becomes in a copy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Link {
    /// The same relative target.
    Relative(PathBuf),
    /// To this path from the copy's root.
    Inside(PathBuf),
    /// To this absolute path.
    Outside(PathBuf),
    /// The same, though edits there matter and go unseen.
    TooLarge(PathBuf),
}

/// `None` for a link that is to be followed. `followed` are the real paths of the followed folders
/// that it lies in, the innermost last.
pub(crate) fn classify(link: &Path, root: &Path, followed: &[PathBuf]) -> io::Result<Option<Link>> {
    let target = fs::read_link(link)?;
    let folder = link.with_file_name("").canonicalize()?;
    let by_text = normalize(&folder.join(&target));
    let real = link.canonicalize();
    if target.is_relative() && by_text.starts_with(followed.last().map_or(root, PathBuf::as_path)) {
        return Ok(Some(Link::Relative(target)));
    }
    let inside = [Some(&by_text), real.as_ref().ok()]
        .into_iter()
        .flatten()
        .find_map(|path| path.strip_prefix(root).ok());
    if let Some(inside) = inside {
        return Ok(Some(Link::Inside(inside.to_owned())));
    }
    let Ok(real) = real else {
        return Ok(Some(Link::Outside(by_text)));
    };
    let is_circle =
        root.starts_with(&real) || folder.starts_with(&real) || followed.contains(&real);
    let system = SYSTEM_FOLDERS
        .iter()
        .find(|system| real.starts_with(system));
    if is_circle
        || system.is_some_and(|system| !root.starts_with(system))
        || !(real.is_file() || real.is_dir())
    {
        return Ok(Some(Link::Outside(by_text)));
    }
    Ok(is_too_large(&real).then_some(Link::TooLarge(real)))
}

fn is_too_large(path: &Path) -> bool {
    let mut bytes = 0;
    let items = WalkDir::new(path)
        .into_iter()
        .filter_entry(|item| item.file_name() != ".git");
    items.flatten().enumerate().any(|(count, item)| {
        bytes += item.metadata().map_or(0, |meta| meta.len());
        count > MOST_FILES || bytes > MOST_BYTES
    })
}
