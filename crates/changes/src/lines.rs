//! Following the lines of a file from one version to another.

use std::ops::Range;

use imara_diff::{Algorithm, Diff, Hunk, InternedInput};

/// Lines count from 1.
pub struct LineMap(Vec<Hunk>);

/// What has become of a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MappedLine {
    Same(u32),
    /// It is among lines that became these, which are none if it was deleted.
    Replaced(Range<u32>),
}

impl LineMap {
    pub fn between(from: &[u8], to: &[u8]) -> Self {
        let input = InternedInput::new(from, to);
        Self(
            Diff::compute(Algorithm::Histogram, &input)
                .hunks()
                .collect(),
        )
    }

    fn hunk_up_to(&self, line: u32) -> Option<&Hunk> {
        self.0[..self.0.partition_point(|hunk| hunk.before.start < line)].last()
    }

    pub fn map(&self, line: u32) -> MappedLine {
        match self.hunk_up_to(line) {
            None => MappedLine::Same(line),
            Some(hunk) if line > hunk.before.end => {
                MappedLine::Same(line - hunk.before.end + hunk.after.end)
            }
            Some(hunk) => MappedLine::Replaced(hunk.after.start + 1..hunk.after.end + 1),
        }
    }

    /// The same line, or the nearest.
    pub(crate) fn nearest(&self, line: u32) -> u32 {
        match (self.map(line), self.hunk_up_to(line)) {
            (MappedLine::Same(same), _) => same,
            (_, hunk) => hunk.map_or(line, |hunk| {
                (line - hunk.before.start + hunk.after.start).min(hunk.after.end.max(1))
            }),
        }
    }

    /// The lines of the first version that the second lacks.
    pub fn lost_lines(&self) -> impl Iterator<Item = u32> {
        self.0
            .iter()
            .flat_map(|hunk| hunk.before.start + 1..=hunk.before.end)
    }
}

#[cfg(test)]
mod tests {
    use super::MappedLine::{Replaced, Same};
    use super::*;

    #[test]
    fn line_is_followed_past_insertions_and_into_what_replaced_it() {
        let map = LineMap::between(b"a\nb\nc\nd\ne\n", b"new\na\nB1\nB2\nc\ne\n");
        assert_eq!(
            [1, 2, 3, 4, 5].map(|line| map.map(line)),
            [Same(2), Replaced(3..5), Same(5), Replaced(6..6), Same(6)]
        );
        assert_eq!(map.lost_lines().collect::<Vec<_>>(), [2, 4]);
    }
}
