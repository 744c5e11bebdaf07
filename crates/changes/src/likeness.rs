//! How much each test looks like an edit, for when there is no coverage to ask.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use foretest_work_copy::FileKind;

use crate::changes::{Changes, TestFiles};
use crate::mentions::{Names, stem};
use crate::own_files::OwnFiles;

/// A word in a test's name says more than a symbol in its text, which other tests share.
const NAME_WEIGHT: f64 = 2.0;

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Likeness {
    /// 0 for none. A word or symbol counts for more the fewer tests have it.
    pub score: f64,
    /// The changed file, function or declaration that counts most.
    pub symbol: String,
    strongest: f64,
}

impl Likeness {
    fn add(&mut self, weight: f64, symbol: &str) {
        self.score += weight;
        if weight > self.strongest {
            (self.strongest, self.symbol) = (weight, symbol.to_owned());
        }
    }
}

/// One for each test.
pub fn likeness(changes: &Changes, tests: &[TestFiles]) -> Vec<Likeness> {
    let symbols: Vec<&str> = changed_symbols(changes).into_iter().collect();
    let mut likeness = vec![Likeness::default(); tests.len()];
    if symbols.is_empty() {
        return likeness;
    }
    let rarity = |having: usize| (tests.len() as f64 / having as f64).ln();

    let mut named: HashMap<String, Vec<usize>> = HashMap::new();
    for (place, test) in tests.iter().enumerate() {
        for word in words(test.name) {
            named.entry(word).or_default().push(place);
        }
    }
    let by_word: BTreeMap<String, &str> = symbols
        .iter()
        .flat_map(|&symbol| words(symbol).into_iter().map(move |word| (word, symbol)))
        .collect();
    for (word, symbol) in &by_word {
        let having = named.get(word).map_or(&[][..], Vec::as_slice);
        having
            .iter()
            .for_each(|&test| likeness[test].add(NAME_WEIGHT * rarity(having.len()), symbol));
    }

    let search = Names::new(symbols.iter().copied());
    let mut mentioning = vec![BTreeSet::<usize>::new(); symbols.len()];
    for (file, owners) in OwnFiles::new(tests).iter() {
        for symbol in search.words_in(&(changes.new.read)(file).unwrap_or_default()) {
            mentioning[symbol].extend(owners);
        }
    }
    for (symbol, having) in symbols.iter().zip(&mentioning) {
        having
            .iter()
            .for_each(|&test| likeness[test].add(rarity(having.len()), symbol));
    }
    likeness
}

fn changed_symbols<'a>(changes: &'a Changes) -> BTreeSet<&'a str> {
    let mut symbols = BTreeSet::new();
    for (path, change) in changes.files.iter().filter(|(_, change)| change.matters()) {
        if matches!(
            FileKind::of(path),
            FileKind::Documentation | FileKind::EditorFile | FileKind::BuildFile
        ) || (changes.ignored)(path)
        {
            continue;
        }
        symbols.insert(stem(path));
        if let Some(code) = &change.code {
            symbols.extend(code.lost.iter().map(|(_, function)| function.as_str()));
            symbols.extend(code.names.iter().map(String::as_str));
        }
    }
    symbols.remove("");
    symbols
}

/// The words of `parseJSONArray` or `parse_json_arrays`, in lower case and cut to a crude stem.
fn words(name: &str) -> BTreeSet<String> {
    const STEM_LENGTH: usize = 5;
    let letters: Vec<char> = name.chars().collect();
    let mut spaced = String::new();
    for (place, &letter) in letters.iter().enumerate() {
        let is_lower = |place: Option<usize>| {
            place
                .and_then(|place| letters.get(place))
                .is_some_and(|c| c.is_lowercase())
        };
        if letter.is_uppercase() && (is_lower(place.checked_sub(1)) || is_lower(Some(place + 1))) {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase());
    }
    let words = spaced
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| word.len() > 2);
    words
        .map(|word| {
            word.trim_end_matches('s')
                .chars()
                .take(STEM_LENGTH)
                .collect()
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::changes::tests::Files;

    #[test]
    fn words_are_told_by_case_and_by_signs() {
        assert_eq!(words("parseJSONArray"), words("parser_json-arrays2"));
    }

    #[test]
    fn name_counts_for_more_than_text_and_what_all_share_for_nothing() {
        let version = |source| {
            Files::new(&[
                ("lib.c", source),
                ("a.c", "lib"),
                ("b.c", "lib trim_left(x)"),
                ("c.c", "lib"),
            ])
        };
        let (old, new) = (
            version("int trim_left(void) { return 1; }"),
            version("int trim_left(void) { return 2; }"),
        );
        let (read_old, read_new) = (old.reader(), new.reader());
        let changes = Changes::between(old.version(&read_old), new.version(&read_new));
        let own = [
            ("sort", ["a.c".to_owned()]),
            ("all", ["b.c".to_owned()]),
            ("trim", ["c.c".to_owned()]),
        ];
        let tests: Vec<_> = own
            .iter()
            .map(|(name, files)| TestFiles { name, files })
            .collect();
        let found = likeness(&changes, &tests);
        assert!(found[0].score == 0.0 && found[1].score > 0.0 && found[2].score > found[1].score);
        assert_eq!(found[2].symbol, "trim_left");
    }
}
