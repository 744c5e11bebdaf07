//! Reading what GNU make prints about a makefile: its rules (`-p`), what it would run (`-n --trace`), and
//! the environment of a recipe.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use foretest_process::Command;

use crate::context::pattern;

pub(crate) type Environment = Vec<(OsString, OsString)>;

#[derive(Default)]
pub(crate) struct Rule {
    pub(crate) prerequisites: Vec<String>,
    /// As written, with a command's continued lines joined.
    pub(crate) recipe: Vec<String>,
    pub(crate) is_phony: bool,
    pub(crate) is_double_colon: bool,
    /// The names of its target-specific variables.
    pub(crate) variables: Vec<String>,
}

#[derive(Default)]
pub(crate) struct Database {
    rules: HashMap<String, Rule>,
    pub(crate) default_goal: Option<String>,
    pub(crate) shell: Vec<String>,
}

impl Database {
    /// `printed` must be in English: see [`in_english`].
    pub(crate) fn parse(printed: &str) -> Self {
        // A make that starts over, after remaking its makefile, prints the last one last.
        let printed = printed
            .rsplit("\n# Make data base")
            .next()
            .unwrap_or_default();
        let (variables, files) = printed.split_once("\n# Files\n").unwrap_or_default();
        let value = |name: &str| {
            let mut values = variables.lines().filter_map(|line| line.strip_prefix(name));
            values.find_map(|rest| rest.strip_prefix(" = ").or(rest.strip_prefix(" := ")))
        };
        let shell = [
            value("SHELL").unwrap_or("/bin/sh"),
            value(".SHELLFLAGS").unwrap_or("-c"),
        ];
        let mut database = Self {
            rules: HashMap::new(),
            default_goal: value(".DEFAULT_GOAL").map(str::to_owned),
            shell: shell
                .join(" ")
                .split_whitespace()
                .map(str::to_owned)
                .collect(),
        };
        let files = files
            .split("\n# files hash-table stats")
            .next()
            .unwrap_or_default();
        for block in files
            .split("\n\n")
            .filter(|block| !block.trim_start().starts_with("# Not a target"))
        {
            database.add_rule(block);
        }
        database
    }

    fn add_rule(&mut self, block: &str) {
        let (head, recipe) = block
            .split_once("\n#  recipe to execute")
            .unwrap_or((block, ""));
        let mut target = None;
        for (name, rest) in head
            .lines()
            .filter(|line| !line.starts_with('#'))
            .filter_map(|line| line.split_once(':'))
        {
            let rule = self.rules.entry(name.to_owned()).or_default();
            if let Some(found) = pattern!(r"^ (\S+) [:+?]?=").captures(rest) {
                rule.variables.push(found[1].to_owned());
                continue;
            }
            rule.is_double_colon |= rest.starts_with(':');
            let prerequisites = rest.trim_start_matches(':').split_whitespace();
            rule.prerequisites.extend(
                prerequisites
                    .filter(|word| !["|", ".WAIT"].contains(word))
                    .map(str::to_owned),
            );
            target = Some(name);
        }
        if let Some(rule) = target.and_then(|target| self.rules.get_mut(target)) {
            rule.is_phony |= head.contains("#  Phony target");
            rule.recipe
                .extend(commands(recipe.split_once('\n').unwrap_or_default().1));
        }
    }

    pub(crate) fn rule(&self, target: &str) -> Option<&Rule> {
        self.rules.get(target)
    }

    pub(crate) fn rules(&self) -> impl Iterator<Item = (&str, &Rule)> {
        self.rules.iter().map(|(target, rule)| (&**target, rule))
    }

    pub(crate) fn prerequisites(&self, target: &str) -> &[String] {
        self.rule(target).map_or(&[], |rule| &rule.prerequisites)
    }

    pub(crate) fn has_recipe(&self, target: &str) -> bool {
        self.rule(target)
            .is_some_and(|rule| !rule.recipe.is_empty())
    }
}

pub(crate) fn in_english(make: Command) -> Command {
    make.env("LC_ALL", "C")
}

/// The recipe that make would run for each target, from the output of `make -n --trace`.
pub(crate) fn traced_recipes(printed: &str) -> HashMap<&str, &str> {
    let introduction =
        pattern!(r"(?m)^\S+: (?:update )?target '(.+?)' (?:due to|does not exist).*\n");
    let ends = ["\n# GNU Make ", "\n# Make data base"].map(|mark| printed.rfind(mark));
    let trace = &printed[..ends.into_iter().flatten().min().unwrap_or(printed.len())];
    let targets = introduction
        .captures_iter(trace)
        .filter_map(|found| Some(found.get(1)?.as_str()));
    targets.zip(introduction.split(trace).skip(1)).collect()
}

/// The commands of a recipe. One goes on after a backslash at the end of a line.
pub(crate) fn commands(recipe: &str) -> Vec<String> {
    let mut commands: Vec<String> = Vec::new();
    for line in recipe.lines() {
        match commands.last_mut() {
            Some(last) if last.ends_with('\\') => *last += &format!("\n{line}"),
            _ if line.trim().is_empty() => {}
            _ => commands.push(line.trim_start().to_owned()),
        }
    }
    commands
}

/// The variables that `env -0` printed in a recipe, less those that `make` was started with anyway and
/// those that tie a recipe to that run of make.
pub(crate) fn recipe_environment(printed: &[u8], make: &Command) -> Environment {
    let variables = printed.split(|&byte| byte == 0).filter_map(|variable| {
        let (name, value) = variable.split_at(variable.iter().position(|&byte| byte == b'=')?);
        Some((OsStr::from_bytes(name), OsStr::from_bytes(&value[1..])))
    });
    let is_of_that_run = |name: &OsStr| {
        ["MAKEFLAGS", "MFLAGS", "PWD", "_", foretest_process::MARK]
            .iter()
            .any(|known| name == *known)
    };
    variables
        .filter(|&(name, value)| !is_of_that_run(name) && make.var(name).as_deref() != Some(value))
        .map(|(name, value)| (name.to_owned(), value.to_owned()))
        .collect()
}
