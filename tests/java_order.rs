//! The order of `foretest run` really happens, as the tests themselves note it.

use foretest_model::class_of;

use crate::java::{self, with_journal};
use crate::project::Project;

/// Runs the fixture, checks its journal against the reported order, and returns the tests as they ran.
#[track_caller]
fn run(project: &Project, args: &[&str]) -> Vec<String> {
    // Each failure would be run again alone, and show twice.
    let fixed = ["run", "--format", "json", "--exclude", "[fF]ail|Broken"];
    let (ran, mut journal) = with_journal(project, &[&fixed, args].concat());
    let results = ran.ok().json()["results"].as_array().unwrap().clone();
    let noting = results
        .iter()
        .map(|result| result["test"].as_str().unwrap().to_owned());
    let reported: Vec<String> = noting
        .filter(|name| {
            !["#ignored", "#disabled", "#inherited"]
                .iter()
                .any(|end| name.ends_with(end))
        })
        .collect();
    journal.retain(|noted| !noted.ends_with("#setUp"));
    // The invocations of a parameterised test each make a note.
    journal.dedup();
    assert_eq!(journal, reported);
    for (before, after) in [
        ("four.FixedOrderTest#first", "four.FixedOrderTest#second"),
        ("five.OrderedTest#zeroth", "five.OrderedTest#then"),
        ("ng.DependentTest#start", "ng.DependentTest#goOn"),
    ] {
        let place = |name| journal.iter().position(|noted| noted == name).unwrap();
        assert!(place(before) < place(after), "{journal:?}");
    }
    journal
}

/// How often the order comes to a class.
fn visits(order: &[String], class: &str) -> usize {
    let stretches = order.chunk_by(|a, b| class_of(a) == class_of(b));
    stretches
        .filter(|stretch| class_of(&stretch[0]) == class)
        .count()
}

#[test]
fn junit_and_testng_run_in_our_order_with_classes_together_or_interleaved() {
    let project = java::project("tests/fixtures/java-maven");
    // The cases of a test may start far apart, and the journal does not tell them apart.
    project.write("foretest.toml", "cases = false\n").edit(
        "junit4/src/test/java/four/BasicTest.java",
        "void setUp() {",
        "void setUp() throws Exception { Thread.sleep(300);",
    );
    // Measuring runs the tests a second time.
    project.foretest(&["collect"]).ok();
    let core = "core/src/main/java/core/Code.java";
    let original = project.read(core);
    for (changed, args) in [("c", &[][..]), ("b", &["--interleave"])] {
        project.write(core, &original).edit(
            core,
            &format!("void {changed}() {{}}"),
            &format!("void {changed}() {{ fill(); }}"),
        );
        let order = run(&project, args);
        for class in ["four.BasicTest#", "five.BasicTest#", "ng.BasicTest#"] {
            assert_eq!(
                order.iter().find_map(|name| name.strip_prefix(class)),
                Some(changed),
                "{class} in {order:?}"
            );
        }
        // One has a slow set-up, and the other would start its suite again.
        let most = ["four.BasicTest", "ng.BasicTest"].map(|class| visits(&order, class));
        assert_eq!(most == [1, 1], args.is_empty(), "{order:?}");
    }
}

#[test]
fn a_bug_is_shown_by_the_first_test_and_fail_fast_starts_no_other() {
    let project = java::project("subjects/demo-java");
    project.foretest(&["run"]).ok();
    project.edit(
        "src/main/java/demo/Calculator.java",
        "new Fraction(1, 2)",
        "new Fraction(1, 3)",
    );
    let ran = project
        .foretest(&["run", "--fail-fast", "--format", "json"])
        .exits(1)
        .says("expected: <4> but was: <3>");
    let results = ran.json()["results"].as_array().unwrap().clone();
    assert_eq!(
        results.last().unwrap()["test"],
        "demo.CalculatorTest#roundsHalvesUp"
    );
    assert_eq!(
        (
            results.len(),
            ran.json()["not_run"].as_array().unwrap().len()
        ),
        (1, 27)
    );
}
