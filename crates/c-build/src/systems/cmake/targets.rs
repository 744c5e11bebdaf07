//! The targets of a CMake project: their sources, and building chosen ones.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use foretest_process::Command;
use foretest_suite::ProjectResult;
use foretest_work_copy::normalize;

use super::cache::Cache;
use super::ctest;
use super::properties::Test;
use crate::context::{BuildContext, pattern, read_json, read_text, write_json};
use crate::ninja;
use crate::own_files::ProgramSources;
use crate::systems::is_example;

/// The makefile that has a rule for each target.
const TARGETS_MAKEFILE: &str = "CMakeFiles/Makefile2";

pub(super) fn build_command(context: &BuildContext) -> Command {
    let command = context.command("cmake").arg("--build").arg(&context.build);
    let cache = Cache::read(&context.build);
    let configuration = cache
        .configuration()
        .into_iter()
        .flat_map(|name| ["--config", name]);
    command.arg(context.jobs_flag()).args(configuration)
}

fn known_targets(context: &BuildContext) -> ProjectResult<HashSet<String>> {
    let help = context
        .ask(&build_command(context).args(["--target", "help"]))?
        .stdout_text();
    Ok(help.split([' ', ':', '\n']).map(str::to_owned).collect())
}

/// The target that runs the tests of a project without CTest.
pub(super) fn test_target(context: &BuildContext) -> ProjectResult<Option<&'static str>> {
    let known = known_targets(context)?;
    Ok(["check", "run_tests", "run-tests"]
        .into_iter()
        .find(|target| known.contains(*target)))
}

/// Test programs that are left out of `all` are built by name. Returns whether there are any.
pub(super) fn build_test_programs(context: &BuildContext, tests: &[Test]) -> ProjectResult<bool> {
    // Once built, they are no longer missing, but must be kept up to date.
    let note = context.scratch.join("test-targets.json");
    let mut targets: BTreeSet<String> = read_json(&note).unwrap_or_default();
    if tests.iter().any(|test| test.command.is_empty()) {
        targets.extend(ctest::missing_programs(context)?);
    }
    if context.in_place {
        targets.extend(programs_outside_all(context, tests));
    }
    if targets.is_empty() {
        return Ok(false);
    }
    // A missing program that is no target fails its test, as it does under CTest.
    let known = known_targets(context)?;
    targets.retain(|target| known.contains(target));
    write_json(&note, &targets)?;
    if targets.is_empty() {
        return Ok(false);
    }
    context.compile(&build_command(context).arg("--target").args(targets))?;
    Ok(true)
}

/// In the user's own build such programs may exist already, and be stale.
fn programs_outside_all(context: &BuildContext, tests: &[Test]) -> Vec<String> {
    let in_all = default_targets(context);
    let in_all: HashSet<&OsStr> = in_all.iter().filter_map(|rule| target_name(rule)).collect();
    let programs = tests
        .iter()
        .filter_map(|test| test.command.first())
        .map(Path::new);
    let names = programs
        .filter(|program| program.starts_with(&context.build))
        .filter_map(Path::file_name);
    names
        .filter(|name| !in_all.contains(name))
        .map(|name| name.to_string_lossy().into_owned())
        .collect()
}

enum Generator {
    Make,
    Ninja,
    Other,
}

fn generator(context: &BuildContext) -> Generator {
    match Cache::read(&context.build).value("CMAKE_GENERATOR") {
        Some("Unix Makefiles") => Generator::Make,
        Some("Ninja") => Generator::Ninja,
        _ => Generator::Other,
    }
}

pub(super) fn program_sources(context: &BuildContext) -> ProgramSources {
    if let Generator::Ninja = generator(context) {
        return ninja::program_sources(context);
    }
    let of_target = |folder: &Path| {
        let link = shlex::split(&read_text(&folder.join("link.txt")))?;
        let output = link.iter().skip_while(|word| *word != "-o").nth(1)?;
        let dependencies = read_text(&folder.join("DependInfo.cmake"));
        let sources = pattern!(r#"(?m)^\s*"([^"]+)" "[^"]+\.o""#)
            .captures_iter(&dependencies)
            .map(|found| PathBuf::from(&found[1]));
        // The folder is CMakeFiles/TARGET.dir, below the one where the linker runs.
        let program = normalize(&folder.join("../..").join(output));
        Some((program, sources.collect()))
    };
    read_text(&context.build.join("CMakeFiles/TargetDirectories.txt"))
        .lines()
        .filter_map(|folder| of_target(folder.as_ref()))
        .collect()
}

/// Lets CMake run again if one of its inputs has changed.
pub(super) fn regenerate(context: &BuildContext) -> ProjectResult<bool> {
    let command = match generator(context) {
        Generator::Make => context
            .command("make")
            .dir(&context.build)
            .arg("cmake_check_build_system"),
        Generator::Ninja => ninja::command(context).arg("build.ninja"),
        Generator::Other => return Ok(false),
    };
    context.compile(&command).map(|()| true)
}

pub(super) fn build_without(
    context: &BuildContext,
    programs: &HashSet<&Path>,
) -> ProjectResult<bool> {
    if let Generator::Ninja = generator(context) {
        return ninja::build_without(context, &["all"], programs);
    }
    let names: HashSet<&OsStr> = programs
        .iter()
        .filter_map(|program| program.file_name())
        .collect();
    let mut rules = default_targets(context);
    rules.retain(|rule| {
        let links_program = || {
            let link = read_text(&context.build.join(rule).with_file_name("link.txt"));
            link.contains(" -o ") && !link.contains(" -shared")
        };
        let is_left_out =
            is_example(rule) || target_name(rule).is_some_and(|name| names.contains(name));
        !(is_left_out && links_program())
    });
    if rules.is_empty() {
        return Ok(false);
    }
    let make = context.command("make").dir(&context.build);
    context.compile(
        &make
            .args(["-s", "-f", TARGETS_MAKEFILE, &context.jobs_flag()])
            .args(rules),
    )?;
    Ok(true)
}

/// The rules, such as `tests/CMakeFiles/unit.dir/all`, of the targets in `all`. Only make has them.
fn default_targets(context: &BuildContext) -> Vec<String> {
    let makefile = read_text(&context.build.join(TARGETS_MAKEFILE));
    let mut prerequisites: HashMap<&str, Vec<&str>> = HashMap::new();
    for (rule, rest) in makefile.lines().filter_map(|line| line.split_once(": ")) {
        prerequisites.entry(rule).or_default().push(rest);
    }
    let mut pending = vec!["all"];
    let mut rules = Vec::new();
    while let Some(rule) = pending.pop() {
        match target_name(rule) {
            Some(_) => rules.push(rule.to_owned()),
            None => pending.extend(prerequisites.remove(rule).unwrap_or_default()),
        }
    }
    rules
}

fn target_name(rule: &str) -> Option<&OsStr> {
    Path::new(rule.strip_suffix(".dir/all")?).file_name()
}
