//! A mutation analysis of a Java project from start to end.

use std::collections::HashSet;
use std::fs;
use std::path::PathBuf;

use foretest_java_build::{JavaBuild, JavaSettings};
use foretest_model::{Granularity, MutantStatus, UnitId};
use foretest_process::{At, can_confine_writes};
use foretest_suite::{
    Context, Error, GivenMutant, MutantSink, MutationOptions, MutationRequest, Oracle,
    ProjectError, ProjectResult, Result,
};
use foretest_work_copy::WatchedBackup;

use crate::analysis::{Analysis, MatrixTests, Verdict};
use crate::driver::{Code, Driver, PIT};
use crate::isolated::{Build, Isolated};
use crate::listing::PitMutant;

/// A mutant that has ended this many JVMs in an initialiser will probably end one for each test.
const MOST_JVMS: usize = 4;

/// [`run_mutants`] for the full matrix of PIT's mutants.
pub fn mutate(
    context: Context,
    settings: &JavaSettings,
    request: &MutationRequest,
    sink: &dyn MutantSink,
) -> Result<()> {
    Ok(run_mutants(
        context,
        settings,
        request,
        &MutationOptions::default(),
        sink,
    )?)
}

/// Runs the mutants of `request` in `context`'s work copy, and hands each verdict to `sink` as it comes.
pub fn run_mutants(
    context: Context,
    settings: &JavaSettings,
    request: &MutationRequest,
    options: &MutationOptions,
    sink: &dyn MutantSink,
) -> ProjectResult<()> {
    let copy = context.copy;
    context.progress.stage("Building for mutants", None);
    let build = copy.guard_build(|| {
        JavaBuild::new(context, settings, settings.pit.is_empty().then_some(PIT))
    })?;
    let tests = MatrixTests::new(context, &build, request, options);
    let Some(&first_module) = tests.modules(&build).first() else {
        return Err(ProjectError::Lacking {
            problem: "no test passes, so none can kill a mutant".into(),
            cure: "`foretest run` shows why".into(),
        });
    };
    if !can_confine_writes() {
        context
            .progress
            .warn("this kernel has no Landlock, so mutants can write outside the work copy");
    }
    let driver = Driver::new(
        context,
        &build,
        settings,
        &build.modules[first_module],
        request.timeout,
    )?;
    let analysis = Analysis {
        context,
        build: &build,
        request,
        options,
        sink,
        driver,
        tests,
    };

    // Until the original is back, the copy must not be used again.
    copy.set_tainted(true)?;
    let mut original = WatchedBackup::take(&copy.root, &copy.home().join("original"))?;
    if let Some(given) = &options.given {
        // What the build keeps beside the copy is now a mutant's, so the copy stays tainted.
        return analysis.run_given(given, settings, &mut original);
    }
    analysis.run_generated(settings, first_module, &mut original)?;
    original.restore_all()?;
    Ok(copy.set_tainted(false)?)
}

