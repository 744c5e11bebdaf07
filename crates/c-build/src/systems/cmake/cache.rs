//! CMakeCache.txt, which holds a build's options.

use std::path::Path;

use foretest_process::find_program;

use super::declarations::{defaults, is_true};
use crate::context::{BuildContext, pattern, read_text};
use crate::options::{Options, UserBuild};

pub(super) const FILE: &str = "CMakeCache.txt";

const COMMAND_LINE_HELP: &str = "No help, variable specified on the command line";
const PACKAGE_HELP: &str = "The directory containing a CMake configuration file";

pub(super) struct Cache(Vec<Entry>);

struct Entry {
    name: String,
    kind: String,
    value: String,
    help: String,
}

impl Cache {
    pub(super) fn read(build: &Path) -> Self {
        let mut entries = Vec::new();
        let mut help = String::new();
        for line in read_text(&build.join(FILE)).lines() {
            if let Some(text) = line.strip_prefix("//") {
                help += text;
            } else if let Some((name, kind, value)) =
                split_entry(line).filter(|_| !line.starts_with('#'))
            {
                // CMake quotes a value that ends in a space.
                let unquoted = value
                    .strip_prefix('\'')
                    .and_then(|rest| rest.strip_suffix('\''));
                entries.push(Entry {
                    name: name.to_owned(),
                    kind: kind.to_owned(),
                    value: unquoted.unwrap_or(value).to_owned(),
                    help: std::mem::take(&mut help),
                });
            }
        }
        Self(entries)
    }

    pub(super) fn value(&self, name: &str) -> Option<&str> {
        let entry = self.0.iter().find(|entry| entry.name == name)?;
        Some(entry.value.as_str()).filter(|value| !value.is_empty())
    }

    /// The configuration to build and test, if the generator has several.
    pub(super) fn configuration(&self) -> Option<&str> {
        self.value("CMAKE_GENERATOR")
            .filter(|generator| generator.contains("Multi-Config"))?;
        let first = || self.value("CMAKE_CONFIGURATION_TYPES")?.split(';').next();
        self.value("CMAKE_DEFAULT_BUILD_TYPE").or_else(first)
    }
}

/// `NAME:TYPE=value`
fn split_entry(line: &str) -> Option<(&str, &str, &str)> {
    let (key, value) = line.split_once('=')?;
    let (name, kind) = key.rsplit_once(':')?;
    Some((name.trim_matches('"'), kind, value))
}

impl Entry {
    fn is_from_command_line(&self) -> bool {
        self.kind == "UNINITIALIZED" || self.help.starts_with(COMMAND_LINE_HELP)
    }

    /// Its value for the work copy, if it is to be handed on.
    fn adopted_value(&self, context: &BuildContext, user: &UserBuild) -> Option<String> {
        let is_derived =
            ["INTERNAL", "STATIC"].contains(&&*self.kind) && !self.is_from_command_line();
        if is_derived || self.value.ends_with("-NOTFOUND") || self.name == "CMAKE_MAKE_PROGRAM" {
            return None;
        }
        if !user.is_named_in(&self.value) {
            return Some(user.redirect_paths(context, &self.value));
        }
        // A package manager such as Conan puts what the build reads into the build folder.
        let is_input = self.help.starts_with(PACKAGE_HELP)
            || pattern!(r"^CMAKE_(?:TOOLCHAIN_FILE|PREFIX_PATH|MODULE_PATH)$").is_match(&self.name)
            || pattern!(r"/(?:vcpkg_installed|conan)/").is_match(&self.value);
        if is_input {
            Some(self.value.clone())
        } else if self.is_from_command_line() || self.kind == "STRING" {
            Some(user.redirect_paths(context, &self.value))
        } else {
            None
        }
    }

    /// Whether it is one of CMake's own that the user must have set.
    fn differs_from_cmakes_default(&self) -> bool {
        let is_default_compiler = |program: &str| {
            let real = |path: &Path| path.canonicalize().ok();
            find_program(program).is_some_and(|default| real(&default) == real(self.value.as_ref()))
        };
        match &*self.name {
            "CMAKE_C_COMPILER" => !is_default_compiler("cc"),
            "CMAKE_CXX_COMPILER" => !is_default_compiler("c++"),
            "BUILD_TESTING" => !is_true(&self.value),
            "CMAKE_EXPORT_COMPILE_COMMANDS" | "CMAKE_COLOR_DIAGNOSTICS" => false,
            "CMAKE_BUILD_TYPE"
            | "CMAKE_C_FLAGS"
            | "CMAKE_CXX_FLAGS"
            | "CMAKE_EXE_LINKER_FLAGS"
            | "CMAKE_TOOLCHAIN_FILE" => !self.value.is_empty(),
            _ => self.is_from_command_line(),
        }
    }
}

/// Takes over every entry that a user could have set: the cache does not tell which ones they did.
pub(super) fn adopt(context: &BuildContext, user: &UserBuild, options: &mut Options) {
    let cache = Cache::read(&user.folder);
    let defaults = defaults(context);
    let is_overridden = |name: &str| {
        let mut words = context
            .settings
            .cmake_args
            .iter()
            .map(|word| word.trim_start_matches("-D"));
        words.any(|word| word.split([':', '=']).next() == Some(name))
    };
    options.origin = Some(user.describe());
    options.arguments = cache
        .value("CMAKE_GENERATOR")
        .map(|name| format!("-G{name}"))
        .into_iter()
        .collect();
    options.shown.clear();
    for entry in cache.0.iter().filter(|entry| !is_overridden(&entry.name)) {
        let Some(value) = entry.adopted_value(context, user) else {
            continue;
        };
        let Entry { name, kind, .. } = entry;
        options.arguments.push(format!("-D{name}:{kind}={value}"));
        let is_changed = match defaults.get(name) {
            Some(default) if kind == "BOOL" => is_true(default) != is_true(&entry.value),
            Some(default) => *default != entry.value,
            None => entry.differs_from_cmakes_default(),
        };
        if is_changed {
            options.shown.push(format!("-D{name}={}", entry.value));
        }
    }
}

/// A script for `cmake -C` that does what these `-DNAME:TYPE=value` would.
pub(super) fn script(entries: &[&String]) -> String {
    let line = |(name, kind, value): (&str, &str, &str)| {
        let value = value
            .replace('\\', r"\\")
            .replace('"', "\\\"")
            .replace('$', r"\$");
        format!("set(\"{name}\" \"{value}\" CACHE {kind} \"\")\n")
    };
    entries
        .iter()
        .filter_map(|word| split_entry(&word[2..]))
        .map(line)
        .collect()
}
