//! Each setting of Surefire and the JUnit Platform that bears on an outcome is followed, or named.

use std::sync::LazyLock;

use super::small_project::{
    JUNIT4, JUPITER, Pom, assert_agrees_with_own_command, class, outcomes, with_modules,
};
use crate::java::set;
use crate::project::{Project, Ran};

const CUCUMBER: [&str; 3] = [
    "io.cucumber:cucumber-java:7.18.1",
    "io.cucumber:cucumber-junit-platform-engine:7.18.1",
    "org.junit.platform:junit-platform-suite:1.10.3",
];

const SETTINGS: &str = "<rerunFailingTestsCount>1</rerunFailingTestsCount>
    <systemPropertyVariables><file.encoding>UTF-16</file.encoding></systemPropertyVariables>
    <properties><property><name>listener</name><value>p.Counter</value></property></properties>
    <runOrder>alphabetical</runOrder><useSystemClassLoader>false</useSystemClassLoader>";

const AFTER_THE_TESTS: &str = "<plugin><artifactId>maven-antrun-plugin</artifactId><version>3.1.0</version>
    <executions><execution><phase>test</phase><goals><goal>run</goal></goals></execution></executions></plugin>";

/// A module for each group of settings.
fn fixture() -> Project {
    let with = |libraries| Pom {
        libraries,
        ..Pom::default()
    };
    let settings = Pom {
        surefire: SETTINGS,
        plugins: AFTER_THE_TESTS,
        ..with(&[JUNIT4])
    };
    let project = with_modules(&[
        ("settings", settings),
        ("mixed", with(&[JUPITER, JUNIT4])),
        ("plain", with(&[])),
        ("modular", with(&[JUNIT4])),
        ("features", with(&CUCUMBER)),
    ]);
    class(&project, "settings/test", "Counter", "public class Counter extends org.junit.runner.notification.RunListener {
        static int started; public void testStarted(org.junit.runner.Description test) { started++; } }");
    class(
        &project,
        "settings/test",
        "SettingsTest",
        r#"import org.junit.*; public class SettingsTest {
        static int tries;
        @Test public void passesAtTheSecondTry() { Assert.assertEquals(2, ++tries); }
        @Test public void isHeard() { Assert.assertTrue(Counter.started > 0); }
        @Test public void getsItsPropertiesLate() {
            Assert.assertEquals("UTF-16", System.getProperty("file.encoding"));
            Assert.assertEquals(1, "a".getBytes().length); } }"#,
    );
    class(
        &project,
        "settings/test",
        "MemberTest",
        "public class MemberTest { static boolean inSuite;
        @org.junit.Test public void failsInTheSuite() { org.junit.Assert.assertFalse(inSuite); } }",
    );
    class(&project, "settings/test", "AllTests", "import org.junit.*; import org.junit.runners.Suite;
        @org.junit.runner.RunWith(Suite.class) @Suite.SuiteClasses(MemberTest.class) public class AllTests {
        @BeforeClass public static void enter() { MemberTest.inSuite = Boolean.getBoolean(\"strict\"); }
        @AfterClass public static void leave() { MemberTest.inSuite = false; } }");

    class(
        &project,
        "mixed/test",
        "NewTest",
        "class NewTest { @org.junit.jupiter.api.Test void runs() {} }",
    );
    class(
        &project,
        "mixed/test",
        "OldTest",
        "public class OldTest { @org.junit.Test public void hasNoEngine() { throw new Error(); } }",
    );
    class(
        &project,
        "plain/test",
        "PojoTest",
        "public class PojoTest { int n; public void setUp() { n = 1; }
        public void testIsSetUp() { assert n == 1; } public void testFails() { assert n == 2; } }",
    );

    project.write(
        "modular/src/main/java/module-info.java",
        "module p { exports p; uses p.Greeter; }",
    );
    project.write(
        "modular/src/main/resources/META-INF/services/p.Greeter",
        "p.Hello\n",
    );
    class(&project, "modular/main", "Greeter", "public interface Greeter {
        static long count() { return java.util.ServiceLoader.load(Greeter.class).stream().count(); } }");
    class(
        &project,
        "modular/main",
        "Hello",
        "public class Hello implements Greeter {}",
    );
    class(
        &project,
        "modular/test",
        "GreeterTest",
        r#"import org.junit.*; public class GreeterTest {
        @Test public void isInTheModule() { Assert.assertEquals("p", getClass().getModule().getName()); }
        @Test public void findsAnUndeclaredService() { Assert.assertEquals(1, Greeter.count()); } }"#,
    );

    // Surefire 3.5.3 runs Cucumber's scenarios, but reports none.
    project.edit("features/pom.xml", "3.5.3", "3.2.5");
    class(
        &project,
        "features/test",
        "RunTest",
        r#"import org.junit.platform.suite.api.*;
        @Suite @IncludeEngines("cucumber") @SelectClasspathResource("p")
        @ConfigurationParameter(key = "cucumber.glue", value = "p") public class RunTest {}"#,
    );
    class(
        &project,
        "features/test",
        "Steps",
        r#"public class Steps {
        @io.cucumber.java.en.Then("{int} is even") public void isEven(int n) { assert n % 2 == 0; } }"#,
    );
    for (name, number) in [("even", 2), ("odd", 3)] {
        let feature = format!(
            "Feature: {name}\n Scenario Outline: {name}\n  Then <n> is even\n  Examples:\n   | n |\n   | {number} |\n"
        );
        project.write(
            &format!("features/src/test/resources/p/{name}.feature"),
            feature,
        );
    }
    project
}

