//! APFD, APFDc and the filters, against a worked example and their plain definitions.

use std::collections::BTreeSet;

use foretest_evaluate::FaultFilter::{Detected, Distinct, Subsuming};
use foretest_evaluate::{Costs, Detection, Error, FaultCounts, Faults};
use foretest_model::{KillMatrix, Mutant, MutantStatus, Ordering, TestId};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn matrix(tests: usize, killers: impl IntoIterator<Item = Vec<usize>>) -> KillMatrix {
    let mutant = |(id, killers): (usize, Vec<usize>)| Mutant {
        id: id.to_string(),
        file: String::new(),
        line: 0,
        operator: String::new(),
        status: if killers.is_empty() {
            MutantStatus::Survived
        } else {
            MutantStatus::Killed
        },
        killers: killers.into_iter().map(TestId::new).collect(),
    };
    KillMatrix {
        tests: (0..tests).map(|test| test.to_string()).collect(),
        mutants: (1..).zip(killers).map(mutant).collect(),
    }
}

fn letters(tests: &str) -> Vec<usize> {
    tests
        .bytes()
        .map(|letter| usize::from(letter - b'A'))
        .collect()
}

fn ordering(tests: Vec<usize>) -> Ordering {
    Ordering::new(tests.into_iter().map(TestId::new).collect()).unwrap()
}

fn example() -> KillMatrix {
    matrix(
        5,
        ["ABC", "C", "C", "C", "ABCD", "BC", "BC", "E", "E", "E", ""].map(letters),
    )
}

#[test]
fn worked_example_has_its_published_values() {
    let (detected, subsuming) = (
        Faults::new(&example(), Detected).unwrap(),
        Faults::new(&example(), Subsuming).unwrap(),
    );
    assert_eq!(
        detected.counts(),
        FaultCounts {
            mutants: 11,
            detected: 10,
            distinct: 5,
            subsuming: 2
        }
    );
    let apfd = |faults, order| Detection::new(faults, &ordering(letters(order))).apfd();
    assert_eq!(
        ["ABCDE", "EDCBA", "CEBAD"].map(|order| apfd(&detected, order)),
        [0.5, 0.64, 0.84]
    );
    assert_eq!(apfd(&subsuming, "ABCDE"), 0.3);
    let costs = Costs::new(&[1.0, 2.0, 4.0, 1.0, 2.0]).unwrap();
    assert_eq!(
        ["ABCDE", "CEBAD"]
            .map(|order| Detection::new(&detected, &ordering(letters(order))).apfdc(&costs)),
        [0.53, 0.71]
    );
}

#[test]
fn curve_rises_to_all_faults() {
    let (faults, order) = (
        Faults::new(&example(), Detected).unwrap(),
        ordering(letters("CEBAD")),
    );
    assert_eq!(
        Detection::new(&faults, &order).curve(10)[..6],
        [0.0, 0.35, 0.7, 0.85, 1.0, 1.0]
    );
}

#[test]
fn undefined_scores_are_errors() {
    assert_eq!(
        Faults::new(&matrix(2, [vec![]]), Detected).unwrap_err(),
        Error::NoFaults { mutants: 1 }
    );
    assert_eq!(Costs::new(&[0.0, 0.0]).unwrap_err(), Error::NoCost);
    assert_eq!(
        Faults::with_severities(&example(), Detected, |_| 0.0).unwrap_err(),
        Error::NoSeverity
    );
}

#[test]
fn huge_costs_and_severities_do_not_overflow() {
    let (faults, order) = (
        Faults::with_severities(&example(), Detected, |_| f64::MAX).unwrap(),
        ordering(letters("ABCDE")),
    );
    assert_eq!(
        Detection::new(&faults, &order).apfdc(&Costs::new(&[f64::MAX; 5]).unwrap()),
        0.5
    );
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn scores_follow_their_definitions(
        mutants in prop::collection::vec((prop::collection::btree_set(0..7_usize, 1..5), 1..9_u8), 1..25),
        order in Just(Vec::from_iter(0..7)).prop_shuffle(),
        costs in prop::collection::vec(0.1..9.0, 7),
    ) {
        let kills = matrix(7, mutants.iter().map(|(killers, _)| Vec::from_iter(killers.clone())));
        let sets: BTreeSet<_> = mutants.iter().map(|(killers, _)| killers.clone()).collect();
        let highest = |set: &BTreeSet<usize>| (set.clone(), mutants.iter().filter(|m| m.0 == *set).map(|m| m.1).max().unwrap());
        let minimal = sets.iter().filter(|set| sets.iter().all(|other| other == *set || !other.is_subset(set)));
        for (filter, kept) in [(Detected, mutants.clone()), (Distinct, sets.iter().map(highest).collect()), (Subsuming, minimal.map(highest).collect())] {
            let first = |killers: &BTreeSet<usize>| order.iter().position(|test| killers.contains(test)).unwrap();
            let apfd = 1.0 - kept.iter().map(|(killers, _)| first(killers) + 1).sum::<usize>() as f64 / (7 * kept.len()) as f64 + 1.0 / 14.0;
            let rest = |place: usize| order[place..].iter().map(|&test| costs[test]).sum::<f64>() - costs[order[place]] / 2.0;
            let apfdc = kept.iter().map(|(killers, severity)| f64::from(*severity) * rest(first(killers))).sum::<f64>()
                / (kept.iter().map(|fault| f64::from(fault.1)).sum::<f64>() * costs.iter().sum::<f64>());

            let severity = |mutant: &Mutant| f64::from(mutants[mutant.id.parse::<usize>().unwrap() - 1].1);
            let (faults, order) = (Faults::with_severities(&kills, filter, severity).unwrap(), ordering(order.clone()));
            let detection = Detection::new(&faults, &order);
            prop_assert_eq!(faults.count(), kept.len());
            prop_assert!((detection.apfd() - apfd).abs() < 1e-12);
            prop_assert!((detection.apfdc(&Costs::new(&costs).unwrap()) - apfdc).abs() < 1e-11);
        }
    }
}
