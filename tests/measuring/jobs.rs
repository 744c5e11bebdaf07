//! Kills do not depend on the number of jobs.

use crate::project::Project;

/// No test looks at `sink`, so only the mutants of the `return` can die.
const SOURCE: &str =
    "int sink;\nint main(int argc, char **argv) {\nsink = argc + 5;\nreturn 0;\n}\n";

fn killed_lines(project: &Project) -> Vec<u32> {
    let mutants = project.stored_kills().mutants.into_iter();
    mutants
        .filter(|mutant| !mutant.killers.is_empty())
        .map(|mutant| mutant.line)
        .collect()
}

/// A test that fails unless it has a resource outside the project to itself, as it would a fixed port.
fn exclusive_test(project: &Project) -> String {
    let resource = project.outside("resource");
    std::fs::write(&resource, "").unwrap();
    format!("flock -n {} sh -c 'sleep 0.1; ./tool'", resource.display())
}

#[test]
fn declared_lock_holds_across_workers() {
    let project = Project::empty();
    project.write("tool.c", SOURCE).write("test.sh", exclusive_test(&project)).write(
        "CMakeLists.txt",
        "cmake_minimum_required(VERSION 3.13)\nproject(p C)\nenable_testing()\nadd_executable(tool tool.c)\n\
         add_test(a sh ${CMAKE_SOURCE_DIR}/test.sh)\nset_tests_properties(a PROPERTIES RESOURCE_LOCK port)\n",
    );
    let ran = project.foretest(&["mutate", "--jobs", "2"]).ok();
    assert!(!ran.stderr.contains("runs alone"), "{}", ran.stderr);
    assert_eq!(killed_lines(&project), [4, 4]);
}

#[test]
fn undeclared_clash_is_found_and_fakes_no_kill() {
    let project = Project::c(SOURCE, &[]);
    project.write("tests/a.sh", exclusive_test(&project));
    project
        .foretest(&["mutate", "--jobs", "3"])
        .ok()
        .says("tests/a.sh fails only beside another test");
    assert_eq!(killed_lines(&project), [4, 4]);
}

#[test]
fn clash_that_starts_only_among_the_mutants_fakes_no_kill() {
    let project = Project::c(SOURCE, &[]);
    // The switch of its work copy is above 0 while a mutant runs.
    let on_original = "test $(od -An -td4 -N4 ../../scratch/switch || echo 0) -le 0";
    project.write(
        "tests/a.sh",
        format!(
            "if {on_original}; then ./tool; else {}; fi",
            exclusive_test(&project)
        ),
    );
    project.foretest(&["mutate", "--jobs", "3"]).ok();
    assert_eq!(killed_lines(&project), [4, 4]);
}

#[test]
fn test_that_failed_only_beside_another_in_a_run_still_kills() {
    let body = |name: &str| {
        format!("mkdir busy || exit 1; sleep 0.1; ./tool {name}; code=$?; rmdir busy; exit $code")
    };
    let project = Project::c(SOURCE, &[("a", &body("a")), ("b", &body("b"))]);
    project
        .append("foretest.toml", "parallel = true\n")
        .foretest(&["run", "--jobs", "2"]);
    let ran = project
        .foretest(&["mutate", "--id", "src/tool.c:4:8:constant:1"])
        .ok();
    assert!(
        ran.stdout.contains("killed by tests/a.sh, tests/b.sh"),
        "{ran:?}"
    );
}
