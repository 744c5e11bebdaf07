//! Taking a Makefile's test target apart into a build and tests.
//!
//! The build is the target itself, made with the recipes that run tests replaced by ones that only note
//! their environment. So make keeps its order and its variables. The commands of those recipes are then
//! the tests. Where that could change the verdict, the whole target is one test.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use foretest_process::{At, Command, shell_quote};
use foretest_suite::ProjectResult;
use foretest_work_copy::looks_like_test;

use super::MAKEFILES;
use super::recipe::{IDLE_MAKE, Step, classify, is_named_like_test, is_stamp};
use crate::context::{BuildContext, pattern};
use crate::gnu_make::{
    Database, Environment, commands, in_english, recipe_environment, traced_recipes,
};
use crate::test_command::Listed;

/// The first of these that runs anything is the project's test command.
const GOALS: [&str; 11] = [
    "check",
    "test",
    "tests",
    "run-tests",
    "run_tests",
    "runtests",
    "run-test",
    "run_test",
    "unittest",
    "unit-test",
    "unit-tests",
];
/// How deep calls of make within make are followed.
const DEPTH: usize = 4;

pub(super) struct Plan {
    pub(super) goal: &'static str,
    pub(super) tests: Vec<Listed>,
}

impl Plan {
    /// Builds what the test target needs. `None` if there is no such target.
    pub(super) fn build(context: &BuildContext) -> ProjectResult<Option<Self>> {
        let top = Make {
            context,
            folder: context.build.clone(),
            variables: Vec::new(),
            environment: Environment::new(),
        };
        // A target that nothing defines, so that only the rules are printed.
        let database = top.dry_run("foretest-no-target")?.database;
        let only_lints = |goal: &str| {
            let recipe = database
                .rule(goal)
                .map(|rule| rule.recipe.join("\n"))
                .unwrap_or_default();
            pattern!(r"(?i)cppcheck|lint|clang-(?:tidy|format)|scan-build").is_match(&recipe)
        };
        let mut goals: Vec<&str> = GOALS
            .into_iter()
            .filter(|goal| database.has_recipe(goal) || !database.prerequisites(goal).is_empty())
            .collect();
        goals.sort_by_key(|goal| only_lints(goal));
        for goal in goals {
            let mut split = Split::default();
            top.split(goal, DEPTH, &mut split)?;
            let mut tests = split.tests;
            if let Some(reason) = split.reason_to_stay_whole {
                tracing::info!("`make {goal}` is one test: {reason}");
                let name = context
                    .relative(&context.source.join(goal))
                    .unwrap_or_else(|| goal.to_owned());
                tests = vec![Listed::by_exit_code(name, top.command().arg(goal))];
            }
            if !tests.is_empty() {
                return Ok(Some(Self { goal, tests }));
            }
        }
        Ok(None)
    }
}

#[derive(Default)]
struct Split {
    tests: Vec<Listed>,
    reason_to_stay_whole: Option<&'static str>,
    /// The files that recipes' own compiler calls have made.
    compiled: HashSet<PathBuf>,
}

/// One call of make.
struct Make<'a> {
    context: &'a BuildContext,
    folder: PathBuf,
    /// `NAME=value` on its command line.
    variables: Vec<String>,
    environment: Environment,
}

struct DryRun {
    database: Database,
    recipes: HashMap<String, Vec<String>>,
}

/// The targets below a goal, in make's order.
#[derive(Default)]
struct Targets {
    seen: HashSet<String>,
    /// Those whose recipes run tests.
    testing: Vec<String>,
    builds_something: bool,
    /// A phony target that is no test, such as `clean`, comes after one that is.
    has_late_action: bool,
    has_action: bool,
}

