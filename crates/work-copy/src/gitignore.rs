//! Which files git ignores. They are copied like any other, but are less likely to matter.

use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};

/// The rules that bear on a tree, the most specific first.
#[derive(Clone, Debug, Default)]
pub(crate) struct IgnoreRules(Vec<Gitignore>);

impl IgnoreRules {
    /// `files` are the `.gitignore` files under `root`. Lines that cannot be read count for nothing, as in git.
    pub(crate) fn read(root: &Path, mut files: Vec<PathBuf>) -> Self {
        let top = root.ancestors().find(|folder| folder.join(".git").exists());
        let above = root
            .ancestors()
            .skip(1)
            .take_while(|folder| top.is_some_and(|top| folder.starts_with(top)));
        files.extend(above.map(|folder| folder.join(".gitignore")));
        files.sort_by_key(|file| std::cmp::Reverse(file.components().count()));
        let mut rules: Vec<Gitignore> = files.iter().map(|file| Gitignore::new(file).0).collect();
        if let Some(top) = top {
            let mut excludes = GitignoreBuilder::new(top);
            excludes.add(top.join(".git/info/exclude"));
            rules.extend(excludes.build());
        }
        Self(rules)
    }

    /// `file` is absolute, and need not exist. Rules that take in all of `root` do not count.
    pub(crate) fn ignores(&self, root: &Path, file: &Path) -> bool {
        let is_ignored = |path: &Path| {
            let rules = self
                .0
                .iter()
                .filter(|rules| path.starts_with(rules.path()) && path != rules.path());
            let mut answers = rules.map(|rules| rules.matched(path, path != file));
            answers
                .find(|answer| !answer.is_none())
                .is_some_and(|answer| answer.is_ignore())
        };
        file.ancestors()
            .take_while(|path| *path != root)
            .any(is_ignored)
    }
}
