//! The cases inside a test program.

use std::collections::BTreeMap;

use crate::project::{Project, Ran};

const CODE: &str =
    "int one(void) { return 1; }\nint two(void) { return 2; }\nint three(void) { return 3; }\n";
const DECLARATIONS: &str = "#ifdef __cplusplus\nextern \"C\" {\n#endif\nint one(void), two(void), three(void);\n#ifdef __cplusplus\n}\n#endif\n";

impl Ran {
    /// The name and outcome of each case of the only test, in starting order.
    fn cases(&self) -> Vec<(String, String)> {
        let json = self.json();
        let cases = json["results"][0]["cases"].as_array();
        let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
        let cases = cases
            .unwrap_or_else(|| panic!("no cases in {self:?}"))
            .iter();
        cases
            .map(|case| {
                (
                    text(&case["case"]).rsplit("::").next().unwrap().to_owned(),
                    text(&case["outcome"]),
                )
            })
            .collect()
    }

    fn cases_that(&self, outcome: &str) -> Vec<String> {
        let cases: BTreeMap<String, String> = self.cases().into_iter().collect();
        cases
            .into_iter()
            .filter(|(_, own)| own == outcome)
            .map(|(name, _)| name)
            .collect()
    }
}

/// A Makefile's one test program, which checks the functions of [`CODE`].
fn with_program(file: &str, source: &str, libraries: &str) -> Project {
    let project = Project::empty();
    let compiler = if file.ends_with(".c") {
        "$(CC)"
    } else {
        "$(CXX)"
    };
    let object = format!("tests/{}.o", file.split('.').next().unwrap());
    project
        .write("code.c", CODE)
        .write(&format!("tests/{file}"), format!("{DECLARATIONS}{source}"))
        .write(
            "Makefile",
            format!(
                "check: unit\n\t./unit\nunit: code.o {object}\n\t{compiler} -o $@ $^ {libraries}\n"
            ),
        );
    project
}

/// Each case has its own coverage, so the one for an edited function starts first, and fails alone.
#[track_caller]
fn assert_splits(project: &Project, names: [&str; 3]) {
    let mut sorted = names;
    sorted.sort_unstable();
    let clean = project.foretest(&["run", "--format", "json"]).ok();
    assert_eq!(clean.cases_that("passed"), sorted);
    project.edit("code.c", "return 3", "return 4");
    let ran = project.verdict(&[]).exits(1);
    assert_eq!(ran.cases()[0], (names[2].to_owned(), "failed".to_owned()));
    assert_eq!(ran.cases_that("passed").len(), 2);
    project.edit("code.c", "return 2", "return 5");
    assert_eq!(project.verdict(&[]).cases_that("passed"), [names[0]]);
}

const GTEST: &str = "-lgtest -lgtest_main -pthread";

#[test]
fn googletest_is_split() {
    let source = "#include <gtest/gtest.h>
TEST(Plain, One) { EXPECT_EQ(one(), 1); }
TEST(Plain, DISABLED_Never) { FAIL(); }
TEST(Plain, Skips) { GTEST_SKIP(); }
TEST(Plain, Two) { EXPECT_EQ(two(), 2); }
struct Valued : testing::TestWithParam<int> {};
TEST_P(Valued, Three) { EXPECT_EQ(three(), GetParam()); }
INSTANTIATE_TEST_SUITE_P(Some, Valued, testing::Values(3));
";
    let project = with_program("unit.cc", source, GTEST);
    assert_splits(&project, ["Plain.One", "Plain.Two", "Some/Valued.Three/0"]);
    let ran = project.verdict(&["--filter", "::Plain.(One|Skips)"]).ok();
    assert_eq!(
        (ran.cases().len(), ran.cases_that("skipped")),
        (2, vec!["Plain.Skips".to_owned()])
    );
}

#[test]
fn catch2_is_split() {
    let source = r#"#include <catch2/catch.hpp>
TEST_CASE("one") { REQUIRE(one() == 1); }
TEST_CASE("hidden", "[.]") { FAIL(); }
TEST_CASE("two") { SECTION("inner") { REQUIRE(two() == 2); } }
TEST_CASE("three, [odd] *") { REQUIRE(three() == 3); }
"#;
    assert_splits(
        &with_program("unit.cc", source, "-lCatch2WithMain"),
        ["one", "two", "three, [odd] *"],
    );
}

#[test]
fn doctest_is_split() {
    let source = r#"#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>
TEST_CASE("one") { CHECK(one() == 1); }
TEST_CASE("skipped" * doctest::skip()) { FAIL(""); }
TEST_CASE("two") { CHECK(two() == 2); }
TEST_CASE("three, odd") { CHECK(three() == 3); }
"#;
    assert_splits(
        &with_program("unit.cc", source, ""),
        ["one", "two", "three, odd"],
    );
}

fn cmocka(functions: &str, names: &[&str], after: &str) -> Project {
    let tests: Vec<String> = names
        .iter()
        .map(|name| format!("cmocka_unit_test({name})"))
        .collect();
    let source = format!(
        "#include <setjmp.h>\n#include <stdarg.h>\n#include <stddef.h>\n#include <stdlib.h>\n#include <unistd.h>\n#include <cmocka.h>\n{functions}
int main(void) {{ const struct CMUnitTest tests[] = {{{}}}; return cmocka_run_group_tests(tests, 0, 0){after}; }}\n",
        tests.join(", ")
    );
    with_program("unit.c", &source, "-lcmocka")
}

#[test]
fn cmocka_is_split() {
    let functions = "void a(void **s) { assert_int_equal(one(), 1); }\nvoid b(void **s) { assert_int_equal(two(), 2); }\nvoid c(void **s) { assert_int_equal(three(), 3); }";
    let project = cmocka(functions, &["a", "b", "c"], "");
    assert_splits(&project, ["a", "b", "c"]);
    project.agrees_with_own_command();
}

