//! `run --affected` runs the tests that a change can reach, and no others.

use crate::c_project::TOOL;
use crate::project::Project;

/// The tests that run, by their short names, in alphabetical order.
fn affected(project: &Project, code: i32) -> Vec<String> {
    let ran = project
        .foretest(&["run", "--affected", "--format", "json"])
        .exits(code);
    let short = |test: String| test.replace("tests/", "").replace(".sh", "");
    let mut tests: Vec<String> = ran.results("test").into_iter().map(short).collect();
    tests.sort();
    tests
}

fn first_run(project: Project) -> Project {
    project.foretest(&["run"]).ok();
    project
}

#[test]
fn edit_runs_its_tests_until_they_pass_and_then_there_is_nothing_to_run() {
    let project = first_run(Project::three_tests());
    project.write("README.md", "Words");
    let ran = project.foretest(&["run", "--affected"]).ok();
    assert!(ran.stdout.starts_with("Nothing to run"), "{}", ran.stdout);

    project.edit("src/tool.c", "\"2\"", "\"5\"");
    assert_eq!(affected(&project, 1), ["two"]);
    assert_eq!(affected(&project, 1), ["two"]);
    project.edit("src/tool.c", "puts(\"5\") < 0", "puts(\"2\") <= 0");
    let ran = project
        .foretest(&["run", "--affected", "--format", "json"])
        .ok()
        .says("Left out 2 tests");
    assert_eq!(ran.json()["not_run"].as_array().unwrap().len(), 2);
    let explained = project.foretest(&["order", "--explain"]).ok().stdout;
    assert_eq!(
        explained.matches("\tleft out by --affected").count(),
        2,
        "{explained}"
    );
    assert_eq!(affected(&project, 0), [""; 0]);
}

#[test]
fn changes_add_up_across_runs_that_do_not_reach_them() {
    let project = first_run(Project::three_tests());
    project.edit("src/tool.c", "\"2\"", "\"5\"");
    project
        .foretest(&["run", "--affected", "--filter", "one"])
        .ok();
    project.edit("src/tool.c", "puts(\"1\") < 0", "puts(\"1\") <= 0");
    project
        .foretest(&["run", "--affected", "--filter", "one"])
        .ok();
    assert_eq!(affected(&project, 1), ["two"]);
}

#[test]
fn test_that_takes_a_new_path_is_picked_when_that_path_is_edited() {
    let project = first_run(Project::three_tests());
    project.edit(
        "src/tool.c",
        "return puts(\"2\") < 0",
        "return puts(\"2\") < 0 || !freopen(\"/dev/null\", \"w\", stdout) || one()",
    );
    assert_eq!(affected(&project, 0), ["two"]);
    project.edit("src/tool.c", "puts(\"1\") < 0", "puts(\"1\") <= 0");
    assert_eq!(affected(&project, 0), ["one", "two"]);
}

#[test]
fn data_file_runs_those_that_open_it_look_for_it_or_list_it_in_any_process() {
    let scripts = [
        ("opens", "./tool one; cd data; sh -c 'grep 1 link'"),
        ("probes", "./tool one; test ! -e data/stop"),
        ("lists", "./tool one; ls more/*"),
        ("copy", "./tool one; grep 1 made"),
    ];
    let project = Project::c(TOOL, &scripts);
    project
        .write("data/a", "1")
        .write("data/b", "1")
        .write("more/c", "1")
        .sh("ln -s a data/link");
    project.write(
        "Makefile",
        format!(
            "all: tool made\nmade: data/b\n\tcp $< $@\n{}",
            project.read("Makefile")
        ),
    );
    let project = first_run(project);
    for (file, reader) in [("data/a", "opens"), ("data/b", "copy"), ("more/d", "lists")] {
        project.write(file, "11");
        assert_eq!(affected(&project, 0), [reader], "{file}");
    }
    project.write("data/stop", "");
    let explained = project.foretest(&["order", "--explain"]).ok().stdout;
    assert!(
        explained.starts_with("tests/probes.sh\treads data/stop, changed"),
        "{explained}"
    );
    assert_eq!(affected(&project, 1), ["probes"]);
}

#[test]
fn test_whose_reads_cannot_be_seen_always_runs_and_the_reason_is_given() {
    let project = first_run(Project::c(
        TOOL,
        &[("blind", "./tool one; env -i /bin/cat Makefile")],
    ));
    project
        .foretest(&["run", "--affected", "--format", "json"])
        .ok()
        .says("the files that it reads cannot be seen");
}

