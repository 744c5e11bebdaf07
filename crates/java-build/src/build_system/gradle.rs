//! Has Gradle build the project and say, through an init script, how its test tasks would start their tests.

use std::fs;
use std::path::Path;

use foretest_model::Outcome;
use foretest_process::{At, Command, Finished, find_program};
use foretest_suite::{FailedStep, ProjectError, ProjectResult};

use super::{BuildRequest, BuildSystem, BuildTool, DID_NOT_BUILD, OwnTests, fetch_args};
use crate::description::Description;
use crate::reports::Reported;
use crate::toolbox::Source;
use crate::{JavaBuild, Toolbox, records, sources, warm, wire};

const SCRIPT: Source = sources!["foretest/gradle/describe.gradle"][0];
const SETTINGS_FILES: [&str; 2] = ["settings.gradle", "settings.gradle.kts"];

pub(crate) struct Gradle;

impl BuildSystem for Gradle {
    fn tool(&self) -> BuildTool {
        BuildTool {
            name: "Gradle",
            program: "gradle",
            wrapper: "gradlew",
            purpose: "Gradle projects",
            package: "gradle",
            build_files: &[
                "build.gradle",
                "build.gradle.kts",
                SETTINGS_FILES[0],
                SETTINGS_FILES[1],
            ],
            template: "\n[java]\n# gradle-args = [\"-Pquick\", \"integrationTest\"]\n",
        }
    }

    /// As Gradle does, takes the nearest settings file.
    fn includes(&self, folder: &Path, inner: &Path) -> bool {
        let has_settings =
            |folder: &Path| SETTINGS_FILES.iter().any(|file| folder.join(file).exists());
        has_settings(folder) && !has_settings(inner)
    }

    fn build(&self, request: &BuildRequest) -> ProjectResult<Description> {
        let (file, log) = (request.scratch.join("modules"), request.log());
        let args = [&request.prefetch_args()[..], &test_args(request)].concat();
        let ran = run(request.toolbox, "modules", &file, &args, &log)?;
        if !ran.finished.succeeded() {
            return Err(
                FailedStep::new(DID_NOT_BUILD, &ran.command, &ran.finished, Some(&log)).into(),
            );
        }
        let mut description = records::read(&file)?;
        if ran.passed_over_wrapper {
            let warning = "./gradlew does not start, so the `gradle` on PATH builds the project";
            description.warnings.push(warning.into());
        }
        Ok(description)
    }

    fn fetch(&self, toolbox: &Toolbox, coordinates: &str) -> ProjectResult<()> {
        let args = [fetch_args(toolbox, coordinates), vec!["help".into()]].concat();
        let (file, log) = (
            toolbox.folder.join("fetch"),
            toolbox.folder.join("fetch.log"),
        );
        run(toolbox, "modules", &file, &args, &log).map(drop)
    }

    fn run_tests(&self, request: &BuildRequest, build: &JavaBuild) -> ProjectResult<OwnTests> {
        let (file, log) = (
            request.scratch.join("results"),
            request.scratch.join("own.log"),
        );
        let args = [test_args(request), vec!["--continue".into()]].concat();
        let ran = run(request.toolbox, "results", &file, &args, &log)?;
        let mut reported = vec![Vec::new(); build.modules.len()];
        for record in wire::read(&file)? {
            let [module, class, name, result] = &record[..] else {
                continue;
            };
            if let Some(module) = build.modules.iter().position(|known| known.name == *module) {
                reported[module].push(Reported {
                    class: class.clone(),
                    name: name.clone(),
                    outcome: match result.as_str() {
                        "SUCCESS" => Outcome::Passed,
                        "SKIPPED" => Outcome::Skipped,
                        _ => Outcome::Failed,
                    },
                    seconds: 0.0,
                });
            }
        }
        Ok(OwnTests {
            command: format!("gradle {}", args.join(" ")),
            passed: ran.finished.succeeded(),
            reported,
            log,
        })
    }
}

/// The user's arguments come last, so that `--tests` applies to the task.
fn test_args(request: &BuildRequest) -> Vec<String> {
    [&["test".to_owned()][..], &request.settings.gradle_args].concat()
}

struct Ran {
    command: Command,
    finished: Finished,
    passed_over_wrapper: bool,
}

/// Runs Gradle with our script, which writes to the `file` that the property `foretest.{output}` names. The
/// project's wrapper comes first; it cannot start where its version cannot be fetched, or is too old for the JDK.
fn run(
    toolbox: &Toolbox,
    output: &str,
    file: &Path,
    args: &[String],
    log: &Path,
) -> ProjectResult<Ran> {
    let script = file.with_extension("gradle");
    fs::write(&script, SCRIPT.1).at(&script)?;
    let start = |gradle: Command, passed_over_wrapper| -> ProjectResult<Ran> {
        fs::write(file, "").at(file)?;
        let command = gradle
            .args([
                "--console=plain",
                "--quiet",
                "-Dorg.gradle.configuration-cache=false",
            ])
            // A daemon would end with the command that starts it.
            .args((!warm::is_wanted()).then_some("--no-daemon"))
            .arg("--init-script")
            .arg(&script)
            .arg(format!("-Dforetest.{output}={}", file.display()))
            .args(args)
            .dir(&toolbox.root);
        let (finished, daemons) = command.clone().log_to(log).run_keeping_daemons()?;
        warm::keep_daemons(daemons);
        Ok(Ran {
            command,
            finished,
            passed_over_wrapper,
        })
    };
    let installed = find_program("gradle");
    let has_wrapper = toolbox.root.join("gradlew").exists();
    if has_wrapper {
        // Old wrappers need bash, and an archive may have lost their right to be executed.
        let shell = find_program("bash").unwrap_or_else(|| "/bin/sh".into());
        let ran = start(Command::new(shell).arg("./gradlew"), false)?;
        let has_started = file.metadata().is_ok_and(|meta| meta.len() > 0);
        if has_started || installed.is_none() {
            return Ok(ran);
        }
        tracing::info!("./gradlew did not start: {}", ran.finished.output.trim());
    }
    let installed = installed.ok_or_else(|| ProjectError::Tool {
        program: "gradle".into(),
        problem: "was not found on PATH, and the project has no gradlew. Install Gradle".into(),
    })?;
    start(Command::new(installed), has_wrapper)
}
