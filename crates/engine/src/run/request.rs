//! What a run is asked to do.

use std::path::PathBuf;

use foretest_model::Shard;

use super::budget::Budget;
use crate::project::TestOptions;

#[derive(Clone, Default)]
pub struct Request {
    pub tests: TestOptions,
    /// Order by what changed since this git revision, instead of since the snapshot.
    pub since: Option<String>,
    pub fail_fast: bool,
    pub budget: Option<Budget>,
    pub shard: Option<Shard>,
    /// The durations by which the shards are split.
    pub shard_plan: Option<PathBuf>,
    /// Run only the tests that the changes can reach.
    pub affected: bool,
    pub collect: Collect,
    /// Let the methods of all Java classes alternate.
    pub interleave: bool,
    pub seed: u64,
}

/// Whether coverage is measured after the verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Collect {
    /// Where there is none yet, and with `affected`.
    #[default]
    IfNeeded,
    Always,
    Never,
}
