//! The words by which a header row is known.

pub(crate) const TEST_HEADINGS: [&str; 8] = [
    "test",
    "name",
    "id",
    "testname",
    "testid",
    "testcase",
    "testmethod",
    "testclass",
];
pub(crate) const COLUMN_HEADINGS: [&str; 9] = [
    "unit",
    "mutant",
    "fault",
    "statement",
    "line",
    "branch",
    "method",
    "function",
    "kill",
];
pub(crate) const NUMBER_HEADINGS: [&str; 7] = [
    "cost", "second", "time", "duration", "severity", "weight", "sec",
];

/// Whether `cell` is one of `words`, whatever its case, spacing, plural or `id` and `name` ending.
pub(crate) fn is_heading(cell: &str, words: &[&str]) -> bool {
    let cell: String = cell
        .chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect();
    words.iter().any(|word| {
        cell.strip_prefix(word)
            .is_some_and(|rest| ["", "s", "es", "id", "name"].contains(&rest))
    })
}
