//! The user's tree: scanning it, what kind of file each is, and copies of it to build and test in.

mod build_output;
mod checkpoint;
mod entry;
mod file_times;
mod git;
mod gitignore;
mod json;
mod kind;
mod links;
mod paths;
mod products;
mod sync;
mod time_stamps;
mod tree;
mod watched_backup;
mod work_copy;

use foretest_system::{At, Error};

pub use checkpoint::Backup;
pub use entry::Entry;
pub use kind::{FileKind, file_name, lies_among_data, looks_like_test};
pub use paths::{normalize, remove_folder, resolve};
pub use time_stamps::without_build_time;
pub use tree::Tree;
pub use watched_backup::{WatchedBackup, digest_apart_from};
pub use work_copy::WorkCopy;
