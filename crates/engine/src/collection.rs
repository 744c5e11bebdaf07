//! Measuring tests into a snapshot, and carrying over what an edit left valid.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Instant;

use foretest_changes::{Carry, Changes, Version, carry_over, is_source};
use foretest_model::{Coverage, Covered, Granularity, Outcome, Shard, Snapshot, Test, TestId};
use foretest_store::{Origin, Store, StoredSnapshot};
use foretest_suite::{Build, TestCase, TestEnd, with_dependencies};
use foretest_work_copy::Tree;

use crate::build::{Built, build};
use crate::error::{Error, Result};
use crate::project::Project;
use crate::project::TestOptions;
use crate::stored::stored_snapshot;
use crate::testing::Hooks;
use crate::versions::{self, Hashes};
use crate::wording::counted;

/// How many reasons for measuring again are spelled out.
const SHOWN_REASONS: usize = 8;

pub struct Request<'a> {
    pub name: &'a str,
    pub tests: &'a TestOptions,
    /// Carry nothing over.
    pub full: bool,
    pub shard: Option<Shard>,
}

/// A snapshot in the store whose pending tests are being measured.
pub struct Collection<'a> {
    store: &'a Store,
    name: &'a str,
    /// For each test of the suite that is in the snapshot, its name and place there.
    places: HashMap<TestId, (String, TestId)>,
    /// The tests of the suite that are pending, with why.
    due: Vec<(TestId, String)>,
}

/// Builds, and measures the tests that need it. Returns the snapshot and how many were measured.
pub fn collect(
    project: &Project,
    store: &Store,
    tree: &Tree,
    request: &Request,
) -> Result<(StoredSnapshot, usize)> {
    let wanted = request.tests.selection()?;
    let built = build(project, tree, Build::Instrumented)?;
    let tests = built.suite.tests();
    let collection = Collection::begin(project, store, tree, &built, request, &|name| {
        wanted.wants(name)
    })?;
    let is_ours =
        |name: &str| wanted.wants(name) && request.shard.is_none_or(|shard| shard.has_name(name));
    let due: Vec<&(TestId, String)> = collection
        .due
        .iter()
        .filter(|(test, _)| is_ours(&tests[test.index()].name))
        .collect();
    explain(project, &due, collection.places.len());

    let order = with_dependencies(
        tests,
        &due.iter().map(|(test, _)| *test).collect::<Vec<_>>(),
    );
    let (options, started) = (project.run_options(request.tests), Instant::now());
    if !order.is_empty() {
        project.events.stage(
            &format!("Measuring {}", counted(order.len(), "test")),
            Some(order.len()),
        );
        let ended = &|test: TestId, _: &TestEnd| {
            project.events.step(&tests[test.index()].name);
            Ok(())
        };
        let measured = &|test, end: &TestEnd, coverage| collection.record(test, end, coverage);
        // Tests that were assumed to keep out of each other's way may not.
        for ran in built.run(
            &order,
            &options,
            &Hooks {
                may_start: &|_| true,
                ended,
                measured,
            },
        )? {
            let is_suspect = ran.had_company && ran.end.outcome == Outcome::Failed;
            if is_suspect
                && built
                    .run_alone(tree, ran.test, &options, measured)?
                    .is_some_and(|end| !end.outcome.is_failure())
            {
                project.events.warn(&format!(
                    "{} failed beside other tests and passed alone. --jobs 1 avoids that",
                    tests[ran.test.index()].name
                ));
            }
        }
    }
    let stored = collection
        .finish((due.len() == collection.places.len()).then(|| started.elapsed().as_secs_f64()))?;
    no_coverage(&stored).map_or(Ok((stored, due.len())), |problem| {
        Err(Error::Input(problem))
    })
}

