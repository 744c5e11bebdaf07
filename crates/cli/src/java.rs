//! Joins the Java adapters to the commands.

use foretest_jacoco::Measured;
use foretest_java_build::JavaBuild;
pub(crate) use foretest_java_build::JavaSettings;
use foretest_suite::{Build, Context, MutantSink, MutationRequest, Suite};
use foretest_work_copy::{Tree, remove_folder};

use crate::failure::Result;
use crate::progress::Console;
use crate::project::Project;

const MUTANTS_COPY: &str = "mutants";

fn settings(project: &Project) -> JavaSettings {
    let mut settings = project.config.java.clone().unwrap_or_default();
    settings.maven_args.clone_from(&project.config.maven_args);
    settings
}

pub(crate) fn build(project: &Project, context: Context, build: Build) -> Result<Box<dyn Suite>> {
    Ok(match build {
        Build::Plain => Box::new(JavaBuild::new(context, &settings(project), None)?),
        Build::Instrumented => Box::new(Measured::build(context, &settings(project))?),
    })
}

pub(crate) fn mutate(
    project: &Project,
    tree: &Tree,
    request: &MutationRequest,
    sink: &dyn MutantSink,
) -> Result<()> {
    // Mutants may have damaged the files of any copy that they ran in.
    remove_folder(&project.work_folder().join(MUTANTS_COPY))?;
    let copy = project.work_copy(tree, MUTANTS_COPY)?;
    let (tools, selection) = (project.tools_folder(), project.suite_selection()?);
    let context = Context {
        copy: &copy,
        tools: &tools,
        selection: &selection,
        jobs: project.jobs,
        progress: &Console,
    };
    Ok(foretest_pit::mutate(
        context,
        &settings(project),
        request,
        sink,
    )?)
}
