//! Measuring tests into a snapshot, and carrying over what an edit left valid.

mod measuring;
mod plain_build;
mod plan;
mod rows;
mod summary;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::time::Instant;

use foretest_model::{Coverage, Granularity, Outcome, Shard, Test, TestId};
use foretest_reads::Recorder;
use foretest_store::{Footprint, Note, Store, StoredSnapshot};
use foretest_suite::{Build, Suite};
use foretest_work_copy::Tree;

use self::measuring::{Findings, Measuring};
pub(crate) use self::plain_build::CurrentBuild;
pub(crate) use self::plan::{Base, Plan, UNRECORDED};
use self::rows::{Rows, Target};
pub use self::summary::Summary;
use crate::build::{Built, build, discard};
use crate::error::{Error, Result};
use crate::events::Events;
use crate::execution::Runner;
use crate::project::{Project, TestOptions};
use crate::selected::{all_ids, is_wanted, name, none_selected, whole_name};
use crate::stored::stored_snapshot;
use crate::wording::counted;

/// How many reasons for measuring again are spelled out.
const SHOWN_REASONS: usize = 8;

pub struct Request<'a> {
    pub name: &'a str,
    pub tests: &'a TestOptions,
    /// Build from nothing, and carry nothing over.
    pub full: bool,
    pub shard: Option<Shard>,
}

impl Request<'_> {
    pub(crate) fn base(&self, project: &Project) -> Base<'_> {
        Base {
            name: self.name,
            full: self.full,
            timeout: project.run_options(self.tests).timeout,
        }
    }
}

/// Builds, and measures the tests that need it. Returns the snapshot and how many were measured.
pub fn collect(
    project: &Project,
    store: &Store,
    tree: &Tree,
    request: &Request,
) -> Result<(StoredSnapshot, usize)> {
    let wanted = request.tests.selection()?;
    if request.full {
        discard(project, Build::Instrumented)?;
    }
    let collection = Collection::plan(project, store, tree, request, None)?;
    let is_ours = |suite: &dyn Suite, test| {
        request
            .shard
            .is_none_or(|shard| shard.has_name(whole_name(suite, test)))
    };
    let scope = Scope {
        in_snapshot: &|suite, test| is_wanted(&wanted, suite, test),
        now: &|suite, test| is_wanted(&wanted, suite, test) && is_ours(suite, test),
        plain_results: &HashMap::new(),
    };
    let (stored, measured) = collection.measure(&scope)?;
    no_coverage(&stored).map_or(Ok((stored, measured)), |problem| Err(Error::Input(problem)))
}

/// Times a whole build without coverage, and notes that in the snapshot.
pub fn time_plain_build(project: &Project, store: &Store, tree: &Tree, name: &str) -> Result<()> {
    discard(project, Build::Plain)?;
    let mut provenance = stored_snapshot(store, name)?.snapshot.provenance;
    provenance.plain_build_seconds = build(project, tree, Build::Plain)?.whole_build_seconds;
    project.events.finish();
    Ok(store.put_provenance(name, &provenance)?)
}

/// An instrumented build, and what it would take to bring the snapshot up to date. Nothing is stored yet.
pub(crate) struct Collection<'a> {
    project: &'a Project,
    store: &'a Store,
    tree: &'a Tree,
    request: &'a Request<'a>,
    pub(crate) built: Built,
    pub(crate) plan: Plan,
}

pub(crate) struct Scope<'a> {
    /// The tests that join the snapshot, beside those that it has.
    pub(crate) in_snapshot: &'a dyn Fn(&dyn Suite, TestId) -> bool,
    /// Those to measure now if they are due. The others stay pending.
    pub(crate) now: &'a dyn Fn(&dyn Suite, TestId) -> bool,
    /// By name, the outcomes and seconds that the plain build of the same tree has just given.
    pub(crate) plain_results: &'a HashMap<String, (Outcome, f64)>,
}

impl<'a> Collection<'a> {
    pub(crate) fn plan(
        project: &'a Project,
        store: &'a Store,
        tree: &'a Tree,
        request: &'a Request<'a>,
        plain: Option<CurrentBuild>,
    ) -> Result<Self> {
        let built = build(project, tree, Build::Instrumented)?;
        let plan = Plan::new(project, store, tree, &built, plain, request.base(project))?;
        Ok(Self {
            project,
            store,
            tree,
            request,
            built,
            plan,
        })
    }

