//! Coverage under the project's own flags and variables: measured, or unknown, but never empty.

use foretest_model::Outcome::Passed;

use crate::c_project::{TOOL, functions, measured_files, outcomes};
use crate::project::Project;

#[test]
fn flags_that_move_or_rename_coverage_files_lose_nothing() {
    for compiler in ["gcc", "clang"] {
        let mut flags =
            "-ffile-prefix-map=$(CURDIR)/src=/else -ffile-prefix-map=src=where".to_owned();
        if compiler == "gcc" {
            flags += " -fprofile-dir=counts -fprofile-exclude-files=tool";
        }
        let source = "#include <stdio.h>\nint main(void) { return puts(__FILE__) < 0; }\n";
        let project = Project::c(source, &[("a", "./tool | grep -x where/tool.c")]);
        project
            .edit("Makefile", "gcc", compiler)
            .edit("Makefile", "-O2", &flags);
        project.foretest(&["collect"]).ok();
        let snapshot = project.stored();
        assert_eq!(outcomes(&snapshot), [("tests/a.sh", Passed)], "{compiler}");
        assert_eq!(measured_files(&snapshot), ["src/tool.c"]);
        assert_eq!(functions(&snapshot, "tests/a.sh").unwrap(), ["main"]);
    }
}

#[test]
fn counts_that_go_elsewhere_make_coverage_unknown_and_fail_no_test() {
    let tests = [
        (
            "own-prefix",
            "./tool two; GCOV_PREFIX=$PWD/counts ./tool one; find counts | grep gcda",
        ),
        ("own-strip", "./tool two; GCOV_PREFIX_STRIP=2 ./tool one"),
        (
            "no-room",
            "./tool two; ulimit -f 0; test \"$(./tool one 2>&1; echo $?)\" = '1\n0'",
        ),
        ("plain", "./tool three"),
    ];
    let project = Project::c(TOOL, &tests);
    project.foretest(&["collect"]).ok();
    let snapshot = project.stored();
    assert!(
        outcomes(&snapshot)
            .iter()
            .all(|&(_, outcome)| outcome == Passed),
        "{snapshot:?}"
    );
    for test in [
        "tests/own-prefix.sh",
        "tests/own-strip.sh",
        "tests/no-room.sh",
    ] {
        assert_eq!(functions(&snapshot, test), None, "{test}");
    }
    assert_eq!(
        functions(&snapshot, "tests/plain.sh").unwrap(),
        ["three", "main"]
    );
}

#[test]
fn program_that_clears_its_own_environment_is_measured() {
    let project = Project::c(
        "#include <stdlib.h>\nint main(void) { return clearenv(); }\n",
        &[("a", "./tool")],
    );
    project.foretest(&["collect"]).ok();
    assert_eq!(
        functions(&project.stored(), "tests/a.sh").unwrap(),
        ["main"]
    );
}

#[test]
fn code_that_links_only_when_optimised_is_measured_and_mutated() {
    let source = "void never(void);\nstatic int zero(void) { return 0; }\n\
                  int main(int argc, char **argv) {\nif (zero()) never();\nreturn argc - 1;\n}\n";
    let project = Project::c(source, &[("a", "./tool")]);
    project
        .foretest(&["collect"])
        .ok()
        .says("does not build with -O0");
    assert!(
        functions(&project.stored(), "tests/a.sh")
            .unwrap()
            .contains(&"main")
    );
    let summary = project
        .foretest(&["mutate", "--format", "json"])
        .ok()
        .json();
    assert!(summary["killed"].as_u64() > Some(0), "{summary}");

    project.edit("src/tool.c", "never();", "return 2;");
    let mended = project.foretest(&["collect"]).ok().stderr;
    assert!(!mended.contains("does not build with -O0"), "{mended}");
}
