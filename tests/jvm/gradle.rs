//! Gradle projects run with no configuration, each subproject as its own test task would.

use std::process::Command;

use foretest_model::Granularity;

use super::small_project::{class, empty, outcomes};
use crate::java::{self, set};
use crate::project::{Project, Ran, repository};

const GROOVY: &str = "plugins { id 'java-library'; id 'jacoco' }
repositories { mavenCentral() }
dependencies { testImplementation 'junit:junit:4.13.2' }
test {
    jvmArgs '-Dmode=quick'
    environment 'COLOUR', 'red'
    workingDir 'src'
    filter { excludeTestsMatching '*.CodeCheck.left*' }
    doFirst { systemProperty 'late', 'yes' }
}";

const KOTLIN: &str = r#"plugins { java }
repositories { mavenCentral() }
dependencies {
    implementation(project(":core"))
    testImplementation("org.junit.jupiter:junit-jupiter:5.14.2")
    testRuntimeOnly("org.junit.platform:junit-platform-launcher:1.14.2")
}
tasks.test {
    useJUnitPlatform { excludeTags("slow") }
    systemProperty("mode", "thorough")
    exclude("**/Unfinished*")
}"#;

fn fixture() -> Project {
    let project = empty();
    project
        .write("settings.gradle", "include 'core', 'app'")
        .write(
            "gradle.properties",
            "org.gradle.jvmargs=-XX:TieredStopAtLevel=1 -Xmx512m",
        )
        .write("core/build.gradle", GROOVY)
        .write("app/build.gradle.kts", KOTLIN);
    class(
        &project,
        "core/main",
        "Code",
        "public class Code { public static int one() { return 1; } }",
    );
    class(
        &project,
        "core/test",
        "CodeCheck",
        r#"import org.junit.*; import static org.junit.Assert.*; public class CodeCheck {
        @Test public void isOne() { assertEquals(1, Code.one()); }
        @Test public void leftOut() { fail(); }
        @Test public void hasItsSettings() {
            assertEquals("quick yes red", System.getProperty("mode") + " " + System.getProperty("late") + " " + System.getenv("COLOUR"));
            assertTrue(new java.io.File("main").exists());
            assertNull(ClassLoader.getSystemResource("org/junit/jupiter/api/Test.class")); } }"#,
    );
    class(
        &project,
        "app/test",
        "AppTest",
        r#"import org.junit.jupiter.api.*; class AppTest {
        @Test @DisplayName("in its own mode") void hasItsMode() { Assertions.assertEquals("thorough", System.getProperty("mode")); }
        @Nested class Inner { @Test void usesCore() { Code.one(); } }
        @Test @Tag("slow") void slow() { Assertions.fail(); } }"#,
    );
    class(
        &project,
        "app/test",
        "Unfinished",
        "class Unfinished { @org.junit.jupiter.api.Test void fails() { throw new Error(); } }",
    );
    project
}

/// With the Gradle of scripts/setup.sh, if it had to get one.
fn foretest(project: &Project, args: &[&str]) -> Command {
    let path = format!(
        "{}:{}",
        repository("target/gradle/bin").display(),
        std::env::var("PATH").unwrap()
    );
    let mut command = project.command(args);
    command.env("PATH", path);
    command
}

#[test]
fn each_subproject_has_its_own_settings_and_an_edit_fails_without_gradle() {
    let project = fixture();
    project.write(
        "gradlew",
        "echo 'Could not install Gradle distribution' >&2; exit 1",
    );
    let mut in_subproject = foretest(&project, &["run", "--format", "json"]);
    let ran = Ran::of(in_subproject.current_dir(project.path("app")), "");
    let ran = ran.ok().says("./gradlew does not start");
    let tests = [
        "p.AppTest#hasItsMode",
        "p.AppTest$Inner#usesCore",
        "p.CodeCheck#hasItsSettings",
        "p.CodeCheck#isOne",
    ];
    assert_eq!(
        outcomes(&ran),
        tests.iter().map(|test| format!("{test} passed")).collect()
    );
    let snapshot = java::snapshot(&project, "default");
    let covered = java::covered(&snapshot, tests[1], Granularity::Method);
    assert_eq!(covered[0].file, "core/src/main/java/p/Code.java");

    project.edit("core/src/main/java/p/Code.java", "return 1", "return 2");
    let args = ["run", "--fail-fast", "--verbose", "--format", "json"];
    let ran = Ran::of(&mut foretest(&project, &args), "").exits(1);
    assert_eq!(outcomes(&ran), set(["p.CodeCheck#isOne failed"]));
    assert!(!ran.stderr.contains("--init-script"), "{}", ran.stderr);
}

#[test]
fn the_wrapper_builds_where_it_starts_and_has_the_same_outcomes() {
    let project = fixture();
    let journal = project.outside("wrapper");
    project.write(
        "gradlew",
        format!("touch '{}'; exec gradle \"$@\"", journal.display()),
    );
    project.edit("core/src/main/java/p/Code.java", "return 1", "return 2");
    Ran::of(&mut foretest(&project, &["doctor", "--compare"]), "").ok();
    assert!(journal.exists());
}
