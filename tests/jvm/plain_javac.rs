//! The manual's settings for a project that is built by plain javac work as they are printed.

use foretest_model::Granularity;

use super::small_project::{empty, outcomes};
use crate::java::{self, set};
use crate::project::repository;

#[test]
fn the_manuals_example_builds_latin_1_sources_with_resources() {
    let manual = std::fs::read_to_string(repository("docs/java.md")).unwrap();
    let section = manual.split("## Plain javac").nth(1).unwrap();
    let settings = section
        .split("```toml\n")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    let project = empty();
    project
        .write("foretest.toml", settings)
        .write(
            "src/my words/Word.java",
            b"package p; public class Word { static String of() { return \"\xe9\"; } }",
        )
        .write("src/p/words.properties", "a=b\n")
        .write("test/p/input.txt", "")
        .write(
            "test/p/WordTest.java",
            r#"package p; public class WordTest extends junit.framework.TestCase {
                public void testIsLatin() { assertEquals("\u00e9", Word.of()); }
                public void testHasResources() {
                    assertNotNull(Word.class.getResource("words.properties"));
                    assertNotNull(Word.class.getResource("input.txt")); } }"#,
        );
    let ran = project.foretest(&["run", "--format", "json"]).ok();
    assert_eq!(
        outcomes(&ran),
        set([
            "p.WordTest#testHasResources passed",
            "p.WordTest#testIsLatin passed"
        ])
    );
    let snapshot = java::snapshot(&project, "default");
    let lines = java::covered(&snapshot, "p.WordTest#testIsLatin", Granularity::Statement);
    assert_eq!(lines[0].file, "src/my words/Word.java");
}
