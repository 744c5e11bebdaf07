//! What Ninja can tell of a project, and building a part of it, for CMake and Meson alike.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use foretest_process::Command;
use foretest_suite::ProjectResult;
use foretest_work_copy::normalize;

use crate::context::{BuildContext, pattern, read_text};
use crate::own_files::ProgramSources;
use crate::systems::is_example;

/// More targets than this may not fit on a command line.
const MOST_TARGETS: usize = 5000;

pub(crate) fn command(context: &BuildContext) -> Command {
    context
        .command("ninja")
        .dir(&context.build)
        .arg(context.jobs_flag())
}

/// Builds the prerequisites of the phony `goals`, less these programs and the examples.
pub(crate) fn build_without(
    context: &BuildContext,
    goals: &[&str],
    programs: &HashSet<&Path>,
) -> ProjectResult<bool> {
    let manifest = read_text(&context.build.join("build.ninja"));
    let phony: HashMap<&str, &str> = manifest
        .lines()
        .filter_map(|line| line.strip_prefix("build ")?.split_once(": phony"))
        .collect();
    let mut pending: Vec<&str> = goals
        .iter()
        .copied()
        .filter(|goal| phony.contains_key(goal))
        .collect();
    let mut targets = Vec::new();
    while let Some(target) = pending.pop() {
        if goals.contains(&target) || target.ends_with("/all") {
            let inputs = phony.get(target).copied().unwrap_or_default();
            if inputs.contains('$') {
                return Ok(false);
            }
            pending.extend(
                inputs
                    .split_whitespace()
                    .filter(|word| !word.starts_with('|')),
            );
        } else if !programs.contains(&*context.build.join(target)) && !is_example_program(target) {
            targets.push(target);
        }
    }
    targets.sort_unstable();
    targets.dedup();
    if targets.is_empty() || targets.len() > MOST_TARGETS {
        return Ok(false);
    }
    context.compile(&command(context).arg("--").args(targets))?;
    Ok(true)
}

fn is_example_program(target: &str) -> bool {
    is_example(target) && Path::new(target).extension().is_none()
}

/// The sources of the objects that each program is linked from.
pub(crate) fn program_sources(context: &BuildContext) -> ProgramSources {
    let manifest = read_text(&context.build.join("build.ninja"));
    let edges: HashMap<&str, Vec<&str>> = manifest.lines().filter_map(edge).collect();
    let path = |word: &str| -> PathBuf {
        let unescaped = pattern!(r"\$(.)").replace_all(word, "$1");
        normalize(&context.build.join(&*unescaped))
    };
    let source_of = |object: &&str| {
        let inputs = edges.get(object).filter(|_| object.ends_with(".o"))?;
        inputs.first().copied().map(path)
    };
    edges
        .iter()
        .filter(|(_, inputs)| inputs.iter().any(|input| input.ends_with(".o")))
        .map(|(output, inputs)| (path(output), inputs.iter().filter_map(source_of).collect()))
        .collect()
}

/// The first output and the explicit inputs of a `build` line, with their escapes.
fn edge(line: &str) -> Option<(&str, Vec<&str>)> {
    let mut words = pattern!(r"(?:\$.|[^ :$])+|:")
        .find_iter(line.strip_prefix("build ")?)
        .map(|word| word.as_str());
    let output = words.next()?;
    let after_rule = words.skip_while(|&word| word != ":").skip(2);
    let inputs = after_rule.take_while(|word| !word.starts_with('|'));
    Some((output, inputs.collect()))
}
