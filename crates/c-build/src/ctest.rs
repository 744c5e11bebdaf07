//! CMake with CTest. CTest takes no order, so its tests are read from it and run directly, by its rules.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use foretest_model::Outcome;
use foretest_process::Command;
use foretest_suite::{Error, Result};
use regex::Regex;
use serde::Deserialize;
use serde_json::Value;

use crate::context::{BuildContext, Driver};
use crate::test_command::{Expectation, Listed, Protocol, Rules};

pub(crate) struct CTest;

#[derive(Deserialize)]
struct Listing {
    tests: Vec<Test>,
}

#[derive(Deserialize)]
struct Test {
    name: String,
    /// Empty if the program does not exist.
    #[serde(default)]
    command: Vec<String>,
    #[serde(default)]
    properties: Vec<Property>,
}

#[derive(Deserialize)]
struct Property {
    name: String,
    value: Value,
}

impl Driver for CTest {
    fn configure(&self, build: &BuildContext) -> Result<()> {
        build.configure(
            &build
                .command("cmake")
                .args(["-S", ".", "-B"])
                .arg(build.build_folder())
                .args(&build.settings.cmake_args),
        )
    }

    fn build(&self, build: &BuildContext) -> Result<()> {
        build.compile(&build_command(build))
    }

    /// Test programs that are left out of `all` are built by name.
    fn build_tests(&self, build: &BuildContext) -> Result<()> {
        let noted = build.build_folder().join("foretest-targets");
        let mut targets: Vec<String> = std::fs::read_to_string(&noted)
            .unwrap_or_default()
            .lines()
            .map(str::to_owned)
            .collect();
        let listing = build.ask(&ctest(build).arg("-N"))?;
        let printed = listing.stdout_text() + &listing.output;
        let missing = printed
            .lines()
            .filter_map(|line| line.strip_prefix("Could not find executable "));
        targets.extend(
            missing
                .filter_map(|program| program.rsplit('/').next())
                .map(str::to_owned),
        );
        if targets.is_empty() {
            return Ok(());
        }
        // A missing program that is no target fails its test, as it does under CTest.
        let known = build
            .ask(&build_command(build).args(["--target", "help"]))?
            .stdout_text();
        targets.retain(|target| known.split([' ', ':', '\n']).any(|word| word == target));
        targets.sort();
        targets.dedup();
        foretest_process::At::at(std::fs::write(&noted, targets.join("\n")), &noted)?;
        if targets.is_empty() {
            Ok(())
        } else {
            build.compile(&build_command(build).arg("--target").args(targets))
        }
    }

    fn list(&self, build: &BuildContext) -> Result<Vec<Listed>> {
        let Listing { tests } = build.ask_json(&ctest(build).arg("--show-only=json-v1"))?;
        let by_fixture = |property: &str| {
            let mut names: HashMap<&str, Vec<String>> = HashMap::new();
            for test in &tests {
                test.words(property)
                    .for_each(|fixture| names.entry(fixture).or_default().push(test.name.clone()));
            }
            names
        };
        let (set_ups, users, clean_ups) = (
            by_fixture("FIXTURES_SETUP"),
            by_fixture("FIXTURES_REQUIRED"),
            by_fixture("FIXTURES_CLEANUP"),
        );
        let complete = |test: &Test| {
            let related = |property: &str, names: &HashMap<&str, Vec<String>>| -> Vec<String> {
                test.words(property)
                    .filter_map(|fixture| names.get(fixture))
                    .flatten()
                    .cloned()
                    .collect()
            };
            let mut listed = test.listed(build)?;
            listed.needs = [
                related("FIXTURES_REQUIRED", &set_ups),
                related("FIXTURES_REQUIRED", &clean_ups),
            ]
            .concat();
            listed.after = [
                related("FIXTURES_REQUIRED", &set_ups),
                related("FIXTURES_CLEANUP", &set_ups),
                related("FIXTURES_CLEANUP", &users),
            ]
            .concat();
            listed
                .after
                .extend(test.words("DEPENDS").map(str::to_owned));
            if !test.is("DISABLED") {
                listed.command.set_ups = related("FIXTURES_REQUIRED", &set_ups);
                listed.command.required_files = test
                    .words("REQUIRED_FILES")
                    .map(|file| test.folder(build).join(file))
                    .collect();
            }
            Ok(listed)
        };
        tests.iter().map(complete).collect()
    }
}

fn build_command(build: &BuildContext) -> Command {
    build
        .command("cmake")
        .arg("--build")
        .arg(build.build_folder())
        .arg(format!("-j{}", build.jobs))
}

fn ctest(build: &BuildContext) -> Command {
    build.command("ctest").dir(build.build_folder())
}

impl Test {
    fn property(&self, name: &str) -> &Value {
        self.properties
            .iter()
            .find(|property| property.name == name)
            .map_or(&Value::Null, |property| &property.value)
    }

