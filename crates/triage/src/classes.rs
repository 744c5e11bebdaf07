//! Keeping the methods of a test class together, so that the class is set up only once.

use std::collections::{HashMap, HashSet};

use foretest_model::{Coverage, CoverageMatrix, TestId, UnitId, class_of};
use foretest_prioritize::Error;

use crate::edits::{per_second, shares};
use crate::{Evidence, Reason, triage};

/// Setting classes up again may make a whole run longer by at most this share of its tests' time.
const REPEATED_SET_UP_SHARE: f64 = 0.05;

/// However short the run, it may spend this many seconds on that.
const FREE_SECONDS: f64 = 0.1;

/// Sorts `order` so that the methods of every class are together; within a class it stays as it is.
pub fn keep_classes_together(
    order: &mut [(TestId, Reason)],
    names: &[String],
    evidence: &Evidence,
    seed: u64,
) -> Result<(), Error> {
    keep_costly_classes_together(order, names, evidence, &HashMap::new(), seed)
}

/// [`keep_classes_together`], except for the classes that are cheap to set up again for each of their methods.
///
/// `set_up` has the seconds that one visit to a class takes beside its methods. A class without an entry stays together.
pub fn keep_costly_classes_together(
    order: &mut [(TestId, Reason)],
    names: &[String],
    evidence: &Evidence,
    set_up: &HashMap<String, f64>,
    seed: u64,
) -> Result<(), Error> {
    let cheap = cheap_classes(names, evidence.seconds, set_up);
    let mut blocks = Vec::<Block>::new();
    let mut block_of_class = HashMap::new();
    let mut block_of_test = vec![0; names.len()];
    for &(test, _) in order.iter() {
        let class = class_of(&names[test.index()]);
        let block = match cheap.contains(class) {
            true => blocks.len(),
            false => *block_of_class.entry(class).or_insert(blocks.len()),
        };
        if block == blocks.len() {
            blocks.push(Block {
                tests: Vec::new(),
                seconds: set_up.get(class).copied().unwrap_or(0.0),
            });
        }
        blocks[block].tests.push(test.index());
        blocks[block].seconds += evidence.seconds[test.index()];
        block_of_test[test.index()] = block;
    }
    if blocks.len() == order.len() {
        return Ok(());
    }
    let mut places = vec![0; blocks.len()];
    for (place, (block, _)) in rank(&blocks, &block_of_test, evidence, seed)?
        .iter()
        .enumerate()
    {
        places[block.index()] = place;
    }
    order.sort_by_key(|(test, _)| places[block_of_test[test.index()]]);
    Ok(())
}

/// Tests that run one after another: a whole class, or one method.
struct Block {
    tests: Vec<usize>,
    /// With the set-up.
    seconds: f64,
}

/// The classes whose methods may run apart. Those that would add the least time are taken, as far as the allowance goes.
fn cheap_classes<'a>(
    names: &'a [String],
    seconds: &[f64],
    set_up: &HashMap<String, f64>,
) -> HashSet<&'a str> {
    let mut methods = HashMap::<&str, f64>::new();
    for name in names {
        *methods.entry(class_of(name)).or_default() += 1.0;
    }
    let added_seconds = |(class, methods)| Some(((methods - 1.0) * set_up.get(class)?, class));
    let mut classes: Vec<(f64, &str)> = methods.into_iter().filter_map(added_seconds).collect();
    classes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(b.1)));
    let mut allowance = FREE_SECONDS.max(REPEATED_SET_UP_SHARE * seconds.iter().sum::<f64>());
    let affordable = classes.into_iter().take_while(|(added, _)| {
        allowance -= added;
        allowance >= 0.0
    });
    affordable.map(|(_, class)| class).collect()
}

