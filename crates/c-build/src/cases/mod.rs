//! Splitting a test program into its cases.

mod frameworks;
mod memory;
mod running;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use foretest_process::{Command, on_threads};
use foretest_suite::{Context, ProjectResult};
use serde::{Deserialize, Serialize};

use crate::context::{BuildContext, file_stamp, lock, read_json, write_json};
use crate::custom::{TEST, distinct_lines, fill};
use crate::test_command::{Listed, Program};
pub(crate) use frameworks::autotest::is_autotest_suite;
use frameworks::{Case, Framework};
use memory::Memory;
pub(crate) use running::{Runner, SplitTest, Start};

/// How one case of a test is run.
enum Selector {
    Framework(&'static dyn Framework),
    /// `run-case` of foretest.toml, with the test's name and program.
    Line {
        test: String,
        program: String,
    },
}

/// The cases that a program had when it was last asked.
#[derive(Clone, Serialize, Deserialize)]
struct Listing {
    stamp: String,
    framework: Option<String>,
    cases: Vec<Case>,
}

/// For each test its cases, if it has several and can be split. `names` are the tests' unique names.
pub(crate) fn split(
    outer: Context,
    context: &BuildContext,
    names: &[String],
    tests: &[Listed],
) -> ProjectResult<Vec<Option<SplitTest>>> {
    let related: HashSet<&String> = tests
        .iter()
        .flat_map(|test| test.after.iter().chain(&test.needs))
        .collect();
    let can_split = |test: &Listed| {
        test.command.is_plain()
            && test.after.is_empty()
            && test.needs.is_empty()
            && !related.contains(&test.name)
    };
    let note = context.scratch.join("cases.json");
    let lister = Lister {
        context,
        layout: &outer.copy.layout,
        known: read_json(&note).unwrap_or_default(),
        asked: Mutex::default(),
    };
    let share = tests.len().div_ceil(context.jobs.max(1)).max(1);
    let list_share = |(tests, names): (&[Listed], &[String])| -> Vec<_> {
        let list = |(test, name): (&Listed, &String)| {
            can_split(test).then(|| lister.list(name, test)).flatten()
        };
        tests.iter().zip(names).map(list).collect()
    };
    let found = on_threads(tests.chunks(share).zip(names.chunks(share)), list_share);
    let asked = std::mem::take(&mut *lock(&lister.asked));
    if !asked.is_empty() {
        let mut known = lister.known;
        known.extend(asked);
        write_json(&note, &known)?;
    }

    let test_sources = std::cell::LazyCell::new(|| memory::stamp_of_test_sources(outer.copy));
    let split = |(name, found): (&String, Option<(Selector, Vec<Case>)>)| {
        let (selector, mut cases) = found?;
        let mut seen = HashSet::new();
        cases.retain(|case| seen.insert(case.name.clone()));
        if cases.len() < 2 {
            return None;
        }
        let memory = Memory::load(outer.tools, name, &cases, &test_sources);
        if memory.is_dependent() {
            tracing::info!("{name} stays whole: its cases depend on each other");
            return None;
        }
        Some(SplitTest::new(name, selector, cases, memory))
    };
    Ok(names
        .iter()
        .zip(found.into_iter().flatten())
        .map(split)
        .collect())
}

struct Lister<'a> {
    context: &'a BuildContext,
    layout: &'a str,
    /// By the test's name.
    known: HashMap<String, Listing>,
    asked: Mutex<HashMap<String, Listing>>,
}

impl Lister<'_> {
    fn list(&self, name: &str, test: &Listed) -> Option<(Selector, Vec<Case>)> {
        let program = test.command.program.as_ref();
        if let Some(line) = &self.context.settings.list_cases {
            let program = program.map_or(name.to_owned(), |program| {
                program.path.to_string_lossy().into_owned()
            });
            let line = fill(line, &[(TEST, name), ("{program}", &program)]);
            let listing = shell_like(&test.command.command, &line)
                .read()
                .ok()
                .filter(|listing| listing.succeeded())?;
            let cases = distinct_lines(&listing.stdout_text())
                .map(Case::named)
                .collect();
            return Some((
                Selector::Line {
                    test: name.to_owned(),
                    program,
                },
                cases,
            ));
        }

        // An installed program is no test of this project's.
        let program = program.filter(|program| self.is_the_projects(&program.path))?;
        // This spares reading a program for each of the tests that CMake has made of its cases.
        if !frameworks::ALL
            .iter()
            .any(|framework| framework.allows(&program.arguments))
            || program
                .arguments
                .iter()
                .any(|word| word.starts_with("--gtest_filter"))
        {
            return None;
        }
        let binary = compiled_program(&program.path);
        let stamp = format!(
            "{} {} {}",
            file_stamp(&binary),
            program.arguments.join(" "),
            self.layout
        );
        let listing = match self.known.get(name).filter(|known| known.stamp == stamp) {
            Some(known) => known.clone(),
            None => {
                let listing = self.ask(
                    &Program {
                        path: binary,
                        ..program.clone()
                    },
                    stamp,
                );
                lock(&self.asked).insert(name.to_owned(), listing.clone());
                listing
            }
        };
        let framework = frameworks::ALL
            .iter()
            .find(|framework| Some(framework.name()) == listing.framework.as_deref())?;
        Some((Selector::Framework(*framework), listing.cases))
    }

    fn is_the_projects(&self, path: &Path) -> bool {
        path.starts_with(&self.context.root) || path.starts_with(&self.context.build)
    }

    fn ask(&self, program: &Program, stamp: String) -> Listing {
        let mut possible = frameworks::ALL
            .iter()
            .filter(|framework| framework.allows(&program.arguments));
        let framework = framework_of(&program.path)
            .and_then(|name| possible.find(|framework| framework.name() == name));
        Listing {
            stamp,
            framework: framework.map(|framework| framework.name().to_owned()),
            cases: framework
                .and_then(|framework| framework.list(self.context, program))
                .unwrap_or_default(),
        }
    }
}

/// Many tests may run one program, which is read once.
fn framework_of(path: &Path) -> Option<&'static str> {
    static KNOWN: Mutex<BTreeMap<String, Option<&str>>> = Mutex::new(BTreeMap::new());
    let key = format!("{} {}", file_stamp(path), path.display());
    if let Some(known) = lock(&KNOWN).get(&key) {
        return *known;
    }
    let bytes = std::fs::read(path).unwrap_or_default();
    let name = frameworks::ALL
        .iter()
        .find(|framework| framework.recognizes(&bytes))
        .map(|framework| framework.name());
    lock(&KNOWN).insert(key, name);
    name
}

/// libtool puts a script in a program's place, and the program in `.libs`.
pub(crate) fn compiled_program(path: &Path) -> PathBuf {
    let hidden = path
        .with_file_name(".libs")
        .join(path.file_name().unwrap_or_default());
    if hidden.is_file() {
        hidden
    } else {
        path.to_owned()
    }
}

/// A shell line with the folder, the environment and the bounds of `command`.
fn shell_like(command: &Command, line: &str) -> Command {
    command.clone().with_words("/bin/sh", ["-c", line])
}
