//! Building a C project and running its tests, whatever its build system.

mod automake;
mod compilers;
mod context;
mod ctest;
mod custom;
mod meson;
mod own_files;
mod project;
mod released;
mod schedule;
mod settings;
mod sources;
mod tap;
mod test_command;

pub use compilers::{Instrumentation, c_string};
pub use project::CProject;
#[allow(deprecated)]
pub use released::Attempt;
pub use settings::{BuildSystem, CSettings, words};
pub use sources::is_included;
pub use test_command::{AdjustCommand, Verdict};
