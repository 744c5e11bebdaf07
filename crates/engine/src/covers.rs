//! Which tests cover a place, and which changed lines none covers, through the edits made since the snapshot.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::path::Path;

use foretest_changes::{LineMap, MappedLine};
use foretest_model::{Granularity, Snapshot, TestLevel, UnitId};
use foretest_store::Store;
use foretest_work_copy::{FileKind, looks_like_test, resolve};
use serde::Serialize;

use crate::error::{Error, Result};
use crate::project::Project;
use crate::stored::load_snapshot;
use crate::versions::{self, Hashes, Revision};
use crate::wording::counted;

pub struct Covers<'a> {
    project: &'a Project,
    store: Store,
    snapshot: Snapshot,
    /// The files as they were measured. An imported snapshot has none, and is taken to be of today's.
    files: Hashes,
    /// By file and line.
    statements: BTreeMap<String, BTreeMap<u32, Vec<UnitId>>>,
}

#[derive(Serialize)]
#[non_exhaustive]
pub struct UncoveredLine {
    pub file: String,
    pub line: u32,
    /// False for a line that was written after the snapshot, which cannot speak for it.
    pub measured: bool,
}

impl<'a> Covers<'a> {
    pub fn open(project: &'a Project, snapshot: Option<&str>, level: TestLevel) -> Result<Self> {
        let store = project.existing_store()?;
        let (name, whole) = load_snapshot(&store, snapshot, &project.events)?;
        let (stored, cases) = store
            .snapshot_by_case(&name)?
            .unwrap_or((whole, Default::default()));
        let mut statements: BTreeMap<String, BTreeMap<u32, Vec<UnitId>>> = BTreeMap::new();
        for (id, unit) in stored.snapshot.units[Granularity::Statement]
            .iter()
            .flatten()
            .enumerate()
        {
            statements
                .entry(unit.file.clone())
                .or_default()
                .entry(unit.line)
                .or_default()
                .push(UnitId::new(id));
        }
        let snapshot = stored.snapshot.rolled_up(&cases, level);
        let unknown = snapshot
            .tests
            .iter()
            .filter(|test| test.coverage.known().is_none())
            .count();
        if unknown > 0 {
            project.events.warn(&format!(
                "the coverage of {} is unknown",
                counted(unknown, "test")
            ));
        }
        let files = stored.origin.map(|origin| origin.files).unwrap_or_default();
        Ok(Self {
            project,
            store,
            snapshot,
            files,
            statements,
        })
    }

    /// The tests that cover a line of the file as it is now, or any of its lines.
    pub fn tests(&self, path: &Path, line: Option<u32>) -> Result<Vec<&str>> {
        let file = self.measured_file(path)?;
        let lines = match line {
            Some(line) => self.measured_lines(file, line)?,
            None => 0..=u32::MAX,
        };
        let units: Vec<UnitId> = self.statements[file]
            .range(lines)
            .flat_map(|(_, units)| units)
            .copied()
            .collect();
        if units.is_empty() {
            self.project
                .events
                .note("There is no statement on that line");
        }
        let covering = self.snapshot.tests.iter().filter(|test| {
            test.coverage.known().is_some_and(|covered| {
                units
                    .iter()
                    .any(|&unit| covered[Granularity::Statement].has(unit))
            })
        });
        Ok(covering.map(|test| &*test.name).collect())
    }

