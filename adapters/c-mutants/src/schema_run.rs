//! The fast way for one batch of mutants: screen them, build them as one, and run only the tests that matter.

use std::collections::{BTreeMap, HashMap};

use foretest_model::{Outcome, TestId};
use foretest_suite::Result;

use crate::baseline::{Baseline, Judge};
use crate::mutation::{Mutation, Source};
use crate::schema::{PROBING, schema};
use crate::worker::{Worker, on_each, share};

/// Reports a mutation's killers, or `None` if it does not build.
pub(crate) type Settle<'a> = &'a (dyn Fn(&Mutation, Option<Vec<TestId>>) -> Result<()> + Sync);

/// Mutations that compile to the same code. The first stands for all.
type Twins<'m> = Vec<&'m Mutation>;

pub(crate) struct SchemaRun<'a> {
    pub(crate) baseline: &'a Baseline<'a>,
    pub(crate) settle: Settle<'a>,
    /// Whether another source includes this file, and so may compile it to other code.
    pub(crate) is_included: &'a (dyn Fn(&str) -> bool + Sync),
}

impl SchemaRun<'_> {
    /// Settles what it can of `batch`, and returns the mutations that need a build of their own.
    pub(crate) fn run<'m>(
        &self,
        workers: &mut [Worker],
        batch: &'m [Mutation],
    ) -> Result<Vec<&'m Mutation>> {
        let mut left = Vec::new();
        let groups = self.screen(workers, batch, &mut left)?;
        let mut files: BTreeMap<&str, Vec<(usize, &Mutation)>> = BTreeMap::new();
        for (twins, number) in groups.iter().zip(1..) {
            files
                .entry(&twins[0].source.path)
                .or_default()
                .push((number, twins[0]));
        }
        let files: Vec<_> = files.into_iter().collect();
        let texts = share(workers, &files, |worker, (_, mutations)| {
            compiling_schema(worker, mutations)
        })?;
        for ((path, _), _) in files.iter().zip(&texts).filter(|(_, text)| text.is_none()) {
            self.baseline
                .progress
                .note(&format!("  The mutants of {path} do not compile as one"));
        }
        let schemata: Vec<(&str, Vec<u8>)> = files
            .iter()
            .zip(texts)
            .filter_map(|((path, _), text)| Some((*path, text?)))
            .collect();
        let install = |workers: &mut [Worker]| -> Result<bool> {
            let failure = on_each(workers, |worker| worker.install(&schemata, PROBING))?
                .into_iter()
                .flatten()
                .next();
            failure.iter().for_each(|why| {
                self.baseline
                    .progress
                    .note(&format!("  The mutants do not build as one: {why}"))
            });
            Ok(failure.is_none())
        };
        if schemata.is_empty() || !install(workers)? {
            left.extend(groups.into_iter().flatten());
            return Ok(left);
        }

        // A mutant that runs during the build may change what is built.
        let ran_in_build = workers[0].reached()?;
        let mut switched = Vec::new();
        for (twins, number) in groups.into_iter().zip(1..) {
            match !ran_in_build[number]
                && schemata
                    .iter()
                    .any(|(path, _)| *path == twins[0].source.path)
            {
                true => switched.push((number, twins)),
                false => left.extend(twins),
            }
        }
        let reached = share(workers, &self.baseline.judges, |worker, judge| {
            self.probe(worker, judge)
        })?;
        let judges = || self.baseline.judges.iter().copied().zip(&reached);
        let upset: Vec<Judge> = judges()
            .filter(|(_, reached)| reached.is_none())
            .map(|(judge, _)| judge)
            .collect();
        let Some(found_alone) = self.ask_alone(workers, &upset, &switched, install)? else {
            left.extend(switched.into_iter().flat_map(|(_, twins)| twins));
            return Ok(left);
        };
        let switched: Vec<_> = switched.into_iter().zip(found_alone).collect();
        share(workers, &switched, |worker, ((number, twins), killers)| {
            let mut killers = killers.clone();
            if let Some(killers) = &mut killers {
                let reaching = judges()
                    .filter(|(_, reached)| reached.as_ref().is_some_and(|all| all[*number]));
                let reaching: Vec<Judge> = reaching.map(|(judge, _)| judge).collect();
                killers.extend(self.baseline.killers(worker, &reaching, *number as i32)?);
                killers.sort_unstable();
            }
            twins
                .iter()
                .try_for_each(|mutation| (self.settle)(mutation, killers.clone()))
        })?;
        Ok(left)
    }

    /// Each mutant's killers among the tests that the joint build upsets, say by its larger stack frames. Only
    /// these tests need a build for each mutant. Returns `None` if the joint build could not be put back.
    fn ask_alone(
        &self,
        workers: &mut [Worker],
        upset: &[Judge],
        switched: &[(usize, Twins)],
        install: impl Fn(&mut [Worker]) -> Result<bool>,
    ) -> Result<Option<Vec<Option<Vec<TestId>>>>> {
        let mut killers = vec![Some(Vec::new()); switched.len()];
        if upset.is_empty() {
            return Ok(Some(killers));
        }
        on_each(&mut *workers, Worker::reset)?;
        let steady = self.baseline.still_passing(&workers[0], upset)?;
        if !steady.is_empty() {
            killers = share(workers, switched, |worker, (_, twins)| {
                self.baseline.alone(worker, twins[0], &steady)
            })?;
        }
        Ok(install(workers)?.then_some(killers))
    }

    /// Compiles each mutant alone. Settles those that fail or give the original's code, and groups the rest by theirs.
    fn screen<'m>(
        &self,
        workers: &mut [Worker],
        batch: &'m [Mutation],
        left: &mut Vec<&'m Mutation>,
    ) -> Result<Vec<Twins<'m>>> {
        on_each(&mut *workers, Worker::reset)?;
        let mut sources: Vec<&Source> = batch.iter().map(|mutation| &*mutation.source).collect();
        sources.dedup_by_key(|source| &source.path);
        sources.retain(|source| workers[0].compiles(&source.path));
        let originals = share(workers, &sources, |worker, source| {
            worker.compile(&source.path, &source.text)
        })?;
        let originals: HashMap<&str, (blake3::Hash, bool)> = (sources.iter().zip(originals))
            .filter_map(|(source, code)| {
                Some((&*source.path, (code?, (self.is_included)(&source.path))))
            })
            .collect();
        let (screened, others): (Vec<&Mutation>, _) = batch
            .iter()
            .partition(|mutation| originals.contains_key(&*mutation.source.path));
        left.extend(others);

        let codes = share(workers, &screened, |worker, mutation| {
            let code = worker.compile(&mutation.source.path, &mutation.text())?;
            worker.check_room().map(|()| code)
        })?;
        let (mut groups, mut places) = (Vec::<Twins>::new(), HashMap::new());
        for (mutation, code) in screened.into_iter().zip(codes) {
            let (original, is_included) = originals[&*mutation.source.path];
            match code {
                None => (self.settle)(mutation, None)?,
                Some(_) if is_included => groups.push(vec![mutation]),
                Some(code) if code == original => (self.settle)(mutation, Some(Vec::new()))?,
                Some(code) => match *places
                    .entry((&mutation.source.path, code))
                    .or_insert(groups.len())
                {
                    place if place < groups.len() => groups[place].push(mutation),
                    _ => groups.push(vec![mutation]),
                },
            }
        }
        Ok(groups)
    }

    /// For each mutant's number, whether it could change this test's run; `None` if the test does not pass here.
    fn probe(&self, worker: &Worker, judge: &Judge) -> Result<Option<Vec<bool>>> {
        let passes = || -> Result<bool> {
            Ok(worker
                .run(judge.in_suite, PROBING, |_| self.baseline.unhurried())?
                .end
                .outcome
                == Outcome::Passed)
        };
        if passes()? {
            return worker.reached().map(Some);
        }
        let passes_now = passes()?;
        let reached = worker.reached()?;
        if passes_now {
            self.baseline.dismiss(*judge);
            return Ok(Some(reached));
        }
        // If only the probes upset it, it runs on every mutant.
        Ok(self
            .baseline
            .killers(worker, &[*judge], 0)?
            .is_empty()
            .then(|| vec![true; reached.len()]))
    }
}

/// Probes by value do not compile everywhere, as in a macro that needs a constant.
fn compiling_schema(worker: &Worker, mutations: &[(usize, &Mutation)]) -> Result<Option<Vec<u8>>> {
    let source = &mutations[0].1.source;
    for by_value in [true, false] {
        let text = schema(&source.text, mutations, by_value);
        if worker.compile(&source.path, &text)?.is_some() {
            return Ok(Some(text));
        }
    }
    Ok(None)
}
