//! Finds the source files whose editing counts as editing a test.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs;
use std::path::PathBuf;

use foretest_model::class_of;
use foretest_process::At;
use foretest_suite::ProjectResult;

use crate::class_file::ClassFile;
use crate::module::classes_in;
use crate::{Listed, Module, Sources};

/// The source files of the class of each of a module's `tests`, its own first.
pub(crate) fn by_class<'a>(
    tests: impl Iterator<Item = &'a Listed>,
    module: &Module,
    all: &[Module],
    sources: &Sources,
) -> ProjectResult<BTreeMap<String, Vec<String>>> {
    let classes = TestClasses::read(module, all, sources)?;
    let mut files = BTreeMap::new();
    for test in tests {
        let class = class_of(&test.name);
        files.entry(class.to_owned()).or_insert_with(|| {
            let own = classes.own_file(class);
            let reached = &classes.files_of(class) | &classes.files_of(test.home());
            let others = reached.into_iter().filter(|&file| Some(file) != own);
            own.into_iter().chain(others).map(str::to_owned).collect()
        });
    }
    Ok(files)
}

/// The test classes that one module sees: each one's source file and the others that it mentions.
struct TestClasses(HashMap<String, (String, Vec<String>)>);

impl TestClasses {
    fn read(module: &Module, all: &[Module], sources: &Sources) -> ProjectResult<Self> {
        let is_tests =
            |entry: &&PathBuf| all.iter().any(|other| other.test_classes.contains(entry));
        let mut files = HashMap::new();
        for folder in module.class_path.iter().filter(is_tests) {
            for (name, file) in classes_in(folder) {
                files.entry(name).or_insert((folder, file));
            }
        }
        let mut classes = HashMap::new();
        for (name, (folder, file)) in &files {
            let bytes = fs::read(file).at(file)?;
            let Some(class) = ClassFile::parse(&bytes) else {
                continue;
            };
            let source = sources.of(folder, name, class.source().as_deref());
            let mentioned = class.texts().flat_map(class_names);
            classes.insert(
                name.clone(),
                (
                    source,
                    mentioned.filter(|name| files.contains_key(name)).collect(),
                ),
            );
        }
        Ok(Self(classes))
    }

    /// The sources of a class and of all test classes that it reaches: parents, helpers, extensions.
    fn files_of(&self, class: &str) -> BTreeSet<&str> {
        let (mut seen, mut files, mut open) =
            (BTreeSet::from([class]), BTreeSet::new(), vec![class]);
        while let Some(class) = open.pop() {
            if let Some((source, mentioned)) = self.0.get(class) {
                files.insert(source.as_str());
                open.extend(
                    mentioned
                        .iter()
                        .map(String::as_str)
                        .filter(|name| seen.insert(name)),
                );
            }
        }
        files
    }

    fn own_file(&self, class: &str) -> Option<&str> {
        self.0.get(class).map(|(source, _)| source.as_str())
    }
}

/// All that could be a class's name in a constant, be that a name, a descriptor or a string.
fn class_names(text: &[u8]) -> Vec<String> {
    let mut names = Vec::new();
    for word in text
        .split(|byte| b"();<>[:# ".contains(byte))
        .filter(|word| !word.is_empty())
    {
        let word = String::from_utf8_lossy(word).replace('/', ".");
        let described =
            word.trim_start_matches(['B', 'C', 'D', 'F', 'I', 'J', 'S', 'Z', '+', '-', '*']);
        names.extend(described.strip_prefix('L').map(str::to_owned));
        names.push(word);
    }
    names
}
