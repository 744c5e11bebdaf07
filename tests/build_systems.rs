//! Automake, CMake and Meson with no configuration: their tests, their rules, and our order.

use foretest_model::Outcome::{Failed, Passed, Skipped, Timeout};

use crate::c_project::{TOOL, functions, measured_files, outcomes};
use crate::project::Project;

/// A script that notes its start from its own side, and then runs a function of the tool.
fn noting(project: &Project, tool: &str) -> String {
    format!(
        "#!/bin/sh\nname=$(basename \"$0\" .sh)\necho $name >>{}\n{tool} $name\n",
        project.outside("started").display()
    )
}

/// Edits `three`, which one test covers. The tests' own notes must then agree with foretest's report.
fn assert_order_happens(project: &Project) {
    project.edit("src/tool.c", "puts(\"3\")", "puts(\"III\")");
    std::fs::write(project.outside("started"), "").unwrap();
    let ran = project
        .foretest(&[
            "run",
            "--jobs",
            "1",
            "--filter",
            "one|two|three",
            "--format",
            "json",
        ])
        .ok();
    let reported: Vec<String> = ran
        .results("test")
        .iter()
        .map(|name| name.trim_start_matches("tests/").replace(".sh", ""))
        .collect();
    assert_eq!(reported[0], "three");
    assert_eq!(
        std::fs::read_to_string(project.outside("started"))
            .unwrap()
            .lines()
            .collect::<Vec<_>>(),
        reported
    );
}

fn with_scripts(tool: &str) -> Project {
    let project = Project::empty();
    project.write("src/tool.c", TOOL);
    for name in ["one", "two", "three"] {
        project.write(&format!("tests/{name}.sh"), noting(&project, tool));
    }
    project
}

fn configure_ac(options: &str, makefiles: &str) -> String {
    format!(
        "AC_INIT([tool], [1])\nAM_INIT_AUTOMAKE([foreign subdir-objects {options}])\nAC_PROG_CC\nAC_CONFIG_FILES([{makefiles}])\nAC_OUTPUT\n"
    )
}

#[test]
fn recursive_automake_needs_no_configuration() {
    let project = with_scripts("$TOOL");
    project.write(
        "configure.ac",
        configure_ac("", "Makefile src/Makefile tests/Makefile"),
    );
    project.write(
        "Makefile.am",
        "SUBDIRS = src tests\ncheck-local:\n\tsrc/tool two\n",
    );
    project.write(
        "src/Makefile.am",
        "bin_PROGRAMS = tool\ncheck_PROGRAMS = a-b\na_b_SOURCES = cases.c\nTESTS = a-b\n",
    );
    project.write(
        "tests/Makefile.am",
        "TEST_EXTENSIONS = .sh\nSH_LOG_COMPILER = sh\nAM_TESTS_ENVIRONMENT = TOOL=$(abs_top_builddir)/src/tool; export TOOL;\n\
         check_PROGRAMS = unit\nTESTS = one.sh two.sh three.sh unit skips.sh known.sh fails.sh reads.sh writes.sh\n\
         XFAIL_TESTS = known.sh\nreads.log: writes.log\n",
    );
    project
        .write("tests/unit.c", "int main(void) { return 0; }\n")
        .write("tests/skips.sh", "exit 77")
        .write("tests/known.sh", "exit 1");
    project
        .write("tests/fails.sh", "echo the reason; exit 1")
        .write("tests/reads.sh", "test -f made")
        .write("tests/writes.sh", "sleep 0.2; touch made");
    project.write("src/cases.c", "int main(void) { return 0; }\n");
    // The user's own configured and built tree must not leak into the copy.
    project.sh("autoreconf -i && ./configure && make");
    let before = project.contents();
    project.foretest(&["collect"]).ok();
    assert_eq!(project.contents(), before);

    let snapshot = project.stored();
    let not_passed: Vec<_> = outcomes(&snapshot)
        .into_iter()
        .filter(|&(_, outcome)| outcome != Passed)
        .collect();
    assert_eq!(
        (snapshot.tests.len(), not_passed),
        (
            11,
            vec![("tests/skips.sh", Skipped), ("tests/fails.sh", Failed)]
        )
    );
    assert_eq!(measured_files(&snapshot), ["src/tool.c"]);
    assert_eq!(
        functions(&snapshot, "tests/one.sh").unwrap(),
        ["one", "main"]
    );
    assert_eq!(
        functions(&snapshot, "check-local").unwrap(),
        ["two", "main"]
    );
    assert!(
        project
            .foretest(&["run", "--filter", "fails"])
            .exits(1)
            .stdout
            .contains("the reason")
    );
    assert_eq!(
        project
            .foretest(&["run", "--filter", "reads", "--format", "json"])
            .ok()
            .results("test"),
        ["tests/writes.sh", "tests/reads.sh"]
    );
    project.agrees_with_own_command();
    assert_order_happens(&project);
}

