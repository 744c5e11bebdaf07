//! Collecting a Maven project with no configuration: a module of the fixture for each way of testing.

use std::sync::LazyLock;

use foretest_model::{Granularity, Level, Snapshot};

use crate::java::{self, code, covered, outcomes, set, with_journal};

struct Collected {
    snapshot: Snapshot,
    /// Of a second collection, of a few tests alone.
    some: Snapshot,
    stderr: String,
    journal: Vec<String>,
    tree_is_untouched: bool,
}

static COLLECTED: LazyLock<Collected> = LazyLock::new(|| {
    let project = java::project("tests/fixtures/java-maven");
    let (ran, journal) = with_journal(&project, &["collect"]);
    let stderr = ran.ok().stderr;
    project
        .foretest(&[
            "collect",
            "--full",
            "--snapshot",
            "some",
            "--filter",
            "#(b|two|testC|signs)$",
        ])
        .ok();
    Collected {
        snapshot: java::snapshot(&project, "default"),
        some: java::snapshot(&project, "some"),
        stderr,
        journal,
        tree_is_untouched: !project.path("core/target").exists(),
    }
});

fn all() -> &'static Snapshot {
    &COLLECTED.snapshot
}

fn times_noted(name: &str) -> usize {
    COLLECTED
        .journal
        .iter()
        .filter(|noted| *noted == name)
        .count()
}

#[test]
fn junit_3_tests_are_found_also_in_decorators_and_active_suites() {
    let expected = set([
        "TogetherTest#testOne passed",
        "PlainTest#testA passed",
        "PlainTest#testFails failed",
        "DecoratedTest#testB passed",
        "DecoratedTest#testC passed",
    ]);
    assert_eq!(outcomes(all(), "three."), expected);
    assert_eq!(code(all(), "three.PlainTest#testA"), "a");
    assert_eq!(code(all(), "three.DecoratedTest#testC"), "c setUp");
}

#[test]
fn junit_4_tests_have_their_outcomes() {
    let expected = set([
        "a passed",
        "b passed",
        "c passed",
        "fails failed",
        "assumes skipped",
        "ignored skipped",
    ]);
    assert_eq!(outcomes(all(), "four.BasicTest#"), expected);
    assert_eq!(code(all(), "four.BasicTest#ignored"), "");
}

#[test]
fn junit_5_tests_run_without_an_engine_in_the_pom() {
    let expected = set([
        "a passed",
        "b passed",
        "c passed",
        "assumes skipped",
        "disabled skipped",
    ]);
    assert_eq!(outcomes(all(), "five.BasicTest#"), expected);
}

#[test]
fn testng_tests_respect_their_dependencies() {
    let expected = set([
        "start passed",
        "goOn passed",
        "fails failed",
        "afterFailure skipped",
    ]);
    assert_eq!(outcomes(all(), "ng.DependentTest#"), expected);
    assert_eq!(times_noted("ng.DependentTest#start"), 1);
}

#[test]
fn a_parameterised_method_is_one_test_with_all_its_invocations() {
    for name in [
        "four.ParameterisedTest#signs",
        "five.BranchTest#failsOnce",
        "ng.BasicTest#signs",
    ] {
        assert_eq!(
            covered(all(), name, Granularity::Branch)
                .iter()
                .filter(|unit| unit.file.ends_with("Code.java"))
                .count(),
            2,
            "{name}"
        );
    }
    assert_eq!(code(all(), "four.ParameterisedTest#a"), "a");
    assert_eq!(
        outcomes(all(), "five.BranchTest#failsOnce"),
        set([" failed"])
    );
    assert_eq!(code(all(), "five.BranchTest#dynamic"), "a b");
    assert_eq!(
        code(all(), "ng.BasicTest#signs"),
        "setUp suiteSetUp fill sign"
    );
}

#[test]
fn nested_and_inherited_tests_are_named_by_the_class_that_runs() {
    assert_eq!(code(all(), "five.BasicTest$Inner#nested"), "b setUp");
    assert_eq!(code(all(), "four.ChildTest#inherited"), "b");
    assert!(outcomes(all(), "four.Parent").is_empty());
}

#[test]
fn coverage_reaches_across_modules_and_leaves_the_tests_own_code_out() {
    let units = all().units[Granularity::Statement].as_ref().unwrap();
    let files = units
        .iter()
        .map(|unit| unit.file.replace("core/src/main/java/core/", ""))
        .collect();
    assert_eq!(set(["Code.java", "Journal.java", "Table.java"]), files);
    assert!(COLLECTED.tree_is_untouched);
}

#[test]
fn a_literal_arg_line_and_surefires_other_settings_hold() {
    assert_eq!(
        outcomes(all(), "four.SettingsTest#"),
        set(["hasSurefiresSettings passed"])
    );
    let left_out: Vec<_> = all()
        .test_names()
        .into_iter()
        .filter(|name| name.ends_with("#slow") || name.ends_with("#never"))
        .collect();
    assert_eq!(left_out, [""; 0]);
}

