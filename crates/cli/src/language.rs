//! Which language a project is in, and building it with that language's adapter.

use std::time::Instant;

use foretest_suite::{Build, Context, Progress, Suite};
use foretest_work_copy::{Tree, WorkCopy};

use crate::config::FILE_NAME;
use crate::failure::{Failure, Result};
use crate::java;
use crate::progress::Console;
use crate::project::Project;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Language {
    C,
    Java,
}

impl Language {
    pub(crate) fn of(project: &Project) -> Result<Self> {
        let root = project.root.display();
        match (&project.config.c, &project.config.java) {
            (Some(_), Some(_)) => Err(Failure::Input(format!(
                "{FILE_NAME} has both a [c] and a [java] table: keep one"
            ))),
            (Some(_), None) => Ok(Self::C),
            (None, Some(_)) => Ok(Self::Java),
            _ if project.root.join("pom.xml").exists() => Ok(Self::Java),
            _ if foretest_c_build::BuildSystem::detect(&project.root).is_some() => Ok(Self::C),
            _ => Err(Failure::Input(format!(
                "{root} has no Automake, CMake, Meson or Maven build. Run `foretest init` and complete the {FILE_NAME} that it writes"
            ))),
        }
    }
}

pub(crate) struct Built {
    pub(crate) suite: Box<dyn Suite>,
    pub(crate) copy: WorkCopy,
    /// How long the build took, if it started from nothing.
    pub(crate) whole_build_seconds: Option<f64>,
}

/// Builds the project as `tree` has it, in the work copy kept for that kind of build.
pub(crate) fn build(project: &Project, tree: &Tree, build: Build) -> Result<Built> {
    let language = Language::of(project)?;
    Console.stage(
        if build == Build::Plain {
            "Building"
        } else {
            "Building with coverage"
        },
        None,
    );
    let copy: WorkCopy = project.work_copy(tree, copy_name(language, build))?;
    let (tools, selection) = (project.tools_folder(), project.suite_selection()?);
    let context = Context {
        copy: &copy,
        tools: &tools,
        selection: &selection,
        jobs: project.jobs,
        progress: &Console,
    };
    let started = Instant::now();
    let suite = copy.guard_build(|| match language {
        Language::C => Ok(build_c(project, context, build)?),
        Language::Java => java::build(project, context, build),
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
pub(crate) fn discard(project: &Project, build: Build) -> Result<()> {
    Ok(foretest_work_copy::remove_folder(
        &project
            .work_folder()
            .join(copy_name(Language::of(project)?, build)),
    )?)
}

fn copy_name(language: Language, build: Build) -> &'static str {
    match (language, build) {
        // Classes are instrumented beside the build, so one serves both.
        (Language::Java, _) => "java",
        (_, Build::Plain) => "plain",
        (_, Build::Instrumented) => "coverage",
    }
}

fn build_c(
    project: &Project,
    context: Context,
    build: Build,
) -> foretest_suite::Result<Box<dyn Suite>> {
    let settings = project.config.c_settings();
    Ok(match build {
        Build::Plain => Box::new(foretest_c_build::CProject::build(context, &settings, None)?),
        Build::Instrumented => Box::new(foretest_gcov::GcovSuite::build(context, &settings)?),
    })
}
