//! What an edit changed, and which units and tests it touches. Pure: callers supply the files' contents.

mod binaries;
mod carry;
mod changes;
mod code;
mod dependents;
mod impact;
mod likeness;
mod lines;
mod mentions;
mod outline;
mod own_files;
mod readers;
mod rebuild;
mod roles;
mod significance;
mod test_methods;
mod users;

pub use carry::{Builds, Carry, carry_over, carry_over_builds};
pub use changes::{Changes, Reader, TestFiles, Version};
pub use impact::{Impact, Suspect, impact};
pub use likeness::{Likeness, likeness};
pub use lines::{LineMap, MappedLine};
pub use outline::is_source;
pub use readers::{ProductChanges, likely_readers};
pub use rebuild::Rebuild;
pub use significance::{
    Ignored, is_leftover, is_likely_significant, is_significant, significant_files,
};
pub use users::tests_using_changed_names;
