//! Finding many names in many texts, with one pass over each text.

use std::collections::BTreeSet;
use std::ops::Range;

use aho_corasick::AhoCorasick;
pub(crate) use foretest_work_copy::file_name;
use regex::bytes::{Regex, RegexBuilder};

pub(crate) fn pattern(text: &str) -> Regex {
    let builder = RegexBuilder::new(text).unicode(false).build();
    builder.expect("a constant pattern")
}

pub(crate) struct Names(AhoCorasick);

impl Names {
    pub(crate) fn new<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        Self(
            AhoCorasick::new(names)
                .expect("names of files and symbols are far below the automaton's limits"),
        )
    }

    /// Each occurrence: which of the names, and where.
    pub(crate) fn find<'a>(
        &'a self,
        text: &'a [u8],
    ) -> impl Iterator<Item = (usize, Range<usize>)> + 'a {
        self.0
            .find_overlapping_iter(text)
            .map(|found| (found.pattern().as_usize(), found.range()))
    }

    /// The names that occur as whole words.
    pub(crate) fn words_in(&self, text: &[u8]) -> BTreeSet<usize> {
        self.find(text)
            .filter(|(_, place)| is_word(text, place))
            .map(|(name, _)| name)
            .collect()
    }
}

pub(crate) fn is_word(text: &[u8], place: &Range<usize>) -> bool {
    let joins =
        |byte: Option<&u8>| byte.is_some_and(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
    !joins(text[..place.start].last()) && !joins(text.get(place.end))
}

/// The file's name up to its first dot, or all of it if it begins with one.
pub(crate) fn stem(path: &str) -> &str {
    let name = file_name(path);
    name.split('.')
        .next()
        .filter(|stem| !stem.is_empty())
        .unwrap_or(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn word_is_not_found_inside_a_longer_one() {
        let names = Names::new(["limit", "limits"]);
        assert_eq!(names.words_in(b"x = limits[0]"), BTreeSet::from([1]));
    }
}