#[test]
fn flat_automake_with_the_serial_harness_needs_no_configuration() {
    let project = with_scripts("./tool");
    project
        .write("configure.ac", configure_ac("serial-tests", "Makefile"))
        .write("tests/skips.sh", "#!/bin/sh\nexit 77");
    project.write("Makefile.am", "bin_PROGRAMS = tool\ntool_SOURCES = src/tool.c\nTESTS = tests/one.sh tests/two.sh tests/three.sh tests/skips.sh\n");
    project.sh("chmod +x tests/*.sh");
    project.foretest(&["collect"]).ok();
    let snapshot = project.stored();
    assert_eq!(
        outcomes(&snapshot)[2..],
        [("tests/three.sh", Passed), ("tests/skips.sh", Skipped)]
    );
    assert_eq!(
        functions(&snapshot, "tests/two.sh").unwrap(),
        ["two", "main"]
    );
    project.agrees_with_own_command();
    assert_order_happens(&project);
}

const CMAKE: &str = r#"cmake_minimum_required(VERSION 3.22)
project(tool C CXX)
enable_testing()
add_executable(tool src/tool.c)
add_library(twice SHARED src/twice.cpp)
add_executable(unit EXCLUDE_FROM_ALL tests/unit.cpp)
target_link_libraries(unit twice)
add_test(NAME unit COMMAND unit)
foreach(name one two three)
  add_test(NAME ${name} COMMAND sh ${CMAKE_SOURCE_DIR}/tests/${name}.sh)
endforeach()
macro(check name line)
  add_test(NAME ${name} COMMAND sh -c "${line}")
  set_tests_properties(${name} PROPERTIES ${ARGN})
endmacro()
check(tidy "rm db" FIXTURES_CLEANUP db)
check(query "test -f db" FIXTURES_REQUIRED db)
check(fill "sleep 0.2 && touch db" FIXTURES_SETUP db)
check(second "test -f first" DEPENDS first)
check(first "sleep 0.2 && touch first" LABELS any)
check(refuses "./tool x 1" WILL_FAIL ON)
check(accepts "./tool x 0" WILL_FAIL ON)
check(elsewhere "test -f tool.c" WORKING_DIRECTORY ${CMAKE_SOURCE_DIR}/src)
check(variables "test $A = 1:2" ENVIRONMENT A=1 ENVIRONMENT_MODIFICATION A=path_list_append:2)
check(lock-a "mkdir held && sleep 0.2 && rmdir held" RESOURCE_LOCK it)
check(lock-b "mkdir held && sleep 0.2 && rmdir held" RESOURCE_LOCK it)
check(prints "echo fine && false" PASS_REGULAR_EXPRESSION "f.ne")
check(complains "echo oops" FAIL_REGULAR_EXPRESSION oops)
check(skips "exit 5" SKIP_RETURN_CODE 5)
check(off "false" DISABLED ON)
check(slow "sleep 600" TIMEOUT 1)
check(no-start "false" FIXTURES_SETUP server)
check(client "true" FIXTURES_REQUIRED server)
check(has-file "true" REQUIRED_FILES ${CMAKE_SOURCE_DIR}/src/tool.c)
check(lacks-file "true" REQUIRED_FILES absent)
"#;

