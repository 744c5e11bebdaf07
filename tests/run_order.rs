//! What `run` puts first, and why.

use crate::c_project::TOOL;
use crate::project::Project;

fn collected() -> Project {
    let project = Project::three_tests();
    project.foretest(&["collect"]).ok();
    project
}

/// The lines of `order --explain` that give a reason other than coverage alone.
fn promoted(project: &Project, flags: &[&str]) -> Vec<String> {
    let explained = project
        .foretest(&[&["order", "--explain"], flags].concat())
        .ok()
        .stdout;
    explained
        .lines()
        .take_while(|line| !line.contains("\tby coverage"))
        .map(str::to_owned)
        .collect()
}

fn first_of_run(project: &Project) -> (String, String) {
    let ran = project.foretest(&["run", "--format", "json"]);
    (
        ran.results("test").remove(0),
        ran.results("reason").remove(0),
    )
}

#[test]
fn first_run_gives_its_verdict_and_then_measures_each_test_once() {
    let project = Project::three_tests();
    project.append(
        "tests/one.sh",
        &format!("echo >>{}\n", project.outside("runs").display()),
    );
    assert_eq!(
        project
            .foretest(&["run", "--format", "json"])
            .ok()
            .results("outcome"),
        ["passed"; 3]
    );
    assert_eq!(
        project
            .foretest(&["collect", "--format", "json"])
            .ok()
            .json()["measured"],
        0
    );
    assert_eq!(
        std::fs::read_to_string(project.outside("runs")).unwrap(),
        "\n\n"
    );
}

#[test]
fn failure_comes_first_with_its_output_and_a_command_that_reruns_it() {
    let project = collected();
    project.edit(
        "src/tool.c",
        "puts(\"2\")",
        "fputs(\"\\033[2Jtwo\", stderr)",
    );
    let ran = project.foretest(&["run", "--fail-fast"]).exits(1);
    assert!(
        ran.stdout.starts_with("FAIL tests/two.sh after"),
        "{}",
        ran.stdout
    );
    for part in [
        "(covers src/tool.c:5, changed)",
        r"| \u{1b}[2Jtwo",
        "0 passed, 1 failed, 2 not run",
    ] {
        assert!(ran.stdout.contains(part), "no {part} in {}", ran.stdout);
    }
    let rerun = ran
        .stdout
        .lines()
        .find_map(|line| line.strip_prefix("  rerun: foretest"))
        .unwrap();
    assert_eq!(
        project
            .sh(&format!(
                "{}{rerun} --format json || true",
                env!("CARGO_BIN_EXE_foretest")
            ))
            .results("test"),
        ["tests/two.sh"]
    );
}

#[test]
fn comments_and_white_space_count_for_nothing() {
    let project = collected();
    project.edit(
        "src/tool.c",
        "int two(void) { return",
        "/* Two. */\nint two(void)\n{ // prints\n    return",
    );
    assert_eq!(promoted(&project, &[]), [""; 0]);
}

#[test]
fn inserted_and_deleted_lines_count_through_their_neighbours() {
    let project = Project::copy_of("subjects/demo-c");
    project.foretest(&["collect"]).ok();
    project.edit(
        "src/builtins.c",
        "    return n > 1;",
        "    n++;\n    return n > 1;",
    );
    project.edit(
        "src/builtins.c",
        "    if (a == 0 || b == 0)\n        return 0;\n",
        "",
    );
    let mut tests: Vec<String> = promoted(&project, &[])
        .iter()
        .map(|line| line.split('\t').next().unwrap().to_owned())
        .collect();
    tests.sort();
    assert_eq!(tests, ["tests/lcm.sh", "tests/prime.sh"]);
}

#[test]
fn edit_is_placed_although_each_branch_of_a_conditional_opens_a_brace() {
    let project = Project::three_tests();
    let branches =
        "\n#ifdef OTHER\nif (stdin) {\n#else\nif (stdout) {\n#endif\nfflush(stdout);\n}\n";
    project.edit(
        "src/tool.c",
        "int two(void) {",
        &format!("int two(void) {{{branches}"),
    );
    project.foretest(&["collect"]).ok();
    project.edit("src/tool.c", "fflush(stdout)", "fflush(stderr)");
    assert_eq!(
        promoted(&project, &[]),
        ["tests/two.sh\tcovers src/tool.c:11, changed"]
    );
    project
        .edit("src/tool.c", "fflush(stderr)", "fflush(stdout)")
        .edit("src/tool.c", "if (stdout)", "if (stderr)");
    assert_eq!(
        promoted(&project, &[]),
        ["tests/two.sh\tcovers src/tool.c:9, changed"]
    );
}

#[test]
fn macro_in_a_header_puts_its_users_first_and_data_is_not_forgotten() {
    let project = Project::three_tests();
    project
        .write("src/words.h", "#define THREE \"3\"\n")
        .write("tests/data", "1");
    project
        .edit(
            "src/tool.c",
            "<string.h>",
            "<string.h>\n#include \"words.h\"",
        )
        .edit("src/tool.c", "\"3\"", "THREE");
    project.foretest(&["collect"]).ok();
    project.write("tests/data", "2");
    assert!(
        project
            .foretest(&["order", "--explain"])
            .ok()
            .stdout
            .contains("may depend on tests/data, changed")
    );
    project.write("src/words.h", "#define THREE \"4\"\n");
    assert_eq!(
        promoted(&project, &[])[0],
        "tests/three.sh\tcovers src/tool.c:7, which uses THREE, changed"
    );
}

