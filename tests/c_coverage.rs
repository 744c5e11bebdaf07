//! What `collect` records for each C test.

use foretest_model::Granularity;
use foretest_model::Outcome::{Failed, Passed, Skipped, Timeout};

use crate::c_project::{TOOL, functions, measured_files, outcomes};
use crate::project::{Project, Ran};

#[test]
fn each_test_has_its_own_coverage_and_outcome() {
    let tests = [
        ("both", "./tool one; ./tool two; ./tool one"),
        ("fails", "./tool three; exit 1"),
        ("idle", "true"),
        ("skips", "exit 77"),
    ];
    let project = Project::c(TOOL, &tests);
    project.foretest(&["collect"]).ok();
    let snapshot = project.stored();
    assert_eq!(
        outcomes(&snapshot),
        [
            ("tests/both.sh", Passed),
            ("tests/fails.sh", Failed),
            ("tests/idle.sh", Passed),
            ("tests/skips.sh", Skipped)
        ]
    );
    assert_eq!(
        functions(&snapshot, "tests/both.sh").unwrap(),
        ["one", "two", "main"]
    );
    assert_eq!(
        functions(&snapshot, "tests/fails.sh").unwrap(),
        ["three", "main"]
    );
    assert_eq!(functions(&snapshot, "tests/idle.sh"), Some(Vec::new()));
}

#[test]
fn crashed_test_is_recorded_as_unknown_and_goes_first() {
    let tests = [
        ("a", "./tool one"),
        ("crash", "./tool crash"),
        ("late", "./tool two; ./tool crash"),
        ("masked", "./tool crash || true"),
    ];
    let project = Project::c(TOOL, &tests);
    project.foretest(&["collect"]).ok();
    let snapshot = project.stored();
    for test in ["tests/crash.sh", "tests/late.sh", "tests/masked.sh"] {
        assert_eq!(functions(&snapshot, test), None, "{test}");
    }
    assert_eq!(
        project.foretest(&["order"]).ok().stdout.lines().last(),
        Some("tests/a.sh")
    );
}

#[test]
fn harness_that_clears_the_environment_keeps_its_tests_apart() {
    let tests = [
        ("a", "env -i ./tool one; sleep 0.3"),
        ("b", "env -i ./tool two; sleep 0.3"),
        ("c", "env -i ./tool one; ./tool three"),
    ];
    let project = Project::c(TOOL, &tests);
    project
        .append("foretest.toml", "parallel = true\n")
        .foretest(&["collect", "--jobs", "3"])
        .ok();
    let snapshot = project.stored();
    assert_eq!(functions(&snapshot, "tests/a.sh").unwrap(), ["one", "main"]);
    assert_eq!(functions(&snapshot, "tests/b.sh").unwrap(), ["two", "main"]);
    assert_eq!(
        functions(&snapshot, "tests/c.sh").unwrap(),
        ["one", "three", "main"]
    );
}

#[test]
fn forked_children_count_however_they_end() {
    let source = "#include <stdlib.h>\n#include <sys/wait.h>\n#include <unistd.h>\n\
        void by_exit(void) {}\nvoid by_quick_exit(void) {}\nvoid after_vfork(void) {}\nvoid never(void) {}\n\
        int main(void) {\n if (!fork()) { by_exit(); exit(0); }\n if (!fork()) { by_quick_exit(); _exit(0); }\n\
        if (!vfork()) _exit(0);\n after_vfork();\n while (wait(0) > 0) {}\n}\n";
    let project = Project::c(source, &[("forks", "./tool")]);
    project.foretest(&["collect"]).ok();
    assert_eq!(
        functions(&project.stored(), "tests/forks.sh").unwrap(),
        ["by_exit", "by_quick_exit", "after_vfork", "main"]
    );
}

#[test]
fn header_in_several_objects_is_one_set_of_units() {
    let main = "#include \"sign.h\"\nint other(void);\nint main(int argc, char **argv) { return argc > 1 ? other() : sign(0); }\n";
    let project = Project::c(main, &[("here", "./tool"), ("there", "./tool x")]);
    project.write("src/sign.h", "#include <byteswap.h>\nstatic inline int sign(int x) {\n if (bswap_32(x))\n  return 0;\n return 0;\n}\n");
    project.write(
        "src/other.c",
        "#include \"sign.h\"\nint other(void) { return sign(1); }\n",
    );
    project.foretest(&["collect"]).ok();
    let snapshot = project.stored();
    assert_eq!(
        measured_files(&snapshot),
        ["src/other.c", "src/sign.h", "src/tool.c"]
    );
    let units = snapshot.units[Granularity::Statement].as_ref().unwrap();
    let lines = |test: usize| -> Vec<u32> {
        let covered = snapshot.tests[test].coverage.known().unwrap()[Granularity::Statement].iter();
        covered
            .map(|unit| &units[unit.index()])
            .filter(|unit| unit.file == "src/sign.h")
            .map(|unit| unit.line)
            .collect()
    };
    assert_eq!((lines(0), lines(1)), (vec![2, 3, 5], vec![2, 3, 4]));
}

