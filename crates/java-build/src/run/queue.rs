//! The tests that have yet to end, and which of them can start as the next batch.

use std::collections::{BTreeMap, HashMap, HashSet};

use foretest_model::{TestId, class_of};
use foretest_suite::{Observer, Suite};

use super::case_groups::group_cases;
use crate::{JavaBuild, Listed};

pub(super) struct Queue<'a> {
    build: &'a JavaBuild,
    /// Not in any batch, by their place in the order.
    waiting: BTreeMap<usize, TestId>,
    /// The place of each test that has yet to end.
    open: HashMap<TestId, usize>,
    /// Tests that ended without passing, by module and name.
    not_passed: HashSet<(usize, &'a str)>,
}

impl<'a> Queue<'a> {
    pub(super) fn new(build: &'a JavaBuild, order: &[TestId]) -> Self {
        let movable_parent = |test: TestId| {
            let is_free = build.tests()[test.index()].after.is_empty();
            build.listed[test.index()]
                .parent
                .as_ref()
                .filter(|_| is_free)
        };
        let order = group_cases(order, movable_parent);
        let open: HashMap<TestId, usize> = order.into_iter().zip(0..).collect();
        Self {
            build,
            waiting: open.iter().map(|(&test, &place)| (place, test)).collect(),
            open,
            not_passed: HashSet::new(),
        }
    }

    fn listed(&self, test: TestId) -> &'a Listed {
        &self.build.listed[test.index()]
    }

    pub(super) fn is_open(&self, test: TestId) -> bool {
        self.open.contains_key(&test)
    }

    /// The first test that can start beside the batches that begin with `running`.
    pub(super) fn next(&self, running: &[TestId]) -> Option<TestId> {
        let is_free = |&test: &TestId| {
            let clashes = |&other: &TestId| share_a_jvm(self.listed(test), self.listed(other));
            running.is_empty()
                || !running.iter().any(clashes) && self.follows_only(test, &HashSet::new())
        };
        self.waiting.values().copied().find(is_free)
    }

    /// Whether all that it must come after has ended, or is among `earlier`.
    fn follows_only(&self, test: TestId, earlier: &HashSet<TestId>) -> bool {
        let mut after = self.build.tests()[test.index()].after.iter();
        after.all(|before| !self.is_open(*before) || earlier.contains(before))
    }

    /// A test that has to pass for its framework to run this one, and that did not.
    pub(super) fn unmet_prerequisite(&self, test: TestId) -> Option<&'a String> {
        let test = self.listed(test);
        test.prerequisites()
            .iter()
            .find(|name| self.not_passed.contains(&(test.module, name.as_str())))
    }

    /// Takes `first`, and as many of the tests right after it as can share its set-up.
    pub(super) fn take_batch(
        &mut self,
        first: TestId,
        may_span_classes: bool,
        observer: &dyn Observer,
    ) -> Vec<TestId> {
        let head = self.listed(first);
        let spans_classes = head.has_suite() && may_span_classes;
        let mut batch = vec![first];
        let mut members = HashSet::from([first]);
        let mut parents = HashSet::from([&head.parent]);
        for (_, &id) in self.waiting.range(self.open[&first] + 1..) {
            let (test, previous) = (self.listed(id), batch[batch.len() - 1]);
            // Frameworks run the cases of a test together, and in their own order.
            let keeps_case_order =
                match test.parent.is_some() && test.parent == self.listed(previous).parent {
                    true => id > previous,
                    false => test.parent.is_none() || parents.insert(&test.parent),
                };
            let joins = (test.module, &test.framework, &test.root)
                == (head.module, &head.framework, &head.root)
                && (spans_classes || class_of(&test.name) == class_of(&head.name))
                && keeps_case_order
                && observer.must_run_alone(id) == observer.must_run_alone(first)
                && self.follows_only(id, &members)
                && self.unmet_prerequisite(id).is_none();
            if !joins {
                break;
            }
            batch.push(id);
            members.insert(id);
        }
        batch.iter().for_each(|&test| self.take(test));
        batch
    }

    /// Puts a module's tests before all others, and keeps the order otherwise.
    pub(super) fn bring_forward(&mut self, module: usize) {
        let mut order: Vec<TestId> = self.open.keys().copied().collect();
        order.sort_by_key(|test| (self.listed(*test).module != module, self.open[test]));
        self.open = order.into_iter().zip(0..).collect();
        let waiting: Vec<TestId> = std::mem::take(&mut self.waiting).into_values().collect();
        self.put_back(&waiting);
    }

    pub(super) fn take(&mut self, test: TestId) {
        if let Some(place) = self.open.get(&test) {
            self.waiting.remove(place);
        }
    }

    /// Those of the tests that have not ended wait again, in their old places.
    pub(super) fn put_back(&mut self, tests: &[TestId]) {
        let places = tests
            .iter()
            .filter_map(|test| Some((*self.open.get(test)?, *test)));
        self.waiting.extend(places);
    }

    pub(super) fn close(&mut self, test: TestId, passed: bool) {
        self.take(test);
        self.open.remove(&test);
        if !passed {
            self.not_passed
                .insert((self.listed(test).module, &self.listed(test).name));
        }
    }
}

/// Whether the project's own command would never have the two in different JVMs at once.
fn share_a_jvm(a: &Listed, b: &Listed) -> bool {
    a.module == b.module && (a.home() == b.home() || a.has_suite() && b.has_suite())
}