#[test]
fn what_the_build_generates_or_includes_reaches_the_tests() {
    let project = Project::c(
        "#include \"../n.h\"\nint n = N +\n#include \"m.inc\"\n;\nint main(void) { return n > 2; }\n",
        &[("gen", "./gen"), ("tool", "./tool")],
    );
    project
        .write(
            "gen.c",
            "#include <stdio.h>\nint main(void) { return puts(\"#define N 1\") < 0; }\n",
        )
        .write("src/m.inc", "1\n");
    project.write("Makefile", "tool: src/tool.c src/m.inc n.h\n\tcc -o tool src/tool.c\nn.h: gen\n\t./gen >n.h\ngen: gen.c\n\tcc -o gen gen.c\n");
    let project = first_run(project);
    project.edit("gen.c", "N 1", "N 2");
    assert_eq!(affected(&project, 1), ["gen", "tool"]);
    project.edit("gen.c", "N 2", "N 0");
    assert_eq!(affected(&project, 0), ["gen", "tool"]);
    project.write("src/m.inc", "3\n");
    assert_eq!(affected(&project, 1), ["tool"]);
}

#[test]
fn sanitized_program_starts_behind_the_recorder() {
    let project = Project::three_tests();
    project.edit("Makefile", "-O2", "-fsanitize=address");
    assert_eq!(affected(&first_run(project), 0), [""; 0]);
}

/// Applies killed mutants of demo-c as edits. FORETEST_MUTANTS sets how many are drawn, for a longer check.
#[test]
fn no_test_that_kills_a_mutant_is_left_out_when_the_mutant_is_an_edit() {
    let project = first_run(Project::copy_of("subjects/demo-c"));
    let sample = std::env::var("FORETEST_MUTANTS").unwrap_or("12".into());
    project
        .foretest(&["mutate", "--sample", &sample, "--seed", "1"])
        .ok();
    let report = project
        .foretest(&["export", "--format", "mutation-testing-elements"])
        .ok()
        .json();
    let tests = report["testFiles"][""]["tests"].as_array().unwrap();
    let (mut edits, mut left_out) = (0, 0);
    for (file, entry) in report["files"].as_object().unwrap() {
        let source = project.read(file);
        let offset = |place: &serde_json::Value| {
            let [line, column] =
                ["line", "column"].map(|key| place[key].as_u64().unwrap() as usize - 1);
            source
                .split_inclusive('\n')
                .take(line)
                .map(str::len)
                .sum::<usize>()
                + column
        };
        for mutant in entry["mutants"].as_array().unwrap() {
            let Some(killers) = mutant["killedBy"]
                .as_array()
                .filter(|killers| !killers.is_empty())
            else {
                continue;
            };
            let (mut edited, place) = (source.clone(), &mutant["location"]);
            edited.replace_range(
                offset(&place["start"])..offset(&place["end"]),
                mutant["replacement"].as_str().unwrap(),
            );
            let explained = project
                .write(file, edited)
                .foretest(&["order", "--explain", "--affected"])
                .ok()
                .stdout;
            for test in tests.iter().filter(|test| killers.contains(&test["id"])) {
                let line = format!("{}\tleft out", test["name"].as_str().unwrap());
                assert!(!explained.contains(&line), "{line} after {mutant}");
            }
            edits += 1;
            left_out += explained.matches("\tleft out").count();
        }
        project.write(file, source);
    }
    println!(
        "{edits} edits; {left_out} of {} tests left out",
        edits * tests.len()
    );
    assert!(edits > 5 && left_out > 0);
}

#[test]
fn java_edit_or_resource_runs_its_tests_and_those_that_share_a_cache() {
    let project = crate::java::project("subjects/demo-java");
    let class = |name: &str, body: &str| {
        format!(
            "package demo; class {name}Test {{ @org.junit.jupiter.api.Test void t() throws Exception {{ {body} }} }}"
        )
    };
    let cache = "package demo; class Words { static String all; static String all() throws Exception {\n\
        if (all == null)\n all = \"\" + Words.class.getResourceAsStream(\"/words.txt\").read();\n return all; } }";
    project.sh("rm src/test/java/demo/*");
    project
        .write("src/main/java/demo/Words.java", cache)
        .write("src/main/resources/words.txt", "1")
        .write("src/test/resources/own.txt", "1");
    for (name, body) in [
        ("A", "Words.all();"),
        ("B", "Words.all();"),
        (
            "C",
            "getClass().getResourceAsStream(\"/own\" + \".txt\").close();",
        ),
    ] {
        project.write(
            &format!("src/test/java/demo/{name}Test.java"),
            class(name, body),
        );
    }
    let project = first_run(project);
    project.write("src/test/resources/own.txt", "2");
    assert_eq!(affected(&project, 0), ["demo.CTest#t"]);
    project.write("src/main/resources/words.txt", "2");
    assert_eq!(affected(&project, 0), ["demo.ATest#t", "demo.BTest#t"]);
    project.edit(
        "src/main/java/demo/Words.java",
        "return all;",
        "return all.substring(9);",
    );
    assert_eq!(affected(&project, 1), ["demo.ATest#t", "demo.BTest#t"]);
}

