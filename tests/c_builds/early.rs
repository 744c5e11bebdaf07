//! The first tests run before the other test programs are built.

use crate::project::Project;

const CMAKE: &str = "cmake_minimum_required(VERSION 3.20)
project(p C)
enable_testing()
add_library(code code.c)
add_executable(helper helper.c)
foreach(name a b c d)
  add_executable(${name} tests/${name}.c)
  target_link_libraries(${name} code)
  add_test(NAME ${name} COMMAND ${name})
endforeach()
target_link_libraries(helper code)
";

const MESON: &str = "project('p', 'c')
code = static_library('code', 'code.c')
executable('helper', 'helper.c', link_with: code)
foreach name : ['a', 'b', 'c', 'd']
  test(name, executable(name, 'tests' / name + '.c', link_with: code))
endforeach
";

fn assert_fails_before_the_whole_build(project: &Project) {
    let function = |name| format!("int {name}(void) {{ return 0; }}\n");
    project.write("code.c", ["a", "b", "c", "d"].map(function).concat());
    project.write("helper.c", "int c(void);\nint main(void) { return c(); }\n");
    for name in ["a", "b", "d"] {
        project.write(
            &format!("tests/{name}.c"),
            format!("int {name}(void);\nint main(void) {{ return {name}(); }}\n"),
        );
    }
    // It needs a program that nothing says it does, which must not be stale.
    project.write(
        "tests/c.c",
        "#include <stdlib.h>\nint main(void) { return system(\"./helper\") != 0; }\n",
    );
    project.foretest(&["run"]).ok();

    let built = |name: &str| {
        let walk = walkdir::WalkDir::new(project.path(".foretest/work/plain"))
            .into_iter()
            .flatten();
        let mut programs =
            walk.filter(|entry| entry.file_name() == name && entry.file_type().is_file());
        programs
            .next()
            .unwrap()
            .metadata()
            .unwrap()
            .modified()
            .unwrap()
    };
    let before = built("a");
    project.edit("code.c", "c(void) { return 0", "c(void) { return 1");
    assert_eq!(
        project
            .verdict(&["--fail-fast", "--jobs", "1"])
            .exits(1)
            .results("test"),
        ["c"]
    );
    assert_eq!(built("a"), before);

    project.edit("code.c", "c(void) { return 1", "c(void) { return 0");
    assert_eq!(
        project.verdict(&["--fail-fast"]).ok().results("test").len(),
        4
    );
    assert_ne!(built("a"), before);
}

#[test]
fn cmake_with_make() {
    assert_fails_before_the_whole_build(Project::empty().write("CMakeLists.txt", CMAKE));
}

#[test]
fn cmake_with_ninja() {
    let project = Project::empty();
    project
        .write("CMakeLists.txt", CMAKE)
        .write("foretest.toml", "cmake-args = \"-G Ninja\"\n");
    assert_fails_before_the_whole_build(&project);
}

#[test]
fn meson() {
    assert_fails_before_the_whole_build(Project::empty().write("meson.build", MESON));
}

#[test]
fn automake() {
    let project = Project::automake("AC_PROG_CC\nAC_PROG_RANLIB", "Makefile");
    let sources = ["a", "b", "c", "d"]
        .map(|name| format!("{name}_SOURCES = tests/{name}.c\n"))
        .concat();
    project.write(
        "Makefile.am",
        format!("AUTOMAKE_OPTIONS = subdir-objects\nnoinst_LIBRARIES = libcode.a\nlibcode_a_SOURCES = code.c\nLDADD = libcode.a\n\
                 check_PROGRAMS = helper a b c d\nTESTS = a b c d\n{sources}"),
    );
    assert_fails_before_the_whole_build(&project);
}
