//! A folder of gcov's JSON.

#![no_main]

use foretest_fuzz::*;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("test.gcov.json"), bytes).unwrap();
    foretest_formats::gcov::read_gcov_folder(folder.path())
        .into_iter()
        .for_each(check_snapshot);
});
