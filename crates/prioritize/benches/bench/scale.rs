//! Time and memory on large generated suites, each size in a process of its own.

use std::process::{Command, ExitCode};

use foretest_prioritize::Kernel;

use crate::generated;
use crate::timing::{figure, ordering_ms};

pub(crate) fn table() {
    println!(
        "| Strategy | Tests × units | Covered | Seconds | Peak MB | Of which input |\n|---|---|--:|--:|--:|--:|"
    );
    for (strategy, tests, units) in [
        ("ccc", 20_000, 200_000),
        ("additional", 20_000, 200_000),
        ("ccc:2", 2_500, 10_000),
    ] {
        for tenths in [1, 2, 5, 10] {
            in_a_process(
                "clustered",
                tests * tenths / 10,
                units * tenths / 10,
                strategy,
            );
        }
    }
    in_a_process("unclustered", 2_000, 5_000, "ccc");
    in_a_process("unclustered", 2_000, 5_000, "ccc:2");
}

fn in_a_process(kind: &str, tests: usize, units: usize, strategy: &str) {
    let mut child = Command::new(std::env::current_exe().unwrap());
    child.args([
        "one-size",
        kind,
        &tests.to_string(),
        &units.to_string(),
        strategy,
    ]);
    assert!(child.status().unwrap().success());
}

pub(crate) fn one_size(kind: &str, tests: usize, units: usize, strategy: &str) -> ExitCode {
    let matrix = if kind == "clustered" {
        generated::matrix(tests, units)
    } else {
        generated::unclustered(tests, units)
    };
    let entries: usize = matrix
        .rows()
        .iter()
        .filter_map(|row| Some(row.known()?.len()))
        .sum();
    let seconds = figure(ordering_ms(&matrix, strategy, Kernel::default()) / 1e3);
    let (covered, input) = (
        100.0 * entries as f64 / (tests * units) as f64,
        4.0 * entries as f64 / 1e6,
    );
    println!(
        "| `{strategy}` | {tests} × {units}, {kind} | {covered:.1}% | {seconds} | {:.0} | {input:.0} |",
        peak_mb()
    );
    ExitCode::SUCCESS
}

fn peak_mb() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB"));
    peak.unwrap().parse::<f64>().unwrap() * 1024.0 / 1e6
}
