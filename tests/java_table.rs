//! A project described by a `[java]` table, and tests that end or stall their JVM.

use foretest_model::Coverage;

use crate::java::{self, code, outcomes, set};

const FIXTURE: &str = "tests/fixtures/java-ant";

#[test]
fn a_test_that_exits_or_hangs_costs_only_its_own_result() {
    let project = java::project(FIXTURE);
    project.foretest(&["collect", "--timeout", "10s"]).ok();
    let snapshot = java::snapshot(&project, "default");
    let expected = set([
        "a passed",
        "aThenExits failed",
        "b passed",
        "bThenHangs timeout",
        "c passed",
    ]);
    assert_eq!(outcomes(&snapshot, "accidents.AccidentTest#"), expected);
    for method in ["a", "b", "c"] {
        assert_eq!(
            code(&snapshot, &format!("accidents.AccidentTest#{method}")),
            method
        );
    }
    for method in ["aThenExits", "bThenHangs"] {
        assert_eq!(
            java::test(&snapshot, &format!("accidents.AccidentTest#{method}")).coverage,
            Coverage::Unknown
        );
    }
}

#[test]
fn a_wrong_table_is_refused_with_its_cure() {
    let project = java::project(FIXTURE);
    project.write("foretest.toml", "[java]\nclasses = [\"out\"]\n");
    project
        .foretest(&["collect"])
        .exits(3)
        .says("needs `build`");
    project.write(
        "foretest.toml",
        "[java]\nbuild = \"true\"\nclasses = [\"out\"]\ntest-classes = [\"test\"]\n",
    );
    project
        .foretest(&["collect"])
        .exits(3)
        .says("`java.classes` has \"out\", which names nothing");
}

#[test]
fn a_compile_error_is_shown() {
    let project = java::project(FIXTURE);
    project.edit("src/core/Code.java", "void a()", "void a(");
    project.foretest(&["collect"]).exits(4).says("Code.java:4");
}

#[test]
fn the_build_can_leave_the_class_path_in_a_file() {
    let project = java::project(FIXTURE);
    project.edit(
        "foretest.toml",
        "ant -quiet",
        "ant -quiet && mv out/classes/core/Extra.class extra/core && echo extra >out/path",
    );
    project.write(
        "foretest.toml",
        project.read("foretest.toml") + "class-path-file = \"out/path\"\n",
    );
    project
        .write("extra/core/README", "")
        .write("src/core/Extra.java", "package core; public class Extra {}");
    project.edit(
        "test/accidents/AccidentTest.java",
        "Code.a();",
        "new core.Extra();",
    );
    assert_eq!(
        project
            .foretest(&["run", "--filter", "#a$", "--format", "json"])
            .ok()
            .json()["results"][0]["outcome"],
        "passed"
    );
}
