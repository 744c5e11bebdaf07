//! The properties of one CTest test, and what they mean for its command and its outcome.

use std::path::{Path, PathBuf};
use std::time::Duration;

use foretest_model::Outcome;
use foretest_process::Command;
use regex::bytes::Regex;
use serde::Deserialize;
use serde_json::Value;

use crate::configuring::variables;
use crate::context::{BuildContext, pattern};
use crate::test_command::{Concurrency, Expectation, Listed, Protocol, Rules};

/// Those that are honoured, and those that bear neither on which tests run nor on an outcome.
pub(super) const UNDERSTOOD: [&str; 28] = [
    "ATTACHED_FILES",
    "ATTACHED_FILES_ON_FAIL",
    "COST",
    "DEPENDS",
    "DISABLED",
    "ENVIRONMENT",
    "ENVIRONMENT_MODIFICATION",
    "FAIL_REGULAR_EXPRESSION",
    "FIXTURES_CLEANUP",
    "FIXTURES_REQUIRED",
    "FIXTURES_SETUP",
    "FIXTURE_REPEAT_MODE",
    "LABELS",
    "MEASUREMENT",
    "PASS_REGULAR_EXPRESSION",
    "PROCESSORS",
    "PROCESSOR_AFFINITY",
    "REQUIRED_FILES",
    "RESOURCE_GROUPS",
    "RESOURCE_LOCK",
    "RUN_SERIAL",
    "SKIP_REGULAR_EXPRESSION",
    "SKIP_RETURN_CODE",
    "TIMEOUT",
    "TIMEOUT_SIGNAL_GRACE_PERIOD",
    "TIMEOUT_SIGNAL_NAME",
    "WILL_FAIL",
    "WORKING_DIRECTORY",
];

#[derive(Deserialize)]
pub(super) struct Test {
    pub(super) name: String,
    /// Empty if the program does not exist.
    #[serde(default)]
    pub(super) command: Vec<String>,
    #[serde(default)]
    pub(super) properties: Vec<Property>,
}

#[derive(Deserialize)]
pub(super) struct Property {
    pub(super) name: String,
    value: Value,
}

impl Test {
    pub(super) fn property(&self, name: &str) -> &Value {
        let property = self
            .properties
            .iter()
            .find(|property| property.name == name);
        property.map_or(&Value::Null, |property| &property.value)
    }

    pub(super) fn words(&self, name: &str) -> impl Iterator<Item = &str> + use<'_> {
        let values = self.property(name).as_array().into_iter().flatten();
        values.filter_map(Value::as_str)
    }

    pub(super) fn is(&self, name: &str) -> bool {
        self.property(name) == true
    }

    fn folder(&self, context: &BuildContext) -> PathBuf {
        let folder = self.property("WORKING_DIRECTORY").as_str();
        context.build.join(folder.unwrap_or_default())
    }

    /// `None` if it has a pattern or a change of a variable that only CTest can read.
    pub(super) fn listed(
        &self,
        context: &BuildContext,
        default_timeout: Option<f64>,
    ) -> Option<Listed> {
        let folder = self.folder(context);
        let (program, arguments) = self.command.split_first().unzip();
        let unmodified = context
            .command(program.map_or("false", String::as_str))
            .args(arguments.unwrap_or_default())
            .dir(&folder)
            .env("CTEST_INTERACTIVE_DEBUG_MODE", "1")
            .env_remove("CTEST_RESOURCE_GROUP_COUNT")
            .envs(variables(&context.options.test_variables))
            .envs(
                self.words("ENVIRONMENT")
                    .filter_map(|variable| variable.split_once('=')),
            );
        let mut command = unmodified.clone();
        for change in self.words("ENVIRONMENT_MODIFICATION") {
            let known = pattern!(
                r"^[^=]+=(?:reset|unset|set|(?:string|path_list|cmake_list)_(?:ap|pre)pend):"
            );
            known.is_match(change).then_some(())?;
            command = modify(command, &unmodified, change);
        }
        let timeout = self.property("TIMEOUT").as_f64().or(default_timeout);
        if let Some(seconds) = timeout.filter(|&seconds| seconds > 0.0) {
            command =
                command.timeout(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        }

        let mut listed = Listed::new(self.name.clone(), command.clone(), self.protocol()?);
        if let Some((program, arguments)) = program.zip(arguments) {
            listed.set_program(Path::new(program), arguments, command);
        }
        listed.mentions = self.command.iter().map(|word| folder.join(word)).collect();
        if !self.is("DISABLED") {
            listed.command.required_files = self
                .words("REQUIRED_FILES")
                .map(|file| folder.join(file))
                .collect();
        }
        listed.command.locks = self.words("RESOURCE_LOCK").map(str::to_owned).collect();
        // Nothing says how much of a resource there is, so tests that need the same one take turns.
        let groups = self
            .property("RESOURCE_GROUPS")
            .as_array()
            .into_iter()
            .flatten();
        let requirements = groups
            .filter_map(|group| group["requirements"].as_array())
            .flatten();
        let resources = requirements.filter_map(|requirement| requirement[".type"].as_str());
        listed.command.locks.extend(resources.map(str::to_owned));
        if self.is("RUN_SERIAL") {
            listed.command.concurrency = Concurrency::Serial;
        } else if self
            .property("PROCESSORS")
            .as_u64()
            .is_some_and(|count| count > 1)
        {
            listed.command.concurrency = Concurrency::Unknown;
        }
        Some(listed)
    }

    fn protocol(&self) -> Option<Protocol> {
        if self.is("DISABLED") {
            return Some(Protocol::NotRun(Outcome::Skipped, "disabled".into()));
        }
        if self.command.is_empty() {
            return Some(Protocol::NotRun(
                Outcome::Failed,
                "CTest could not find its program".into(),
            ));
        }
        let patterns = |name: &str| {
            self.words(name)
                .map(cmake_regex)
                .collect::<Option<Vec<_>>>()
        };
        let skip_code = self.property("SKIP_RETURN_CODE").as_i64();
        Some(Protocol::Rules(Rules {
            skip_code: skip_code.and_then(|code| code.try_into().ok()),
            skip_patterns: patterns("SKIP_REGULAR_EXPRESSION")?,
            pass_patterns: patterns("PASS_REGULAR_EXPRESSION")?,
            fail_patterns: patterns("FAIL_REGULAR_EXPRESSION")?,
            normalizes_lines: true,
            expectation: if self.is("WILL_FAIL") {
                Expectation::FailCleanly
            } else {
                Expectation::Pass
            },
            ..Rules::default()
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
/// character, and within brackets nothing but `-` is special. It matches bytes, not characters.
fn cmake_regex(pattern: &str) -> Option<Regex> {
    let plain = |c: char| regex::escape(&c.to_string());
    let mut translated = String::from("(?s-u)");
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
    Regex::new(&translated).ok()
}

#[cfg(test)]
mod tests {
    use super::cmake_regex;

    #[test]
    fn cmake_patterns_keep_their_meaning() {
        let matches = |pattern, text: &str| cmake_regex(pattern).unwrap().is_match(text.as_bytes());
        assert!(matches("a.*b", "a\nb"));
        assert!(matches("x{2}", "x{2}") && !matches("x{2}", "xx"));
        assert!(matches(r"\d", "d") && !matches(r"\d", "1"));
        assert!(matches("^[][a-c]+$", "[b]") && !matches("[^a-c]", "b"));
    }
}
