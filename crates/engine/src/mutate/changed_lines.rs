//! The lines that `mutate --since` mutates.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use foretest_work_copy::{FileKind, Tree};
use imara_diff::{Algorithm, Diff, InternedInput};

use crate::error::{Error, Result};
use crate::events::Events;
use crate::versions::{self, Revision};

/// By source file, the lines that are new or edited since a git revision, apart from their indentation.
pub(super) fn changed_lines(
    tree: &Tree,
    revision: &str,
) -> Result<BTreeMap<String, BTreeSet<u32>>> {
    let old = Revision::find(tree, revision, &Events::none())?.ok_or_else(|| {
        let problem = format!("--since: there is no git history here that has {revision}");
        Error::lacking(problem, "In a shallow clone, fetch that commit first")
    })?;
    let mut changed = BTreeMap::new();
    for (path, hash) in versions::hashes(tree) {
        let kind = FileKind::of(&path);
        if old.files.get(&path) == Some(&hash) || !(kind.is_c() || kind.is_jvm_source()) {
            continue;
        }
        let before = old.read(&path).unwrap_or_default();
        let after = versions::read_tree(tree)(&path).unwrap_or_default();
        let hunks = differing_lines(&before, &after, <[u8]>::trim_ascii);
        let lines: BTreeSet<u32> = hunks
            .into_iter()
            .flat_map(|hunk| hunk.after)
            .map(|index| index as u32 + 1)
            .collect();
        if !lines.is_empty() {
            changed.insert(path, lines);
        }
    }
    Ok(changed)
}

/// Lines of one text that others replace, counted from 0.
pub(super) struct Hunk {
    pub(super) before: Range<usize>,
    pub(super) after: Range<usize>,
}

/// Lines are compared by what `significant` leaves of them.
pub(super) fn differing_lines<'a>(
    before: &'a [u8],
    after: &'a [u8],
    significant: fn(&[u8]) -> &[u8],
) -> Vec<Hunk> {
    let lines = |text: &'a [u8]| text.split_inclusive(|&byte| byte == b'\n').map(significant);
    let mut input = InternedInput::default();
    input.update_before(lines(before));
    input.update_after(lines(after));
    let mut diff = Diff::compute(Algorithm::Histogram, &input);
    diff.postprocess_no_heuristic(&input);
    let indexes = |range: Range<u32>| range.start as usize..range.end as usize;
    diff.hunks()
        .map(|hunk| Hunk {
            before: indexes(hunk.before),
            after: indexes(hunk.after),
        })
        .collect()
}
