//! Coverage and mutants. One file a behaviour.

mod counts;
mod given_mutants;
mod java_mutants;
mod jobs;
mod survivors;
mod unseen_coverage;
