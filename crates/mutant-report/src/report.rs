//! The outcome of a mutation analysis, with all that a reader needs beside the verdicts.

use std::collections::BTreeMap;

use foretest_model::{Mutant, MutantStatus, SourceEdit, TestId};

#[derive(Clone, Debug, Default)]
pub struct MutantReport {
    /// Killers and covering tests are positions here.
    pub tests: Vec<String>,
    pub mutants: Vec<ReportedMutant>,
    /// The files that have mutants, by path from the project's root.
    pub files: BTreeMap<String, SourceFile>,
    /// A killed mutant names only its first killer.
    pub has_first_killers_only: bool,
}

#[derive(Clone, Debug)]
pub struct ReportedMutant {
    pub mutant: Mutant,
    pub edit: SourceEdit,
    /// False only if it is known that no test executes the mutated code.
    pub is_reached: bool,
}

#[derive(Clone, Debug, Default)]
pub struct SourceFile {
    pub text: String,
    /// For each line that has a statement, the tests that cover it, ascending.
    pub tests_by_line: BTreeMap<u32, Vec<TestId>>,
}

impl MutantReport {
    pub fn count(&self, status: MutantStatus) -> usize {
        self.mutants
            .iter()
            .filter(|one| one.mutant.status == status)
            .count()
    }

    /// By file and line.
    pub fn survivors(&self) -> Vec<&ReportedMutant> {
        let mut survivors: Vec<&ReportedMutant> =
            self.mutants.iter().filter(|one| one.survived()).collect();
        survivors.sort_by_key(|one| (&one.mutant.file, one.mutant.line));
        survivors
    }

    pub(crate) fn mutants_by_file(&self) -> BTreeMap<&str, Vec<&ReportedMutant>> {
        let mut by_file: BTreeMap<&str, Vec<&ReportedMutant>> = BTreeMap::new();
        for one in &self.mutants {
            by_file.entry(&one.mutant.file).or_default().push(one);
        }
        by_file
    }
}

impl ReportedMutant {
    pub fn survived(&self) -> bool {
        self.mutant.status == MutantStatus::Survived
    }

    /// Why it survived, if it did.
    pub fn why(&self) -> &'static str {
        if self.is_reached {
            "no test notices it"
        } else {
            "no test reaches it"
        }
    }
}
