//! lcov tracefiles.

#![no_main]

use foretest_fuzz::*;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read(bytes, foretest_formats::read_lcov)
        .into_iter()
        .for_each(check_snapshot);
});