impl Make<'_> {
    fn command(&self) -> Command {
        let make = self.context.command("make").dir(&self.folder);
        make.envs(self.environment.iter().cloned())
            .arg("--no-print-directory")
            .args(&self.variables)
    }

    /// It may well fail, for want of files that a real run would make on its way.
    fn dry_run(&self, goal: &str) -> ProjectResult<DryRun> {
        let run = self.dry_run_with_phony(goal, &[])?;
        // A rule that makes its program and then runs it must show although the program is up to date.
        let runs_itself = |line: &String| {
            pattern!(r"^[@\s]*(?:\w+=\S*\s+)*(?:\./)?\$(?:@|\(@\))(?:\s|$)").is_match(line)
        };
        let rules = run.database.rules().filter(|(target, rule)| {
            !rule.is_phony && !target.contains('%') && is_named_like_test(target)
        });
        let self_running: Vec<&str> = rules
            .filter(|(_, rule)| rule.recipe.iter().any(runs_itself))
            .map(|(target, _)| target)
            .collect();
        if self_running.is_empty() {
            return Ok(run);
        }
        self.dry_run_with_phony(goal, &self_running)
    }

    fn dry_run_with_phony(&self, goal: &str, phony: &[&str]) -> ProjectResult<DryRun> {
        let always = format!("--eval=.PHONY: {goal} {}", phony.join(" "));
        let command = self.command().args([
            "-snpk",
            "--trace",
            &always,
            &format!("MAKE={IDLE_MAKE}"),
            "--",
            goal,
        ]);
        let printed = in_english(command).read()?.stdout_text();
        let recipes = traced_recipes(&printed).into_iter();
        let recipes = recipes.map(|(target, recipe)| {
            (
                target.to_owned(),
                commands(&recipe.replace(IDLE_MAKE, "make")),
            )
        });
        Ok(DryRun {
            recipes: recipes.collect(),
            database: Database::parse(&printed),
        })
    }

    fn steps(&self, run: &DryRun, target: &str) -> Vec<Step> {
        let lines = run.recipes.get(target).into_iter().flatten();
        lines.map(|line| classify(line, &self.folder)).collect()
    }

    fn visit(&self, run: &DryRun, target: &str, is_goal: bool, targets: &mut Targets) {
        if !targets.seen.insert(target.to_owned()) {
            return;
        }
        let steps = self.steps(run, target);
        let is_phony = run.database.rule(target).is_some_and(|rule| rule.is_phony);
        let compiles = steps.iter().any(|step| matches!(step, Step::Compile(_)));
        let runs = steps
            .iter()
            .any(|step| !matches!(step, Step::Compile(_) | Step::Harmless));
        let has_recipe = run.database.has_recipe(target);
        let runs_what_it_compiles = steps.iter().any(|step| match step {
            Step::Program { path, .. } => steps
                .iter()
                .any(|other| matches!(other, Step::Compile(output) if output == path)),
            _ => false,
        });
        let exists = self.folder.join(target).is_file();
        let is_file =
            !is_phony && ((compiles && !runs_what_it_compiles) || target.contains('.') || exists);
        let is_testing = match is_goal {
            true => runs,
            false => {
                (has_recipe && is_stamp(target)) || (runs && !is_file && is_named_like_test(target))
            }
        };
        if is_testing || is_goal || !is_file {
            for prerequisite in run.database.prerequisites(target) {
                self.visit(run, prerequisite, false, targets);
            }
        }
        if is_testing {
            targets.testing.push(target.to_owned());
        } else if runs && !is_file {
            targets.has_action = true;
            targets.has_late_action |= !targets.testing.is_empty();
        }
        let calls_make = steps.iter().any(|step| matches!(step, Step::Make { .. }));
        targets.builds_something |=
            compiles || calls_make || (has_recipe && !is_testing && !is_goal);
    }

    /// Builds what `goal` needs, and adds its tests.
    fn split(&self, goal: &str, depth: usize, split: &mut Split) -> ProjectResult<()> {
        let run = self.dry_run(goal)?;
        let mut targets = Targets::default();
        self.visit(&run, goal, true, &mut targets);
        let is_double_colon = |target: &String| {
            run.database
                .rule(target)
                .is_some_and(|rule| rule.is_double_colon)
        };
        if targets.has_late_action || targets.testing.iter().any(is_double_colon) {
            split.reason_to_stay_whole = Some("it does more between or after its tests");
            return self.build_default_goal(&run, goal);
        }
        if !targets.builds_something && depth == DEPTH {
            self.build_default_goal(&run, goal)?;
        }
        let environments = self.build_without_testing(&run, goal, &targets)?;
        if targets.testing.is_empty() {
            return Ok(());
        }

        // A recipe may list files that the build has just made.
        let run = self.dry_run(goal)?;
        for (target, environment) in targets.testing.iter().zip(environments) {
            let recipe = Recipe {
                make: self,
                target,
                lines: run.recipes.get(target).map_or(&[], Vec::as_slice),
                shell: &run.database.shell,
                environment: [self.environment.clone(), environment].concat(),
            };
            let written = run
                .database
                .rule(target)
                .map_or(&[][..], |rule| &rule.recipe);
            let is_special = |line: &String| {
                pattern!(r"^[@+\s]*-|\$[({](?:shell|eval|file|info|warning|error)\s").is_match(line)
            };
            if is_stamp(target) && target != goal {
                split.tests.push(Listed::by_exit_code(
                    recipe.name(&self.folder.join(target)),
                    self.command().arg(target),
                ));
            } else if [".ONESHELL", ".IGNORE"]
                .iter()
                .any(|special| run.database.rule(special).is_some())
                || written.iter().any(is_special)
                || written.len() != recipe.lines.len()
            {
                split.reason_to_stay_whole =
                    Some("make gives its commands a meaning that the shell alone does not");
                recipe.compile_leading_lines()?;
            } else {
                recipe.split(depth, split)?;
            }
        }
        Ok(())
    }

    /// For a test target that expects `make` to have run first.
    fn build_default_goal(&self, run: &DryRun, goal: &str) -> ProjectResult<()> {
        let default = run.database.default_goal.as_deref();
        let Some(default) =
            default.filter(|default| *default != goal && !default.contains("install"))
        else {
            return Ok(());
        };
        let run = self.dry_run(default)?;
        let mut targets = Targets::default();
        self.visit(&run, default, false, &mut targets);
        let is_double_colon = |target: &String| {
            run.database
                .rule(target)
                .is_some_and(|rule| rule.is_double_colon)
        };
        if targets.testing.iter().any(is_double_colon) {
            return Ok(());
        }
        self.build_without_testing(&run, default, &targets)
            .map(drop)
    }

    /// Returns the environment of each recipe that would have run tests.
    fn build_without_testing(
        &self,
        run: &DryRun,
        goal: &str,
        targets: &Targets,
    ) -> ProjectResult<Vec<Environment>> {
        let folder = self.context.output_folder().join("foretest-make");
        std::fs::create_dir_all(&folder).at(&folder)?;
        let notes: Vec<PathBuf> = (0..targets.testing.len())
            .map(|index| folder.join(index.to_string()))
            .collect();
        let mut overrides = String::new();
        for (target, note) in targets.testing.iter().zip(&notes) {
            let _ = std::fs::remove_file(note);
            let prerequisites = run.database.prerequisites(target).join(" ");
            let note = shell_quote(&note.to_string_lossy()).replace('$', "$$");
            overrides +=
                &format!(".PHONY: {target}\n{target}: {prerequisites}\n\t@env -0 >{note}\n");
        }
        let file = folder.join("overrides.mk");
        std::fs::write(&file, overrides).at(&file)?;
        let makefile = MAKEFILES
            .into_iter()
            .find(|name| self.folder.join(name).exists());
        let command = self
            .command()
            .args(["-f", makefile.unwrap_or("Makefile"), "-f"])
            .arg(&file);
        // The user's own command has one job, and a hand-written makefile may rely on that.
        let in_parallel = self.context.jobs > 1 && !targets.has_action;
        let built = in_parallel
            && self
                .context
                .compile(&command.clone().arg(self.context.jobs_flag()).arg(goal))
                .is_ok();
        if !built {
            self.context.compile(&command.clone().arg(goal))?;
        }
        let environment =
            |note: &PathBuf| recipe_environment(&std::fs::read(note).unwrap_or_default(), &command);
        Ok(notes.iter().map(environment).collect())
    }
}

