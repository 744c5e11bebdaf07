//! Building a C project and running its tests, whatever its build system.

mod announcing;
mod autoconf;
mod builder;
mod cases;
mod compilers;
mod configuring;
mod context;
mod custom;
mod detection;
mod early;
mod gnu_make;
mod naming;
mod ninja;
mod options;
mod own_files;
mod project;
mod recipe_order;
mod released;
mod running;
mod schedule;
mod settings;
mod sources;
mod systems;
mod tap;
mod test_command;
mod unoptimized;

pub use compilers::{Instrumentation, c_string};
pub use detection::{Detected, build_system_titles, find_root};
pub use early::EarlyProject;
pub use project::{CProject, run_own_command};
#[allow(deprecated)]
pub use released::{Attempt, BuildSystem};
pub use running::with_read_recording;
pub use settings::{CSettings, words};
pub use sources::is_included;
pub use test_command::{AdjustCommand, Verdict};
pub use unoptimized::build_unoptimized;
