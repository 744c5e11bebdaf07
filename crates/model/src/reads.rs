//! The files of a project that a test read.

use std::collections::BTreeSet;

/// Paths are from the project's root, and take in what the build made there.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct FileReads {
    /// What it opened or looked for, found or not.
    pub opened: BTreeSet<String>,
    /// The folders whose names it listed. The root is "".
    pub listed: BTreeSet<String>,
    /// What it may have read with all below it, through a link of its own or a walk that is not seen.
    pub whole: BTreeSet<String>,
    /// The programs that it ran, and the other compiled files that it opened. `None` where they were not recorded.
    pub programs: Option<BTreeSet<String>>,
    /// Other tests ran in its process, and it may have used what they had read.
    pub shares_process: bool,
}

impl FileReads {
    pub fn absorb(&mut self, other: &Self) {
        self.opened.extend(other.opened.iter().cloned());
        self.listed.extend(other.listed.iter().cloned());
        self.whole.extend(other.whole.iter().cloned());
        if let Some(programs) = &other.programs {
            self.programs
                .get_or_insert_default()
                .extend(programs.iter().cloned());
        }
        self.shares_process |= other.shares_process;
    }
}
