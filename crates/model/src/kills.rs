//! Which tests detect which mutants.

use crate::level::Groups;
use crate::words::word_enum;
use crate::{Cases, Level, TestId};

word_enum! {
    /// What became of a mutant.
    MutantStatus {
        /// Its killers fail, crash or time out on it.
        Killed = "killed",
        /// Detected, but the tool did not say by which tests, so no ordering can be judged on it.
        KilledByUnnamed = "killed-by-unnamed",
        Survived = "survived",
        NotBuilt = "not-built",
    }
}

/// One small change to the program. Matrices of bare numbers leave all but `id` and the verdict empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mutant {
    /// Unique in its matrix, and the same whenever the same source is mutated.
    pub id: String,
    pub file: String,
    pub line: u32,
    pub operator: String,
    pub status: MutantStatus,
    /// Ascending, each once; empty unless the status is `Killed`.
    pub killers: Vec<TestId>,
}

/// Mutants with all their killers, which are positions in `tests`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct KillMatrix {
    pub tests: Vec<String>,
    pub mutants: Vec<Mutant>,
}

impl KillMatrix {
    /// At class level, a class kills what any of its methods kills.
    pub fn at_level(self, level: Level) -> Self {
        self.rolled_up(&Cases::default(), level.into())
    }

    pub(crate) fn merged(self, groups: Groups) -> Self {
        let mut mutants = self.mutants;
        for Mutant { killers, .. } in &mut mutants {
            for killer in killers.iter_mut() {
                *killer = groups.of_row[killer.index()];
            }
            killers.sort_unstable();
            killers.dedup();
        }
        Self {
            tests: groups.names,
            mutants,
        }
    }

    pub fn count(&self, status: MutantStatus) -> usize {
        self.mutants
            .iter()
            .filter(|mutant| mutant.status == status)
            .count()
    }
}
