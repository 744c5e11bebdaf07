//! From the tree to the verdict: the tests that can start early, the whole build, and the rest.

use std::collections::{BTreeSet, HashSet};

use foretest_model::TestId;
use foretest_store::Note;
use foretest_suite::{Build, EarlySuite, Selection, Suite};
use foretest_work_copy::WorkCopy;

use super::affected::{self, Unaffected, leave_out};
use super::phase::{Phase, Shared};
use super::ranking::{Candidate, Ranked, Ranking};
use super::sharding::Share;
use super::verdict::Selected;
use crate::build::{Built, build_in, copy_for, early_suite, with_user_paths};
use crate::collection::{self, CurrentBuild};
use crate::error::{Error, Result};
use crate::execution::{Runner, locked};
use crate::selected::{all_ids, is_wanted, name, none_selected, whole_name};
use crate::wording::counted;

/// Which tests a run is about.
pub(super) struct Filters {
    pub(super) in_suite: Selection,
    pub(super) wanted: Selection,
    pub(super) share: Share,
}

pub(super) struct VerdictRun<'a> {
    pub(super) shared: &'a Shared<'a>,
    pub(super) ranking: Ranking<'a>,
    pub(super) filters: &'a Filters,
    /// The snapshot that `--affected` goes by.
    pub(super) base: &'a collection::Request<'a>,
}

/// The suite that gave the verdict, and how it was ordered.
pub(super) struct Ordered {
    candidates: Vec<Candidate>,
    selected: Vec<TestId>,
    ranked: Vec<Ranked>,
    left_out: Vec<Ranked>,
}

pub(super) struct Ended {
    pub(super) ordered: Ordered,
    /// `None` if a failure ended the run before the whole build.
    pub(super) built: Option<Built>,
    /// Under `--affected`, the commonest reason why a test was not left out.
    pub(super) reason_to_run: Option<String>,
}

