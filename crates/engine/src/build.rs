//! Building a project in its work copy, or in the user's own build folder.

use std::time::Instant;

use foretest_suite::{Build, Context, EarlySuite, ProjectError, Suite};
use foretest_work_copy::{Tree, WorkCopy, remove_folder};

use crate::error::{Error, Result};
use crate::language::Setup;
use crate::project::Project;
use crate::user_paths::UserPaths;

/// A longer log is left as it is.
const LONGEST_REWRITTEN_LOG: u64 = 16 << 20;

pub(crate) struct Built {
    pub(crate) suite: Box<dyn Suite + Sync>,
    pub(crate) copy: WorkCopy,
    /// How long the build took, if it started from nothing.
    pub(crate) whole_build_seconds: Option<f64>,
}

/// Lets `work` use what an adapter needs to work in `copy`.
pub(crate) fn with_context<T>(
    project: &Project,
    copy: &WorkCopy,
    work: impl FnOnce(Context) -> Result<T>,
) -> Result<T> {
    let context = Context {
        copy,
        tools: &project.tools_folder(),
        selection: &project.suite_selection()?,
        jobs: project.jobs,
        progress: &project.events,
    };
    work(context).map_err(|error| with_user_paths(error, copy))
}

/// Builds the project as `tree` has it, in the work copy kept for that kind of build.
pub(crate) fn build(project: &Project, tree: &Tree, build: Build) -> Result<Built> {
    build_in(project, copy_for(project, tree, build)?, build)
}

pub(crate) fn copy_for(project: &Project, tree: &Tree, build: Build) -> Result<WorkCopy> {
    match &project.build_dir {
        Some(build_dir) if build == Build::Plain => {
            let home = project.work_folder().join("in-place");
            Ok(WorkCopy::in_place(
                tree,
                &home,
                &project.settings(),
                build_dir,
            )?)
        }
        _ => project.work_copy(tree, project.language()?.copy_name(build)),
    }
}

pub(crate) fn build_in(project: &Project, copy: WorkCopy, build: Build) -> Result<Built> {
    let language = project.language()?;
    let title = match build {
        Build::Plain => "Building",
        Build::Instrumented => "Building with coverage",
    };
    project.events.stage(title, None);
    let started = Instant::now();
    let build = |context: Context| language.build(with_cases(project), context, build);
    let suite = copy.guard_build(|| with_context(project, &copy, build))?;
    let whole_build_seconds = copy.fresh.then(|| started.elapsed().as_secs_f64());
    copy.checkpoint()?;
    Ok(Built {
        suite,
        copy,
        whole_build_seconds,
    })
}

/// The tests that can start before the plain build in `copy` is up to date, if any can.
pub(crate) fn early_suite(
    project: &Project,
    copy: &WorkCopy,
) -> Result<Option<Box<dyn EarlySuite>>> {
    if copy.fresh || copy.build_dir.is_some() || copy.updated.is_empty() {
        return Ok(None);
    }
    let language = project.language()?;
    let open = |context: Context| language.early_suite(with_cases(project), context);
    copy.guard_partial_build(|| with_context(project, copy, open))
}

fn with_cases(project: &Project) -> Setup<'_> {
    Setup {
        split_cases: project.config.cases.unwrap_or(true),
        ..project.setup()
    }
}

/// Makes the next build of this kind start from nothing.
pub(crate) fn discard(project: &Project, build: Build) -> Result<()> {
    let name = project.language()?.copy_name(build);
    Ok(remove_folder(&project.work_folder().join(name))?)
}

pub(crate) fn with_user_paths(error: Error, copy: &WorkCopy) -> Error {
    use foretest_suite::Error::Build;
    let paths = UserPaths::new(copy);
    match error {
        Error::Project(ProjectError::Step(mut step)) => {
            step.excerpt
                .iter_mut()
                .for_each(|line| *line = paths.rewrite(line));
            let is_short = |log: &&std::path::PathBuf| {
                log.metadata()
                    .is_ok_and(|meta| meta.len() <= LONGEST_REWRITTEN_LOG)
            };
            if let Some(log) = step.log.as_ref().filter(is_short)
                && let Ok(text) = std::fs::read_to_string(log)
            {
                // The build's failure is what the user must hear of, not this one.
                let _ = foretest_system::write_file(log, |out| {
                    out.write_all(paths.rewrite(&text).as_bytes())
                });
            }
            ProjectError::Step(step).into()
        }
        Error::Project(ProjectError::Text(Build(text))) => Build(paths.rewrite(&text)).into(),
        error => error,
    }
}
