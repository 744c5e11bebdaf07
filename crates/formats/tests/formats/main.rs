//! The readers and writers, through their public interface.

mod damage;
mod decoding;
mod layouts;
mod lcov;
mod numbers;
mod round_trip;
mod tables;
mod tools;
mod unified;
mod xml;

use std::io::{Cursor, Write};
use std::path::Path;

use foretest_formats::{Result, Text};
use proptest::test_runner::{Config, RngSeed};

fn text(bytes: impl AsRef<[u8]>) -> Result<Text> {
    Text::from_reader(Path::new("input"), Cursor::new(bytes.as_ref().to_vec()))
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn seeded() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

#[track_caller]
fn assert_refused<T>(result: Result<T>, words: &str) {
    let message = result.err().expect("the input was accepted").to_string();
    assert!(message.contains(words), "{message:?} lacks {words:?}");
}
