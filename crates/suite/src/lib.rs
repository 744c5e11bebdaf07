//! What the commands ask of a project in any language. Adapters implement it; the engine drives it.

mod dependencies;
mod error;
mod key;
mod mutation;
mod progress;
mod selection;
mod step;
mod testing;

pub use dependencies::with_dependencies;
pub use error::{Error, ProjectError, ProjectResult, Result};
pub use key::{Key, KeyText};
pub use mutation::{
    GivenMutant, MutantScope, MutantSink, MutationOptions, MutationRequest, Oracle, name_some,
};
pub use progress::Progress;
pub use selection::Selection;
pub use step::{FailedStep, build_step, run_step};
pub use testing::{
    Build, Context, EarlySuite, Observer, OwnRun, RunOptions, Suite, TestCase, TestEnd,
};
