//! JaCoCo's binary execution data.

#![no_main]

use foretest_jacoco::{ExecRecord, next_exec_record};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut rest = bytes;
    while let Ok(Some(record)) = next_exec_record("input".as_ref(), &mut rest) {
        if let ExecRecord::Class { probes, hit, .. } = record {
            assert!(hit.iter().all(|&probe| probe < probes));
        }
    }
});
