//! Test classes run in as many JVMs as the project or the user allows.

use foretest_model::Granularity;

use super::small_project::{JUNIT4, Pom, class};
use crate::java::{self, set};
use crate::project::Project;

/// Two classes that each note their fork and their JVM. With the variable MEET, each waits for the other.
fn fixture(fork_count: usize) -> Project {
    let surefire = format!(
        "<forkCount>{fork_count}</forkCount><argLine>-Dfork=$${{surefire.forkNumber}}</argLine>"
    );
    let project = Pom {
        libraries: &[JUNIT4],
        surefire: &surefire,
        ..Pom::default()
    }
    .project();
    class(
        &project,
        "main",
        "Code",
        "class Code { static void one() {}\n static void two() {} }",
    );
    for (name, method) in [("OneTest", "one"), ("TwoTest", "two")] {
        class(
            &project,
            "test",
            name,
            &format!(
                r#"import java.nio.file.*; public class {name} {{
            @org.junit.Test(timeout = 60_000) public void notes() throws Exception {{
                Code.{method}();
                Path journal = Path.of(System.getenv("JOURNAL"));
                Files.writeString(journal, System.getProperty("fork") + "\n", StandardOpenOption.APPEND);
                while (System.getenv("MEET") != null && Files.readAllLines(journal).size() < 2) Thread.sleep(10); }} }}"#
            ),
        );
    }
    project
}

fn forks(project: &Project, args: &[&str], must_meet: bool) -> Vec<String> {
    let mut command = project.command(args);
    let (ran, mut forks) =
        java::journal_of(project, command.envs(must_meet.then_some(("MEET", "1"))));
    ran.ok();
    forks.sort();
    forks
}

#[test]
fn explicit_jobs_give_more_jvms_than_the_project_has_also_in_collection() {
    let project = fixture(1);
    assert_eq!(
        forks(&project, &["collect", "--jobs", "2"], true),
        ["1", "2"]
    );
    let snapshot = java::snapshot(&project, "default");
    for (test, method) in [
        ("p.OneTest#notes", "p.Code.one()"),
        ("p.TwoTest#notes", "p.Code.two()"),
    ] {
        let covered = java::covered(&snapshot, test, Granularity::Method);
        let names = covered
            .iter()
            .map(|unit| unit.name.trim_end_matches('V').to_owned());
        assert_eq!(set([method]), names.collect());
    }
    assert_eq!(forks(&project, &["run"], false), ["1", "1"]);
}

#[test]
fn the_projects_fork_count_holds_up_to_the_number_of_cores() {
    let has_two_cores = std::thread::available_parallelism().unwrap().get() > 1;
    let forks = forks(&fixture(2), &["run", "--no-collect"], has_two_cores);
    assert_eq!(forks, ["1", if has_two_cores { "2" } else { "1" }]);
}
