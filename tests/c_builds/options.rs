//! The verdict comes from the build that the user would get.

use super::{FAILS, PASSES};
use crate::project::Project;

const CMAKE_EXTRA: &str = r#"enable_testing()
option(WITH_EXTRA "" OFF)
add_test(NAME good COMMAND true)
if(WITH_EXTRA)
  add_test(NAME extra COMMAND false)
endif()
"#;

#[test]
fn cmake_cache_is_followed_as_it_changes_and_foretest_toml_wins() {
    let project = Project::cmake("NONE", CMAKE_EXTRA);
    project.verdict(&[]).ok();
    project.sh("cmake -B out/build/debug -DWITH_EXTRA=ON");
    let ran = project
        .verdict(&[])
        .exits(1)
        .says("your build in out/build/debug/: -DWITH_EXTRA=ON");
    assert_eq!(ran.tests_that("failed"), ["extra"]);

    project.sh("cmake -B build -G Ninja");
    project
        .verdict(&[])
        .ok()
        .says("your build in build/, the latest configured of 2");
    project.write("foretest.toml", "[c]\noptions-from = \"out/build/debug\"\n");
    project.verdict(&[]).exits(1);
    project.append("foretest.toml", "cmake-args = [\"-DWITH_EXTRA=OFF\"]\n");
    project.verdict(&[]).ok();
    project.write("foretest.toml", "[c]\noptions-from = \"out\"\n");
    project
        .foretest(&["run"])
        .exits(3)
        .says("holds no configured build");
}

#[test]
fn edited_default_and_new_globbed_file_count_as_in_a_fresh_build() {
    let globbing = "file(GLOB all *.sh)\nforeach(file ${all})\nadd_test(NAME script COMMAND sh ${file})\nendforeach()\n";
    let project = Project::cmake("NONE", &format!("{CMAKE_EXTRA}{globbing}"));
    project.verdict(&[]).ok();
    project.write("new.sh", "exit 1");
    assert_eq!(project.verdict(&[]).tests_that("failed"), ["script"]);
    project.edit("CMakeLists.txt", "\"\" OFF", "\"\" ON");
    assert_eq!(
        project.verdict(&[]).tests_that("failed"),
        ["extra", "script"]
    );
}

#[test]
fn users_compiler_flags_and_paths_reach_coverage_and_mutants_but_never_their_tree() {
    let project = Project::cmake(
        "C",
        "enable_testing()\nadd_library(code code.c)\nadd_executable(unit test_unit.c)\ntarget_link_libraries(unit code)\nadd_test(NAME unit COMMAND unit)\n",
    );
    project
        .write("code.c", "#include <limit.h>\n#if __GNUC__ == 11\nint small(int n) { return n < LIMIT; }\n#endif\n")
        .write("include/limit.h", "#define LIMIT 3\n")
        .write("test_unit.c", "int small(int);\nint main(void) { return !small(2) || small(3); }\n");
    project.sh("cmake -B build -DCMAKE_C_COMPILER=gcc-11 -DCMAKE_C_FLAGS=-I$PWD/include -DCMAKE_RUNTIME_OUTPUT_DIRECTORY=$PWD/build/bin");
    let before = project.contents();
    project.foretest(&["collect"]).ok().says("gcc-11");
    assert_eq!(
        crate::c_project::functions(&project.stored(), "unit").unwrap(),
        ["small"]
    );
    let mutants = project
        .foretest(&["mutate", "--sample", "2", "--jobs", "1", "--format", "json"])
        .ok();
    assert_eq!(mutants.json()["killed"], 2);
    assert_eq!(project.contents(), before);
}

#[test]
fn preset_gives_its_variables_and_environment() {
    let test = "enable_testing()\nadd_test(NAME sees COMMAND sh -c \"test ${LEVEL}-$ENV{AT_CONFIGURE}-$AT_TEST = default-1-12\")\n";
    let project = Project::cmake("NONE", test);
    let presets = r#"{"version": 3,
        "configurePresets": [
          {"name": "base", "hidden": true, "binaryDir": "${sourceDir}/b/${presetName}", "cacheVariables": {"LEVEL": "${presetName}"}},
          {"name": "default", "inherits": "base", "environment": {"AT_CONFIGURE": "1"}},
          {"name": "other", "inherits": "base"}],
        "testPresets": [{"name": "t", "configurePreset": "default", "environment": {"AT_TEST": "$env{ONE}2", "ONE": "1"}}]}"#;
    project.write("CMakePresets.json", presets);
    project
        .verdict(&[])
        .ok()
        .says("the CMake preset \"default\"");
    project.sh("cmake --preset default && ctest --preset t");
    project.verdict(&[]).ok().says("your build in b/default/");
    project
        .write("foretest.toml", "[c]\npreset = \"other\"\n")
        .verdict(&[])
        .exits(1);
    project.write("foretest.toml", "[c]\npreset = \"absent\"\n");
    project.foretest(&["run"]).exits(3).says("default, other");
}

