//! The orders that mind time, alone and in a study.

use crate::project::Project;

/// `slow` covers and kills everything, and three quick tests do that between them.
fn subject(project: &Project, folder: &str) {
    project.write(&format!("{folder}/tests.txt"), "slow\nc\nb\na\nidle\n");
    for file in ["statement", "kills"] {
        project.write(&format!("{folder}/{file}.txt"), "1 2 3\n1\n2\n3\n\n");
    }
}

const COSTS: &str = "100\n4\n3\n2\n1\n";

#[test]
fn name_with_cost_is_the_name_with_per_cost_and_quickest_needs_costs() {
    let project = Project::empty();
    subject(&project, ".");
    project.write("costs.txt", COSTS);
    let order = |flags: &[&str]| {
        project.foretest(
            &[
                &[
                    "order",
                    "--coverage",
                    "statement.txt",
                    "--tests",
                    "tests.txt",
                ],
                flags,
            ]
            .concat(),
        )
    };
    let timed = |flags: &[&str]| order(&[&["--costs", "costs.txt", "--strategy"], flags].concat());
    assert_eq!(timed(&["rarity/cost"]).ok().stdout, "a\nb\nc\nslow\nidle\n");
    assert_eq!(
        timed(&["rarity", "--per-cost"]).ok().stdout,
        "a\nb\nc\nslow\nidle\n"
    );
    assert_eq!(timed(&["quickest"]).ok().stdout, "idle\na\nb\nc\nslow\n");
    timed(&["art/cost"]).exits(2).says("cannot rank by cost");
    order(&["--strategy", "quickest"]).exits(2).says("--costs");
}

#[test]
fn study_names_the_best_order_by_time_and_says_where_it_has_no_durations() {
    let project = Project::empty();
    subject(&project, "timed");
    subject(&project, "untimed");
    project.write("timed/costs.txt", COSTS);
    let strategies = "additional,rarity/cost,quickest";
    let study = [
        "study",
        "timed",
        "untimed",
        "--strategies",
        strategies,
        "--repeat",
        "5",
        "--out",
        "out",
        "--format",
        "json",
    ];
    let summary = project
        .foretest(&study)
        .ok()
        .says("no durations of untimed")
        .json();
    assert_eq!(summary["strategies"][0]["strategy"], "additional");
    assert_eq!(summary["best_by_time"], "rarity/cost");
    let page = project.read("out/index.html");
    assert!(page.contains("Use additional on this data. The best order by time is rarity/cost."));
    // The faults are found after 1, 3.5 and 7 of 110 seconds.
    let results = project.read("out/results.csv");
    let row = results
        .lines()
        .find(|row| row.starts_with("timed,method,statement,rarity/cost,1,"))
        .unwrap();
    let apfdc: f64 = row.rsplit(',').next().unwrap().parse().unwrap();
    assert!((apfdc - (1.0 - 11.5 / 330.0)).abs() < 1e-12, "{row}");
    assert!(!results.contains("untimed,method,statement,quickest"));
}
