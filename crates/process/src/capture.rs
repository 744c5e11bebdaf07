//! A command's output, of which only the start and the end are kept.

use std::collections::VecDeque;

const HEAD: usize = 256 << 10;
const TAIL: usize = 768 << 10;

#[derive(Default)]
pub(crate) struct Capture {
    head: Vec<u8>,
    tail: VecDeque<u8>,
    dropped: usize,
}

impl Capture {
    pub(crate) fn push(&mut self, bytes: &[u8]) {
        let (head, rest) = bytes.split_at(bytes.len().min(HEAD - self.head.len()));
        self.head.extend(head);
        self.tail.extend(rest);
        let excess = self.tail.len().saturating_sub(TAIL);
        self.tail.drain(..excess);
        self.dropped += excess;
    }

    pub(crate) fn into_text(mut self) -> String {
        if self.dropped > 0 {
            self.head
                .extend(format!("\n[… {} bytes left out …]\n", self.dropped).bytes());
        }
        self.head.extend(self.tail);
        String::from_utf8_lossy(&self.head).into_owned()
    }
}
