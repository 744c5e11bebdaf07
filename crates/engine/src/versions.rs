//! The versions of a project that can be compared: the working tree, a snapshot's sources, a git revision.

use std::collections::BTreeMap;
use std::path::Path;

use foretest_changes::{
    TestFiles, Version, is_likely_significant, is_significant, significant_files,
};
use foretest_process::Command;
use foretest_store::{Origin, Store};
use foretest_suite::{KeyText, TestCase};
use foretest_work_copy::{Tree, lies_among_data};

use crate::error::{Error, Result};
use crate::events::Events;

pub(crate) type Hashes = BTreeMap<String, String>;

/// Compiled files are the user's own build products, unless they lie where test data does.
pub(crate) fn hashes(tree: &Tree) -> Hashes {
    let watched = tree
        .files
        .iter()
        .filter(|(path, entry)| !entry.compiled || lies_among_data(&path.to_string_lossy()));
    watched
        .map(|(path, entry)| (path.to_string_lossy().into_owned(), entry.hash.clone()))
        .collect()
}

pub(crate) fn read_tree(tree: &Tree) -> impl Fn(&str) -> Option<Vec<u8>> {
    |path| std::fs::read(tree.root.join(path)).ok()
}

/// A text that the store cannot give counts as changed beyond comparing, which errs on the safe side.
pub(crate) fn read_stored<'a>(
    store: &'a Store,
    files: &'a Hashes,
) -> impl Fn(&str) -> Option<Vec<u8>> + 'a {
    |path| store.content(files.get(path)?).ok()?
}

/// A hash of the files that can bear on a test. It is part of stored keys.
pub(crate) fn fingerprint(tree: &Tree, tests: &[TestFiles]) -> String {
    let version = Version {
        files: &hashes(tree),
        read: &read_tree(tree),
    };
    hash_of(significant_files(version, tests, &|path| {
        tree.git_ignores(path)
    }))
}

/// The same in the first format of the store, where swap files and ignored logs counted too.
pub(crate) fn released_fingerprint(tree: &Tree, tests: &[TestFiles]) -> String {
    let version = Version {
        files: &hashes(tree),
        read: &read_tree(tree),
    };
    hash_of(
        version
            .files
            .iter()
            .filter(|(path, _)| is_significant(path, version, tests))
            .collect(),
    )
}

/// A [`fingerprint`] that reads no file, for telling whether two runs were of the same code.
pub(crate) fn quick_fingerprint(tree: &Tree, files: &Hashes) -> String {
    let ignored = |path: &str| tree.git_ignores(path);
    hash_of(
        files
            .iter()
            .filter(|(path, _)| is_likely_significant(path, &ignored))
            .collect(),
    )
}

fn hash_of(files: Vec<(&String, &String)>) -> String {
    blake3::hash(files.key_text().as_bytes()).to_hex()[..32].to_owned()
}

pub(crate) fn test_files<'a>(tests: impl IntoIterator<Item = &'a TestCase>) -> Vec<TestFiles<'a>> {
    tests
        .into_iter()
        .map(|test| TestFiles {
            name: &test.name,
            files: &test.files,
        })
        .collect()
}

pub(crate) fn stored_test_files(origin: &Origin) -> Vec<TestFiles<'_>> {
    origin
        .test_files
        .iter()
        .map(|(name, files)| TestFiles { name, files })
        .collect()
}

/// The project as a git commit has it.
pub(crate) struct Revision<'a> {
    root: &'a Path,
    commit: String,
    /// The tree's hashes, with another for each file that differs, and none for those that are new.
    pub(crate) files: Hashes,
}

impl<'a> Revision<'a> {
    /// `None`, with a warning, where there is no history to ask: without git, or in a shallow clone.
    pub(crate) fn find(tree: &'a Tree, name: &str, events: &Events) -> Result<Option<Self>> {
        let root = &tree.root;
        let text = |args: &[&str]| {
            git(root, args).map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
        };
        let Some(commit) = text(&[
            "rev-parse",
            "--verify",
            "--quiet",
            "--end-of-options",
            &format!("{name}^{{commit}}"),
        ]) else {
            let why = match text(&["rev-parse", "--is-shallow-repository"])
                .as_deref()
                .map(str::trim)
            {
                Some("false") => {
                    return Err(Error::Input(format!(
                        "--since: git knows no commit {name:?} in {}",
                        root.display()
                    )));
                }
                Some(_) => "this shallow clone does not have it",
                None => "there is no git repository",
            };
            events.warn(&format!(
                "cannot compare with {name}, as {why}; comparing with the snapshot instead"
            ));
            return Ok(None);
        };
        let commit = commit.trim().to_owned();
        let failed = || {
            Error::Input(format!(
                "--since: git could not compare {} with {name}",
                root.display()
            ))
        };
        let differences = text(&[
            "diff",
            "--name-status",
            "--no-renames",
            "--relative",
            "-z",
            &commit,
            "--",
        ])
        .ok_or_else(failed)?;
        let untracked =
            text(&["ls-files", "--others", "--exclude-standard", "-z"]).ok_or_else(failed)?;
        let mut files = hashes(tree);
        untracked
            .split('\0')
            .for_each(|path| drop(files.remove(path)));
        for difference in differences.split('\0').collect::<Vec<_>>().chunks_exact(2) {
            match difference[0] {
                "A" => files.remove(difference[1]),
                _ => files.insert(difference[1].to_owned(), commit.clone()),
            };
        }
        Ok(Some(Self {
            root,
            commit,
            files,
        }))
    }

    pub(crate) fn read(&self, path: &str) -> Option<Vec<u8>> {
        git(
            self.root,
            &["cat-file", "blob", &format!("{}:./{path}", self.commit)],
        )
    }
}

/// Asks git without letting it refresh the user's index.
fn git(root: &Path, args: &[&str]) -> Option<Vec<u8>> {
    let git = Command::new("git")
        .args(["--no-optional-locks", "-c", "diff.autoRefreshIndex=false"])
        .args(args);
    git.dir(root)
        .read()
        .ok()
        .filter(|finished| finished.succeeded())
        .map(|finished| finished.stdout)
}
