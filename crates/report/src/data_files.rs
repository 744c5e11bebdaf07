//! The study's numbers at full precision, for scripts.

use foretest_formats::spreadsheet_safe;

use crate::Cell;
use crate::analysis::{Analysis, Pool};
use crate::tables::csv;

const COMPARISON_COLUMNS: &str = "subject,level,granularity,metric,strategy,baseline,p,a12,verdict";

pub(crate) fn all(analysis: &Analysis) -> Vec<(String, String)> {
    let (mut plain, mut holm) = (
        vec![header(COMPARISON_COLUMNS)],
        vec![header(&format!("{COMPARISON_COLUMNS},p_holm,subjects"))],
    );
    for panel in &analysis.panels {
        let whole = (panel.all.subjects.len() > 1).then_some(&panel.all);
        for pool in panel.parts.iter().chain(whole) {
            for row in comparisons(analysis, pool, panel.level.as_str()) {
                plain.extend((pool.subjects.len() == 1).then(|| row[..row.len() - 2].to_vec()));
                holm.push(row);
            }
        }
    }
    vec![
        ("results.csv".to_owned(), results(analysis)),
        ("comparisons.csv".to_owned(), csv(plain)),
        ("comparisons-holm.csv".to_owned(), csv(holm)),
        ("timings.csv".to_owned(), timings(analysis)),
    ]
}

fn header(columns: &str) -> Vec<String> {
    columns.split(',').map(str::to_owned).collect()
}

fn place(analysis: &Analysis, cell: &Cell) -> Vec<String> {
    let study = analysis.study;
    let (subject, strategy) = (
        &study.subjects[cell.subject],
        &study.settings.strategies[cell.strategy],
    );
    [
        &spreadsheet_safe(&subject.name),
        analysis.levels[cell.subject].as_str(),
        cell.granularity.as_str(),
        strategy,
    ]
    .map(str::to_owned)
    .into()
}

fn results(analysis: &Analysis) -> String {
    let study = analysis.study;
    let rows = study.cells.iter().flat_map(|cell| {
        cell.measures
            .apfd
            .iter()
            .enumerate()
            .map(|(repetition, apfd)| {
                let apfdc = cell
                    .measures
                    .apfdc
                    .get(repetition)
                    .map(f64::to_string)
                    .unwrap_or_default();
                [
                    place(analysis, cell),
                    vec![(repetition + 1).to_string(), apfd.to_string(), apfdc],
                ]
                .concat()
            })
    });
    csv([header(
        "subject,level,granularity,strategy,repetition,apfd,apfdc",
    )]
    .into_iter()
    .chain(rows))
}

fn comparisons(analysis: &Analysis, pool: &Pool, level: &str) -> Vec<Vec<String>> {
    let number = |p: f64| {
        if p > 0.0 && p < 1e-4 {
            format!("{p:e}")
        } else {
            p.to_string()
        }
    };
    let mut rows = Vec::new();
    for &granularity in &analysis.granularities {
        for (&metric, challenger) in analysis
            .metrics
            .iter()
            .flat_map(|m| analysis.challengers().into_iter().map(move |c| (m, c)))
        {
            let contests = analysis.contests(&pool.subjects, granularity, challenger, metric);
            for (baseline, contest) in analysis.baselines(challenger).into_iter().zip(contests) {
                let Some(contest) = contest else { continue };
                let subjects = analysis.having(
                    &pool.subjects,
                    &[(granularity, challenger), (granularity, baseline)],
                    metric,
                );
                rows.push(vec![
                    spreadsheet_safe(&pool.name).into_owned(),
                    level.to_owned(),
                    granularity.to_string(),
                    metric.key(),
                    analysis.name(challenger).to_owned(),
                    analysis.name(baseline).to_owned(),
                    number(contest.comparison.p),
                    contest.comparison.a12.to_string(),
                    contest.comparison.verdict().to_string(),
                    number(contest.holm_p),
                    subjects.len().to_string(),
                ]);
            }
        }
    }
    rows
}

fn timings(analysis: &Analysis) -> String {
    let study = analysis.study;
    let columns = "subject,level,granularity,strategy,repetitions,prepare_seconds,mean_seconds,deviation_seconds,\
                   plain_build_seconds,instrumented_build_seconds,collect_seconds";
    let rows = study.cells.iter().map(|cell| {
        let (measures, made) = (&cell.measures, &study.subjects[cell.subject].provenance);
        let ordering = [
            measures.prepare_seconds,
            measures.mean_seconds,
            measures.deviation_seconds,
        ]
        .map(Some);
        let seconds = ordering.into_iter().chain([
            made.plain_build_seconds,
            made.build_seconds,
            made.collect_seconds,
        ]);
        let seconds = seconds.map(|seconds| {
            seconds
                .map(|seconds| format!("{seconds:.7}"))
                .unwrap_or_default()
        });
        place(analysis, cell)
            .into_iter()
            .chain([measures.apfd.len().to_string()])
            .chain(seconds)
            .collect()
    });
    csv([header(columns)].into_iter().chain(rows))
}