impl<'a> Collection<'a> {
    /// Stores the snapshot of `built` with all that can be carried over. Of the other tests, those that
    /// are `wanted` or were there before are pending.
    pub fn begin(
        project: &Project,
        store: &'a Store,
        tree: &Tree,
        built: &Built,
        request: &Request<'a>,
        wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Self> {
        let (suite, files) = (built.suite.as_ref(), versions::hashes(tree));
        let names = store.snapshot_names()?;
        let base = names
            .iter()
            .find(|name| *name == request.name)
            .or(names.first());
        let base = base.map(|name| store.snapshot(name)).transpose()?.flatten();
        let carried = carry(
            project,
            store,
            (tree, &files),
            built,
            base.as_ref(),
            request,
        );

        let mut provenance = base
            .as_ref()
            .map(|base| base.snapshot.provenance.clone())
            .unwrap_or_default();
        (provenance.tools, provenance.build_seconds) = (
            suite.tools(),
            built.whole_build_seconds.or(provenance.build_seconds),
        );
        let mut snapshot = Snapshot {
            provenance,
            units: suite.units().clone(),
            tests: Vec::new(),
        };
        let mut collection = Self {
            store,
            name: request.name,
            places: HashMap::new(),
            due: Vec::new(),
        };
        let (in_suite, mut pending) = (project.suite_selection()?, BTreeSet::new());
        let before: BTreeSet<&String> = base
            .iter()
            .flat_map(|base| &base.snapshot.tests)
            .map(|test| &test.name)
            .collect();
        for ((index, TestCase { name, .. }), carry) in suite.tests().iter().enumerate().zip(carried)
        {
            if in_suite.wants(name) && (wanted(name) || (before.contains(name) && !request.full)) {
                let (test, place) = (TestId::new(index), TestId::new(snapshot.tests.len()));
                collection.places.insert(test, (name.clone(), place));
                snapshot.tests.push(match carry {
                    Carry::Kept(test) => test,
                    Carry::Rerun(why) => {
                        pending.insert(place);
                        collection.due.push((test, why));
                        Test::unknown(name)
                    }
                });
            }
        }
        if !snapshot.tests.iter().any(|test| wanted(&test.name)) {
            return Err(none_selected(suite.tests()));
        }

        // The texts first: a snapshot must never refer to one that the store lacks.
        let read = &versions::read_tree(tree);
        store.keep_contents(
            files
                .iter()
                .filter(|(path, _)| is_source(path))
                .map(|(path, hash)| (&**hash, move || read(path))),
        )?;
        let test_files = suite
            .tests()
            .iter()
            .map(|test| (test.name.clone(), test.files.clone()))
            .collect();
        let origin = Origin {
            settings: project.settings(),
            files,
            test_files,
            shard: request.shard,
        };
        store.put_snapshot(
            request.name,
            &StoredSnapshot {
                snapshot,
                pending,
                origin: Some(origin),
            },
        )?;
        Ok(collection)
    }

    /// Commits one test. One that ran only because another needs it may not be in the snapshot.
    pub fn record(&self, test: TestId, end: &TestEnd, coverage: Coverage<Covered>) -> Result<()> {
        let Some((name, place)) = self.places.get(&test) else {
            return Ok(());
        };
        let test = Test {
            name: name.clone(),
            outcome: Some(end.outcome),
            seconds: Some(end.seconds),
            coverage,
        };
        Ok(self.store.put_test(self.name, *place, &test)?)
    }

    /// `seconds` is the time for all tests, if all were measured in one go.
    pub fn finish(&self, seconds: Option<f64>) -> Result<StoredSnapshot> {
        let mut stored = stored_snapshot(self.store, self.name)?;
        if seconds.is_some() {
            stored.snapshot.provenance.collect_seconds = seconds;
            self.store
                .put_provenance(self.name, &stored.snapshot.provenance)?;
        }
        Ok(stored)
    }
}

/// For each test of the suite, what `base` knows of it that still holds.
fn carry(
    project: &Project,
    store: &Store,
    (tree, files): (&Tree, &Hashes),
    built: &Built,
    base: Option<&StoredSnapshot>,
    request: &Request,
) -> Vec<Carry> {
    let tests = built.suite.tests();
    let all = |why: &str| tests.iter().map(|_| Carry::Rerun(why.to_owned())).collect();
    let Some((base, origin)) = base
        .and_then(|base| Some((base, base.origin.as_ref()?)))
        .filter(|_| !request.full)
    else {
        return all("");
    };
    if origin.settings != project.settings()
        || base.snapshot.provenance.tools != built.suite.tools()
    {
        return all("the settings or the tools changed");
    }
    let (read_old, read_new) = (
        versions::read_stored(store, &origin.files),
        versions::read_tree(tree),
    );
    let changes = Changes::between(
        Version {
            files: &origin.files,
            read: &read_old,
        },
        Version {
            files,
            read: &read_new,
        },
    );
    let timeout = project.run_options(request.tests).timeout.as_secs_f64();
    let carried = carry_over(
        &base.snapshot,
        &changes,
        built.suite.units(),
        &versions::test_files(tests),
    )
    .into_iter()
    .map(|carry| match carry {
        Carry::Kept(Test { outcome: None, .. }) => Carry::Rerun("not measured yet".into()),
        Carry::Kept(Test {
            outcome: Some(Outcome::Timeout),
            seconds: Some(seconds),
            ..
        }) if seconds < timeout => Carry::Rerun("timed out, and may have more time now".into()),
        carry => carry,
    });
    let mut carried: Vec<Carry> = carried.collect();
    let is_measured: BTreeSet<&String> = base
        .snapshot
        .tests
        .iter()
        .filter(|test| test.outcome.is_some())
        .map(|test| &test.name)
        .collect();
    for test in with_dependencies(
        tests,
        &(0..tests.len()).map(TestId::new).collect::<Vec<_>>(),
    ) {
        let has_changed = |before: &&TestId| {
            matches!(carried[before.index()], Carry::Rerun(_))
                && is_measured.contains(&tests[before.index()].name)
        };
        if let (Carry::Kept(_), Some(before)) = (
            &carried[test.index()],
            tests[test.index()].after.iter().find(has_changed),
        ) {
            carried[test.index()] =
                Carry::Rerun(format!("depends on {}", tests[before.index()].name));
        }
    }
    carried
}

fn explain(project: &Project, due: &[&(TestId, String)], tests: usize) {
    let mut reasons: BTreeMap<&str, usize> = BTreeMap::new();
    due.iter()
        .for_each(|(_, why)| *reasons.entry(why).or_default() += 1);
    if reasons.contains_key("") {
        return;
    }
    project.events.note(&format!(
        "{} of {} to measure again",
        due.len(),
        counted(tests, "test")
    ));
    let mut reasons: Vec<(&str, usize)> = reasons.into_iter().collect();
    reasons.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    reasons
        .iter()
        .take(SHOWN_REASONS)
        .for_each(|(why, count)| project.events.note(&format!("  {count}: {why}")));
    if reasons.len() > SHOWN_REASONS {
        project.events.note(&format!(
            "  and {}",
            counted(reasons.len() - SHOWN_REASONS, "other reason")
        ));
    }
}

pub fn none_selected(tests: &[TestCase]) -> Error {
    let example = tests
        .first()
        .map(|test| format!(". They have names like {:?}", test.name))
        .unwrap_or_default();
    Error::Input(format!(
        "the filters leave none of the {}{example}",
        counted(tests.len(), "test")
    ))
}

/// What to check, if a finished collection has not one covered statement.
pub fn no_coverage(stored: &StoredSnapshot) -> Option<String> {
    let tests = &stored.snapshot.tests;
    let covers = |test: &Test| {
        test.coverage
            .known()
            .is_some_and(|covered| !covered[Granularity::Statement].is_empty())
    };
    let failures = tests
        .iter()
        .filter(|test| test.outcome.is_some_and(Outcome::is_failure))
        .count();
    (stored.pending.is_empty() && !tests.iter().any(covers)).then(|| {
        format!(
            "no coverage from any of the {} ({failures} failed). Check that the tests run the program that the build made, and not \
             an installed one or one named by an absolute path; that it ends by exit and not by a signal; and that `sources` in \
             foretest.toml takes in its code. `foretest run` shows the failures' output",
            counted(tests.len(), "test")
        )
    })
}
