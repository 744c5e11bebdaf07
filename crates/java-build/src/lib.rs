//! Builds a project for the JVM in a work copy, lists its tests, and runs them in a given order.
//!
//! The build system only builds, and says how each module's JVM is started. The tests are run by the
//! programs in `java/`, which are compiled on first use.

mod build;
mod build_system;
mod class_file;
mod description;
mod jvm;
mod listing;
mod module;
mod outputs;
mod own_run;
mod quick;
mod records;
mod released;
mod reports;
mod run;
mod set_up_times;
mod settings;
mod sources;
mod stack_trace;
mod test_files;
mod toolbox;
mod warm;
pub mod wire;

pub use build::JavaBuild;
pub use build_system::{BuildTool, build_tools, detect, find_root};
pub use listing::Listed;
pub use module::Module;
pub use own_run::own_run;
pub use quick::early_suite;
pub use run::{Meter, Owner};
pub use settings::JavaSettings;
pub use sources::Sources;
pub use toolbox::{QUICK_JVM, Source, Toolbox, WIRE, join_paths};
pub use warm::keep_warm;