#[test]
fn check_is_split() {
    let source = r#"#include <check.h>
START_TEST(a) { ck_assert_int_eq(one(), 1); } END_TEST
START_TEST(b) { ck_assert_int_eq(two(), 2); } END_TEST
START_TEST(c) { ck_assert_int_eq(three(), 3); } END_TEST
#define ADD(made, test) { TCase *t = made; tcase_add_test(t, test); suite_add_tcase(s, t); }
int main(void) {
    Suite *s = suite_create("all");
    ADD(tcase_create("first"), a) ADD(tcase_create("second"), b) ADD(tcase_create("third"), c)
    SRunner *r = srunner_create(s);
    srunner_run_all(r, CK_NORMAL);
    return srunner_ntests_failed(r) != 0;
}
"#;
    assert_splits(
        &with_program("unit.c", source, "$$(pkg-config --libs check)"),
        ["first", "second", "third"],
    );
}

#[test]
fn autotest_is_split() {
    let project = Project::automake("AC_PROG_CC\nAC_CONFIG_TESTDIR([.])", "Makefile");
    let package: String = ["NAME", "TARNAME", "VERSION", "STRING", "BUGREPORT"]
        .map(|key| format!("m4_define([AT_PACKAGE_{key}], [p])\n"))
        .concat();
    let group =
        |number| format!("AT_SETUP([number {number}])\nAT_CHECK([tool {number}])\nAT_CLEANUP\n");
    project
        .write("code.c", CODE)
        .write("test_main.c", format!("{DECLARATIONS}int main(int n, char **v) {{ n = v[1][0] - '0'; return n != (n == 1 ? one() : n == 2 ? two() : three()); }}\n"))
        .write("package.m4", package)
        .write("testsuite.at", format!("AT_INIT\n{}", [1, 2, 3].map(group).concat()))
        .write(
            "Makefile.am",
            "noinst_PROGRAMS = tool\ntool_SOURCES = test_main.c code.c\ncheck-local: atconfig testsuite\n\t$(SHELL) '$(srcdir)/testsuite' $(TESTSUITEFLAGS)\n\
             testsuite: testsuite.at\n\tautom4te -l autotest -o $@ testsuite.at\n",
        );
    assert_splits(&project, ["number 1", "number 2", "number 3"]);
}

#[test]
fn list_cases_and_run_case_serve_any_other_framework() {
    let source = r#"#include <stdio.h>
int main(int count, char **words) {
    if (count == 1) return one() != 1 || two() != 2 || three() != 3;
    switch (words[1][0]) {
    case 'a': return one() != 1;
    case 'b': return two() != 2;
    case 'c': return three() != 3;
    }
    return puts("a\nb\nc d") < 0;
}
"#;
    let project = with_program("unit.c", source, "");
    project.write(
        "foretest.toml",
        "[c]\nlist-cases = \"./{test} list\"\nrun-case = \"{program} {case}\"\n",
    );
    assert_splits(&project, ["a", "b", "c d"]);
}

#[test]
fn unknown_program_is_never_asked_for_its_cases() {
    let project = Project::empty();
    let source = format!(
        "#include <stdio.h>\nint main(int count, char **words) {{ puts(\"--gtest_list_tests InitGoogleTest\"); fprintf(fopen(\"{}\", \"a\"), \"%d\", count); }}\n",
        project.outside("calls").display()
    );
    project
        .write("unit.c", source)
        .write("Makefile", "check: unit\n\t./unit\n")
        .verdict(&[])
        .ok();
    assert_eq!(project.read("../calls"), "1");
}

#[test]
fn case_that_needs_an_earlier_one_keeps_the_program_green_and_whole() {
    let functions = "int ready;\nvoid sets(void **s) { ready = one(); }\nvoid needs(void **s) { assert_true(ready); two(); }\nvoid last(void **s) {}";
    let project = cmocka(functions, &["sets", "needs", "last"], "");
    project.verdict(&["--filter", "::needs"]).ok();
    let ran = project.verdict(&[]).ok();
    assert!(ran.json()["results"][0]["cases"].is_null(), "{ran:?}");
}

#[test]
fn failure_that_only_the_whole_program_has_is_red() {
    let spoils = "int spoilt;\nvoid a(void **s) { spoilt = 1; }\nvoid b(void **s) { assert_false(spoilt); }\nvoid c(void **s) {}";
    let at_exit = "int runs;\nvoid a(void **s) { runs++; }\nvoid b(void **s) { runs++; }\nvoid c(void **s) {}";
    for project in [
        cmocka(spoils, &["a", "b", "c"], ""),
        cmocka(at_exit, &["a", "b", "c"], " || runs > 1"),
    ] {
        project.foretest(&["run"]).exits(1);
        project.foretest(&["run", "--fail-fast"]).exits(1);
    }
}

#[test]
fn cases_after_a_crash_still_run() {
    let names: Vec<String> = (0..12).map(|number| format!("case{number:02}")).collect();
    let body = |name: &String| {
        format!(
            "void {name}(void **s) {{ {} }}\n",
            if name == "case09" { "_exit(3);" } else { "" }
        )
    };
    let project = cmocka(
        &names.iter().map(body).collect::<String>(),
        &names.iter().map(String::as_str).collect::<Vec<_>>(),
        "",
    );
    let ran = project.verdict(&[]).exits(1);
    assert_eq!(
        (ran.cases_that("failed"), ran.cases().len()),
        (vec!["case09".to_owned()], 12)
    );
}
