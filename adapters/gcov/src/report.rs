//! What gcov or llvm-cov says about one object.

use std::collections::HashMap;
use std::path::PathBuf;

use foretest_model::Granularity;

#[derive(Default)]
pub(crate) struct ObjectReport {
    /// The .gcda or .gcno file that was read.
    pub(crate) data_file: PathBuf,
    pub(crate) sources: Vec<SourceUnits>,
    /// The names of C++ functions, by their symbols.
    pub(crate) demangled: HashMap<String, String>,
}

pub(crate) struct SourceUnits {
    /// Where the compiler found the file.
    pub(crate) path: PathBuf,
    pub(crate) units: Vec<ReportedUnit>,
}

pub(crate) struct ReportedUnit {
    pub(crate) granularity: Granularity,
    pub(crate) line: u32,
    pub(crate) name: String,
    pub(crate) is_covered: bool,
}
