//! An edit to a Java test class that touches only some of its test methods, and the tests that it leaves alone.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::LazyLock;

use regex::bytes::Regex;

use crate::changes::{TestFiles, Version};
use crate::mentions::{Names, pattern};
use crate::outline::{Function, Outline, Token};

static VOID_METHOD: LazyLock<Regex> = LazyLock::new(|| pattern(r"\bvoid\s+(\w+)\s*\("));

fn words(tokens: &[Token]) -> Vec<&[u8]> {
    tokens.iter().map(|token| &*token.text).collect()
}

fn is_test(function: &Function) -> bool {
    let words = words(&function.tokens);
    let signature = words.iter().take_while(|word| **word != b"void");
    let annotated = signature.clone().any(|word| *word == b"@");
    function.has("void")
        && annotated
        && signature
            .into_iter()
            .any(|word| matches!(*word, b"Test" | b"ParameterizedTest"))
}

/// The test methods that were edited, added or removed, if the rest of the file is the same and names none of them.
pub(crate) fn edited_test_methods(old: &Outline, new: &Outline) -> Option<BTreeSet<String>> {
    let (mut methods, mut imported) = (BTreeSet::new(), BTreeSet::new());
    let (mut declarations, mut unchanged) = (Vec::new(), Vec::<&[u8]>::new());
    for (one, other) in [(old, new), (new, old)] {
        let functions: HashSet<_> = other
            .functions
            .iter()
            .map(|function| (&function.key, words(&function.tokens)))
            .collect();
        for function in &one.functions {
            if functions.contains(&(&function.key, words(&function.tokens))) {
                unchanged.extend(words(&function.tokens));
            } else {
                methods.insert(Some(function).filter(|one| is_test(one))?.name.clone());
            }
        }
        let others: HashSet<_> = other
            .declarations
            .iter()
            .map(|one| words(&one.tokens))
            .collect();
        let all = one.declarations.iter().map(|one| words(&one.tokens));
        let (imports, rest): (Vec<_>, Vec<_>) = all.partition(|words| words[0] == b"import");
        for import in imports.iter().filter(|import| !others.contains(*import)) {
            let name = import.iter().nth_back(1).filter(|name| **name != b"*")?;
            imported.insert(String::from_utf8_lossy(name).into_owned());
        }
        unchanged.extend(rest.iter().flatten());
        declarations.push(rest);
    }
    let names = Names::new(methods.iter().chain(&imported).map(String::as_str));
    let stands_apart = names.words_in(&unchanged.join(&b' ')).is_empty();
    (declarations[0] == declarations[1] && stands_apart).then_some(methods)
}

/// Of the `users` of a test class, those that an edit to its `methods` may reach: these methods, the tests whose other
/// sources name one, and those that are no plain method.
pub(crate) fn reached_by_methods(
    path: &str,
    methods: &BTreeSet<String>,
    users: impl Iterator<Item = usize>,
    tests: &[TestFiles],
    version: Version,
) -> Vec<usize> {
    let names = Names::new(methods.iter().map(String::as_str));
    // For each file, whether it names an edited method, and the methods that it declares.
    let mut files: HashMap<&str, (bool, HashSet<Vec<u8>>)> = HashMap::new();
    let is_reached = |&place: &usize| {
        let test = tests[place];
        let method = test
            .name
            .split_once('#')
            .map_or("all", |(_, method)| method);
        let method = method.split([':', ' ']).next().unwrap_or(method);
        let mut is_declared = false;
        for file in test.files {
            let (names_one, declared) = files.entry(file).or_insert_with(|| {
                let text = (version.read)(file).unwrap_or_default();
                let declared = VOID_METHOD
                    .captures_iter(&text)
                    .map(|found| found[1].to_vec());
                (
                    file != path && !names.words_in(&text).is_empty(),
                    declared.collect(),
                )
            });
            if *names_one {
                return true;
            }
            is_declared |= declared.contains(method.as_bytes());
        }
        !is_declared
            || method == "all"
            || methods.contains(method)
            || !test.files.iter().any(|file| file == path)
    };
    users.filter(is_reached).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::outline::Syntax;

    const CLASS: &str = "import a.B; class T { int n = 1; @Before void up() { n = 2; }\n\
        @Test void one() { B.f(1); } @Test void two() { B.f(2); } @Test void three() { two(); } }";

    fn edited(edits: &[(&str, &str)]) -> Option<Vec<String>> {
        let new = edits
            .iter()
            .fold(CLASS.to_owned(), |text, (from, to)| text.replace(from, to));
        let [old, new] =
            [CLASS, &new].map(|text| Outline::parse(Syntax::Java, text.as_bytes()).unwrap());
        edited_test_methods(&old, &new).map(Vec::from_iter)
    }

    #[test]
    fn edited_and_new_test_methods_stand_apart_with_their_imports() {
        assert_eq!(edited(&[("f(1)", "f(3)")]).unwrap(), ["one"]);
        let added = [
            ("class", "import a.C; class"),
            ("int n = 1;", "int n = 1; @Test void four() { C.g(); }"),
        ];
        assert_eq!(edited(&added).unwrap(), ["four"]);
    }

    #[test]
    fn what_other_methods_may_use_is_an_edit_of_the_whole_class() {
        for edit in [
            ("n = 1", "n = 3"),
            ("n = 2", "n = 3"),
            ("f(2)", "f(3)"),
            ("a.B", "c.B"),
            ("class", "import a.*; class"),
        ] {
            assert_eq!(edited(&[edit]), None, "{edit:?}");
        }
    }
}
