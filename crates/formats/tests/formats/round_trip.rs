//! Whatever is exported comes back unchanged, as far as its format can hold it.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::Path;

use foretest_formats::{self as formats, Costs, InputFormat, Names, Table, Text};
use foretest_model::{
    Cases, Covered, Granularity, KillMatrix, Outcome, Snapshot, Test, Unit, UnitId, Units,
};
use foretest_model::{Position, SourceEdit};
use foretest_mutant_report::{MutantReport, ReportedMutant};
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;

use crate::{seeded, text};

/// Names that a reader could take for something else. No line-based format keeps outer spaces or line breaks.
fn name() -> impl Strategy<Value = String> {
    let words = vec![
        "test", "total", "Sum", "name", "0", "1", "17", "x", "p.T#m", "p.T::m", "t-true", "TN:a",
        "sep=;", "[1, 2]",
    ];
    prop_oneof![
        prop::sample::select(words).prop_map(str::to_owned),
        "[a-cé=+'\"#,;:<{]([ab ,;\t|\"]{0,3}[a1,\"])?"
    ]
}

fn units(names: BoxedStrategy<String>) -> impl Strategy<Value = Vec<Unit>> {
    let files = prop::sample::select(vec!["a.c", "src/a.c", "src/b c.c", "p/A.java"]);
    let unit = (files, 1..4_u32, names).prop_map(|(file, line, name)| Unit {
        file: file.to_owned(),
        line,
        name,
    });
    btree_set(unit, 1..40).prop_map(Vec::from_iter)
}

/// Few lines and function names, so that branches share lines and functions share names.
fn snapshot() -> impl Strategy<Value = Snapshot> {
    let functions =
        prop::sample::select(vec!["f", "g(int, int)", "operator,"]).prop_map(str::to_owned);
    let units = (
        units(Just(String::new()).boxed()),
        units("[0-9]{1,2}([.,][01])?".boxed()),
        units(functions.boxed()),
    );
    let result = (
        prop::option::of(prop::sample::select(&Outcome::ALL[..])),
        0.0..1e4,
        prop::option::weighted(0.8, any::<[u64; 3]>()),
    );
    (units, btree_set(name(), 1..6), vec(result, 6)).prop_map(
        |((statements, branches, methods), names, results)| {
            let all = [statements, branches, methods];
            let test = |(place, (name, (outcome, seconds, bits))): (
                usize,
                (_, (_, _, Option<[u64; 3]>)),
            )| {
                let covered = |bits: [u64; 3]| {
                    Covered::from_fn(|g| {
                        (0..all[g as usize].len())
                            .filter(|unit| bits[g as usize] >> unit & 1 == 1)
                            .map(UnitId::new)
                            .collect()
                    })
                };
                // The first test is always measured.
                let coverage = bits.or((place == 0).then_some([5; 3])).map(covered).into();
                Test {
                    name,
                    outcome,
                    seconds: Some(seconds),
                    coverage,
                }
            };
            Snapshot {
                tests: names
                    .into_iter()
                    .zip(results)
                    .enumerate()
                    .map(test)
                    .collect(),
                units: Units::from_fn(|g| Some(all[g as usize].clone())),
                ..Snapshot::default()
            }
        },
    )
}

