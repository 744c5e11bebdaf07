//! The fast way for one batch of mutants: screen them, build them as one, and run only the tests that matter.

use std::collections::{BTreeMap, HashMap};

use foretest_suite::ProjectResult;

use crate::analysis::Analysis;
use crate::mutation::{Mutation, Source};
use crate::schema::{PROBING, schema};
use crate::tester::{Killers, MatrixTest, Tester};
use crate::worker::{Probes, Worker, on_each, share};

/// Mutations that compile to the same code. Only the first is run.
struct Duplicates<'m> {
    /// The switch's value for it, from 1.
    number: usize,
    mutations: Vec<&'m Mutation>,
}

/// The text of each file with its mutants, by path.
type Schemata = BTreeMap<String, Vec<u8>>;

/// A file as it compiles without a mutant.
struct Original {
    code: blake3::Hash,
    is_included: bool,
}

pub(crate) struct SchemaRun<'a> {
    pub(crate) analysis: &'a Analysis<'a>,
    pub(crate) tester: &'a Tester<'a>,
}

impl SchemaRun<'_> {
    /// Settles what it can of `batch`, and returns the mutations that need a build of their own.
    pub(crate) fn run<'m>(
        &self,
        workers: &mut [Worker],
        batch: &[&'m Mutation],
    ) -> ProjectResult<Vec<&'m Mutation>> {
        let mut left = Vec::new();
        let groups = self.screen(workers, batch, &mut left)?;
        let mut leave = |groups: Vec<Duplicates<'m>>| {
            left.extend(groups.into_iter().flat_map(|group| group.mutations))
        };
        let schemata = self.schemata(workers, &groups)?;
        if schemata.is_empty() || !self.install(workers, &schemata)? {
            leave(groups);
            return Ok(left);
        }

        // A mutant that runs during the build may change what is built.
        let in_build = workers[0].probes()?;
        let (switched, others): (Vec<_>, _) = groups.into_iter().partition(|group| {
            !in_build.may_differ(group.number)
                && schemata.contains_key(&group.mutations[0].source.path)
        });
        leave(others);
        let probes = share(workers, &self.tester.tests, |worker, &test| {
            self.tester.probe(worker, test)
        })?;
        let (mut probed, mut failing_in_schema) = (Vec::new(), Vec::new());
        for (&test, probes) in self.tester.tests.iter().zip(probes) {
            match probes {
                Some(probes) => probed.push((test, probes)),
                None => failing_in_schema.push(test),
            }
        }

        let mut found_alone = vec![Some(Vec::new()); switched.len()];
        if !failing_in_schema.is_empty() {
            found_alone = self.run_in_own_builds(workers, &failing_in_schema, &switched)?;
            if !self.install(workers, &schemata)? {
                leave(switched);
                return Ok(left);
            }
        }
        let switched: Vec<_> = switched.into_iter().zip(found_alone).collect();
        share(workers, &switched, |worker, (group, killers)| {
            let is_executed = |probes: &Probes| probes.executed(group.number);
            if failing_in_schema.is_empty()
                && !is_executed(&in_build)
                && !probed.iter().any(|(_, probes)| is_executed(probes))
            {
                self.analysis.sink.unreached(&group.mutations[0].id)?;
            }
            self.run_switched(worker, group, killers.clone(), &probed)
        })?;
        Ok(left)
    }

    /// Adds the killers among the tests whose probes fired, and settles the group.
    fn run_switched(
        &self,
        worker: &mut Worker,
        group: &Duplicates,
        mut killers: Killers,
        probed: &[(MatrixTest, Probes)],
    ) -> ProjectResult<()> {
        if let Some(killers) = killers
            .as_mut()
            .filter(|killers| !self.tester.has_enough(killers))
        {
            let affected = probed
                .iter()
                .filter(|(_, probes)| probes.may_differ(group.number));
            let affected: Vec<MatrixTest> = affected.map(|&(test, _)| test).collect();
            killers.extend(
                self.tester
                    .killers(worker, &affected, group.number as i32)?,
            );
        }
        let mut mutations = group.mutations.iter();
        mutations
            .try_for_each(|mutation| self.analysis.settle(mutation.unsettled(), killers.clone()))
    }

    /// Leaves out the files whose mutants do not compile as one.
    fn schemata(&self, workers: &mut [Worker], groups: &[Duplicates]) -> ProjectResult<Schemata> {
        let mut files: BTreeMap<&str, Vec<(usize, &Mutation)>> = BTreeMap::new();
        for group in groups {
            let mutation = group.mutations[0];
            files
                .entry(&mutation.source.path)
                .or_default()
                .push((group.number, mutation));
        }
        let files: Vec<_> = files.into_iter().collect();
        let texts = share(workers, &files, |worker, (_, mutations)| {
            compiling_schema(worker, mutations)
        })?;
        let mut schemata = Schemata::new();
        for ((path, _), text) in files.into_iter().zip(texts) {
            match text {
                Some(text) => drop(schemata.insert(path.to_owned(), text)),
                None => self
                    .tester
                    .progress
                    .note(&format!("  The mutants of {path} do not compile as one")),
            }
        }
        Ok(schemata)
    }

    /// Returns whether every worker now has the joint build.
    fn install(&self, workers: &mut [Worker], schemata: &Schemata) -> ProjectResult<bool> {
        let failures = on_each(workers, |worker| worker.install(schemata, PROBING))?;
        let failure = failures.into_iter().flatten().next();
        if let Some(why) = &failure {
            self.tester
                .progress
                .note(&format!("  The mutants do not build as one: {why}"));
        }
        Ok(failure.is_none())
    }

    /// Each group's killers among tests that fail in the joint build, say through its larger stack frames. Only
    /// these tests need a build for each mutant.
    fn run_in_own_builds(
        &self,
        workers: &mut [Worker],
        tests: &[MatrixTest],
        groups: &[Duplicates],
    ) -> ProjectResult<Vec<Killers>> {
        on_each(&mut *workers, Worker::reset)?;
        let mut steady = Vec::new();
        for &test in tests {
            if self.tester.is_steady(&mut workers[0], test)? {
                let name = self.tester.name(test);
                let note = format!(
                    "  {name} fails in a build of many mutants, so each is built alone for it"
                );
                self.tester.progress.note(&note);
                steady.push(test);
            }
        }
        if steady.is_empty() {
            return Ok(vec![Some(Vec::new()); groups.len()]);
        }
        share(workers, groups, |worker, group| {
            self.tester
                .killers_in_own_build(worker, &group.mutations[0].files(), &steady)
        })
    }

    /// Compiles each mutant alone. Settles those that fail or give the original's code, and groups the rest by theirs.
    fn screen<'m>(
        &self,
        workers: &mut [Worker],
        batch: &[&'m Mutation],
        left: &mut Vec<&'m Mutation>,
    ) -> ProjectResult<Vec<Duplicates<'m>>> {
        on_each(&mut *workers, Worker::reset)?;
        let originals = self.compile_originals(workers, batch)?;
        let (screened, others): (Vec<&Mutation>, _) = batch
            .iter()
            .partition(|mutation| originals.contains_key(&*mutation.source.path));
        left.extend(others);

        let codes = share(workers, &screened, |worker, mutation| {
            let code = worker.compile(&mutation.source.path, &mutation.text())?;
            worker.check_room().map(|()| code)
        })?;
        let (mut groups, mut places) = (Vec::<Duplicates>::new(), HashMap::new());
        for (mutation, code) in screened.into_iter().zip(codes) {
            let original = &originals[&*mutation.source.path];
            let place = match code {
                Some(_) if original.is_included => groups.len(),
                Some(code) if code != original.code => *places
                    .entry((&mutation.source.path, code))
                    .or_insert(groups.len()),
                same_or_none => {
                    self.analysis
                        .settle(mutation.unsettled(), same_or_none.map(|_| Vec::new()))?;
                    continue;
                }
            };
            match groups.get_mut(place) {
                Some(group) => group.mutations.push(mutation),
                None => groups.push(Duplicates {
                    number: place + 1,
                    mutations: vec![mutation],
                }),
            }
        }
        Ok(groups)
    }

    /// By path, the batch's files that can be compiled by themselves.
    fn compile_originals<'m>(
        &self,
        workers: &mut [Worker],
        batch: &[&'m Mutation],
    ) -> ProjectResult<HashMap<&'m str, Original>> {
        let mut sources: Vec<&Source> = batch.iter().map(|mutation| &*mutation.source).collect();
        sources.dedup_by_key(|source| &source.path);
        sources.retain(|source| workers[0].compiles(&source.path));
        let originals = share(workers, &sources, |worker, source| {
            let code = worker.compile(&source.path, &source.text)?;
            Ok(code.map(|code| Original {
                code,
                is_included: self.analysis.is_included(&source.path),
            }))
        })?;
        let by_path = sources.into_iter().zip(originals);
        Ok(by_path
            .filter_map(|(source, original)| Some((&*source.path, original?)))
            .collect())
    }
}

/// Probes by value do not compile everywhere, as in a macro that needs a constant.
fn compiling_schema(
    worker: &mut Worker,
    mutations: &[(usize, &Mutation)],
) -> ProjectResult<Option<Vec<u8>>> {
    let source = &mutations[0].1.source;
    for by_value in [true, false] {
        let text = schema(&source.text, mutations, by_value);
        if worker.compile(&source.path, &text)?.is_some() {
            return Ok(Some(text));
        }
    }
    Ok(None)
}
