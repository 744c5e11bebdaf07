//! The user's tree: scanning it, what kind of file each is, and copies of it to build and test in.

mod checkpoint;
mod kind;
mod tree;
mod watched_backup;
mod work_copy;

use foretest_system::{At, Error};

pub use checkpoint::Backup;
pub use kind::{FileKind, lies_among_data, looks_like_test};
pub use tree::{Entry, Tree};
pub use watched_backup::WatchedBackup;
pub use work_copy::{WorkCopy, normalize, remove_folder};
