//! `mutate --from` and `--oracle output` in C.

use crate::project::Project;

fn killers(project: &Project) -> Vec<String> {
    let kills = project.stored_kills();
    let line = |mutant: &foretest_model::Mutant| {
        let names: Vec<&str> = mutant
            .killers
            .iter()
            .map(|test| &*kills.tests[test.index()])
            .collect();
        format!("{} {} {}", mutant.id, mutant.status, names.join(" "))
    };
    kills.mutants.iter().map(line).collect()
}

#[test]
fn documented_example_is_judged_by_exit_code_output_and_files() {
    let project = Project::copy_of("subjects/demo-outputs");
    let ran = project
        .foretest(&["mutate", "--from", "faults", "--oracle", "output"])
        .ok();
    let manual = std::fs::read_to_string(crate::project::repository("docs/mutants.md")).unwrap();
    assert!(manual.contains(&ran.stdout), "{}", ran.stdout);
    assert_eq!(
        killers(&project),
        [
            "counts-from-one.patch killed inputs/empty inputs/plain inputs/tie",
            "last-of-equals.patch killed inputs/tie",
            "short-words.patch survived ",
            "words.wrong-count.c killed inputs/plain inputs/tie",
        ]
    );
    project.foretest(&["evaluate"]).ok();

    let by_exit = project
        .foretest(&["mutate", "--from", "faults", "--format", "json"])
        .ok();
    assert_eq!(
        by_exit.says("fail on the original: inputs/empty").json()["killed"],
        0
    );
}

#[test]
fn test_whose_output_varies_takes_no_part_and_paths_are_no_difference() {
    let tests = [
        ("clock", "./tool one; date +%s"),
        ("place", "./tool two; pwd; pwd >where"),
        ("random", "./tool one; head -c 9 /dev/urandom >noise"),
    ];
    let project = Project::c(crate::c_project::TOOL, &tests);
    let args = [
        "mutate", "--oracle", "output", "--jobs", "2", "--sample", "25",
    ];
    project
        .foretest(&args)
        .ok()
        .says("vary on the original, or they run out of time: tests/clock.sh, tests/random.sh");
    let fast = killers(&project);
    assert!(
        fast.iter()
            .any(|line| line.ends_with("killed tests/place.sh")),
        "{fast:?}"
    );
    assert!(
        fast.iter().any(|line| line.ends_with("survived ")),
        "{fast:?}"
    );
    project.foretest(&[&args[..], &["--plain"]].concat()).ok();
    assert_eq!(killers(&project), fast);
}

#[test]
fn folders_hold_several_files_and_an_edited_mutant_runs_again() {
    let project = Project::c(
        "#include \"zero.h\"\nint main(void) { return ZERO; }\n",
        &[("a", "./tool")],
    );
    project.write("src/zero.h", "#define ZERO 0\n");
    project.write(
        "../faults/both/src/tool.c",
        "#include \"zero.h\"\nint main(void) { return ZERO - 1; }\n",
    );
    project.write("../faults/both/zero.h", "#define ZERO 1\n");
    project
        .write("../faults/tool_2.c", "no C\n")
        .write("../faults/README", "");
    project.foretest(&["mutate", "--from", "../faults"]).ok();
    assert_eq!(killers(&project), ["both survived ", "tool_2.c not-built "]);
    project.write("../faults/both/zero.h", "#define ZERO 2\n");
    project.foretest(&["mutate", "--from", "../faults"]).ok();
    assert_eq!(killers(&project)[0], "both killed tests/a.sh");
}

#[test]
fn bad_mutant_is_named_before_anything_is_built() {
    let stale = "--- a/src/tool.c\n+++ b/src/tool.c\n@@ -1 +1 @@\n-old\n+new\n";
    let outside = "--- /dev/null\n+++ b/../new.c\n@@ -0,0 +1 @@\n+new\n";
    for (name, text, message) in [
        (
            "a.patch",
            stale,
            "a.patch: line 3: the file does not have the lines",
        ),
        (
            "a.diff",
            outside,
            "a.diff: line 1: b/../new.c is not a new path inside",
        ),
        ("other.c", "", "other.c: the project has no such file"),
        (
            "tool.c",
            crate::c_project::TOOL,
            "tool.c: this mutant changes nothing",
        ),
    ] {
        let project = Project::three_tests();
        project.write(&format!("../faults/{name}"), text);
        let ran = project
            .foretest(&["mutate", "--from", "../faults"])
            .exits(3)
            .says(message);
        assert!(!ran.stderr.contains("Building"));
    }
}
