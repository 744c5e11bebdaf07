//! Running PIT and reading its kill matrix.

mod analysis;
mod display;
mod driver;
mod isolated;
mod leftovers;
mod listing;
mod mutate;
mod names;
mod pit_run;
mod report;
mod vocabulary;

pub use mutate::{mutate, run_mutants};
pub use report::{Report, read_report};
