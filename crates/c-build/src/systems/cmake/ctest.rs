//! CTest takes no order, so its tests are read from it and run directly, by its rules. A test that
//! needs more than those rules is handed back to it.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::time::Duration;

use foretest_model::Outcome;
use foretest_process::{At, Command};
use foretest_suite::{OwnRun, ProjectResult};
use serde::Deserialize;

use super::cache::Cache;
use super::properties::{Test, UNDERSTOOD};
use crate::configuring::variables;
use crate::context::{BuildContext, parse_answer, pattern, read_text};
use crate::naming::UniqueNames;
use crate::systems::run_logged;
use crate::test_command::{Concurrency, Listed, Protocol, Rules};

const TEST_FILE: &str = "CTestTestfile.cmake";
/// The lists of commands in CTestCustom.cmake, which become tests of these names.
const PRE_TEST: &str = "CTEST_CUSTOM_PRE_TEST";
const POST_TEST: &str = "CTEST_CUSTOM_POST_TEST";

#[derive(Deserialize)]
struct Listing {
    tests: Vec<Test>,
}

/// Where `ctest` is run: the build folder, unless the project enables testing only in one below it.
fn test_folder(context: &BuildContext) -> PathBuf {
    let build = &context.build;
    if build.join(TEST_FILE).exists() {
        return build.clone();
    }
    let walk = walkdir::WalkDir::new(build)
        .max_depth(4)
        .sort_by_file_name()
        .into_iter();
    let walk = walk.filter_entry(|entry| {
        !["CMakeFiles", "_deps", ".foretest"]
            .iter()
            .any(|name| entry.file_name() == *name)
    });
    let mut folders: Vec<PathBuf> = walk
        .flatten()
        .filter(|entry| entry.file_name() == TEST_FILE)
        .filter_map(|entry| Some(entry.path().parent()?.to_owned()))
        .collect();
    folders.dedup_by(|below, above| below.starts_with(above));
    match &folders[..] {
        [] => build.clone(),
        [only] => only.clone(),
        // One file of our own joins them.
        several => {
            let folder = context.scratch.join("ctest");
            let lines: String = several
                .iter()
                .map(|path| format!("subdirs([==[{}]==])\n", path.display()))
                .collect();
            let written = std::fs::create_dir_all(&folder)
                .and_then(|()| std::fs::write(folder.join(TEST_FILE), lines));
            if written.is_ok() || folder.join(TEST_FILE).exists() {
                folder
            } else {
                several[0].clone()
            }
        }
    }
}

fn ctest(context: &BuildContext) -> Command {
    let cache = Cache::read(&context.build);
    let configuration = cache
        .configuration()
        .into_iter()
        .flat_map(|name| ["-C", name]);
    let timeout = context
        .options
        .test_timeout
        .map(|seconds| ["--timeout".to_owned(), seconds.to_string()]);
    context
        .command("ctest")
        .dir(test_folder(context))
        .args(configuration)
        .args(timeout.into_iter().flatten())
        .envs(variables(&context.options.test_variables))
}

fn plain_listing(context: &BuildContext) -> ProjectResult<String> {
    // Without a test, this variable would make a listing an error.
    let listing = context.ask(&ctest(context).arg("-N").env_remove("CTEST_NO_TESTS_ACTION"))?;
    Ok(listing.stdout_text() + &listing.output)
}

pub(super) fn has_tests(context: &BuildContext) -> ProjectResult<bool> {
    Ok(pattern!(r"(?m)^Total Tests: [1-9]").is_match(&plain_listing(context)?))
}

/// The file names of the test programs that do not exist.
pub(super) fn missing_programs(context: &BuildContext) -> ProjectResult<Vec<String>> {
    let printed = plain_listing(context)?;
    let missing = printed
        .lines()
        .filter_map(|line| line.strip_prefix("Could not find executable "));
    // Until its program is built, gtest_discover_tests and its like define a test of this name.
    let placeholder = pattern!(r"_NOT_BUILT(?:-\w+)?$");
    let names = missing.filter_map(|program| program.rsplit('/').next());
    Ok(names
        .map(|name| placeholder.replace(name, "").into_owned())
        .collect())
}

