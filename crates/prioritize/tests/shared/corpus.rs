//! Reads the subjects of the corpus. The benchmark does too.

use std::path::{Path, PathBuf};

use foretest_evaluate::{Detection, FaultFilter, Faults};
use foretest_formats::{Table, Text, read_lists};
use foretest_model::{CoverageMatrix, Granularity};
use foretest_prioritize::{Options, Prepared};

/// The folder of subjects, if FORETEST_SHARED is set.
pub(crate) fn folder() -> Option<PathBuf> {
    std::env::var_os("FORETEST_SHARED")
        .filter(|shared| !shared.is_empty())
        .map(|shared| Path::new(&shared).join("corpus"))
}

fn table(subject: &str, file: &str) -> Table {
    let path = folder()
        .expect("set FORETEST_SHARED to the folder that holds corpus/")
        .join(subject)
        .join(file);
    read_lists(Text::open(&path).unwrap()).unwrap()
}

pub(crate) fn matrix(subject: &str, granularity: &str) -> CoverageMatrix {
    let snapshot =
        table(subject, &format!("{granularity}.txt")).into_snapshot(Granularity::Statement);
    snapshot.matrix(Granularity::Statement).unwrap()
}

pub(crate) fn faults(subject: &str, filter: FaultFilter) -> Faults {
    Faults::new(&table(subject, "kills.txt").into_kills(), filter).unwrap()
}

pub(crate) fn apfds(
    matrix: &CoverageMatrix,
    faults: &Faults,
    strategy: &str,
    orderings: usize,
) -> Vec<f64> {
    let prepared = Prepared::new(matrix, strategy.parse().unwrap(), &Options::default()).unwrap();
    prepared
        .orders(0, 0..orderings)
        .iter()
        .map(|order| Detection::new(faults, order).apfd())
        .collect()
}
