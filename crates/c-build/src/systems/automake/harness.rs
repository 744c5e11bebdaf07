//! The tests of one folder, as `make check` would run them.
//!
//! Starting make for each test can cost more than the test. So make is asked once for each folder what
//! it would run (`make -n`), and those recipes are then run directly, in make's environment.

use std::collections::{HashMap, HashSet};
use std::fs;

use foretest_model::Outcome;
use foretest_suite::{ProjectError, ProjectResult};

use super::folder::Folder;
use crate::cases::is_autotest_suite;
use crate::context::{BuildContext, pattern, read_text};
use crate::gnu_make::{Database, commands, in_english, traced_recipes};
use crate::test_command::{Concurrency, Listed, Protocol, Rules, automake_outcome};

pub(super) fn tests(context: &BuildContext, folder: &Folder) -> ProjectResult<Vec<Listed>> {
    if folder.is_whole {
        return Ok(vec![Listed::by_exit_code(
            folder.name(context, "check"),
            folder.make(context).arg("check"),
        )]);
    }
    let mut tests = if folder.logs.is_empty() {
        folder
            .tests
            .iter()
            .map(|test| serial_test(context, folder, test))
            .collect()
    } else if folder.is_wanted(context) {
        parallel_tests(context, folder)?
    } else {
        Vec::new()
    };
    let (mut before, mut after) = (Vec::new(), Vec::new());
    for check in folder.other_checks() {
        let listed = other_check(context, folder, check.target);
        if check.precedes_tests {
            &mut before
        } else {
            &mut after
        }
        .push(listed);
    }
    for test in tests.iter_mut().chain(&mut after) {
        test.after
            .extend(before.iter().map(|earlier| earlier.name.clone()));
        test.needs
            .extend(before.iter().map(|earlier| earlier.name.clone()));
    }
    Ok(before.into_iter().chain(tests).chain(after).collect())
}

fn name_files(folder: &Folder, listed: &mut Listed, test: &str) {
    let sources = folder.check_sources.get(test).into_iter().flatten();
    listed.program_sources = sources.map(|source| folder.source.join(source)).collect();
    listed.mentions = vec![folder.source.join(test)];
}

