//! Splitting one recipe that runs tests into its compiler calls and its tests.

use std::path::Path;

use foretest_process::{Command, shell_quote};
use foretest_suite::ProjectResult;
use foretest_work_copy::looks_like_test;

use super::plan::{Make, Split};
use super::step::{Step, classify, is_named_like_test};
use crate::context::pattern;
use crate::gnu_make::Environment;
use crate::test_command::Listed;

/// A recipe that runs tests.
pub(super) struct Recipe<'a> {
    pub(super) make: &'a Make<'a>,
    pub(super) target: &'a str,
    pub(super) lines: &'a [String],
    pub(super) shell: &'a [String],
    pub(super) environment: Environment,
}

impl Recipe<'_> {
    fn command(&self, line: &str) -> Command {
        let (shell, flags) = self.shell.split_first().expect("make has a shell");
        let command = self.make.context.command(shell).args(flags).arg(line);
        command
            .dir(&self.make.folder)
            .envs(self.environment.iter().cloned())
    }

    pub(super) fn name(&self, path: &Path) -> String {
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
    pub(super) fn compile_leading_lines(&self) -> ProjectResult<()> {
        for line in self.lines {
            match classify(line, &self.make.folder) {
                Step::Compile(_) | Step::Harmless => drop(self.command(line).run()?),
                _ => break,
            }
        }
        Ok(())
    }

    pub(super) fn split(&self, depth: usize, split: &mut Split) -> ProjectResult<()> {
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
