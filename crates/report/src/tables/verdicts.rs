//! The tables of one strategy against the others.

use foretest_evaluate::Verdict;

use super::{Table, Value};
use crate::advice::{Standing, record};
use crate::analysis::{Analysis, Metric, Panel};
use crate::wording::{capitalised, duration};

pub(crate) fn ranking(analysis: &Analysis, standings: &[Standing]) -> Table {
    let caption = "A scenario is one subject at one level and granularity. The means are over the scenarios in which \
                   every strategy ran, and each subject weighs the same. APFD is the share of the tests that is still to \
                   run when the average fault is found; APFDc is that share of the time.";
    let best = standings.first().map_or("", |best| &best.strategy);
    let mut table = Table::new("The strategies", caption, &["Strategy"])
        .group(
            "Mean",
            analysis
                .metrics
                .iter()
                .map(|metric| metric.name())
                .chain(["time to order"]),
        )
        .group(
            format!("Scenarios against {best}"),
            ["better", "worse", "no different"],
        );
    for (place, standing) in standings.iter().enumerate() {
        let mut row = vec![
            Value::text(&standing.strategy),
            Value::score(Some(standing.apfd)),
        ];
        row.extend(
            analysis
                .metrics
                .contains(&Metric::Apfdc)
                .then(|| Value::score(standing.apfdc)),
        );
        row.push(Value::Number(duration(standing.seconds)));
        row.extend(
            record(analysis, standing.index, standings[0].index)
                .map(|count| Value::number((place > 0).then_some(count))),
        );
        table.push(row, place == 0);
    }
    table
}

/// Better, worse or no difference for each subject and granularity of a panel.
pub(crate) fn by_subject(
    analysis: &Analysis,
    panel: &Panel,
    challenger: usize,
    metric: Metric,
) -> Table {
    let name = analysis.name(challenger);
    let caption = format!(
        "▲ {name} is better, ▼ it is worse, ○ no difference (Wilcoxon-Mann-Whitney, two-tailed, 5%). The number is Â12, \
         the chance that an ordering by {name} beats one by the other strategy. † Not significant after Holm's adjustment."
    );
    let mut table = Table::new(
        format!(
            "{} of {name} against each other strategy: {}",
            metric.name(),
            panel.all.name
        ),
        caption,
        &["Subject"],
    );
    let occurs = |&&granularity: &&_| {
        !analysis
            .having(&panel.all.subjects, &[(granularity, challenger)], metric)
            .is_empty()
    };
    let granularities: Vec<_> = analysis.granularities.iter().filter(occurs).collect();
    for granularity in &granularities {
        let baselines = analysis
            .baselines(challenger)
            .into_iter()
            .map(|baseline| analysis.name(baseline));
        table = table.group(capitalised(granularity.as_str()), baselines);
    }
    for pool in panel.pools() {
        let contests: Vec<_> = granularities
            .iter()
            .flat_map(|&&g| analysis.contests(&pool.subjects, g, challenger, metric))
            .collect();
        if contests.iter().any(Option::is_some) {
            let values = contests
                .into_iter()
                .map(|contest| contest.map_or(Value::Missing, Value::Contest));
            table.push(
                [Value::text(&pool.name)].into_iter().chain(values),
                pool.subjects.len() > 1,
            );
        }
    }
    table
}

/// How often each verdict occurs among the single subjects of [`by_subject`].
pub(crate) fn counts(analysis: &Analysis, challenger: usize, metric: Metric) -> Table {
    let (name, baselines) = (analysis.name(challenger), analysis.baselines(challenger));
    let caption = format!(
        "The scenarios in which {name} is better / worse / no different. Each version of a subject counts."
    );
    let mut table = Table::new(
        format!("{} of {name}: counts of verdicts", metric.name()),
        caption,
        &["Subjects", "Granularity"],
    )
    .group(
        format!("{name} against"),
        baselines.iter().map(|&baseline| analysis.name(baseline)),
    );
    let mut add = |labels: [&str; 2], verdicts: &[(usize, Verdict)], is_pooled| {
        let tally = |column| {
            let count = |verdict| {
                verdicts
                    .iter()
                    .filter(|&&found| found == (column, verdict))
                    .count()
                    .to_string()
            };
            Value::Number(
                [Verdict::Better, Verdict::Worse, Verdict::NoDifference]
                    .map(count)
                    .join(" / "),
            )
        };
        if !verdicts.is_empty() {
            table.push(
                labels
                    .map(Value::text)
                    .into_iter()
                    .chain((0..baselines.len()).map(tally)),
                is_pooled,
            );
        }
    };
    let mut all = Vec::new();
    for panel in &analysis.panels {
        let (panel_start, mut rows) = (all.len(), 0);
        for &granularity in &analysis.granularities {
            let start = all.len();
            for &subject in &panel.all.subjects {
                let contests = analysis
                    .contests(&[subject], granularity, challenger, metric)
                    .into_iter()
                    .enumerate();
                all.extend(
                    contests.filter_map(|(column, contest)| {
                        Some((column, contest?.comparison.verdict()))
                    }),
                );
            }
            rows += usize::from(all.len() > start);
            add(
                [&panel.all.name, granularity.as_str()],
                &all[start..],
                false,
            );
        }
        if rows > 1 {
            add([&panel.all.name, "all"], &all[panel_start..], true);
        }
    }
    if analysis.panels.len() > 1 {
        add(["All", "all"], &all, true);
    }
    table
}
