//! Per-test coverage of Java projects from JaCoCo: measured here, or read from its XML reports.

mod credit;
mod exec;
mod exec_file;
mod measured;
mod probe_map;
mod reports;

pub use exec::AnalysedClasses;
pub use exec_file::{ExecRecord, next_exec_record};
pub use measured::Measured;
pub use reports::{read_report, read_reports};
