//! Splitting `collect`, `mutate` and `study` between machines, and joining what they return.

mod distribute;
mod join;
mod numbers;
mod part;
mod slurm;

pub use distribute::{distribute, distribute_collection};
pub use join::{Whole, join, missing};
pub use part::{Part, Work, find_parts, write_part};
pub use slurm::Array;
