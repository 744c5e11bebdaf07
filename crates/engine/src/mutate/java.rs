//! Mutants of Java projects.

use foretest_suite::{MutantSink, MutationOptions, MutationRequest};
use foretest_work_copy::Tree;

use crate::build::with_context;
use crate::error::Result;
use crate::language::Setup;
use crate::language::java::settings;
use crate::project::Project;

pub(super) fn mutate(
    project: &Project,
    tree: &Tree,
    by_case: bool,
    request: &MutationRequest,
    options: &MutationOptions,
    sink: &dyn MutantSink,
) -> Result<()> {
    let copy = project.work_copy(tree, "mutants")?;
    let settings = settings(Setup {
        split_cases: by_case,
        ..project.setup()
    });
    with_context(project, &copy, |context| {
        Ok(foretest_pit::run_mutants(
            context, &settings, request, options, sink,
        )?)
    })
}
