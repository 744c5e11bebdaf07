//! Work split with --shard and joined by merge.

use std::process::Command;

use crate::calculator::{calculator, exported, write_subject};
use crate::project::{Project, Ran};

/// Runs shard K/N of a command in a state of its own, as another machine would, with its part in `parts`.
fn shard(project: &Project, shard: &str, parts: &str, args: &[&str]) {
    let state = project.outside(&format!("state-{}", &shard[..1]));
    project
        .foretest(
            &[
                args,
                &[
                    "--shard",
                    shard,
                    "--parts",
                    parts,
                    "--state",
                    state.to_str().unwrap(),
                ],
            ]
            .concat(),
        )
        .ok();
}

#[test]
fn merged_collection_equals_the_whole_and_is_up_to_date() {
    let (whole, split) = (calculator(), calculator());
    whole.foretest(&["collect"]).ok();
    shard(&split, "2/3", "parts", &["collect"]);
    split
        .foretest(&["merge", "parts"])
        .exits(3)
        .says("shards 1 and 3 of 3 are missing");
    assert!(!split.path(".foretest").exists());
    shard(&split, "3/3", "parts/deeper", &["collect"]);
    shard(&split, "1/3", "parts", &["collect"]);
    assert_eq!(
        split
            .foretest(&["merge", "parts", "parts/deeper", "--format", "json"])
            .ok()
            .json()["tests"],
        8
    );
    assert_eq!(exported(&split, &[]), exported(&whole, &[]));

    // The sources' texts came along, so an edit costs only the tests that reach it.
    let measured = |project: &Project| {
        project.edit("tests/case-0", "2 + 3", "3 + 2").edit(
            "calc.c",
            "#include",
            "/* A comment. */\n#include",
        );
        project
            .foretest(&["collect", "--format", "json"])
            .ok()
            .json()["measured"]
            .clone()
    };
    assert_eq!(measured(&split), 1);
}

#[test]
fn mutation_under_gnu_parallel_equals_the_whole() {
    let (whole, split) = (calculator(), calculator());
    whole.foretest(&["mutate", "--sample", "20"]).ok();
    let line = "--state .foretest/shard-{} mutate --sample 20 --jobs 1 --shard {}/3 --parts .foretest/parts ::: 1 2 3";
    let mut parallel = Command::new("parallel");
    parallel
        .arg(env!("CARGO_BIN_EXE_foretest"))
        .args(line.split(' '))
        .env("HOME", split.outside(""));
    Ran::of(parallel.current_dir(split.root()), "").ok();
    assert_eq!(
        split.foretest(&["merge", "--format", "json"]).ok().json()["mutants"],
        20
    );
    assert_eq!(
        exported(&split, &["--with-kills"]),
        exported(&whole, &["--with-kills"])
    );
}

#[test]
fn parts_that_do_not_belong_together_are_refused() {
    let project = calculator();
    let refused = |parts: &str, why: &str| {
        project
            .foretest(&["merge", "first", parts])
            .exits(3)
            .says(why)
    };
    let mutate = ["mutate", "--sample", "2"];
    shard(&project, "1/2", "first", &mutate);
    shard(&project, "2/3", "split", &mutate);
    refused("split", "different splits, into 2 and 3");
    shard(
        &project,
        "2/2",
        "seed",
        &[&mutate[..], &["--seed", "5"]].concat(),
    );
    refused("seed", "different samples");
    shard(
        &project,
        "2/2",
        "filter",
        &[&mutate[..], &["--exclude", "case-1"]].concat(),
    );
    refused("filter", "--exclude");
    let mut with_flags = project.command(&["collect", "--shard", "2/2", "--parts", "flags"]);
    Ran::of(with_flags.env("CFLAGS", "-DOTHER"), "").ok();
    refused("flags", "different settings");
    project.edit("calc.c", "a * b", "b * a");
    shard(&project, "2/2", "source", &mutate);
    refused("source", "different sources: calc.c differs");
}

#[test]
fn files_that_are_not_whole_parts_are_refused_and_left_alone() {
    let project = calculator();
    project
        .foretest(&["merge"])
        .exits(3)
        .says("there are no parts");
    project.foretest(&["collect", "--shard", "1/1"]).ok();
    let part = std::fs::read(project.path(".foretest/parts/collect-1-of-1.foretest-part")).unwrap();
    for bytes in [&part[..part.len() / 2], &part[..16], b"", b"text"] {
        project.write("bad.foretest-part", bytes);
        project
            .foretest(&["merge", "bad.foretest-part"])
            .exits(3)
            .says("bad.foretest-part: this is not a part");
        assert_eq!(
            std::fs::read(project.path("bad.foretest-part")).unwrap(),
            bytes
        );
    }
    project.foretest(&["merge"]).ok();
}

#[test]
fn merged_study_equals_the_whole() {
    let project = Project::empty();
    write_subject(&project);
    let study = |args: &[&str]| {
        project
            .foretest(&[&["study", "subject", "--repeat", "5"], args].concat())
            .ok()
    };
    study(&["--out", "whole"]);
    for number in ["1", "2", "3"] {
        study(&["--shard", &format!("{number}/3"), "--out", number]);
    }
    study(&["--shard", "2/3", "--seed", "9", "--out", "other"]);
    project
        .foretest(&["merge", "1", "2", "3"])
        .exits(2)
        .says("--out");
    project
        .foretest(&["merge", "1", "3", "--out", "merged"])
        .exits(3)
        .says("shard 2 of 3 is missing");
    project
        .foretest(&["merge", "1", "other", "3", "--out", "merged"])
        .exits(3)
        .says("different studies");
    project
        .foretest(&["merge", "1", "subject", "--out", "merged"])
        .exits(3)
        .says("subject: it has no plan.json");
    assert!(!project.path("merged").exists());
    project
        .foretest(&["merge", "3", "1", "2", "--out", "merged"])
        .ok();
    for file in ["results.csv", "comparisons.csv"] {
        assert_eq!(
            project.read(&format!("merged/{file}")),
            project.read(&format!("whole/{file}"))
        );
    }
}

#[test]
fn executor_without_slurm_says_what_is_missing() {
    let project = calculator();
    Ran::of(
        project
            .command(&["collect", "--executor", "slurm"])
            .env("PATH", ""),
        "",
    )
    .exits(4)
    .says("needs sbatch");
}
