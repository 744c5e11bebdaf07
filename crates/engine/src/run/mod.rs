//! Running the tests, the likeliest failures first. The verdict comes from the project's plain build;
//! coverage is measured afterwards.

mod affected;
mod budget;
mod explain;
mod history;
mod junit;
mod knowledge;
mod modules;
mod phase;
mod ranking;
mod request;
mod sharding;
mod suspicion;
mod verdict;
mod verdict_run;
mod watchdog;

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, OnceLock, PoisonError};

use foretest_model::Outcome;
use foretest_store::Products;
use foretest_suite::Suite;

pub use self::budget::Budget;
pub use self::explain::{Explained, explain};
pub use self::junit::write_junit;
use self::knowledge::Knowledge;
use self::phase::Shared;
use self::ranking::Ranking;
pub use self::request::{Collect, Request};
use self::sharding::Share;
pub use self::sharding::write_shard_plan;
use self::suspicion::Comparison;
use self::verdict::Results;
pub use self::verdict::{CaseResult, Failure, LeftOut, TestResult, Verdict};
use self::verdict_run::{Ended, Filters, VerdictRun};
use crate::collection::{self, Collection, CurrentBuild, Scope, no_coverage};
use crate::error::{Error, Result};
use crate::project::Project;
use crate::selected::name;
use crate::stored::DEFAULT_SNAPSHOT;
use crate::versions;

/// Runs the tests and hands the verdict to `announce`, before any coverage is measured.
pub fn run(
    project: &Project,
    request: &Request,
    announce: impl FnOnce(&Verdict) -> Result<()>,
) -> Result<Verdict> {
    project.check_buildable()?;
    let filters = Filters {
        in_suite: project.suite_selection()?,
        wanted: request.tests.selection()?,
        share: Share::new(request.shard, request.shard_plan.as_deref())?,
    };
    let (store, _lock) = project.locked_store()?;
    let tree = project.scan()?;
    let (knowledge, files) = (Knowledge::latest(&store)?, versions::hashes(&tree));
    let source = versions::quick_fingerprint(&tree, &files);
    let to_collect = collection::Request {
        name: DEFAULT_SNAPSHOT,
        tests: &request.tests,
        full: false,
        shard: None,
    };
    let shared = Shared {
        project,
        store: &store,
        knowledge: &knowledge,
        request,
        run: store.begin_run(&source)?,
        results: Mutex::new(Results::new(&project.state)?),
        started: OnceLock::new(),
    };
    let comparison = Comparison {
        store: &store,
        tree: &tree,
        files: &files,
        knowledge: &knowledge,
        since: request.since.as_deref(),
        events: &project.events,
    };
    let ranking = Ranking {
        comparison,
        source: &source,
        seed: request.seed,
        interleave: request.interleave || project.is_c()?,
    };
    let Ended {
        ordered,
        built,
        reason_to_run,
    } = VerdictRun {
        shared: &shared,
        ranking,
        filters: &filters,
        base: &to_collect,
    }
    .run()?;
    let results = shared
        .results
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner);
    let plain_results: HashMap<String, (Outcome, f64)> = results
        .ended()
        .map(|(entry, outcome)| (entry.name.clone(), (outcome, entry.seconds)))
        .collect();
    let verdict = results.into_verdict(
        &ordered.selected(),
        &ordered.partly_selected(),
        reason_to_run,
    );
    for whole in verdict
        .results
        .iter()
        .filter(|result| !result.cases.is_empty() && result.outcome != Outcome::Skipped)
    {
        store.put_result(shared.run, &whole.test, whole.outcome, whole.seconds, false)?;
    }
    project.events.finish();
    announce(&verdict)?;

    let has_run: HashSet<&String> = verdict.results.iter().map(|result| &result.test).collect();
    let has_news = plain_results
        .values()
        .any(|result| result.0 != Outcome::Skipped);
    let is_needed = request.affected && has_news
        || knowledge.name.is_none()
        || knowledge.pending.iter().any(|test| has_run.contains(test));
    let collects = match request.collect {
        Collect::Always => true,
        Collect::IfNeeded => is_needed && !(request.fail_fast && verdict.is_red()),
        Collect::Never => false,
    };
    // This ends the plain build, and with it whatever its tests have left running.
    let plain_build = || built.map_or(Ok(None), |built| CurrentBuild::of(&built, &tree));
    if collects && !plain_results.is_empty() {
        let has_run = |suite: &dyn Suite, test| plain_results.contains_key(name(suite, test));
        let scope = Scope {
            in_snapshot: &|_, _| true,
            now: &has_run,
            plain_results: &plain_results,
        };
        let measure = |plain| {
            let mut collection = Collection::plan(project, &store, &tree, &to_collect, plain)?;
            if request.affected {
                collection
                    .plan
                    .make_unrecorded_due(collection.built.suite.as_ref());
            }
            collection.measure(&scope)
        };
        match plain_build().and_then(measure) {
            Ok((stored, _)) => no_coverage(&stored)
                .into_iter()
                .for_each(|problem| project.events.warn(&problem)),
            Err(error) => warn_of_no_coverage(project, error)?,
        }
    } else if let Some((name, origin)) = knowledge.name.as_ref().zip(knowledge.origin.as_ref())
        && origin.files == files
        && origin.settings == project.settings()
    {
        let passed = plain_results
            .iter()
            .filter(|(_, result)| result.0 == Outcome::Passed);
        store.put_verified(name, passed.map(|(test, _)| test.as_str()))?;
        if let Some(made) = knowledge
            .products
            .as_ref()
            .filter(|made| made.plain.is_none())
        {
            let plain = plain_build()?.map(|plain| plain.made);
            store.put_products(
                name,
                &Products {
                    plain,
                    ..made.clone()
                },
            )?;
        }
    }
    Ok(verdict)
}

/// The verdict stands, whatever becomes of the measuring.
fn warn_of_no_coverage(project: &Project, error: Error) -> Result<()> {
    if foretest_process::is_cancelled() {
        return Err(error);
    }
    project.events.finish();
    project.events.warn(&format!(
        "no coverage, so the next run is ordered without it: {error}"
    ));
    Ok(())
}
