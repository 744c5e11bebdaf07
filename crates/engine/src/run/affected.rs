//! Which tests `--affected` may leave out: those that passed, and that no change since can reach.

use std::collections::{BTreeMap, HashSet};

use foretest_model::{Outcome, Test, TestId};
use foretest_store::{Footprint, Store};
use foretest_suite::Suite;
use foretest_work_copy::Tree;

use super::history::Past;
use super::knowledge::Knowledge;
use crate::collection::{Collection, Request};
use crate::error::Result;
use crate::project::Project;
use crate::selected::{all_ids, name};

#[derive(Default)]
pub(super) struct Unaffected {
    pub(super) names: HashSet<String>,
    /// The commonest reason why others are not among them.
    pub(super) reason: String,
}

/// Builds with coverage, to see what the changes reach. Also returns that build, if there is one.
pub(super) fn find<'a>(
    project: &'a Project,
    store: &'a Store,
    tree: &'a Tree,
    knowledge: &Knowledge,
    request: &'a Request,
) -> Result<(Unaffected, Option<Collection<'a>>)> {
    let none = |reason: &str| {
        Ok((
            Unaffected {
                reason: reason.to_owned(),
                ..Unaffected::default()
            },
            None,
        ))
    };
    if knowledge.origin.is_none() {
        return none("there is no coverage yet");
    }
    if let Some(link) = tree.unwatched_links().next() {
        return none(&format!(
            "edits behind the link {} cannot be seen",
            link.display()
        ));
    }
    match Collection::plan(project, store, tree, request) {
        Ok(mut collection) => Ok((unaffected(&mut collection, knowledge), Some(collection))),
        Err(error) if foretest_process::is_cancelled() => Err(error),
        // The plain build follows, and tells the user if the project is at fault.
        Err(error) => {
            tracing::info!("{error}");
            none("the build with coverage failed")
        }
    }
}

/// Tests whose reads were never recorded become due, so that the next run knows them.
fn unaffected(collection: &mut Collection, knowledge: &Knowledge) -> Unaffected {
    let (suite, plan) = (collection.built.suite.as_ref(), &mut collection.plan);
    let (mut names, mut reasons) = (HashSet::new(), BTreeMap::<String, usize>::new());
    for test in all_ids(suite) {
        if matches!(plan.kept(suite, test), Some((_, None))) {
            plan.make_due(
                suite,
                test,
                "the files that it reads were never recorded".into(),
            );
        }
        let why = match (plan.kept(suite, test), plan.why_due(test)) {
            (Some((row, Some(footprint))), _) => {
                reason_to_run(row, footprint, knowledge.past(name(suite, test)))
            }
            (_, why) => Some(
                why.filter(|why| !why.is_empty())
                    .unwrap_or("there is no coverage yet"),
            ),
        };
        match why {
            Some(why) => {
                tracing::info!("{} runs: {why}", name(suite, test));
                *reasons.entry(why.to_owned()).or_default() += 1;
            }
            None => drop(names.insert(name(suite, test).to_owned())),
        }
    }
    let commonest = reasons.into_iter().max_by_key(|&(_, count)| count);
    Unaffected {
        names,
        reason: commonest.map(|(why, _)| why).unwrap_or_default(),
    }
}

/// For a test that nothing has changed for since it was measured.
fn reason_to_run(row: &Test, footprint: &Footprint, past: Past) -> Option<&'static str> {
    let passed_last = past
        .last()
        .is_none_or(|last| last.outcome == Outcome::Passed);
    Some(if row.outcome != Some(Outcome::Passed) || !passed_last {
        "it did not pass last time"
    } else if past.changes_of_mind() > 0 {
        "it is flaky"
    } else if row.coverage.known().is_none() {
        "its coverage is unknown"
    } else if footprint.reads.is_none() {
        "the files that it reads cannot be seen, as with a static program or a cleared environment"
    } else if !footprint.verified {
        "it has passed only in the coverage build, whose optimisation differs"
    } else {
        return None;
    })
}

/// Takes the unaffected tests out of `selected` and returns them, except those that a remaining test must follow.
pub(super) fn leave_out(
    suite: &dyn Suite,
    selected: &mut Vec<TestId>,
    unaffected: &Unaffected,
) -> Vec<TestId> {
    let mut waiting: Vec<TestId> = selected
        .iter()
        .copied()
        .filter(|&test| !unaffected.names.contains(name(suite, test)))
        .collect();
    let mut needed: HashSet<TestId> = waiting.iter().copied().collect();
    while let Some(test) = waiting.pop() {
        let test = &suite.tests()[test.index()];
        waiting.extend(
            test.after
                .iter()
                .chain(&test.needs)
                .filter(|&&other| needed.insert(other)),
        );
    }
    selected
        .extract_if(.., |test| !needed.contains(test))
        .collect()
}

#[cfg(test)]
mod tests {
    use foretest_model::{Coverage, FileReads};
    use foretest_store::PastResult;

    use super::*;

    #[test]
    fn only_a_steady_pass_with_all_known_is_left_out() {
        let row = Test {
            outcome: Some(Outcome::Passed),
            coverage: Coverage::Known(Default::default()),
            ..Test::unknown("t")
        };
        let footprint = Footprint {
            reads: Some(FileReads::default()),
            verified: true,
        };
        let result = |outcome| PastResult {
            outcome,
            seconds: 1.0,
            flaky: false,
            source: String::new(),
        };
        assert_eq!(
            reason_to_run(&row, &footprint, Past(&[result(Outcome::Passed)])),
            None
        );
        let runs = |row: &Test, footprint: &Footprint, past: &[PastResult]| {
            reason_to_run(row, footprint, Past(past)).is_some()
        };
        assert!(runs(&row, &footprint, &[result(Outcome::Failed)]));
        assert!(runs(
            &row,
            &footprint,
            &[result(Outcome::Passed), result(Outcome::Failed)]
        ));
        assert!(runs(
            &Test {
                coverage: Coverage::Unknown,
                ..row.clone()
            },
            &footprint,
            &[]
        ));
        assert!(runs(
            &row,
            &Footprint {
                reads: None,
                ..footprint.clone()
            },
            &[]
        ));
        assert!(runs(
            &row,
            &Footprint {
                verified: false,
                ..footprint.clone()
            },
            &[]
        ));
    }
}
