//! Kill matrices from PIT.

use std::collections::BTreeSet;

use foretest_model::{KillMatrix, Mutant, MutantStatus};

use crate::java::{self, set};

fn killers(kills: &KillMatrix, mutant: &Mutant) -> BTreeSet<String> {
    mutant
        .killers
        .iter()
        .map(|killer| kills.tests[killer.index()].clone())
        .collect()
}

#[test]
fn a_mutant_has_all_its_killers_in_every_module_and_framework() {
    let project = java::project("tests/fixtures/java-maven");
    project.write("foretest.toml", "[java]\nmutate = [\"core.Code\"]\n");
    project.foretest(&["collect"]).ok();
    // PIT has one JVM for all classes, which the second test of the forks module cannot bear.
    let summary = project
        .foretest(&["mutate", "--format", "json"])
        .ok()
        .says("fail under PIT without a mutant")
        .json();
    assert_eq!(summary["mutants"], 4);
    let kills = java::kills(&project);
    let mutant = |operator: &str| {
        kills
            .mutants
            .iter()
            .find(|mutant| mutant.operator == operator)
            .unwrap()
    };
    let expected = set([
        "four.ParameterisedTest#signs",
        "five.BranchTest#negative",
        "five.BranchTest#positive",
        "ng.BasicTest#signs",
    ]);
    assert_eq!(killers(&kills, mutant("NEGATE_CONDITIONALS")), expected);
    assert_eq!(
        mutant("NEGATE_CONDITIONALS").file,
        "core/src/main/java/core/Code.java"
    );
    assert_eq!(
        mutant("CONDITIONALS_BOUNDARY").status,
        MutantStatus::Survived
    );
}

#[test]
fn the_demo_goes_from_source_to_apfd_and_shows_its_time_outs() {
    let project = java::project("subjects/demo-java");
    project.write("foretest.toml", "[java]\nmutate = [\"*.Roman\"]\n");
    project.write(
        "src/main/java/demo/Roman.java",
        project.read("src/main/java/demo/Roman.java").replace(
            "int rest = number;",
            "int rest = 0;\n        while (rest != number) { rest = Math.max(rest, Math.abs(number)); }\n        while (rest == 0) { Thread.yield(); }",
        ),
    );
    project.foretest(&["collect"]).ok();
    assert_eq!(
        project
            .foretest(&["mutate", "--sample", "3", "--format", "json"])
            .ok()
            .json()["mutants"],
        3
    );
    let sampled = java::kills(&project).mutants;
    let summary = project
        .foretest(&["mutate", "--format", "json"])
        .ok()
        .json();
    let kills = java::kills(&project);
    assert!(sampled.iter().all(|mutant| kills.mutants.contains(mutant)));
    assert!(kills.count(MutantStatus::KilledByUnnamed) > 0);
    assert_eq!(
        summary["killed_by_unnamed"],
        kills.count(MutantStatus::KilledByUnnamed)
    );
    let too_large = kills
        .mutants
        .iter()
        .filter(|mutant| mutant.operator == "CONDITIONALS_BOUNDARY" && mutant.line == 12);
    let formats = set(["demo.RomanTest#formats"]);
    assert_eq!(
        too_large
            .map(|mutant| killers(&kills, mutant))
            .collect::<Vec<_>>(),
        [formats.clone(), formats]
    );
    let apfd = project
        .foretest(&["evaluate", "--format", "json"])
        .ok()
        .says("not named")
        .json()["apfd"]
        .as_f64()
        .unwrap();
    assert!(0.0 < apfd && apfd < 1.0);
}
