//! The options of a Meson project and of a configured build.

use std::collections::BTreeSet;
use std::path::Path;

use foretest_process::shell_quote;
use serde_json::Value;

use crate::context::{BuildContext, pattern, read_json, read_text};
use crate::options::{Options, UserBuild};
use crate::systems::{is_negative_switch, is_test_switch};

const OPTION_FILES: [&str; 2] = ["meson.options", "meson_options.txt"];
/// Meson keeps here what `meson setup` and `meson configure` were given.
const COMMAND_LINE: &str = "meson-private/cmd_line.txt";

fn introspect(build: &Path, what: &str) -> Value {
    read_json(&build.join("meson-info").join(what)).unwrap_or_default()
}

pub(super) fn user_build(folder: &Path) -> Option<UserBuild> {
    let info = introspect(folder, "meson-info.json");
    let path = |name: &str| info["directories"][name].as_str().map(Path::new);
    UserBuild::new(
        folder,
        &folder.join(COMMAND_LINE),
        path("build")?,
        path("source")?,
    )
}

/// Whether foretest.toml gives this option, which Meson refuses to be given in two ways.
fn is_set(context: &BuildContext, name: &str) -> bool {
    context.settings.meson_args.iter().any(|word| {
        let key = word
            .trim_start_matches("-D")
            .trim_start_matches("--")
            .split('=')
            .next();
        key.is_some_and(|key| {
            key.replace('-', "_") == name.replace('-', "_")
                || (key, name) == ("warnlevel", "warning_level")
        })
    })
}

pub(super) fn adopt(context: &BuildContext, user: &UserBuild) -> Options {
    let mut options = Options {
        origin: Some(user.describe()),
        ..Options::default()
    };
    let mut given = BTreeSet::new();
    let command_line = read_text(&user.folder.join(COMMAND_LINE));
    for (name, value) in command_line
        .lines()
        .filter_map(|line| line.split_once(" ="))
    {
        let value = value.trim();
        given.insert(name);
        if is_set(context, name) || name == "backend" {
            continue;
        }
        if name == "cross_file" || name == "native_file" {
            for file in pattern!("'([^']*)'").captures_iter(value) {
                let argument = format!("--{}={}", name.replace('_', "-"), &file[1]);
                let is_generated = user.is_named_in(&argument);
                options.arguments.push(if is_generated {
                    argument.clone()
                } else {
                    user.redirect_paths(context, &argument)
                });
                options.shown.push(argument);
            }
        } else {
            options
                .arguments
                .push(format!("-D{name}={}", user.redirect_paths(context, value)));
            options.shown.push(format!("-D{name}={value}"));
        }
    }

    // What came from the environment is not on the command line.
    let words = |list: &Value| -> String {
        let words = list
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(Value::as_str);
        let quoted = |word: &str| {
            if word.contains([' ', '"', '\'', '\\', ',']) {
                shell_quote(word)
            } else {
                word.to_owned()
            }
        };
        words.map(quoted).collect::<Vec<_>>().join(" ")
    };
    let current = introspect(&user.folder, "intro-buildoptions.json");
    let project = read_text(&context.source.join("meson.build"));
    for option in current.as_array().into_iter().flatten() {
        let (name, value) = (
            option["name"].as_str().unwrap_or_default(),
            words(&option["value"]),
        );
        let is_flags = pattern!(r"^(?:(?:c|cpp)_(?:link_)?args)$").is_match(name);
        if is_flags && !value.is_empty() && !given.contains(name) && !is_set(context, name) {
            options
                .arguments
                .push(format!("-D{name}={}", user.redirect_paths(context, &value)));
            if !project.contains(&format!("'{name}=")) {
                options.shown.push(format!("-D{name}={value}"));
            }
        }
    }
    let compilers = introspect(&user.folder, "intro-compilers.json");
    for (language, variable, default) in [("c", "CC", "cc"), ("cpp", "CXX", "c++")] {
        let of_a_target = || {
            // Older releases name a compiler only with the targets that it builds.
            let targets = introspect(&user.folder, "intro-targets.json");
            let parts = targets
                .as_array()?
                .iter()
                .filter_map(|target| target["target_sources"].as_array());
            parts
                .flatten()
                .find(|part| part["language"] == language)
                .map(|part| words(&part["compiler"]))
        };
        let compiler = match compilers.get("host") {
            Some(host) => words(&host[language]["exelist"]),
            None => of_a_target().unwrap_or_default(),
        };
        if !compiler.is_empty()
            && !options
                .shown
                .iter()
                .any(|word| word.starts_with("--cross-file"))
        {
            options.variables.push(format!("{variable}={compiler}"));
            if compiler.rsplit(' ').next() != Some(default) {
                options.shown.push(format!("{variable}={compiler}"));
            }
        }
    }
    options
}

/// Each `option(…)`, with its name.
fn declarations(context: &BuildContext) -> Vec<(String, String)> {
    let text = OPTION_FILES
        .map(|file| read_text(&context.source.join(file)))
        .join("\n");
    let declarations = pattern!(r"(?m)^\s*option\s*\(").split(&text).skip(1);
    let named = |text: &str| {
        Some((
            text.split('\'').nth(1)?.to_owned(),
            text.split_whitespace().collect(),
        ))
    };
    declarations.filter_map(named).collect()
}

/// A configured build keeps the defaults that it began with, and what its checks found.
pub(super) fn cached_statements(context: &BuildContext) -> BTreeSet<String> {
    let project = read_text(&context.source.join("meson.build"));
    let defaults =
        pattern!(r"default_options\s*:\s*(?:\[[^\]]*\]|\{[^}]*\}|'[^']*')").find(&project);
    // Also when there are none, so that adding some counts as an edit.
    let defaults = format!("defaults {}", defaults.map_or("", |found| found.as_str()));
    declarations(context)
        .into_iter()
        .map(|(_, text)| text)
        .chain([defaults])
        .collect()
}

pub(super) fn test_switches(context: &BuildContext) -> Vec<String> {
    let mut declared = declarations(context);
    declared.retain(|(name, _)| is_test_switch(name) && !is_set(context, name));
    declared.sort_by_key(|(name, _)| name.len());
    let switch = |(name, text): &(String, String)| {
        let values = match text {
            _ if text.contains("type:'boolean'") => ["true", "false"],
            _ if text.contains("type:'feature'") || text.contains("'enabled'") => {
                ["enabled", "disabled"]
            }
            _ if text.contains("'true'") => ["true", "false"],
            _ => return None,
        };
        Some(format!(
            "-D{name}={}",
            values[usize::from(is_negative_switch(name))]
        ))
    };
    declared.iter().filter_map(switch).collect()
}