pub(super) fn read_tests(context: &BuildContext) -> ProjectResult<Vec<Test>> {
    let command = ctest(context).arg("--show-only=json-v1");
    let printed = context.ask(&command)?.stdout_text();
    // Some releases run the commands of CTestCustom.cmake even for a listing.
    let start = pattern!(r#"\{\s*"(?:backtraceGraph|kind)""#)
        .find(&printed)
        .map_or(0, |found| found.start());
    if printed.trim().is_empty() {
        return Ok(Vec::new());
    }
    let Listing { tests } = parse_answer(&command, &printed[start..])?;

    Ok(tests)
}

pub(super) fn list(context: &BuildContext, tests: &[Test]) -> ProjectResult<Vec<Listed>> {
    let ctest = ctest(context);
    let folder = ctest.folder().unwrap_or(&context.build);
    let fixtures = Fixtures::new(tests);
    let needing_ctest = properties_for_ctest(context, folder, tests)?;
    let default_timeout = context
        .options
        .test_timeout
        .or_else(|| default_timeout(folder));
    let mut handed_over = Vec::new();
    let mut all = Vec::with_capacity(tests.len());
    for (index, test) in tests.iter().enumerate() {
        let has_set_up = test
            .words("FIXTURES_REQUIRED")
            .chain(test.words("DEPENDS"))
            .next()
            .is_some();
        // A set-up test may yet build the program.
        let is_for_ctest = (test.command.is_empty() && has_set_up)
            || test
                .properties
                .iter()
                .any(|property| needing_ctest.contains(&property.name));
        let mut listed = match test.listed(context, default_timeout) {
            Some(listed) if !is_for_ctest || test.is("DISABLED") => listed,
            direct => {
                handed_over.push(&*test.name);
                let mut listed = through_ctest(&ctest, test, index);
                listed.mentions = direct.map(|direct| direct.mentions).unwrap_or_default();
                listed
            }
        };
        fixtures.relate(test, &mut listed);
        all.push(listed);
    }
    if !handed_over.is_empty() {
        tracing::info!("ctest itself runs these tests: {}", handed_over.join(", "));
    }
    let generates_resources =
        |test: &&Test| !test.property("GENERATED_RESOURCE_SPEC_FILE").is_null();
    let generating: Vec<&str> = tests
        .iter()
        .filter(generates_resources)
        .map(|test| &*test.name)
        .collect();
    context.warn_of_tests(
        "no test gets resources from the GENERATED_RESOURCE_SPEC_FILE of",
        &generating,
    );
    if !all.is_empty() {
        add_custom_commands(context, folder, &mut all)?;
    }
    Ok(all)
}

/// The properties in use that this CTest gives a meaning and we do not.
fn properties_for_ctest(
    context: &BuildContext,
    folder: &Path,
    tests: &[Test],
) -> ProjectResult<HashSet<String>> {
    let names = tests
        .iter()
        .flat_map(|test| &test.properties)
        .map(|property| &property.name);
    let mut names: HashSet<String> = names
        .filter(|name| !UNDERSTOOD.contains(&name.as_str()))
        .cloned()
        .collect();
    if !names.is_empty() {
        // A project may set properties of its own making.
        let documented = context
            .ask(&context.command("ctest").arg("--help-property-list"))?
            .stdout_text();
        let documented: HashSet<&str> = documented.lines().collect();
        names.retain(|name| documented.contains(&**name));
    }
    if read_text(&folder.join(TEST_FILE)).contains("CTEST_RESOURCE_SPEC_FILE") {
        names.insert("RESOURCE_GROUPS".into());
    }
    Ok(names)
}

/// `include(CTest)` sets one, from `DART_TESTING_TIMEOUT`.
fn default_timeout(folder: &Path) -> Option<f64> {
    let settings = read_text(&folder.join("DartConfiguration.tcl"));
    settings
        .lines()
        .find_map(|line| line.strip_prefix("TimeOut:")?.trim().parse().ok())
}

fn through_ctest(ctest: &Command, test: &Test, index: usize) -> Listed {
    let number = index + 1;
    let by_number = format!("{number},{number}");
    // Its fixtures are tests of their own, which we run.
    let command = ctest.clone().args([
        "-I",
        &by_number,
        "-FA",
        ".*",
        "--output-on-failure",
        "--no-tests=error",
    ]);
    let skipped = regex::bytes::Regex::new(r"(?m)^\s+\d+ - .* \(Skipped\)")
        .into_iter()
        .collect();
    let rules = Rules {
        skip_patterns: skipped,
        timeout_patterns: regex::bytes::Regex::new(r"(?m)^\s+\d+ - .* \(Timeout\)")
            .into_iter()
            .collect(),
        ..Rules::default()
    };
    let mut listed = Listed::new(test.name.clone(), command, Protocol::Rules(rules));
    // Two runs of ctest in one folder share their logs.
    listed.command.concurrency = Concurrency::Serial;
    listed
}

/// The names of the tests that set up, use and clean up each fixture.
struct Fixtures<'a> {
    set_ups: HashMap<&'a str, Vec<&'a str>>,
    users: HashMap<&'a str, Vec<&'a str>>,
    clean_ups: HashMap<&'a str, Vec<&'a str>>,
}

