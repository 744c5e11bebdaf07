//! What earlier runs have shown about a program's cases. Every work copy of the project shares it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use foretest_work_copy::{FileKind, WorkCopy, looks_like_test};
use serde::{Deserialize, Serialize};

use super::frameworks::Case;
use crate::context::{file_stamp, read_json, write_json};

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Memory {
    #[serde(skip)]
    file: PathBuf,
    #[serde(skip)]
    has_changed: bool,
    /// The hash of the cases' names when they were found to depend on each other.
    dependent: Option<String>,
    #[serde(skip)]
    cases: String,
    /// What the whole program took.
    whole_seconds: Option<f64>,
    /// What each case took when it passed alone.
    alone_seconds: BTreeMap<String, f64>,
    /// The tests' sources then. Once they are edited, a case may have come to need another.
    test_sources: String,
}

pub(super) fn stamp_of_test_sources(copy: &WorkCopy) -> String {
    let is_test_source = |file: &&String| {
        looks_like_test(file) && (FileKind::of(file).is_c() || file.ends_with(".at"))
    };
    let mut hasher = blake3::Hasher::new();
    for file in copy.files.iter().filter(is_test_source) {
        hasher.update(file_stamp(&copy.original.join(file)).as_bytes());
    }
    hasher.finalize().to_string()
}

impl Memory {
    pub(super) fn load(tools: &Path, test: &str, cases: &[Case], test_sources: &str) -> Self {
        let hash = |text: &str| blake3::hash(text.as_bytes()).to_hex()[..32].to_owned();
        let file = tools.join("cases").join(hash(test)).with_extension("json");
        let mut memory: Self = read_json(&file).unwrap_or_default();
        let names: Vec<&str> = cases.iter().map(|case| &*case.name).collect();
        memory.cases = hash(&names.join("\n"));
        memory.file = file;
        if memory.test_sources != test_sources {
            memory.alone_seconds.clear();
            memory.test_sources = test_sources.to_owned();
        }
        memory
    }

    /// It only saves time, so a folder that cannot be written is no error.
    pub(super) fn save(&mut self) {
        if std::mem::take(&mut self.has_changed) {
            let _ = write_json(&self.file, self);
        }
    }

    pub(super) fn is_dependent(&self) -> bool {
        self.dependent.as_ref() == Some(&self.cases)
    }

    pub(super) fn set_dependent(&mut self) {
        (self.dependent, self.has_changed) = (Some(self.cases.clone()), true);
    }

    pub(super) fn whole_seconds(&self) -> Option<f64> {
        self.whole_seconds
    }

    pub(super) fn set_whole_seconds(&mut self, seconds: f64) {
        (self.whole_seconds, self.has_changed) = (Some(seconds), true);
    }

    /// `None` if it is not known to pass alone.
    pub(super) fn alone_seconds(&self, case: &str) -> Option<f64> {
        self.alone_seconds.get(case).copied()
    }

    pub(super) fn set_passed_alone(&mut self, case: &str, seconds: f64) {
        self.alone_seconds.insert(case.to_owned(), seconds);
        self.has_changed = true;
    }
}
