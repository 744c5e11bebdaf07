//! Running mutants inside PIT, which swaps many into one JVM, against each module's tests in turn.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use foretest_java_build::wire;
use foretest_model::MutantStatus;
use foretest_process::At;
use foretest_suite::{ProjectError, ProjectResult};
use foretest_work_copy::{WatchedBackup, remove_folder};

use crate::analysis::{Analysis, Verdict};
use crate::isolated::Isolated;
use crate::leftovers::{Kill, Turn};
use crate::listing::PitMutant;
use crate::vocabulary;

/// A mutant whose verdict is being put together from the modules whose tests can reach it.
struct Pending<'a> {
    listed: PitMutant<'a>,
    /// By module.
    verdicts: BTreeMap<usize, Option<Verdict>>,
    is_reached: bool,
    is_counted: bool,
    /// Of its latest run.
    turn: Turn,
}

impl Pending<'_> {
    fn killers(&self, module: usize) -> &[usize] {
        let verdict = self.verdicts.get(&module).and_then(Option::as_ref);
        verdict.map_or(&[], |verdict| &verdict.killers)
    }

    fn is_killed_by_any(&self, module: usize, tests: &BTreeSet<usize>) -> bool {
        self.killers(module).iter().any(|test| tests.contains(test))
    }

    fn is_killed(&self) -> bool {
        let mut verdicts = self.verdicts.values().flatten();
        verdicts.any(|verdict| verdict.status != MutantStatus::Survived)
    }
}

