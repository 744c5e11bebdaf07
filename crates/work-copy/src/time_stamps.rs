//! Files into which Java builds write the time, so that no two builds make the same bytes.

use std::path::Path;

const MANIFEST_TIMES: [&str; 5] = [
    "Bnd-LastModified:",
    "Build-Date:",
    "Build-Time:",
    "Build-Timestamp:",
    "Built-Date:",
];

/// The text of a jar manifest without the time of the build. `None` for any other file.
pub fn without_build_time(path: &Path) -> Option<String> {
    let text = (path.file_name()? == "MANIFEST.MF").then(|| std::fs::read_to_string(path))?;
    let is_time = |line: &&str| MANIFEST_TIMES.iter().any(|name| line.starts_with(name));
    let text = text.ok()?;
    Some(
        text.split_inclusive('\n')
            .filter(|line| !is_time(line))
            .collect(),
    )
}
