//! After an edit of sources, tests start before Maven does, and still give Maven's verdict.

use std::process::Command;

use rand::{Rng, SeedableRng};

use super::small_project::{JUNIT4, Pom, class, outcomes, with_modules};
use crate::java::set;
use crate::project::{Project, Ran};

/// In the line that `--verbose` prints when Maven is started.
const MAVEN: &str = "-Dforetest.modules=";

fn fail_fast(project: &Project) -> Ran {
    project.foretest(&[
        "run",
        "--fail-fast",
        "--no-collect",
        "--verbose",
        "--format",
        "json",
    ])
}

#[track_caller]
fn assert_exits_without_maven(ran: Ran, code: i32) -> Ran {
    assert!(!ran.stderr.contains(MAVEN), "{}", ran.stderr);
    ran.exits(code)
}

/// A program of two modules. Each field picks between two versions of a part that other, unedited files use.
#[derive(Clone, Copy, Debug, Default)]
struct Program {
    /// A constant, which a second constant, a `case` and the other module inline.
    limit: u32,
    has_overload: bool,
    /// `Base.Item` hides the `Item` of the package, in subclasses.
    has_nested_class: bool,
    returns_long: bool,
    body: u32,
}

impl Program {
    fn write(self, project: &Project) {
        let Self { limit, body, .. } = self;
        let overload = if self.has_overload {
            r#"public static String show(int n) { return "int"; }"#
        } else {
            ""
        };
        let size = if self.returns_long { "long" } else { "int" };
        let nested = if self.has_nested_class {
            r#"public static class Item { public String toString() { return "nested"; } }"#
        } else {
            ""
        };
        class(
            project,
            "core/main",
            "Limits",
            &format!("public class Limits {{ public static final int LIMIT = {limit}; }}"),
        );
        class(
            project,
            "core/main",
            "Base",
            &format!("public class Base {{ {nested} }}"),
        );
        class(
            project,
            "core/main",
            "Tools",
            &format!(
                r#"public class Tools {{ {overload}
            public static String show(long n) {{ return "long"; }}
            public static {size} size() {{ return {body}; }} }}"#
            ),
        );
    }

    /// What `Report.text()` gives.
    fn report(self) -> String {
        let shown = if self.has_overload { "int" } else { "long" };
        let item = if self.has_nested_class {
            "nested"
        } else {
            "top"
        };
        format!(
            "{} {} {shown} {item} {}",
            2 * self.limit,
            self.limit == 1,
            self.body
        )
    }
}

fn fixture() -> Project {
    let core = Pom {
        libraries: &[JUNIT4],
        ..Pom::default()
    };
    let app = Pom {
        libraries: &[JUNIT4],
        uses: &["core"],
        ..Pom::default()
    };
    let project = with_modules(&[("core", core), ("app", app)]);
    Program::default().write(&project);
    class(
        &project,
        "core/main",
        "Twice",
        "public class Twice { public static final int DOUBLED = 2 * Limits.LIMIT; }",
    );
    class(
        &project,
        "core/main",
        "Item",
        r#"public class Item { public String toString() { return "top"; } }"#,
    );
    class(&project, "core/main", "Choice", "public class Choice {
        public static boolean isLimit(int n) { switch (n) { case Limits.LIMIT: return true; default: return false; } } }");
    class(
        &project,
        "core/test",
        "ToolsTest",
        "public class ToolsTest { @org.junit.Test public void isSmall() { assert Tools.size() < 100; } }",
    );
    class(
        &project,
        "app/main",
        "Report",
        r#"public class Report extends Base { static String text() {
        return Twice.DOUBLED + " " + Choice.isLimit(1) + " " + Tools.show(1) + " " + new Item() + " " + Tools.size(); } }"#,
    );
    class(
        &project,
        "app/test",
        "ReportTest",
        r#"public class ReportTest { @org.junit.Test public void isAsExpected() throws Exception {
        org.junit.Assert.assertEquals(new String(getClass().getResourceAsStream("/expected").readAllBytes()), Report.text()); } }"#,
    );
    expect(&project, Program::default());
    project
}

