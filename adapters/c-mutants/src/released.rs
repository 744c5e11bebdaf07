//! Items of the first release that newer ones replace.
#![allow(deprecated)]

use foretest_c_build::CSettings;
use foretest_suite::{MutantSink, MutationOptions, MutationRequest, Progress, Result, Selection};
use foretest_work_copy::WorkCopy;

use crate::{Workspace, run_mutants};

#[deprecated(note = "use `MutationOptions::plain`")]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    Fast,
    Plain,
}

#[deprecated(note = "use `run_mutants`")]
pub fn mutate(
    copies: &[WorkCopy],
    (settings, selection, way): (&CSettings, &Selection, Way),
    request: &MutationRequest,
    sink: &dyn MutantSink,
    progress: &dyn Progress,
) -> Result<()> {
    let mut options = MutationOptions::default();
    options.plain = way == Way::Plain;
    let workspace = Workspace {
        copies,
        settings,
        selection,
        progress,
    };
    Ok(run_mutants(workspace, request, &options, sink)?)
}
