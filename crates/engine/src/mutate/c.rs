//! Mutants of C projects.

use foretest_c_mutants::Way;
use foretest_suite::{MutantSink, MutationRequest};
use foretest_work_copy::Tree;

use crate::error::Result;
use crate::language::c::settings;
use crate::project::Project;

pub(super) fn mutate(
    project: &Project,
    tree: &Tree,
    plain: bool,
    request: &MutationRequest,
    sink: &dyn MutantSink,
) -> Result<()> {
    let workers = project.jobs.min(request.sample.unwrap_or(usize::MAX));
    let copies = (1..=workers)
        .map(|worker| project.work_copy(tree, format!("mutants-{worker}")))
        .collect::<Result<Vec<_>>>()?;
    let way = if plain { Way::Plain } else { Way::Fast };
    Ok(foretest_c_mutants::mutate(
        &copies,
        (&settings(project.setup()), &project.suite_selection()?, way),
        request,
        sink,
        &project.events,
    )?)
}
