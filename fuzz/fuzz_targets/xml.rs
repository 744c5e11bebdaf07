//! The XML of JaCoCo, PIT and JUnit.

#![no_main]

use foretest_fuzz::*;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read(bytes, foretest_jacoco::read_report)
        .into_iter()
        .for_each(check_snapshot);
    if let Some(report) = read(bytes, foretest_pit::read_report) {
        let tests = [report.tests(), vec!["other.C#b[1]".to_owned()]].concat();
        check_kills(report.into_matrix(tests).0);
    }
    if let Some(reports) = read(bytes, foretest_formats::JunitReports::read) {
        let tests = reports.of(&suite()).0;
        assert!(
            tests
                .iter()
                .flatten()
                .filter_map(|test| test.seconds)
                .all(|seconds| seconds.is_finite() && seconds >= 0.0)
        );
    }
});
