//! Files into the store and out again, and ordering one version by another.

use serde_json::json;

use crate::files::{example, run};
use crate::project::{Project, repository};

fn imported() -> Project {
    let project = example();
    run(
        &project,
        "import statement.txt --tests tests.txt --costs costs.txt --snapshot v1",
    )
    .ok();
    run(&project, "import --kills kills.txt --snapshot v1").ok();
    project
}

#[test]
fn export_of_version_1_comes_back_byte_for_byte() {
    let (project, fixture) = (
        Project::empty(),
        repository("crates/formats/tests/fixtures/version-1.jsonl"),
    );
    project
        .foretest(&["import", fixture.to_str().unwrap()])
        .ok();
    run(&project, "export --with-kills --output all.jsonl.gz").ok();
    run(&project, "import all.jsonl.gz --snapshot again").ok();
    assert_eq!(
        run(&project, "export --with-kills --snapshot again")
            .ok()
            .stdout,
        std::fs::read_to_string(fixture).unwrap()
    );
    assert_eq!(
        run(&project, "export --format lcov")
            .ok()
            .stdout
            .matches("TN:")
            .count(),
        3
    );
    assert_eq!(
        run(&project, "export --format matrix")
            .ok()
            .says("unknown coverage")
            .stdout,
        "1 1 0 0\n1 0 1 0\n0 0 0 0\n"
    );
    assert_eq!(
        run(&project, "export --format csv --kills").ok().stdout,
        "test,m1,m2\npositive,0,0\nnégative,1,0\nhangs,0,0\n"
    );
    assert!(run(&project, "order").ok().stdout.starts_with("hangs\n"));
}

#[test]
fn lists_names_and_costs_come_back_and_granularities_add_up() {
    let project = imported();
    project.write("method.txt", "1\n1\n1 2\n\n3\n");
    run(
        &project,
        "import method.txt --tests tests.txt --granularity method --snapshot v1",
    )
    .ok();
    for (flags, file) in [
        ("lists", "statement.txt"),
        ("lists --granularity method", "method.txt"),
        ("lists --kills", "kills.txt"),
        ("tests", "tests.txt"),
        ("costs", "costs.txt"),
    ] {
        assert_eq!(
            run(&project, &format!("export --format {flags}"))
                .ok()
                .stdout,
            project.read(file)
        );
    }
    run(&project, "order --granularity branch")
        .exits(3)
        .says("choose --granularity statement or method");
}

#[test]
fn evaluate_takes_what_is_not_given_from_the_store() {
    let project = imported();
    assert_eq!(
        run(
            &project,
            "evaluate --order order.txt --faults detected --format json"
        )
        .ok()
        .json()["apfdc"],
        json!(0.53)
    );
    assert_eq!(
        run(&project, "evaluate --strategy additional --format json")
            .ok()
            .json()["apfd"],
        json!(0.8)
    );
}

#[test]
fn bad_file_leaves_the_store_as_it_was() {
    let project = imported();
    run(
        project.write("bad.txt", "1 2\nx\n"),
        "import bad.txt --snapshot v1",
    )
    .exits(3)
    .says("bad.txt:2");
    assert_eq!(
        run(&project, "export --format lists").ok().stdout,
        project.read("statement.txt")
    );
}

#[test]
fn old_coverage_orders_a_new_version_with_new_tests_first() {
    let project = imported();
    project.write("v2.csv", "test,m1,m2\nB,0,0\nC,1,0\nE,0,0\nF,0,1\n");
    run(&project, "import --kills v2.csv --snapshot v2").ok();
    let versions = "--snapshot v1 --kills-snapshot v2";
    let order = run(&project, &format!("order {versions} --strategy total")).ok();
    assert_eq!(
        order
            .says("3 kept, 1 new (they go first), 2 removed")
            .stdout,
        "F\nC\nB\nE\n"
    );
    let own = run(
        &project,
        &format!("evaluate {versions} --strategy total --format json"),
    )
    .ok()
    .json();
    assert_eq!(
        json!([own["apfd"], own["matching"]]),
        json!([0.75, {"kept": 3, "new": 1, "removed": 2}])
    );
    let carried = run(
        &project,
        &format!("evaluate {versions} --order order.txt --format json"),
    )
    .ok()
    .json();
    assert_eq!(carried["apfd"], json!(0.625));
}
