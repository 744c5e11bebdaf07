//! Killed, interrupted, crowded, out of disk, and not root.

use std::os::unix::fs::MetadataExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::c_project::TOOL;
use crate::project::{Project, Ran};

pub(crate) fn is_alive(pid: &str) -> bool {
    std::fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|stat| !stat.contains(") Z "))
}

fn start(project: &Project, args: &[&str]) -> Child {
    project
        .command(args)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap()
}

/// Three tests, of which the second hangs until the file `go` exists. Returns once it hangs, with its id.
fn hanging(args: &[&str]) -> (Project, Child, String) {
    let project = Project::c(TOOL, &[("c", "./tool three")]);
    let (runs, go, pid) = (
        project.outside("runs"),
        project.outside("go"),
        project.outside("pid"),
    );
    project.write(
        "tests/a.sh",
        format!("./tool one; echo >>{}", runs.display()),
    );
    project.write(
        "tests/b.sh",
        format!(
            "test -f {} && exit; sleep 600 & echo $! >{}; wait",
            go.display(),
            pid.display()
        ),
    );
    let mut child = start(&project, args);
    loop {
        assert!(child.try_wait().unwrap().is_none(), "foretest ended early");
        match std::fs::read_to_string(&pid)
            .unwrap_or_default()
            .strip_suffix('\n')
        {
            Some(pid) => return (project, child, pid.to_owned()),
            None => std::thread::sleep(Duration::from_millis(20)),
        }
    }
}

#[test]
fn ctrl_c_leaves_no_child_and_records_no_false_failure() {
    let (project, mut child, pid) = hanging(&["collect", "--jobs", "1"]);
    project.sh(&format!("kill -INT {}", child.id()));
    assert_eq!(child.wait().unwrap().signal(), Some(2));
    assert!(!is_alive(&pid));
    assert_eq!(project.stored().tests[1].outcome, None);
}

#[test]
fn killed_collection_resumes_and_its_orphans_are_ended() {
    let (project, mut child, pid) = hanging(&["collect", "--jobs", "1"]);
    child.kill().and_then(|()| child.wait()).unwrap();
    std::fs::write(project.outside("go"), "").unwrap();
    let summary = project
        .foretest(&["collect", "--format", "json"])
        .ok()
        .json();
    assert_eq!(
        (&summary["measured"], &summary["passed"]),
        (&2.into(), &3.into())
    );
    assert_eq!(
        std::fs::read_to_string(project.outside("runs")).unwrap(),
        "\n"
    );
    assert!(!is_alive(&pid));
}

#[test]
fn second_command_waits_for_the_first() {
    let (project, mut first, pid) = hanging(&["collect"]);
    let mut second = project
        .command(&["collect"])
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = std::io::BufRead::lines(std::io::BufReader::new(second.stderr.take().unwrap()));
    assert!(
        lines
            .next()
            .unwrap()
            .unwrap()
            .starts_with("Waiting for another foretest")
    );
    project.sh(&format!("kill {pid}"));
    assert!(first.wait().unwrap().success() && second.wait().unwrap().success());
    assert!(lines.any(|line| line.unwrap().starts_with("0 of 3 tests")));
}

/// Kills a command at moments spread over the time that it takes, and holds each resumed result to an
/// undisturbed one. `make faults` raises their number through FORETEST_KILLS.
fn survives_kills<T: PartialEq + std::fmt::Debug>(
    new: impl Fn() -> Project,
    args: &[&str],
    result: impl Fn(&Project) -> T,
) {
    let (calm, started) = (new(), Instant::now());
    calm.foretest(args).ok();
    let (mut span, expected) = (started.elapsed(), result(&calm));
    let wanted: usize = std::env::var("FORETEST_KILLS").map_or(3, |kills| kills.parse().unwrap());
    let (mut kills, mut moment) = (0, 0.0_f64);
    while kills < wanted {
        // Steps of the golden ratio never repeat and leave no large gap.
        moment = (moment + 0.618_033_988_75).fract();
        let project = new();
        let mut child = start(&project, args);
        std::thread::sleep(span.mul_f64(moment));
        match child.kill().and_then(|()| child.wait()).unwrap().signal() {
            Some(_) => kills += 1,
            None => span = span.mul_f64(0.9),
        }
        project.foretest(args).ok();
        assert_eq!(result(&project), expected, "killed at {moment} of {span:?}");
    }
}

#[test]
fn collect_survives_kills() {
    survives_kills(Project::three_tests, &["collect"], Project::stored);
}

#[test]
fn run_survives_kills() {
    survives_kills(Project::three_tests, &["run"], Project::stored);
}

#[test]
fn mutate_survives_kills() {
    survives_kills(
        Project::three_tests,
        &["mutate", "--sample", "12"],
        Project::stored_kills,
    );
}

/// The state folder is a small file system of this test's own, which the second test fills.
#[test]
fn full_disk_stops_the_work_and_keeps_what_was_finished() {
    let project = Project::three_tests();
    let (calm, disk, once) = (
        Project::three_tests(),
        project.outside("disk"),
        project.outside("once"),
    );
    let (disk, once) = (disk.display(), once.display());
    project.write(
        "tests/three.sh",
        format!(
            "mkdir {once} && cat /dev/zero >{disk}/ballast\n{}",
            calm.read("tests/three.sh")
        ),
    );
    let foretest = format!(
        "{} --state {disk}/state --jobs 1",
        env!("CARGO_BIN_EXE_foretest")
    );
    let script = format!(
        "mkdir {disk}; mount -t tmpfs -o size=8m none {disk}; {foretest} collect && exit 9; rm {disk}/ballast
         {foretest} collect --format json; mkdir .foretest; cp {disk}/state/store.sqlite .foretest"
    );
    let ran = Ran::of(
        Command::new("unshare")
            .args(["-Urm", "sh", "-ec", &script])
            .current_dir(project.root()),
        "",
    );
    assert_eq!(ran.ok().says("the disk is full").json()["measured"], 2);
    calm.foretest(&["collect"]).ok();
    assert_eq!(project.stored(), calm.stored());
}

#[test]
fn everything_works_for_a_user_who_is_not_root() {
    let project = Project::three_tests();
    project.write("tests/locks.sh", "mkdir -p closed/inner && chmod 0 closed");
    let is_root = std::fs::metadata(project.root()).unwrap().uid() == 0;
    project.sh(&format!(
        "cp {} ../foretest",
        env!("CARGO_BIN_EXE_foretest")
    ));
    let user = if is_root {
        "chown -R 65534 .. && setpriv --reuid 65534 --regid 65534 --clear-groups env PATH=/usr/bin:/bin"
    } else {
        ""
    };
    let as_user = |args: &str| {
        project
            .sh(&format!("{user} ../foretest {args} --format json"))
            .json()
    };
    assert_eq!(as_user("collect")["passed"], 4);
    assert!(as_user("mutate --sample 10")["killed"].as_u64() > Some(0));
    assert_eq!(
        [as_user("run"), as_user("run")].map(|ran| ran["results"].as_array().unwrap().len()),
        [4, 4]
    );
    project.sh("chmod -R u+rwx .");
}

#[test]
fn study_survives_kills() {
    let args = [
        "study",
        ".",
        "--strategies",
        "ccc,ccc:2,additional,total,art,random",
        "--repeat",
        "300",
        "--out",
        "out",
    ];
    survives_kills(crate::files::example, &args, |project| {
        ["out/results.csv", "out/comparisons.csv"].map(|file| project.read(file))
    });
}
