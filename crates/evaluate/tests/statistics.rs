//! The statistics, against values from SciPy 1.17.1 (`mannwhitneyu`), statsmodels (`multipletests`) and NumPy.

use foretest_evaluate::{Comparison, Summary, Verdict, holm};

/// `(n, step, modulus, offset)` means the values `i * step % modulus + offset`, for `i` below `n`.
type Recipe = (u32, u32, u32, f64);

fn sample((n, step, modulus, offset): Recipe) -> Vec<f64> {
    (0..n)
        .map(|i| f64::from(i * step % modulus) + offset)
        .collect()
}

#[test]
fn p_and_a12_match_scipy() {
    let cases: [(Recipe, Recipe, f64, f64); 11] = [
        // Heavy ties, then unequal sizes too.
        (
            (1000, 7, 3, 0.0),
            (1000, 5, 4, 0.0),
            5.963498636091837e-24,
            0.37475,
        ),
        (
            (1000, 3, 101, 1.0),
            (1000, 7, 101, 0.0),
            0.5518933657043305,
            0.5076825,
        ),
        (
            (1000, 7, 11, 0.0),
            (30, 5, 13, 0.0),
            0.2807832038043918,
            0.4425,
        ),
        (
            (4, 1, 2, 0.0),
            (3, 1, 3, 0.0),
            0.5667652473884979,
            0.3333333333333333,
        ),
        // One constant sample, then two.
        (
            (30, 1, 1, 0.0),
            (1000, 1, 2, 0.0),
            6.807465392050675e-08,
            0.25,
        ),
        ((30, 1, 1, 1.0), (30, 1, 1, 0.0), 1.685298194892643e-14, 1.0),
        // No ties: the normal approximation from 50 values on, and the exact distribution below.
        (
            (60, 7, 61, 0.5),
            (55, 3, 59, 0.0),
            0.40889403542854186,
            0.5448484848484848,
        ),
        (
            (49, 5, 49, 9.5),
            (49, 3, 49, 0.0),
            0.0025887833618386752,
            0.6751353602665556,
        ),
        (
            (30, 7, 31, 40.0),
            (30, 7, 31, 0.0),
            1.691123389214474e-17,
            1.0,
        ),
        (
            (5, 2, 5, 0.5),
            (7, 3, 7, 2.0),
            0.07323232323232323,
            0.17142857142857143,
        ),
        ((1, 1, 1, 1.0), (1, 1, 1, 0.0), 1.0, 1.0),
    ];
    for (a, b, p, a12) in cases {
        let (forward, backward) = (
            Comparison::of(&sample(a), &sample(b)),
            Comparison::of(&sample(b), &sample(a)),
        );
        assert!(
            (forward.p / p - 1.0).abs() < 1e-9 && (backward.p / p - 1.0).abs() < 1e-9,
            "{forward:?} for {a:?}"
        );
        assert!(
            (forward.a12 - a12).abs() < 1e-12 && (backward.a12 + a12 - 1.0).abs() < 1e-12,
            "{forward:?} for {a:?}"
        );
    }
}

#[test]
fn samples_of_one_value_are_no_different() {
    let comparison = Comparison::of(&[0.9; 1000], &[0.9; 30]);
    assert_eq!(
        (comparison.p, comparison.a12, comparison.verdict()),
        (1.0, 0.5, Verdict::NoDifference)
    );
}

#[test]
fn verdict_needs_significance_and_follows_a12() {
    let verdicts =
        [(0.049, 0.51), (0.049, 0.49), (0.05, 0.9)].map(|(p, a12)| Comparison { p, a12 }.verdict());
    assert_eq!(
        verdicts,
        [Verdict::Better, Verdict::Worse, Verdict::NoDifference]
    );
}

#[test]
fn holm_matches_statsmodels() {
    assert_eq!(
        holm(&[0.01, 0.04, 0.03, 0.005, 0.5]),
        [0.04, 0.09, 0.09, 0.025, 0.5]
    );
}

#[test]
fn summary_matches_numpy() {
    let summary = Summary::of(&[90.0, 1.0, 2.0, 4.0, 7.0, 11.0, 16.0, 22.0]).unwrap();
    assert_eq!(
        [
            summary.lower_quartile,
            summary.median,
            summary.upper_quartile,
            summary.mean
        ],
        [3.5, 9.0, 17.5, 19.125]
    );
    assert_eq!(
        [
            summary.lower_whisker,
            summary.upper_whisker,
            summary.maximum
        ],
        [1.0, 22.0, 90.0]
    );
    assert!((summary.deviation - 29.531762561689405).abs() < 1e-12);
}
