//! Mutants beside their sources, as an HTML page and as mutation-testing-elements JSON.

mod elements;
mod page;
mod report;

pub use report::{MutantReport, ReportedMutant, SourceFile};
