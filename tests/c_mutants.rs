//! The kill matrix of a C project.

use std::collections::BTreeSet;

use foretest_model::MutantStatus::{Killed, NotBuilt, Survived};
use foretest_model::{KillMatrix, MutantStatus};

use crate::project::Project;

fn verdict<'a>(kills: &'a KillMatrix, id: &str) -> (MutantStatus, Vec<&'a str>) {
    let mutant = kills
        .mutants
        .iter()
        .find(|mutant| mutant.id == id)
        .unwrap_or_else(|| panic!("no {id} in {kills:?}"));
    (
        mutant.status,
        mutant
            .killers
            .iter()
            .map(|test| &*kills.tests[test.index()])
            .collect(),
    )
}

/// Labels, a static, a bit-field, case labels, a conditional directive and `__LINE__` all test the schema.
const TRICKY: &str = r#"#include <stdio.h>
#include <stdlib.h>
struct flags { unsigned small : 3; };
static int count(void) { static int calls = 2; return calls++; }
static int steps(int n) {
    int taken = 0;
again:
    if (n > 1 && taken < 50) {
        n = n & 1 ? 3 * n + 1 : n >> 1;
        taken++;
        goto again;
    }
#if 0
    if (n) n--; else
#endif
    switch (taken) { case 0: return __LINE__; }
    return taken;
}
int main(int argc, char **argv) {
    struct flags flags = {atoi(*(argv + 1))};
    count();
    return printf("%d %d %d\n", steps(flags.small), count(), flags.small < 4) < 0;
}
"#;

#[test]
fn fast_way_gives_the_plain_ways_full_matrix() {
    let tests = [
        ("one", "test \"$(./tool 1)\" = '16 3 1'"),
        ("six", "test \"$(env -i ./tool 6)\" = '8 3 0'"),
        ("broken", "./tool 1; false"),
    ];
    let project = Project::c(TRICKY, &tests);
    let fast = project.foretest(&["mutate", "--format", "json"]).ok();
    assert!(
        !fast.stderr.contains("build of their own"),
        "{}",
        fast.stderr
    );
    let kills = project.stored_kills();
    let operators: BTreeSet<&str> = kills
        .mutants
        .iter()
        .map(|mutant| &*mutant.operator)
        .collect();
    assert_eq!(
        Vec::from_iter(operators),
        [
            "arithmetic",
            "bitwise",
            "constant",
            "deletion",
            "logical",
            "relational",
            "unary"
        ]
    );
    assert_eq!(
        verdict(&kills, "src/tool.c:21:5:deletion:;"),
        (Killed, vec!["tests/one.sh", "tests/six.sh"])
    );
    assert_eq!(
        verdict(&kills, "src/tool.c:10:9:deletion:;"),
        (Killed, vec!["tests/six.sh"])
    );
    assert_eq!(
        verdict(&kills, "src/tool.c:8:24:relational:<="),
        (Survived, vec![])
    );
    assert_eq!(
        verdict(&kills, "src/tool.c:20:39:arithmetic:*"),
        (NotBuilt, vec![])
    );

    let plain = project
        .foretest(&["mutate", "--plain", "--format", "json"])
        .ok();
    assert_eq!((plain.json(), project.stored_kills()), (fast.json(), kills));
}

#[test]
fn sample_follows_its_seed_and_grows_without_losing_work() {
    let project = Project::three_tests();
    let ids = |args: &[&str]| -> BTreeSet<String> {
        project.foretest(&[&["mutate"], args].concat()).ok();
        project
            .stored_kills()
            .mutants
            .into_iter()
            .map(|mutant| mutant.id)
            .collect()
    };
    let five = ids(&["--sample", "5", "--seed", "1"]);
    project
        .foretest(&["mutate", "--sample", "8", "--seed", "1"])
        .ok()
        .says("Running 3 of");
    assert_ne!(ids(&["--sample", "5", "--seed", "2"]), five);
    assert_eq!(
        (ids(&["--sample", "5", "--seed", "1"]), five.len()),
        (five, 5)
    );
}

#[test]
fn wild_mutants_are_killed_and_harm_nothing() {
    let project = Project::c("", &[("a", "./tool"), ("b", "test -f src/tool.c")]);
    let precious = project.outside("precious");
    let source = format!(
        "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n#include <unistd.h>\n\
         #define SPIN for (;;)\n#define HOG for (;;) memset(malloc(1 << 24), 1, 1 << 24)\n\
         #define FILL for (FILE *f = fopen(\"big\", \"w\");;) fputs(\"0123456789abcdef\", f)\n\
         #define BREED for (int i = 0; i < 40 && fork(); i++) {{}} pause()\n#define WRECK unlink(\"src/tool.c\"); return unlink({precious:?})\n\
         #define NO (getenv(\"UNSET\") != NULL)\nint main(void) {{\n\
         if (NO) {{ SPIN; }}\nif (NO) {{ HOG; }}\nif (NO) {{ FILL; }}\nif (NO) {{ BREED; }}\nif (NO) {{ WRECK; }}\n}}\n"
    );
    std::fs::write(&precious, "").unwrap();
    project
        .write("src/tool.c", source)
        .edit("Makefile", "-O2", "-O0");
    project
        .append(
            "foretest.toml",
            "mutant-memory-mb = 128\nmutant-file-size-mb = 1\nmutant-processes = 20\n",
        )
        .foretest(&["mutate"])
        .ok();
    let kills = project.stored_kills();
    for line in 12..=16 {
        assert_eq!(
            verdict(&kills, &format!("src/tool.c:{line}:4:unary:!")),
            (Killed, vec!["tests/a.sh"]),
            "line {line}"
        );
    }
    assert!(precious.exists());
}

