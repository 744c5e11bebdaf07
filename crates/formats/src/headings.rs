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
pub(crate) const NUMBER_HEADINGS: [&str; 7] = [
    "cost", "second", "time", "duration", "severity", "weight", "sec",
];

/// What a column holds, by its heading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Test,
    /// How often, or whether, the test reaches the unit.
    Count,
    /// How a test or a mutant ended.
    Verdict,
    Duration,
    Total,
    Mutant,
    Unit,
    /// A name or number of something that it does not say.
    Label,
}

/// A heading of several words has the first role here that one of them has.
const ROLE_WORDS: [(Role, &str); 8] = [
    (Role::Total, "total sum subtotal"),
    (
        Role::Duration,
        "cost second sec time duration runtime elapsed ms millis millisecond",
    ),
    (Role::Count, "hit count execution"),
    (
        Role::Verdict,
        "status result outcome verdict state pass passed fail failed error exc live uncov",
    ),
    (
        Role::Test,
        "test testcase testname testid testno testmethod testclass tc case context spec killer",
    ),
    (
        Role::Mutant,
        "mutant mutantid mutantno mutation fault bug defect kill",
    ),
    (
        Role::Unit,
        "unit statement stmt line lineno branch method function func file filename source src path \
         class element component entity block requirement",
    ),
    (
        Role::Label,
        "id name no nr num number index idx killing killed covering covered executed by of is grand",
    ),
];

/// `None` unless every word of `cell` is one that headings use. So `test_file` has a role, and `test_parse` has none.
pub(crate) fn role(cell: &str) -> Option<Role> {
    // The corner of a table may say `rows\columns`.
    let cell = cell
        .split_once(['\\', '/'])
        .filter(|(_, columns)| role_of_words(columns).is_some())
        .map_or(cell, |(rows, _)| rows);
    role_of_words(cell)
}

fn role_of_words(cell: &str) -> Option<Role> {
    const LONGEST_HEADING: usize = 60;
    if cell.len() > LONGEST_HEADING || cell.contains(['.', '/']) && !cell.ends_with('.') {
        return None;
    }
    let words = words(cell);
    match &words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["covered" | "killed" | "executed"] | ["is", _] => return Some(Role::Count),
        ["killed" | "covered", "by"] => return Some(Role::Test),
        // Major's heading is the list of its values.
        ["fail", "time", "exc", ..] => return Some(Role::Verdict),
        _ => {}
    }
    let rank = |word: &String| {
        let is_form_of = |known: &str| matches!(word.strip_prefix(known), Some("" | "s" | "es"));
        ROLE_WORDS
            .iter()
            .position(|(_, known)| known.split(' ').any(is_form_of))
    };
    let ranks: Option<Vec<usize>> = words.iter().map(rank).collect();
    Some(ROLE_WORDS[ranks?.into_iter().min()?].0)
}

/// The words and numbers of `cell` in lower case, whether marks or capitals separate them.
pub(crate) fn words(cell: &str) -> Vec<String> {
    let mut words = Vec::<String>::new();
    let mut before = ' ';
    for letter in cell.chars() {
        let goes_on = before.is_alphanumeric()
            && before.is_numeric() == letter.is_numeric()
            && !(before.is_lowercase() && letter.is_uppercase());
        match words.last_mut() {
            _ if !letter.is_alphanumeric() => {}
            Some(word) if goes_on => word.extend(letter.to_lowercase()),
            _ => words.push(letter.to_lowercase().collect()),
        }
        before = letter;
    }
    words
}

/// Whether `name` is such as tests have: `test3`, `t3`, `ParserTest` or `p.C#m`.
pub(crate) fn is_like_a_test(name: &str) -> bool {
    let words = words(name);
    let is_numbered = matches!(&words[..], [letters, _] if letters == "t" || letters == "tc");
    is_numbered || name.contains('#') || words.iter().any(|word| word == "test" || word == "tests")
}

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

#[cfg(test)]
mod tests {
    use super::{Role, role};

    #[test]
    fn heading_is_known_only_if_all_its_words_are() {
        for (cell, expected) in [
            ("test_file", Some(Role::Test)),
            ("KillingTest", Some(Role::Test)),
            ("killed by", Some(Role::Test)),
            ("Test\\Mutant", Some(Role::Test)),
            ("mutant/test", Some(Role::Mutant)),
            ("MutantNo", Some(Role::Mutant)),
            ("source_file", Some(Role::Unit)),
            ("Line no.", Some(Role::Unit)),
            ("line_hits", Some(Role::Count)),
            ("killed", Some(Role::Count)),
            ("[FAIL | TIME | EXC]", Some(Role::Verdict)),
            ("time (ms)", Some(Role::Duration)),
            ("Grand Total", Some(Role::Total)),
            ("ID", Some(Role::Label)),
            ("test_parse", None),
            ("test1", None),
            ("file.test", None),
            ("", None),
        ] {
            assert_eq!(role(cell), expected, "{cell}");
        }
    }
}
