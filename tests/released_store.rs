//! A store and a foretest.toml of format version 1 open whole; a store that cannot be read is left alone.

use std::fs;

use crate::project::{Project, repository};

fn released(file: &str) -> Vec<u8> {
    fs::read(repository("tests/fixtures/version-1").join(file)).unwrap()
}

fn with_store(store: &[u8]) -> Project {
    let project = Project::copy_of("tests/fixtures/version-1/project");
    project.write(".foretest/store.sqlite", store);
    project
}

#[test]
fn version_1_store_keeps_its_coverage_kills_sources_and_history() {
    let (project, expected) = (with_store(&released("store.sqlite")), Project::empty());
    expected
        .write("coverage.jsonl", released("stored.jsonl"))
        .write("kills.jsonl", released("stored.kills.jsonl"));
    expected.foretest(&["import", "coverage.jsonl"]).ok();
    expected.foretest(&["import", "kills.jsonl"]).ok();
    assert_eq!(
        (project.stored(), project.stored_kills()),
        (expected.stored(), expected.stored_kills())
    );

    project.edit("sign.c", "\"negative\"", "\"minus\"");
    let explained = project.foretest(&["order", "--explain"]).ok().stdout;
    assert!(
        explained.starts_with(
            "tests/crashes.sh\tfailed last time\ntests/negative.sh\tcovers sign.c:6, changed\n"
        ),
        "{explained}"
    );
    assert_eq!(
        project
            .foretest(&["run", "--format", "json"])
            .exits(1)
            .results("outcome"),
        ["failed", "failed", "passed"]
    );
}

#[test]
fn newer_or_damaged_store_is_refused_untouched() {
    let mut newer = released("store.sqlite");
    // SQLite keeps the user version at this place in its header.
    newer[60..64].copy_from_slice(&99_u32.to_be_bytes());
    for (store, message) in [
        (newer, "the store has version 99"),
        (vec![b'x'; 4096], "the store is damaged"),
    ] {
        let project = with_store(&store);
        for command in ["collect", "run", "order", "mutate"] {
            project.foretest(&[command]).exits(3).says(message);
        }
        assert_eq!(
            fs::read(project.path(".foretest/store.sqlite")).unwrap(),
            store
        );
    }
}
