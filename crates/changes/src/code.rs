//! Two versions of a source file, compared function by function.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::ops::RangeInclusive;

use foretest_work_copy::FileKind;
use imara_diff::{Algorithm, Diff, InternedInput};

use crate::outline::{Declaration, Function, Outline, Syntax, Token, same_text};
use crate::test_methods::edited_test_methods;

/// How far a change can reach beyond the functions that it edits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    #[default]
    Functions,
    File,
    Anywhere,
}

/// Old lines that an edit touched.
#[derive(Clone)]
pub(crate) struct Spot {
    pub(crate) lines: RangeInclusive<u32>,
    /// The function around them.
    pub(crate) within: RangeInclusive<u32>,
}

#[derive(Default)]
pub(crate) struct CodeChange {
    pub(crate) reach: Reach,
    /// The names of the macros, types, globals and methods that changed outside any function's body.
    pub(crate) names: Vec<String>,
    pub(crate) spots: Vec<Spot>,
    /// Where each line of untouched code has gone. Code that was only laid out anew is absent too.
    pub(crate) moved: BTreeMap<u32, u32>,
    /// The old and new lines of each function in `moved`.
    pub(crate) kept: Vec<(RangeInclusive<u32>, RangeInclusive<u32>)>,
    /// The old lines of each function not in `moved`, with its name.
    pub(crate) lost: Vec<(RangeInclusive<u32>, String)>,
    /// Its tokens differ, or their order does.
    pub(crate) differs: bool,
    /// The test methods of a Java class that changed, if nothing else did.
    pub(crate) test_methods: Option<BTreeSet<String>>,
}

impl CodeChange {
    pub(crate) fn between(path: &str, old: &[u8], new: &[u8]) -> Option<Self> {
        let syntax = Syntax::of(path)?;
        let (old, new) = (Outline::parse(syntax, old)?, Outline::parse(syntax, new)?);
        // Java's constants are inlined into other classes, and headers are read by other files.
        let is_shared = syntax == Syntax::Java || FileKind::of(path) == FileKind::CHeader;
        let outer_reach = if is_shared || old.exports_data || new.exports_data {
            Reach::Anywhere
        } else {
            Reach::File
        };
        let mut change = Self::default();
        change.compare_declarations(&old.declarations, &new.declarations, outer_reach);

        let mut unmatched: HashMap<&[u8], VecDeque<&Function>> = HashMap::new();
        new.functions.iter().for_each(|function| {
            unmatched
                .entry(&function.key)
                .or_default()
                .push_back(function)
        });
        for function in &old.functions {
            match unmatched
                .get_mut(&function.key[..])
                .and_then(VecDeque::pop_front)
            {
                Some(successor) => change.compare_functions(function, successor, outer_reach),
                None => {
                    change.spots.push(Spot {
                        lines: function.lines(),
                        within: function.lines(),
                    });
                    change.lost.push((function.lines(), function.name.clone()));
                    change.comes_or_goes(function, syntax);
                }
            }
        }
        let added = new.functions.iter().filter(|function| {
            unmatched[&function.key[..]]
                .iter()
                .any(|other| std::ptr::eq(*other, *function))
        });
        added.for_each(|function| change.comes_or_goes(function, syntax));
        if syntax == Syntax::Java {
            change.test_methods = edited_test_methods(&old, &new);
        }
        Some(change)
    }

    fn compare_declarations(&mut self, old: &[Declaration], new: &[Declaration], reach: Reach) {
        if old.len() == new.len()
            && old
                .iter()
                .zip(new)
                .all(|(old, new)| same_text(&old.tokens, &new.tokens))
        {
            old.iter().zip(new).for_each(|(old, new)| {
                self.moved
                    .extend(line_map(&old.tokens, &new.tokens).unwrap_or_default())
            });
            return;
        }
        let words = |declaration: &Declaration| {
            declaration
                .tokens
                .iter()
                .map(|token| token.text.clone())
                .collect::<Vec<_>>()
        };
        for (these, others) in [(old, new), (new, old)] {
            let others: HashSet<_> = others.iter().map(words).collect();
            these
                .iter()
                .filter(|one| !others.contains(&words(one)))
                .for_each(|one| self.widen(reach, &one.names));
        }
        self.widen(reach, &[]);
    }

    fn compare_functions(&mut self, old: &Function, new: &Function, outer_reach: Reach) {
        if !same_text(&old.tokens, &new.tokens) {
            self.differs = true;
            self.spots.extend(
                edited_lines(&old.tokens, &new.tokens)
                    .into_iter()
                    .map(|lines| Spot {
                        lines,
                        within: old.lines(),
                    }),
            );
            if old.changes_macros() || new.changes_macros() {
                self.widen(outer_reach, &[]);
            }
        } else if let Some(lines) = line_map(&old.tokens, &new.tokens) {
            self.moved.extend(lines);
            return self.kept.push((old.lines(), new.lines()));
        }
        self.lost.push((old.lines(), old.name.clone()));
    }

    /// A C function matters only to callers, which must change with it. A Java method may override or
    /// overload another, or be found by reflection.
    fn comes_or_goes(&mut self, function: &Function, syntax: Syntax) {
        self.differs = true;
        match syntax {
            Syntax::Java if function.has("private") => self.widen(Reach::File, &[]),
            Syntax::C if !function.has("constructor") && !function.has("destructor") => {}
            _ => self.widen(Reach::Anywhere, std::slice::from_ref(&function.name)),
        }
    }

    fn widen(&mut self, reach: Reach, names: &[String]) {
        self.differs = true;
        self.reach = self.reach.max(reach);
        for name in names {
            if !name.is_empty() && !self.names.contains(name) {
                self.names.push(name.clone());
            }
        }
    }
}

/// For equal tokens, the new number of each old line; `None` if lines were split or joined.
fn line_map(old: &[Token], new: &[Token]) -> Option<Vec<(u32, u32)>> {
    let mut pairs: Vec<(u32, u32)> = old
        .iter()
        .zip(new)
        .map(|(old, new)| (old.line, new.line))
        .collect();
    pairs.dedup();
    pairs
        .is_sorted_by(|a, b| a.0 < b.0 && a.1 < b.1)
        .then_some(pairs)
}

/// The old lines of each run of removed or replaced tokens. An insertion counts through the tokens around it.
fn edited_lines(old: &[Token], new: &[Token]) -> Vec<RangeInclusive<u32>> {
    let mut input = InternedInput::default();
    input.update_before(old.iter().map(|token| &token.text[..]));
    input.update_after(new.iter().map(|token| &token.text[..]));
    let mut diff = Diff::compute(Algorithm::Histogram, &input);
    diff.postprocess_no_heuristic(&input);
    let line = |index: u32| {
        old.get(index as usize)
            .or(old.last())
            .map_or(0, |token| token.line)
    };
    let lines = diff.hunks().map(|hunk| match hunk.before.is_empty() {
        true => line(hunk.before.start.saturating_sub(1))..=line(hunk.before.start),
        false => line(hunk.before.start)..=line(hunk.before.end - 1),
    });
    lines.collect()
}
