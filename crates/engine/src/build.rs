//! Building a project in its work copy.

use std::time::Instant;

use foretest_suite::{Build, Context, Suite};
use foretest_work_copy::{Tree, WorkCopy, remove_folder};

use crate::error::Result;
use crate::project::Project;

pub struct Built {
    pub suite: Box<dyn Suite>,
    pub copy: WorkCopy,
    /// How long the build took, if it started from nothing.
    pub whole_build_seconds: Option<f64>,
}

/// Lets `work` use what an adapter needs to work in `copy`.
pub(crate) fn with_context<T>(
    project: &Project,
    copy: &WorkCopy,
    work: impl FnOnce(Context) -> Result<T>,
) -> Result<T> {
    work(Context {
        copy,
        tools: &project.tools_folder(),
        selection: &project.suite_selection()?,
        jobs: project.jobs,
        progress: &project.events,
    })
}

/// Builds the project as `tree` has it, in the work copy kept for that kind of build.
pub fn build(project: &Project, tree: &Tree, build: Build) -> Result<Built> {
    let language = project.language()?;
    let title = match build {
        Build::Plain => "Building",
        Build::Instrumented => "Building with coverage",
    };
    project.events.stage(title, None);
    let copy = project.work_copy(tree, language.copy_name(build))?;
    let started = Instant::now();
    let suite = copy.guard_build(|| {
        with_context(project, &copy, |context| {
            language.build(project.setup(), context, build)
        })
    })?;
    let whole_build_seconds = copy.fresh.then(|| started.elapsed().as_secs_f64());
    copy.checkpoint()?;
    Ok(Built {
        suite,
        copy,
        whole_build_seconds,
    })
}

/// Makes the next build of this kind start from nothing.
pub fn discard(project: &Project, build: Build) -> Result<()> {
    let name = project.language()?.copy_name(build);
    Ok(remove_folder(&project.work_folder().join(name))?)
}