static RAN: LazyLock<Ran> = LazyLock::new(|| {
    let project = fixture();
    project.write("foretest.toml", "maven-args = \"-Dstrict=true\"\n");
    project
        .foretest(&["run", "--no-collect", "--format", "json"])
        .exits(1)
});

#[track_caller]
fn assert_outcomes<const N: usize>(class: &str, expected: [&str; N]) {
    let all = outcomes(&RAN);
    let prefix = format!("p.{class}#");
    let of_class = all.iter().filter_map(|line| line.strip_prefix(&prefix));
    assert_eq!(
        set(expected),
        of_class.map(str::to_owned).collect(),
        "{all:?}"
    );
}

#[test]
fn tests_of_a_module_run_on_the_module_path() {
    assert_outcomes(
        "GreeterTest",
        ["isInTheModule passed", "findsAnUndeclaredService failed"],
    );
}

#[test]
fn scenarios_with_one_display_name_are_two_tests() {
    assert_outcomes(
        "RunTest",
        ["Example #1.1 passed", "Example #1.1 [2] failed"],
    );
}

#[test]
fn reruns_listeners_and_late_properties_are_as_under_surefire() {
    assert_outcomes(
        "SettingsTest",
        [
            "passesAtTheSecondTry passed",
            "isHeard passed",
            "getsItsPropertiesLate passed",
        ],
    );
}

#[test]
fn a_suite_with_a_set_up_runs_its_members_again() {
    assert_outcomes(
        "MemberTest",
        [
            "failsInTheSuite passed",
            "failsInTheSuite [p.AllTests] failed",
        ],
    );
}

#[test]
fn tests_without_a_framework_run() {
    assert_outcomes("PojoTest", ["testIsSetUp passed", "testFails failed"]);
}

#[test]
fn tests_that_surefire_has_no_engine_for_are_named_and_left_out() {
    assert_outcomes("OldTest", []);
    assert!(
        RAN.stderr
            .contains("tests such as p.OldTest; they are left out"),
        "{}",
        RAN.stderr
    );
}

#[test]
fn what_is_not_followed_is_named() {
    for name in [
        "`runOrder`",
        "`useSystemClassLoader`",
        "maven-antrun-plugin:run runs before the tests",
    ] {
        assert!(RAN.stderr.contains(name), "no {name} in {}", RAN.stderr);
    }
}

#[test]
fn a_stack_trace_names_the_users_file() {
    let frame = RAN
        .stderr
        .lines()
        .find(|line| line.contains("at p.PojoTest.testFails("))
        .unwrap();
    assert!(
        frame.ends_with("plain/src/test/java/p/PojoTest.java:2)") && !frame.contains(".foretest"),
        "{frame}"
    );
}

#[test]
fn maven_has_the_same_tests_and_outcomes() {
    assert_agrees_with_own_command(&fixture());
}

#[test]
fn a_long_expression_compiles_and_a_jvm_keeps_to_its_time() {
    let surefire = "<forkedProcessTimeoutInSeconds>2</forkedProcessTimeoutInSeconds>";
    let project = Pom {
        libraries: &[JUNIT4],
        surefire,
        ..Pom::default()
    }
    .project();
    let chain = |calls: usize| format!("new SlowTest(){};", ".add()".repeat(calls));
    let chains = chain(300).repeat(8);
    class(
        &project,
        "test",
        "SlowTest",
        &format!(
            "public class SlowTest {{ SlowTest add() {{ return this; }}
        void many() {{ {chains} }} void deep() {{ {} }}
        @org.junit.Test public void sleeps() throws Exception {{ Thread.sleep(60_000); }} }}",
            chain(450)
        ),
    );
    let ran = project
        .foretest(&["run", "--no-collect", "--format", "json"])
        .exits(1);
    assert_eq!(outcomes(&ran), set(["p.SlowTest#sleeps timeout"]));
}

#[test]
fn started_in_a_module_it_finds_the_root_and_can_build_in_place() {
    let app = Pom {
        libraries: &[JUNIT4],
        uses: &["core"],
        ..Pom::default()
    };
    let project = with_modules(&[("core", Pom::default()), ("app", app)]);
    class(&project, "core/main", "Core", "public class Core {}");
    class(
        &project,
        "app/test",
        "AppTest",
        "public class AppTest { @org.junit.Test public void uses() { new Core(); } }",
    );
    let mut in_module = project.command(&["run", "--no-collect", "--format", "json"]);
    let ran = Ran::of(in_module.current_dir(project.path("app/src")), "").ok();
    assert_eq!(outcomes(&ran), set(["p.AppTest#uses passed"]));
    assert!(!project.path("core/target").exists());

    project
        .foretest(&["run", "--no-collect", "--build-dir", "."])
        .ok();
    assert!(project.path("core/target/classes/p/Core.class").exists());
}
