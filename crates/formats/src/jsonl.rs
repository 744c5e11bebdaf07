//! The unified format: JSON Lines in sections, each a header and then its records. See docs/formats.md.

mod read;
mod write;

use std::collections::BTreeMap;

use foretest_model::{Granularity, KillMatrix, MutantStatus, Outcome, Provenance, Snapshot};
use serde::{Deserialize, Serialize};

pub use read::{read_jsonl, read_jsonl_with_cases};
pub use write::{
    write_jsonl_kills, write_jsonl_kills_with_cases, write_jsonl_snapshot,
    write_jsonl_snapshot_with_cases,
};

const FORMAT: &str = "foretest";
const VERSION: u64 = 1;

/// What one file holds: at least one of the two.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Contents {
    pub snapshot: Option<Snapshot>,
    pub kills: Option<KillMatrix>,
}

/// The counts let a reader see that a file was cut short.
#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u64,
    #[serde(flatten)]
    section: Section,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "content", rename_all = "lowercase")]
enum Section {
    Snapshot {
        tests: usize,
        units: BTreeMap<Granularity, usize>,
        #[serde(default)]
        provenance: Provenance,
    },
    Kills {
        tests: usize,
        mutants: usize,
    },
}

/// A set of positions as alternating counts: so many are out, so many are in, and so on.
type Runs = Vec<u32>;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Record {
    /// The next units of a granularity, all in one file.
    Units {
        granularity: Granularity,
        #[serde(default)]
        file: String,
        lines: Vec<u32>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        names: Vec<String>,
    },
    Test {
        name: String,
        /// The test of which this row is a case.
        #[serde(skip_serializing_if = "Option::is_none")]
        case_of: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        outcome: Option<Outcome>,
        #[serde(skip_serializing_if = "Option::is_none")]
        seconds: Option<f64>,
        /// Absent for unknown coverage, and in a section of kills.
        #[serde(skip_serializing_if = "Option::is_none")]
        covered: Option<BTreeMap<Granularity, Runs>>,
    },
    Mutant {
        id: String,
        #[serde(default)]
        file: String,
        #[serde(default)]
        line: u32,
        #[serde(default)]
        operator: String,
        status: MutantStatus,
        #[serde(default)]
        killers: Runs,
    },
}