fn expect(project: &Project, program: Program) {
    project.write("app/src/test/resources/expected", program.report());
}

/// `FORETEST_EDITS` sets the number of steps, and `FORETEST_SEED` the series.
#[test]
fn random_edits_give_mavens_verdict() {
    let number = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(number("FORETEST_SEED", 1));
    let (project, mavens) = (fixture(), fixture());
    fail_fast(&project).ok();
    let (mut program, mut expected) = (Program::default(), Program::default());
    let mut verdicts = Vec::new();
    for _ in 0..number("FORETEST_EDITS", 6) {
        for _ in 0..random.random_range(1..=3) {
            match random.random_range(0..5) {
                0 => program.limit = (program.limit + 1) % 3,
                1 => program.has_overload ^= true,
                2 => program.has_nested_class ^= true,
                3 => program.returns_long ^= true,
                _ => program.body += 1,
            }
        }
        if random.random_bool(0.5) {
            expected = program;
        }
        for copy in [&project, &mavens] {
            program.write(copy);
            expect(copy, expected);
        }
        // From nothing, so that no class is left from an earlier step.
        for module in ["core/target", "app/target"] {
            foretest_work_copy::remove_folder(&mavens.path(module)).unwrap();
        }
        let mut maven = Command::new("mvn");
        maven
            .args(["-B", "-q", "test"])
            .env("MAVEN_OPTS", "-XX:TieredStopAtLevel=1");
        let is_green = Ran::of(maven.current_dir(mavens.root()), "").code == Some(0);
        assert_eq!(
            is_green,
            program.report() == expected.report(),
            "{program:?}"
        );
        let ran = fail_fast(&project);
        if is_green {
            // The build has confirmed our classes.
            assert!(
                !ran.stderr.contains("run again: the build"),
                "{program:?}: {}",
                ran.stderr
            );
            ran.ok();
        } else {
            assert_exits_without_maven(ran, 1);
        }
        verdicts.push(is_green);
    }
    assert!(
        verdicts.contains(&true) && verdicts.contains(&false),
        "{verdicts:?}"
    );
}

#[test]
fn new_tests_errors_and_undone_edits_need_no_maven() {
    let project = fixture();
    fail_fast(&project).ok();
    let (tools, test) = (
        "core/src/main/java/p/Tools.java",
        "core/src/test/java/p/ToolsTest.java",
    );
    let (old_tools, old_test) = (project.read(tools), project.read(test));

    project.edit(
        test,
        "@org",
        "@org.junit.Test public void isNew() { assert false; } @org",
    );
    let ran = assert_exits_without_maven(fail_fast(&project), 1);
    assert!(outcomes(&ran).contains("p.ToolsTest#isNew failed"));

    // The error is in a file that was not edited.
    project
        .write(test, &old_test)
        .edit(tools, "size()", "length()");
    assert_exits_without_maven(fail_fast(&project), 4)
        .says("ToolsTest.java:1: error: cannot find symbol");

    project.write(tools, &old_tools);
    let ran = assert_exits_without_maven(fail_fast(&project), 0);
    assert_eq!(
        outcomes(&ran),
        set([
            "p.ReportTest#isAsExpected passed",
            "p.ToolsTest#isSmall passed"
        ])
    );
}

#[test]
fn green_waits_for_the_build_and_for_what_it_makes() {
    // The step copies a source to where a test reads it, which compiling alone does not do.
    let plugins = r#"<plugin><artifactId>maven-antrun-plugin</artifactId><version>3.1.0</version><executions><execution>
        <phase>generate-resources</phase><goals><goal>run</goal></goals><configuration><target>
        <copy file="src/main/java/p/Code.java" tofile="target/listing.txt" overwrite="true"/>
        </target></configuration></execution></executions></plugin>"#;
    let project = Pom {
        libraries: &[JUNIT4],
        plugins,
        ..Pom::default()
    }
    .project();
    class(&project, "main", "Code", "class Code { int n = 1; }");
    class(
        &project,
        "test",
        "ListingTest",
        r#"import java.nio.file.*; public class ListingTest {
        @org.junit.Test public void hasOne() throws Exception { assert Files.readString(Path.of("target/listing.txt")).contains("1"); } }"#,
    );
    fail_fast(&project).ok();
    project.edit("src/main/java/p/Code.java", "1", "2");
    fail_fast(&project)
        .exits(1)
        .says("run again: the build made another");
}

