//! Asks the test frameworks which tests a module has.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;
use std::time::Duration;

use foretest_model::class_of;
use foretest_process::{At, Command};
use foretest_suite::{ProjectError, ProjectResult, run_step};
use serde::{Deserialize, Serialize};

use crate::{Module, Source, Toolbox, WIRE, sources, wire};

/// Listing runs parameter sources and `suite()` methods, which could hang.
const PATIENCE: Duration = Duration::from_secs(600);

const RUNNER: [Source; 11] = sources![
    "foretest/runner/Batch.java",
    "foretest/runner/Case.java",
    "foretest/runner/ClassSetUp.java",
    "foretest/runner/Framework.java",
    "foretest/runner/Groups.java",
    "foretest/runner/Listener.java",
    "foretest/runner/Lister.java",
    "foretest/runner/MethodPatterns.java",
    "foretest/runner/Pojo.java",
    "foretest/runner/Runner.java",
    "foretest/runner/Unloadable.java",
];

const TESTNG: &str = "TestNg";
const JUNIT4: &str = "JUnit4";

/// A part of the runner that compiles only where its library is on the class path.
struct RunnerPart {
    /// The setting that tells the runner of it.
    setting: &'static str,
    class: &'static str,
    /// The file that shows the library.
    marker: &'static str,
    sources: &'static [Source],
}

const PARTS: [RunnerPart; 5] = [
    RunnerPart {
        setting: "framework",
        class: "JUnit3",
        marker: "junit/framework/TestCase.class",
        sources: &sources!["foretest/runner/JUnit3.java"],
    },
    RunnerPart {
        setting: "framework",
        class: JUNIT4,
        marker: "org/junit/runner/JUnitCore.class",
        sources: &sources!["foretest/runner/JUnit4.java"],
    },
    RunnerPart {
        setting: "framework",
        class: "JUnitPlatform",
        marker: "org/junit/platform/launcher/Launcher.class",
        sources: &sources![
            "foretest/runner/JUnitPlatform.java",
            "foretest/runner/PlatformPlan.java",
            "foretest/runner/UniqueIds.java"
        ],
    },
    RunnerPart {
        setting: "helper",
        class: "JupiterDryRun",
        marker: "org/junit/jupiter/api/extension/DynamicTestInvocationContext.class",
        sources: &sources![
            "foretest/runner/JupiterDryRun.java",
            "META-INF/services/org.junit.jupiter.api.extension.Extension"
        ],
    },
    RunnerPart {
        setting: "framework",
        class: TESTNG,
        marker: "org/testng/TestNG.class",
        sources: &sources![
            "foretest/runner/TestNg.java",
            "foretest/runner/TestNgEvents.java",
            "foretest/runner/TestNgSelector.java"
        ],
    },
];

/// A test, or a case of one, as its module's runner knows it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Listed {
    /// A position in the build's modules.
    pub module: usize,
    /// Unique only in its module.
    pub name: String,
    pub framework: String,
    /// What its framework has to be started on to reach it: mostly its class.
    pub root: String,
    pub selectors: Vec<String>,
    /// The tests of its module that it is declared to come after.
    pub(crate) needs: Vec<String>,
    /// For a case, the name of its test.
    #[serde(default)]
    pub(crate) parent: Option<String>,
    /// Tests with the same sequence may rely on the earlier ones without saying so: the members of a
    /// JUnit 3 suite, and the dynamic tests of a factory.
    #[serde(default)]
    pub(crate) sequence: Option<String>,
    #[serde(default)]
    pub(crate) class_set_up: ClassSetUp,
    /// Its framework is certain to skip it, so it needs no JVM.
    #[serde(default)]
    pub(crate) is_ignored: bool,
}

/// What happens each time a framework comes to a test's class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ClassSetUp {
    None,
    /// Code of the project runs before or after its tests.
    Repeatable,
    /// Its tests share an object or a runner, so they had better stay together.
    #[default]
    Shared,
}

impl Listed {
    /// Its name in its module; for a case, that of its test.
    pub(crate) fn test_name(&self) -> &str {
        let split = self.parent.as_ref().and(self.name.rsplit_once("::"));
        split.map_or(&self.name, |(test, _)| test)
    }

    /// Whether its framework shares one set-up among all classes.
    pub fn has_suite(&self) -> bool {
        self.framework == TESTNG
    }

    /// The tests that must have passed for its framework to run it.
    pub(crate) fn prerequisites(&self) -> &[String] {
        if self.has_suite() {
            &self.selectors
        } else {
            &[]
        }
    }

    /// The class that has to be loaded to reach it.
    pub fn home(&self) -> &str {
        if self.has_suite() {
            class_of(&self.name)
        } else {
            &self.root
        }
    }
}

#[derive(Default)]
pub(crate) struct Listing {
    pub(crate) tests: Vec<Listed>,
    /// The ways in which they run otherwise than under the project's own command.
    pub(crate) differences: Vec<String>,
}