#[test]
fn without_reuse_of_forks_each_class_has_its_own_jvm() {
    assert_eq!(
        outcomes(all(), "forks."),
        set(["OneTest#hasItsOwnJvm passed", "TwoTest#hasItsOwnJvm passed"])
    );
    assert_eq!(code(all(), "forks.TwoTest#hasItsOwnJvm"), "fill");
}

#[test]
fn a_project_with_its_own_jacoco_is_measured() {
    assert_eq!(code(all(), "five.BasicTest#b"), "b setUp");
}

#[test]
fn failsafes_tests_are_named_as_left_out() {
    assert!(
        COLLECTED
            .stderr
            .contains("integration tests of junit5 are left out: five.ServerIT"),
        "{}",
        COLLECTED.stderr
    );
}

#[test]
fn parallel_execution_is_turned_off() {
    // These check that they run on the main thread.
    assert_eq!(outcomes(all(), "five.BasicTest#c"), set([" passed"]));
    assert_eq!(outcomes(all(), "ng.BasicTest#c"), set([" passed"]));
}

#[test]
fn class_set_up_runs_once_and_is_credited_to_every_test_of_the_class() {
    for (class, set_up) in [
        ("four", "setUp tearDown"),
        ("five", "setUp"),
        ("ng", "setUp suiteSetUp"),
    ] {
        for method in ["a", "b"] {
            assert_eq!(
                code(all(), &format!("{class}.BasicTest#{method}")),
                format!("{method} {set_up}")
            );
        }
    }
    assert_eq!(
        (
            times_noted("four.BasicTest#setUp"),
            times_noted("ng.BasicTest#setUp")
        ),
        (1, 1)
    );
    assert_eq!(code(all(), "ng.DependentTest#start"), "suiteSetUp");
}

#[test]
fn a_static_initialiser_is_credited_to_every_test_that_uses_its_class() {
    assert_eq!(code(all(), "five.InitialiserTest#one"), "fill");
    assert_eq!(code(all(), "five.InitialiserTest#two"), "fill");
    assert_eq!(code(all(), "five.InitialiserTest#unrelated"), "a");
}

#[test]
fn a_test_measured_alone_covers_what_it_does_in_the_whole_suite() {
    let measured: Vec<_> = COLLECTED
        .some
        .tests
        .iter()
        .filter(|test| test.coverage.known().is_some())
        .collect();
    assert!(measured.len() >= 8, "{measured:?}");
    for test in measured {
        assert_eq!(
            test.coverage,
            java::test(all(), &test.name).coverage,
            "{}",
            test.name
        );
    }
}

#[test]
fn a_failing_set_up_or_tear_down_fails_tests() {
    assert_eq!(
        outcomes(all(), "four.BrokenSetUpTest#"),
        set(["a failed", "b failed"])
    );
    assert_eq!(
        outcomes(all(), "four.BrokenInitialiserTest#"),
        set(["a failed"])
    );
    assert_eq!(
        outcomes(all(), "five.BrokenTearDownTest#"),
        set(["only failed"])
    );
}

#[test]
fn opposite_sides_of_a_decision_are_different_branches() {
    let in_code = |name, granularity| {
        let units = covered(all(), name, granularity).into_iter();
        units
            .filter(|unit| unit.file.ends_with("Code.java"))
            .collect::<Vec<_>>()
    };
    let [negative, positive] = ["five.BranchTest#negative", "five.BranchTest#positive"];
    assert_eq!(
        in_code(negative, Granularity::Statement),
        in_code(positive, Granularity::Statement)
    );
    let (negative, positive) = (
        in_code(negative, Granularity::Branch),
        in_code(positive, Granularity::Branch),
    );
    assert_eq!((negative.len(), positive.len()), (1, 1));
    assert_ne!(negative, positive);
}

#[test]
fn a_class_covers_what_its_methods_do() {
    assert_eq!(
        code(&all().clone().at_level(Level::Class), "four.BasicTest"),
        "a b c setUp tearDown sign"
    );
}

#[test]
fn junit_6_and_a_testng_suite_file_give_the_same_results() {
    let project = java::project("tests/fixtures/java-maven");
    project.write("foretest.toml", "maven-args = \"-pl core,junit5,testng\"\n");
    project
        .edit("junit5/pom.xml", "5.14.2", "6.0.1")
        .edit("testng/pom.xml", "7.5.1", "7.12.0");
    let files = "<suiteXmlFiles><file>suite.xml</file></suiteXmlFiles><parallel>";
    project.edit("testng/pom.xml", "<parallel>", files).write(
        "testng/suite.xml",
        r#"<suite name="s" parallel="methods">
            <test name="one"><classes><class name="ng.SuiteTest"/><class name="ng.BasicTest"/></classes></test>
            <test name="two"><classes><class name="ng.DependentTest"/></classes></test></suite>"#,
    );
    project.foretest(&["collect"]).ok();
    let snapshot = java::snapshot(&project, "default");
    for prefix in ["five.", "ng."] {
        assert_eq!(outcomes(&snapshot, prefix), outcomes(all(), prefix));
    }
    snapshot.tests.iter().for_each(|test| {
        assert_eq!(
            code(&snapshot, &test.name),
            code(all(), &test.name),
            "{}",
            test.name
        )
    });
}
