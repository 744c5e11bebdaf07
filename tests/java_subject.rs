//! A real library, cut short, against what Maven and JaCoCo say of it by themselves.

use std::collections::BTreeMap;
use std::process::Command;

use foretest_formats::{JunitReports, Text};
use foretest_model::{Granularity, Snapshot};

use crate::java;
use crate::project::{Project, Ran, repository};

const TESTS: &str =
    "-Dtest=CSVFormat*Test,CSVRecordTest,CSVFileParserTest,LexerTest,ExtendedBufferedReaderTest";
const JACOCO: &str = "org.jacoco:jacoco-maven-plugin:0.8.14";

/// For each line, how many of its units there are and how many some test covers.
fn by_line(
    snapshot: &Snapshot,
    granularity: Granularity,
) -> BTreeMap<(String, u32), (usize, usize)> {
    let mut lines = BTreeMap::<_, (usize, usize)>::new();
    for (id, unit) in snapshot.units[granularity].iter().flatten().enumerate() {
        let is_covered = snapshot.tests.iter().any(|test| {
            test.coverage.known().unwrap()[granularity].has(foretest_model::UnitId::new(id))
        });
        let line = lines
            .entry((unit.file.replace("src/main/java/", ""), unit.line))
            .or_default();
        *line = (line.0 + 1, line.1 + usize::from(is_covered));
    }
    lines
}

#[test]
fn commons_csv_agrees_with_maven_and_jacoco_and_gets_an_apfd() {
    let project = Project::empty();
    std::fs::remove_dir(project.root()).unwrap();
    Ran::of(
        Command::new(repository("subjects/fetch.sh"))
            .args(["commons-csv", "1.9.0"])
            .arg(project.root()),
        "",
    )
    .ok();
    java::share_tools(&project);
    project.edit(
        "foretest.toml",
        "-Drat.skip",
        &format!("-Drat.skip {TESTS}"),
    );
    project.foretest(&["collect"]).ok();
    let ours = java::snapshot(&project, "default");

    let goals = [
        format!("{JACOCO}:prepare-agent"),
        "test".into(),
        format!("{JACOCO}:report"),
    ];
    let mut maven = Command::new("mvn");
    maven.args([
        "-B",
        "-q",
        "-Drat.skip",
        "-Dcommons.jacoco.version=0.8.14",
        "-Dmaven.test.failure.ignore",
        TESTS,
    ]);
    Ran::of(maven.args(goals).current_dir(project.root()), "").ok();
    let (theirs, unmatched) = JunitReports::read_folder(&project.path("target/surefire-reports"))
        .unwrap()
        .of(&ours.test_names());
    assert_eq!(unmatched, [""; 0]);
    assert!(ours.tests.len() > 100);
    for (test, theirs) in ours.tests.iter().zip(theirs) {
        assert_eq!(
            test.outcome,
            theirs.and_then(|theirs| theirs.outcome),
            "{}",
            test.name
        );
    }
    let report = foretest_jacoco::read_report(
        Text::open(&project.path("target/site/jacoco/jacoco.xml")).unwrap(),
    )
    .unwrap();
    for granularity in Granularity::ALL {
        assert_eq!(
            by_line(&ours, granularity),
            by_line(&report, granularity),
            "{granularity}"
        );
    }

    assert_eq!(
        project
            .foretest(&["mutate", "--sample", "10", "--format", "json"])
            .ok()
            .json()["mutants"],
        10
    );
    assert!(
        project
            .foretest(&["evaluate", "--format", "json"])
            .ok()
            .json()["apfd"]
            .as_f64()
            .unwrap()
            > 0.5
    );
}
