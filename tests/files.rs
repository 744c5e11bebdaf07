//! `order` and `evaluate` on files alone.

use serde_json::json;

use crate::project::{Project, Ran};

/// Five tests and ten faults, with costs.
pub(crate) fn example() -> Project {
    let project = Project::empty();
    project
        .write("kills.txt", "1 5\n1 5 6 7\n1 2 3 4 5 6 7\n5\n8 9 10\n")
        .write("tests.txt", "A\nB\nC\nD\nE\n");
    project
        .write("costs.txt", "1\n2\n4\n1\n2\n")
        .write("order.txt", "A\nB\nC\nD\nE\n");
    project.write("statement.txt", "1 2\n1 2 3\n1 2 3 4 5\n2\n6 7\n");
    project
}

/// Runs foretest with the words of `line`.
pub(crate) fn run(project: &Project, line: &str) -> Ran {
    project.foretest(&line.split(' ').collect::<Vec<_>>())
}

#[test]
fn evaluate_gives_the_worked_example_and_leaves_no_state() {
    let project = example();
    let evaluate = |more| {
        run(
            &project,
            &format!(
                "evaluate --order order.txt --kills kills.txt --tests tests.txt --format json{more}"
            ),
        )
        .ok()
        .json()
    };
    let scores = |result: serde_json::Value| {
        json!([
            result["tests"],
            result["faults"],
            result["apfd"],
            result["apfdc"]
        ])
    };
    assert_eq!(scores(evaluate("")), json!([5, 2, 0.3, null]));
    assert_eq!(
        scores(evaluate(" --faults detected --costs costs.txt")),
        json!([5, 10, 0.5, 0.53])
    );
    // Faults 2 to 4 are one subsuming fault, found at half of the cost; 8 to 10 are the other, found with a tenth left.
    project.write("severities.csv", "fault,severity\n2,1\n3,3\n");
    assert_eq!(
        evaluate(" --costs costs.txt --severities severities.csv")["apfdc"],
        json!(0.4)
    );
    assert!(!project.path(".foretest").exists());
}

#[test]
fn order_pipes_into_evaluate_with_row_numbers_for_names() {
    let project = example();
    let order = run(
        &project,
        "order --coverage statement.txt --strategy additional",
    )
    .ok()
    .stdout;
    assert!(order.starts_with("3\n5\n"), "{order}");
    project.write("kills.txt", project.read("kills.txt") + "\n\n");
    let evaluated = Ran::of(
        &mut project.command(&["evaluate", "--order", "-", "--kills", "kills.txt"]),
        &order,
    )
    .ok();
    assert!(
        evaluated.stdout.starts_with("APFD    0.8000\n"),
        "{evaluated:?}"
    );
}

#[test]
fn repeats_are_json_and_the_same_on_any_number_of_threads() {
    let project = Project::empty();
    project.write("m.txt", "1 1 1 0\n1 1 0 1\n1 0 0 1\n");
    run(&project, "order --coverage m.txt")
        .exits(3)
        .says("--input-format");
    let line = "order --coverage m.txt --input-format matrix --strength 1 --seed 7 --repeat 300";
    run(&project, line).exits(2).says("--format json");
    let [one, three] = [1, 3].map(|jobs| {
        run(&project, &format!("{line} --format json --jobs {jobs}"))
            .ok()
            .json()
    });
    assert_eq!(one, three);
    assert_eq!(
        json!([one["strategy"], one["strength"], one["seed"]]),
        json!(["ccc", 1, 7])
    );
    let mut orders: Vec<String> = one["orders"]
        .as_array()
        .unwrap()
        .iter()
        .map(ToString::to_string)
        .collect();
    assert_eq!(orders.len(), 300);
    orders.sort();
    orders.dedup();
    assert_eq!(orders, [r#"["1","3","2"]"#, r#"["2","1","3"]"#]);
}

#[test]
fn costs_and_known_kills_change_the_order() {
    let project = example();
    let first = |more: &str| {
        let order = run(
            &project,
            &format!("order --coverage statement.txt --tests tests.txt --strategy total{more}"),
        );
        order.ok().stdout.lines().next().unwrap().to_owned()
    };
    project.write("known.csv", "test,mutant\nD,m1\n");
    assert_eq!(
        [
            first(""),
            first(" --costs costs.txt --per-cost"),
            first(" --known-kills known.csv")
        ],
        ["C", "A", "D"]
    );
}

#[test]
fn class_level_merges_coverage_kills_and_costs() {
    let project = example();
    project
        .write("tests.txt", "p.X#a\np.X#b\np.Y#c\np.Y#d\np.Z#e\n")
        .write("order.txt", "p.Z\np.Y\np.X\n");
    let order = run(
        &project,
        "order --coverage statement.txt --tests tests.txt --level class --strategy total",
    );
    assert_eq!(order.ok().stdout, "p.Y\np.X\np.Z\n");
    project.write("by-class.csv", "p.X,3\np.Y,5\np.Z,2\n");
    for costs in ["costs.txt", "by-class.csv"] {
        let line = format!(
            "evaluate --order order.txt --kills kills.txt --tests tests.txt --level class --costs {costs} --format json"
        );
        assert_eq!(run(&project, &line).ok().json()["apfdc"], json!(0.725));
    }
}

#[test]
fn bad_input_exits_3_and_wrong_usage_2() {
    let project = example();
    project
        .write("four.txt", "A\nB\nC\nD\n")
        .write("none.txt", "\n\n\n\n\n");
    for (line, code, words) in [
        (
            "order --coverage statement.txt --tests four.txt",
            3,
            "statement.txt: it has 5 tests, but four.txt has 4",
        ),
        (
            "order --coverage missing.txt",
            3,
            "missing.txt: there is no such file",
        ),
        ("order", 3, "foretest collect"),
        (
            "evaluate --order four.txt --kills kills.txt --tests tests.txt",
            3,
            "test \"E\" is missing",
        ),
        ("evaluate --order order.txt --kills kills.txt", 3, "--tests"),
        (
            "evaluate --order order.txt --kills none.txt --tests tests.txt",
            3,
            "APFD is undefined",
        ),
        (
            "order --coverage statement.txt --strength 8",
            2,
            "more than the number of units",
        ),
        (
            "order --coverage statement.txt --strategy total --strength 2",
            2,
            "no strength",
        ),
        ("order --coverage statement.txt --per-cost", 2, "--costs"),
        ("evaluate --order - --kills -", 2, "standard input"),
    ] {
        assert_eq!(run(&project, line).exits(code).says(words).stdout, "");
    }
}

#[test]
fn foretest_toml_may_be_saved_as_utf16() {
    let project = Project::empty();
    let settings: Vec<u8> = "\u{feff}timeout = 5\r\nfiltre = 1\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    run(project.write("foretest.toml", settings), "collect")
        .exits(3)
        .says("foretest.toml:2: unknown field `filtre`");
}
