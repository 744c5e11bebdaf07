//! The numbers of shards, for people and for sbatch.

/// "2", "2 and 5", "2, 5 and 7-12".
pub(crate) fn spoken(numbers: &[usize]) -> String {
    let mut runs = ranges(numbers);
    let last = runs.pop().unwrap_or_default();
    if runs.is_empty() {
        last
    } else {
        format!("{} and {last}", runs.join(", "))
    }
}

/// Ascending numbers, with each run of them as `first-last`.
pub(crate) fn ranges(numbers: &[usize]) -> Vec<String> {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect()
}