#[test]
fn with_a_processor_the_edited_module_is_built_and_tested_before_the_others() {
    let with_tests = |uses| Pom {
        libraries: &[JUNIT4],
        uses,
        ..Pom::default()
    };
    let project = with_modules(&[
        ("tool", Pom::default()),
        ("core", with_tests(&["tool"])),
        ("app", with_tests(&["core"])),
    ]);
    project.edit(
        "tool/pom.xml",
        "3.11.0</version>",
        "3.11.0</version><configuration><proc>none</proc></configuration>",
    );
    project.write(
        "tool/src/main/resources/META-INF/services/javax.annotation.processing.Processor",
        "p.Counter\n",
    );
    class(
        &project,
        "tool/main",
        "Counter",
        r#"import javax.annotation.processing.*; import javax.lang.model.element.*;
        @SupportedAnnotationTypes("*") public class Counter extends AbstractProcessor {
        public boolean process(java.util.Set<? extends TypeElement> annotations, RoundEnvironment round) {
            for (Element type : round.getRootElements()) if (type.toString().equals("p.Code"))
                try (java.io.Writer out = processingEnv.getFiler().createSourceFile("p.Counted").openWriter()) {
                    out.write("package p; class Counted { static int members = " + type.getEnclosedElements().size() + "; }");
                } catch (java.io.IOException cause) { throw new IllegalStateException(cause); }
            return false; } }"#,
    );
    class(
        &project,
        "core/main",
        "Code",
        "public class Code { int a; }",
    );
    class(
        &project,
        "core/test",
        "CountTest",
        "public class CountTest { @org.junit.Test public void counts() { assert Counted.members == 2; } }",
    );
    class(
        &project,
        "app/main",
        "App",
        "class App { int a = new Code().a; }",
    );
    fail_fast(&project).ok();

    // The whole build would fail in the last module, and give exit code 4.
    project.edit("core/src/main/java/p/Code.java", "int a;", "int b, c;");
    let ran = fail_fast(&project)
        .exits(1)
        .says("it has annotation processors");
    assert_eq!(outcomes(&ran), set(["p.CountTest#counts failed"]));
}

#[test]
fn declared_order_starts_early_and_a_manifests_time_runs_nothing_twice() {
    let plugins = r#"<plugin><artifactId>maven-antrun-plugin</artifactId><version>3.1.0</version><executions><execution>
        <phase>generate-resources</phase><goals><goal>run</goal></goals><configuration><target>
        <tstamp><format property="now" pattern="HHmmssSSS"/></tstamp>
        <echo file="target/classes/META-INF/MANIFEST.MF" message="Bnd-LastModified: ${now}"/>
        <delete dir="target/antrun"/>
        </target></configuration></execution></executions></plugin>"#;
    let project = Pom {
        libraries: &[JUNIT4],
        plugins,
        ..Pom::default()
    }
    .project();
    class(
        &project,
        "main",
        "Code",
        "class Code { int n() { return 1; } }",
    );
    class(
        &project,
        "test",
        "OrderedTest",
        "import org.junit.*; @FixMethodOrder(org.junit.runners.MethodSorters.NAME_ASCENDING) public class OrderedTest {
        static int n; @Test public void a() { n = new Code().n(); } @Test public void b() { assert n > 0; } }",
    );
    fail_fast(&project).ok();
    project.edit("src/main/java/p/Code.java", "1", "0");
    let ran = assert_exits_without_maven(fail_fast(&project), 1);
    assert_eq!(
        outcomes(&ran),
        set(["p.OrderedTest#a passed", "p.OrderedTest#b failed"])
    );
    project.edit("src/main/java/p/Code.java", "0", "2");
    fail_fast(&project)
        .ok()
        .says("confirms 2 of the 2 early results");
}
