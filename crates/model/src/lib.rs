//! Tests, units, snapshots, matrices and orderings as plain data.

mod cases;
mod coverage;
mod granularity;
mod ids;
mod kills;
mod level;
mod ordering;
mod reads;
mod shard;
mod snapshot;
mod source_edit;
mod words;

pub use cases::{Cases, TestLevel};
pub use coverage::{Coverage, CoverageMatrix, UnitSet};
pub use granularity::{Granularity, PerGranularity};
pub use ids::{TestId, UnitId};
pub use kills::{KillMatrix, Mutant, MutantStatus};
pub use level::{Level, class_of};
pub use ordering::{Ordering, OrderingError};
pub use reads::FileReads;
pub use shard::Shard;
pub use snapshot::{Covered, Matching, Outcome, Provenance, Snapshot, Test, Unit, Units};
pub use source_edit::{Position, SourceEdit};