    /// The lines of code that have changed since a git revision, and that no test is known to cover.
    pub fn uncovered_since(&self, revision: &str) -> Result<Vec<UncoveredLine>> {
        let tree = self.project.scan()?;
        let revision =
            Revision::find(&tree, revision, &crate::Events::none())?.ok_or_else(|| {
                Error::lacking(
                    format!("--since: git cannot find {revision:?} here"),
                    "In a shallow clone, fetch it first",
                )
            })?;
        let known = self
            .snapshot
            .tests
            .iter()
            .filter_map(|test| test.coverage.known());
        let covered: BTreeSet<UnitId> = known
            .flat_map(|covered| covered[Granularity::Statement].iter().copied())
            .collect();
        let mut uncovered = Vec::new();
        for (file, hash) in versions::hashes(&tree) {
            let is_new_code = || {
                !self.files.contains_key(&file)
                    && !looks_like_test(&file)
                    && (FileKind::of(&file) == FileKind::CSource
                        || FileKind::of(&file).is_jvm_source())
            };
            if revision.files.get(&file) == Some(&hash)
                || !(self.statements.contains_key(&file) || is_new_code())
            {
                continue;
            }
            let now = self.text_now(&file);
            let (texts, to_measured) = (
                now.split(|&byte| byte == b'\n').collect::<Vec<_>>(),
                self.line_map(&file, &now),
            );
            for line in
                LineMap::between(&now, &revision.read(&file).unwrap_or_default()).lost_lines()
            {
                let measured = match to_measured.map(line) {
                    MappedLine::Same(then) => {
                        let units = self
                            .statements
                            .get(&file)
                            .and_then(|lines| lines.get(&then));
                        if units.is_none_or(|units| units.iter().any(|unit| covered.contains(unit)))
                        {
                            continue;
                        }
                        true
                    }
                    MappedLine::Replaced(_) if may_be_code(texts[line as usize - 1]) => false,
                    MappedLine::Replaced(_) => continue,
                };
                uncovered.push(UncoveredLine {
                    file: file.clone(),
                    line,
                    measured,
                });
            }
        }
        Ok(uncovered)
    }

    /// The path may be from the current folder or from the project's root.
    fn measured_file(&self, path: &Path) -> Result<&str> {
        let root = &self.project.root;
        let spellings = [
            resolve(path)?,
            foretest_work_copy::normalize(&root.join(path)),
        ];
        let mut inside = spellings
            .iter()
            .filter_map(|path| path.strip_prefix(root).ok());
        let found = inside.find_map(|file| self.statements.get_key_value(&*file.to_string_lossy()));
        let problem = "the snapshot has no statements of this file. Check its name; if it is new, run `foretest collect`. Tests' own sources are not measured";
        found
            .map(|(file, _)| file.as_str())
            .ok_or_else(|| Error::file(path, problem))
    }

    fn text_now(&self, file: &str) -> Vec<u8> {
        std::fs::read(self.project.root.join(file)).unwrap_or_default()
    }

    fn line_map(&self, file: &str, now: &[u8]) -> LineMap {
        let then = versions::read_stored(&self.store, &self.files)(file);
        let otherwise = if self.statements.contains_key(file) {
            now
        } else {
            &[]
        };
        LineMap::between(now, then.as_deref().unwrap_or(otherwise))
    }

    /// An edited line counts as those that it replaced, and a new one as the statement that it precedes.
    fn measured_lines(&self, file: &str, line: u32) -> Result<RangeInclusive<u32>> {
        let now = self.text_now(file);
        let length = now.split_inclusive(|&byte| byte == b'\n').count();
        if line == 0 || (!now.is_empty() && line as usize > length) {
            return Err(Error::file(
                file.as_ref(),
                format!("it has no line {line}, only 1 to {length}"),
            ));
        }
        let replaced = match self.line_map(file, &now).map(line) {
            MappedLine::Same(line) => return Ok(line..=line),
            MappedLine::Replaced(lines) => lines,
        };
        self.project.events.note(
            "That line was written after the snapshot. These tests covered the code in its place",
        );
        let next = self.statements[file]
            .range(replaced.start..)
            .next()
            .map_or(replaced.start, |(&line, _)| line);
        Ok(replaced.start..=next.max(replaced.end - 1))
    }
}

/// Not blank, a comment, a directive or a lone brace.
fn may_be_code(line: &[u8]) -> bool {
    let line = line.trim_ascii();
    let is_comment = [&b"//"[..], b"/*", b"* ", b"#", b"import ", b"package "]
        .iter()
        .any(|start| line.starts_with(start));
    !is_comment && line.iter().any(u8::is_ascii_alphanumeric)
}