fn written(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Text {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    text(bytes).unwrap()
}

#[track_caller]
fn told_as(format: InputFormat, text: Text) -> Text {
    assert_eq!(InputFormat::of_text(&text), Ok(format), "{}", text.head());
    text
}

/// A table of `snapshot`'s branches, as mutants that have awkward names too.
fn kills(snapshot: &Snapshot, ids: BTreeSet<String>) -> KillMatrix {
    let mut kills = Table::of_coverage(snapshot.clone(), Granularity::Branch)
        .unwrap()
        .into_kills();
    // A header with nothing but headings is one of pairs, so the first mutant keeps its name.
    kills
        .mutants
        .iter_mut()
        .skip(1)
        .zip(ids)
        .for_each(|(mutant, id)| mutant.id = id);
    kills
}

fn killers(kills: &KillMatrix) -> Vec<Vec<usize>> {
    let indexes =
        |mutant: &foretest_model::Mutant| mutant.killers.iter().map(|test| test.index()).collect();
    kills.mutants.iter().map(indexes).collect()
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn jsonl_keeps_everything(snapshot in snapshot(), ids in btree_set(name(), 0..5)) {
        let kills = kills(&snapshot, ids);
        let cases: Cases = snapshot.tests.iter().step_by(2).map(|test| (test.name.clone(), "whole".to_owned())).collect();
        let file = written(|out| {
            formats::write_jsonl_snapshot_with_cases(out, &snapshot, &cases)?;
            formats::write_jsonl_kills_with_cases(out, &kills, &cases)
        });
        let (again, cases_again) = formats::read_jsonl_with_cases(told_as(InputFormat::Jsonl, file)).unwrap();
        prop_assert_eq!((again.snapshot, again.kills, cases_again), (Some(snapshot), Some(kills), cases));
    }

    #[test]
    fn mutation_testing_elements_keep_the_kills(snapshot in snapshot(), ids in btree_set(name(), 0..5)) {
        let kills = kills(&snapshot, ids);
        let start = Position { line: 0, column: 1 };
        let edit = SourceEdit { start, end: start, original: String::new(), mutated: String::new() };
        let reported = |mutant| ReportedMutant { mutant, edit: edit.clone(), is_reached: true };
        let mutants = kills.mutants.iter().cloned().map(reported).collect();
        let report = MutantReport { tests: kills.tests.clone(), mutants, ..MutantReport::default() };
        let file = told_as(InputFormat::MutationElements, written(|out| report.write_elements_json(out)));
        let (again, doubt) = formats::tools::read_mutation_elements(file).unwrap();
        prop_assert_eq!((again.kills, doubt), (Some(kills), None));
    }

    #[test]
    fn lcov_keeps_names_units_and_coverage(mut snapshot in snapshot()) {
        let file = written(|out| formats::write_lcov(out, &snapshot));
        snapshot.tests.iter_mut().for_each(|test| (test.outcome, test.seconds) = (None, None));
        prop_assert_eq!(formats::read_lcov(told_as(InputFormat::Lcov, file)).unwrap(), snapshot);
    }

    #[test]
    fn csv_keeps_names_and_entries(snapshot in snapshot(), ids in btree_set(name(), 0..5)) {
        let kills = kills(&snapshot, ids);
        let file = written(|out| formats::write_csv(out, &Table::of_kills(kills.clone())));
        prop_assert_eq!(formats::read_csv(told_as(InputFormat::Csv, file)).unwrap().into_kills(), kills);
    }

    #[test]
    fn matrix_keeps_every_column_and_lists_every_entry(snapshot in snapshot()) {
        let kills = kills(&snapshot, BTreeSet::new());
        let (table, mut expected) = (Table::of_kills(kills.clone()), killers(&kills));
        let matrix = formats::read_matrix(written(|out| formats::write_matrix(out, &table))).unwrap().into_kills();
        prop_assert_eq!((matrix.tests.len(), &killers(&matrix)), (kills.tests.len(), &expected));

        let lists = formats::read_lists(written(|out| formats::write_lists(out, &table))).unwrap().into_kills();
        let ids = (1..=expected.len()).filter(|id| !expected[id - 1].is_empty()).map(|id| id.to_string());
        prop_assert!(lists.mutants.iter().map(|mutant| mutant.id.clone()).eq(ids));
        expected.retain(|killers| !killers.is_empty());
        prop_assert_eq!((lists.tests.len(), killers(&lists)), (kills.tests.len(), expected));
    }

    #[test]
    fn tests_and_costs_keep_their_lines(snapshot in snapshot()) {
        let (names, costs) = (snapshot.test_names(), snapshot.costs().unwrap());
        prop_assert_eq!(&Names::read(text(names.join("\n")).unwrap()).unwrap()[..], &names[..]);
        let lines: Vec<String> = costs.iter().map(f64::to_string).collect();
        let again = Costs::read(text(lines.join("\n")).unwrap()).unwrap();
        prop_assert_eq!(again.of(&Names::new(Path::new("tests"), names)).unwrap(), costs);
    }
}
