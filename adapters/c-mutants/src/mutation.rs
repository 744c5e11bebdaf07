//! One small change to a source file, and the files to be changed.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use foretest_model::{Granularity, Mutant, MutantStatus, Snapshot, TestId};
use foretest_process::At;
use foretest_suite::Result;

use crate::probes::Probe;

/// A source file as bytes, so that its encoding does not matter.
pub(crate) struct Source {
    pub(crate) path: String,
    pub(crate) text: Vec<u8>,
}

pub(crate) struct Mutation {
    /// `file:line:column:operator:change`.
    pub(crate) id: String,
    pub(crate) source: Arc<Source>,
    pub(crate) line: u32,
    pub(crate) operator: &'static str,
    /// Text for ranges of the source, in order. They keep every line's number.
    pub(crate) edits: Vec<Edit>,
    /// The braces of its function.
    pub(crate) body: Range<usize>,
    pub(crate) probe: Probe,
}

pub(crate) type Edit = (Range<usize>, String);

/// `range` of `text` with `edits` made, which lie within it in order.
pub(crate) fn edited(text: &[u8], range: Range<usize>, edits: &[Edit]) -> Vec<u8> {
    let mut result = Vec::new();
    let mut done = range.start;
    for (replaced, replacement) in edits {
        result.extend(&text[done..replaced.start]);
        result.extend(replacement.bytes());
        done = replaced.end;
    }
    result.extend(&text[done..range.end]);
    result
}

impl Mutation {
    /// The whole file with this change.
    pub(crate) fn text(&self) -> Vec<u8> {
        edited(&self.source.text, 0..self.source.text.len(), &self.edits)
    }

    /// `killers` is `None` if it did not build.
    pub(crate) fn settle(&self, killers: Option<Vec<TestId>>) -> Mutant {
        let status = match &killers {
            None => MutantStatus::NotBuilt,
            Some(killers) if killers.is_empty() => MutantStatus::Survived,
            Some(_) => MutantStatus::Killed,
        };
        let (id, file, operator) = (
            self.id.clone(),
            self.source.path.clone(),
            self.operator.to_owned(),
        );
        Mutant {
            id,
            file,
            line: self.line,
            operator,
            status,
            killers: killers.unwrap_or_default(),
        }
    }
}

/// Every mutation of the C code that has statements in `snapshot`, covered or not. So code that the
/// preprocessor leaves out is not mutated.
pub(crate) fn all_mutations(root: &Path, snapshot: &Snapshot) -> Result<Vec<Mutation>> {
    let mut lines: BTreeMap<&str, Vec<u32>> = BTreeMap::new();
    for unit in snapshot.units[Granularity::Statement].iter().flatten() {
        lines.entry(&unit.file).or_default().push(unit.line);
    }
    let mut mutations = Vec::new();
    for (path, lines) in lines
        .into_iter()
        .filter(|(path, _)| path.ends_with(".c") || path.ends_with(".h"))
    {
        let text = std::fs::read(root.join(path)).at(root.join(path))?;
        mutations.extend(crate::operators::mutations(
            &Arc::new(Source {
                path: path.to_owned(),
                text,
            }),
            &lines,
        ));
    }
    Ok(mutations)
}