impl Analysis<'_> {
    pub(crate) fn run_in_pit(
        &self,
        mutants: Vec<PitMutant>,
        original: &mut WatchedBackup,
    ) -> ProjectResult<()> {
        let modules = self.tests.modules(self.build);
        let mut all = Vec::new();
        for listed in mutants {
            let seen_by = modules
                .iter()
                .filter(|&&module| listed.is_seen_by(&self.build.modules[module]));
            let verdicts = seen_by.map(|&module| (module, None)).collect();
            let mut pending = Pending {
                listed,
                verdicts,
                is_reached: false,
                is_counted: false,
                turn: Turn::default(),
            };
            self.settle_if_done(&mut pending)?;
            all.push(pending);
        }
        let mut turn = Turn::default();
        for module in modules {
            let is_open = |pending: &&mut Pending| {
                pending.verdicts.contains_key(&module)
                    && !(pending.is_killed() && self.stops_at_first_kill())
            };
            let mut open: Vec<&mut Pending> = all.iter_mut().filter(is_open).collect();
            let clashing = self.run_module(module, &mut open, self.context.jobs, &mut turn)?;
            open.retain(|pending| pending.is_killed_by_any(module, &clashing));
            if !open.is_empty() {
                self.context.progress.note(&format!(
                    "  These tests failed beside others and then passed alone, so {} mutants run again, one at a time: {}",
                    open.len(),
                    self.names(clashing)
                ));
                original.restore()?;
                self.run_module(module, &mut open, 1, &mut turn)?;
            }
            self.correct_kills_by_leftovers(module, &mut all, original)?;
        }
        Ok(())
    }

    fn correct_kills_by_leftovers(
        &self,
        module: usize,
        all: &mut [Pending],
        original: &mut WatchedBackup,
    ) -> ProjectResult<()> {
        let kills: Vec<Kill> = (all.iter())
            .map(|pending| Kill {
                mutant: &pending.listed,
                turn: pending.turn,
                killers: pending.killers(module),
            })
            .collect();
        let broken = self.tests_broken_by_leftovers(module, &kills, original)?;
        let is_doubtful = |pending: &&mut Pending| pending.is_killed_by_any(module, &broken);
        let doubtful: Vec<&mut Pending> = all.iter_mut().filter(is_doubtful).collect();
        if doubtful.is_empty() {
            return Ok(());
        }
        self.context.progress.note(&format!(
            "  These tests failed after other mutants and then passed in a new JVM, so the kills of {} mutants are repeated, each in a JVM of its own: {}",
            doubtful.len(),
            self.names(broken)
        ));
        let mutants: Vec<&PitMutant> = doubtful.iter().map(|pending| &pending.listed).collect();
        let class_folders = self.export(&mutants, &self.build.modules[module])?;
        let mut runner = Isolated::new(self);
        for (pending, class_folder) in doubtful.into_iter().zip(&class_folders) {
            let killers = pending.killers(module).iter().copied().collect();
            let repeated = self.repeated_killers(module, class_folder, &killers, original)?;
            let verdict = if repeated.is_empty() && self.stops_at_first_kill() {
                // PIT did not get to the other tests.
                let tests = self.tests_that_may_reach(&pending.listed, module);
                self.isolated_verdict(&mut runner, class_folder, module, &tests, original)?
            } else {
                Verdict::of_killers(repeated)
            };
            pending.verdicts.insert(module, Some(verdict));
            self.settle_if_done(pending)?;
        }
        runner.warn_of_left_out();
        Ok(())
    }

    /// Returns the tests that seem to clash when they run in several JVMs at once.
    fn run_module(
        &self,
        index: usize,
        mutants: &mut [&mut Pending],
        jobs: usize,
        turn: &mut Turn,
    ) -> ProjectResult<BTreeSet<usize>> {
        if mutants.is_empty() {
            return Ok(BTreeSet::new());
        }
        let module = &self.build.modules[index];
        let (passed, clashes) = (self.empty_folder("passed")?, self.empty_folder("clashes")?);
        let mut properties = vec![format!("-Dforetest.passed={}", passed.display())];
        properties.extend((jobs > 1).then(|| format!("-Dforetest.clashes={}", clashes.display())));
        let mut job = self.driver.test_jvm(module, &properties, jobs) + &self.test_records(index);
        job.extend(
            self.stops_at_first_kill()
                .then(|| wire::line(["first-kill", ""])),
        );
        let mut targets = BTreeSet::new();
        for Pending { listed, .. } in mutants.iter().map(|pending| &**pending) {
            targets.insert(wire::line(["mutant", &listed.mutant.id]));
            targets.insert(wire::line(["class", &listed.class]));
            targets.insert(wire::path_line("code", listed.folder));
        }
        job.extend(targets);

        let mut waiting: HashMap<String, &mut Pending> = (mutants.iter_mut())
            .map(|pending| (pending.listed.mutant.id.clone(), &mut **pending))
            .collect();
        self.driver.run("run", module, job, |record| {
            if record == ["jvm"] {
                turn.jvm += 1;
            } else if let [_, id, word, killers @ ..] = record
                && let Some(status) = vocabulary::status(word)
                && let Some(pending) = waiting.remove(id)
            {
                let killers = killers
                    .iter()
                    .map(|name| self.killer(name))
                    .collect::<ProjectResult<_>>()?;
                pending
                    .verdicts
                    .insert(index, Some(Verdict { status, killers }));
                turn.position += 1;
                pending.turn = *turn;
                turn.jvm += usize::from(status == MutantStatus::KilledByUnnamed);
                pending.is_reached |= word != "NO_COVERAGE";
                self.settle_if_done(pending)?;
            }
            Ok(())
        })?;
        if let Some(id) = waiting.keys().min() {
            return Err(ProjectError::Tool {
                program: "PIT".into(),
                problem: format!("gave no verdict on {} mutants, such as {id}", waiting.len()),
            });
        }

        let is_noted = |folder: &Path, id: &usize| folder.join(id.to_string()).exists();
        let tests = self.tests_of(index);
        let dropped: Vec<usize> = tests
            .iter()
            .copied()
            .filter(|id| !is_noted(&passed, id))
            .collect();
        if !dropped.is_empty() {
            self.context.progress.warn(&format!(
                "{} of the tests fail under PIT without a mutant, and so take no part: {}. PIT runs all in one JVM, each with its own set-up",
                dropped.len(),
                self.names(dropped)
            ));
        }
        Ok(tests
            .into_iter()
            .filter(|id| is_noted(&clashes, id))
            .collect())
    }

    fn empty_folder(&self, name: &str) -> ProjectResult<PathBuf> {
        let folder = self.driver.folder.join(name);
        remove_folder(&folder)?;
        fs::create_dir(&folder).at(&folder)?;
        Ok(folder)
    }

    /// PIT knows a test as its class, a dot and its number.
    fn killer(&self, name: &str) -> ProjectResult<usize> {
        let number = vocabulary::simple_name(name).parse().ok();
        number
            .filter(|&id| self.tests.in_snapshot(id).is_some())
            .ok_or_else(|| ProjectError::Tool {
                program: "PIT".into(),
                problem: format!("names a killer that is no test of the suite: {name}"),
            })
    }

    fn settle_if_done(&self, pending: &mut Pending) -> ProjectResult<()> {
        let verdicts = pending.verdicts.values().flatten();
        if verdicts.clone().count() < pending.verdicts.len()
            && !(pending.is_killed() && self.stops_at_first_kill())
        {
            return Ok(());
        }
        let mutant = &pending.listed.mutant;
        if !std::mem::replace(&mut pending.is_counted, true) {
            self.step(mutant);
        }
        if !pending.is_reached {
            self.sink.unreached(&mutant.id)?;
        }
        self.settle(mutant.clone(), verdicts)
    }
}