impl<'a> Fixtures<'a> {
    fn new(tests: &'a [Test]) -> Self {
        let by_fixture = |property: &str| {
            let mut names: HashMap<&str, Vec<&str>> = HashMap::new();
            for test in tests {
                for fixture in test.words(property) {
                    names.entry(fixture).or_default().push(&test.name);
                }
            }
            names
        };
        Self {
            set_ups: by_fixture("FIXTURES_SETUP"),
            users: by_fixture("FIXTURES_REQUIRED"),
            clean_ups: by_fixture("FIXTURES_CLEANUP"),
        }
    }

    fn relate(&self, test: &Test, listed: &mut Listed) {
        let related = |property: &str, names: &HashMap<&str, Vec<&str>>| -> Vec<String> {
            let names = test
                .words(property)
                .filter_map(|fixture| names.get(fixture))
                .flatten();
            names.map(|&name| name.to_owned()).collect()
        };
        let set_ups = related("FIXTURES_REQUIRED", &self.set_ups);
        listed.needs = [
            set_ups.clone(),
            related("FIXTURES_REQUIRED", &self.clean_ups),
        ]
        .concat();
        listed.after = [
            set_ups.clone(),
            related("FIXTURES_CLEANUP", &self.set_ups),
            related("FIXTURES_CLEANUP", &self.users),
            test.words("DEPENDS").map(str::to_owned).collect(),
        ]
        .concat();
        if !test.is("DISABLED") {
            listed.command.set_ups = set_ups;
        }
        listed.command.keeps_daemons = test.words("FIXTURES_SETUP").next().is_some();
    }
}

