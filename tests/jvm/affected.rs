//! What `run --affected` makes of edits to declarations, test methods and the pom.

use super::small_project::{JUNIT4, Pom, class, outcomes};
use crate::project::Project;

/// The methods that run, in alphabetical order, with a mark after those that fail.
fn affected(project: &Project) -> String {
    let ran = project.foretest(&["run", "--affected", "--format", "json"]);
    let short = |line: String| {
        let (method, outcome) = line.split_once('#').unwrap().1.split_once(' ').unwrap();
        (outcome != "skipped")
            .then(|| format!("{method}{}", if outcome == "passed" { "" } else { "!" }))
    };
    let mut methods: Vec<String> = outcomes(&ran).into_iter().filter_map(short).collect();
    methods.sort();
    methods.join(" ")
}

fn fixture() -> Project {
    let project = Pom {
        libraries: &[JUNIT4],
        ..Pom::default()
    }
    .project();
    for (name, text) in [
        ("Limits", "interface Limits { int MOST = 1; }"),
        (
            "Sizes",
            "class Sizes {\nstatic int most() { return Limits.MOST; } }",
        ),
        ("Base", "class Base {\nString name() { return \"base\"; } }"),
        ("Leaf", "class Leaf extends Base { }"),
        (
            "Leaves",
            "class Leaves {\nstatic final Base ONE = new Leaf(); }",
        ),
        (
            "Other",
            "class Other {\nstatic int twice(int n) { return 2 * n; } }",
        ),
    ] {
        class(&project, "main", name, text);
    }
    let test = |name: &str, methods: &str| {
        class(
            &project,
            "test",
            name,
            &format!("import org.junit.*; public class {name} {{ {methods} }}"),
        );
    };
    test(
        "SizesTest",
        "@Test public void most() { assert Sizes.most() == 1; }",
    );
    test(
        "LeavesTest",
        "@Test public void name() { assert Leaves.ONE.name() == \"base\"; }",
    );
    test(
        "OtherTest",
        r#"@Test public void doubles() { assert Other.twice(1) == 2; } @Ignore @Test public void later() { assert false; }
        @Test public void property() { assert System.getProperty("broken") == null; }
        @Test public void hidden() throws Exception {
            assert !Class.forName("p.Other").getDeclaredMethod("twice", int.class).getParameters()[0].isNamePresent(); }"#,
    );
    project.foretest(&["run"]).ok();
    project
}

#[test]
fn declaration_runs_the_tests_of_the_sources_that_depend_on_it() {
    let project = fixture();
    project.edit("src/main/java/p/Limits.java", "1", "2");
    assert_eq!(affected(&project), "most!");
    project.edit("src/main/java/p/Limits.java", "2", "1");
    project.edit(
        "src/main/java/p/Leaf.java",
        "{ }",
        "{ String name() { return null; } }",
    );
    assert_eq!(affected(&project), "most name!");
    // A framework could find this class, though nothing names it.
    class(
        &project,
        "main",
        "Found",
        "@java.beans.JavaBean class Found { }",
    );
    assert_eq!(affected(&project), "doubles hidden most name! property");
}

#[test]
fn test_method_runs_alone_unless_more_of_its_class_has_changed() {
    let (project, file) = (fixture(), "src/test/java/p/OtherTest.java");
    project
        .edit(file, "twice(1) == 2", "twice(2) == 4")
        .edit(file, "@Ignore ", "");
    assert_eq!(affected(&project), "doubles later!");
    project.edit(
        file,
        "OtherTest {",
        "OtherTest { @Before public void up() { assert false; }",
    );
    assert_eq!(affected(&project), "doubles! hidden! later! property!");
}

#[test]
fn pom_runs_nothing_unless_it_changes_the_classes_or_how_tests_start() {
    let project = fixture();
    project.edit("pom.xml", "<properties>", "<name>New</name><properties>");
    project.write("build.gradle", "version = 2");
    project.edit("src/main/java/p/Other.java", "(int n)", "(final int n)");
    assert_eq!(affected(&project), "");
    let ran = project.foretest(&["run", "--affected", "--verbose"]).ok();
    assert!(ran.stdout.contains("1 skipped") && !ran.stderr.contains("Building with coverage"));
    project.edit("src/test/java/p/SizesTest.java", "== 1", "> 0");
    assert_eq!(affected(&project), "most");

    project.edit(
        "pom.xml",
        "<configuration>",
        "<configuration><argLine>-Dbroken</argLine>",
    );
    assert_eq!(affected(&project), "doubles hidden most name property!");
    project.edit(
        "pom.xml",
        "<properties>",
        "<properties><maven.compiler.parameters>true</maven.compiler.parameters>",
    );
    // Maven compiles again only after an edit.
    project.append("src/main/java/p/Sizes.java", "// a comment");
    assert_eq!(affected(&project), "doubles hidden! most name property!");
}