fn parallel_tests(context: &BuildContext, folder: &Folder) -> ProjectResult<Vec<Listed>> {
    for log in &folder.logs {
        let _ = fs::remove_file(folder.path.join(log));
    }
    let dry_run = in_english(
        folder
            .make(context)
            .args(["-snp", "--trace", "--"])
            .args(&folder.logs),
    );
    let printed = context.ask(&dry_run)?.stdout_text();
    let (recipes, database) = (traced_recipes(&printed), Database::parse(&printed));
    let logs = folder.logs.iter().map(|log| log.trim_start_matches("./"));
    let test_of_log: HashMap<&str, &String> = logs.clone().zip(&folder.tests).collect();
    // The plain driver, given the test and no program to run it with.
    let runs_test_itself = pattern!(r#"(?s)test-driver .* --\s+(?:\\\s+)?"\$tst"\s*$"#);

    let mut tests = Vec::new();
    let mut seen = HashSet::new();
    for (test, log) in folder
        .tests
        .iter()
        .zip(logs)
        .filter(|&(_, log)| seen.insert(log))
    {
        let recipe = recipes.get(log).ok_or_else(|| ProjectError::Answer {
            command: format!("make -n {log}"),
            cause: format!(
                "it shows no recipe in {}. Give `list-tests` and `run-test` in foretest.toml",
                folder.path.display()
            ),
        })?;
        let takes_arguments =
            runs_test_itself.is_match(recipe) && !folder.expected_failures.contains(test);
        let shell = folder.recipe_command(context, &folder.shell).arg("-c");
        let command = match takes_arguments {
            true => shell
                .arg(format!("{} \"$@\"", recipe.trim_end()))
                .arg(&folder.shell),
            false => shell.arg(recipe),
        };
        let protocol = Protocol::Automake(folder.path.join(log));
        let mut listed = Listed::new(folder.name(context, test), command, protocol);
        if takes_arguments {
            let program = folder.path.join(test);
            listed.set_program(&program, &[], folder.recipe_command(context, &program));
        }
        let earlier = database
            .prerequisites(log)
            .iter()
            .filter_map(|log| test_of_log.get(&**log));
        listed.after = earlier.map(|test| folder.name(context, test)).collect();
        listed.needs.clone_from(&listed.after);
        name_files(folder, &mut listed, test);
        if database.rule(".NOTPARALLEL").is_some() {
            listed.command.concurrency = Concurrency::Serial;
        }
        // What its log needs besides the test and other logs is made when it runs, as under make.
        let is_unmade = |target: &&String| {
            recipes.contains_key(&***target) && !test_of_log.contains_key(&***target)
        };
        if database
            .prerequisites(log)
            .iter()
            .any(|target| is_unmade(&target) && target != test)
        {
            listed.command.command = folder.make(context).arg("-W").arg(test).arg(log);
            listed.command.program = None;
            listed.command.concurrency = Concurrency::Serial;
        }
        tests.push(listed);
    }
    Ok(tests)
}

/// The serial harness has one recipe for all tests, so here each goes through make.
fn serial_test(context: &BuildContext, folder: &Folder, test: &str) -> Listed {
    let command = folder
        .make(context)
        .args(["-s", "check-TESTS", &format!("TESTS={test}")]);
    let skipped = regex::bytes::Regex::new(&format!("(?m)^SKIP: {}$", regex::escape(test)));
    let rules = Rules {
        skip_patterns: skipped.into_iter().collect(),
        ..Rules::default()
    };
    let mut listed = Listed::new(folder.name(context, test), command, Protocol::Rules(rules));
    name_files(folder, &mut listed, test);
    listed.command.concurrency = Concurrency::Serial;
    listed
}

/// A target such as `check-local` counts as one test.
fn other_check(context: &BuildContext, folder: &Folder, target: &str) -> Listed {
    let mut make = folder.make(context);
    if target == "check" {
        // Only its own recipe: what it follows are tests of their own.
        make = make.args(
            folder
                .database
                .prerequisites(target)
                .iter()
                .flat_map(|done| ["-o", done]),
        );
    }
    let mut listed = Listed::by_exit_code(folder.name(context, target), make.arg(target));
    if target == "check-local" {
        recognize_autotest(context, folder, &mut listed);
    }
    listed
}

/// Where `check-local` only runs a GNU Autotest suite, the test runs that directly, so that it can be split.
fn recognize_autotest(context: &BuildContext, folder: &Folder, listed: &mut Listed) -> Option<()> {
    let rule = folder.database.rule("check-local")?;
    let is_plain = |line: &String| !line.starts_with('-') && !line.contains("MAKE");
    if rule.recipe.len() != 1
        || !is_plain(&rule.recipe[0])
        || rule
            .prerequisites
            .iter()
            .any(|target| folder.is_phony(target))
    {
        return None;
    }
    let dry_run = in_english(folder.make(context).args(["-sn", "--trace", "check-local"]));
    let printed = context.ask(&dry_run).ok()?.stdout_text();
    let [line] = &commands(traced_recipes(&printed).get("check-local")?)[..] else {
        return None;
    };
    let line = line.replace("\\\n", " ");
    let words = shlex::split(&line).filter(|_| !pattern!(r"[;&|<>`(]").is_match(&line))?;
    let place = words
        .iter()
        .take(2)
        .position(|word| is_autotest_suite(&folder.path.join(word)))?;
    let shell = folder.recipe_command(context, &folder.shell);
    listed.command.command = shell
        .arg("-c")
        .arg(format!("{line} \"$@\""))
        .arg(&folder.shell);
    let direct = listed.command.command.clone();
    listed.set_program(
        &folder.path.join(&words[place]),
        &words[place + 1..],
        direct,
    );
    Some(())
}

/// The outcomes of the folder's tests in a run of `make -k -w check` that printed this.
pub(super) fn own_outcomes(
    context: &BuildContext,
    folder: &Folder,
    printed: &str,
) -> Vec<(String, Outcome)> {
    let (entering, leaving) = (
        format!("Entering directory '{}'", folder.path.display()),
        format!("Leaving directory '{}'", folder.path.display()),
    );
    let start = printed.find(&entering).unwrap_or(printed.len());
    let own = &printed[start..printed.rfind(&leaving).unwrap_or(printed.len()).max(start)];
    // Less what the makes of other folders printed meanwhile.
    let mut entered = Vec::new();
    let lines: Vec<&str> = own
        .lines()
        .filter(|line| {
            if line.contains("Entering directory '") {
                entered.push(line.ends_with(&entering));
            } else if line.contains("Leaving directory '") {
                entered.pop();
            }
            entered.last() != Some(&false)
        })
        .collect();
    let by_make = |target: &str| {
        let (error, unmade) = (
            format!("{target}] Error"),
            format!("Target '{target}' not remade"),
        );
        let is_failure = |line: &&str| {
            (line.contains("*** [") && line.contains(&format!(" {error}")))
                || line.contains(&unmade)
        };
        let outcome = if lines.iter().any(is_failure) {
            Outcome::Failed
        } else {
            Outcome::Passed
        };
        (folder.name(context, target), outcome)
    };
    if folder.is_whole {
        let failed = lines.iter().any(|line| line.contains("*** "));
        return vec![(
            folder.name(context, "check"),
            if failed {
                Outcome::Failed
            } else {
                Outcome::Passed
            },
        )];
    }
    let reported: HashMap<&str, &str> = lines
        .iter()
        .filter_map(|line| line.split_once(": "))
        .map(|(word, test)| (test, word))
        .collect();
    let of_test = |(index, test): (usize, &String)| {
        let results = match folder.logs.get(index) {
            Some(log) => read_text(&folder.path.join(log).with_extension("trs")),
            None => format!(":test-result: {}", reported.get(&**test)?),
        };
        (!results.is_empty()).then(|| (folder.name(context, test), automake_outcome(&results)))
    };
    let others = folder.other_checks();
    let others = others.iter().map(|check| by_make(check.target));
    folder
        .tests
        .iter()
        .enumerate()
        .filter_map(of_test)
        .chain(others)
        .collect()
}
