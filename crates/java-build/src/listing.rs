//! Asks the test frameworks which tests a module has, and finds each test's own source files.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use foretest_model::class_of;
use foretest_process::{At, Command};
use foretest_suite::{Error, Result, build_step};
use serde::{Deserialize, Serialize};

use crate::class_file::{ClassFile, holds};
use crate::module::classes_in;
use crate::{Module, Source, Sources, Toolbox, WIRE, sources, wire};

/// Listing runs parameter sources and `suite()` methods, which could hang.
const PATIENCE: Duration = Duration::from_secs(600);

const RUNNER: [Source; 9] = sources![
    "foretest/runner/Batch.java",
    "foretest/runner/Case.java",
    "foretest/runner/Framework.java",
    "foretest/runner/Groups.java",
    "foretest/runner/Listener.java",
    "foretest/runner/Lister.java",
    "foretest/runner/MethodPatterns.java",
    "foretest/runner/Runner.java",
    "foretest/runner/Unloadable.java",
];

const TESTNG: &str = "TestNg";

/// Each framework's class in the runner, the file that shows it on a class path, and its sources.
const FRAMEWORKS: [(&str, &str, &[Source]); 4] = [
    (
        "JUnit3",
        "junit/framework/TestCase.class",
        &sources!["foretest/runner/JUnit3.java"],
    ),
    (
        "JUnit4",
        "org/junit/runner/JUnitCore.class",
        &sources!["foretest/runner/JUnit4.java"],
    ),
    (
        "JUnitPlatform",
        "org/junit/platform/launcher/Launcher.class",
        &sources!["foretest/runner/JUnitPlatform.java"],
    ),
    (
        TESTNG,
        "org/testng/TestNG.class",
        &sources![
            "foretest/runner/TestNg.java",
            "foretest/runner/TestNgEvents.java",
            "foretest/runner/TestNgSelector.java"
        ],
    ),
];

/// A test as its module's runner knows it.
#[derive(Clone, Debug, Serialize, Deserialize)]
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
}

