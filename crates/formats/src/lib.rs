//! Reading and writing coverage, kill and ordering files.

mod assembly;
mod bounded;
mod cells;
mod csv_table;
mod decode;
mod detect;
mod error;
mod format;
pub mod gcov;
mod headings;
mod java_names;
mod jsonl;
mod junit_reports;
mod lcov;
pub mod limits;
mod lists;
mod matrix;
mod names;
mod numbers;
mod paths;
mod released;
mod table;
mod text;
pub mod tools;
mod xml;

pub use assembly::Assembly;
pub use cells::spreadsheet_safe;
pub use csv_table::{CsvOptions, read_csv, read_csv_with, write_csv};
pub use detect::files_in;
pub use error::{Error, Result};
pub use format::{Format, InputFormat};
pub use java_names::java_test_name;
pub use jsonl::{
    Contents, read_jsonl, read_jsonl_with_cases, write_jsonl_kills, write_jsonl_kills_with_cases,
    write_jsonl_snapshot, write_jsonl_snapshot_with_cases,
};
pub use junit_reports::JunitReports;
pub use lcov::{read_lcov, read_lcov_folder, write_lcov};
pub use lists::{read_lists, write_lists};
pub use matrix::{read_counts, read_matrix, write_matrix};
pub use names::Names;
pub use numbers::{Costs, Severities};
pub use released::{detect, detect_folder};
pub use table::Table;
pub use text::Text;
pub use xml::{Element, Xml};
