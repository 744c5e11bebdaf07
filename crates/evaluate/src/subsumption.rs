//! Finds the sets of killers that contain no other.

use foretest_model::TestId;

/// For each of `sets`, which are distinct and not empty, whether no other is a subset of it.
///
/// Sets are taken from the smallest, so one need only be compared with the minimal sets found before it. Each of
/// those is filed under its rarest test, and a set is compared only with those filed under its own tests.
pub(crate) fn minimal(sets: &[&[TestId]], tests: usize) -> Vec<bool> {
    let mut frequency = vec![0_usize; tests];
    sets.iter()
        .copied()
        .flatten()
        .for_each(|test| frequency[test.index()] += 1);
    let mut by_size: Vec<usize> = (0..sets.len()).collect();
    by_size.sort_by_key(|&set| sets[set].len());

    let mut filed: Vec<Vec<&[TestId]>> = vec![Vec::new(); tests];
    let mut last_set_of_test = vec![usize::MAX; tests];
    let mut is_minimal = vec![false; sets.len()];
    for current in by_size {
        let set = sets[current];
        set.iter()
            .for_each(|test| last_set_of_test[test.index()] = current);
        let is_subset = |other: &&[TestId]| {
            other
                .iter()
                .all(|test| last_set_of_test[test.index()] == current)
        };
        is_minimal[current] = !set
            .iter()
            .flat_map(|test| &filed[test.index()])
            .any(is_subset);
        if let (true, Some(rarest)) = (
            is_minimal[current],
            set.iter().min_by_key(|test| frequency[test.index()]),
        ) {
            filed[rarest.index()].push(set);
        }
    }
    is_minimal
}
