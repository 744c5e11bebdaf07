//! What lies where in the state folder, `.foretest` by default.

use std::path::{Path, PathBuf};

pub const STORE_FILE: &str = "store.sqlite";

/// The hashes of the last scan.
pub(crate) const SCAN_CACHE: &str = "files.json";

/// Files with this extension are never part of a project's sources, wherever they lie.
pub const PART_EXTENSION: &str = "foretest-part";

/// Where parts go by default.
pub const PARTS_FOLDER: &str = "parts";

/// The files of a job array. A study's folder has one too.
pub const ARRAY_FOLDER: &str = "slurm";

/// The state folder of one task of a job array.
pub fn task_folder(home: &Path, task: usize) -> PathBuf {
    home.join(ARRAY_FOLDER).join(task.to_string())
}
