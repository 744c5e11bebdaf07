//! Which strategy to use on this data, by how much it wins, and at what cost.

use std::collections::BTreeMap;

use foretest_evaluate::Verdict;
use foretest_model::Granularity;

use crate::Measures;
use crate::analysis::{Analysis, Metric, mean};
use crate::wording::{counted, duration};

/// A lead in mean APFD below this is no reason to prefer a strategy.
const WORTHWHILE: f64 = 0.005;

/// A strategy's means. Each subject weighs the same, however many levels and granularities it has.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct Standing {
    pub strategy: String,
    pub apfd: f64,
    /// Over the subjects whose durations are known.
    pub apfdc: Option<f64>,
    /// Processor time to prepare and make one ordering.
    pub seconds: f64,
    #[serde(skip)]
    pub(crate) index: usize,
}

impl Standing {
    /// The one with the highest APFDc, if durations are known. Of equals, the first.
    pub fn best_by_time(standings: &[Self]) -> Option<&Self> {
        by_time(standings).first().map(|(standing, _)| *standing)
    }
}

/// Those that have an APFDc, with it, the highest first.
fn by_time(standings: &[Standing]) -> Vec<(&Standing, f64)> {
    let mut timed: Vec<_> = standings
        .iter()
        .filter_map(|standing| Some((standing, standing.apfdc?)))
        .collect();
    timed.sort_by(|a, b| b.1.total_cmp(&a.1));
    timed
}

/// The subjects and granularities on which every strategy ran.
fn scenarios(analysis: &Analysis, metric: Metric) -> Vec<(usize, Granularity)> {
    let (all, strategies): (Vec<usize>, _) = (
        (0..analysis.study.subjects.len()).collect(),
        analysis.strategies(),
    );
    let at = |&granularity: &Granularity| {
        let wanted: Vec<_> = strategies
            .iter()
            .map(|&strategy| (granularity, strategy))
            .collect();
        analysis
            .having(&all, &wanted, metric)
            .into_iter()
            .map(move |subject| (subject, granularity))
    };
    analysis.granularities.iter().flat_map(at).collect()
}

pub(crate) fn standings(analysis: &Analysis) -> Vec<Standing> {
    let standing = |index: usize| {
        let overall = |metric: Metric, value: &dyn Fn(&Measures) -> Option<f64>| {
            let mut of_subject: BTreeMap<&str, Vec<f64>> = BTreeMap::new();
            for (subject, granularity) in scenarios(analysis, metric) {
                let values = of_subject
                    .entry(&analysis.study.subjects[subject].name)
                    .or_default();
                values.extend(analysis.cell(subject, granularity, index).and_then(value));
            }
            mean(of_subject.into_values().filter_map(mean))
        };
        let score = |metric: Metric| {
            overall(metric, &|measures| {
                mean(metric.of(measures).iter().copied())
            })
        };
        Some(Standing {
            strategy: analysis.name(index).to_owned(),
            apfd: score(Metric::Apfd)?,
            apfdc: score(Metric::Apfdc),
            seconds: overall(Metric::Apfd, &|measures| {
                Some(measures.prepare_seconds + measures.mean_seconds)
            })?,
            index,
        })
    };
    let mut standings: Vec<Standing> = analysis
        .strategies()
        .into_iter()
        .filter_map(standing)
        .collect();
    standings.sort_by(|a, b| b.apfd.total_cmp(&a.apfd));
    standings
}

/// In how many scenarios `strategy` has a better, a worse and no different APFD than `baseline`.
pub(crate) fn record(analysis: &Analysis, strategy: usize, baseline: usize) -> [usize; 3] {
    let verdict = |(subject, granularity)| {
        Some(
            analysis
                .compare(
                    &[subject],
                    [(granularity, strategy), (granularity, baseline)],
                    Metric::Apfd,
                )?
                .verdict(),
        )
    };
    let verdicts: Vec<Verdict> = scenarios(analysis, Metric::Apfd)
        .into_iter()
        .filter_map(verdict)
        .collect();
    [Verdict::Better, Verdict::Worse, Verdict::NoDifference]
        .map(|kind| verdicts.iter().filter(|&&v| v == kind).count())
}

/// A headline, and sentences that back it.
pub(crate) fn advice(analysis: &Analysis, standings: &[Standing]) -> (String, Vec<String>) {
    let [best, next, ..] = standings else {
        let only = standings
            .iter()
            .map(|only| format!("{} has a mean APFD of {:.3}.", only.strategy, only.apfd));
        return (
            "There are no two strategies to compare.".to_owned(),
            only.collect(),
        );
    };
    let (name, rival, lead) = (&best.strategy, &next.strategy, best.apfd - next.apfd);
    let [better, worse, same] = record(analysis, best.index, next.index);
    let mut headline = match lead >= WORTHWHILE && better > worse {
        true => format!("Use {name} on this data."),
        false => format!("Use {name} or {rival} on this data: neither is clearly ahead."),
    };
    let margin = if lead < 0.001 {
        "less than 0.001".to_owned()
    } else {
        format!("{lead:.3}")
    };
    let reached = |standing: &Standing| format!("{:.0}%", 100.0 * (1.0 - standing.apfd));
    let random = standings[1..]
        .iter()
        .find(|standing| standing.strategy == "random");
    let floor = random
        .map(|random| format!(", against {} in random order", reached(random)))
        .unwrap_or_default();
    let mut sentences = vec![
        format!(
            "With {name}, the average fault is found after {} of the tests{floor}.",
            reached(best)
        ),
        format!(
            "Its mean APFD of {:.3} is {margin} above that of {rival}, the runner-up. Of {} it is better than \
             {rival} in {better}, worse in {worse} and no different in {same}.",
            best.apfd,
            counted(better + worse + same, "scenario"),
        ),
        format!(
            "One ordering costs {}, against {} for {rival}.",
            duration(best.seconds),
            duration(next.seconds)
        ),
    ];
    if let ([(first, top), (second, next), ..], Some(own)) = (&by_time(standings)[..], best.apfdc) {
        let (first, second) = (&first.strategy, &second.strategy);
        headline += &format!(" The best order by time is {first}.");
        sentences.push(match first == name {
            true => format!("It also leads when the tests' durations count, with an APFDc of {own:.3} against {next:.3} for {second}."),
            false => format!(
                "Counting the tests' durations, {first} leads, with an APFDc of {top:.3} against {own:.3}: it finds the \
                 average fault after {:.0}% of the suite's time.",
                100.0 * (1.0 - top)
            ),
        });
        if !standings
            .iter()
            .any(|standing| standing.strategy.ends_with("/cost") || standing.strategy == "quickest")
        {
            sentences.push("None of these strategies minds time; add rarity/cost and quickest to compare some that do.".to_owned());
        }
    }
    (headline, sentences)
}
