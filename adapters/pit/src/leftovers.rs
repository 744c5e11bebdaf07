//! Finding kills that are due to what an earlier mutant left behind, in PIT's JVM or in its files.
//!
//! A test that is broken in this way goes on failing until the JVM ends. So if a test killed several
//! mutants in one JVM, the last of those kills is repeated in a new JVM, with the files put back.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use foretest_suite::ProjectResult;
use foretest_work_copy::WatchedBackup;

use crate::analysis::Analysis;
use crate::driver::Code;
use crate::isolated::{Build, Isolated};
use crate::listing::PitMutant;

/// When PIT ran a mutant. Both numbers grow with time.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Turn {
    pub(crate) jvm: usize,
    pub(crate) position: usize,
}

pub(crate) struct Kill<'a> {
    pub(crate) mutant: &'a PitMutant<'a>,
    pub(crate) turn: Turn,
    pub(crate) killers: &'a [usize],
}

/// The tests to repeat for each of `kills`, by its index.
fn kills_to_repeat(kills: &[Kill]) -> BTreeMap<usize, BTreeSet<usize>> {
    let mut by_jvm_and_test: BTreeMap<(usize, usize), Vec<usize>> = BTreeMap::new();
    for (index, kill) in kills.iter().enumerate() {
        for &test in kill.killers {
            let key = (kill.turn.jvm, test);
            by_jvm_and_test.entry(key).or_default().push(index);
        }
    }
    let mut repeats: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
    for ((_, test), indexes) in by_jvm_and_test {
        let last = indexes.iter().max_by_key(|&&index| kills[index].turn);
        if let Some(&last) = last.filter(|_| indexes.len() > 1) {
            repeats.entry(last).or_default().insert(test);
        }
    }
    repeats
}

impl Analysis<'_> {
    /// The tests of `module` that killed a mutant in PIT, and do not in a new JVM.
    pub(crate) fn tests_broken_by_leftovers(
        &self,
        module: usize,
        kills: &[Kill],
        original: &mut WatchedBackup,
    ) -> ProjectResult<BTreeSet<usize>> {
        let repeats = kills_to_repeat(kills);
        let mutants: Vec<&PitMutant> = repeats.keys().map(|&index| kills[index].mutant).collect();
        let class_folders = self.export(&mutants, &self.build.modules[module])?;
        original.restore()?;
        let mut broken = BTreeSet::new();
        for (killers, class_folder) in repeats.values().zip(&class_folders) {
            let repeated = self.repeated_killers(module, class_folder, killers, original)?;
            broken.extend(killers.iter().filter(|test| !repeated.contains(test)));
        }
        Ok(broken)
    }

    /// Those of `killers` that fail in a new JVM too, on the mutant in `class_folder`.
    pub(crate) fn repeated_killers(
        &self,
        module: usize,
        class_folder: &PathBuf,
        killers: &BTreeSet<usize>,
        original: &mut WatchedBackup,
    ) -> ProjectResult<Vec<usize>> {
        let mut tests = self.tests_of(module);
        tests.retain(|test| killers.contains(test));
        let mut mutant = Build {
            backup: original,
            code: Code::MutantIn(class_folder),
        };
        let failing =
            Isolated::new(self).failing(&mut mutant, module, &tests, false, usize::MAX)?;
        Ok(failing.unwrap_or(tests))
    }
}
