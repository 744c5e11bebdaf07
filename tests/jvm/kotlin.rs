//! Kotlin sources are measured, and their edits seen.

use foretest_model::Granularity;

use super::small_project::{JUNIT4, Pom, outcomes};
use crate::java::{self, set};

const PLUGIN: &str = "<plugin><groupId>org.jetbrains.kotlin</groupId><artifactId>kotlin-maven-plugin</artifactId><version>2.0.21</version>
    <executions><execution><goals><goal>compile</goal></goals><configuration><sourceDirs><dir>src/main/kotlin</dir></sourceDirs></configuration></execution>
    </executions></plugin>";

#[test]
fn a_kotlin_function_is_measured_and_its_edit_puts_its_test_first() {
    let libraries = &[JUNIT4, "org.jetbrains.kotlin:kotlin-stdlib:2.0.21"];
    let project = Pom {
        libraries,
        plugins: PLUGIN,
        ..Pom::default()
    }
    .project();
    project.edit(
        "pom.xml",
        "2.0.21</version><scope>test",
        "2.0.21</version><scope>compile",
    );
    // As is usual in Kotlin, the folder is not the package's.
    let sums = "src/main/kotlin/Sums.kt";
    project.write(
        sums,
        "package p\n\nfun one(): Int {\n    return 1\n}\n\nfun two(): Int {\n    return 2\n}\n",
    );
    super::small_project::class(
        &project,
        "test",
        "SumsTest",
        "public class SumsTest {
        @org.junit.Test public void one() { assert SumsKt.one() == 1; }
        @org.junit.Test public void two() { assert SumsKt.two() == 2; } }",
    );
    project.foretest(&["run"]).ok();
    let snapshot = java::snapshot(&project, "default");
    let lines = java::covered(&snapshot, "p.SumsTest#two", Granularity::Statement);
    assert_eq!(
        lines
            .iter()
            .map(|unit| (unit.file.as_str(), unit.line))
            .collect::<Vec<_>>(),
        [(sums, 8)]
    );

    project.edit(sums, "return 2", "return 3");
    let ran = project
        .foretest(&["run", "--fail-fast", "--format", "json"])
        .exits(1);
    assert_eq!(outcomes(&ran), set(["p.SumsTest#two failed"]));
}
