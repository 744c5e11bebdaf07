//! Encodings, line ends and gzip.

use std::path::Path;

use foretest_formats::{Result, Text};

use crate::{assert_refused, gzip, text};

fn lines(bytes: &[u8]) -> Result<Vec<String>> {
    let (mut text, mut lines) = (text(bytes)?, Vec::new());
    while let Some(line) = text.next_line()? {
        lines.push(line.to_owned());
    }
    Ok(lines)
}

fn saved_every_way(clean: &str) -> Vec<Vec<u8>> {
    let windows = clean.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    vec![
        clean.into(),
        clean.replace('\n', "\r").into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        clean.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(&windows).0.into(),
        gzip(&marked),
        marked.into(),
    ]
}

#[test]
fn every_way_of_saving_gives_the_same_lines() {
    for bytes in saved_every_way("café\n\n5 €\n") {
        assert_eq!(lines(&bytes).unwrap(), ["café", "", "5 €"]);
    }
}

#[test]
fn characters_and_line_ends_may_straddle_chunks() {
    for padding in 1..8 {
        let clean = "xx".to_owned() + &"x".repeat(padding) + &"é€\n".repeat(40_000);
        for bytes in saved_every_way(&clean).into_iter().skip(5) {
            assert!(lines(&bytes).unwrap().iter().eq(clean.lines()));
        }
    }
}

#[test]
fn files_that_are_not_text_are_named_as_such() {
    assert_refused(
        lines(&encoding_rs::WINDOWS_1251.encode("проверка").0),
        "neither Unicode nor Latin-1",
    );
    assert_refused(lines(b"PK\x03\x04rest"), "save it as CSV");
    assert_refused(lines(b"\x7fELF\x02\0\0"), "not text");
    assert_refused(lines(b"\xff\xfea\0b"), "UTF-16");
    assert_refused(
        Text::open(Path::new("/no/such/file")),
        "/no/such/file: there is no such file",
    );
}

#[test]
fn truncated_gzip_is_refused() {
    let packed = gzip("1 2 3\n".repeat(100));
    assert_refused(lines(&packed[..packed.len() - 4]), "cut short");
}

#[test]
fn gzip_that_unpacks_without_end_is_refused() {
    assert_refused(
        lines(&gzip(vec![b'7'; 1 << 20]).repeat(10_000)),
        "times its size",
    );
}
