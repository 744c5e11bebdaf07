//! Settings of CTest, Meson and Automake, each held against the original.

use crate::project::Project;

const CTEST: &str = r#"set(DART_TESTING_TIMEOUT 1 CACHE STRING "")
include(CTest)
macro(check name script)
  file(WRITE ${CMAKE_BINARY_DIR}/${name}.sh "${script}")
  add_test(NAME ${name} COMMAND sh ${name}.sh)
  set_tests_properties(${name} PROPERTIES TIMEOUT 60 ${ARGN})
endmacro()
check(up "sleep 60 >/dev/null 2>&1 & echo $! >pid" FIXTURES_SETUP server)
check(use "grep -q '^State:.[SR]' /proc/$(cat pid)/status" FIXTURES_REQUIRED server)
check(down "kill $(cat pid)" FIXTURES_CLEANUP server)
check(buried-error "seq 200000; echo oops; seq 200000" FAIL_REGULAR_EXPRESSION oops)
check(buried-success "seq 200000; echo fine; seq 200000" PASS_REGULAR_EXPRESSION fine)
check(line-ends "printf 'a\\r\\nb'" PASS_REGULAR_EXPRESSION "^a\nb\n$")
check(slow-after-match "echo started; sleep 30" TIMEOUT_AFTER_MATCH "0.2\\;started")
check(skips-after-match "exit 5" TIMEOUT_AFTER_MATCH "9\\;started" SKIP_RETURN_CODE 5)
check(sees-pre-test "test -f prepared" PROCESSORS 2 OWN_PROPERTY 1)
check(ignored "false")
check(makes-program "printf '#!/bin/sh\\n' >made && chmod +x made" FIXTURES_SETUP made)
add_test(NAME made COMMAND ${CMAKE_BINARY_DIR}/made)
set_tests_properties(made PROPERTIES FIXTURES_REQUIRED made TIMEOUT 60)
add_test(NAME slow-by-default COMMAND sleep 30)
file(WRITE ${CMAKE_BINARY_DIR}/CTestCustom.cmake "set(CTEST_CUSTOM_PRE_TEST \"touch prepared\")\nset(CTEST_CUSTOM_TESTS_IGNORE ignored)\n")
"#;

#[test]
fn ctest_servers_long_output_time_outs_and_custom_file_hold() {
    let project = Project::cmake("NONE", CTEST);
    let ran = project.verdict(&["--jobs", "3"]).exits(1);
    assert_eq!(ran.tests_that("failed"), ["buried-error"]);
    assert_eq!(
        ran.tests_that("timeout"),
        ["slow-after-match", "slow-by-default"]
    );
    assert_eq!(ran.tests_that("skipped"), ["skips-after-match"]);
    assert!(!ran.outcomes().contains_key("ignored"));
    project.agrees_with_own_command();
}

const MESON: &str = "project('p', 'c', default_options: ['b_sanitize=undefined'])
sh = find_program('sh')
add_test_setup('usual', is_default: true, exe_wrapper: [find_program('env'), 'WRAPPED=1'], env: ['SET_UP=1'],
  timeout_multiplier: 30, exclude_suites: ['flaky'])
test('overflows', executable('overflows', 'overflows.c'))
test('sees-set-up', sh, args: ['-c', 'sleep 1.2; test $WRAPPED$SET_UP = 11'], timeout: 1)
test('left-out', sh, args: ['-c', 'false'], suite: 'flaky')
test('twin', sh, args: ['-c', 'true'], suite: 'a')
test('twin', sh, args: ['-c', 'false'], suite: 'b')
test('rust', sh, args: ['-c', 'echo test a ... FAILED'], protocol: 'rust')
test('tap-order', sh, args: ['-c', 'echo ok 2; echo ok 1'], protocol: 'tap')
test('tap-dies', sh, args: ['-c', 'echo not ok 1; exit 1'], protocol: 'tap', should_fail: true)
test('tap-late', sh, args: ['-c', 'echo ok; echo 1..2; echo ok'], protocol: 'tap')
";

/// Whether the sanitizer's finding, `tap-order` and `tap-dies` fail depends on Meson's release, which the
/// comparison settles.
#[test]
fn meson_set_ups_protocols_and_sanitizer_defaults_hold() {
    let project = Project::empty();
    project.write("meson.build", MESON).write(
        "overflows.c",
        "int main(int argc, char **argv) { volatile int n = 0x7fffffff; n += argc; return 0; }\n",
    );
    let outcomes = project.verdict(&[]).exits(1).outcomes();
    for (test, outcome) in [
        ("sees-set-up", "passed"),
        ("p:a/twin", "passed"),
        ("p:b/twin", "failed"),
        ("rust", "failed"),
        ("tap-late", "failed"),
    ] {
        assert_eq!(outcomes[test], outcome, "{test}");
    }
    assert!(!outcomes.contains_key("left-out"));
    project.agrees_with_own_command();
}

#[test]
fn all_that_make_check_does_is_a_test() {
    let project = Project::automake(
        "",
        "Makefile below/Makefile by-hand/Makefile idle/Makefile special/Makefile",
    );
    project
        .write("Makefile.am", "SUBDIRS = . below by-hand idle special\nexport FROM_ABOVE = 1\ncheck: style\nstyle:\n\tfalse\n.PHONY: style\n")
        .write(
            "below/Makefile.am",
            "TESTS = sees.sh\nLOG_COMPILER = sh\n$(TEST_LOGS): data\ndata:\n\techo 1 >data\n",
        )
        .write("below/sees.sh", "test \"$FROM_ABOVE\" = \"$(cat data)\"")
        .write("by-hand/Makefile.in", "all:\ncheck:\n\tfalse\n")
        .write("idle/Makefile.in", "all:\ncheck: all\n")
        .write("special/Makefile.am", "TESTS = t.sh\nLOG_COMPILER = sh\ncheck: export ONLY_HERE = 1\n")
        .write("special/t.sh", "test -z \"$ONLY_HERE\"");
    let ran = project
        .verdict(&[])
        .exits(1)
        .says("one test, special/check");
    assert_eq!(
        ran.tests_that("failed"),
        ["by-hand/check", "special/check", "style"]
    );
    assert_eq!(ran.tests_that("passed"), ["below/sees.sh"]);
    project.agrees_with_own_command();
}

#[test]
fn own_recipe_for_check_runs_once_beside_the_tests() {
    let project = Project::automake("", "Makefile");
    project
        .write(
            "Makefile.am",
            "TESTS = a.sh\nLOG_COMPILER = sh\ncheck:\n\tfalse\n",
        )
        .write(
            "a.sh",
            format!("echo ran >>{}", project.outside("runs").display()),
        );
    let ran = project.verdict(&["--jobs", "1"]).exits(1);
    assert_eq!(ran.tests_that("failed"), ["check"]);
    assert_eq!(project.read("../runs"), "ran\n");
}
