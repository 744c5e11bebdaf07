//! status, clean, doctor, and what foretest says of itself.

use serde_json::{Value, json};

use crate::calculator::calculator;
use crate::project::{Project, Ran};

fn status(project: &Project) -> Value {
    project
        .foretest(&["status", "--format", "json"])
        .ok()
        .json()
}

#[test]
fn status_shows_what_is_stored_and_clean_frees_it() {
    let project = calculator();
    project.foretest(&["collect", "--snapshot", "old"]).ok();
    project.edit("calc.c", "a * b", "b * a");
    project
        .foretest(&["mutate", "--sample", "4", "--shard", "1/2"])
        .ok();
    let before = status(&project);
    let coverage = |changed| json!({"tests": 8, "pending": 0, "changed_files": changed, "changed_settings": false});
    assert_eq!(before["snapshots"][0]["coverage"], coverage(0));
    assert_eq!(before["snapshots"][0]["kills"]["pending"], 2);
    assert_eq!(
        before["snapshots"][1],
        json!({"name": "old", "coverage": coverage(1), "kills": null})
    );
    assert!(
        project
            .foretest(&["status"])
            .ok()
            .stdout
            .contains("8 tests; 1 file changed since")
    );

    assert_eq!(
        project.foretest(&["clean", "--format", "json"]).ok().json()["freed_bytes"],
        before["work_bytes"]
    );
    assert_ne!(before["work_bytes"], 0);
    assert_eq!(status(&project)["snapshots"], before["snapshots"]);
    project
        .foretest(&["clean", "--snapshot", "old", "--snapshot", "none"])
        .exits(3)
        .says("\"none\"");
    project.foretest(&["clean", "--snapshot", "old"]).ok();
    assert_eq!(
        status(&project)["snapshots"],
        json!([before["snapshots"][0]])
    );
    project.foretest(&["clean", "--all"]).ok();
    assert_eq!(status(&project)["snapshots"], json!([]));
    project.foretest(&["collect"]).ok();
}

#[test]
fn clean_leaves_alone_a_folder_that_has_no_store() {
    let project = Project::empty();
    project.write("work/thesis.txt", "mine");
    project.foretest(&["clean", "--all", "--state", "."]).ok();
    assert!(
        project
            .foretest(&["status"])
            .ok()
            .stdout
            .starts_with("Nothing is stored")
    );
    assert_eq!(project.read("work/thesis.txt"), "mine");
    assert_eq!(std::fs::read_dir(project.root()).unwrap().count(), 1);
}

#[test]
fn doctor_finds_tools_and_names_the_packages_of_missing_ones() {
    let project = calculator();
    let found = project
        .foretest(&["doctor", "--format", "json"])
        .ok()
        .json();
    let gcc = found["tools"]
        .as_array()
        .unwrap()
        .iter()
        .find(|tool| tool["name"] == "gcc")
        .unwrap();
    let version = Ran::of(
        std::process::Command::new("gcc").arg("-dumpfullversion"),
        "",
    )
    .ok()
    .stdout;
    assert_eq!(
        (&gcc["version"], &gcc["needed"]),
        (&json!(version.trim()), &json!(true))
    );

    let without_tools = |project: &Project| {
        Ran::of(
            project
                .command(&["doctor"])
                .env("PATH", "")
                .env_remove("JAVA_HOME"),
            "",
        )
    };
    without_tools(&project)
        .exits(4)
        .says("needs gcc, gcov. On Debian: apt-get install gcc");
    assert!(
        without_tools(&Project::empty())
            .ok()
            .stdout
            .contains("for Maven projects: apt-get install maven")
    );
}

#[test]
fn every_command_has_an_example_a_manual_page_and_completions() {
    let project = Project::empty();
    let help = project.foretest(&["--help"]).ok().stdout;
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter_map(|line| line[2..].split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.len() >= 15, "{commands:?}");
    project.foretest(&["manual", "man"]).ok();
    let completions = project.foretest(&["completions", "bash"]).ok().stdout;
    for command in commands {
        let help = project.foretest(&[command, "--help"]).ok().stdout;
        assert!(
            help.split_once("\nExample")
                .is_some_and(|(_, examples)| examples.contains(command)),
            "{command}"
        );
        assert!(
            project
                .read(&format!("man/foretest-{command}.1"))
                .contains("Example"),
            "{command}"
        );
        assert!(
            completions.contains(&format!("foretest,{command})")),
            "{command}"
        );
    }
}
