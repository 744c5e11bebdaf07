//! The JSON Lines format. The fixture is a file of version 1, which every later foretest must read: never edit it.

use foretest_formats::{
    Contents, Format, Result, detect, read_jsonl, write_jsonl_kills, write_jsonl_snapshot,
};
use foretest_model::{Coverage, Granularity, MutantStatus, Outcome, TestId, UnitId};

use crate::{assert_refused, gzip, text};

pub(crate) const VERSION_1: &str = include_str!("../fixtures/version-1.jsonl");

fn read(content: impl AsRef<[u8]>) -> Result<Contents> {
    read_jsonl(text(content)?)
}

#[test]
fn version_1_still_reads() {
    assert_eq!(detect(&text(VERSION_1).unwrap()).unwrap(), Format::Jsonl);
    let Contents {
        snapshot: Some(snapshot),
        kills: Some(kills),
    } = read(VERSION_1).unwrap()
    else {
        panic!()
    };
    let [_, negative, hangs] = &snapshot.tests[..] else {
        panic!()
    };
    assert_eq!(
        (negative.name.as_str(), negative.outcome, negative.seconds),
        ("négative", Some(Outcome::Failed), Some(1.0))
    );
    assert_eq!(
        *negative.coverage.known().unwrap()[Granularity::Statement],
        [0, 2].map(UnitId::new)
    );
    assert_eq!(hangs.coverage, Coverage::Unknown);
    let last = &snapshot.units[Granularity::Statement].as_ref().unwrap()[3];
    assert_eq!(
        (
            last.file.as_str(),
            last.line,
            snapshot.provenance.build_seconds
        ),
        ("src/b.c", 10, Some(0.75))
    );
    assert_eq!(
        (&kills.mutants[0].killers[..], kills.mutants[2].status),
        (&[TestId::new(1)][..], MutantStatus::NotBuilt)
    );
}

#[test]
fn writing_gives_the_same_bytes_and_packed_sections_can_be_joined() {
    let (contents, mut first, mut second) = (read(VERSION_1).unwrap(), Vec::new(), Vec::new());
    write_jsonl_snapshot(&mut first, contents.snapshot.as_ref().unwrap()).unwrap();
    write_jsonl_kills(&mut second, contents.kills.as_ref().unwrap()).unwrap();
    assert_eq!(
        String::from_utf8([&first[..], &second].concat()).unwrap(),
        VERSION_1
    );
    assert_eq!(
        read([gzip(second), gzip(first)].concat()).unwrap(),
        contents
    );
}

#[test]
fn file_cut_anywhere_inside_a_section_is_refused() {
    let between = VERSION_1.rfind("{\"format\"").unwrap();
    for end in (0..VERSION_1.len() - 1).filter(|end| ![between - 1, between].contains(end)) {
        assert!(
            read(&VERSION_1.as_bytes()[..end]).is_err(),
            "accepted {end} bytes"
        );
    }
}

#[test]
fn records_that_break_the_rules_are_refused() {
    for (old, new, words) in [
        (
            "\"version\":1,\"content\":\"snapshot\"",
            "\"version\":2,\"content\":\"other\"",
            "newer foretest",
        ),
        ("[0,2]", "[0,4294967295]", "input:6: runs must"),
        ("[0,2]", "[0]", "input:6: runs must"),
        ("0.25", "-0.25", "negative duration"),
        ("\"hangs\"", "\"positive\"", "comes twice"),
        (
            "\"killers\":[1,1]",
            "\"killers\":[]",
            "is killed but has 0 killers",
        ),
        ("\"tests\":3", "\"tests\":99999999999", "limit"),
        ("[3,4,6]", "[3,4,6,7,8]", "fits neither"),
        (
            "[3,4,6]",
            &"[".repeat(100_000),
            "input:2: this line is malformed",
        ),
    ] {
        assert_refused(read(VERSION_1.replacen(old, new, 1)), words);
    }
}