impl VerdictRun<'_> {
    pub(super) fn run(&self) -> Result<Ended> {
        let Shared {
            project,
            request,
            results,
            ..
        } = self.shared;
        let copy = copy_for(project, self.ranking.comparison.tree, Build::Plain)?;
        // A budget is for tests alone, and the whole build would come in between.
        let early = match request.budget.is_none() && !request.affected {
            true => early_suite(project, &copy)?,
            false => None,
        };
        let mut early_order = None;
        let mut ran_early = Vec::new();
        if let Some(early) = &early {
            let ordered = self.order(early.as_ref(), None, None)?;
            ran_early = self.run_early(early.as_ref(), &copy, &ordered.ranked)?;
            if request.fail_fast && locked(results).is_red() {
                return Ok(Ended {
                    ordered,
                    built: None,
                    reason_to_run: None,
                });
            }
            early_order = Some(ordered);
        }

        let built = build_in(project, copy, Build::Plain)?;
        let suite = built.suite.as_ref();
        if !all_ids(suite).any(|test| self.is_wanted(suite, test)) {
            return Err(none_selected(suite));
        }
        let mut settled: HashSet<&str> = HashSet::new();
        if let Some(early) = &early {
            let existing: HashSet<&str> = all_ids(suite).map(|test| name(suite, test)).collect();
            let confirmed = early
                .confirmed(&ran_early)
                .into_iter()
                .map(|test| name(early.as_ref(), test));
            settled.extend(confirmed.filter(|name| existing.contains(name)));
            tracing::info!(
                "the whole build confirms {} of the {} early results",
                settled.len(),
                ran_early.len()
            );
            locked(results).keep_only(&settled);
        }
        let comparison = self.ranking.comparison;
        let find = || {
            let plain = CurrentBuild::of(&built, comparison.tree)?;
            affected::find(project, comparison, self.base, suite, plain)
        };
        let unaffected = request.affected.then(find).transpose()?;
        let ordered = self.order(suite, early_order, unaffected.as_ref())?;
        self.take_note(suite, &ordered)?;
        let rest: Vec<TestId> = ordered
            .ranked
            .iter()
            .map(|test| test.id)
            .filter(|&test| !settled.contains(name(suite, test)))
            .collect();
        if !rest.is_empty() {
            self.run_phase(suite, &built.copy, &ordered.ranked, &rest, false)?;
        }
        Ok(Ended {
            ordered,
            built: Some(built),
            reason_to_run: unaffected.map(|unaffected| unaffected.reason),
        })
    }

    /// Runs tests for as long as the adapter can make them ready. Returns those that ran.
    fn run_early(
        &self,
        early: &dyn EarlySuite,
        copy: &WorkCopy,
        ranked: &[Ranked],
    ) -> Result<Vec<TestId>> {
        let Shared {
            project,
            request,
            results,
            ..
        } = self.shared;
        // What tests leave behind is removed before the build goes on, so no later test may depend on it.
        let tests = early.tests();
        let linked: HashSet<&TestId> = tests
            .iter()
            .flat_map(|test| test.after.iter().chain(&test.needs))
            .collect();
        let stands_alone = |id: &TestId| {
            !linked.contains(id)
                && tests[id.index()].after.is_empty()
                && tests[id.index()].needs.is_empty()
        };
        let mut waiting: Vec<TestId> = ranked
            .iter()
            .map(|test| test.id)
            .filter(|test| early.prepares_linked_tests() || stands_alone(test))
            .collect();
        let mut ran = Vec::new();
        while !(waiting.is_empty() || request.fail_fast && locked(results).is_red()) {
            project
                .events
                .stage("Building what the first tests need", None);
            let prepare = || {
                early
                    .prepare(&waiting)
                    .map_err(|error| with_user_paths(Error::from(error), copy))
            };
            let ready = copy.guard_partial_build(prepare)?;
            let is_ready: HashSet<TestId> = ready.iter().copied().collect();
            if waiting
                .extract_if(.., |test| is_ready.contains(test))
                .count()
                == 0
            {
                break;
            }
            copy.checkpoint()?;
            self.run_phase(early, copy, ranked, &ready, true)?;
            copy.resume_building(self.ranking.comparison.tree)?;
            let mut results = locked(results);
            ran.extend(ready.into_iter().filter(|&test| {
                results
                    .get(name(early, test))
                    .is_some_and(|entry| entry.outcome.is_some())
            }));
        }
        Ok(ran)
    }

    fn run_phase(
        &self,
        suite: &(dyn Suite + Sync),
        copy: &WorkCopy,
        ranked: &[Ranked],
        order: &[TestId],
        is_early: bool,
    ) -> Result<()> {
        let Shared {
            project,
            store,
            request,
            ..
        } = self.shared;
        let wholes: HashSet<&str> = order.iter().map(|&test| whole_name(suite, test)).collect();
        let cases = if order.len() > wholes.len() {
            format!(" with {}", counted(order.len(), "case"))
        } else {
            String::new()
        };
        project.events.stage(
            &format!("Running {}{cases}", counted(wholes.len(), "test")),
            Some(order.len()),
        );
        let runner = Runner {
            suite,
            copy,
            tree: self.ranking.comparison.tree,
            options: project.run_options(&request.tests),
            run_alone: &store.note(Note::RunAlone)?,
        };
        Phase::new(self.shared, runner, ranked, is_early).run(order)
    }

    fn is_wanted(&self, suite: &dyn Suite, test: TestId) -> bool {
        is_wanted(&self.filters.in_suite, suite, test)
            && is_wanted(&self.filters.wanted, suite, test)
    }

    /// An `earlier` order stands if the tests are the same.
    fn order(
        &self,
        suite: &dyn Suite,
        earlier: Option<Ordered>,
        unaffected: Option<&Unaffected>,
    ) -> Result<Ordered> {
        let seconds = |duration: std::time::Duration| duration.as_secs_f64();
        let candidate = |id: TestId| Candidate {
            id,
            name: name(suite, id).to_owned(),
            parent: suite.parent(id).map(str::to_owned),
            files: suite.tests()[id.index()].files.clone(),
            own_seconds: self
                .shared
                .knowledge
                .usual_seconds(name(suite, id))
                .or_else(|| suite.own_duration(id).map(seconds)),
            class_set_up: suite.class_set_up(id).map(seconds),
        };
        let candidates: Vec<Candidate> = all_ids(suite).map(candidate).collect();
        if let Some(earlier) = earlier.filter(|earlier| earlier.candidates == candidates) {
            return Ok(earlier);
        }
        let is_ours = |&test: &TestId| {
            self.is_wanted(suite, test) && self.filters.share.has(whole_name(suite, test))
        };
        let selected: Vec<TestId> = all_ids(suite).filter(is_ours).collect();
        let mut ranked = self.ranking.rank(&candidates, &selected)?;
        let left_out: HashSet<TestId> = unaffected
            .iter()
            .flat_map(|unaffected| leave_out(suite, &mut selected.clone(), unaffected))
            .collect();
        let left_out = ranked
            .extract_if(.., |test| left_out.contains(&test.id))
            .collect();
        Ok(Ordered {
            candidates,
            selected,
            ranked,
            left_out,
        })
    }

    /// Leaves what `status` and `order --explain` need.
    fn take_note(&self, suite: &dyn Suite, ordered: &Ordered) -> Result<()> {
        let Shared {
            store,
            project,
            knowledge,
            ..
        } = self.shared;
        let members = all_ids(suite).filter(|&test| is_wanted(&self.filters.in_suite, suite, test));
        let wholes: BTreeSet<String> = members
            .map(|test| whole_name(suite, test).to_owned())
            .collect();
        store.put_note(Note::Suite, &wholes)?;
        if suite.tests().len() == 1 && knowledge.name.is_none() {
            project.events.note(
                "The whole suite is one test, so ordering cannot help. It would if each test were registered by itself, \
                 or if `list-cases` and `run-case` in foretest.toml split it: see docs/c.md",
            );
        }
        let left_out = ordered
            .left_out
            .iter()
            .map(|test| name(suite, test.id).to_owned());
        Ok(store.put_note(
            Note::LeftOut,
            &left_out.chain([self.ranking.source.to_owned()]).collect(),
        )?)
    }
}

impl Ordered {
    pub(super) fn selected(&self) -> Vec<Selected<'_>> {
        let all = self
            .ranked
            .iter()
            .map(|test| (test, false))
            .chain(self.left_out.iter().map(|test| (test, true)));
        all.map(|(test, is_left_out)| {
            let Candidate { name, parent, .. } = &self.candidates[test.id.index()];
            Selected {
                name,
                whole_name: parent.as_deref().unwrap_or(name),
                expected_seconds: test.seconds,
                is_left_out,
            }
        })
        .collect()
    }

    /// The tests that have cases which the filters do not take.
    pub(super) fn partly_selected(&self) -> HashSet<&str> {
        let unselected = self
            .candidates
            .iter()
            .filter(|test| self.selected.binary_search(&test.id).is_err());
        unselected
            .filter_map(|test| test.parent.as_deref())
            .collect()
    }
}
