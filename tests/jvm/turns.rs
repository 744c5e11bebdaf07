//! Classes and modules that take turns in the order.

use std::collections::HashSet;

use super::small_project::{JUNIT4, JUPITER, Pom, class, with_modules};
use crate::java;

#[test]
fn tear_down_that_checks_its_whole_class_is_judged_after_the_whole_class() {
    let project = Pom {
        libraries: &[JUPITER],
        ..Pom::default()
    }
    .project();
    for name in ["OneTest", "TwoTest"] {
        let text = format!(
            r#"import org.junit.jupiter.api.*; class {name} {{ static int ran;
            @Test void early() {{ ran++; Assertions.assertNull(System.getenv("FAIL")); }}
            @Test void late() {{ ran++; }}
            @AfterAll static void allRan() {{
                Assertions.assertEquals(2, ran); Assertions.assertNull(System.getenv("BREAK")); }} }}"#
        );
        class(&project, "test", name, &text);
    }
    let run = |variable: &str| {
        let mut command = project.command(&["--verbose", "run", "--interleave", "--no-collect"]);
        java::journal_of(&project, command.env(variable, "1")).0
    };
    // The tests that failed come first next time, which parts their classes.
    assert!(run("FAIL").stdout.contains("2 passed, 2 failed"));
    run("NEITHER").ok().says("runs again after its whole class");
    let broken = run("BREAK").stdout;
    assert!(broken.contains("FAIL p.OneTest#") && broken.contains("FAIL p.TwoTest#"));
}

#[test]
fn many_modules_do_not_start_a_jvm_at_each_turn() {
    let names = ["a", "b", "c", "d", "e", "f"];
    let pom = || Pom {
        libraries: &[JUNIT4],
        ..Pom::default()
    };
    let project = with_modules(&names.map(|name| (name, pom())));
    for name in names {
        let test = |n: u32| {
            format!(
                "@org.junit.Test public void t{n}() throws Exception {{ note({}); }}",
                50 << n
            )
        };
        let tests: String = (0..4).map(test).collect();
        let text = format!(
            r#"import java.nio.file.*; public class Test{name} {{ {tests}
            void note(int millis) throws Exception {{ Thread.sleep(millis);
                Files.writeString(Path.of(System.getenv("JOURNAL")), ProcessHandle.current().pid() + "\n",
                    StandardOpenOption.APPEND); }} }}"#
        );
        class(
            &project,
            &format!("{name}/test"),
            &format!("Test{name}"),
            &text,
        );
    }
    let run = || {
        let mut command = project.command(&["run", "--interleave", "--no-collect"]);
        let (ran, jvms) = java::journal_of(&project, &mut command);
        ran.ok();
        jvms
    };
    run();
    // Now the quick tests of all modules come before the slow ones.
    let jvms = run();
    assert_eq!(jvms.len(), 24);
    let started = jvms.iter().collect::<HashSet<_>>().len();
    assert!((7..=12).contains(&started), "{jvms:?}");
}

#[test]
fn own_failure_stands_although_the_tear_down_fails_with_it() {
    let project = Pom {
        libraries: &[JUPITER],
        ..Pom::default()
    }
    .project();
    let text = "import org.junit.jupiter.api.*; class OneTest { static int ran;
        @Test void early() { Assertions.assertEquals(1, ran++); } @Test void late() { ran++; }
        @AfterAll static void allRan() { Assertions.assertEquals(2, ran); } }";
    class(&project, "test", "OneTest", text);
    let ran = project
        .foretest(&["--verbose", "run", "--no-collect", "--filter", "early"])
        .exits(1);
    assert!(
        !ran.stderr.contains("after its whole class"),
        "{}",
        ran.stderr
    );
}
