//! Mutants of C projects and their kill matrix.

mod analysis;
mod baseline;
mod compile_log;
mod display;
mod locks;
mod mutation;
mod operators;
mod probes;
mod released;
mod schema;
mod schema_run;
mod tester;
mod worker;

pub use analysis::{Workspace, run_mutants};
#[allow(deprecated)]
pub use released::{Way, mutate};
