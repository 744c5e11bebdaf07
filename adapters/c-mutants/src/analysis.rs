//! A mutation analysis from start to end.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use foretest_c_build::{CSettings, is_included};
use foretest_model::{Mutant, MutantStatus, TestId};
use foretest_process::can_confine_writes;
use foretest_suite::{
    Context, GivenMutant, MutantScope, MutantSink, MutationOptions, MutationRequest, Oracle,
    Progress, ProjectError, ProjectResult, Selection,
};
use foretest_work_copy::WorkCopy;

use crate::baseline;
use crate::mutation::{Mutation, mutations_in_scope};
use crate::schema_run::SchemaRun;
use crate::tester::{Killers, Tester};
use crate::worker::{Worker, on_each, share};

/// Mutants in one build. Each batch costs a build and a run of the suite; a larger one bloats the functions.
const BATCH: usize = 400;

/// Where mutants are built and run.
#[derive(Clone, Copy)]
pub struct Workspace<'a> {
    /// One for each worker, and at least one.
    pub copies: &'a [WorkCopy],
    pub settings: &'a CSettings,
    /// The tests that make up the suite.
    pub selection: &'a Selection,
    pub progress: &'a dyn Progress,
}

/// Runs the mutants of `request`, and hands each verdict to `sink` as it comes.
pub fn run_mutants(
    workspace: Workspace,
    request: &MutationRequest,
    options: &MutationOptions,
    sink: &dyn MutantSink,
) -> ProjectResult<()> {
    let analysis = Analysis {
        workspace,
        request,
        options,
        sink,
        killers: Mutex::default(),
    };
    match &options.given {
        Some(given) => analysis.run_given(given),
        None => analysis.run_generated(),
    }
}

pub(crate) struct Analysis<'a> {
    workspace: Workspace<'a>,
    request: &'a MutationRequest<'a>,
    options: &'a MutationOptions,
    pub(crate) sink: &'a dyn MutantSink,
    /// Of the mutants that this analysis has settled, by id.
    killers: Mutex<HashMap<String, Vec<TestId>>>,
}