impl Listed {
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

/// Compiles the runner for the module, which it notes there, and lists the tests.
pub(crate) fn list(
    toolbox: &Toolbox,
    scratch: &Path,
    index: usize,
    module: &mut Module,
) -> Result<Vec<Listed>> {
    if !module
        .scan
        .iter()
        .any(|(key, _)| key == "class" || key == "suite")
    {
        return Ok(Vec::new());
    }
    compile_runner(toolbox, module)?;
    let (settings, output) = (
        scratch.join(format!("settings-{index}")),
        scratch.join("tests"),
    );
    let lines: String = module
        .scan
        .iter()
        .map(|(key, value)| wire::line([key, value]))
        .collect();
    fs::write(&settings, lines).at(&settings)?;
    fs::write(&output, "").at(&output)?;
    fs::create_dir_all(&module.dir).at(&module.dir)?;
    module
        .jvm_args
        .push(format!("-Dforetest.settings={}", settings.display()));
    let words = module.launch(&["-XX:TieredStopAtLevel=1".into()], "Lister");
    let lister = module
        .surround(Command::new(&words[0]))
        .args(&words[1..])
        .arg(&output);
    let what = format!("could not list the tests of {}", module.name);
    build_step(&what, &lister.timeout(PATIENCE))?;
    let mut records = wire::read(&output)?;
    if records.pop().is_none_or(|last| last != ["end"]) {
        return Err(Error::Build(format!(
            "{what}: a parameter source or suite() method ended the JVM"
        )));
    }
    let listed = |record: Vec<String>| {
        let ([name, framework, root, count], rest) = record.split_first_chunk()?;
        let (needs, selectors) = rest.split_at_checked(count.parse().ok()?)?;
        let (name, framework, root) = (name.clone(), framework.clone(), root.clone());
        Some(Listed {
            module: index,
            name,
            framework,
            root,
            selectors: selectors.to_vec(),
            needs: needs.to_vec(),
        })
    };
    records
        .into_iter()
        .map(listed)
        .collect::<Option<_>>()
        .ok_or(Error::Build(what))
}

fn compile_runner(toolbox: &Toolbox, module: &mut Module) -> Result<()> {
    let markers = FRAMEWORKS.map(|(_, marker, _)| marker);
    let held: Vec<[bool; 4]> = module
        .class_path
        .iter()
        .map(|entry| holds(entry, markers))
        .collect();
    let (mut sources, mut jars) = ([&RUNNER[..], &[WIRE]].concat(), Vec::new());
    for (place, (name, _, own)) in FRAMEWORKS.into_iter().enumerate() {
        if let Some(jar) = held.iter().position(|held| held[place]) {
            sources.extend(own);
            jars.push(module.class_path[jar].clone());
            module.add_scan("framework", [name]);
        }
    }
    if jars.is_empty() {
        return Err(Error::Config(format!(
            "{} has test classes, but neither JUnit nor TestNG is on its class path",
            module.name
        )));
    }
    module.add_scan("framework", ["Unloadable"]);
    // The module's own JDK can read its jars, whatever version they are for.
    let mut toolbox = toolbox.clone();
    if module.java.with_file_name("javac").exists() {
        toolbox.java = module.java.clone();
    }
    module.runner = toolbox.compile("runner", &sources, &module.class_path, &jars)?;
    Ok(())
}

/// The test classes that one module sees: each one's source file and the others that it mentions.
pub(crate) struct TestClasses(HashMap<String, (String, Vec<String>)>);

impl TestClasses {
    pub(crate) fn read(module: &Module, all: &[Module], sources: &Sources) -> Result<Self> {
        let is_tests =
            |entry: &&PathBuf| all.iter().any(|other| other.test_classes.contains(entry));
        let mut files = HashMap::new();
        for folder in module.class_path.iter().filter(is_tests) {
            for (name, file) in classes_in(folder) {
                files.entry(name).or_insert((folder, file));
            }
        }
        let mut classes = HashMap::new();
        for (name, (folder, file)) in &files {
            let bytes = fs::read(file).at(file)?;
            let Some(class) = ClassFile::parse(&bytes) else {
                continue;
            };
            let source = sources.of(
                folder,
                name,
                class.source.map(String::from_utf8_lossy).as_deref(),
            );
            let mentioned = class.texts.iter().flat_map(|text| class_names(text));
            classes.insert(
                name.clone(),
                (
                    source,
                    mentioned.filter(|name| files.contains_key(name)).collect(),
                ),
            );
        }
        Ok(Self(classes))
    }

    /// The sources of a class and of all test classes that it reaches: parents, helpers, extensions.
    pub(crate) fn files_of(&self, class: &str) -> BTreeSet<&str> {
        let (mut seen, mut files, mut open) =
            (BTreeSet::from([class]), BTreeSet::new(), vec![class]);
        while let Some(class) = open.pop() {
            if let Some((source, mentioned)) = self.0.get(class) {
                files.insert(source.as_str());
                open.extend(
                    mentioned
                        .iter()
                        .map(String::as_str)
                        .filter(|name| seen.insert(name)),
                );
            }
        }
        files
    }

    pub(crate) fn own_file(&self, class: &str) -> Option<&str> {
        self.0.get(class).map(|(source, _)| source.as_str())
    }
}

/// All that could be a class's name in a constant, be that a name, a descriptor or a string.
fn class_names(text: &[u8]) -> Vec<String> {
    let mut names = Vec::new();
    for word in text
        .split(|byte| b"();<>[:# ".contains(byte))
        .filter(|word| !word.is_empty())
    {
        let word = String::from_utf8_lossy(word).replace('/', ".");
        let described =
            word.trim_start_matches(['B', 'C', 'D', 'F', 'I', 'J', 'S', 'Z', '+', '-', '*']);
        names.extend(described.strip_prefix('L').map(str::to_owned));
        names.push(word);
    }
    names
}