    fn words(&self, name: &str) -> impl Iterator<Item = &str> + use<'_> {
        self.property(name)
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(Value::as_str)
    }

    fn is(&self, name: &str) -> bool {
        self.property(name) == true
    }

    fn folder(&self, build: &BuildContext) -> PathBuf {
        self.property("WORKING_DIRECTORY")
            .as_str()
            .map_or_else(|| build.build_folder(), PathBuf::from)
    }

    fn listed(&self, build: &BuildContext) -> Result<Listed> {
        let folder = self.folder(build);
        let program = self.command.first().map_or("false", String::as_str);
        let mut command = build
            .command(program)
            .args(self.command.iter().skip(1))
            .dir(&folder);
        command = command.envs(
            self.words("ENVIRONMENT")
                .filter_map(|variable| variable.split_once('=')),
        );
        let unmodified = command.clone();
        command = self
            .words("ENVIRONMENT_MODIFICATION")
            .fold(command, |command, change| {
                modify(command, &unmodified, change)
            });
        if let Some(seconds) = self
            .property("TIMEOUT")
            .as_f64()
            .filter(|&seconds| seconds > 0.0)
        {
            command =
                command.timeout(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        }
        let mut listed = Listed::new(self.name.clone(), command, self.protocol(&folder)?);
        listed.mentions = self.command.iter().map(|word| folder.join(word)).collect();
        listed.command.locks = self.words("RESOURCE_LOCK").map(str::to_owned).collect();
        listed.command.exclusive = self.is("RUN_SERIAL");
        Ok(listed)
    }

    fn protocol(&self, folder: &Path) -> Result<Protocol> {
        if self.is("DISABLED") {
            return Ok(Protocol::NotRun(Outcome::Skipped, "disabled".into()));
        }
        if self.command.is_empty() {
            return Ok(Protocol::NotRun(
                Outcome::Failed,
                "CTest could not find its program".into(),
            ));
        }
        // A set-up test may yet make the folder.
        if !folder.is_dir()
            && self
                .words("FIXTURES_REQUIRED")
                .chain(self.words("DEPENDS"))
                .next()
                .is_none()
        {
            return Ok(Protocol::NotRun(
                Outcome::Failed,
                format!("its working directory {} does not exist", folder.display()),
            ));
        }
        let patterns = |name: &str| {
            self.words(name)
                .map(|pattern| cmake_regex(&self.name, pattern))
                .collect::<Result<Vec<_>>>()
        };
        Ok(Protocol::Rules(Rules {
            skip_code: self
                .property("SKIP_RETURN_CODE")
                .as_i64()
                .and_then(|code| code.try_into().ok()),
            skip_patterns: patterns("SKIP_REGULAR_EXPRESSION")?,
            pass_patterns: patterns("PASS_REGULAR_EXPRESSION")?,
            fail_patterns: patterns("FAIL_REGULAR_EXPRESSION")?,
            expectation: if self.is("WILL_FAIL") {
                Expectation::FailCleanly
            } else {
                Expectation::Pass
            },
        }))
    }
}

/// Applies one `NAME=operation:value` of `ENVIRONMENT_MODIFICATION`.
fn modify(command: Command, unmodified: &Command, change: &str) -> Command {
    let Some((name, (operation, value))) = change
        .split_once('=')
        .and_then(|(name, rest)| Some((name, rest.split_once(':')?)))
    else {
        return command;
    };
    let old = command
        .var(name)
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    let joint = match operation {
        _ if old.is_empty() => "",
        _ if operation.starts_with("path_list") => ":",
        _ if operation.starts_with("cmake_list") => ";",
        _ => "",
    };
    match (operation, unmodified.var(name)) {
        ("reset", Some(value)) => command.env(name, value),
        ("reset" | "unset", _) => command.env_remove(name),
        _ if operation.ends_with("append") => command.env(name, format!("{old}{joint}{value}")),
        _ if operation.ends_with("prepend") => command.env(name, format!("{value}{joint}{old}")),
        _ => command.env(name, value),
    }
}

/// In CMake's dialect a dot matches a line end, braces are plain, a backslash only quotes the next
/// character, and within brackets nothing but `-` is special.
fn cmake_regex(test: &str, pattern: &str) -> Result<Regex> {
    let plain = |c: char| regex::escape(&c.to_string());
    let mut translated = String::from("(?s)");
    let mut chars = pattern.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '\\' => translated.extend(chars.next().map(plain)),
            '{' | '}' => translated += &plain(c),
            '[' => {
                translated.push('[');
                translated.extend(chars.next_if_eq(&'^'));
                translated.extend(chars.next().map(plain));
                translated.extend(
                    chars
                        .by_ref()
                        .take_while(|&c| c != ']')
                        .map(|c| if c == '-' { c.into() } else { plain(c) }),
                );
                translated.push(']');
            }
            _ => translated.push(c),
        }
    }
    Regex::new(&translated).map_err(|error| {
        Error::Config(format!(
            "test {test} has the pattern {pattern:?}, which foretest cannot read: {error}"
        ))
    })
}

#[cfg(test)]
mod tests {
    use super::cmake_regex;

    #[test]
    fn cmake_patterns_keep_their_meaning() {
        let matches = |pattern, text| cmake_regex("t", pattern).unwrap().is_match(text);
        assert!(matches("a.*b", "a\nb"));
        assert!(matches("x{2}", "x{2}") && !matches("x{2}", "xx"));
        assert!(matches(r"\d", "d") && !matches(r"\d", "1"));
        assert!(matches("^[][a-c]+$", "[b]") && !matches("[^a-c]", "b"));
    }
}
