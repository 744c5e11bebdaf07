//! The tables of what granularity, level and strength do to one strategy.

use foretest_evaluate::{Comparison, Summary};
use foretest_model::{Granularity, TestLevel};

use super::{Table, Value};
use crate::analysis::{Analysis, Contest, Metric, Panel};
use crate::wording::p_value;

const SIGNS: &str = "▲ the first is better, ▼ it is worse, ○ no difference; the number is Â12.";

/// The verdict with Â12, and p.
fn judged(comparison: Option<Comparison>) -> [Value; 2] {
    let contest = comparison.map(|comparison| Contest {
        comparison,
        holm_p: comparison.p,
    });
    [
        contest.map_or(Value::Missing, Value::Contest),
        Value::number(comparison.map(|c| p_value(c.p))),
    ]
}

fn scores(samples: &[Vec<f64>]) -> Vec<Value> {
    let summaries: Vec<_> = samples.iter().map(|sample| Summary::of(sample)).collect();
    let means = summaries
        .iter()
        .map(|summary| summary.map(|summary| summary.mean));
    means
        .chain(
            summaries
                .iter()
                .map(|summary| summary.map(|summary| summary.median)),
        )
        .map(Value::score)
        .collect()
}

fn by_metric<'a>(analysis: &'a Analysis) -> impl Iterator<Item = (Metric, &'a Panel)> {
    analysis
        .metrics
        .iter()
        .flat_map(|&metric| analysis.panels.iter().map(move |panel| (metric, panel)))
}

pub(crate) fn granularities(analysis: &Analysis, strategy: usize) -> Table {
    let all = &analysis.granularities;
    let pairs: Vec<[Granularity; 2]> = all
        .iter()
        .enumerate()
        .flat_map(|(i, &a)| all[i + 1..].iter().map(move |&b| [a, b]))
        .collect();
    let caption =
        format!("Pooled over the subjects that have every granularity shown in the row. {SIGNS}");
    let title = format!(
        "Granularity against granularity, for {}",
        analysis.name(strategy)
    );
    let mut table = Table::new(title, caption, &["Metric", "Subjects"])
        .group("Mean", all)
        .group("Median", all);
    for [a, b] in &pairs {
        table = table.group(format!("{a} : {b}"), ["Â12", "p"]);
    }
    for (metric, panel) in by_metric(analysis) {
        let cells = all.iter().map(|&granularity| (granularity, strategy));
        let present: Vec<_> = cells
            .filter(|cell| {
                !analysis
                    .having(&panel.all.subjects, &[*cell], metric)
                    .is_empty()
            })
            .collect();
        let subjects = analysis.having(&panel.all.subjects, &present, metric);
        if present.len() > 1 && !subjects.is_empty() {
            let mut row = vec![Value::text(metric.name()), Value::text(&panel.all.name)];
            row.extend(scores(
                &all.iter()
                    .map(|&g| analysis.sample(&subjects, g, strategy, metric))
                    .collect::<Vec<_>>(),
            ));
            row.extend(pairs.iter().flat_map(|pair| {
                judged(analysis.compare(&subjects, pair.map(|g| (g, strategy)), metric))
            }));
            table.push(row, false);
        }
    }
    table
}

/// A table whose rows each set two samples side by side.
fn two_samples(title: String, caption: &str, sides: [&str; 2]) -> Table {
    Table::new(
        title,
        format!("{caption} {SIGNS}"),
        &["Metric", "Subjects", "Granularity"],
    )
    .group("Mean", sides)
    .group("Median", sides)
    .group(sides.join(" : "), ["Â12", "p"])
}

fn push_samples(table: &mut Table, labels: [&str; 3], samples: [Vec<f64>; 2]) {
    if samples.iter().all(|sample| !sample.is_empty()) {
        let comparison = Comparison::of(&samples[0], &samples[1]);
        table.push(
            labels
                .map(Value::text)
                .into_iter()
                .chain(scores(&samples))
                .chain(judged(Some(comparison))),
            false,
        );
    }
}

/// Method level against `other`, which is case or class level.
pub(crate) fn levels(analysis: &Analysis, strategy: usize, other: TestLevel) -> Table {
    let (title, sides) = match other {
        TestLevel::Case => ("Whole tests against their cases", ["tests", "cases"]),
        _ => ("Test methods against test classes", ["methods", "classes"]),
    };
    let title = format!("{title}, for {}", analysis.name(strategy));
    let caption = "Pooled over the subjects that have both levels. The faults are filtered at each level, so they differ.";
    let (mut table, subjects) = (two_samples(title, caption, sides), &analysis.study.subjects);
    let methods_of = |of: usize| {
        (0..subjects.len()).find(|&s| {
            analysis.levels[s] == TestLevel::Method && subjects[s].name == subjects[of].name
        })
    };
    for (metric, panel) in by_metric(analysis).filter(|(_, panel)| panel.level == other) {
        for &granularity in &analysis.granularities {
            let has_both = |&(a, b): &(usize, usize)| {
                analysis
                    .having(&[a, b], &[(granularity, strategy)], metric)
                    .len()
                    == 2
            };
            let pairs = panel
                .all
                .subjects
                .iter()
                .filter_map(|&class| Some((methods_of(class)?, class)));
            let (methods, classes): (Vec<usize>, Vec<usize>) = pairs.filter(has_both).unzip();
            let samples = [methods, classes]
                .map(|subjects| analysis.sample(&subjects, granularity, strategy, metric));
            let group = if panel.group.is_empty() {
                "All"
            } else {
                &panel.group
            };
            push_samples(
                &mut table,
                [metric.name(), group, granularity.as_str()],
                samples,
            );
        }
    }
    table
}

/// Has no rows unless the study has both `ccc` and `ccc:2`.
pub(crate) fn strengths(analysis: &Analysis) -> Table {
    let names = ["ccc:2", "ccc"];
    let mut table = two_samples(
        "Strength 2 against strength 1".to_owned(),
        "Pooled over the subjects that have both.",
        names,
    );
    let [Some(second), Some(first)] = names.map(|name| {
        analysis
            .study
            .settings
            .strategies
            .iter()
            .position(|s| s == name)
    }) else {
        return table;
    };
    for (metric, panel) in by_metric(analysis) {
        for &granularity in &analysis.granularities {
            let subjects = analysis.having(
                &panel.all.subjects,
                &[(granularity, second), (granularity, first)],
                metric,
            );
            let samples = [second, first]
                .map(|strategy| analysis.sample(&subjects, granularity, strategy, metric));
            push_samples(
                &mut table,
                [metric.name(), &panel.all.name, granularity.as_str()],
                samples,
            );
        }
    }
    table
}
