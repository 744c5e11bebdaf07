//! Checks through the binary on the corpus in the folder that FORETEST_SHARED names.

#[allow(dead_code, reason = "the end-to-end tests use all of it")]
mod project;

use std::path::PathBuf;

use project::Project;

#[test]
fn study_of_the_whole_corpus_runs_to_the_end() {
    let shared = std::env::var_os("FORETEST_SHARED").expect("run `make check-shared SHARED=DIR`");
    let (project, corpus) = (Project::empty(), PathBuf::from(shared).join("corpus"));
    let study = [
        "study",
        corpus.to_str().unwrap(),
        "--repeat",
        "5",
        "--fewer",
        "search=1",
        "--out",
        "out",
        "--format",
        "json",
    ];
    let ran = project
        .foretest(&study)
        .ok()
        .says("jsprit is left out")
        .says("no statement coverage of sir-flex");
    let means = ran.json()["strategies"].as_array().unwrap().clone();
    let mean = |name: &str| {
        means.iter().find(|row| row["strategy"] == name).unwrap()["apfd"]
            .as_f64()
            .unwrap()
    };
    assert!(
        mean("ccc") > mean("random") + 0.05 && mean("additional") > mean("total") + 0.05,
        "{means:?}"
    );
    assert!(project.read("out/index.html").contains("28 subjects"));
    assert!(
        project
            .read("out/tables/subjects.csv")
            .contains("\nprotoparser,method,171,1192,")
    );
}

/// With few repetitions, only the widest gaps of docs/replication.md are sure.
#[test]
fn study_of_the_papers_own_flex_and_gzip_gives_the_reported_verdicts() {
    let shared = std::env::var_os("FORETEST_SHARED").expect("run `make check-shared SHARED=DIR`");
    let (project, config) = (
        Project::empty(),
        PathBuf::from(shared).join("paper-data/study.toml"),
    );
    let mut study = vec![
        "study",
        "--config",
        config.to_str().unwrap(),
        "--out",
        "out",
    ];
    study.extend(["--strategies", "ccc,additional,total", "--repeat", "30"]);
    project.foretest(&study).ok();
    let subjects = project.read("out/tables/subjects.csv");
    assert_eq!(
        subjects.lines().filter(|row| row.contains("@v")).count(),
        10
    );

    let comparisons = project.read("out/comparisons-holm.csv");
    let verdict = |program: &str, granularity: &str, baseline: &str| {
        let start =
            format!("\"{program}, all versions\",method,{granularity},apfd,ccc,{baseline},");
        let row = comparisons.lines().find_map(|row| row.strip_prefix(&start));
        row.expect(&start).split(',').nth(2).unwrap()
    };
    for granularity in ["statement", "branch", "method"] {
        assert_eq!(verdict("flex", granularity, "total"), "better");
        assert_eq!(verdict("flex", granularity, "additional"), "better");
        assert_eq!(verdict("gzip", granularity, "total"), "worse");
    }
}
