//! --executor slurm against the one-node cluster of scripts/slurm.sh. `make check-slurm` runs these.

mod calculator;
#[allow(dead_code, reason = "the end-to-end tests use all of it")]
mod project;

use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use calculator::{calculator, exported, write_subject};
use project::{Project, Ran};

fn with_slurm<'a>(args: &[&'a str]) -> Vec<&'a str> {
    assert!(
        std::env::var_os("SLURM_CONF").is_some(),
        "run these with `make check-slurm`"
    );
    [args, &["--executor", "slurm", "--shards", "3"]].concat()
}

/// The ids of the jobs that were submitted from the project and are in one of `states`.
fn jobs(project: &Project, states: &str) -> Vec<String> {
    let queue = Ran::of(
        Command::new("squeue").args(["--noheader", "--format=%i %Z", "--states", states]),
        "",
    )
    .ok()
    .stdout;
    let ours = queue
        .lines()
        .filter_map(|line| line.strip_suffix(project.root().to_str().unwrap()));
    ours.map(|id| id.trim().to_owned()).collect()
}

fn wait_until(is_so: impl Fn() -> bool) {
    let started = Instant::now();
    while !is_so() {
        assert!(
            started.elapsed() < Duration::from_secs(300),
            "waited in vain"
        );
        std::thread::sleep(Duration::from_millis(200));
    }
}

/// Starts a collection whose builds wait for the file `go`, and returns once one of its jobs runs.
fn stalled(project: &Project) -> Child {
    let wait = format!(
        "\"until test -e {}; do sleep 0.2; done; make\"",
        project.outside("go").display()
    );
    project.edit("foretest.toml", "\"make\"", &wait);
    let child = project
        .command(&with_slurm(&["collect"]))
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    wait_until(|| !jobs(project, "running").is_empty());
    child
}

#[test]
fn collection_and_mutation_equal_those_of_one_process() {
    let (whole, split) = (calculator(), calculator());
    let mutate = [
        "mutate",
        "--sample",
        "20",
        "--exclude",
        "it's $no \"test\"",
        "--format",
        "json",
    ];
    let expected = whole.foretest(&mutate).ok().json();
    split
        .foretest(&with_slurm(&["collect"]))
        .ok()
        .says("Running 3 shards as Slurm job");
    assert_eq!(split.foretest(&with_slurm(&mutate)).ok().json(), expected);
    assert_eq!(
        exported(&split, &["--with-kills"]),
        exported(&whole, &["--with-kills"])
    );
    assert!(
        !split.path(".foretest/work").exists(),
        "all building was done in the jobs"
    );
    assert!(!split.path(".foretest/slurm").exists());
}

#[test]
fn a_state_folder_with_an_odd_name_inside_the_project_works() {
    let project = calculator();
    let ran = project
        .foretest(&with_slurm(&[
            "collect", "--state", "state%j", "--format", "json",
        ]))
        .ok();
    assert_eq!(ran.json()["passed"], 8);
}

#[test]
fn study_equals_that_of_one_process() {
    let project = Project::empty();
    write_subject(&project);
    project
        .foretest(&["study", "subject", "--repeat", "5", "--out", "whole"])
        .ok();
    let ran = project
        .foretest(&with_slurm(&[
            "study", "subject", "--repeat", "5", "--out", "split",
        ]))
        .ok();
    ran.says("7 cells already measured");
    assert_eq!(
        project.read("split/results.csv"),
        project.read("whole/results.csv")
    );
}

#[test]
fn a_cancelled_job_is_submitted_again() {
    let project = calculator();
    let child = stalled(&project);
    Ran::of(
        Command::new("scancel").arg(&jobs(&project, "running")[0]),
        "",
    )
    .ok();
    std::fs::write(project.outside("go"), "").unwrap();
    let output = child.wait_with_output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && stderr.contains("Running 1 shard as"),
        "{stderr}"
    );
    assert_eq!(
        project
            .foretest(&["status", "--format", "json"])
            .ok()
            .json()["snapshots"][0]["coverage"]["pending"],
        0
    );
}

#[test]
fn jobs_that_keep_failing_are_reported_with_their_log() {
    let project = calculator();
    project.edit("calc.c", "return 0;", "return undeclared;");
    project
        .foretest(&with_slurm(&["collect"]))
        .exits(4)
        .says("3 shards of 3 failed 3 times: 1-3")
        .says("undeclared");
}

#[test]
fn a_refusal_by_sbatch_is_passed_on() {
    calculator()
        .foretest(&with_slurm(&[
            "collect",
            "--sbatch-arg",
            "--partition=none",
        ]))
        .exits(4)
        .says("invalid partition");
}

#[test]
fn the_users_defaults_for_squeue_neither_hide_jobs_nor_keep_ended_ones() {
    for (name, value) in [
        ("SQUEUE_STATES", "all"),
        ("SQUEUE_PARTITION", "other"),
        ("SBATCH_WAIT", "1"),
    ] {
        let project = calculator();
        let mut command = project.command(&with_slurm(&["collect", "--format", "json"]));
        let ran = Ran::of(command.env(name, value), "").ok();
        assert_eq!(ran.json()["passed"], 8);
        assert!(
            !ran.stderr.contains("resubmitting"),
            "{name}: {}",
            ran.stderr
        );
    }
}

#[test]
fn another_cluster_is_refused() {
    calculator()
        .foretest(&with_slurm(&["collect", "--sbatch-arg=--clusters=far"]))
        .exits(2)
        .says("cannot follow");
}

#[test]
fn ctrl_c_cancels_the_array() {
    let project = calculator();
    let mut child = stalled(&project);
    rustix::process::kill_process(
        rustix::process::Pid::from_child(&child),
        rustix::process::Signal::INT,
    )
    .unwrap();
    child.wait().unwrap();
    assert_eq!(jobs(&project, "pending,running"), [""; 0]);
}

#[test]
fn the_jobs_of_a_killed_foretest_are_cancelled_by_the_next() {
    let project = calculator();
    let mut child = stalled(&project);
    child.kill().unwrap();
    child.wait().unwrap();
    project.write("foretest.toml", calculator().read("foretest.toml"));
    project
        .foretest(&with_slurm(&["collect"]))
        .ok()
        .says("Cancelling the jobs");
}
