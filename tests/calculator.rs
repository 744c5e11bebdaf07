//! A C project small enough to build once for every shard, and its results in a form to compare.

use serde_json::Value;

use crate::project::Project;

const PROGRAM: &str = r#"#include <stdio.h>
#include <stdlib.h>

static int apply(char op, int a, int b) {
    if (op == '+') return a + b;
    if (op == '-') return a - b;
    if (op == '>') return a > b ? a : b;
    return a * b;
}

int main(int argc, char **argv) {
    if (argc != 4) return 2;
    printf("%d\n", apply(argv[2][0], atoi(argv[1]), atoi(argv[3])));
    return 0;
}
"#;

const SETTINGS: &str = r#"[c]
build = "make"
list-tests = "ls tests"
run-test = "sh tests/{test}"
sources = ["*.c"]
"#;

pub(crate) fn calculator() -> Project {
    let project = Project::empty();
    project
        .write("calc.c", PROGRAM)
        .write("Makefile", "calc: calc.c\n")
        .write("foretest.toml", SETTINGS);
    let cases = [
        "2 + 3 5",
        "0 + 0 0",
        "7 - 4 3",
        "1 - 1 0",
        "3 x 4 12",
        "9 '>' 2 9",
        "2 '>' 9 9",
        "1 x 1 1",
    ];
    for (number, case) in cases.iter().enumerate() {
        let (words, expected) = case.rsplit_once(' ').unwrap();
        project.write(
            &format!("tests/case-{number}"),
            format!("test \"$(./calc {words})\" = {expected}\n"),
        );
    }
    project
}

/// The export that `args` ask for, less the times, which differ from run to run.
pub(crate) fn exported(project: &Project, args: &[&str]) -> Vec<Value> {
    fn drop_times(value: &mut Value) {
        if let Value::Object(fields) = value {
            fields.retain(|name, _| !name.ends_with("seconds"));
            fields.values_mut().for_each(drop_times);
        }
    }
    let export = project.foretest(&[&["export"], args].concat()).ok().stdout;
    let mut lines: Vec<Value> = export
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    lines.iter_mut().for_each(drop_times);
    assert!(lines.len() > 8, "{export}");
    lines
}

/// A subject for a study, in the folder `subject`.
pub(crate) fn write_subject(project: &Project) {
    project.write("subject/tests.txt", "a\nb\nc\nd\ne\n");
    project.write("subject/statement.txt", "1 2\n2 3 4\n1 5\n5 6\n3\n");
    project.write("subject/kills.txt", "1\n2 3\n1\n4\n3\n");
}