/// Compiles the runner for the module's frameworks, and notes it there. `settings` is the file for the
/// runner's settings.
pub(crate) fn add_runner(
    toolbox: &Toolbox,
    module: &mut Module,
    settings: &Path,
) -> ProjectResult<()> {
    if !module
        .scan
        .iter()
        .any(|(key, _)| key == "class" || key == "suite")
    {
        return Ok(());
    }
    let markers = PARTS.map(|part| part.marker);
    let held: Vec<_> = module
        .class_path
        .iter()
        .map(|entry| holds(entry, markers))
        .collect();
    let mut sources = [&RUNNER[..], &[WIRE]].concat();
    let mut jars = Vec::new();
    for (place, part) in PARTS.iter().enumerate() {
        if let Some(jar) = held.iter().position(|held| held[place]) {
            sources.extend(part.sources);
            jars.push(module.class_path[jar].clone());
            module.add_scan(part.setting, [part.class]);
        }
    }
    let has = |key: &str, value: &str| module.scan.contains(&(key.into(), value.into()));
    if has("own-framework", "Pojo") && !has("framework", JUNIT4) {
        module.add_scan("framework", ["Pojo"]);
    } else if jars.is_empty() {
        return Err(ProjectError::Lacking {
            problem: format!(
                "{} has test classes, but neither JUnit nor TestNG is on its class path",
                module.name
            ),
            cure: "Add the framework to the build, or to `class-path` in the [java] table".into(),
        });
    }
    module.add_scan("framework", ["Unloadable"]);
    let toolbox = toolbox.with_jdk_of(&module.java);
    module.runner = toolbox.compile("runner", &sources, &module.class_path, &jars)?;
    module.set_settings_file(settings);
    Ok(())
}

/// Which of these files a jar or folder of a class path holds.
pub(crate) fn holds<const N: usize>(entry: &Path, files: [&str; N]) -> [bool; N] {
    let open = |file| zip::ZipArchive::new(BufReader::new(file)).ok();
    match File::open(entry)
        .ok()
        .filter(|_| entry.is_file())
        .and_then(open)
    {
        Some(jar) => files.map(|file| jar.index_for_name(file).is_some()),
        None => files.map(|file| entry.join(file).exists()),
    }
}

/// Writes the runner's settings for the module at `index`, and lists its tests.
pub(crate) fn list(index: usize, module: &Module, split_cases: bool) -> ProjectResult<Listing> {
    let Some(settings) = module.settings_file() else {
        return Ok(Listing::default());
    };
    let lines: String = module
        .scan
        .iter()
        .map(|(key, value)| wire::line([key, value]))
        .collect();
    fs::write(settings, lines).at(settings)?;
    let output = settings.with_extension("tests");
    fs::write(&output, "").at(&output)?;
    fs::create_dir_all(&module.dir).at(&module.dir)?;

    let level = if split_cases { "cases" } else { "tests" };
    let words = module.launch(&[], "Lister", &[output.as_os_str(), level.as_ref()]);
    let lister = module
        .with_test_environment(Command::new(&words[0]))
        .args(&words[1..]);
    let what = format!("could not list the tests of {}", module.name);
    let listed = run_step(
        &what,
        &lister.timeout(PATIENCE),
        &settings.with_extension("log"),
    );
    let records = wire::read(&output)?;
    let is_complete = records.last().is_some_and(|last| last == &["end"]);
    if !is_complete && split_cases && !foretest_process::is_cancelled() {
        tracing::info!(
            "the cases of {} cannot be listed, so its tests stay whole",
            module.name
        );
        return list(index, module, false);
    }
    listed?;
    let unreadable = |cause: &str| ProjectError::Answer {
        command: format!("the lister of the tests of {}", module.name),
        cause: cause.into(),
    };
    if !is_complete {
        return Err(unreadable(
            "a parameter source or suite() method ended the JVM",
        ));
    }
    let mut listing = Listing::default();
    for record in &records {
        match record[0].as_str() {
            "difference" => listing.differences.extend_from_slice(&record[1..]),
            "test" => {
                let test = read_test(index, &record[1..]);
                listing
                    .tests
                    .push(test.ok_or_else(|| unreadable("a line is cut short"))?);
            }
            _ => {}
        }
    }
    if listing.tests.is_empty() && module.fails_without_tests {
        return Err(ProjectError::Lacking {
            problem: format!(
                "{} has no test to run, which its build takes for a failure",
                module.name
            ),
            cure: "Check the build's filters and its test framework".into(),
        });
    }
    Ok(listing)
}

fn read_test(module: usize, fields: &[String]) -> Option<Listed> {
    let (
        [
            name,
            parent,
            framework,
            root,
            sequence,
            set_up,
            ignored,
            count,
        ],
        rest,
    ) = fields.split_first_chunk()?;
    let (needs, selectors) = rest.split_at_checked(count.parse().ok()?)?;
    let if_given = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
    Some(Listed {
        module,
        name: name.clone(),
        framework: framework.clone(),
        root: root.clone(),
        selectors: selectors.to_vec(),
        needs: needs.to_vec(),
        parent: if_given(parent),
        sequence: if_given(sequence),
        is_ignored: ignored == "true",
        class_set_up: match set_up.as_str() {
            "NONE" => ClassSetUp::None,
            "REPEATABLE" => ClassSetUp::Repeatable,
            _ => ClassSetUp::Shared,
        },
    })
}
