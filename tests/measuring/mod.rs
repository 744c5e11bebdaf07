//! Coverage and mutants. One file a behaviour.

mod counts;
mod unseen_coverage;
