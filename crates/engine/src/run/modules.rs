//! The order among Java tests that cover an edit, for what the order by coverage takes no account of: each module
//! needs a JVM of its own, and the cases of one test mostly find the same faults.

use std::collections::{HashMap, HashSet};

use foretest_model::{TestId, UnitId, class_of};
use foretest_triage::{Evidence, Flag, Reason};

use super::ranking::Candidate;

/// So many of a test's likeliest cases count as tests of their own.
const FIRST_CASES: usize = 8;

/// The folder above `src`, where Maven and Gradle keep a module's sources.
pub(super) fn module_of(file: &str) -> &str {
    let nested = file
        .split_once("/src/")
        .filter(|_| !file.starts_with("src/"));
    nested.map_or("", |(module, _)| module)
}

/// Of the tests up to the last that covers an edit, puts those of the edited modules first, and those of the others
/// module by module. Within each, a test's further cases follow all the other tests.
pub(super) fn edited_modules_first(
    order: &mut [(TestId, Reason)],
    tests: &[&Candidate],
    evidence: &Evidence,
    edited: HashSet<&str>,
) {
    let covers_an_edit = |(_, reason): &(TestId, Reason)| matches!(reason, Reason::Changed(..));
    let Some(last) = order.iter().rposition(covers_an_edit) else {
        return;
    };
    // Its class may have been kept together.
    let class = |&(test, _): &(TestId, Reason)| class_of(&tests[test.index()].name);
    let rest_of_class = order[last..]
        .iter()
        .take_while(|test| class(test) == class(&order[last]));
    let end = last + rest_of_class.count();
    let front = &mut order[..end];
    let module = |test: TestId| {
        let own_file = tests[test.index()].files.first();
        own_file.map_or("", |file| module_of(file))
    };

    let mut first_modules = edited;
    let is_flagged = |test: &TestId| {
        matches!(
            evidence.flags[test.index()],
            Some(Flag::FailedLastTime | Flag::Untried)
        )
    };
    let ids = || front.iter().map(|&(test, _)| test);
    first_modules.extend(ids().filter(is_flagged).map(module));
    // An edit that only other modules try brings the best of them along.
    for statements in evidence.changed {
        let covers = |test: &TestId| {
            let row = evidence.matrix.rows()[test.index()].known();
            row.is_some_and(|row| statements.iter().any(|&unit: &UnitId| row.has(unit)))
        };
        let mut modules = ids().filter(covers).map(module);
        if !modules.clone().any(|module| first_modules.contains(module)) {
            first_modules.extend(modules.next());
        }
    }

    let (mut turns, mut cases) = (HashMap::new(), HashMap::<&str, usize>::new());
    let mut keys = HashMap::new();
    for test in ids() {
        let next_turn = turns.len() + 1;
        let turn = match first_modules.contains(module(test)) {
            true => 0,
            false => *turns.entry(module(test)).or_insert(next_turn),
        };
        let Candidate {
            name,
            parent,
            class_set_up,
            ..
        } = tests[test.index()];
        let may_wait = class_set_up.is_some() && class_of(name) != name && !is_flagged(&test);
        let is_further_case = parent.as_deref().filter(|_| may_wait).is_some_and(|test| {
            let placed = cases.entry(test).or_default();
            *placed += 1;
            *placed > FIRST_CASES
        });
        keys.insert(test, (turn, is_further_case));
    }
    front.sort_by_key(|(test, _)| keys[test]);
}

#[cfg(test)]
mod tests {
    use foretest_model::{Coverage, CoverageMatrix};

    use super::*;

    /// Each test is a module, the statement that it covers, and whether it is a case. Statements 0 and 1 are edited.
    fn reordered(tests: &[(&str, usize, bool)], edited: &str) -> Vec<usize> {
        let candidate = |(id, &(module, _, is_case)): (usize, &(&str, usize, bool))| Candidate {
            id: TestId::new(id),
            name: format!("{module}.T#t{id}"),
            parent: is_case.then(|| "T#all".into()),
            files: vec![format!("{module}/src/test/java/T.java")],
            own_seconds: None,
            class_set_up: Some(0.003),
        };
        let candidates: Vec<Candidate> = tests.iter().enumerate().map(candidate).collect();
        let rows = tests
            .iter()
            .map(|test| Coverage::Known([UnitId::new(test.1)].into_iter().collect()));
        let evidence = Evidence {
            matrix: &CoverageMatrix::new(3, rows.collect()),
            seconds: &vec![1.0; tests.len()],
            flags: &vec![None; tests.len()],
            changed: &[vec![UnitId::new(0)], vec![UnitId::new(1)]],
            widened: &[],
            known_kills: &[],
        };
        let reason = |unit: usize| match unit {
            2 => Reason::Coverage,
            _ => Reason::Changed(unit, UnitId::new(unit)),
        };
        let ids = candidates.iter().map(|test| test.id);
        let mut order: Vec<_> = ids.zip(tests.iter().map(|test| reason(test.1))).collect();
        let candidates: Vec<&Candidate> = candidates.iter().collect();
        edited_modules_first(&mut order, &candidates, &evidence, [edited].into());
        order.iter().map(|(test, _)| test.index()).collect()
    }

    #[test]
    fn edited_module_goes_first_and_the_others_take_one_turn_each() {
        let tests = ["a", "b", "core", "a", "core"].map(|module| (module, 0, false));
        let all = [&tests[..], &[("core", 2, false), ("a", 2, false)]].concat();
        assert_eq!(reordered(&all, "core"), [2, 4, 5, 0, 3, 1, 6]);
    }

    #[test]
    fn module_that_alone_tries_an_edit_keeps_its_place() {
        let tests = [("a", 0, false), ("b", 1, false), ("core", 0, false)];
        assert_eq!(reordered(&tests, "core"), [1, 2, 0]);
    }

    #[test]
    fn further_cases_of_a_test_follow_the_other_tests() {
        let all = [&[("core", 0, true); 10][..], &[("core", 0, false)]].concat();
        assert_eq!(reordered(&all, "core"), [0, 1, 2, 3, 4, 5, 6, 7, 10, 8, 9]);
    }
}
