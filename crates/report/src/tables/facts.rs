//! The tables of the subjects, the times and the tools.

use std::collections::{BTreeMap, BTreeSet};

use foretest_model::Granularity;

use super::{Table, Value};
use crate::Subject;
use crate::analysis::Analysis;
use crate::wording::short;

pub(crate) fn subjects(analysis: &Analysis) -> Table {
    let subjects = &analysis.study.subjects;
    let has_versions = subjects
        .iter()
        .any(|subject| subject.matching.new + subject.matching.removed > 0);
    let mut caption = format!(
        "Orderings are judged on the {} mutants.",
        analysis.study.settings.faults
    );
    if has_versions {
        caption += " New tests have kills but no coverage, and go first. Removed tests have coverage but no kills.";
    }
    let mut table = Table::new("Subjects", caption, &["Subject", "Level"])
        .group(
            "Tests",
            ["all", "new", "removed"]
                .into_iter()
                .take(if has_versions { 3 } else { 1 }),
        )
        .group("Units", &analysis.granularities)
        .group("Mutants", ["all", "detected", "distinct", "subsuming"]);
    for (subject, level) in subjects.iter().zip(&analysis.levels) {
        let Subject {
            name,
            tests,
            units,
            faults,
            matching,
            ..
        } = subject;
        let mut counts = vec![Some(*tests)];
        counts.extend(
            [matching.new, matching.removed]
                .map(Some)
                .into_iter()
                .filter(|_| has_versions),
        );
        counts.extend(
            analysis
                .granularities
                .iter()
                .map(|granularity| units.get(granularity).copied()),
        );
        counts.extend(
            [
                faults.mutants,
                faults.detected,
                faults.distinct,
                faults.subsuming,
            ]
            .map(Some),
        );
        table.push(
            [Value::text(name), Value::text(level)]
                .into_iter()
                .chain(counts.into_iter().map(Value::number)),
            false,
        );
    }
    table
}

pub(crate) fn collection_times(analysis: &Analysis) -> Table {
    let caption =
        "Wall-clock seconds when the coverage was collected. All strategies but random need it.";
    let columns = [
        "Subject",
        "Plain build",
        "Instrumented build",
        "Running and measuring the tests",
    ];
    let (mut table, mut seen) = (
        Table::new("Time to build and collect", caption, &columns),
        BTreeSet::new(),
    );
    for Subject {
        name, provenance, ..
    } in &analysis.study.subjects
    {
        let seconds = [
            provenance.plain_build_seconds,
            provenance.build_seconds,
            provenance.collect_seconds,
        ];
        if seen.insert(name) && seconds.iter().any(Option::is_some) {
            table.push(
                [Value::text(name)]
                    .into_iter()
                    .chain(seconds.map(|s| Value::number(s.map(short)))),
                false,
            );
        }
    }
    table
}

pub(crate) fn ordering_times(analysis: &Analysis) -> Table {
    let caption = "Milliseconds of processor time for one ordering, as mean ± standard deviation. The mean includes the \
                   preparation that the repetitions of a cell share.";
    by_scenario(
        analysis,
        Table::new("Time to order", caption, &SCENARIO),
        |subject, granularity, strategy| {
            let measures = analysis.cell(subject, granularity, strategy)?;
            let mean = measures.prepare_seconds + measures.mean_seconds;
            Some(format!(
                "{} ± {}",
                short(mean * 1e3),
                short(measures.deviation_seconds * 1e3)
            ))
        },
    )
}

pub(crate) fn repetitions(analysis: &Analysis) -> Table {
    let caption = "The number of orderings in each cell. A pool takes the same number from each of its subjects.";
    by_scenario(
        analysis,
        Table::new("Repetitions", caption, &SCENARIO),
        |subject, granularity, strategy| {
            Some(
                analysis
                    .cell(subject, granularity, strategy)?
                    .apfd
                    .len()
                    .to_string(),
            )
        },
    )
}

const SCENARIO: [&str; 3] = ["Subject", "Level", "Granularity"];

/// Fills in a row for each scenario and a column for each strategy.
fn by_scenario(
    analysis: &Analysis,
    table: Table,
    value: impl Fn(usize, Granularity, usize) -> Option<String>,
) -> Table {
    let strategies = analysis.strategies();
    let mut table = table.group(
        "",
        strategies.iter().map(|&strategy| analysis.name(strategy)),
    );
    for (place, subject) in analysis.study.subjects.iter().enumerate() {
        for &granularity in &analysis.granularities {
            let values: Vec<_> = strategies
                .iter()
                .map(|&strategy| value(place, granularity, strategy))
                .collect();
            if values.iter().any(Option::is_some) {
                let labels = [
                    Value::text(&subject.name),
                    Value::text(analysis.levels[place]),
                    Value::text(granularity),
                ];
                table.push(
                    labels
                        .into_iter()
                        .chain(values.into_iter().map(Value::number)),
                    false,
                );
            }
        }
    }
    table
}

pub(crate) fn tools(analysis: &Analysis) -> Table {
    let mut users: BTreeMap<(&String, &String), BTreeSet<&str>> = BTreeMap::new();
    for subject in &analysis.study.subjects {
        for tool in &subject.provenance.tools {
            users.entry(tool).or_default().insert(&subject.name);
        }
    }
    let mut table = Table::new(
        "Tools",
        "What measured the coverage.",
        &["Tool", "Version", "Subjects"],
    );
    for ((tool, version), subjects) in users {
        table.push(
            [tool, version, &Vec::from_iter(subjects).join(", ")].map(Value::text),
            false,
        );
    }
    table
}
