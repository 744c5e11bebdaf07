//! Asking an adapter for a kill matrix, mutant by mutant.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::time::Duration;

use foretest_model::{Mutant, MutantStatus, Outcome, Shard, Snapshot, SourceEdit, TestId};
use rand::{RngCore, SeedableRng};

use crate::Result;

pub struct MutationRequest<'a> {
    /// Up to date with the tree. Killers are positions in its tests; those that did not pass take no part.
    pub snapshot: &'a Snapshot,
    pub sample: Option<usize>,
    pub seed: u64,
    pub shard: Option<Shard>,
    /// The ids of mutants that an earlier run has settled.
    pub done: &'a HashSet<String>,
    /// The longest that a test may take on the original.
    pub timeout: Duration,
}

/// Which mutants to make and how to judge them. The default gives the full matrix of all generated mutants.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MutationOptions {
    pub scope: MutantScope,
    /// The user's own mutants, in place of generated ones.
    pub given: Option<Vec<GivenMutant>>,
    /// Try the snapshot's tests in this order, which has them all, and stop at each mutant's first killer.
    pub first_kill: Option<Vec<TestId>>,
    pub oracle: Oracle,
    /// Take no short cut: every mutant gets a build or a JVM of its own, and all tests.
    pub plain: bool,
}

impl MutationOptions {
    /// The tests whose outcome in `snapshot` lets them kill, in the order in which to try them.
    pub fn tests_taking_part(&self, snapshot: &Snapshot) -> Vec<TestId> {
        let own_order = || (0..snapshot.tests.len()).map(TestId::new).collect();
        let mut tests: Vec<TestId> = self.first_kill.clone().unwrap_or_else(own_order);
        tests.retain(|test| self.oracle.admits(snapshot.tests[test.index()].outcome));
        tests
    }
}

/// The first of these tests' names, for a message. `--verbose` shows all.
pub fn name_some(names: &[&str]) -> String {
    const SHOWN: usize = 20;
    if names.len() <= SHOWN {
        return names.join(", ");
    }
    tracing::info!("in full, these tests are {}", names.join(", "));
    format!(
        "{} and {} more, which --verbose names",
        names[..SHOWN].join(", "),
        names.len() - SHOWN
    )
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MutantScope {
    #[default]
    All,
    /// Those in these lines, by file.
    Lines(BTreeMap<String, BTreeSet<u32>>),
    Ids(BTreeSet<String>),
}

impl MutantScope {
    /// Whether it may have a mutant in this file.
    pub fn has_file(&self, file: &str) -> bool {
        match self {
            Self::Lines(lines) => lines.contains_key(file),
            Self::All | Self::Ids(_) => true,
        }
    }

    pub fn has(&self, id: &str, file: &str, line: u32) -> bool {
        match self {
            Self::All => true,
            Self::Lines(lines) => lines.get(file).is_some_and(|lines| lines.contains(&line)),
            Self::Ids(ids) => ids.contains(id),
        }
    }
}

/// What makes a test kill a mutant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Oracle {
    /// It fails.
    #[default]
    Exit,
    /// Its exit code, its standard output or the files that it writes differ from those on the original.
    Output,
}

impl Oracle {
    /// Whether a test that ends like this on the original can kill a mutant. Where outputs are compared,
    /// a test is a plain input, and any exit code is as good as another.
    pub fn admits(self, outcome: Option<Outcome>) -> bool {
        outcome == Some(Outcome::Passed)
            || (self == Self::Output && outcome == Some(Outcome::Failed))
    }
}

/// A mutant that the user supplies.
#[derive(Clone, Debug)]
pub struct GivenMutant {
    pub id: String,
    /// The file of its first change, from the project's root, and that change.
    pub file: String,
    pub edit: SourceEdit,
    /// The whole new text of each file that it changes or adds.
    pub files: BTreeMap<String, Vec<u8>>,
}

impl GivenMutant {
    /// What [`Mutant::operator`] is for these.
    pub const OPERATOR: &str = "given";

    pub fn is_in(&self, scope: &MutantScope) -> bool {
        scope.has(&self.id, &self.file, self.edit.start.line)
    }

    /// The mutant before any test has run.
    pub fn unsettled(&self) -> Mutant {
        Mutant {
            id: self.id.clone(),
            file: self.file.clone(),
            line: self.edit.start.line,
            operator: Self::OPERATOR.into(),
            status: MutantStatus::Survived,
            killers: Vec::new(),
        }
    }
}

/// Keeps results as they come, perhaps from several threads.
pub trait MutantSink: Sync {
    /// Called once, first: the ids of the whole sample in order, whatever the shard and what is done.
    fn planned(&self, ids: &[String]) -> Result<()>;
    /// A later verdict on the same mutant corrects the earlier one.
    fn settled(&self, mutant: Mutant) -> Result<()>;

    /// Called once, after `planned`: what each mutant of the sample changes, by its id.
    fn described(&self, _edits: &[(String, SourceEdit)]) -> Result<()> {
        Ok(())
    }

    /// No test executes the code of this survivor.
    fn unreached(&self, _id: &str) -> Result<()> {
        Ok(())
    }
}

impl MutationRequest<'_> {
    /// Draws the sample from `all`, announces it, and returns what is left to do in this shard.
    /// With one seed, a larger sample holds every smaller one.
    pub fn plan<T>(
        &self,
        all: Vec<T>,
        id: impl Fn(&T) -> &str,
        sink: &dyn MutantSink,
    ) -> Result<Vec<T>> {
        self.plan_described(all, id, |_| None, sink)
    }

    /// [`Self::plan`], which also tells `sink` what each mutant of the sample changes.
    pub fn plan_described<T>(
        &self,
        all: Vec<T>,
        id: impl Fn(&T) -> &str,
        edit: impl Fn(&T) -> Option<SourceEdit>,
        sink: &dyn MutantSink,
    ) -> Result<Vec<T>> {
        let sample = self.draw(all);
        let ids: Vec<String> = sample.iter().map(|mutant| id(mutant).to_owned()).collect();
        sink.planned(&ids)?;
        let edits: Vec<(String, SourceEdit)> = ids
            .into_iter()
            .zip(&sample)
            .filter_map(|(id, mutant)| Some((id, edit(mutant)?)))
            .collect();
        sink.described(&edits)?;
        let is_ours = |index: usize| self.shard.is_none_or(|shard| shard.has_index(index));
        let left = sample
            .into_iter()
            .enumerate()
            .filter(|(index, mutant)| is_ours(*index) && !self.done.contains(id(mutant)));
        Ok(left.map(|(_, mutant)| mutant).collect())
    }

    fn draw<T>(&self, all: Vec<T>) -> Vec<T> {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(self.seed);
        let mut lots: Vec<(u64, usize, T)> = all
            .into_iter()
            .enumerate()
            .map(|(place, mutant)| (random.next_u64(), place, mutant))
            .collect();
        lots.sort_by_key(|&(lot, ..)| lot);
        lots.truncate(self.sample.unwrap_or(usize::MAX));
        lots.sort_by_key(|&(_, place, _)| place);
        lots.into_iter().map(|(.., mutant)| mutant).collect()
    }
}
