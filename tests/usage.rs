//! Wrong usage and wrong settings.

use crate::project::Project;

#[test]
fn unknown_flag_is_wrong_usage() {
    Project::empty()
        .foretest(&["collect", "--no-such-flag"])
        .exits(2);
}

#[test]
fn unknown_setting_is_named_with_its_line() {
    let project = Project::empty();
    project.write(
        "foretest.toml",
        "timeout = 5\n\n[c]\nrun-tests = \"sh {test}\"\n",
    );
    project
        .foretest(&["collect"])
        .exits(3)
        .says("foretest.toml:4: unknown field `run-tests`");
}

#[test]
fn folder_without_a_build_points_to_init() {
    Project::empty()
        .foretest(&["collect"])
        .exits(3)
        .says("foretest init");
}
