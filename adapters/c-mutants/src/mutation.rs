//! One small change to a source file, and the files to be changed.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use foretest_model::{Granularity, Mutant, MutantStatus, Snapshot, SourceEdit};
use foretest_process::At;
use foretest_suite::{MutantScope, ProjectResult};

use crate::display::Shown;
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
    pub(crate) shown: Shown,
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

    /// The one file that it changes.
    pub(crate) fn files(&self) -> BTreeMap<String, Vec<u8>> {
        [(self.source.path.clone(), self.text())].into()
    }

    pub(crate) fn source_edit(&self) -> SourceEdit {
        SourceEdit::in_text(
            &self.source.text,
            self.shown.range.clone(),
            self.shown.mutated.clone(),
        )
    }

    /// The mutant before any test has run.
    pub(crate) fn unsettled(&self) -> Mutant {
        Mutant {
            id: self.id.clone(),
            file: self.source.path.clone(),
            line: self.line,
            operator: self.operator.to_owned(),
            status: MutantStatus::Survived,
            killers: Vec::new(),
        }
    }
}

/// The mutations of the C code that has statements in `snapshot`, covered or not. So code that the
/// preprocessor leaves out is not mutated.
pub(crate) fn mutations_in_scope(
    root: &Path,
    snapshot: &Snapshot,
    scope: &MutantScope,
) -> ProjectResult<Vec<Mutation>> {
    let mut lines: BTreeMap<&str, Vec<u32>> = BTreeMap::new();
    for unit in snapshot.units[Granularity::Statement].iter().flatten() {
        lines.entry(&unit.file).or_default().push(unit.line);
    }
    // C++ is measured, but not mutated.
    lines.retain(|path, _| (path.ends_with(".c") || path.ends_with(".h")) && scope.has_file(path));
    let mut mutations = Vec::new();
    for (path, lines) in lines {
        let text = std::fs::read(root.join(path)).at(root.join(path))?;
        let source = Arc::new(Source {
            path: path.to_owned(),
            text,
        });
        let all = crate::operators::mutations(&source, &lines).into_iter();
        mutations.extend(all.filter(|mutation| scope.has(&mutation.id, path, mutation.line)));
    }
    Ok(mutations)
}