#[test]
fn ctest_rules_hold_and_cpp_is_measured() {
    let project = with_scripts("./tool");
    project
        .write("CMakeLists.txt", CMAKE)
        .write("src/twice.cpp", "int twice(int x) { return 2 * x; }\n");
    project.write(
        "tests/unit.cpp",
        "int twice(int);\nint main() { return twice(0); }\n",
    );
    assert!(
        !project
            .foretest(&["collect", "--jobs", "4"])
            .ok()
            .stderr
            .contains("passed alone")
    );
    let snapshot = project.stored();
    let not_passed: Vec<_> = outcomes(&snapshot)
        .into_iter()
        .filter(|&(_, outcome)| outcome != Passed)
        .collect();
    assert_eq!(
        not_passed,
        [
            ("accepts", Failed),
            ("complains", Failed),
            ("skips", Skipped),
            ("off", Skipped),
            ("slow", Timeout),
            ("no-start", Failed),
            ("client", Failed),
            ("lacks-file", Failed)
        ]
    );
    project.agrees_with_own_command();
    assert_eq!(measured_files(&snapshot), ["src/tool.c", "src/twice.cpp"]);
    assert_eq!(functions(&snapshot, "unit").unwrap(), ["twice(int)"]);
    assert_eq!(
        project
            .foretest(&["run", "--filter", "query", "--format", "json"])
            .ok()
            .results("test"),
        ["fill", "query", "tidy"]
    );
    assert_order_happens(&project);
}

const MESON: &str = "project('tool', 'c')
tool = executable('tool', 'src/tool.c')
sh = find_program('sh')
foreach name : ['one', 'two', 'three']
  test(name, sh, args: files('tests' / name + '.sh'))
endforeach
test('unit', executable('unit', 'tests/unit.c', build_by_default: false))
test('refuses', tool, args: ['x', '1'], should_fail: true)
test('accepts', tool, args: ['x', '0'], should_fail: true)
test('skips', tool, args: ['x', '77'])
path = environment()
path.prepend('PATH', '/nowhere')
test('variables', sh, args: ['-c', 'ls tool.c && echo $PATH | grep ^/nowhere:'], env: path, workdir: meson.current_source_dir() / 'src')
test('tap-good', sh, args: ['-c', 'echo 1..2; echo ok 1; echo \"not ok 2 # TODO later\"'], protocol: 'tap')
test('tap-bad', sh, args: ['-c', 'echo 1..1; echo not ok 1'], protocol: 'tap')
test('tap-short', sh, args: ['-c', 'echo 1..2; echo ok 1'], protocol: 'tap')
test('tap-fixed', sh, args: ['-c', 'echo \"ok 1 # TODO later\"'], protocol: 'tap')
test('tap-skips', sh, args: ['-c', 'echo \"ok 1 # skip no disk\"; echo 1..1'], protocol: 'tap')
test('tap-stderr', sh, args: ['-c', 'echo ok 1; echo not ok 2 >&2'], protocol: 'tap')
test('tap-expected', sh, args: ['-c', 'echo not ok 1'], protocol: 'tap', should_fail: true)
";

#[test]
fn meson_rules_hold() {
    let project = with_scripts("./tool");
    project
        .write("meson.build", MESON)
        .write("tests/unit.c", "int main(void) { return 0; }\n")
        .foretest(&["collect"])
        .ok();
    let snapshot = project.stored();
    let not_passed: Vec<_> = outcomes(&snapshot)
        .into_iter()
        .filter(|&(_, outcome)| outcome != Passed)
        .collect();
    assert_eq!(
        (snapshot.tests.len(), not_passed),
        (
            15,
            vec![
                ("accepts", Failed),
                ("skips", Skipped),
                ("tap-bad", Failed),
                ("tap-short", Failed),
                ("tap-fixed", Failed),
                ("tap-skips", Skipped)
            ]
        )
    );
    assert_eq!(functions(&snapshot, "two").unwrap(), ["two", "main"]);
    project.agrees_with_own_command();
    assert_order_happens(&project);
}

#[test]
fn init_gets_a_plain_makefile_going() {
    let project = Project::three_tests();
    std::fs::remove_file(project.path("foretest.toml")).unwrap();
    project.foretest(&["init"]).ok();
    project.foretest(&["init"]).exits(3).says("--force");
    assert_eq!(
        project
            .foretest(&["collect", "--format", "json"])
            .ok()
            .json()["passed"],
        3
    );
}

#[test]
fn init_writes_settings_that_load_for_every_build_system() {
    for marker in [
        "CMakeLists.txt",
        "meson.build",
        "pom.xml",
        "build.xml",
        "build.gradle",
        "Makefile",
        "README",
    ] {
        let project = Project::empty();
        project.write(marker, "").foretest(&["init"]).ok();
        project
            .foretest(&["order"])
            .exits(3)
            .says("nothing is stored");
    }
}
