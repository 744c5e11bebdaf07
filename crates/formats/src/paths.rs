//! One source file under several spellings of its path.

use std::collections::{BTreeSet, HashMap};

/// `path` with forward slashes, and without the `.`, `..` and doubled slashes that its text alone resolves.
pub(crate) fn normalized(path: &str) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => _ = parts.pop(),
            part => parts.push(part),
        }
    }
    let root = if path.starts_with(['/', '\\']) {
        "/"
    } else {
        ""
    };
    format!("{root}{}", parts.join("/"))
}

/// For each path that is only a longer spelling of another, that other.
///
/// A path from the root or from a parent folder is one with the longest relative path that it ends with, if all the
/// lines of one are lines of the other. Where two such paths end with the same, they may be two files, and stay apart.
pub(crate) fn shorter_spellings<'a>(
    lines: &HashMap<&'a str, BTreeSet<u32>>,
) -> HashMap<&'a str, &'a str> {
    let mut claims = HashMap::<(&str, bool), Vec<&str>>::new();
    for (&path, own) in lines {
        let is_absolute = path.starts_with('/') || path.get(1..3) == Some(":/");
        if !is_absolute && !path.starts_with("../") {
            continue;
        }
        let mut endings = path.match_indices('/').map(|(slash, _)| &path[slash + 1..]);
        let known = endings.find_map(|ending| {
            lines
                .get_key_value(ending)
                .filter(|_| !ending.starts_with("../"))
        });
        if let Some((&short, _)) =
            known.filter(|(_, other)| own.is_subset(other) || other.is_subset(own))
        {
            claims.entry((short, is_absolute)).or_default().push(path);
        }
    }
    let only = |((short, _), paths): ((&'a str, bool), Vec<&'a str>)| {
        (paths.len() == 1).then(|| (paths[0], short))
    };
    claims.into_iter().filter_map(only).collect()
}
