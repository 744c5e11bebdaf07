//! Inputs that would exhaust the machine are refused, under a cap on memory.

use std::io::Write;
use std::process::Command;

use serde_json::json;

use crate::project::{Project, Ran};

fn import_in_500_mb(content: impl AsRef<[u8]>) -> Ran {
    let (project, mut capped) = (Project::empty(), Command::new("sh"));
    project.write("input", content);
    capped.args([
        "-c",
        "ulimit -v 500000; exec \"$0\" import --jobs 1 input",
        env!("CARGO_BIN_EXE_foretest"),
    ]);
    Ran::of(capped.current_dir(project.root()), "").exits(3)
}

/// Gzip that unpacks to `start` and then gigabytes of `piece`.
fn bomb(start: &str, piece: &str) -> Vec<u8> {
    let gzip = |text: &str| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    [gzip(start), gzip(&piece.repeat(1 << 17)).repeat(20_000)].concat()
}

#[test]
fn gzip_without_end_is_refused_in_every_kind_of_reader() {
    for (start, piece, words) in [
        ("", "\n", "more tests than the limit"),
        ("", "7 ", "times its size"),
        ("test,u\na", ",", "more cells in a row than the limit"),
        ("<report name='", "x", "times its size"),
        ("<report>", "<a>", "deeper than the limit"),
        ("TN:", "x", "times its size"),
        ("{\"format\":\"foretest\",\"x\":[", "0,", "times its size"),
    ] {
        import_in_500_mb(bomb(start, piece)).says(words);
    }
}

#[test]
fn xml_entities_are_never_expanded() {
    let entities: String = (1..10)
        .map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10)))
        .collect();
    import_in_500_mb(format!(
        "<!DOCTYPE mutations [<!ENTITY e0 'ha'>{entities}]><mutations>&e9;</mutations>"
    ))
    .says("declares XML entities");
}

#[test]
fn rows_that_outgrow_memory_are_an_error() {
    let units = 200_000;
    let header = json!({"format": "foretest", "version": 1, "content": "snapshot", "tests": 5000, "units": {"method": units}});
    let tests = (0..5000)
        .map(|test| json!({"test": {"name": test.to_string(), "covered": {"method": [0, units]}}}));
    let lines = [
        header,
        json!({"units": {"granularity": "method", "lines": vec![1; units]}}),
    ]
    .into_iter()
    .chain(tests);
    import_in_500_mb(lines.map(|line| format!("{line}\n")).collect::<String>())
        .says("does not fit in memory");
}
