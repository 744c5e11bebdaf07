//! Stops a library's parser from buffering one endless item.

use std::io::{self, BufRead, Read};

use crate::{Text, limits};

pub(crate) struct Bounded {
    pub(crate) text: Text,
    /// What an error calls the thing that was too long.
    item: &'static str,
    item_bytes: usize,
    /// What separates the cells of a row, each of which costs the parser more than its bytes.
    delimiter: Option<u8>,
    item_cells: usize,
}

impl Bounded {
    pub(crate) fn xml(text: Text) -> Self {
        Self {
            text,
            item: "tag or text",
            item_bytes: 0,
            delimiter: None,
            item_cells: 0,
        }
    }

    pub(crate) fn csv(text: Text, delimiter: u8) -> Self {
        Self {
            item: "row",
            delimiter: Some(delimiter),
            ..Self::xml(text)
        }
    }

    pub(crate) fn begin_item(&mut self) {
        (self.item_bytes, self.item_cells) = (0, 0);
    }
}

impl BufRead for Bounded {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.item_bytes > limits::LINE_BYTES {
            return Err(self.text.too_long(self.item).into());
        }
        self.text.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.item_bytes += amount;
        self.text.consume(amount);
    }
}

impl Read for Bounded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let amount = self.fill_buf()?.read(buffer)?;
        self.consume(amount);
        self.item_cells += self.delimiter.map_or(0, |delimiter| {
            memchr::memchr_iter(delimiter, &buffer[..amount]).count()
        });
        limits::check(
            &self.text,
            self.item_cells,
            limits::CSV_COLUMNS,
            "cells in a row",
        )?;
        Ok(amount)
    }
}
