//! The worked example, ties, and what all strategies share.

use std::collections::BTreeSet;

use foretest_model::{CoverageMatrix, TestId};
use foretest_prioritize::{Error, Kernel, Options, Prepared, Strategy, default_strength};

use crate::matrices::{awkward, matrix, orders};

fn possible(rows: &[&str], strategy: &str, options: &Options) -> Vec<Vec<usize>> {
    orders(&matrix(rows), strategy, options, 100)
        .into_iter()
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect()
}

fn refusal(matrix: &CoverageMatrix, strategy: &str, options: &Options) -> Error {
    Prepared::new(matrix, strategy.parse().unwrap(), options)
        .err()
        .expect("a refusal")
}

#[test]
fn worked_example_gives_the_known_orders() {
    let orders = |strategy| possible(&["1110", "1101", "1001"], strategy, &Options::default());
    assert_eq!(orders("ccc"), [[0, 2, 1], [1, 0, 2]]);
    assert_eq!(orders("total"), [[0, 1, 2], [1, 0, 2]]);
    assert_eq!(orders("additional"), [[0, 1, 2], [0, 2, 1], [1, 0, 2]]);
}

#[test]
fn ties_are_uniform_among_tests_not_among_distinct_rows() {
    // Test 0 goes first; the other six tie for second place, and five of them are identical.
    let matrix = matrix(&[
        "111100", "110010", "110010", "110010", "110010", "110010", "110001",
    ]);
    for strategy in ["total", "additional", "ccc", "ccc:2"] {
        let mut counts = [0.0_f64; 7];
        orders(&matrix, strategy, &Options::default(), 6000)
            .iter()
            .for_each(|order| counts[order[1]] += 1.0);
        let chi_square: f64 = counts[1..]
            .iter()
            .map(|count| (count - 1000.0).powi(2) / 1000.0)
            .sum();
        assert!(
            chi_square < 20.5,
            "{strategy}: {counts:?} is not uniform at p = 0.001"
        );
    }
}

#[test]
fn rarity_breaks_ties_uniformly_among_tests() {
    // Four tests share a column of sixteen units, which weighs as much as the fifth test's one unit.
    let shared = "11111111111111110";
    let matrix = matrix(&[shared, shared, shared, shared, "00000000000000001"]);
    let mut counts = [0; 5];
    for order in orders(&matrix, "rarity", &Options::default(), 5000) {
        counts[order[0]] += 1;
    }
    assert!(
        counts.iter().all(|count| (900..1100).contains(count)),
        "{counts:?}"
    );
}

#[test]
fn unknown_tests_go_first_in_every_strategy() {
    for name in Strategy::names() {
        for order in orders(
            &matrix(&["10", "?", "00", "11", "?"]),
            name,
            &Options::default(),
            3,
        ) {
            assert!(
                order.starts_with(&[1, 4]) || order.starts_with(&[4, 1]),
                "{name}: {order:?}"
            );
        }
    }
}

#[test]
fn degenerate_suites_are_ordered() {
    let suites: [&[&str]; 7] = [
        &[],
        &[""],
        &["", "", ""],
        &["?", "?"],
        &["00", "00"],
        &["1"],
        &["11", "11", "11"],
    ];
    for rows in suites {
        let matrix = matrix(rows);
        let default = Strategy::default()
            .with_strength(default_strength(&matrix))
            .unwrap()
            .to_string();
        for name in Strategy::names().into_iter().chain([default.as_str()]) {
            assert_eq!(
                orders(&matrix, name, &Options::default(), 1)[0].len(),
                rows.len()
            );
        }
    }
}

#[test]
fn a_seed_gives_the_same_orderings_on_every_kernel_and_thread_count() {
    let matrix = awkward(3, 70, 90);
    for name in Strategy::names() {
        let expected = orders(&matrix, name, &Options::default(), 2);
        assert_ne!(expected[0], expected[1], "{name}");
        for (kernel, threads) in Kernel::available().zip([3, 1, 2]) {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            let options = Options {
                kernel,
                ..Options::default()
            };
            assert_eq!(
                pool.install(|| orders(&matrix, name, &options, 2)),
                expected,
                "{name} on {kernel}"
            );
        }
    }
    // Written past the harness's capture, so that every log says what this machine could test.
    let kernels: Vec<String> = Kernel::available()
        .map(|kernel| kernel.to_string())
        .collect();
    std::io::Write::write_all(
        &mut std::io::stderr(),
        format!("kernels tested: {}\n", kernels.join(", ")).as_bytes(),
    )
    .unwrap();
}

#[test]
fn a_cost_of_zero_ranks_as_half_the_cheapest() {
    let options = Options {
        costs: Some(vec![0.0, 0.0, 1.0, 9.0]),
        ..Options::default()
    };
    let rows = ["100000", "011000", "000111", "111111"];
    assert_eq!(possible(&rows, "total", &options), [[1, 2, 0, 3]]);
    assert_eq!(possible(&rows, "additional", &options), [[1, 2, 0, 3]]);
    let free = Options {
        costs: Some(vec![0.0; 4]),
        ..Options::default()
    };
    assert_eq!(possible(&rows, "total", &free), [[3, 2, 1, 0]]);
}

#[test]
fn a_known_kill_counts_as_five_units() {
    let options = Options {
        known_kills: vec![vec![TestId::new(0)]],
        ..Options::default()
    };
    assert_eq!(
        possible(&["000000", "111100", "111111"], "total", &options),
        [[2, 0, 1]]
    );
    assert_eq!(
        possible(&["000000", "111110"], "total", &options),
        [[0, 1], [1, 0]]
    );
}

#[test]
fn bad_requests_are_usage_errors_and_bad_costs_are_not() {
    let matrix = matrix(&["10", "01"]);
    let error = refusal(&matrix, "ccc:3", &Options::default());
    assert!(error.is_usage());
    assert_eq!(
        error,
        Error::StrengthAboveUnits {
            strength: 3,
            units: 2
        }
    );
    for costs in [
        vec![1.0],
        vec![1.0, -1.0],
        vec![f64::NAN, 1.0],
        vec![f64::INFINITY, 1.0],
    ] {
        assert!(
            !refusal(
                &matrix,
                "ccc",
                &Options {
                    costs: Some(costs),
                    ..Options::default()
                }
            )
            .is_usage()
        );
    }
    for text in ["", "cc", "ccc:", "ccc:0", "ccc:-1", "ccc:2:2", "total:2"] {
        assert!(text.parse::<Strategy>().unwrap_err().is_usage(), "{text}");
    }
    assert!("neon".parse::<Kernel>().unwrap_err().is_usage());
}

#[test]
fn names_survive_being_written_and_read() {
    for text in Strategy::names().into_iter().chain(["ccc:2"]) {
        assert_eq!(text.parse::<Strategy>().unwrap().to_string(), text);
    }
    for kernel in Kernel::available() {
        assert_eq!(kernel.to_string().parse(), Ok(kernel));
    }
}