#[test]
fn config_status_is_followed_and_its_build_can_be_used_in_place() {
    let option = "AC_PROG_CC\nAC_ARG_ENABLE([extra], [])\nAM_CONDITIONAL([EXTRA], [test \"$enable_extra\" = yes])";
    let project = Project::automake(option, "Makefile");
    project
        .write("Makefile.am", "check_PROGRAMS = good\nif EXTRA\ncheck_PROGRAMS += extra\nendif\nTESTS = $(check_PROGRAMS)\n")
        .write("good.c", "int main(void) { return A + B; }\n")
        .write("extra.c", FAILS)
        .sh("autoreconf -i && mkdir obj && cd obj && ../configure -C --enable-extra 'CPPFLAGS=-DA=0 -DB=0'");
    let in_copy = project
        .verdict(&[])
        .exits(1)
        .says("--enable-extra 'CPPFLAGS=-DA=0 -DB=0'");
    assert_eq!(in_copy.tests_that("failed"), ["extra"]);
    assert!(!project.path("obj/good").exists());
    assert_eq!(
        project.verdict(&["--build-dir", "obj"]).outcomes(),
        in_copy.outcomes()
    );
    assert!(project.path("obj/good").exists());
}

#[test]
fn meson_build_is_followed_and_can_be_used_in_place() {
    let project = Project::empty();
    project
        .write("meson_options.txt", "option('extra', type: 'boolean', value: false)\n")
        .write(
            "meson.build",
            "project('p', 'c')\ntest('good', executable('good', 'good.c'))\nif get_option('extra')\n test('extra', find_program('false'))\nendif\n",
        )
        .write("good.c", "int main(void) { return __GNUC__ - WANTED; }\n")
        .sh("CC=gcc-11 CFLAGS=-DWANTED=11 meson setup ../beside && meson configure -Dextra=true ../beside");
    let in_copy = project
        .verdict(&[])
        .exits(1)
        .says("your build in ../beside/: -Dextra=");
    assert_eq!(in_copy.tests_that("failed"), ["extra"]);
    assert_eq!(
        project.verdict(&["--build-dir", "../beside"]).outcomes(),
        in_copy.outcomes()
    );
    assert!(project.outside("beside/good").exists());
}

#[test]
fn cmake_build_in_place_is_brought_up_to_date_and_nothing_is_built_twice() {
    let project = Project::cmake(
        "C",
        "enable_testing()\nadd_executable(a a.c)\nadd_executable(b EXCLUDE_FROM_ALL b.c)\nadd_test(NAME a COMMAND a)\nadd_test(NAME b COMMAND b)\n",
    );
    project
        .write("a.c", PASSES)
        .write("b.c", PASSES)
        .sh("cmake -B build && make -C build a b");
    let built = || {
        project
            .path("build/a")
            .metadata()
            .unwrap()
            .modified()
            .unwrap()
    };
    let before = built();
    project.write("b.c", FAILS);
    assert_eq!(
        project
            .verdict(&["--build-dir", "build"])
            .tests_that("failed"),
        ["b"]
    );
    assert_eq!(built(), before);
}

#[test]
fn plain_build_keeps_the_users_ccache() {
    let project = Project::cmake(
        "C",
        "enable_testing()\nadd_executable(a a.c)\nadd_test(NAME a COMMAND a)\n",
    );
    project
        .write("a.c", PASSES)
        .sh("cmake -B build -DCMAKE_C_COMPILER_LAUNCHER=ccache");
    let mut run = project.command(&["run", "--no-collect"]);
    run.env("CCACHE_DIR", project.outside("cache"))
        .env("CCACHE_STATSLOG", project.outside("log"));
    crate::project::Ran::of(&mut run, "").ok();
    assert!(project.read("../log").contains("cache_miss"));
}
