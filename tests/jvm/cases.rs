//! Invocations of parameterised tests, dynamic tests and the members of JUnit 3 suites are cases.

use super::small_project::{
    JUNIT4, JUPITER, Pom, assert_agrees_with_own_command, case_outcomes, class, outcomes,
};
use crate::java::set;
use crate::project::Project;

fn fixture() -> Project {
    let libraries = &[
        JUNIT4,
        JUPITER,
        "org.junit.vintage:junit-vintage-engine:5.14.2",
    ];
    let project = Pom {
        libraries,
        ..Pom::default()
    }
    .project();
    class(
        &project,
        "main",
        "Code",
        "class Code {
        static int sign(int n) { return n < 0 ? negative() : 1; }
        static int negative() { return -1; } }",
    );
    let imports = "import org.junit.jupiter.api.*; import org.junit.jupiter.params.*; import org.junit.jupiter.params.provider.*;";
    class(
        &project,
        "test",
        "FiveTest",
        &format!(
            r#"{imports} class FiveTest {{
        int step;
        @ParameterizedTest @ValueSource(ints = {{1, 2, -3}}) void signs(int n) {{ Assertions.assertEquals(Integer.signum(n), Code.sign(n)); }}
        @TestFactory java.util.List<DynamicNode> steps() {{ return java.util.List.of(
            DynamicTest.dynamicTest("same", () -> step = 1),
            DynamicContainer.dynamicContainer("more", java.util.List.of(DynamicTest.dynamicTest("same", () -> Assertions.assertEquals(1, step))))); }} }}"#
        ),
    );
    class(
        &project,
        "test",
        "SizeTest",
        &format!(
            "{imports} @ParameterizedClass @ValueSource(ints = {{1, 2}}) class SizeTest {{
        @Parameter int n;
        @Test void positive() {{ Assertions.assertTrue(n > 0); }}
        @Test void small() {{ Assertions.assertTrue(n < 2); }} }}"
        ),
    );
    class(
        &project,
        "test",
        "FourTest",
        "import org.junit.runners.Parameterized;
        @org.junit.runner.RunWith(Parameterized.class) public class FourTest {
        @Parameterized.Parameters public static Object[] numbers() { return new Object[] {1, 2}; }
        @Parameterized.Parameter public int n;
        @org.junit.Test public void odd() { assert n % 2 == 1; } }",
    );
    class(
        &project,
        "test",
        "ThreeTest",
        r#"import junit.framework.*; public class ThreeTest extends TestCase {
        static int last; final int n;
        ThreeTest(int n) { super("testFollows"); this.n = n; }
        public static Test suite() { TestSuite suite = new TestSuite(); suite.addTest(new ThreeTest(1)); suite.addTest(new ThreeTest(2)); return suite; }
        public void testFollows() { assertTrue(n == 1 || last == 1); last = n; } }"#,
    );
    project
}

#[test]
fn each_invocation_is_a_case_with_its_own_outcome_and_coverage() {
    let project = fixture();
    let run = |args: &[&str]| project.foretest(&[&["run", "--format", "json"], args].concat());
    let ran = run(&[]).exits(1);
    let tests = set([
        "p.FiveTest#signs passed",
        "p.FiveTest#steps passed",
        "p.FourTest#odd failed",
        "p.SizeTest#positive passed",
        "p.SizeTest#small failed",
        "p.ThreeTest#testFollows passed",
    ]);
    assert_eq!(outcomes(&ran), tests);
    let cases = set([
        "p.FiveTest#signs::[1] passed",
        "p.FiveTest#signs::[2] passed",
        "p.FiveTest#signs::[3] passed",
        "p.FiveTest#steps::[1] passed",
        "p.FiveTest#steps::[2][1] passed",
        "p.FourTest#odd::[0] passed",
        "p.FourTest#odd::[1] failed",
        "p.SizeTest#positive::[1] passed",
        "p.SizeTest#positive::[2] passed",
        "p.SizeTest#small::[1] passed",
        "p.SizeTest#small::[2] failed",
        "p.ThreeTest#testFollows::[1] passed",
        "p.ThreeTest#testFollows::[2] passed",
    ]);
    assert_eq!(case_outcomes(&ran), cases);

    // Only the third invocation runs the edited line, so it starts first.
    project.edit("src/main/java/p/Code.java", "return -1", "return -2");
    let ran = run(&["--fail-fast", "--filter", "FiveTest"]).exits(1);
    assert_eq!(case_outcomes(&ran), set(["p.FiveTest#signs::[3] failed"]));

    project.write("foretest.toml", "cases = false\n");
    let ran = run(&["--no-collect", "--exclude", "signs"]).exits(1);
    assert_eq!(outcomes(&ran), &tests - &set(["p.FiveTest#signs passed"]));
    assert_eq!(case_outcomes(&ran), set([]));
}

#[test]
fn a_case_that_relies_on_an_earlier_one_passes_when_it_is_started_first() {
    let project = fixture();
    project.edit(
        "src/test/java/p/FiveTest.java",
        "assertEquals(1, step)",
        "assertEquals(Code.sign(1), step)",
    );
    project.edit(
        "src/test/java/p/ThreeTest.java",
        "last == 1",
        "last == Code.sign(1)",
    );
    let args = ["run", "--verbose", "--filter", "steps|Follows"];
    project.foretest(&args).ok();
    project.edit("src/main/java/p/Code.java", "n < 0", "n <= -1");
    let ran = project.foretest(&args).ok();
    ran.says("steps::[2][1] failed, and runs again after")
        .says("testFollows::[2] failed, and runs again after");
}

#[test]
fn maven_has_the_same_tests_and_outcomes() {
    assert_agrees_with_own_command(&fixture());
}
