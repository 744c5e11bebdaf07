//! What a mutant does to the source, for people to read.

use serde::{Deserialize, Serialize};

/// A place in a source file. Both count from 1, the column in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

impl Position {
    /// The place of the byte at `offset`.
    pub fn in_text(text: &[u8], offset: usize) -> Self {
        let before = &text[..offset];
        let line_ends = before.iter().filter(|&&byte| byte == b'\n').count();
        let own_line = before.rsplit(|&byte| byte == b'\n').next();
        let characters = String::from_utf8_lossy(own_line.unwrap_or_default())
            .chars()
            .count();
        Self {
            line: line_ends as u32 + 1,
            column: characters as u32 + 1,
        }
    }
}

/// The code from `start` up to `end`, before and after the mutation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceEdit {
    pub start: Position,
    pub end: Position,
    pub original: String,
    pub mutated: String,
}

impl SourceEdit {
    /// `mutated` in place of these bytes of `text`.
    pub fn in_text(text: &[u8], range: std::ops::Range<usize>, mutated: String) -> Self {
        Self {
            start: Position::in_text(text, range.start),
            end: Position::in_text(text, range.end),
            original: String::from_utf8_lossy(&text[range]).into_owned(),
            mutated,
        }
    }
}
