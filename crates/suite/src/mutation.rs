//! Asking an adapter for a kill matrix, mutant by mutant.

use std::collections::HashSet;
use std::time::Duration;

use foretest_model::{Mutant, Shard, Snapshot};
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

/// Keeps results as they come, perhaps from several threads.
pub trait MutantSink: Sync {
    /// Called once, first: the ids of the whole sample in order, whatever the shard and what is done.
    fn planned(&self, ids: &[String]) -> Result<()>;
    fn settled(&self, mutant: Mutant) -> Result<()>;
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
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(self.seed);
        let mut lots: Vec<(u64, usize, T)> = all
            .into_iter()
            .enumerate()
            .map(|(place, mutant)| (random.next_u64(), place, mutant))
            .collect();
        lots.sort_by_key(|&(lot, ..)| lot);
        lots.truncate(self.sample.unwrap_or(usize::MAX));
        lots.sort_by_key(|&(_, place, _)| place);
        sink.planned(
            &lots
                .iter()
                .map(|(.., mutant)| id(mutant).to_owned())
                .collect::<Vec<_>>(),
        )?;
        let sample = lots.into_iter().map(|(.., mutant)| mutant).enumerate();
        let ours =
            sample.filter(|&(index, _)| self.shard.is_none_or(|shard| shard.has_index(index)));
        Ok(ours
            .map(|(_, mutant)| mutant)
            .filter(|mutant| !self.done.contains(id(mutant)))
            .collect())
    }
}
