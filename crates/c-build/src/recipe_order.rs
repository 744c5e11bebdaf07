//! The commands of a recipe that we split into tests may depend on each other through files.
//!
//! So one that has been seen to write in the project, or has not been seen at all, keeps its place: those
//! before it stay before it, and those after it need it. The others run in any order.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::context::{lock, read_json, write_json};
use crate::test_command::Listed;

/// In a larger tree, looking costs too much, and every command counts as one that writes.
const MOST_ENTRIES: usize = 10_000;

pub(crate) struct RecipeOrder {
    file: PathBuf,
    /// The tests that wrote nothing when they last passed.
    read_only: Mutex<BTreeSet<String>>,
}

impl RecipeOrder {
    pub(crate) fn load(tools: &Path) -> Self {
        let file = tools.join("read-only-tests.json");
        let read_only = Mutex::new(read_json(&file).unwrap_or_default());
        Self { file, read_only }
    }

    /// The tests must have their unique names.
    pub(crate) fn constrain(&self, tests: &mut [Listed]) {
        let read_only = lock(&self.read_only);
        let mut last_writer: Option<String> = None;
        let mut since_writer = Vec::new();
        for test in tests.iter_mut().filter(|test| test.command.is_recipe_step) {
            test.after.extend(last_writer.clone());
            test.needs.extend(last_writer.clone());
            if read_only.contains(&test.name) {
                since_writer.push(test.name.clone());
            } else {
                test.after.append(&mut since_writer);
                last_writer = Some(test.name.clone());
            }
        }
    }

    /// Runs a test, which `run` says to have passed or not, and notes whether it wrote below `root`.
    pub(crate) fn observe<T>(&self, root: &Path, name: &str, run: impl FnOnce() -> (T, bool)) -> T {
        let before = fingerprint(root);
        let (value, passed) = run();
        let has_written = before.is_none() || before != fingerprint(root);
        let mut read_only = lock(&self.read_only);
        let has_changed = match has_written {
            true => read_only.remove(name),
            false => passed && read_only.insert(name.to_owned()),
        };
        if has_changed {
            // It only frees the order, so a folder that cannot be written is no error.
            let _ = write_json(&self.file, &*read_only);
        }
        value
    }
}

/// A hash of the files' names, sizes and times. A file that came and went leaves no trace.
fn fingerprint(root: &Path) -> Option<u64> {
    let walk = walkdir::WalkDir::new(root).into_iter();
    let entries = walk.filter_entry(|entry| {
        entry.depth() == 0 || (entry.file_name() != ".git" && entry.file_name() != ".foretest")
    });
    let mut sum = 0_u64;
    for (count, entry) in entries.flatten().enumerate() {
        if count > MOST_ENTRIES {
            return None;
        }
        let mut hasher = std::hash::DefaultHasher::new();
        let meta = entry.metadata().ok().filter(|meta| !meta.is_dir());
        (
            entry.path(),
            meta.map(|meta| (meta.len(), meta.ctime(), meta.ctime_nsec())),
        )
            .hash(&mut hasher);
        sum = sum.wrapping_add(hasher.finish());
    }
    Some(sum)
}