#[test]
fn new_and_edited_tests_go_first() {
    let project = collected();
    project.write("tests/zzz.sh", "./tool one");
    assert_eq!(first_of_run(&project).0, "tests/zzz.sh");
    project.append("tests/two.sh", "true\n");
    assert_eq!(
        first_of_run(&project),
        ("tests/two.sh".into(), "edited: tests/two.sh changed".into())
    );
}

#[test]
fn failure_leads_the_next_run_but_a_flaky_test_loses_the_top() {
    let project = Project::three_tests();
    let switch = project.outside("fail");
    project
        .append("tests/two.sh", &format!("test ! -f {}\n", switch.display()))
        .foretest(&["run"])
        .ok();
    let run_with = |fails: bool| {
        if fails {
            std::fs::write(&switch, "")
        } else {
            std::fs::remove_file(&switch)
        }
        .unwrap();
        project.foretest(&["run"]).exits(fails.into());
    };
    run_with(true);
    assert_eq!(promoted(&project, &[]), ["tests/two.sh\tfailed last time"]);
    run_with(false);
    run_with(true);
    assert_eq!(promoted(&project, &[]), [""; 0]);
}

#[test]
fn order_dependent_failure_is_told_from_a_regression() {
    // Whichever of the first two comes second fails.
    let project = Project::c(
        TOOL,
        &[
            ("a", "./tool one; mkdir mine"),
            ("b", "./tool two; mkdir mine"),
            ("c", "./tool three; false"),
        ],
    );
    let ran = project
        .foretest(&["run", "--format", "json"])
        .exits(1)
        .says("passes alone")
        .says("tests/c.sh also fails alone");
    let mut alone = ran.results("fails_alone");
    alone.sort();
    assert_eq!(alone, ["false", "null", "true"]);
}

#[test]
fn since_compares_with_a_revision_whatever_the_snapshot_saw() {
    let project = Project::three_tests();
    project.foretest(&["collect"]).ok();
    project
        .foretest(&["run", "--since", "HEAD"])
        .ok()
        .says("there is no git repository");
    project.sh(
        "git init -q && git add . && git -c user.name=t -c user.email=t@example.com commit -qm one",
    );
    project
        .edit("src/tool.c", "puts(\"3\") < 0", "puts(\"3\") <= 0")
        .edit("src/tool.c", "int one", "\n\nint one");
    project.sh("git -c user.name=t -c user.email=t@example.com commit -qam two");
    project.foretest(&["collect"]).ok();
    assert_eq!(promoted(&project, &[]), [""; 0]);
    assert_eq!(
        promoted(&project, &["--since", "HEAD~1"]),
        ["tests/three.sh\tcovers src/tool.c:8, changed"]
    );
    project
        .foretest(&["run", "--since", "nonsense"])
        .exits(3)
        .says("nonsense");

    project.sh(&format!(
        "git clone -q --depth 1 file://$PWD {}",
        project.outside("shallow").display()
    ));
    let ran = project
        .foretest(&[
            "-C",
            "../shallow",
            "run",
            "--since",
            "HEAD~1",
            "--format",
            "json",
        ])
        .ok()
        .says("shallow clone");
    assert_eq!(ran.results("outcome"), ["passed"; 3]);
}

#[test]
fn far_drift_is_reported_until_the_snapshot_is_renewed() {
    let project = collected();
    (0..4).for_each(|number| _ = project.write(&format!("tests/new-{number}.sh"), "./tool one"));
    project.foretest(&["run"]).ok().says("drifted far");
    project.foretest(&["run", "--collect"]).ok();
    assert!(!project.foretest(&["run"]).ok().stderr.contains("drifted"));
}

#[test]
fn cmake_and_meson_tell_the_source_of_a_program_with_another_name() {
    let cmake = "cmake_minimum_required(VERSION 3.13)\nproject(p C)\nenable_testing()\n\
        add_library(l table.c)\nlink_libraries(l)\nadd_subdirectory(sub)\n";
    let programs = "foreach(n other table)\nadd_executable(${n} \"../my tests/test_${n}.c\")\n\
        add_test(${n} ${n})\nendforeach()\n";
    let meson = "project('p', 'c')\nl = static_library('l', 'table.c')\nforeach n : ['other', 'table']\n\
        test(n, executable(n, 'my tests/test_' + n + '.c', link_with: l))\nendforeach\n";
    for (file, build, settings) in [
        ("CMakeLists.txt", cmake, ""),
        ("CMakeLists.txt", cmake, "[c]\ncmake-args = ['-GNinja']"),
        ("meson.build", meson, ""),
    ] {
        let project = Project::empty();
        project
            .write(file, build)
            .write("sub/CMakeLists.txt", programs)
            .write("foretest.toml", settings)
            .write(
                "table.c",
                "int limits[] = {1};\nint other(void) { return 0; }\n",
            )
            .write("table.h", "extern int limits[];\n#define LIMIT limits[0]\n")
            .write(
                "my tests/test_other.c",
                "int other(void);\nint main(void) { return other(); }\n",
            )
            .write(
                "my tests/test_table.c",
                "#include \"../table.h\"\nint main(void) { return LIMIT != 1; }\n",
            );
        project.foretest(&["run"]).ok();
        project.edit("table.c", "{1}", "{2}");
        let ran = project.foretest(&["run", "--jobs", "1", "--format", "json"]);
        assert_eq!(ran.results("test")[0], "table", "{file} {settings}");
        assert_eq!(ran.results("reason")[0], "uses LIMIT, changed");
    }
}
