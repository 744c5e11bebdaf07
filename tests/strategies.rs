//! Choosing a strategy's strength, ranking and kernel on the command line.

use crate::project::{Project, Ran};

/// Tests whose units follow no pattern, in the file `coverage`.
fn scattered(tests: u64, units: u64) -> Project {
    let covers = |test: u64, unit: u64| {
        (test * 7919 + 1).wrapping_mul(unit + 3).wrapping_pow(5) % 1009 < 300
    };
    let row = |test| {
        (0..units)
            .map(|unit| if covers(test, unit) { '1' } else { '0' })
            .chain(['\n'])
            .collect::<String>()
    };
    let project = Project::empty();
    project.write("coverage", (0..tests).map(row).collect::<String>());
    project
}

fn order(project: &Project, args: &[&str], kernel: &str) -> Ran {
    let fixed = [
        "order",
        "--coverage",
        "coverage",
        "--input-format",
        "matrix",
        "--format",
        "json",
    ];
    Ran::of(
        project
            .command(&[&fixed, args].concat())
            .env("FORETEST_KERNEL", kernel),
        "",
    )
}

#[test]
fn the_kernel_and_the_jobs_do_not_change_the_output() {
    let project = scattered(90, 200);
    let expected = order(&project, &["--repeat", "4", "--jobs", "3"], "")
        .ok()
        .stdout;
    assert_eq!(
        order(&project, &["--repeat", "4", "--jobs", "1"], "portable")
            .ok()
            .stdout,
        expected
    );
    order(&project, &[], "mmx")
        .exits(2)
        .says("FORETEST_KERNEL: there is no kernel \"mmx\"");
}

#[test]
fn the_default_strength_goes_by_size_and_is_reported() {
    assert_eq!(
        order(&scattered(20, 30), &[], "")
            .ok()
            .says("at strength 2")
            .json()["strength"],
        2
    );
    assert_eq!(
        order(&scattered(10_001, 12), &[], "")
            .ok()
            .says("at strength 1")
            .json()["strength"],
        1
    );
}

#[test]
fn a_strength_out_of_reach_is_wrong_usage() {
    let project = scattered(90, 400);
    order(&project, &["--strength", "401"], "")
        .exits(2)
        .says("more than the number of units, 400");
    order(&project, &["--strength", "6"], "")
        .exits(2)
        .says("an ordering")
        .says("method granularity");
}

#[test]
fn per_cost_puts_a_quick_test_before_a_larger_slow_one() {
    let project = Project::empty();
    project
        .write("coverage", "1110\n0001\n")
        .write("costs", "9\n1\n");
    for strategy in ["ccc", "ccc:3", "additional", "total"] {
        let first = |args: &[&str]| {
            order(&project, &[&["--strategy", strategy], args].concat(), "")
                .ok()
                .json()["orders"][0][0]
                .clone()
        };
        assert_eq!(
            [first(&[]), first(&["--costs", "costs", "--per-cost"])],
            ["1", "2"]
        );
    }
}