impl Analysis<'_> {
    fn run_generated(&self) -> ProjectResult<()> {
        let root = &self.workspace.copies[0].root;
        let all = mutations_in_scope(root, self.request.snapshot, &self.options.scope)?;
        if all.is_empty() && self.options.scope == MutantScope::All {
            return Err(ProjectError::Lacking {
                problem: "the code under test has no C function to mutate".into(),
                cure: "Check `sources` under [c] in foretest.toml".into(),
            });
        }
        let total = all.len();
        let describe = |mutation: &Mutation| Some(mutation.source_edit());
        let mutations =
            self.request
                .plan_described(all, |mutation| &mutation.id, describe, self.sink)?;
        self.run(
            &mutations,
            total,
            |mutation| &mutation.id,
            |tester, workers, batch| {
                let alone = if self.options.plain {
                    batch.to_vec()
                } else {
                    SchemaRun {
                        analysis: self,
                        tester,
                    }
                    .run(workers, batch)?
                };
                if !self.options.plain && !alone.is_empty() {
                    let note = format!("  Mutants that need a build of their own: {}", alone.len());
                    self.workspace.progress.note(&note);
                }
                share(workers, &alone, |worker, mutation| {
                    let killers =
                        tester.killers_in_own_build(worker, &mutation.files(), &tester.tests)?;
                    self.settle(mutation.unsettled(), killers)
                })
                .map(drop)
            },
        )
    }

    fn run_given(&self, given: &[GivenMutant]) -> ProjectResult<()> {
        let all: Vec<&GivenMutant> = given
            .iter()
            .filter(|mutant| mutant.is_in(&self.options.scope))
            .collect();
        let total = all.len();
        let describe = |mutant: &&GivenMutant| Some(mutant.edit.clone());
        let mutants = self
            .request
            .plan_described(all, |mutant| &mutant.id, describe, self.sink)?;
        self.run(
            &mutants,
            total,
            |mutant| &mutant.id,
            |tester, workers, batch| {
                share(workers, batch, |worker, mutant| {
                    let killers =
                        tester.killers_in_own_build(worker, &mutant.files, &tester.tests)?;
                    self.settle(mutant.unsettled(), killers)
                })
                .map(drop)
            },
        )
    }

    /// Builds the workers, tries the tests on the original, and has `run_batch` settle the mutants. Those that
    /// were killed by a test that is later found to be unreliable are settled again.
    fn run<M>(
        &self,
        mutants: &[M],
        total: usize,
        id: impl Fn(&M) -> &str,
        run_batch: impl Fn(&Tester, &mut [Worker], &[&M]) -> ProjectResult<()>,
    ) -> ProjectResult<()> {
        if mutants.is_empty() {
            return Ok(());
        }
        let Workspace {
            copies, progress, ..
        } = self.workspace;
        let copies = &copies[..copies.len().min(mutants.len())];
        let mut workers = self.build_workers(copies)?;
        // Until the originals are back, the copies hold mutants and must not be used again.
        copies.iter().try_for_each(|copy| copy.set_tainted(true))?;
        let tester = baseline::measure(&mut workers, self.request, self.options, progress)?;
        let title = format!("Running {} of {total} possible mutants", mutants.len());
        progress.stage(&title, Some(mutants.len()));
        for (index, batch) in mutants.chunks(BATCH).enumerate() {
            let mut open: Vec<&M> = batch.iter().collect();
            while !open.is_empty() {
                for batch in open.chunks(BATCH) {
                    run_batch(&tester, &mut workers, batch)?;
                }
                if self.options.oracle == Oracle::Output {
                    tester.recheck_original(&mut workers)?;
                }
                let unreliable = tester.take_unreliable();
                let killers = self.killers.lock().unwrap_or_else(PoisonError::into_inner);
                let is_in_doubt = |mutant: &&M| {
                    killers.get(id(mutant)).is_some_and(|killers| {
                        killers.iter().any(|killer| unreliable.contains(killer))
                    })
                };
                open = mutants
                    .iter()
                    .take((index + 1) * BATCH)
                    .filter(is_in_doubt)
                    .collect();
                if !open.is_empty() {
                    progress.note(&format!(
                        "  Mutants to run again, as one of their killers is in doubt: {}",
                        open.len()
                    ));
                }
            }
        }
        on_each(&mut workers, Worker::reset_thoroughly)?;
        Ok(copies.iter().try_for_each(|copy| copy.set_tainted(false))?)
    }

    fn build_workers<'c>(&self, copies: &'c [WorkCopy]) -> ProjectResult<Vec<Worker<'c>>> {
        let Workspace {
            settings,
            selection,
            progress,
            ..
        } = self.workspace;
        if !can_confine_writes() {
            progress.warn("this kernel has no Landlock, so nothing keeps a mutant from writing outside its work copy");
        }
        progress.stage("Building for mutants", None);
        on_each(copies, |copy| {
            let context = Context {
                copy,
                tools: &copy.scratch,
                selection,
                jobs: 1,
                progress,
            };
            copy.guard_build(|| Worker::build(copy, context, settings, self.options.oracle))
        })
    }

    pub(crate) fn settle(&self, mut mutant: Mutant, killers: Killers) -> ProjectResult<()> {
        mutant.status = match &killers {
            None => MutantStatus::NotBuilt,
            Some(killers) if killers.is_empty() => MutantStatus::Survived,
            Some(_) => MutantStatus::Killed,
        };
        mutant.killers = killers.unwrap_or_default();
        mutant.killers.sort_unstable();
        let earlier = (self.killers.lock().unwrap_or_else(PoisonError::into_inner))
            .insert(mutant.id.clone(), mutant.killers.clone());
        if earlier.is_none() {
            self.workspace.progress.step(&mutant.id);
        }
        Ok(self.sink.settled(mutant)?)
    }

    /// Whether another source includes this file, and so may compile it to other code.
    pub(crate) fn is_included(&self, path: &str) -> bool {
        is_included(&self.workspace.copies[0], path)
    }
}
