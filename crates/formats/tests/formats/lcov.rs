//! lcov tracefiles.

use foretest_formats::{
    Format, Result, detect_folder, read_jsonl, read_lcov, read_lcov_folder, write_lcov,
};
use foretest_model::{Granularity, Snapshot};

use crate::{assert_refused, gzip, text, unified};

fn read(content: impl AsRef<[u8]>) -> Result<Snapshot> {
    read_lcov(text(content)?)
}

/// The units of a test as `line name`.
fn covered(snapshot: &Snapshot, test: usize, granularity: Granularity) -> Vec<String> {
    let (units, covered) = (
        snapshot.units[granularity].as_ref().unwrap(),
        snapshot.tests[test].coverage.known().unwrap(),
    );
    covered[granularity]
        .iter()
        .map(|id| format!("{} {}", units[id.index()].line, units[id.index()].name))
        .collect()
}

#[test]
fn export_reads_back_with_unknown_coverage_unknown() {
    let snapshot = read_jsonl(text(unified::VERSION_1).unwrap())
        .unwrap()
        .snapshot
        .unwrap();
    let mut written = Vec::new();
    write_lcov(&mut written, &snapshot).unwrap();
    let again = read(written).unwrap();
    assert_eq!(
        (&again.units, again.test_names()),
        (&snapshot.units, snapshot.test_names())
    );
    assert!(
        again
            .tests
            .iter()
            .zip(&snapshot.tests)
            .all(|(a, b)| a.coverage == b.coverage)
    );
}

#[test]
fn every_generation_of_lcov_is_read_and_sections_of_one_name_merge() {
    let snapshot = read(
        "TN:\nSF:a.c\nDA:9,0\nend_of_record\n\
         TN:a\nSF:a.c\nFN:1,f\nFN:5,7,g(int, int)\nFNDA:0,f\nFNDA:2,g(int, int)\nDA:2,3,Zm9v\nBRDA:2,0,0,-\nBRDA:2,e0,x, y,1\nLF:1\nend_of_record\n\
         TN:b\nSF:a.c\nFNL:0,1,3\nFNA:0,4,f\nend_of_record\n\
         TN:a\nSF:a.c\nDA:1,1\nend_of_record\n",
    )
    .unwrap();
    assert_eq!(snapshot.test_names(), ["a", "b"]);
    assert_eq!(
        snapshot.units[Granularity::Statement]
            .as_ref()
            .unwrap()
            .len(),
        3
    );
    assert_eq!(covered(&snapshot, 0, Granularity::Statement), ["1 ", "2 "]);
    assert_eq!(covered(&snapshot, 0, Granularity::Branch), ["2 e0,x, y"]);
    assert_eq!(
        covered(&snapshot, 0, Granularity::Method),
        ["5 g(int, int)"]
    );
    assert_eq!(covered(&snapshot, 1, Granularity::Method), ["1 f"]);
}

#[test]
fn folder_has_a_test_for_each_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("b c.info"),
        "TN:\nSF:a.c\nDA:1,0\nDA:2,1\nend_of_record\n",
    )
    .unwrap();
    std::fs::write(
        folder.path().join("a.info.gz"),
        gzip("SF:a.c\nDA:1,1\nend_of_record\n"),
    )
    .unwrap();
    std::fs::write(folder.path().join("README"), "Made last night").unwrap();
    assert_eq!(detect_folder(folder.path()).unwrap(), Format::Lcov);
    let snapshot = read_lcov_folder(folder.path()).unwrap();
    assert_eq!(snapshot.test_names(), ["a", "b c"]);
    assert_eq!(covered(&snapshot, 1, Granularity::Statement), ["2 "]);
}

#[test]
fn whole_suite_and_damaged_tracefiles_are_refused() {
    assert_refused(
        read("TN:\nSF:a.c\nDA:1,1\nend_of_record\n"),
        "belongs to no test",
    );
    assert_refused(read("TN:a\nSF:a.c\nDA:1,1\n"), "cut short");
    assert_refused(
        read("TN:a\nSF:a.c\nDA:1\nend_of_record\n"),
        "input:3: \"DA:1\" is malformed",
    );
    assert_refused(read("TN:a\nDA:1,1\n"), "input:2:");
}
