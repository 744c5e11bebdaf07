//! What CI needs of `run`: shards, budgets, JUnit XML, and caches that cannot mislead.

use crate::c_project::TOOL;
use crate::project::Project;

fn twelve_tests() -> Project {
    let project = Project::c(TOOL, &[]);
    (10..22).for_each(|number| _ = project.write(&format!("tests/{number}.sh"), "./tool one\n"));
    project
}

#[test]
fn shards_with_different_caches_run_every_test_once() {
    let (warm, cold) = (twelve_tests(), twelve_tests());
    let plan = warm.outside("plan.csv").display().to_string();
    warm.foretest(&["run", "--exclude", "21", "--write-plan", &plan])
        .ok();
    for flags in [&[][..], &["--plan", &plan]] {
        let shard = |project: &Project, shard| {
            project
                .foretest(&[&["run", "--format", "json", "--shard", shard], flags].concat())
                .ok()
                .results("test")
        };
        let parts = [
            shard(&warm, "1/3"),
            shard(&cold, "2/3"),
            shard(&warm, "3/3"),
        ];
        assert!(parts.iter().all(|part| !part.is_empty()), "{parts:?}");
        let mut all = parts.concat();
        all.sort();
        assert_eq!(
            all,
            (10..22)
                .map(|number| format!("tests/{number}.sh"))
                .collect::<Vec<_>>()
        );
    }
}

#[test]
fn plan_balances_by_duration() {
    let project = Project::three_tests();
    std::fs::write(
        project.outside("plan.csv"),
        "tests/one.sh,1\ntests/two.sh,9\ntests/three.sh,2\n",
    )
    .unwrap();
    let ran = project
        .foretest(&[
            "run",
            "--shard",
            "1/2",
            "--plan",
            "../plan.csv",
            "--format",
            "json",
        ])
        .ok();
    assert_eq!(ran.results("test"), ["tests/two.sh"]);
}

#[test]
fn budget_leaves_tests_out_and_says_how_many() {
    let project = twelve_tests();
    let ran = project
        .foretest(&["run", "--budget", "25%", "--format", "json"])
        .ok()
        .says("9 not run");
    assert_eq!(
        (
            ran.results("test").len(),
            ran.json()["not_run"].as_array().unwrap().len()
        ),
        (3, 9)
    );
    project.sh("for test in tests/*; do echo 'sleep 0.2' >>$test; done");
    project
        .foretest(&[
            "run", "--budget", "100ms", "--jobs", "1", "--format", "json",
        ])
        .ok()
        .says("11 not run");
    project.foretest(&["run", "--budget", "0%"]).exits(2);
    project
        .foretest(&["run", "--filter", "no such test"])
        .exits(3)
        .says("leave none");
}

#[test]
fn junit_report_holds_every_outcome_and_keeps_text_as_text() {
    let project = Project::c(
        TOOL,
        &[
            ("good", "./tool one"),
            ("a<&>", r"printf ']]></failure>\001'; false"),
            ("skips", "exit 77"),
        ],
    );
    project
        .foretest(&["run", "--junit", "../report.xml"])
        .exits(1);
    let xml = std::fs::read_to_string(project.outside("report.xml")).unwrap();
    for part in [
        r#"tests="3" failures="1" errors="0" skipped="1""#,
        r#"name="tests/a&lt;&amp;&gt;.sh""#,
        r"]]&gt;&lt;/failure&gt;\u{1}",
    ] {
        assert!(xml.contains(part), "no {part} in {xml}");
    }
}

#[test]
fn cache_from_another_path_orders_and_never_hides_a_failure() {
    let (first, second) = (Project::three_tests(), Project::three_tests());
    first.foretest(&["run"]).ok();
    first.foretest(&["run"]).ok();
    first.sh(&format!("cp -a .foretest {}", second.root().display()));
    second
        .edit("src/tool.c", "\"3\"", "\"4\"")
        .sh("touch -d 2001-01-01 src/tool.c");
    let ran = second.foretest(&["run", "--format", "json"]).exits(1);
    assert_eq!(
        (&*ran.results("test")[0], &*ran.results("outcome")[0]),
        ("tests/three.sh", "failed")
    );
}

#[test]
fn leavings_of_an_earlier_run_never_hide_a_failure() {
    let project = Project::c(TOOL, &[("a", "./tool one >out; grep 1 out")]);
    project
        .write("tests/data", "x")
        .write("tests/b.sh", "test -f tests/data")
        .foretest(&["run"])
        .ok();
    project.foretest(&["run"]).ok();
    project
        .write("tests/a.sh", "grep 1 out")
        .sh("rm tests/data");
    assert_eq!(
        project
            .foretest(&["run", "--format", "json"])
            .exits(1)
            .results("outcome"),
        ["failed"; 2]
    );
}
