//! Keeping the methods of each test class together, so that a class is set up only once.

use std::collections::HashMap;

use foretest_model::{Coverage, CoverageMatrix, TestId, UnitSet, class_of};
use foretest_prioritize::Error;

use crate::edits::{per_second, shares};
use crate::{Evidence, Ground, triage};

/// Sorts `order` by class; within a class it stays as it is. Getting past a class costs all its methods'
/// time, so the classes that the evidence speaks for are ranked as wholes. The others follow their first methods.
pub fn keep_classes_together(
    order: &mut [(TestId, Ground)],
    names: &[String],
    evidence: &Evidence,
    seed: u64,
) -> Result<(), Error> {
    let (mut classes, mut numbers) = (Vec::<Vec<usize>>::new(), HashMap::new());
    for (test, _) in order.iter() {
        let number = *numbers
            .entry(class_of(&names[test.index()]))
            .or_insert(classes.len());
        classes.resize_with(classes.len().max(number + 1), Vec::new);
        classes[number].push(test.index());
    }
    if classes.len() == order.len() {
        return Ok(());
    }

    let suspects: UnitSet = evidence
        .changed
        .iter()
        .chain(evidence.widened)
        .flatten()
        .copied()
        .collect();
    let row = |methods: &Vec<usize>| {
        let rows: Vec<&UnitSet> = methods
            .iter()
            .filter_map(|&test| evidence.matrix.rows()[test].known())
            .collect();
        Coverage::Known(
            suspects
                .iter()
                .copied()
                .filter(|&unit| rows.iter().any(|row| row.has(unit)))
                .collect(),
        )
    };
    let matrix = CoverageMatrix::new(0, classes.iter().map(row).collect());
    let seconds: Vec<f64> = classes
        .iter()
        .map(|methods| methods.iter().map(|&test| evidence.seconds[test]).sum())
        .collect();
    let flags: Vec<_> = classes
        .iter()
        .map(|methods| {
            methods
                .iter()
                .filter_map(|&test| evidence.flags[test])
                .min()
        })
        .collect();
    let wholes = Evidence {
        matrix: &matrix,
        seconds: &seconds,
        flags: &flags,
        known_kills: &[],
        ..*evidence
    };

    // A class's union of coverage does not show how many of its methods try an edit; their shares do.
    let shares = shares(evidence);
    let rates: Vec<f64> = (classes.iter().zip(&seconds))
        .map(|(methods, &seconds)| {
            per_second(methods.iter().map(|&test| shares[test]).sum(), seconds)
        })
        .collect();
    let mut ranked = triage(&wholes, seed)?;
    for changed in ranked.split_mut(|(_, ground)| !matches!(ground, Ground::Changed(..))) {
        changed.sort_by(|(a, _), (b, _)| rates[b.index()].total_cmp(&rates[a.index()]));
    }

    let mut places: Vec<usize> = (classes.len()..2 * classes.len()).collect();
    for (place, (class, ground)) in ranked.into_iter().enumerate() {
        if ground != Ground::Coverage {
            places[class.index()] = place;
        }
    }
    order.sort_by_cached_key(|(test, _)| places[numbers[class_of(&names[test.index()])]]);
    Ok(())
}
