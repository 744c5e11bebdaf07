//! The tests' own scripts and sources, and which tests use a file through them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use foretest_work_copy::{FileKind, looks_like_test};

use crate::changes::{TestFiles, Version};
use crate::mentions::{Names, file_name, stem};

/// For each file, the places of the tests that it belongs to.
pub(crate) struct OwnFiles<'t>(BTreeMap<&'t str, Vec<usize>>);

impl<'t> OwnFiles<'t> {
    pub(crate) fn new(tests: &[TestFiles<'t>]) -> Self {
        let mut owners: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for (place, test) in tests.iter().enumerate() {
            for file in test.files {
                owners.entry(file).or_default().push(place);
            }
        }
        Self(owners)
    }

    pub(crate) fn has(&self, path: &str) -> bool {
        self.0.contains_key(path)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&'t str, &[usize])> {
        self.0.iter().map(|(file, tests)| (*file, &tests[..]))
    }

    /// Each test that owns or names one of `paths`, with that path. One test may read, source or extend
    /// the file of another, and a Java test may do so through helper classes.
    pub(crate) fn users<'p>(&self, paths: &[&'p str], version: Version) -> HashMap<usize, &'p str> {
        if paths.is_empty() {
            return HashMap::new();
        }
        let is_helper = |file: &&str| FileKind::of(file).is_jvm_source() && looks_like_test(file);
        let helpers = version.files.keys().map(String::as_str).filter(is_helper);
        let files: BTreeSet<&str> = self.0.keys().copied().chain(helpers).collect();
        let read = |file| (file, (version.read)(file).unwrap_or_default());
        let mut unreached: Vec<(&str, Vec<u8>)> = files.into_iter().map(read).collect();

        let mut users = HashMap::new();
        // Each file that was reached in the last round, with the path that it leads back to.
        let mut reached: Vec<(&str, &'p str)> = paths.iter().map(|&path| (path, path)).collect();
        while !reached.is_empty() {
            for &(file, origin) in &reached {
                for &test in self.0.get(file).into_iter().flatten() {
                    users.entry(test).or_insert(origin);
                }
            }
            let names = Names::new(reached.iter().map(|(file, _)| name_in_code(file)));
            let mut next = Vec::new();
            unreached.retain(|(file, text)| {
                let named = names.words_in(text).first().map(|&name| reached[name].1);
                next.extend(named.map(|origin| (*file, origin)));
                named.is_none()
            });
            reached = next;
        }
        users
    }
}

/// How other files refer to this one.
fn name_in_code(path: &str) -> &str {
    if FileKind::of(path).is_jvm_source() {
        stem(path)
    } else {
        file_name(path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::changes::tests::Files;

    #[test]
    fn edit_reaches_a_test_through_a_helper_class() {
        let files = Files::new(&[
            ("test/ATest.java", "class ATest { static int LIMIT; }"),
            ("test/BTest.java", "class BTest extends Base {}"),
            ("test/Base.java", "class Base { int x = ATest.LIMIT; }"),
            ("test/CTest.java", "class CTest { DataTest other; }"),
        ]);
        let own = ["ATest", "BTest", "CTest"].map(|name| [format!("test/{name}.java")]);
        let tests: Vec<_> = own
            .iter()
            .map(|files| TestFiles { name: "", files })
            .collect();
        let read = files.reader();
        let users = OwnFiles::new(&tests).users(&["test/ATest.java"], files.version(&read));
        assert_eq!(
            users.into_keys().collect::<BTreeSet<_>>(),
            BTreeSet::from([0, 1])
        );
    }
}