/// Getting past a block costs all its time, so blocks are ranked as wholes.
fn rank(
    blocks: &[Block],
    block_of_test: &[usize],
    evidence: &Evidence,
    seed: u64,
) -> Result<Vec<(TestId, Reason)>, Error> {
    let seconds: Vec<f64> = blocks.iter().map(|block| block.seconds).collect();
    let gravest_flag = |block: &Block| {
        block
            .tests
            .iter()
            .filter_map(|&test| evidence.flags[test])
            .min()
    };
    let flags: Vec<_> = blocks.iter().map(gravest_flag).collect();
    let block_of = |test: &TestId| block_of_test.get(test.index()).copied().map(TestId::new);
    let killing_blocks = |killers: &Vec<TestId>| killers.iter().filter_map(block_of).collect();
    let known_kills: Vec<_> = evidence.known_kills.iter().map(killing_blocks).collect();
    let wholes = Evidence {
        matrix: &unions(blocks, evidence.matrix),
        seconds: &seconds,
        flags: &flags,
        known_kills: &known_kills,
        ..*evidence
    };
    let mut ranked = triage(&wholes, seed)?;

    // A class's union of coverage does not show how many of its methods try an edit; their shares do.
    let shares = shares(evidence);
    let rate = |block: &Block| {
        let share = block.tests.iter().map(|&test| shares[test]).sum();
        per_second(share, block.seconds)
    };
    let rates: Vec<f64> = blocks.iter().map(rate).collect();
    for changed in ranked.split_mut(|(_, reason)| !matches!(reason, Reason::Changed(..))) {
        changed.sort_by(|(a, _), (b, _)| rates[b.index()].total_cmp(&rates[a.index()]));
    }
    Ok(ranked)
}

/// A row for each block, with all that its tests are known to cover.
fn unions(blocks: &[Block], matrix: &CoverageMatrix) -> CoverageMatrix {
    let mut last_block_of_unit = vec![usize::MAX; matrix.units()];
    let union = |(number, block): (usize, &Block)| {
        let rows = block
            .tests
            .iter()
            .filter_map(|&test| matrix.rows()[test].known());
        let is_new = |unit: &UnitId| {
            std::mem::replace(&mut last_block_of_unit[unit.index()], number) != number
        };
        Coverage::Known(
            rows.flat_map(|row| row.iter().copied())
                .filter(is_new)
                .collect(),
        )
    };
    CoverageMatrix::new(
        matrix.units(),
        blocks.iter().enumerate().map(union).collect(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each test is a name and its seconds, and covers a statement of its own. Nothing has changed.
    fn order(tests: &[(&str, f64)], set_up: &[(&str, f64)]) -> Vec<String> {
        let row = |test| Coverage::Known(vec![UnitId::new(test)].into());
        let evidence = Evidence {
            matrix: &CoverageMatrix::new(0, (0..tests.len()).map(row).collect()),
            seconds: &tests.iter().map(|test| test.1).collect::<Vec<_>>(),
            flags: &vec![None; tests.len()],
            changed: &[],
            widened: &[],
            known_kills: &[],
        };
        let names: Vec<String> = tests.iter().map(|test| test.0.to_owned()).collect();
        let set_up = set_up
            .iter()
            .map(|&(class, seconds)| (class.to_owned(), seconds));
        let mut order = triage(&evidence, 0).unwrap();
        keep_costly_classes_together(&mut order, &names, &evidence, &set_up.collect(), 0).unwrap();
        order
            .iter()
            .map(|(test, _)| names[test.index()].clone())
            .collect()
    }

    const TESTS: [(&str, f64); 4] = [
        ("A#slow", 40.0),
        ("A#quick", 1.0),
        ("B#two", 2.0),
        ("B#three", 3.0),
    ];

    #[test]
    fn classes_that_are_cheap_to_set_up_alternate() {
        assert_eq!(
            order(&TESTS, &[("A", 0.1), ("B", 0.1)]),
            ["A#quick", "B#two", "B#three", "A#slow"]
        );
    }

    #[test]
    fn class_that_is_costly_or_unmeasured_stays_together_and_counts_by_all_its_time() {
        let together = ["B#two", "B#three", "A#quick", "A#slow"];
        assert_eq!(order(&TESTS, &[("A", 5.0), ("B", 0.1)]), together);
        assert_eq!(order(&TESTS, &[("B", 0.1)]), together);
    }

    #[test]
    fn allowance_is_for_all_classes_together() {
        let names = TESTS.map(|(name, _)| name.to_owned());
        let set_up = HashMap::from([("A".to_owned(), 2.0), ("B".to_owned(), 1.0)]);
        let cheap = cheap_classes(&names, &TESTS.map(|(_, seconds)| seconds), &set_up);
        assert_eq!(cheap, HashSet::from(["B"]));
    }
}