impl Analysis<'_> {
    fn run_generated(
        &self,
        settings: &JavaSettings,
        first_module: usize,
        original: &mut WatchedBackup,
    ) -> ProjectResult<()> {
        let module = &self.build.modules[first_module];
        self.context.progress.stage("Making mutants", None);
        let all = self.list(&settings.mutate, module)?;
        let sample = self.request.plan_described(
            all,
            |one| &one.mutant.id,
            |one| one.edit.clone(),
            self.sink,
        )?;
        self.context
            .progress
            .stage("Running mutants", Some(sample.len()));
        let isolates_all = self.options.plain || self.options.oracle == Oracle::Output;
        let (isolated, in_pit): (Vec<_>, _) = sample
            .into_iter()
            .partition(|one| isolates_all || one.runs_in_initialiser);
        self.run_in_pit(in_pit, original)?;
        if isolated.is_empty() {
            return Ok(());
        }
        if !isolates_all {
            let note = format!(
                "  Mutants that a static initialiser may reach, each in a JVM of its own: {}",
                isolated.len()
            );
            self.context.progress.note(&note);
        }
        original.restore()?;
        let mut runner = Isolated::new(self);
        let isolated: Vec<&PitMutant> = isolated.iter().collect();
        for (one, class_folder) in isolated.iter().zip(self.export(&isolated, module)?) {
            let verdicts = self.run_isolated(&mut runner, one, &class_folder, original)?;
            self.step(&one.mutant);
            self.settle(one.mutant.clone(), verdicts.iter())?;
        }
        runner.warn_of_left_out();
        Ok(())
    }

    fn run_isolated(
        &self,
        runner: &mut Isolated,
        one: &PitMutant,
        class_folder: &PathBuf,
        original: &mut WatchedBackup,
    ) -> ProjectResult<Vec<Verdict>> {
        let (mut verdicts, mut is_reached) = (Vec::new(), false);
        for module in self.tests.modules(self.build) {
            if !one.is_seen_by(&self.build.modules[module]) || self.has_enough(&verdicts) {
                continue;
            }
            let tests = self.tests_that_may_reach(one, module);
            is_reached |= !tests.is_empty();
            verdicts.push(self.isolated_verdict(runner, class_folder, module, &tests, original)?);
        }
        if !is_reached {
            self.sink.unreached(&one.mutant.id)?;
        }
        Ok(verdicts)
    }

    pub(crate) fn isolated_verdict(
        &self,
        runner: &mut Isolated,
        class_folder: &PathBuf,
        module: usize,
        tests: &[usize],
        original: &mut WatchedBackup,
    ) -> ProjectResult<Verdict> {
        let is_exhaustive = self.options.plain || self.options.oracle == Oracle::Output;
        let most_jvms = if is_exhaustive { usize::MAX } else { MOST_JVMS };
        runner.try_original(original, module, tests)?;
        let mut mutant = Build {
            backup: original,
            code: Code::MutantIn(class_folder),
        };
        runner.verdict(&mut mutant, module, tests, most_jvms)
    }

    pub(crate) fn tests_that_may_reach(&self, one: &PitMutant, module: usize) -> Vec<usize> {
        let may_reach = self.may_reach(&one.mutant.file);
        let mut tests = self.tests_of(module);
        tests.retain(|&test| self.options.plain || may_reach(test));
        tests
    }

    /// Tells whether a test may run code of this file, by itself or through the initialiser of a class that it uses.
    /// The line would not do: one whose call throws can read as uncovered.
    fn may_reach(&self, file: &str) -> impl Fn(usize) -> bool {
        let snapshot = self.request.snapshot;
        let units = snapshot.units[Granularity::Statement]
            .iter()
            .flatten()
            .enumerate();
        let in_file: HashSet<UnitId> = units
            .filter(|(_, unit)| unit.file == file)
            .map(|(index, _)| UnitId::new(index))
            .collect();
        move |test| {
            let covered = self
                .tests
                .in_snapshot(test)
                .and_then(|test| snapshot.tests[test.index()].coverage.known());
            in_file.is_empty()
                || covered.is_none_or(|covered| {
                    covered[Granularity::Statement]
                        .iter()
                        .any(|unit| in_file.contains(unit))
                })
        }
    }

    fn has_enough(&self, verdicts: &[Verdict]) -> bool {
        self.stops_at_first_kill()
            && verdicts
                .iter()
                .any(|verdict| verdict.status != MutantStatus::Survived)
    }

    fn run_given(
        &self,
        given: &[GivenMutant],
        settings: &JavaSettings,
        original: &mut WatchedBackup,
    ) -> ProjectResult<()> {
        let all: Vec<&GivenMutant> = given
            .iter()
            .filter(|one| one.is_in(&self.options.scope))
            .collect();
        let sample = self.request.plan_described(
            all,
            |one| &one.id,
            |one| Some(one.edit.clone()),
            self.sink,
        )?;
        if sample.is_empty() {
            return Ok(());
        }
        self.context
            .progress
            .stage("Running the tests on the original", None);
        let modules = self.tests.modules(self.build);
        let mut runner = Isolated::new(self);
        for &module in &modules {
            runner.try_original(original, module, &self.tests_of(module))?;
        }
        runner.warn_of_left_out();
        self.context
            .progress
            .stage("Running mutants", Some(sample.len()));
        let copy = self.context.copy;
        for one in sample {
            let mut verdicts = Vec::new();
            if self.build_given(one, settings)? {
                let mut backup = WatchedBackup::take(&copy.root, &copy.home().join("mutated"))?;
                let mut mutant = Build {
                    backup: &mut backup,
                    code: Code::BuiltMutant,
                };
                for &module in &modules {
                    if !self.has_enough(&verdicts) {
                        verdicts.push(runner.verdict(
                            &mut mutant,
                            module,
                            &self.tests_of(module),
                            usize::MAX,
                        )?);
                    }
                }
            } else {
                verdicts.push(Verdict::without_killers(MutantStatus::NotBuilt));
            }
            original.restore()?;
            self.context.progress.step(&one.id);
            self.settle(one.unsettled(), verdicts.iter())?;
        }
        Ok(())
    }

    /// Puts the mutant's files into the copy and runs the project's own build. Returns whether that succeeded.
    fn build_given(&self, mutant: &GivenMutant, settings: &JavaSettings) -> ProjectResult<bool> {
        let copy = self.context.copy;
        for (path, text) in &mutant.files {
            let file = copy.root.join(path);
            fs::create_dir_all(file.with_file_name(""))
                .and_then(|()| fs::write(&file, text))
                .at(&file)?;
        }
        match self.build.compile_again(settings) {
            Ok(()) => Ok(true),
            Err(why @ (ProjectError::Step(_) | ProjectError::Text(Error::Build(_)))) => {
                tracing::info!("{} does not build: {why}", mutant.id);
                Ok(copy.check_room().map(|()| false)?)
            }
            Err(other) => Err(other),
        }
    }
}
