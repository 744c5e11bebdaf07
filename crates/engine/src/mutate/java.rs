//! Mutants of Java projects.

use foretest_suite::{MutantSink, MutationRequest};
use foretest_work_copy::{Tree, remove_folder};

use crate::build::with_context;
use crate::error::Result;
use crate::language::java::settings;
use crate::project::Project;

const MUTANTS_COPY: &str = "mutants";

pub(super) fn mutate(
    project: &Project,
    tree: &Tree,
    request: &MutationRequest,
    sink: &dyn MutantSink,
) -> Result<()> {
    // Mutants may have damaged the files of any copy that they ran in.
    remove_folder(&project.work_folder().join(MUTANTS_COPY))?;
    let copy = project.work_copy(tree, MUTANTS_COPY)?;
    let settings = settings(project.setup());
    with_context(project, &copy, |context| {
        Ok(foretest_pit::mutate(context, &settings, request, sink)?)
    })
}