#[test]
fn test_that_a_limit_or_chance_fails_on_the_original_takes_no_part() {
    let project = Project::three_tests();
    project.write(
        "tests/large.sh",
        "./tool one; head -c 3000000 /dev/zero >large",
    );
    // It passes once, in the collection.
    project.write(
        "tests/flaky.sh",
        format!(
            "./tool one; test ! -f {0} && touch {0}",
            project.outside("seen").display()
        ),
    );
    let ran = project
        .append("foretest.toml", "mutant-file-size-mb = 1\n")
        .foretest(&["mutate"])
        .ok();
    ran.says(
        "take no part, as they did not always pass on the original: tests/flaky.sh, tests/large.sh",
    );
    let kills = project.stored_kills();
    let killers: BTreeSet<&str> = kills
        .mutants
        .iter()
        .flat_map(|mutant| &mutant.killers)
        .map(|test| &*kills.tests[test.index()])
        .collect();
    assert_eq!(
        Vec::from_iter(killers),
        ["tests/one.sh", "tests/three.sh", "tests/two.sh"]
    );
}

#[test]
fn test_that_turns_out_flaky_while_it_is_probed_takes_no_part() {
    let project = Project::three_tests();
    // It fails once: the first time that the switch of its work copy is at -1.
    let once = "od -An -td4 -N4 ../../scratch/switch | grep -q -- -1 && mkdir ../seen && exit 1";
    project.write(
        "tests/flaky.sh",
        format!("{once}; test \"$(./tool one)\" = 1"),
    );
    project
        .foretest(&["mutate", "--jobs", "1"])
        .ok()
        .says("tests/flaky.sh is flaky");
    let kills = project.stored_kills();
    let killers = kills.mutants.iter().flat_map(|mutant| &mutant.killers);
    let killers: BTreeSet<&str> = killers.map(|test| &*kills.tests[test.index()]).collect();
    assert!(
        killers.contains("tests/one.sh") && !killers.contains("tests/flaky.sh"),
        "{killers:?}"
    );
}

#[test]
fn test_that_fails_only_in_the_joint_build_is_the_only_one_to_need_others() {
    let tests = [
        (
            "a-reads",
            "! grep foretest src/tool.c && ./tool | grep made",
        ),
        ("b", "./tool | grep made"),
    ];
    let project = Project::c(
        "#include <stdio.h>\nint main(void) {\nputs(\"made\");\nputs(\"more\");\n}\n",
        &tests,
    );
    let ran = project
        .foretest(&["mutate"])
        .ok()
        .says("tests/a-reads.sh fails in a build of many mutants");
    assert!(!ran.stderr.contains("build of their own"), "{}", ran.stderr);
    let kills = project.stored_kills();
    assert_eq!(
        verdict(&kills, "src/tool.c:3:1:deletion:;"),
        (Killed, vec!["tests/a-reads.sh", "tests/b.sh"])
    );
    assert_eq!(
        verdict(&kills, "src/tool.c:4:1:deletion:;"),
        (Survived, vec![])
    );
}

#[test]
fn macro_that_a_function_redefines_means_the_same_in_each_mutant() {
    let source = "#define N 1\nint main(void) {\nint n = N;\n#undef N\n# define N 2\nn *= 1;\nreturn n + 1 != N;\n}\n";
    let project = Project::c(source, &[("a", "./tool")]);
    let ran = project.foretest(&["mutate"]).ok();
    assert!(
        !ran.stderr.contains("alone") && !ran.stderr.contains("of their own"),
        "{}",
        ran.stderr
    );
    let kills = project.stored_kills();
    assert_eq!(
        verdict(&kills, "src/tool.c:6:1:deletion:;"),
        (Survived, vec![])
    );
    assert_eq!(
        verdict(&kills, "src/tool.c:7:12:constant:0"),
        (Killed, vec!["tests/a.sh"])
    );
}

#[test]
fn mutant_that_runs_during_the_build_is_judged_by_what_it_builds() {
    let project = Project::c(
        "#include <stdio.h>\nint main(void) {\nputs(\"made\");\n}\n",
        &[("a", "grep made table"), ("b", "./tool")],
    );
    project
        .edit("Makefile", "tool: ", "table: tool\n\t./tool >table\ntool: ")
        .foretest(&["mutate"])
        .ok();
    assert_eq!(
        verdict(&project.stored_kills(), "src/tool.c:3:1:deletion:;"),
        (Killed, vec!["tests/a.sh"])
    );
}

#[test]
fn mutant_in_a_header_is_built() {
    let project = Project::c(
        "#include \"zero.h\"\nint main(void) { return zero(); }\n",
        &[("a", "./tool")],
    );
    project
        .write("src/zero.h", "static int zero(void) { return 0; }\n")
        .foretest(&["mutate"])
        .ok();
    assert_eq!(
        verdict(&project.stored_kills(), "src/zero.h:1:32:constant:1"),
        (Killed, vec!["tests/a.sh"])
    );
}
