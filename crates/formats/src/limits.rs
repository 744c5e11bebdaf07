//! The sizes past which an input is refused. All are well above real use.

use crate::{Result, Text};

/// One line, or one XML tag or text.
pub(crate) const LINE_BYTES: usize = 128 << 20;
/// A file that is read whole, such as a configuration or a table of costs.
pub const WHOLE_FILE_BYTES: usize = 256 << 20;
/// Gzip may unpack to this size whatever its own.
pub(crate) const GZIP_FREE_BYTES: u64 = 64 << 20;
/// Beyond [`GZIP_FREE_BYTES`], gzip may unpack to this many times its own size.
pub(crate) const GZIP_RATIO: u64 = 250;
/// XML elements inside each other.
pub(crate) const XML_DEPTH: usize = 100;
/// The path of a source file in the unified format.
pub(crate) const PATH_BYTES: usize = 4096;
/// Cells in one row of CSV.
pub(crate) const CSV_COLUMNS: usize = 2_000_000;
/// A header of the unified format.
pub(crate) const HEADER_BYTES: usize = 1 << 20;
/// Tests in one suite.
pub const TESTS: usize = 1_000_000;
/// Units of one granularity, or mutants.
pub const UNITS: usize = 10_000_000;
/// Pairs of a test and a unit that it covers or a mutant that it kills. Each takes four bytes.
pub(crate) const ENTRIES: usize = 500_000_000;

/// Refuses a `count` of `what` that is past `limit`.
pub(crate) fn check(text: &Text, count: usize, limit: usize, what: &str) -> Result<()> {
    match count > limit {
        true => Err(text.error(
            format!("there are more {what} than the limit of {limit}"),
            "split the input",
        )),
        false => Ok(()),
    }
}

/// Counts the rows of one input against [`TESTS`] and [`ENTRIES`].
#[derive(Default)]
pub(crate) struct Budget {
    rows: usize,
    entries: usize,
}

impl Budget {
    /// Room for one more test's row.
    pub(crate) fn row<T>(&mut self, text: &Text, length: usize) -> Result<Vec<T>> {
        self.rows += 1;
        check(text, self.rows, TESTS, "tests")?;
        self.entries(text, length)
    }

    /// Room for `length` entries. Memory that runs out here, where nearly all of it goes, is an error.
    pub(crate) fn entries<T>(&mut self, text: &Text, length: usize) -> Result<Vec<T>> {
        self.entries = self.entries.saturating_add(length);
        check(text, self.entries, ENTRIES, "entries")?;
        let mut room = Vec::new();
        let exhausted = |_| {
            text.error(
                "the input does not fit in memory",
                "allow more memory, or split the input",
            )
        };
        room.try_reserve_exact(length).map_err(exhausted)?;
        Ok(room)
    }
}
