//! Taking a Makefile's test target apart into a build and tests.
//!
//! The build is the target itself, made with the recipes that run tests replaced by ones that only note
//! their environment. So make keeps its order and its variables. The commands of those recipes are then
//! the tests. Where that could change the verdict, the whole target is one test.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use foretest_process::{At, Command, shell_quote};
use foretest_suite::ProjectResult;
use foretest_work_copy::looks_like_test;

use super::MAKEFILES;
use super::recipe::Recipe;
use super::step::{
    IDLE_MAKE, Step, classify, is_named_like_preparation, is_named_like_test, is_stamp,
};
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
    /// The targets whose recipes run tests.
    testing_targets: Vec<PathBuf>,
}

/// Returns whether there was a compiled program to remove.
fn remove_program(path: &Path) -> bool {
    let mut start = [0; 4];
    let is_program = File::open(path).is_ok_and(|mut file| file.read_exact(&mut start).is_ok())
        && start == *b"\x7fELF";
    is_program && std::fs::remove_file(path).is_ok()
}

impl Plan {
    /// A rule that makes a program and runs it would do neither, now that we have compiled the program.
    pub(super) fn outdate_testing_targets(&self) {
        for target in &self.testing_targets {
            remove_program(target);
        }
    }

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
                let plan = Self {
                    goal,
                    tests,
                    testing_targets: split.testing_targets,
                };
                if split.reason_to_stay_whole.is_some() {
                    plan.outdate_testing_targets();
                }
                return Ok(Some(plan));
            }
        }
        Ok(None)
    }
}

#[derive(Default)]
pub(super) struct Split {
    pub(super) tests: Vec<Listed>,
    pub(super) reason_to_stay_whole: Option<&'static str>,
    testing_targets: Vec<PathBuf>,
    /// The files that recipes' own compiler calls have made.
    pub(super) compiled: HashSet<PathBuf>,
}

/// One call of make.
pub(super) struct Make<'a> {
    pub(super) context: &'a BuildContext,
    pub(super) folder: PathBuf,
    /// `NAME=value` on its command line.
    pub(super) variables: Vec<String>,
    pub(super) environment: Environment,
}

pub(super) struct DryRun {
    pub(super) database: Database,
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
    /// No name tells which targets test, so each that runs a program of the project counts.
    takes_any_program: bool,
}

impl Make<'_> {
    pub(super) fn command(&self) -> Command {
        let make = self.context.command("make").dir(&self.folder);
        make.envs(self.environment.iter().cloned())
            .arg("--no-print-directory")
            .args(&self.variables)
    }

    /// It may well fail, for want of files that a real run would make on its way.
    pub(super) fn dry_run(&self, goal: &str) -> ProjectResult<DryRun> {
        let run = self.dry_run_as_built(goal)?;
        // A rule that makes its program and then runs it would not show while the program is up to date.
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
        let remove = |target: &&str| {
            self.context.relative(&self.folder.join(target)).is_some()
                && remove_program(&self.folder.join(target))
        };
        if self_running.into_iter().filter(remove).count() == 0 {
            return Ok(run);
        }
        self.dry_run_as_built(goal)
    }

    fn dry_run_as_built(&self, goal: &str) -> ProjectResult<DryRun> {
        let always = format!("--eval=.PHONY: {goal}");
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
        let is_test_program = |step: &Step| match step {
            Step::Program { path, .. } => {
                targets.takes_any_program
                    || self
                        .context
                        .relative(path)
                        .is_some_and(|file| looks_like_test(&file))
            }
            step => matches!(step, Step::Loop { .. }) && targets.takes_any_program,
        };
        let runs_test_program =
            steps.iter().any(is_test_program) && !is_named_like_preparation(target);
        let is_testing = match is_goal {
            true => runs,
            false => {
                (has_recipe && is_stamp(target))
                    || (runs && !is_file && (is_named_like_test(target) || runs_test_program))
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
    pub(super) fn split(&self, goal: &str, depth: usize, split: &mut Split) -> ProjectResult<()> {
        let run = self.dry_run(goal)?;
        let mut targets = Targets::default();
        self.visit(&run, goal, true, &mut targets);
        if targets.testing.is_empty() && depth == DEPTH {
            targets = Targets {
                takes_any_program: true,
                ..Targets::default()
            };
            self.visit(&run, goal, true, &mut targets);
            if targets.testing.is_empty() && targets.has_action && ["check", "test"].contains(&goal)
            {
                split.reason_to_stay_whole = Some("nothing tells its tests from its build");
                return self.build_default_goal(&run, goal);
            }
        }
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
            split.testing_targets.push(self.folder.join(target));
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
