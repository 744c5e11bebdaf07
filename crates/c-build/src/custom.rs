//! The commands of foretest.toml. Each replaces that step of a detected build system, if there is one.

use std::fs;
use std::path::PathBuf;
use std::time::SystemTime;

use foretest_process::{At, shell_quote};
use foretest_suite::{Error, Result};
use foretest_work_copy::WorkCopy;
use regex::Regex;

use crate::context::{BuildContext, Driver};
use crate::sources::{is_compiled_source, is_included};
use crate::test_command::{Listed, Protocol, Rules, SKIP};
use crate::{BuildSystem, CSettings};

const PLACEHOLDER: &str = "{test}";

pub(crate) struct Custom {
    detected: Option<Box<dyn Driver>>,
}

impl Custom {
    pub(crate) fn new(root: &std::path::Path, settings: &CSettings) -> Result<Self> {
        let problem = |text: &str| Err(Error::Config(format!("foretest.toml: {text}")));
        match (&settings.list_tests, &settings.run_test) {
            (Some(_), None) => {
                return problem("[c] has `list-tests` but no `run-test`, such as \"sh {test}\"");
            }
            (None, Some(_)) => {
                return problem(
                    "[c] has `run-test` but no `list-tests`, which prints one test name a line",
                );
            }
            (_, Some(line)) if !line.contains(PLACEHOLDER) => {
                return problem("`run-test` must say where the name goes, with {test}");
            }
            _ => {}
        }
        let says_all = settings.build.is_some() && settings.list_tests.is_some();
        let system = settings
            .build_system
            .or_else(|| BuildSystem::detect(root).filter(|_| !says_all));
        let detected = system.map(|system| -> Box<dyn Driver> {
            match system {
                BuildSystem::Automake => Box::new(crate::automake::Automake::default()),
                BuildSystem::CMake => Box::new(crate::ctest::CTest),
                BuildSystem::Meson => Box::new(crate::meson::Meson),
            }
        });
        if detected.is_none() && !says_all {
            return problem(
                "the project has no Automake, CMake or Meson build, so [c] must give `build`, `list-tests` and `run-test`",
            );
        }
        Ok(Self { detected })
    }

    /// make does not know that objects depend on the flags in a makefile, and many hand-written makefiles
    /// do not list what a source includes. After such a change all sources count as new.
    pub(crate) fn outdate_dependents(&self, copy: &WorkCopy, changed: &[PathBuf]) -> Result<()> {
        let sources = copy
            .files
            .iter()
            .filter(|file| is_compiled_source(file))
            .map(|file| copy.root.join(file));
        let is_untracked = |name: &str| {
            let is_makefile =
                name.to_ascii_lowercase().contains("makefile") || name.ends_with(".mk");
            is_makefile
                || (self.detected.is_none() && (name.ends_with(".h") || is_included(copy, name)))
        };
        if changed
            .iter()
            .filter_map(|path| path.file_name())
            .any(|name| is_untracked(&name.to_string_lossy()))
        {
            let now = SystemTime::now();
            for file in sources.filter(|file| !file.is_symlink()) {
                fs::File::open(&file)
                    .and_then(|source| source.set_modified(now))
                    .at(&file)?;
            }
        }
        Ok(())
    }

    fn delegate(&self, step: impl FnOnce(&dyn Driver) -> Result<()>) -> Result<()> {
        self.detected.as_deref().map_or(Ok(()), step)
    }
}

impl Driver for Custom {
    fn configure(&self, build: &BuildContext) -> Result<()> {
        match &build.settings.configure {
            Some(line) => build.configure(&build.shell(line)),
            None => self.delegate(|driver| driver.configure(build)),
        }
    }

    fn build(&self, build: &BuildContext) -> Result<()> {
        match &build.settings.build {
            Some(line) => build.compile(
                &build
                    .shell(line)
                    .env("FORETEST_JOBS", build.jobs.to_string()),
            ),
            None => self.delegate(|driver| driver.build(build)),
        }
    }

    fn build_tests(&self, build: &BuildContext) -> Result<()> {
        if build.settings.list_tests.is_some() {
            Ok(())
        } else {
            self.delegate(|driver| driver.build_tests(build))
        }
    }

    fn list(&self, build: &BuildContext) -> Result<Vec<Listed>> {
        let Some((list, run)) = build
            .settings
            .list_tests
            .as_ref()
            .zip(build.settings.run_test.as_ref())
        else {
            return self
                .detected
                .as_ref()
                .map_or(Ok(Vec::new()), |driver| driver.list(build));
        };
        let skip_pattern = build
            .settings
            .skip_pattern
            .as_deref()
            .map(Regex::new)
            .transpose();
        let skip_pattern = skip_pattern.map_err(|error| {
            Error::Config(format!(
                "foretest.toml: `skip-pattern` is not a regular expression: {error}"
            ))
        })?;
        let printed = build.ask(&build.shell(list))?.stdout_text();
        let mut seen = std::collections::HashSet::new();
        let names = printed
            .lines()
            .map(str::trim)
            .filter(|name| !name.is_empty() && seen.insert(*name));
        let listed = names.map(|name| {
            let rules = Rules {
                skip_code: Some(SKIP),
                skip_patterns: skip_pattern.iter().cloned().collect(),
                ..Rules::default()
            };
            let mut listed = Listed::new(
                name.to_owned(),
                build.shell(fill(run, name)),
                Protocol::Rules(rules),
            );
            let words = shlex::split(run)
                .unwrap_or_default()
                .into_iter()
                .filter(|word| word.contains(PLACEHOLDER));
            listed.mentions = words
                .map(|word| build.root.join(word.replace(PLACEHOLDER, name)))
                .collect();
            // Nothing says that such tests keep out of each other's way.
            listed.command.exclusive = true;
            listed
        });
        Ok(listed.collect())
    }
}

/// Puts `name` for each placeholder so that the shell takes it as text, even inside the line's own quotes.
fn fill(line: &str, name: &str) -> String {
    let mut filled = String::new();
    let mut open_quote = None;
    for (index, piece) in line.split(PLACEHOLDER).enumerate() {
        if index > 0 {
            filled.extend(open_quote);
            filled += &shell_quote(name);
            filled.extend(open_quote);
        }
        filled += piece;
        let mut chars = piece.chars();
        while let Some(c) = chars.next() {
            match (c, open_quote) {
                ('\\', None | Some('"')) => drop(chars.next()),
                ('\'' | '"', None) => open_quote = Some(c),
                (c, Some(quote)) if c == quote => open_quote = None,
                _ => {}
            }
        }
    }
    filled
}

#[cfg(test)]
mod tests {
    use super::fill;

    #[test]
    fn name_stays_text_inside_any_quotes() {
        let name = "a b'c\"$(echo d)";
        let printed = foretest_process::Command::shell(fill(
            r#"printf '%s\n' {test} "<{test}>" '[{test}]'"#,
            name,
        ))
        .run()
        .unwrap();
        assert_eq!(printed.output, format!("{name}\n<{name}>\n[{name}]\n"));
    }
}
