//! Which tests `--affected` may leave out: those that passed, and that no change since can reach.

use std::collections::{BTreeMap, HashSet};

use foretest_model::{Outcome, Test, TestId};
use foretest_store::Footprint;
use foretest_suite::Suite;

use super::history::Past;
use super::knowledge::Knowledge;
use super::suspicion::Comparison;
use crate::collection::{Collection, CurrentBuild, Plan, Request, UNRECORDED};
use crate::error::Result;
use crate::project::Project;
use crate::selected::{all_ids, name};

#[derive(Default)]
pub(super) struct Unaffected {
    pub(super) names: HashSet<String>,
    /// The commonest reason why others are not among them.
    pub(super) reason: String,
}

/// Goes by the plain build, which `suite` and `plain` are of. If the snapshot knows of no plain build to compare
/// that with, it builds with coverage.
pub(super) fn find(
    project: &Project,
    comparison: Comparison,
    request: &Request,
    suite: &dyn Suite,
    plain: Option<CurrentBuild>,
) -> Result<Unaffected> {
    let Comparison {
        store,
        tree,
        knowledge,
        ..
    } = comparison;
    let none = |reason: &str| {
        Ok(Unaffected {
            reason: reason.to_owned(),
            ..Unaffected::default()
        })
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
    if let Some(plain) = plain.filter(|_| knowledge.has_plain_build()) {
        let plan = Plan::of_plain_build(project, store, tree, suite, plain, request.base(project))?;
        return Ok(unaffected(suite, &plan, knowledge));
    }
    match Collection::plan(project, store, tree, request, None) {
        Ok(Collection { built, plan, .. }) => {
            Ok(unaffected(built.suite.as_ref(), &plan, knowledge))
        }
        Err(error) if foretest_process::is_cancelled() => Err(error),
        Err(error) => {
            tracing::info!("{error}");
            none("the build with coverage failed")
        }
    }
}

fn unaffected(suite: &dyn Suite, plan: &Plan, knowledge: &Knowledge) -> Unaffected {
    let (mut names, mut reasons) = (HashSet::new(), BTreeMap::<String, usize>::new());
    for test in all_ids(suite) {
        let why = match (plan.kept(suite, test), plan.why_due(test)) {
            (Some((row, Some(footprint))), _) => {
                reason_to_run(row, footprint, knowledge.past(name(suite, test)))
            }
            (Some((_, None)), _) => Some(UNRECORDED),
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
