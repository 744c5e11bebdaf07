//! Running mutants inside PIT, which swaps many into one JVM, against each module's tests in turn.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use foretest_java_build::wire;
use foretest_model::MutantStatus;
use foretest_process::At;
use foretest_suite::{ProjectError, ProjectResult};
use foretest_work_copy::remove_folder;

use crate::analysis::{Analysis, Verdict};
use crate::listing::PitMutant;
use crate::vocabulary;

/// A mutant whose verdict is being put together from the modules whose tests can reach it.
struct Pending<'a> {
    listed: PitMutant<'a>,
    /// By module.
    verdicts: BTreeMap<usize, Option<Verdict>>,
    is_reached: bool,
    is_counted: bool,
}

impl Analysis<'_> {
    pub(crate) fn run_in_pit(&self, mutants: Vec<PitMutant>) -> ProjectResult<()> {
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
            };
            self.settle_if_done(&mut pending)?;
            all.push(pending);
        }
        for module in modules {
            let is_open = |pending: &&mut Pending| {
                pending.verdicts.contains_key(&module) && !pending.is_counted
            };
            let mut open: Vec<&mut Pending> = all.iter_mut().filter(is_open).collect();
            let clashing = self.run_module(module, &mut open, self.context.jobs)?;
            open.retain(|pending| {
                let mut killers = pending.verdicts[&module]
                    .iter()
                    .flat_map(|verdict| &verdict.killers);
                killers.any(|killer| clashing.contains(killer))
            });
            if !open.is_empty() {
                self.context.progress.note(&format!(
                    "  These tests failed beside others and then passed alone, so {} mutants run again, one at a time: {}",
                    open.len(),
                    self.names(clashing)
                ));
                self.run_module(module, &mut open, 1)?;
            }
        }
        Ok(())
    }

    /// Returns the tests that seem to clash when they run in several JVMs at once.
    fn run_module(
        &self,
        index: usize,
        mutants: &mut [&mut Pending],
        jobs: usize,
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
            if let [_, id, word, killers @ ..] = record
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
        let is_killed = verdicts
            .clone()
            .any(|verdict| verdict.status != MutantStatus::Survived);
        if verdicts.clone().count() < pending.verdicts.len()
            && !(is_killed && self.stops_at_first_kill())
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
