//! What each changed file is to the tests: measured code, some tests' own, nothing, or beyond coverage's sight.

use std::collections::{BTreeMap, HashMap, HashSet};

use foretest_model::{Granularity, Snapshot, class_of};
use foretest_work_copy::FileKind;

use crate::changes::{Changes, FileChange, TestFiles};
use crate::code::CodeChange;
use crate::mentions::stem;
use crate::own_files::OwnFiles;
use crate::significance::unused;
use crate::test_methods::reached_by_methods;

#[derive(Default)]
pub(crate) struct Roles<'a> {
    /// Changed files that have units.
    pub(crate) measured: BTreeMap<&'a str, &'a CodeChange>,
    /// Each edited test by its place in the list, with the file that makes it so.
    pub(crate) edited: HashMap<usize, &'a str>,
    /// Changed files that any test might depend on.
    pub(crate) unseen: Vec<(&'a str, &'a FileChange)>,
}

impl<'a> Roles<'a> {
    pub(crate) fn of(changes: &'a Changes, snapshot: &Snapshot, tests: &[TestFiles]) -> Self {
        let statements = snapshot.units[Granularity::Statement].iter().flatten();
        let with_units: HashSet<&str> = statements.map(|unit| &*unit.file).collect();
        let mut roles = Self::default();
        let mut others = Vec::new();
        for (path, change) in &changes.files {
            match &change.code {
                Some(code) if with_units.contains(path.as_str()) => {
                    roles.measured.insert(path, code);
                }
                _ if change.matters() && path != "foretest.toml" => {
                    others.push((path.as_str(), change))
                }
                _ => {}
            }
        }
        if others.is_empty() {
            return roles;
        }

        let own_files = OwnFiles::new(tests);
        let mut tests_of_stem: HashMap<&str, Vec<usize>> = HashMap::new();
        for (place, test) in tests.iter().enumerate() {
            tests_of_stem
                .entry(stem_of_test(test.name))
                .or_default()
                .push(place);
        }
        for test in &snapshot.tests {
            tests_of_stem.entry(stem_of_test(&test.name)).or_default();
        }
        let mut owned = Vec::new();
        for (path, change) in others {
            // A file that comes or goes with a test of its name is that test's.
            let namesakes = tests_of_stem
                .get(stem(path))
                .filter(|_| change.added || change.removed);
            roles
                .edited
                .extend(namesakes.into_iter().flatten().map(|&place| (place, path)));
            let methods = change
                .code
                .as_ref()
                .and_then(|code| code.test_methods.as_ref());
            if let Some(methods) = methods.filter(|_| own_files.has(path) && !change.added) {
                let users = own_files.users(&[path], changes.new).into_keys();
                let reached = reached_by_methods(path, methods, users, tests, changes.new);
                roles
                    .edited
                    .extend(reached.into_iter().map(|place| (place, path)));
            } else if namesakes.is_some()
                || own_files.has(path)
                || FileKind::of(path) == FileKind::Documentation
            {
                owned.push(path);
            } else {
                roles.unseen.push((path, change));
            }
        }
        roles.edited.extend(own_files.users(&owned, changes.new));

        let unseen: Vec<&str> = roles.unseen.iter().map(|&(path, _)| path).collect();
        let unused = unused(&unseen, changes.new, tests, changes.ignored);
        roles.unseen.retain(|(path, _)| !unused.contains(path));
        roles
    }
}

/// `keep` for `tests/keep.sh`, and `ParserTest` for `a.b.ParserTest$Inner#empty`.
pub(crate) fn stem_of_test(test: &str) -> &str {
    match class_of(test) {
        class if class == test => stem(test),
        class => {
            let simple_name = class.rsplit('.').next().unwrap_or(class);
            simple_name.split('$').next().unwrap_or(simple_name)
        }
    }
}
