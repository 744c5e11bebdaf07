//! Mean APFD on the corpus agrees with that of the programs by Huang et al.

mod corpus;

use foretest_evaluate::{FaultFilter, Summary};

/// A strategy, with the mean, standard deviation and number of their orderings.
type Reference = (&'static str, f64, f64, f64);

/// Within three standard errors, plus rounding; `art` and `search` get more, for slips in their programs.
fn agrees(subject: &str, granularity: &str, references: &[Reference]) {
    let (matrix, faults) = (
        corpus::matrix(subject, granularity),
        corpus::faults(subject, FaultFilter::Detected),
    );
    let mut misses = Vec::new();
    for &(strategy, mean, deviation, count) in references {
        let orderings = if strategy == "search" { 200 } else { 1000 };
        let ours = Summary::of(&corpus::apfds(&matrix, &faults, strategy, orderings)).unwrap();
        let error = (deviation.powi(2) / count + ours.deviation.powi(2) / orderings as f64).sqrt();
        let margin = 3.0 * error
            + if matches!(strategy, "art" | "search") {
                0.005
            } else {
                0.001
            };
        println!(
            "{subject} {granularity} {strategy}: {:.4}, theirs {mean} ± {margin:.4}",
            ours.mean
        );
        if (ours.mean - mean).abs() > margin {
            misses.push(strategy);
        }
    }
    assert!(misses.is_empty(), "{misses:?} disagree");
}

#[test]
fn gzip_statements_agree() {
    let greedy = [
        ("total", 0.598, 0.001, 200.0),
        ("additional", 0.945, 0.007, 200.0),
        ("ccc", 0.928, 0.020, 200.0),
    ];
    agrees("sir-gzip", "statement", &greedy);
    agrees(
        "sir-gzip",
        "statement",
        &[("art", 0.892, 0.037, 60.0), ("search", 0.954, 0.017, 12.0)],
    );
}

#[test]
fn gzip_methods_agree() {
    agrees(
        "sir-gzip",
        "method",
        &[
            ("total", 0.591, 0.005, 200.0),
            ("additional", 0.938, 0.012, 200.0),
        ],
    );
    agrees(
        "sir-gzip",
        "method",
        &[("ccc", 0.955, 0.015, 200.0), ("ccc:2", 0.957, 0.016, 200.0)],
    );
    agrees(
        "sir-gzip",
        "method",
        &[
            ("art", 0.872, 0.047, 1000.0),
            ("search", 0.906, 0.043, 50.0),
        ],
    );
}

#[test]
fn grep_methods_agree() {
    agrees(
        "sir-grep",
        "method",
        &[
            ("total", 0.874, 0.002, 200.0),
            ("additional", 0.935, 0.027, 200.0),
        ],
    );
    agrees(
        "sir-grep",
        "method",
        &[("ccc", 0.965, 0.020, 200.0), ("ccc:2", 0.962, 0.014, 5.0)],
    );
}

#[test]
fn protoparser_statements_agree() {
    let greedy = [
        ("total", 0.887, 0.0, 100.0),
        ("additional", 0.951, 0.0, 100.0),
        ("ccc", 0.949, 0.0, 100.0),
    ];
    agrees("protoparser", "statement", &greedy);
    agrees(
        "protoparser",
        "statement",
        &[("art", 0.809, 0.016, 30.0), ("search", 0.938, 0.003, 10.0)],
    );
}
