//! foretest runs the tests that `mvn test` runs, in the same surroundings.

use std::collections::BTreeSet;
use std::process::Command;

use crate::java::{self, set};
use crate::project::{Project, repository};

const MAVEN_ARG: &str = "-Dfrom.user=yes";

/// The fixture, with the Maven fixture's journal.
fn fixture() -> Project {
    let project = java::project("tests/fixtures/java-surefire");
    let journal = "core/src/main/java/core/Journal.java";
    project.write(
        journal,
        std::fs::read(repository("tests/fixtures/java-maven").join(journal)).unwrap(),
    );
    project
}

/// The tests that note themselves while `command` succeeds.
fn ran_by(project: &Project, command: &mut Command) -> BTreeSet<String> {
    project.write("foretest.toml", format!("maven-args = \"{MAVEN_ARG}\"\n"));
    let (ran, noted) = java::journal_of(
        project,
        command.current_dir(project.root()).env("HIDDEN", "seen"),
    );
    ran.ok();
    noted.into_iter().collect()
}

#[test]
fn groups_patterns_engines_and_variables_hold_as_under_surefire() {
    let (ours, mavens) = (fixture(), fixture());
    let tests = set([
        "p.FourTest#seesItsFork",
        "p.FourTest#instant",
        "p.FourTest#steady",
        "p.FiveTest#seesNothingHidden",
        "p.FiveTest#quick",
        "p.NgTest#one",
        "p.NgTest#three",
        "p.NgTest#four",
    ]);
    let expected = &tests | &set(["p.NgTest#setUp"]);
    assert_eq!(
        ran_by(
            &mavens,
            Command::new("mvn").args(["-B", "-q", MAVEN_ARG, "test"])
        ),
        expected
    );
    assert_eq!(ran_by(&ours, &mut ours.command(&["run"])), expected);
    assert_eq!(
        BTreeSet::from_iter(java::snapshot(&ours, "default").test_names()),
        tests
    );
}

#[test]
fn from_surefire_3_6_a_pattern_does_not_overrule_testngs_groups() {
    let (ours, mavens) = (fixture(), fixture());
    for project in [&ours, &mavens] {
        project.edit("pom.xml", "<module>junit4</module>", "").edit(
            "pom.xml",
            "<module>junit5</module>",
            "",
        );
        project.edit("testng/pom.xml", "3.5.3", "3.6.1").edit(
            "testng/pom.xml",
            "qu.* &amp;&amp; !online",
            "quiet",
        );
    }
    let expected = set(["p.NgTest#setUp", "p.NgTest#three"]);
    assert_eq!(
        ran_by(&mavens, Command::new("mvn").args(["-B", "-q", "test"])),
        expected
    );
    assert_eq!(ran_by(&ours, &mut ours.command(&["run"])), expected);
}

#[test]
fn an_unfinished_expression_of_groups_is_refused() {
    let project = fixture();
    project.write("foretest.toml", "maven-args = \"-pl core,junit4\"\n");
    project.edit("junit4/pom.xml", "Steady)", "Steady");
    project
        .foretest(&["collect"])
        .exits(4)
        .says("is not an expression of groups");
}