#[test]
fn java_method_whose_first_call_throws_counts_as_executed() {
    let project = crate::java::project("subjects/demo-java");
    project.sh("rm src/test/java/demo/*");
    let code = "package demo; class Outer {\nstatic void call() {\nInteger.parseInt(\"x\");\n}\n}";
    project.write("src/main/java/demo/Outer.java", code);
    let test = "package demo; import org.junit.jupiter.api.*; class OuterTest { @Test void other() {}\n\
        @Test void expects() { Assertions.assertThrows(NumberFormatException.class, Outer::call); } }";
    project.write("src/test/java/demo/OuterTest.java", test);
    let project = first_run(project);
    project.edit("src/main/java/demo/Outer.java", "\"x\"", "\"1\"");
    assert_eq!(affected(&project, 1), ["demo.OuterTest#expects"]);
}

/// Each script runs a program of its own, which is linked with the product. No test runs the example.
fn programs() -> Project {
    let project = Project::empty();
    project.write("CMakeLists.txt", "cmake_minimum_required(VERSION 3.16)\nproject(p C)\nenable_testing()\n\
        add_library(lib STATIC one.c two.c)\nadd_executable(example example.c)\n\
        foreach(name one two)\nadd_executable(${name} tests/program_${name}.c)\ntarget_link_libraries(${name} lib)\n\
        add_test(NAME ${name} COMMAND sh -c \"./${name} && test -z \\\"$BROKEN\\\"\")\nendforeach()\n");
    project
        .write("lib.h", "#define ONE 1\n#define TWO 2\n")
        .write("example.c", "int main(void) { return 0; }\n");
    for (name, constant, value) in [("one", "ONE", 1), ("two", "TWO", 2)] {
        project.write(
            &format!("{name}.c"),
            format!("#include \"lib.h\"\nint {name}(void) {{ return {constant}; }}\n"),
        );
        project.write(
            &format!("tests/program_{name}.c"),
            format!("int {name}(void);\nint main(void) {{ return {name}() != {value}; }}\n"),
        );
    }
    first_run(project)
}

#[test]
fn header_or_build_file_runs_the_tests_whose_programs_or_commands_it_changes() {
    let project = programs();
    project
        .append("CMakeLists.txt", "add_executable(another example.c)\n")
        .write("meson.build", "project('p')");
    project
        .edit("example.c", "0", "1")
        .append("lib.h", "#define UNUSED 3\n");
    let ran = project.foretest(&["run", "--affected"]).ok();
    assert!(
        ran.stdout.starts_with("Nothing to run") && !ran.stderr.contains("with coverage"),
        "{}",
        ran.stderr
    );

    project.edit("lib.h", "TWO 2", "TWO 3");
    assert_eq!(affected(&project, 1), ["two"]);
    project.edit("lib.h", "TWO 3", "TWO 2");
    assert_eq!(affected(&project, 0), ["two"]);
    project.append(
        "CMakeLists.txt",
        "target_compile_options(two PRIVATE -O2)\n",
    );
    assert_eq!(affected(&project, 0), ["two"]);
    project.append(
        "CMakeLists.txt",
        "set_tests_properties(one PROPERTIES ENVIRONMENT BROKEN=1)\n",
    );
    assert_eq!(affected(&project, 1), ["one"]);
}

#[test]
fn source_that_is_not_measured_runs_the_tests_of_the_programs_that_link_it() {
    let project = programs();
    project.append("one.c", "int unused(void) { return 0; }\n");
    project.edit("tests/program_two.c", "!= 2", "!= 3");
    assert_eq!(affected(&project, 1), ["two"]);

    // Now it is part of the other program too, under that one's name.
    project.write(
        "tests/program_one.c",
        "int two(void);\n#include \"program_two.c\"\n",
    );
    project.edit("tests/program_two.c", "!= 3", "!= 2");
    assert_eq!(affected(&project, 0), ["one", "two"]);
    project.edit("tests/program_two.c", "!= 2", "!= 3");
    assert_eq!(affected(&project, 1), ["one", "two"]);
}

#[test]
fn changed_library_runs_the_tests_that_may_load_it_unseen() {
    let loader = "#include <dlfcn.h>\nint main(void) { return *(int *)dlsym(dlopen(\"./extra.plugin\", RTLD_NOW), \"code\"); }\n";
    let project = Project::c(loader, &[("loads", "./tool")]);
    project.write("extra.c", "int code = 0;\n");
    let rules = "all: tool extra.plugin\nextra.plugin: extra.c\n\tcc -shared -fPIC -o $@ $<\n";
    project.write("Makefile", rules.to_owned() + &project.read("Makefile"));
    let project = first_run(project);
    project.edit("extra.c", "0", "1");
    assert_eq!(affected(&project, 1), ["loads"]);
}
