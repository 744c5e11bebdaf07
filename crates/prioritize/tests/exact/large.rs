//! Sizes at which work is split between threads, numbers outgrow a word, or a strategy refuses.

use foretest_model::{Coverage, CoverageMatrix, UnitId};
use foretest_prioritize::{Error, Options, Prepared, default_strength};

use crate::matrices::{awkward, matrix, orders};

fn refusal(matrix: &CoverageMatrix, strategy: &str) -> String {
    let error = Prepared::new(matrix, strategy.parse().unwrap(), &Options::default())
        .err()
        .expect("a refusal");
    assert!(matches!(error, Error::TooBig { .. }) && error.is_usage());
    error.to_string()
}

#[test]
fn one_large_ordering_is_the_same_on_any_number_of_threads() {
    for (strategy, tests, units) in [
        ("ccc:2", 400, 1500),
        ("ccc:3", 60, 300),
        ("search", 260, 60),
    ] {
        let matrix = awkward(2, tests, units);
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            pool.install(|| orders(&matrix, strategy, &Options::default(), 1))
        };
        assert_eq!(on(1), on(3), "{strategy}");
    }
}

#[test]
fn gains_that_differ_in_the_last_of_hundreds_of_bits_do_not_tie() {
    // Test 1 shares C(200, 200) = 1 of its C(400, 200) combinations with test 0, and test 2 shares none.
    let rows = [400, 200, 199].map(|ones| "1".repeat(ones));
    for order in orders(
        &matrix(&rows.each_ref().map(String::as_str)),
        "ccc:200",
        &Options::default(),
        20,
    ) {
        assert_eq!(order, [0, 2, 1]);
    }
}

#[test]
fn a_strength_that_would_take_too_long_is_refused_with_the_estimate() {
    let matrix = awkward(2, 300, 1000);
    for (strategy, time) in [
        ("ccc:5", "hours"),
        ("ccc:500", "over a million years"),
        ("ccc-search:3", "an ordering"),
    ] {
        let message = refusal(&matrix, strategy);
        assert!(
            message.contains(time) && message.contains("method granularity"),
            "{message}"
        );
    }
}

#[test]
fn pairs_that_would_not_fit_in_memory_are_refused() {
    let units = 1 << 17;
    let row = |test: usize| {
        Coverage::Known(
            (0..units)
                .filter(|unit| unit >> test & 1 == 1)
                .map(UnitId::new)
                .collect(),
        )
    };
    let rows = (0..17)
        .map(row)
        .chain([Coverage::Known(vec![UnitId::new(0)].into())]);
    assert!(refusal(&CoverageMatrix::new(units, rows.collect()), "ccc:2").contains("6.4 GB"));
}

#[test]
fn the_default_strength_goes_by_distinct_units() {
    let of = |tests: usize, units: usize, distinct: usize| {
        let row = |test: usize| {
            Coverage::Known(
                (0..units)
                    .filter(|unit| (unit % distinct) >> test & 1 == 1)
                    .map(UnitId::new)
                    .collect(),
            )
        };
        let rows = (0..16)
            .map(row)
            .chain(std::iter::repeat(Coverage::Known(Default::default())));
        default_strength(&CoverageMatrix::new(units, rows.take(tests).collect()))
    };
    assert_eq!([of(16, 1, 1), of(16, 2, 2)], [1, 2]);
    assert_eq!([of(2000, 50_000, 5000), of(2001, 50_000, 5000)], [2, 1]);
    assert_eq!([of(10_000, 9, 9), of(10_001, 9, 9)], [2, 1]);
}
