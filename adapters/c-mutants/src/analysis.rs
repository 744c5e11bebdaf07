//! A mutation analysis from start to end.

use foretest_c_build::{CSettings, is_included};
use foretest_process::can_confine_writes;
use foretest_suite::{Context, Error, MutantSink, MutationRequest, Progress, Result, Selection};
use foretest_work_copy::WorkCopy;

use crate::baseline::Baseline;
use crate::mutation::all_mutations;
use crate::schema_run::{SchemaRun, Settle};
use crate::worker::{Worker, on_each, share};

/// Mutants in one build. Each batch costs a build and a run of the suite; a larger one bloats the functions.
const BATCH: usize = 400;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    Fast,
    /// Rebuild for each mutant and run every test: the check on the fast way, and its baseline.
    Plain,
}

/// Runs the mutants of `request`, with a worker in each of `copies`, of which there is at least one.
pub fn mutate(
    copies: &[WorkCopy],
    (settings, selection, way): (&CSettings, &Selection, Way),
    request: &MutationRequest,
    sink: &dyn MutantSink,
    progress: &dyn Progress,
) -> Result<()> {
    let all = all_mutations(&copies[0].root, request.snapshot)?;
    if all.is_empty() {
        return Err(Error::Config(
            "the code under test has no C function to mutate. Check `sources` under [c] in foretest.toml"
                .into(),
        ));
    }
    let total = all.len();
    let mutations = request.plan(all, |mutation| &mutation.id, sink)?;
    if mutations.is_empty() {
        return Ok(());
    }
    if !can_confine_writes() {
        progress.warn(
            "this kernel has no Landlock, so nothing keeps a mutant from writing outside its work copy",
        );
    }
    let copies = &copies[..copies.len().min(mutations.len())];
    progress.stage("Building for mutants", None);
    let mut workers = on_each(copies, |copy| {
        let context = Context {
            copy,
            tools: &copy.scratch,
            selection,
            jobs: 1,
            progress,
        };
        copy.guard_build(|| Worker::build(context, settings))
    })?;
    guarded(copies, &mut || {
        let baseline = Baseline::measure(&mut workers, request, progress)?;
        progress.stage(
            &format!("Running {} of {total} possible mutants", mutations.len()),
            Some(mutations.len()),
        );
        let settle: Settle = &|mutation, killers| {
            sink.settled(mutation.settle(killers))
                .map(|()| progress.step(&mutation.id))
        };
        let is_included = &|path: &str| is_included(&copies[0], path);
        for batch in mutations.chunks(BATCH) {
            let alone = match way {
                Way::Fast => SchemaRun {
                    baseline: &baseline,
                    settle,
                    is_included,
                }
                .run(&mut workers, batch)?,
                Way::Plain => batch.iter().collect(),
            };
            if way == Way::Fast && !alone.is_empty() {
                progress.note(&format!(
                    "  Mutants that need a build of their own: {}",
                    alone.len()
                ));
            }
            share(&mut workers, &alone, |worker, mutation| {
                settle(
                    mutation,
                    baseline.alone(worker, mutation, &baseline.judges)?,
                )
            })?;
        }
        on_each(&mut workers, Worker::reset).map(drop)
    })
}

/// Until `work` has put the originals back, the copies hold mutants and must not be used again.
fn guarded(copies: &[WorkCopy], work: &mut dyn FnMut() -> Result<()>) -> Result<()> {
    copies.iter().try_for_each(|copy| copy.set_tainted(true))?;
    work()?;
    Ok(copies.iter().try_for_each(|copy| copy.set_tainted(false))?)
}
