//! Released names of what now lives in `foretest-work-copy`.

use std::path::{Path, PathBuf};

#[deprecated(note = "moved to foretest_work_copy")]
pub type Backup = foretest_work_copy::Backup;
#[deprecated(note = "moved to foretest_work_copy")]
pub type Entry = foretest_work_copy::Entry;
#[deprecated(note = "moved to foretest_work_copy")]
pub type Tree = foretest_work_copy::Tree;
#[deprecated(note = "moved to foretest_work_copy")]
pub type WorkCopy = foretest_work_copy::WorkCopy;

#[deprecated(note = "moved to foretest_work_copy")]
pub fn normalize(path: &Path) -> PathBuf {
    foretest_work_copy::normalize(path)
}

#[deprecated(note = "moved to foretest_work_copy")]
pub fn remove_folder(folder: &Path) -> Result<(), crate::Error> {
    foretest_work_copy::remove_folder(folder)
}
