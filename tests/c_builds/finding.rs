//! Finding the build and its tests with no configuration.

use crate::project::{Project, Ran};

#[test]
fn cmake_tests_behind_an_option_are_turned_on() {
    for (declaration, condition, switch) in [
        (
            "option(P_FUZZ_TESTS \"\" OFF)\noption(P_WITH_TESTS \"\" OFF)",
            "P_WITH_TESTS",
            "-DP_WITH_TESTS=ON",
        ),
        ("", "ENABLE_TESTS", "-DENABLE_TESTS=ON"),
        (
            "option(P_NO_TESTS \"\" ON)",
            "NOT P_NO_TESTS",
            "-DP_NO_TESTS=OFF",
        ),
    ] {
        let text = format!(
            "{declaration}\nif({condition})\nenable_testing()\nadd_test(NAME a COMMAND false)\nendif()\n"
        );
        let project = Project::cmake("NONE", &text);
        project
            .verdict(&[])
            .exits(1)
            .says(&format!("with {switch}\n"));
        project.verdict(&[]).exits(1);
    }
}

#[test]
fn what_keeps_hidden_tests_from_configuring_is_shown() {
    let text = "option(TESTS \"\" OFF)\nif(TESTS)\nfind_package(Absent REQUIRED)\nadd_test(NAME a COMMAND true)\nendif()\n";
    Project::cmake("NONE", text)
        .foretest(&["run"])
        .exits(4)
        .says("-DTESTS=ON")
        .says("Absent");
}

#[test]
fn manual_whose_tools_are_missing_is_left_out() {
    let text = "option(P_BUILD_DOCS \"\" ON)\nif(P_BUILD_DOCS)\nfind_package(Doxygen 999 REQUIRED)\nendif()\nenable_testing()\nadd_test(NAME a COMMAND true)\n";
    Project::cmake("NONE", text)
        .verdict(&[])
        .ok()
        .says("-DP_BUILD_DOCS=OFF");
}

#[test]
fn meson_tests_behind_an_option_are_turned_on() {
    let project = Project::empty();
    project.write(
        "meson_options.txt",
        "option('tests', type : 'feature', value : 'disabled')\n",
    );
    project.write("meson.build", "project('p')\nif get_option('tests').enabled()\n test('a', find_program('false'))\nendif\n");
    project.verdict(&[]).exits(1).says("-Dtests=enabled");
}

#[test]
fn of_several_build_systems_one_with_tests_is_taken() {
    let project = Project::cmake("NONE", "# add_test(NAME a COMMAND true)\n");
    project.write(
        "meson.build",
        "project('p')\ntest('by-meson', find_program('true'))\n",
    );
    assert_eq!(
        project
            .verdict(&[])
            .says("Building with Meson")
            .results("test"),
        ["by-meson"]
    );
    // These seem to be tests, but there are none once it is configured.
    project.append(
        "CMakeLists.txt",
        "if(WIN32)\nadd_test(NAME a COMMAND true)\nendif()\n",
    );
    assert_eq!(project.verdict(&[]).results("test"), ["by-meson"]);
    project.write("foretest.toml", "[c]\nbuild-system = \"cmake\"\n");
    project
        .foretest(&["run"])
        .exits(3)
        .says("no tests in its CMake build");
    project.write("foretest.toml", "[c]\nbuild-system = \"scons\"\n");
    project
        .foretest(&["run"])
        .exits(3)
        .says("automake, cmake, meson, make");
}

#[test]
fn build_in_a_subfolder_is_found_and_so_are_tests_enabled_only_below_it() {
    let project = Project::empty();
    let top = "cmake_minimum_required(VERSION 3.20)\nproject(p NONE)\nadd_subdirectory(a)\nadd_subdirectory(b)\n";
    project.write("lib/CMakeLists.txt", top);
    for name in ["a", "b"] {
        project.write(
            &format!("lib/{name}/CMakeLists.txt"),
            format!("enable_testing()\nadd_test(NAME {name} COMMAND true)\n"),
        );
    }
    assert_eq!(
        project
            .verdict(&[])
            .says("CMake in lib/")
            .tests_that("passed"),
        ["a", "b"]
    );
}

#[test]
fn root_is_found_from_a_subfolder() {
    let project = Project::cmake("NONE", "enable_testing()\nadd_subdirectory(tests)\n");
    project.write("tests/CMakeLists.txt", "add_test(NAME a COMMAND false)\n");
    let mut run = project.command(&["run", "--no-collect"]);
    Ran::of(run.current_dir(project.path("tests")), "").exits(1);
    assert!(project.path(".foretest").exists() && !project.path("tests/.foretest").exists());
}

#[test]
fn cmake_check_target_is_the_test_of_a_project_without_ctest() {
    let project = Project::cmake("NONE", "add_custom_target(check COMMAND false)\n");
    assert_eq!(
        project
            .verdict(&[])
            .says("ordering cannot help")
            .tests_that("failed"),
        ["check"]
    );
}
