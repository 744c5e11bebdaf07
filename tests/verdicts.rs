//! The verdict of `run` is that of the project's own build and order.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};

use crate::c_project::TOOL;
use crate::project::Project;

/// CTest runs these scripts one at a time, in this order.
fn ctest(scripts: &[(&str, &str)]) -> Project {
    let project = Project::empty();
    let mut lists =
        "cmake_minimum_required(VERSION 3.13)\nproject(p NONE)\nenable_testing()\n".to_owned();
    for (name, body) in scripts {
        project.write(&format!("{name}.sh"), body);
        lists += &format!("add_test(NAME {name} COMMAND sh ${{CMAKE_SOURCE_DIR}}/{name}.sh)\n");
    }
    project.write("CMakeLists.txt", lists);
    project
}

#[test]
fn bug_that_only_optimisation_shows_is_red_on_the_first_run_and_after_collect() {
    let source = "int wraps(int n) { return n + 1 < n; }\nint main(int argc, char **argv) { return !wraps(2147483646 + argc); }\n";
    let project = Project::c(
        &source.replace("return n + 1 < n", "int m = n + 1; return m < n"),
        &[("a", "./tool")],
    );
    project.foretest(&["run"]).exits(1);
    project.foretest(&["clean", "--all"]).ok();
    assert_eq!(
        project
            .foretest(&["collect", "--format", "json"])
            .ok()
            .json()["passed"],
        1
    );
    project.foretest(&["run", "--affected"]).exits(1);
}

#[test]
fn second_run_compiles_nothing() {
    let project = Project::three_tests();
    project.append(
        "Makefile",
        &format!("\techo >>{}\n", project.outside("builds").display()),
    );
    project.foretest(&["run"]).ok();
    project.sh("rm ../builds");
    project.foretest(&["run"]).ok();
    assert!(!project.outside("builds").exists());
}

#[test]
fn no_collect_and_a_red_fail_fast_measure_nothing() {
    let project = Project::c(TOOL, &[("a", "./tool one"), ("b", "false")]);
    for flag in ["--no-collect", "--fail-fast"] {
        project.foretest(&["run", flag]).exits(1);
        project
            .foretest(&["order"])
            .exits(3)
            .says("no coverage yet");
    }
    project.foretest(&["run"]).exits(1);
    assert_eq!(project.stored().tests.len(), 2);
}

#[test]
fn clash_of_our_making_is_not_red_and_is_not_repeated() {
    let script = "mkdir lock || exit 1; sleep 0.5; rmdir lock";
    let project = ctest(&[("a", script), ("b", script), ("c", "true")]);
    let run = || {
        project
            .foretest(&[
                "run",
                "--jobs",
                "2",
                "--fail-fast",
                "--no-collect",
                "--format",
                "json",
            ])
            .ok()
    };
    assert_eq!(
        run()
            .says("failed beside other tests and passed alone")
            .results("outcome"),
        ["passed"; 3]
    );
    assert!(!run().stderr.contains("FAIL"));
}

#[test]
fn failure_that_the_projects_own_order_also_gives_stays_red_although_it_passes_alone() {
    let project = ctest(&[
        ("a", "touch left; sleep 0.6"),
        ("b", "sleep 0.3; test ! -f left"),
    ]);
    let ran = project.foretest(&["run", "--jobs", "2", "--no-collect", "--format", "json"]);
    assert_eq!(
        ran.exits(1).says("b passes alone").results("outcome"),
        ["passed", "failed"]
    );
}

#[test]
fn comparison_finds_nothing_on_agreement_and_names_a_test_that_differs() {
    let project = ctest(&[("a", "true"), ("b", "false")]);
    assert_eq!(
        project
            .foretest(&["doctor", "--compare", "--format", "json"])
            .ok()
            .json()["tests"],
        2
    );
    project.write("b.sh", "case $PWD in */own-command/*) exit 1;; esac");
    let ran = project.foretest(&["doctor", "--compare"]).exits(1);
    assert!(
        ran.stdout
            .starts_with("b: failed under the project's own command, passed under foretest"),
        "{}",
        ran.stdout
    );
}

#[test]
fn status_forgets_a_test_that_was_removed() {
    let project = Project::c(TOOL, &[("a", "true"), ("b", "false")]);
    let failing = || {
        project
            .foretest(&["status", "--format", "json"])
            .ok()
            .json()["tests_failing"]
            .clone()
    };
    project.foretest(&["run", "--no-collect"]).exits(1);
    assert_eq!(failing(), 1);
    project.sh("rm tests/b.sh");
    project.foretest(&["run", "--no-collect"]).ok();
    assert_eq!(failing(), 0);
}

#[test]
fn test_that_hangs_is_named_while_it_runs_and_on_an_interrupt() {
    let project = Project::three_tests();
    project.foretest(&["run", "--no-collect"]).ok();
    project.edit(
        "src/tool.c",
        "int two(void) {",
        "int pause(void); int two(void) { pause();",
    );
    let mut command = project.command(&["run", "--timeout", "60"]);
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut first, mut stderr) = (String::new(), String::new());
    BufReader::new(child.stdout.as_mut().unwrap())
        .read_line(&mut first)
        .unwrap();
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    child
        .stderr
        .take()
        .unwrap()
        .read_to_string(&mut stderr)
        .unwrap();
    child.wait().unwrap();
    assert!(
        first.starts_with("SLOW tests/two.sh is still running"),
        "{first}"
    );
    assert!(
        stderr.contains("interrupted while tests/two.sh was running"),
        "{stderr}"
    );
}

#[test]
fn without_coverage_the_test_that_looks_like_the_edit_goes_first() {
    let project = Project::three_tests();
    project.commit_all().edit("src/tool.c", "\"2\"", "\"5\"");
    let ran = project
        .foretest(&["run", "--fail-fast", "--format", "json"])
        .exits(1);
    assert_eq!(
        ran.results("reason"),
        ["no coverage yet; looks like two, changed"]
    );
}

#[test]
fn verbose_logs_commands_and_decisions() {
    let project = Project::three_tests();
    project.foretest(&["collect"]).ok();
    project.edit("src/tool.c", "puts(\"2\") < 0", "puts(\"2\") <= 0");
    let ran = project.foretest(&["--verbose", "collect"]).ok();
    ran.says("such as src/tool.c")
        .says("measuring tests/two.sh: two changed in src/tool.c")
        .says("exit code 0");
}

#[test]
fn clash_among_the_tests_that_start_before_the_whole_build_is_not_red() {
    let project = Project::empty();
    let lists = "cmake_minimum_required(VERSION 3.13)\nproject(p C)\nenable_testing()\nadd_library(l l.c)\n\
        foreach(name a b c d)\nadd_executable(test_${name} test.c)\ntarget_link_libraries(test_${name} l)\nadd_test(${name} test_${name})\nendforeach()\n";
    project.write("CMakeLists.txt", lists).write(
        "test.c",
        "int work(void);\nint main(void) { return work(); }\n",
    );
    project.write(
        "l.c",
        "#include <stdlib.h>\nint work(void) { return system(\"true\") != 0; }\n",
    );
    project.foretest(&["run"]).ok();
    project.edit("l.c", "true", "mkdir lock && sleep 0.3 && rmdir lock");
    let ran = project
        .foretest(&["run", "--jobs", "2", "--fail-fast", "--format", "json"])
        .ok();
    assert_eq!(
        ran.says("Building what the first tests need")
            .results("outcome"),
        ["passed"; 4]
    );
}