/// A recipe that runs tests.
struct Recipe<'a> {
    make: &'a Make<'a>,
    target: &'a str,
    lines: &'a [String],
    shell: &'a [String],
    environment: Environment,
}

impl Recipe<'_> {
    fn command(&self, line: &str) -> Command {
        let (shell, flags) = self.shell.split_first().expect("make has a shell");
        let command = self.make.context.command(shell).args(flags).arg(line);
        command
            .dir(&self.make.folder)
            .envs(self.environment.iter().cloned())
    }

    fn name(&self, path: &Path) -> String {
        let context = self.make.context;
        let below = path
            .strip_prefix(&context.build)
            .map_or(path.to_owned(), |below| context.source.join(below));
        context
            .relative(&below)
            .unwrap_or_else(|| self.target.to_owned())
    }

    fn test(&self, path: &Path, line: &str) -> Listed {
        let mut listed = Listed::by_exit_code(self.name(path), self.command(line));
        listed.mentions = vec![path.to_owned()];
        listed.command.is_recipe_step = true;
        listed
    }

    /// So that there is compiled code to measure, although the test compiles it again.
    fn compile_leading_lines(&self) -> ProjectResult<()> {
        for line in self.lines {
            match classify(line, &self.make.folder) {
                Step::Compile(_) | Step::Harmless => drop(self.command(line).run()?),
                _ => break,
            }
        }
        Ok(())
    }

    fn split(&self, depth: usize, split: &mut Split) -> ProjectResult<()> {
        let context = self.make.context;
        let steps: Vec<Step> = self
            .lines
            .iter()
            .map(|line| classify(line, &self.make.folder))
            .collect();
        let is_unknown = |step: &Step| match step {
            Step::Program { path, .. } => context.relative(path).is_none(),
            Step::Make { .. } => depth == 0,
            step => matches!(step, Step::Other),
        };
        let has_unknown = steps.iter().any(is_unknown);
        let first_test = split.tests.len();
        for (index, (line, step)) in self.lines.iter().zip(&steps).enumerate() {
            // What follows a test can be built ahead only if it cannot need that test, or undo its program.
            let follows_test = split.tests.len() > first_test;
            let is_rest = match step {
                Step::Compile(output) => {
                    if !split.compiled.insert(output.clone()) {
                        split.reason_to_stay_whole = Some("it builds one program in two ways");
                    }
                    follows_test && !self.compiles_own_sources(line)
                }
                Step::Program { .. } | Step::Loop { .. } | Step::Other => has_unknown,
                Step::Make { arguments, .. } => {
                    depth == 0
                        || (!split.tests.is_empty()
                            && arguments.iter().any(|word| word.contains("clean")))
                }
                Step::Harmless => false,
            };
            if is_rest {
                if matches!(step, Step::Make { .. })
                    || self.lines[index..]
                        .iter()
                        .any(|line| pattern!(r"\b(?:make|rm|mv)\s").is_match(line))
                {
                    split.reason_to_stay_whole = Some("it does more between or after its tests");
                }
                let rest: Vec<String> = self.lines[index..]
                    .iter()
                    .map(|line| format!("(\n{line}\n)"))
                    .collect();
                split
                    .tests
                    .push(self.test(&self.make.folder.join(self.target), &rest.join(" && ")));
                return Ok(());
            }
            match step {
                Step::Compile(_) => context.compile(&self.command(line))?,
                Step::Harmless if line.contains("mkdir") => drop(self.command(line).run()?),
                Step::Harmless | Step::Other => {}
                Step::Make { folder, arguments } => {
                    self.split_call(folder, arguments, depth, split)?
                }
                Step::Program { path, is_simple } => {
                    let mut test = self.test(path, line);
                    if *is_simple {
                        test.command.command = self.command(&format!("{line} \"$@\"")).arg("sh");
                        let direct = test.command.command.clone();
                        test.set_program(path, &[], direct);
                    }
                    split.tests.push(test);
                }
                Step::Loop { head, words, body } => {
                    let expanded = context.ask(&self.command(&format!(
                        "for word in {words}; do printf '%s\\0' \"$word\"; done"
                    )))?;
                    for word in expanded.stdout_text().split_terminator('\0') {
                        let path = foretest_work_copy::normalize(&self.make.folder.join(word));
                        split
                            .tests
                            .push(self.test(&path, &format!("{head}{}{body}", shell_quote(word))));
                    }
                }
            }
        }
        Ok(())
    }

    fn compiles_own_sources(&self, line: &str) -> bool {
        let context = self.make.context;
        let is_source = |word: &&str| foretest_work_copy::FileKind::of(word).is_c();
        let is_own = |word: &str| {
            context
                .relative(&self.make.folder.join(word))
                .is_some_and(|file| context.files.contains(&file))
        };
        line.split_whitespace().filter(is_source).all(is_own)
    }

    fn split_call(
        &self,
        folder: &Path,
        arguments: &[String],
        depth: usize,
        split: &mut Split,
    ) -> ProjectResult<()> {
        let (variables, mut goals): (Vec<String>, Vec<String>) = arguments
            .iter()
            .cloned()
            .partition(|word| word.contains('='));
        if !variables.is_empty() && !split.tests.is_empty() {
            split.reason_to_stay_whole = Some("it builds again with other variables");
            return Ok(());
        }
        let make = Make {
            context: self.make.context,
            folder: folder.to_owned(),
            variables: [self.make.variables.clone(), variables].concat(),
            environment: self.environment.clone(),
        };
        let is_among_tests = looks_like_test(&self.name(&folder.join("Makefile")));
        if goals.is_empty() {
            goals.extend(make.dry_run("foretest-no-target")?.database.default_goal);
        }
        for goal in goals {
            let is_file = goal.contains('.') || goal.contains("clean");
            if !is_file && (is_among_tests || is_named_like_test(&goal)) {
                make.split(&goal, depth - 1, split)?;
            } else {
                make.context.compile(&make.command().arg(goal))?;
            }
        }
        Ok(())
    }
}
