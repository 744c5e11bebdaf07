//! Format detection, lists, matrices and CSV.

#![no_main]

use foretest_fuzz::*;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read(bytes, |text| foretest_formats::detect(&text));
    for transpose in [false, true] {
        read(bytes, |text| foretest_formats::read_counts(text, transpose))
            .into_iter()
            .for_each(check_table);
    }
    read(bytes, |text| {
        foretest_formats::read_lists(text)?.transposed()
    })
    .into_iter()
    .for_each(check_table);
    for reader in [
        foretest_formats::read_lists,
        foretest_formats::read_matrix,
        foretest_formats::read_csv,
    ] {
        read(bytes, reader).into_iter().for_each(check_table);
    }
});
