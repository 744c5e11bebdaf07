//! Building a part of a project with Ninja, for CMake and Meson alike.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use foretest_process::Command;
use foretest_suite::ProjectResult;

use crate::context::{BuildContext, read_text};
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