#[test]
fn unruly_tests_cost_only_their_own_results() {
    let project = Project::c(TOOL, &[]);
    let pids = project.outside("pids").display().to_string();
    project.write(
        "tests/a-hangs.sh",
        format!("trap '' TERM; sleep 600 & echo $! >>{pids}; wait"),
    );
    project.write(
        "tests/b-daemon.sh",
        format!("setsid sh -c 'echo $$ >>{pids}; exec sleep 600' & sleep 0.5"),
    );
    project
        .write("tests/c-reads.sh", "test -z \"$(cat)\"")
        .write("tests/d-floods.sh", "yes")
        .write("tests/e-good.sh", "./tool one");
    Ran::of(
        &mut project.command(&["collect", "--timeout", "3s"]),
        "typed ahead",
    )
    .ok();
    let snapshot = project.stored();
    let found: Vec<_> = outcomes(&snapshot)
        .into_iter()
        .map(|(_, outcome)| outcome)
        .collect();
    assert_eq!(found, [Timeout, Passed, Passed, Timeout, Passed]);
    assert_eq!(functions(&snapshot, "tests/a-hangs.sh"), None);
    let pids = std::fs::read_to_string(pids).unwrap();
    assert_eq!(
        pids.lines()
            .map(crate::interruptions::is_alive)
            .collect::<Vec<_>>(),
        [false, false]
    );
}

#[test]
fn test_that_fails_only_beside_others_is_measured_alone() {
    let body = "mkdir busy || exit 1; ./tool one; sleep 0.5; rmdir busy";
    let project = Project::c(TOOL, &[("a", body), ("b", body)]);
    project
        .append("foretest.toml", "parallel = true\n")
        .foretest(&["collect", "--jobs", "2"])
        .ok()
        .says("passed alone");
    assert_eq!(
        outcomes(&project.stored()),
        [("tests/a.sh", Passed), ("tests/b.sh", Passed)]
    );
}

#[test]
fn no_coverage_at_all_says_what_to_check() {
    Project::c(TOOL, &[("idle", "true")])
        .foretest(&["collect"])
        .exits(3)
        .says("not an installed one");
    let project = Project::three_tests();
    project
        .edit("Makefile", "CC = gcc", "CC = /usr/bin/gcc")
        .foretest(&["collect"])
        .exits(3)
        .says("calls the compiler by name");
    let project = Project::three_tests();
    project
        .append("foretest.toml", "sources = [\"lib/**\"]\n")
        .foretest(&["collect"])
        .exits(3)
        .says("Check `sources`");
}

#[test]
fn broken_build_shows_the_compilers_words() {
    Project::c("int main(void) { return missing; }", &[("a", "./tool")])
        .foretest(&["collect"])
        .exits(4)
        .says("undeclared");
}

#[test]
fn project_that_the_user_has_built_is_built_again_and_left_untouched() {
    let project = Project::three_tests();
    project
        .write("tests/litters.sh", "./tool one >litter; echo >>Makefile")
        .sh("make");
    let before = project.contents();
    for command in [
        &["collect"][..],
        &["order"],
        &["run"],
        &["mutate", "--sample", "5"],
        &["export", "--format", "lcov"],
    ] {
        project.foretest(command).ok();
    }
    assert_eq!(
        functions(&project.stored(), "tests/one.sh").unwrap(),
        ["one", "main"]
    );
    assert_eq!(project.contents(), before);
    assert_eq!(project.read(".foretest/.gitignore"), "*\n");
}

#[test]
fn awkward_names_and_encodings_work_everywhere() {
    let project = Project::empty();
    let root = "it's a \"проект\" $HOME";
    let source: Vec<u8> = [
        &b"/* caf\xe9 */\r\n"[..],
        TOOL.replace('\n', "\r\n").as_bytes(),
    ]
    .concat();
    project.write(&format!("{root}/src dir/naïve tool.c"), source);
    let settings = "[c]\nbuild = \"cc -o tool src*/*.c\"\nlist-tests = \"ls tests\"\nrun-test = \"sh tests/{test}\"\n";
    project.write(&format!("{root}/foretest.toml"), settings);
    let names = ["$(touch x); 'a' \"b\"", "-n", "测试 1"];
    for name in names {
        project.write(&format!("{root}/tests/{name}"), "./tool one");
    }
    let foretest = |args: &[&str]| project.foretest(&[&["-C", root], args].concat());
    let mut ran = foretest(&["run", "--format", "json"]).ok().results("test");
    ran.sort();
    assert_eq!(ran, names);
    assert!(foretest(&["mutate", "--format", "json"]).ok().json()["killed"].as_u64() > Some(0));
    assert_eq!(
        foretest(&["run", "--filter", "-n", "--format", "json"])
            .ok()
            .results("test"),
        ["-n"]
    );
}
