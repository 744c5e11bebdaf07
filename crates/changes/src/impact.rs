//! The statements and tests of a snapshot that an edit puts in doubt.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use foretest_model::{Granularity, Snapshot, Unit, UnitId};

use crate::changes::{Changes, Reader, TestFiles};
use crate::code::{Reach, Spot};
use crate::is_source;
use crate::lines::LineMap;
use crate::mentions::{Names, file_name, is_word};
use crate::roles::Roles;
use crate::users::{ChangedName, add_macros, changed_names};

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
    let mut names: Vec<ChangedName> = Vec::new();
    for (&path, code) in &roles.measured {
        let old = (changes.old.read)(path).unwrap_or_default();
        let line_map = LineMap::between(&old, measured(path).as_ref().unwrap_or(&old));
        let translate = |lines: &std::ops::RangeInclusive<u32>| {
            line_map.nearest(*lines.start())..=line_map.nearest(*lines.end())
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
        names.extend(changed_names(path, Some(code)));
    }
    for (path, change) in &roles.unseen {
        impact.unseen.push((*path).to_owned());
        names.extend(changed_names(path, change.code.as_ref()));
    }
    add_macros(&mut names, changes.new);
    impact.add_users(&names, &statements, measured);
    impact
        .changed
        .retain(|suspect| !suspect.statements.is_empty());
    impact
}

impl Impact {
    /// A line that names a changed thing has in effect changed. A file that names it elsewhere, as in an
    /// include or another macro, is in doubt as a whole.
    fn add_users(&mut self, names: &[ChangedName], statements: &Statements, measured: Reader) {
        if names.is_empty() {
            return;
        }
        let search = Names::new(names.iter().map(|changed| &*changed.name));
        for (&file, lines) in &statements.0 {
            let mut is_widened = false;
            for (name, using) in lines_by_name(&search, &measured(file).unwrap_or_default()) {
                let ChangedName { name, origin } = &names[name];
                let why = match is_source(origin) && name != file_name(origin) {
                    true => format!("which uses {name}, changed"),
                    false => format!("in a file that uses {origin}, changed"),
                };
                let direct = lines.iter().filter(|(line, _)| using.contains(line));
                let direct: Vec<UnitId> = direct.map(|&(_, id)| id).collect();
                if direct.len() < using.len() && !std::mem::replace(&mut is_widened, true) {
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

/// For each name that is a word of `text`, the numbers of its lines.
fn lines_by_name(names: &Names, text: &[u8]) -> BTreeMap<usize, BTreeSet<u32>> {
    let mut found: BTreeMap<usize, BTreeSet<u32>> = BTreeMap::new();
    let (mut line, mut counted_to) = (1, 0);
    for (name, place) in names.find(text).filter(|(_, place)| is_word(text, place)) {
        line += text[counted_to..place.end]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count() as u32;
        counted_to = place.end;
        found.entry(name).or_default().insert(line);
    }
    found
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
