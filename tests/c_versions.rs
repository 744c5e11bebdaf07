//! Collecting again after an edit, and keeping several versions.

use crate::project::{Project, Ran};

/// Refreshes the snapshot, and holds it to a collection from nothing.
fn refresh(project: &Project) -> (u64, Ran) {
    let ran = project.foretest(&["collect", "--format", "json"]).ok();
    let fresh = Project::empty();
    project.sh(&format!(
        "cp -a Makefile foretest.toml src tests {}",
        fresh.root().display()
    ));
    fresh.foretest(&["collect"]).ok();
    assert_eq!(project.stored(), fresh.stored());
    (ran.json()["measured"].as_u64().unwrap(), ran)
}

#[test]
fn refreshed_snapshot_equals_a_full_collection_after_each_edit() {
    let project = Project::copy_of("subjects/demo-c");
    let all = project
        .foretest(&["collect", "--format", "json"])
        .ok()
        .json()["tests"]
        .as_u64()
        .unwrap();

    project.edit(
        "src/builtins.c",
        "    value count = 0;\n",
        "    value count = 0;\n    if (n == 0)\n        return 0;\n",
    );
    let (measured, ran) = refresh(&project);
    assert_eq!(measured, 1);
    ran.says("ones changed in src/builtins.c");

    let larger = "static value larger(value a, value b) {\n    return a > b ? a : b;\n}\n\n";
    project.edit("src/builtins.c", larger, "").edit(
        "src/builtins.c",
        "static value gcd",
        &format!("/* Moved. */\n{larger}static value gcd"),
    );
    project
        .write("README.md", "calc\n")
        .write("report.xml", "<a/>");
    assert_eq!(refresh(&project).0, 0);

    project.edit(
        "src/builtins.c",
        "    if (a == 0 || b == 0)\n        return 0;",
        "    if (a == 0 || b == 0) return 0;",
    );
    assert_eq!(refresh(&project).0, 1);

    project.edit("src/variables.c", "MAX_VARIABLES 8", "MAX_VARIABLES 20");
    let (measured, ran) = refresh(&project);
    assert!(measured > 1 && measured < all, "{measured}");
    ran.says("MAX_VARIABLES changed in src/variables.c");

    project.edit("src/calc.h", "MAX_NAME 16", "MAX_NAME 32");
    assert_eq!(refresh(&project).0, all);

    project
        .write("tests/answer.sh", ". tests/expect.inc\nexpect 42 42\n")
        .sh("rm tests/gcd.sh");
    assert_eq!(refresh(&project).0, 1);

    project.append("tests/expect.inc", "./calc 'fact(3)'\n");
    let (measured, ran) = refresh(&project);
    assert_eq!(measured, all);
    ran.says("tests/expect.inc changed");
    assert_eq!(
        project
            .foretest(&["collect", "--full", "--format", "json"])
            .ok()
            .json()["measured"],
        all
    );
}

#[test]
fn header_edit_is_built_even_if_the_makefile_forgets_it() {
    let project = Project::c(
        "#include \"code.h\"\nint main(void) { return CODE; }\n",
        &[("a", "./tool")],
    );
    project
        .write("src/code.h", "#define CODE 0\n")
        .foretest(&["run"])
        .ok();
    project.foretest(&["run"]).ok();
    project
        .write("src/code.h", "#define CODE 1\n")
        .foretest(&["run"])
        .exits(1);
    assert_eq!(refresh(&project).0, 1);
}

#[test]
fn old_coverage_orders_the_tests_of_a_new_version() {
    let project = Project::three_tests();
    project.foretest(&["collect", "--snapshot", "v1"]).ok();
    project.sh("mv tests/two.sh tests/zwei.sh");
    project
        .foretest(&["mutate", "--snapshot", "v1"])
        .exits(3)
        .says("not of the project as it is now");
    project
        .foretest(&["mutate", "--snapshot", "v2", "--sample", "20"])
        .ok();
    let order = project
        .foretest(&["order", "--snapshot", "v1", "--kills-snapshot", "v2"])
        .ok()
        .says("2 kept, 1 new");
    assert_eq!(order.stdout.lines().next(), Some("tests/zwei.sh"));
}
