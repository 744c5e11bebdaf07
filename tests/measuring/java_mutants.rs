//! Java mutants that need more than PIT's own way of running them.

use std::collections::BTreeMap;

use serde_json::json;

use crate::project::Project;

const SETTINGS: &str = r#"[java]
build = "mkdir -p out/code out/tests && javac -g -d out/code src/p/*.java && javac -cp out/code:$CLASSPATH -d out/tests test/p/*.java"
classes = ["out/code"]
test-classes = ["out/tests"]
libraries = ["junit:junit:4.13.2"]
"#;

const SIZES: &str = "package p;
public class Sizes {
  public static int LIMIT = twice(21);
  public static int twice(int x) { return x * 2; }
  public static boolean fits(int x) { return x < LIMIT; }
  public static int unused(int x) { return x; }
}
";

fn project(code: &str, tests: &[(&str, &str)]) -> Project {
    let project = Project::empty();
    crate::java::share_tools(&project);
    let methods: String = tests
        .iter()
        .map(|(name, body)| {
            format!("@org.junit.Test public void {name}() throws Exception {{ {body} }}\n")
        })
        .collect();
    project
        .write("foretest.toml", SETTINGS)
        .write("src/p/Sizes.java", code);
    project.write("test/p/SizesTest.java", format!("package p;\nimport static org.junit.Assert.*;\npublic class SizesTest {{\n{methods}}}\n"));
    project
}

/// By line and operator, the killers' method names.
fn killers(project: &Project) -> BTreeMap<String, String> {
    let kills = project.stored_kills();
    let entry = |mutant: &foretest_model::Mutant| {
        let mut names: Vec<&str> = mutant
            .killers
            .iter()
            .map(|test| &kills.tests[test.index()]["p.SizesTest#".len()..])
            .collect();
        names.sort_unstable();
        (
            format!("{} {}", mutant.line, mutant.operator),
            names.join(" "),
        )
    };
    kills.mutants.iter().map(entry).collect()
}

#[test]
fn mutant_that_an_initialiser_reaches_has_its_true_killers() {
    let tests = [
        ("direct", "assertEquals(6, Sizes.twice(3));"),
        ("limit", "assertEquals(42, Sizes.LIMIT);"),
        ("small", "assertTrue(Sizes.fits(5));"),
    ];
    let project = project(SIZES, &tests);
    let summary = project
        .foretest(&["mutate", "--format", "json"])
        .ok()
        .json();
    let fast = killers(&project);
    assert_eq!(fast["4 MATH"], "direct limit");
    assert_eq!(fast["4 PRIMITIVE_RETURNS"], "direct limit small");
    assert_eq!(fast["5 NEGATE_CONDITIONALS"], "small");
    let survivors = summary["survivors"].as_array().unwrap().iter();
    let survivors: Vec<_> = survivors
        .map(|one| json!([one["original"], one["mutated"], one["reached"]]))
        .collect();
    assert_eq!(
        survivors,
        [
            json!(["return x < LIMIT;", "return true;", true]),
            json!(["x < LIMIT", "x <= LIMIT", true]),
            json!(["return x;", "return 0;", false]),
        ]
    );

    let first = project
        .foretest(&["mutate", "--first-kill", "--format", "json"])
        .ok();
    assert_eq!(first.json(), summary);
    project.foretest(&["mutate", "--plain"]).ok();
    assert_eq!(killers(&project), fast);
}

#[test]
fn given_mutants_are_judged_by_what_tests_print() {
    let project = project(
        SIZES,
        &[
            ("prints", "System.out.println(Sizes.twice(3));"),
            ("varies", "System.out.println(System.nanoTime());"),
        ],
    );
    let patch = "--- a/src/p/Sizes.java\n+++ b/src/p/Sizes.java\n@@ -4 +4 @@\n\
                 -  public static int twice(int x) { return x * 2; }\n+  public static int twice(int x) { return x * 3; }\n";
    project.write("../faults/thrice.patch", patch);
    project.write(
        "../faults/Sizes.1.java",
        SIZES.replace("x < LIMIT", "x > LIMIT"),
    );
    project.write(
        "../faults/Sizes.2.java",
        SIZES.replace("return x;", "return y;"),
    );
    let ran = project
        .foretest(&["mutate", "--from", "../faults", "--oracle", "output"])
        .ok();
    assert!(
        ran.stdout
            .ends_with("3 mutants: 1 killed, 1 survived, 1 not built\n"),
        "{ran:?}"
    );
    ran.says("vary on the original: p.SizesTest#varies");
    assert_eq!(killers(&project)["4 given"], "prints");
}

#[test]
fn tests_that_share_a_file_fake_no_kill() {
    let code = "package p;\npublic class Sizes {\nstatic int sink;\npublic static void one(int x) { sink = x + x * x - x / 3; }\n\
                static class Other {\nstatic void two(int x) { sink = x + x * x - x / 3; } }\n}\n";
    let test = "Sizes.one(1); Sizes.Other.two(1); java.io.File busy = new java.io.File(\"busy\"); \
                assertTrue(busy.mkdir()); Thread.sleep(400); busy.delete();";
    let project = project(code, &[("shares", test)]);
    let summary = project
        .foretest(&["mutate", "--jobs", "2", "--format", "json"])
        .ok()
        .json();
    assert_eq!(
        (&summary["mutants"], &summary["killed"]),
        (&json!(8), &json!(0))
    );
}

/// Only the mutants of lines 5 and 9 change a result, and the test then skips its tidying up.
fn leftovers_fake_no_kill(is_clean: &str, litter: &str, tidy: &str) {
    let code = "package p;\npublic class Sizes {\npublic static int sink; public static boolean busy;\n\
                public static void a(int x) { sink = x + x * x; }\n\
                public static int b(int x) { return x + 1; }\n\
                public static void c(int x) { sink = x + x * x; }\n\n\n\
                public static int d(int x) { return x - 1; }\n\
                public static void e(int x) { sink = x + x * x; }\n}\n";
    let test = format!(
        "java.io.File near = new java.io.File(\"busy\"), \
         far = new java.io.File(System.getProperty(\"java.io.tmpdir\"), \"busy-\" + ProcessHandle.current().pid()); \
         assertTrue({is_clean}); {litter}; Sizes.a(1); Sizes.c(1); Sizes.e(1); \
         assertEquals(2, Sizes.b(1)); assertEquals(2, Sizes.d(3)); {tidy};"
    );
    let project = project(code, &[("litters", &test)]);
    project
        .foretest(&["mutate", "--jobs", "1"])
        .ok()
        .says("passed in a new JVM");
    let kills = project.stored_kills();
    assert_eq!(kills.mutants.len(), 10);
    for mutant in &kills.mutants {
        let is_killed = [5, 9].contains(&mutant.line);
        assert_eq!(mutant.killers.len(), usize::from(is_killed), "{mutant:?}");
    }
}

#[test]
fn what_a_mutant_leaves_behind_fakes_no_kill() {
    leftovers_fake_no_kill("!near.exists()", "near.mkdir()", "near.delete()");
    leftovers_fake_no_kill("!far.exists()", "far.mkdir()", "far.delete()");
    leftovers_fake_no_kill("!Sizes.busy", "Sizes.busy = true", "Sizes.busy = false");
}
