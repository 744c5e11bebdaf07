//! Meson's tests are read from it and run directly, by its rules.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::time::Duration;

use foretest_model::Outcome;
use foretest_process::{At, Command};
use foretest_suite::{OwnRun, ProjectResult};
use serde::{Deserialize, Serialize};

use crate::context::{BuildContext, file_stamp, parse_answer, read_json, read_text, write_json};
use crate::naming::UniqueNames;
use crate::systems::run_logged;
use crate::tap::Dialect;
use crate::test_command::{Concurrency, Expectation, Listed, Protocol, Rules, SKIP, tap_command};

const SCRIPT: &str = include_str!("list_tests.py");
pub(super) const INTROSPECTION: &str = "meson-info/intro-tests.json";
const LOG: &str = "meson-logs/testlog.json";

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Listing {
    tests: Vec<Test>,
    tap: Dialect,
    /// Changes whenever the answer may.
    key: String,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Test {
    name: String,
    suite: Vec<String>,
    /// Not left out by the default test set-up.
    wanted: bool,
    /// Its name in Meson's log.
    label: String,
    /// Empty if it is built for another machine.
    cmd: Vec<String>,
    env: BTreeMap<String, String>,
    unset: Vec<String>,
    workdir: Option<PathBuf>,
    timeout: Option<f64>,
    is_parallel: bool,
    protocol: String,
    should_fail: bool,
    exit_code: i32,
}

/// Starting Meson takes longer than many a test, so its answer is kept.
fn listing(context: &BuildContext) -> ProjectResult<Listing> {
    let mut hasher = blake3::Hasher::new();
    let variables = std::env::vars_os().chain(context.environment.iter().cloned());
    for (name, value) in variables.filter(|(name, _)| name != "_" && name != "OLDPWD") {
        hasher
            .update(name.as_encoded_bytes())
            .update(value.as_encoded_bytes());
    }
    let stamps = ["meson_test_setup.dat", "build.dat"]
        .map(|file| file_stamp(&context.build.join("meson-private").join(file)));
    let key = format!(
        "{} {}",
        hasher.update(SCRIPT.as_bytes()).finalize(),
        stamps.join(" ")
    );
    let note = context.scratch.join("meson-tests.json");
    if let Some(known) = read_json::<Listing>(&note).filter(|known| known.key == key) {
        return Ok(known);
    }

    let meson = context
        .command("meson")
        .arg("runpython")
        .dir(&context.build);
    let script = context.scratch.join("list_tests.py");
    std::fs::write(&script, SCRIPT).at(&script)?;
    let finished = meson.clone().arg(script).read()?;
    if !finished.succeeded() {
        let cause = finished.output.lines().last().unwrap_or_default();
        context.warn(format!(
            "this Meson's list of tests cannot be read ({cause}), so `meson test` runs each, which is slower"
        ));
        let mut tests: Vec<Test> =
            parse_answer(&meson, &read_text(&context.build.join(INTROSPECTION)))?;
        for test in &mut tests {
            (test.wanted, test.protocol) = (true, String::new());
        }
        return Ok(Listing {
            tests,
            ..Listing::default()
        });
    }
    let listing = Listing {
        key,
        ..parse_answer(&meson, &finished.stdout_text())?
    };
    write_json(&note, &listing)?;
    Ok(listing)
}

/// A name that several tests have is led by the test's suite.
fn names(tests: &[Test]) -> Vec<String> {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for test in tests {
        *counts.entry(&test.name).or_default() += 1;
    }
    let name = |test: &Test| match test.suite.first() {
        Some(suite) if counts[&*test.name] > 1 => format!("{suite}/{}", test.name),
        _ => test.name.clone(),
    };
    tests.iter().map(name).collect()
}

pub(super) fn list(context: &BuildContext) -> ProjectResult<Vec<Listed>> {
    let listing = listing(context)?;

    let named = listing.tests.iter().zip(names(&listing.tests));
    let wanted = named.filter(|(test, _)| test.wanted);
    Ok(wanted
        .map(|(test, name)| test.listed(context, name, listing.tap))
        .collect())
}

impl Test {
    fn listed(&self, context: &BuildContext, name: String, dialect: Dialect) -> Listed {
        let folder = context
            .build
            .join(self.workdir.as_deref().unwrap_or("".as_ref()));
        let Some((program, arguments)) = self.cmd.split_first() else {
            let protocol =
                Protocol::NotRun(Outcome::Skipped, "it is built for another machine".into());
            return Listed::new(name, context.command("false"), protocol);
        };
        let expectation = if self.should_fail {
            Expectation::FailAnyhow
        } else {
            Expectation::Pass
        };
        let mut listed = match &*self.protocol {
            "tap" => {
                let command =
                    self.with_settings(tap_command(context.command("/bin/sh"), &self.cmd), &folder);
                Listed::new(name, command, Protocol::Tap(dialect, expectation))
            }
            "exitcode" | "gtest" => {
                let command = self.with_settings(context.command(program).args(arguments), &folder);
                let rules = Rules {
                    pass_code: self.exit_code,
                    skip_code: Some(SKIP),
                    expectation,
                    ..Rules::default()
                };
                let mut listed = Listed::new(name, command.clone(), Protocol::Rules(rules));
                listed.set_program(&folder.join(program), arguments, command);
                listed
            }
            _ => self.through_meson(context, name),
        };
        listed.mentions = self.cmd.iter().map(|word| folder.join(word)).collect();
        if !self.is_parallel {
            listed.command.concurrency = Concurrency::Serial;
        }
        listed
    }

    fn with_settings(&self, command: Command, folder: &Path) -> Command {
        let command = self
            .unset
            .iter()
            .fold(command.dir(folder).envs(&self.env), Command::env_remove);
        match self.timeout.filter(|&seconds| seconds > 0.0) {
            Some(seconds) => {
                command.timeout(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
            }
            None => command,
        }
    }

    fn through_meson(&self, context: &BuildContext, name: String) -> Listed {
        tracing::info!("meson itself runs {name}");
        let suite = self
            .suite
            .first()
            .into_iter()
            .flat_map(|suite| ["--suite", suite]);
        // Meson takes a name for a glob, and splits it at the first colon.
        let glob = format!(
            ":{}",
            crate::context::pattern!(r"[\[*?]").replace_all(&self.name, "[$0]")
        );
        let command = meson_test(context)
            .args(["--no-rebuild", "--print-errorlogs"])
            .args(suite)
            .arg(glob);
        let rules = Rules {
            timeout_patterns: regex::bytes::Regex::new(r"(?m)^Timeout: +1\b")
                .into_iter()
                .collect(),
            skip_patterns: regex::bytes::Regex::new(r"(?m)^Skipped: +1\b")
                .into_iter()
                .collect(),
            ..Rules::default()
        };
        let mut listed = Listed::new(name, command, Protocol::Rules(rules));
        // Two runs of meson in one folder share their logs.
        listed.command.concurrency = Concurrency::Serial;
        listed
    }
}

fn meson_test(context: &BuildContext) -> Command {
    context.command("meson").arg("test").dir(&context.build)
}

/// A line of Meson's log.
#[derive(Deserialize)]
struct Logged {
    name: String,
    result: String,
    duration: f64,
    #[serde(default)]
    command: Vec<String>,
}

fn read_log(build: &Path) -> Vec<Logged> {
    let log = read_text(&build.join(LOG));
    log.lines()
        .filter_map(|line| serde_json::from_str(line).ok())
        .collect()
}

pub(super) fn durations(build: &Path) -> HashMap<String, Duration> {
    let mut durations = HashMap::new();
    for logged in read_log(build) {
        // `project:suite / name` in some releases, `suite - project:name` in others.
        let after = |mark| logged.name.split_once(mark).map(|(_, name)| name);
        let name = after(" / ").or(after(":")).unwrap_or(&logged.name);
        durations.extend(
            Duration::try_from_secs_f64(logged.duration).map(|time| (name.to_owned(), time)),
        );
    }
    durations
}

pub(super) fn run_own_command(context: &BuildContext) -> ProjectResult<OwnRun> {
    let _ = std::fs::remove_file(context.build.join(LOG));
    let mut run = run_logged(context, "meson test", meson_test(context))?;
    let listing = listing(context)?;
    let mut unique = UniqueNames::default();
    let mut by_label: HashMap<&str, Vec<(&Test, String)>> = HashMap::new();
    for (test, name) in listing
        .tests
        .iter()
        .zip(names(&listing.tests))
        .filter(|(test, _)| test.wanted)
    {
        by_label
            .entry(&test.label)
            .or_default()
            .push((test, unique.next(&name)));
    }
    let outcomes = read_log(&context.build).into_iter().map(|logged| {
        let outcome = match &*logged.result {
            "OK" | "EXPECTEDFAIL" => Outcome::Passed,
            "SKIP" | "IGNORED" => Outcome::Skipped,
            "TIMEOUT" => Outcome::Timeout,
            _ => Outcome::Failed,
        };
        let namesakes = by_label
            .get_mut(&*logged.name)
            .filter(|namesakes| !namesakes.is_empty());
        let name = namesakes.map(|namesakes| {
            let same_command = namesakes
                .iter()
                .position(|(test, _)| test.cmd == logged.command);
            namesakes.remove(same_command.unwrap_or(0)).1
        });
        (name.unwrap_or(logged.name), outcome)
    });
    let outcomes = outcomes.collect();
    run.tests = (!listing.key.is_empty()).then_some(outcomes);
    Ok(run)
}
