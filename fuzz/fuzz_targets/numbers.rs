//! Names, orders, costs and severities.

#![no_main]

use foretest_fuzz::*;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read(bytes, |text| {
        foretest_formats::Names::read(text)?.ordering(&suite())
    });
    read(bytes, foretest_formats::Severities::read);
    if let Some(costs) = read(bytes, |text| {
        foretest_formats::Costs::read(text)?.of(&suite())
    }) {
        assert!(
            costs.len() == suite().len()
                && costs.iter().all(|cost| cost.is_finite() && *cost >= 0.0)
        );
    }
});