/// Makes the commands that CTestCustom.cmake runs before and after all tests a fixture of them all.
fn add_custom_commands(
    context: &BuildContext,
    folder: &Path,
    tests: &mut Vec<Listed>,
) -> ProjectResult<()> {
    let files = ["CTestCustom.cmake", "CTestCustom.ctest"].map(|name| folder.join(name));
    let has_commands =
        |file: &&PathBuf| pattern!("CTEST_CUSTOM_(?:PRE|POST)_TEST").is_match(&read_text(file));
    let Some(file) = files.iter().find(has_commands) else {
        return Ok(());
    };
    let script = context.scratch.join("custom-commands.cmake");
    let print = |list| {
        format!("foreach(line IN LISTS {list})\nmessage(\"{list} ${{line}}\")\nendforeach()\n")
    };
    let text = format!(
        "include([==[{}]==])\n{}{}",
        file.display(),
        print(PRE_TEST),
        print(POST_TEST)
    );
    std::fs::write(&script, text).at(&script)?;
    let printed = context
        .ask(&context.command("cmake").arg("-P").arg(&script).dir(folder))?
        .output;
    let test_of = |list: &str| {
        // CTest splits a command into words itself, with no shell.
        let lines = printed
            .lines()
            .filter_map(|line| shlex::split(line.strip_prefix(list)?));
        let quoted = |words: Vec<String>| {
            words
                .iter()
                .map(|word| foretest_process::shell_quote(word))
                .collect::<Vec<_>>()
                .join(" ")
        };
        let lines: Vec<String> = lines.map(quoted).collect();
        (!lines.is_empty()).then(|| {
            Listed::by_exit_code(
                list.to_owned(),
                context.shell(lines.join(" && ")).dir(folder),
            )
        })
    };
    let (before, mut after) = (test_of(PRE_TEST), test_of(POST_TEST));
    for test in tests.iter_mut() {
        if before.is_some() {
            test.after.push(PRE_TEST.into());
            test.needs.push(PRE_TEST.into());
            test.command.set_ups.push(PRE_TEST.into());
        }
        if let Some(after) = &mut after {
            after.after.push(test.name.clone());
            test.needs.push(POST_TEST.into());
        }
    }
    tests.splice(0..0, before);
    tests.extend(after);
    Ok(())
}

/// CTest keeps each test's mean time, to start the longest first.
pub(super) fn durations(build: &Path) -> HashMap<String, Duration> {
    let costs = read_text(&build.join("Testing/Temporary/CTestCostData.txt"));
    let entry = |line: &str| {
        let (rest, seconds) = line.rsplit_once(' ')?;
        let (name, runs) = rest.rsplit_once(' ').filter(|(_, runs)| *runs != "0")?;
        runs.parse::<u64>().ok()?;
        Some((
            name.to_owned(),
            Duration::try_from_secs_f64(seconds.parse().ok()?).ok()?,
        ))
    };
    costs
        .lines()
        .take_while(|&line| line != "---")
        .filter_map(entry)
        .collect()
}

pub(super) fn run_own_command(context: &BuildContext) -> ProjectResult<OwnRun> {
    let mut run = run_logged(
        context,
        "ctest",
        ctest(context)
            .env_remove("CTEST_OUTPUT_ON_FAILURE")
            .env_remove("CTEST_PROGRESS_OUTPUT"),
    )?;
    let printed = read_text(&run.log);
    let result = pattern!(
        r"(?m)^ *\d+/\d+ Test +#(\d+): (.*?) \.*(?:   |\*\*\*)(Passed|Skipped|Not Run \(Disabled\)|Timeout|\w)"
    );
    let by_number: BTreeMap<usize, (&str, Outcome)> = result
        .captures_iter(&printed)
        .filter_map(|found| {
            let outcome = match &found[3] {
                "Passed" => Outcome::Passed,
                "Skipped" | "Not Run (Disabled)" => Outcome::Skipped,
                "Timeout" => Outcome::Timeout,
                _ => Outcome::Failed,
            };
            Some((found[1].parse().ok()?, (found.get(2)?.as_str(), outcome)))
        })
        .collect();
    let mut names = UniqueNames::default();
    let mut tests: BTreeMap<_, _> = by_number
        .into_values()
        .map(|(name, outcome)| (names.next(name), outcome))
        .collect();
    for test in list(context, &read_tests(context)?)? {
        let failure = match &*test.name {
            PRE_TEST => "Problem executing pre-test",
            POST_TEST => "Problem executing post-test",
            _ => continue,
        };
        let outcome = if printed.contains(failure) {
            Outcome::Failed
        } else {
            Outcome::Passed
        };
        tests.insert(test.name, outcome);
    }
    run.tests = Some(tests);
    Ok(run)
}
