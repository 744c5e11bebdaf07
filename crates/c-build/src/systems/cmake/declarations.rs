//! The options that a project's CMake files declare, as far as their text tells.

use std::collections::{BTreeSet, HashMap};

use crate::context::{BuildContext, pattern};
use crate::systems::{is_negative_switch, is_test_switch};

fn texts(context: &BuildContext) -> impl Iterator<Item = String> {
    context.texts(|name| name == "CMakeLists.txt" || name.ends_with(".cmake"))
}

pub(super) fn is_true(value: &str) -> bool {
    let value = value.to_ascii_uppercase();
    !["", "0", "OFF", "NO", "FALSE", "N", "IGNORE"].contains(&&*value)
        && !value.ends_with("NOTFOUND")
}

/// The default of each option and cache entry, where that is written out.
pub(super) fn defaults(context: &BuildContext) -> HashMap<String, String> {
    let option = pattern!(
        r#"(?ims)^\s*(?:\w+_)?option\s*\(\s*([\w.-]+)\s+"(?:[^"\\]|\\.)*"\s*"?([^\s)"]*)"#
    );
    let entry = pattern!(r#"(?im)^\s*set\s*\(\s*([\w.-]+)\s+(?:"([^"]*)"|(\S+))\s+CACHE\s"#);
    let mut defaults = HashMap::new();
    for text in texts(context) {
        for found in option
            .captures_iter(&text)
            .chain(entry.captures_iter(&text))
        {
            let value = found
                .get(2)
                .or(found.get(3))
                .map_or("", |value| value.as_str());
            if !value.contains('$') {
                defaults.insert(found[1].to_owned(), value.to_owned());
            }
        }
    }
    defaults
}

pub(super) fn cached_statements(context: &BuildContext) -> BTreeSet<String> {
    let statement = pattern!(
        r#"(?ims)^[ \t]*(?:(?:\w*option|check_\w+|find_\w+|try_\w+|pkg_\w+)\s*\((?:"(?:[^"\\]|\\.)*"|[^)"])*\)|set\s*\([^)]*\sCACHE\s)"#
    );
    let in_text = |text: String| -> Vec<String> {
        let found = statement.find_iter(&text);
        found
            .map(|found| {
                found
                    .as_str()
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" ")
            })
            .collect()
    };
    texts(context).flat_map(in_text).collect()
}

pub(super) fn switches_without_docs(context: &BuildContext) -> Vec<String> {
    let is_for_docs = |name: &str| {
        pattern!(r"(?i)(?:^|_)(?:docs?|documentation|doxygen)$").is_match(name)
            && !is_negative_switch(name)
    };
    let is_set = |name: &str| {
        context
            .settings
            .cmake_args
            .iter()
            .any(|word| word.contains(name))
    };
    let options = defaults(context).into_iter();
    let on =
        options.filter(|(name, default)| is_for_docs(name) && is_true(default) && !is_set(name));
    let switches: BTreeSet<String> = on.map(|(name, _)| format!("-D{name}=OFF")).collect();
    switches.into_iter().collect()
}

/// Declared options come first, then variables that a condition merely reads.
pub(super) fn test_switches(context: &BuildContext) -> Vec<String> {
    let declaration = pattern!(r"(?im)^\s*(?:\w+_)?option\s*\(\s*([\w${}-]+)");
    let condition = pattern!(r"(?im)^\s*(?:else)?if\s*\(([^)]*)\)");
    let project = pattern!(r#"(?im)^\s*project\s*\(\s*"?([\w-]+)"#);
    let top = crate::context::read_text(&context.source.join("CMakeLists.txt"));
    let project_name = project
        .captures(&top)
        .map(|found| found[1].to_owned())
        .unwrap_or_default();
    let mut ranked = BTreeSet::new();
    for text in texts(context) {
        let declared = declaration
            .captures_iter(&text)
            .map(|found| (0, found[1].to_owned()));
        let read = condition.captures_iter(&text).flat_map(|found| {
            let words = found[1]
                .split_whitespace()
                .map(|word| (1, word.trim_matches('"').to_owned()));
            words.collect::<Vec<_>>()
        });
        for (rank, name) in declared.chain(read) {
            let name = name.replace("${PROJECT_NAME}", &project_name);
            let name = name
                .strip_prefix("${")
                .and_then(|rest| rest.strip_suffix('}'))
                .unwrap_or(&name);
            if pattern!(r"^\w[\w-]*$").is_match(name) && name != "TEST" && is_test_switch(name) {
                ranked.insert((rank, name.len(), name.to_owned()));
            }
        }
    }
    if pattern!(r"(?i)include\s*\(\s*CTest").is_match(&top) {
        ranked.insert((2, 0, "BUILD_TESTING".to_owned()));
    }
    let defaults = defaults(context);
    let is_on_already = |name: &str| {
        let default = defaults
            .get(name)
            .filter(|_| context.options.origin.is_none());
        default.is_some_and(|default| is_true(default) != is_negative_switch(name))
    };
    let is_set = |name: &str| {
        context
            .settings
            .cmake_args
            .iter()
            .any(|word| word.contains(name))
    };
    let mut seen = BTreeSet::new();
    let names = ranked.into_iter().map(|(.., name)| name);
    names
        .filter(|name| !is_set(name) && !is_on_already(name) && seen.insert(name.clone()))
        .map(|name| {
            format!(
                "-D{name}={}",
                if is_negative_switch(&name) {
                    "OFF"
                } else {
                    "ON"
                }
            )
        })
        .collect()
}
