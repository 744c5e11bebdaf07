//! What an edit changed, and which units and tests it touches. Pure: callers supply the files' contents.

mod carry;
mod changes;
mod code;
mod impact;
mod likeness;
mod lines;
mod mentions;
mod outline;
mod own_files;
mod readers;
mod roles;
mod significance;
mod users;

pub use carry::{Carry, carry_over};
pub use changes::{Changes, Reader, TestFiles, Version};
pub use impact::{Impact, Suspect, impact};
pub use likeness::{Likeness, likeness};
pub use lines::{LineMap, MappedLine};
pub use outline::is_source;
pub use readers::{ProductChanges, likely_readers, settle_data_files};
pub use significance::{
    Ignored, is_leftover, is_likely_significant, is_significant, significant_files,
};
pub use users::tests_using_changed_names;
