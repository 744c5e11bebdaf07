//! Mutants of C projects.

use foretest_c_mutants::{Workspace, run_mutants};
use foretest_suite::{MutantScope, MutantSink, MutationOptions, MutationRequest};
use foretest_work_copy::Tree;

use crate::error::Result;
use crate::language::c::settings;
use crate::project::Project;

pub(super) fn mutate(
    project: &Project,
    tree: &Tree,
    by_case: bool,
    request: &MutationRequest,
    options: &MutationOptions,
    sink: &dyn MutantSink,
) -> Result<()> {
    let asked_for = match &options.scope {
        MutantScope::Ids(ids) => Some(ids.len()),
        _ => request.sample,
    };
    let workers = project.jobs.min(asked_for.unwrap_or(usize::MAX));
    let copies = (1..=workers)
        .map(|worker| project.work_copy(tree, format!("mutants-{worker}")))
        .collect::<Result<Vec<_>>>()?;
    let settings = settings(project.setup());
    let workspace = Workspace {
        copies: &copies,
        settings: &if by_case {
            settings.with_cases()
        } else {
            settings
        },
        selection: &project.suite_selection()?,
        progress: &project.events,
    };
    Ok(run_mutants(workspace, request, options, sink)?)
}