    /// Returns the snapshot, and how many whole tests were measured.
    pub(crate) fn measure(self, scope: &Scope) -> Result<(StoredSnapshot, usize)> {
        let Self {
            project,
            store,
            tree,
            request,
            built,
            plan,
        } = self;
        let (suite, in_suite) = (built.suite.as_ref(), project.suite_selection()?);
        let mut members: Vec<TestId> = all_ids(suite)
            .filter(|&test| is_wanted(&in_suite, suite, test))
            .collect();
        if !members.iter().any(|&test| (scope.in_snapshot)(suite, test)) {
            return Err(none_selected(suite));
        }
        let joining: HashSet<&str> = members
            .iter()
            .filter(|&&test| (scope.in_snapshot)(suite, test))
            .map(|&test| whole_name(suite, test))
            .collect();
        members.retain(|&test| {
            joining.contains(whole_name(suite, test))
                || plan.earlier_tests.contains(whole_name(suite, test))
        });
        let mut due: Vec<TestId> = members
            .iter()
            .copied()
            .filter(|&test| plan.why_due(test).is_some() && (scope.now)(suite, test))
            .collect();
        let (is_complete, measured) = (due.len() == members.len(), whole_tests(suite, &due));
        explain(&project.events, suite, &plan, &due, &members);

        let compiled: HashSet<String> = plan.products.compiled.keys().cloned().collect();
        let target = Target {
            store,
            name: request.name,
            settings: project.settings(),
            shard: request.shard,
        };
        let rows = Rows::begin(target, tree, suite, plan, &members)?;
        // A test that has just run out of time would do so again, and leave no coverage.
        let timed_out = |test: TestId| {
            scope
                .plain_results
                .get(name(suite, test))
                .filter(|result| result.0 == Outcome::Timeout)
        };
        for (test, &(outcome, seconds)) in due
            .iter()
            .filter_map(|&test| Some((test, timed_out(test)?)))
        {
            let name = name(suite, test).to_owned();
            rows.record(
                test,
                Test {
                    name,
                    outcome: Some(outcome),
                    seconds: Some(seconds),
                    coverage: Coverage::Unknown,
                },
            )?;
        }
        due.retain(|&test| timed_out(test).is_none());

        let started = Instant::now();
        if !due.is_empty() {
            project.events.stage(
                &format!("Measuring {}", counted(measured, "test")),
                Some(due.len()),
            );
            let records_reads = project.config.record_reads.unwrap_or(true);
            let measuring = Measuring {
                runner: Runner {
                    suite,
                    copy: &built.copy,
                    tree,
                    options: project.run_options(request.tests),
                    run_alone: &store.note(Note::RunAlone)?,
                },
                rows: &rows,
                events: &project.events,
                recorder: records_reads
                    .then(|| Recorder::new(&built.copy))
                    .transpose()?,
                is_code: &|path| compiled.contains(path),
            };
            let findings = measuring.measure(&due)?;
            remember_clashes(project, store, suite, &findings.clashing)?;
            rows.record_footprints(footprints(suite, findings, scope))?;
        }
        project.events.finish();
        let passed = scope
            .plain_results
            .iter()
            .filter(|(_, result)| result.0 == Outcome::Passed);
        store.put_verified(request.name, passed.map(|(name, _)| name.as_str()))?;
        let mut stored = stored_snapshot(store, request.name)?;
        if is_complete {
            stored.snapshot.provenance.collect_seconds = Some(started.elapsed().as_secs_f64());
            store.put_provenance(request.name, &stored.snapshot.provenance)?;
        }
        Ok((stored, measured))
    }
}

fn footprints<'s>(
    suite: &'s dyn Suite,
    findings: Findings,
    scope: &Scope,
) -> impl Iterator<Item = (TestId, &'s str, Footprint)> {
    let Findings {
        outcomes,
        mut reads,
        ..
    } = findings;
    outcomes.into_iter().map(move |(test, outcome)| {
        let name = name(suite, test);
        let verified = outcome == Outcome::Passed
            && suite.outcomes_are_verdicts()
            && !scope.plain_results.contains_key(name);
        (
            test,
            name,
            Footprint {
                reads: reads.remove(&test).flatten(),
                verified,
            },
        )
    })
}

/// Later runs give these tests the machine to themselves.
pub(crate) fn remember_clashes(
    project: &Project,
    store: &Store,
    suite: &dyn Suite,
    tests: &[TestId],
) -> Result<()> {
    if tests.is_empty() {
        return Ok(());
    }
    let mut run_alone = store.note(Note::RunAlone)?;
    for name in tests.iter().map(|&test| name(suite, test)) {
        project.events.warn(&format!(
            "{name} failed beside other tests and passed alone. From now on nothing runs beside it"
        ));
        run_alone.insert(name.to_owned());
    }
    Ok(store.put_note(Note::RunAlone, &run_alone)?)
}

/// `tests` are in the suite's order.
fn whole_tests(suite: &dyn Suite, tests: &[TestId]) -> usize {
    tests
        .chunk_by(|&a, &b| whole_name(suite, a) == whole_name(suite, b))
        .count()
}

fn explain(events: &Events, suite: &dyn Suite, plan: &Plan, due: &[TestId], members: &[TestId]) {
    let mut reasons: BTreeMap<&str, usize> = BTreeMap::new();
    for (&test, why) in due
        .iter()
        .filter_map(|test| Some((test, plan.why_due(*test)?)))
    {
        tracing::info!(
            "measuring {}: {}",
            name(suite, test),
            if why.is_empty() {
                "nothing is carried over"
            } else {
                why
            }
        );
        *reasons.entry(why).or_default() += 1;
    }
    if reasons.contains_key("") {
        return;
    }
    let noun = if members.iter().any(|&test| suite.parent(test).is_some()) {
        "case"
    } else {
        "test"
    };
    events.note(&format!(
        "{} of {} to measure again",
        due.len(),
        counted(members.len(), noun)
    ));
    let mut reasons: Vec<(&str, usize)> = reasons.into_iter().collect();
    reasons.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    for (why, count) in reasons.iter().take(SHOWN_REASONS) {
        events.note(&format!("  {count}: {why}"));
    }
    if reasons.len() > SHOWN_REASONS {
        events.note(&format!(
            "  and {}",
            counted(reasons.len() - SHOWN_REASONS, "other reason")
        ));
    }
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
