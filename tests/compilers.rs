//! Which compiler and gcov are used, and with which flags.

use std::os::unix::fs::PermissionsExt;

use crate::c_project::functions;
use crate::project::{Project, Ran};

#[test]
fn gcov_follows_the_compiler() {
    let project = Project::three_tests();
    project
        .edit("Makefile", "CC = gcc", "CC = gcc-11")
        .foretest(&["collect"])
        .ok();
    assert!(
        project
            .foretest(&["export", "--format", "jsonl"])
            .ok()
            .stdout
            .contains(r#""gcov":"11."#)
    );
    assert_eq!(
        functions(&project.stored(), "tests/two.sh").unwrap(),
        ["two", "main"]
    );
}

#[test]
fn compiler_named_by_its_path_is_measured() {
    let project = Project::three_tests();
    project.edit("Makefile", "CC = gcc\n", "");
    Ran::of(
        project.command(&["collect"]).env("CC", "/usr/bin/gcc-11"),
        "",
    )
    .ok();
    assert_eq!(
        functions(&project.stored(), "tests/two.sh").unwrap(),
        ["two", "main"]
    );
}

#[test]
fn gcov_of_another_release_is_named() {
    let project = Project::three_tests();
    project
        .append("foretest.toml", "gcov = \"gcov-11\"\n")
        .foretest(&["collect"])
        .exits(4)
        .says("but gcov-11 is 11.");
}

#[test]
fn clang_gives_coverage_and_the_kills_of_gcc() {
    let (with_gcc, with_clang) = (Project::three_tests(), Project::three_tests());
    with_clang.write(
        "Makefile",
        "tool: src/tool.c\n\tmkdir -p out && cd src && clang -Werror -c tool.c -o ../out/tool.o\n\tclang -o tool out/tool.o\n",
    );
    for project in [&with_gcc, &with_clang] {
        project.foretest(&["mutate", "--sample", "12"]).ok();
    }
    assert_eq!(
        functions(&with_clang.stored(), "tests/two.sh").unwrap(),
        ["two", "main"]
    );
    assert_eq!(with_clang.stored_kills(), with_gcc.stored_kills());
}

#[test]
fn unknown_compiler_builds_as_it_is_and_gives_no_coverage() {
    let project = Project::three_tests();
    let compiler = project.outside("cc");
    let script = "#!/bin/sh\ncase \"$*\" in *-dM* | *--coverage*) exit 1 ;; esac\nexec /usr/bin/gcc \"$@\"\n";
    std::fs::write(&compiler, script).unwrap();
    std::fs::set_permissions(&compiler, std::fs::Permissions::from_mode(0o755)).unwrap();
    project.edit("Makefile", "CC = gcc\n", "");
    Ran::of(project.command(&["collect"]).env("CC", compiler), "")
        .exits(3)
        .says("no coverage");
}

#[test]
fn projects_own_flags_are_kept() {
    let project = Project::c(
        "int main(void) { return ANSWER != 42; }\n",
        &[("a", "./tool")],
    );
    project.edit(
        "Makefile",
        "-O2",
        "-O2 -DANSWER=42 -D_FORTIFY_SOURCE=2 -Werror",
    );
    assert_eq!(
        project
            .foretest(&["collect", "--format", "json"])
            .ok()
            .json()["passed"],
        1
    );
}

#[test]
fn warning_that_fails_the_users_build_fails_the_first_run_too() {
    let project = Project::c("int main(void) { int unused; }\n", &[("a", "./tool")]);
    project
        .edit("Makefile", "-O2", "-Wall -Werror")
        .foretest(&["run"])
        .exits(4)
        .says("unused");
}

#[test]
fn code_that_a_test_compiles_again_is_measured() {
    let project = Project::three_tests();
    project
        .write("tests/own.sh", "cc -o again src/tool.c && ./again two")
        .foretest(&["collect"])
        .ok();
    assert_eq!(
        functions(&project.stored(), "tests/own.sh").unwrap(),
        ["two", "main"]
    );
}
