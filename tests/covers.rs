//! `covers` names the tests of a place, and the changed lines that have none.

use crate::project::Project;

#[test]
fn line_is_followed_through_the_edits_since_the_snapshot() {
    let project = Project::three_tests();
    project.foretest(&["collect"]).ok();
    let covers = |place: &str| project.foretest(&["covers", place]).ok().stdout;
    assert_eq!(covers("src/tool.c").lines().count(), 3);
    assert_eq!(covers("src/tool.c:5"), "tests/two.sh\n");
    project
        .edit("src/tool.c", "int one", "\n\nint one")
        .edit("src/tool.c", "\"3\"", "\"4\"");
    assert_eq!(
        [
            covers("src/tool.c:7"),
            covers("src/tool.c:8"),
            covers("src/tool.c:1")
        ],
        ["tests/two.sh\n", "tests/three.sh\n", ""]
    );
    let json = project
        .foretest(&["covers", "./src/tool.c:6", "--format", "json"])
        .ok()
        .json();
    assert_eq!(json, serde_json::json!({ "tests": ["tests/one.sh"] }));
    project
        .foretest(&["covers", "src/tool.c:99"])
        .exits(3)
        .says("no line 99");
    project
        .foretest(&["covers", "src/other.c"])
        .exits(3)
        .says("src/other.c");
}

#[test]
fn changed_lines_that_no_test_covers_are_listed() {
    let project = Project::three_tests();
    project
        .commit_all()
        .edit("src/tool.c", "\"1\") < 0", "\"1\") <= 0")
        .edit("src/tool.c", "argc > 2", "argc > 3");
    project.foretest(&["collect"]).ok();
    project.append("src/tool.c", "/* New. */\nint four(void) { return 4; }\n");
    let listed = project.foretest(&["covers", "--since", "HEAD"]).ok().stdout;
    assert_eq!(
        listed,
        "src/tool.c:12: no test covers it\nsrc/tool.c:15: not measured yet; `foretest collect` does that\n"
    );
}
