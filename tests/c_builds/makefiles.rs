//! A plain Makefile with no configuration: the verdict of its test target, split where that is safe.

use super::{FAILS, PASSES};
use crate::c_project::functions;
use crate::project::Project;

fn with_makefile(text: &str) -> Project {
    let project = Project::empty();
    project
        .write("Makefile", text)
        .write("good.c", PASSES)
        .write("bad.c", FAILS);
    project
}

#[test]
fn compiler_calls_of_a_test_recipe_are_the_build_and_its_programs_the_tests() {
    let project = Project::empty();
    project
        .write("code.c", "int one(void) { return 1; }\nint two(void) { return 2; }\n")
        .write("tests/a.c", "int one(void);\nint main(void) { return one() != 1; }\n")
        .write("tests/b.c", "int two(void);\nint main(void) { return two() != 2; }\n")
        .write(
            "Makefile",
            ".PHONY: test\ntest: code.o\n\t@echo testing\n\t$(CC) -o tests/a tests/a.c code.o\n\ttests/a\n\t$(CC) -o tests/b tests/b.c code.o\n\ttests/b\n",
        );
    project.foretest(&["collect"]).ok();
    assert_eq!(functions(&project.stored(), "tests/b").unwrap(), ["two"]);
    project.edit("code.c", "return 2", "return 3");
    let ran = project.verdict(&["--fail-fast"]).exits(1);
    assert_eq!(ran.results("test"), ["tests/b"]);
    project.agrees_with_own_command();
}

#[test]
fn verdict_is_that_of_the_target_however_it_is_written() {
    let whole = &["check"][..];
    for (rules, code, tests) in [
        (
            "check: good bad\n\tfor t in $^; do ./$$t || exit 1; done\n",
            1,
            &["bad", "good"][..],
        ),
        (
            "check: run-good run-bad\ngood bad: %: %.c\n\tcc -o $@ $<\nrun-%: %\n\t./$<\n",
            1,
            &["bad", "good"],
        ),
        (
            "check: good.ok bad.ok\ngood bad: %: %.c\n\tcc -o $@ $<\n%.ok: %\n\t./$< && touch $@\n",
            1,
            &["bad.ok", "good.ok"],
        ),
        (
            "all: good bad\ncheck:\n\t./good\n\t./bad\n",
            1,
            &["bad", "good"],
        ),
        (
            "check: export A = 1\ncheck: good\n\t./good && test $$A = 1\n",
            0,
            &["good"],
        ),
        ("check: bad good\n\tfor t in $^; do ./$$t; done\n", 0, whole),
        ("check: bad good\n\t-./bad\n\t./good\n", 0, whole),
        (
            "check: good\n\t./good >out\n\techo 1 | cmp - out\n",
            1,
            whole,
        ),
        (
            "check:\n\tcc bad.c\n\t./a.out\n\tcc good.c\n\t./a.out\n",
            1,
            whole,
        ),
        (
            ".PHONY: run clean\ncheck: run clean\nrun: good\n\t./good\nclean:\n\trm good\n",
            0,
            whole,
        ),
        (
            "check: test_a\ntest_a:\n\tcc bad.c -o a\n\t./a\n",
            1,
            &["a"],
        ),
        (
            "check: test_a\ntest_a: bad.c\n\tcc bad.c -o $@\n\t./$@\n",
            1,
            &["test_a"],
        ),
        ("check: one\none: bad\n\t./bad\n", 1, &["bad"]),
        ("check: one\none:\n\ttest -f absent\n", 1, whole),
        (
            "check: test_bad\ntest_%: %.c\n\tcc $^ -o $@\n\t./$@\n",
            1,
            &["test_bad"],
        ),
        ("check: bad.c\n\tcc $^ -o $@\n\t./$@\n\t-false\n", 1, whole),
        (".ONESHELL:\ncheck: bad good\n\t./bad\n\t./good\n", 0, whole),
    ] {
        let project = with_makefile(rules);
        let ran = project.verdict(&[]);
        assert_eq!(ran.code, Some(code), "{rules}\n{ran:?}");
        assert_eq!(ran.outcomes().keys().collect::<Vec<_>>(), tests, "{rules}");
        project.agrees_with_own_command();
    }
}

#[test]
fn make_in_a_subfolder_is_followed_with_its_variables() {
    let project = with_makefile("export FROM_ABOVE = 1\ntest: good\n\t$(MAKE) -C tests WORD=2\n");
    project
        .write("tests/Makefile", "all:\n\tsh a.sh $(WORD)\n\tsh b.sh\n")
        .write("tests/a.sh", "../good && test $FROM_ABOVE$1 = 12")
        .write("tests/b.sh", "false");
    let ran = project.verdict(&[]).exits(1);
    assert_eq!(
        (ran.tests_that("passed"), ran.tests_that("failed")),
        (vec!["tests/a.sh".to_owned()], vec!["tests/b.sh".to_owned()])
    );
}

#[test]
fn command_that_writes_a_file_keeps_its_place() {
    let project = with_makefile("check:\n\tsh first.sh\n\tsh writes.sh\n\tsh reads.sh\n");
    project
        .write("first.sh", "test ! -f made")
        .write("writes.sh", "touch made")
        .write("reads.sh", "test -f made");
    project.verdict(&[]).ok();
    assert_eq!(
        project.verdict(&["--filter", "reads"]).ok().results("test"),
        ["writes.sh", "reads.sh"]
    );
    assert_eq!(
        project
            .verdict(&["--filter", "writes"])
            .ok()
            .results("test"),
        ["writes.sh"]
    );
}

#[test]
fn makefile_among_the_tests_is_found_and_header_edits_are_seen() {
    let project = Project::empty();
    project
        .write("src/value.h", "#define VALUE 0\n")
        .write(
            "tests/t.c",
            "#include \"../src/value.h\"\nint main(void) { return VALUE; }\n",
        )
        .write("tests/Makefile", "all: run_tests\nrun_tests: t\n\t./t\n");
    assert_eq!(project.verdict(&[]).ok().results("test"), ["tests/t"]);
    project.edit("src/value.h", "0", "1").verdict(&[]).exits(1);
}
