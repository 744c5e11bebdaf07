//! `--level case` on files and on the store. Method level rolls cases up.

use crate::project::Project;

/// `T#a` has two cases. `ns::whole` only looks like one.
const EXPORT: &str = r#"{"format":"foretest","version":1,"content":"snapshot","tests":3,"units":{"statement":4},"provenance":{"tools":{},"plain_build_seconds":null,"build_seconds":null,"collect_seconds":null}}
{"units":{"granularity":"statement","file":"a.c","lines":[1,2,3,4]}}
{"test":{"name":"T#a::1","case_of":"T#a","outcome":"passed","seconds":1.0,"covered":{"statement":[0,1]}}}
{"test":{"name":"T#a::2","case_of":"T#a","outcome":"failed","seconds":2.0,"covered":{"statement":[1,3]}}}
{"test":{"name":"ns::whole","outcome":"passed","seconds":4.0,"covered":{"statement":[0,2]}}}
{"format":"foretest","version":1,"content":"kills","tests":3,"mutants":1}
{"test":{"name":"T#a::1","case_of":"T#a"}}
{"test":{"name":"T#a::2","case_of":"T#a"}}
{"test":{"name":"ns::whole"}}
{"mutant":{"id":"m","file":"a.c","line":1,"operator":"","status":"killed","killers":[0,1]}}
"#;

fn stdout(project: &Project, line: &str) -> String {
    project
        .foretest(&line.split(' ').collect::<Vec<_>>())
        .ok()
        .stdout
}

#[test]
fn cases_are_ordered_and_judged_alone_only_at_case_level() {
    let project = Project::empty();
    project.write("v.jsonl", EXPORT);
    stdout(&project, "import v.jsonl");
    for (coverage, kills) in [("", ""), (" --coverage v.jsonl", " --kills v.jsonl")] {
        let order = |level| {
            stdout(
                &project,
                &format!("order --strategy total --level {level}{coverage}"),
            )
        };
        assert_eq!(
            ["case", "method", "class"].map(order),
            [
                "T#a::2\nns::whole\nT#a::1\n",
                "T#a\nns::whole\n",
                "T\nns::whole\n"
            ]
        );
        let scores = |level| {
            stdout(
                &project,
                &format!("evaluate --strategy total --level {level}{kills}"),
            )
        };
        assert!(scores("case").starts_with("APFD    0.1667\nAPFDc   0.0714\nTests   3"));
        assert!(scores("method").starts_with("APFD    0.7500\nAPFDc   0.7857\nTests   2"));
    }
    assert_eq!(stdout(&project, "export --with-kills --level case"), EXPORT);
    assert_eq!(stdout(&project, "export --format costs"), "3\n4\n");
}

#[test]
fn study_sets_cases_beside_whole_tests() {
    let project = Project::empty();
    project.write("v.jsonl", EXPORT);
    stdout(
        &project,
        "study v.jsonl --levels case,method --strategies total --repeat 1 --out out",
    );
    let results = project.read("out/results.csv");
    assert!(
        results.contains("\nv,case,statement,total,1,0.1666")
            && results.contains("\nv,method,statement,total,1,0.75,")
    );
    assert!(
        project
            .read("out/index.html")
            .contains("Whole tests against their cases")
    );
}

#[test]
fn kills_by_whole_tests_are_refused_at_case_level() {
    let project = Project::empty();
    project
        .write("v.jsonl", EXPORT)
        .write("kills.csv", "test,m,n\nT#a,1,0\nns::whole,0,1\n");
    stdout(&project, "import v.jsonl");
    stdout(&project, "import --kills kills.csv");
    project
        .foretest(&["evaluate", "--level", "case"])
        .exits(3)
        .says("mutate --level case");
}
