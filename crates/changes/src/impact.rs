//! The statements and tests of a snapshot that an edit puts in doubt.

use std::collections::{BTreeMap, HashMap};

use foretest_model::{Granularity, Snapshot, Unit, UnitId};

use crate::changes::{Changes, Reader, TestFiles};
use crate::code::{CodeChange, Reach, Spot, line_translator};
use crate::is_source;
use crate::roles::{Roles, file_name};

/// Statements that one edit bears on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Suspect {
    pub statements: Vec<UnitId>,
    /// Follows "covers FILE:LINE, ".
    pub why: String,
}

#[derive(Debug, Default)]
pub struct Impact {
    /// The edited statements, and those around inserted and deleted lines.
    pub changed: Vec<Suspect>,
    /// Statements that use a changed macro, type, global or file, or else lie near it.
    pub widened: Vec<Suspect>,
    /// Each edited test by its place in the list, with the file that makes it so.
    pub edited: HashMap<usize, String>,
    /// Changed files that any test might depend on.
    pub unseen: Vec<String>,
}

/// Statements by file, in order of line.
struct Statements<'a>(BTreeMap<&'a str, Vec<(u32, UnitId)>>);

/// `measured` reads files as they were when `snapshot` was collected. That need not be either side of `changes`.
pub fn impact(
    snapshot: &Snapshot,
    measured: Reader,
    changes: &Changes,
    tests: &[TestFiles],
) -> Impact {
    let roles = Roles::of(changes, snapshot, tests);
    let statements = Statements::new(
        snapshot.units[Granularity::Statement]
            .as_deref()
            .unwrap_or_default(),
    );
    let mut impact = Impact {
        edited: roles
            .edited
            .iter()
            .map(|(&test, &file)| (test, file.to_owned()))
            .collect(),
        ..Impact::default()
    };
    let mut names: Vec<(&str, &str)> = Vec::new();
    for (&path, code) in &roles.measured {
        let old = (changes.old.read)(path).unwrap_or_default();
        let translate = line_translator(&old, measured(path).as_ref().unwrap_or(&old));
        let translate = |lines: &std::ops::RangeInclusive<u32>| {
            translate(*lines.start())..=translate(*lines.end())
        };
        for Spot { lines, within } in &code.spots {
            let spot = Spot {
                lines: translate(lines),
                within: translate(within),
            };
            impact.changed.push(Suspect {
                statements: statements.at(path, &spot),
                why: "changed".into(),
            });
        }
        if code.reach > Reach::Functions {
            impact.widened.push(Suspect {
                statements: statements.of(path),
                why: "in a file whose declarations changed".into(),
            });
        }
        names.extend(used_by(path, Some(code)));
    }
    for (path, change) in &roles.unseen {
        impact.unseen.push((*path).to_owned());
        names.extend(used_by(path, change.code.as_ref()));
    }
    impact.add_users(&names, &statements, measured);
    impact
        .changed
        .retain(|suspect| !suspect.statements.is_empty());
    impact
}

/// The words by which other code depends on what changed in a file, each with that file.
fn used_by<'a>(path: &'a str, code: Option<&'a CodeChange>) -> Vec<(&'a str, &'a str)> {
    let names = code
        .into_iter()
        .flat_map(|code| &code.names)
        .map(String::as_str);
    let itself = code
        .is_none_or(|code| code.reach == Reach::Anywhere)
        .then(|| file_name(path));
    names.chain(itself).map(|name| (name, path)).collect()
}

impl Impact {
    /// A line that names a changed thing has in effect changed. A file that names it elsewhere, as in an
    /// include or another macro, is in doubt as a whole.
    fn add_users(&mut self, names: &[(&str, &str)], statements: &Statements, measured: Reader) {
        if names.is_empty() {
            return;
        }
        for (&file, lines) in &statements.0 {
            let text = String::from_utf8_lossy(&measured(file).unwrap_or_default()).into_owned();
            for &(name, origin) in names.iter().filter(|(name, _)| text.contains(name)) {
                let why = match is_source(origin) && name != file_name(origin) {
                    true => format!("which uses {name}, changed"),
                    false => format!("in a file that uses {origin}, changed"),
                };
                let using: Vec<u32> = text
                    .lines()
                    .zip(1..)
                    .filter(|(line, _)| has_word(line, name))
                    .map(|(_, number)| number)
                    .collect();
                let direct: Vec<UnitId> = lines
                    .iter()
                    .filter(|(line, _)| using.binary_search(line).is_ok())
                    .map(|&(_, id)| id)
                    .collect();
                if direct.len() < using.len() {
                    self.widened.push(Suspect {
                        statements: statements.of(file),
                        why: format!("in a file that uses {name}, changed"),
                    });
                }
                self.changed.push(Suspect {
                    statements: direct,
                    why,
                });
            }
        }
    }
}

fn has_word(line: &str, word: &str) -> bool {
    let joins = |c: char| c.is_alphanumeric() || c == '_';
    line.match_indices(word)
        .any(|(at, _)| !line[..at].ends_with(joins) && !line[at + word.len()..].starts_with(joins))
}

impl<'a> Statements<'a> {
    fn new(units: &'a [Unit]) -> Self {
        let mut files: BTreeMap<&str, Vec<(u32, UnitId)>> = BTreeMap::new();
        for (id, unit) in units.iter().enumerate() {
            files
                .entry(&unit.file)
                .or_default()
                .push((unit.line, UnitId::new(id)));
        }
        files.values_mut().for_each(|lines| lines.sort_unstable());
        Self(files)
    }

    fn of(&self, file: &str) -> Vec<UnitId> {
        self.0
            .get(file)
            .into_iter()
            .flatten()
            .map(|&(_, id)| id)
            .collect()
    }

    /// The statements on a spot's lines. If there are none, the nearest before and after in its function.
    fn at(&self, file: &str, Spot { lines, within }: &Spot) -> Vec<UnitId> {
        let all = self.0.get(file).map_or(&[][..], Vec::as_slice);
        let start = all.partition_point(|(line, _)| line < lines.start());
        let end = all
            .partition_point(|(line, _)| line <= lines.end())
            .max(start);
        let found = if start < end {
            start..end
        } else {
            start.saturating_sub(1)..all.len().min(end + 1)
        };
        all[found]
            .iter()
            .filter(|(line, _)| within.contains(line))
            .map(|&(_, id)| id)
            .collect()
    }
}
