//! What foretest makes of JaCoCo's probes, against JaCoCo's own analysis.

use std::process::Command;

use crate::project::{Project, Ran, repository};

#[test]
fn any_probes_of_real_classes_prove_what_jacoco_says() {
    let project = Project::copy_of("tests/fixtures/java-probes");
    for (folder, class) in [
        ("crates/java-build/java", "foretest/Wire"),
        (
            "adapters/jacoco/java",
            "org/jacoco/core/internal/analysis/MethodFlow",
        ),
        (
            "adapters/jacoco/java",
            "org/jacoco/core/internal/analysis/ProbeMeanings",
        ),
    ] {
        let source = std::fs::read(repository(&format!("{folder}/{class}.java"))).unwrap();
        project.write(&format!("src/main/java/{class}.java"), source);
    }
    let ran = Ran::of(
        Command::new("mvn")
            .args(["-B", "test"])
            .current_dir(project.root()),
        "",
    )
    .ok();
    assert!(
        ran.stdout
            .contains("Tests run: 2, Failures: 0, Errors: 0, Skipped: 0"),
        "{}",
        ran.stdout
    );
}
