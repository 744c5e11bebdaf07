//! Meson. Its tests are read from it and run directly, by its rules.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::time::Duration;

use foretest_suite::{Error, Result};
use serde::Deserialize;

use crate::context::{BuildContext, Driver};
use crate::test_command::{Expectation, Listed, Protocol, Rules, SKIP};

/// Introspection leaves out `should_fail`, and the old value of a variable that a test extends. Both are
/// in the file that `meson test` reads, which only Meson's own Python can open.
const DETAILS: &str = "import json, os, pickle; \
    tests = pickle.load(open('meson-private/meson_test_setup.dat', 'rb')); \
    print(json.dumps([[getattr(t, 'should_fail', False) or getattr(t, 'expected_fail', False), t.env.get_env(dict(os.environ))] for t in tests]))";

pub(crate) struct Meson;

#[derive(Deserialize)]
struct Test {
    name: String,
    suite: Vec<String>,
    cmd: Vec<String>,
    env: BTreeMap<String, String>,
    workdir: Option<PathBuf>,
    timeout: Option<f64>,
    is_parallel: bool,
    protocol: String,
}

type Details = (bool, HashMap<String, String>);

impl Driver for Meson {
    fn configure(&self, build: &BuildContext) -> Result<()> {
        build.configure(
            &build
                .command("meson")
                .arg("setup")
                .args(&build.settings.meson_args)
                .arg(build.build_folder()),
        )
    }

    fn build(&self, build: &BuildContext) -> Result<()> {
        build.compile(
            &build
                .command("ninja")
                .dir(build.build_folder())
                .arg(format!("-j{}", build.jobs)),
        )
    }

    fn build_tests(&self, build: &BuildContext) -> Result<()> {
        // Before Meson 0.63, which has this target, the default one builds the tests too.
        let target = "meson-test-prereq";
        let rules = std::fs::read(build.build_folder().join("build.ninja")).unwrap_or_default();
        if !String::from_utf8_lossy(&rules).contains(target) {
            return Ok(());
        }
        build.compile(
            &build
                .command("ninja")
                .dir(build.build_folder())
                .arg(format!("-j{}", build.jobs))
                .arg(target),
        )
    }

    fn list(&self, build: &BuildContext) -> Result<Vec<Listed>> {
        let tests: Vec<Test> = build.ask_json(
            &build
                .command("cat")
                .arg(build.build_folder().join("meson-info/intro-tests.json")),
        )?;
        let details: Vec<Details> = build.ask_json(
            &build
                .command("meson")
                .args(["runpython", "-c", DETAILS])
                .dir(build.build_folder()),
        )?;
        if details.len() != tests.len() {
            return Err(Error::Build(
                "Meson's two lists of tests disagree. Run `foretest clean` and try again".into(),
            ));
        }
        let is_shared = |name: &str| tests.iter().filter(|test| test.name == name).count() > 1;
        Ok(tests
            .iter()
            .zip(details)
            .enumerate()
            .map(|(number, (test, details))| {
                test.listed(build, number, details, is_shared(&test.name))
            })
            .collect())
    }
}

impl Test {
    fn listed(
        &self,
        build: &BuildContext,
        number: usize,
        (should_fail, environment): Details,
        name_is_shared: bool,
    ) -> Listed {
        let folder = self.workdir.clone().unwrap_or_else(|| build.build_folder());
        let tap = (self.protocol == "tap")
            .then(|| build.build_folder().join(format!("foretest-{number}.tap")));
        let mut command = match &tap {
            Some(log) => build.shell(r#"exec "$@" >"$0""#).arg(log).args(&self.cmd),
            None => build
                .command(self.cmd.first().map_or("false", String::as_str))
                .args(self.cmd.iter().skip(1)),
        }
        .dir(&folder);
        // Meson picks this at random; one fixed value exposes the same bugs repeatably.
        if command.var("MALLOC_PERTURB_").is_none() {
            command = command.env("MALLOC_PERTURB_", "165");
        }
        command = command.envs(
            self.env
                .keys()
                .filter_map(|name| environment.get_key_value(name)),
        );
        if let Some(seconds) = self.timeout.filter(|&seconds| seconds > 0.0) {
            command =
                command.timeout(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        }
        let expectation = if should_fail {
            Expectation::FailAnyhow
        } else {
            Expectation::Pass
        };
        let protocol = match tap {
            Some(log) => Protocol::Tap(log, expectation),
            None => Protocol::Rules(Rules {
                skip_code: Some(SKIP),
                expectation,
                ..Rules::default()
            }),
        };
        let name = match self.suite.first() {
            Some(suite) if name_is_shared => format!("{suite}/{}", self.name),
            _ => self.name.clone(),
        };
        let mut listed = Listed::new(name, command, protocol);
        listed.mentions = self.cmd.iter().map(|word| folder.join(word)).collect();
        listed.command.exclusive = !self.is_parallel;
        listed
    }
}
