//! Mean APFD by strategy on the corpus: the grounds for the default strength.

use foretest_evaluate::{Comparison, FaultFilter, Verdict};

use crate::corpus;

/// With the number of orderings. The first is the baseline.
const STRATEGIES: [(&str, usize); 7] = [
    ("ccc", 200),
    ("ccc:2", 200),
    ("additional", 200),
    ("total", 200),
    ("art", 200),
    ("search", 20),
    ("random", 200),
];

/// One matrix's APFDs for each strategy.
type Samples = Vec<Vec<f64>>;

pub(crate) fn table() {
    let folder = corpus::folder().expect("the quality table needs SHARED");
    let mut groups: [(&str, Vec<Samples>); 2] = [("Java", Vec::new()), ("C", Vec::new())];
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let subject = path.file_name().unwrap().to_str().unwrap();
        for granularity in ["statement", "branch", "method"] {
            if path.join("kills.txt").exists()
                && path.join(granularity).with_extension("txt").exists()
            {
                let (matrix, faults) = (
                    corpus::matrix(subject, granularity),
                    corpus::faults(subject, FaultFilter::Subsuming),
                );
                let samples = STRATEGIES
                    .map(|(strategy, count)| corpus::apfds(&matrix, &faults, strategy, count));
                groups[usize::from(subject.starts_with("sir-"))]
                    .1
                    .push(samples.to_vec());
            }
        }
    }
    let heads = groups.each_ref().map(|(name, group)| {
        format!(
            "{name}, {} matrices | Better, worse than `ccc`",
            group.len()
        )
    });
    println!(
        "| Strategy | {} |\n|---|--:|--:|--:|--:|",
        heads.join(" | ")
    );
    for (index, (strategy, _)) in STRATEGIES.iter().enumerate() {
        println!(
            "| `{strategy}` | {} |",
            groups
                .each_ref()
                .map(|(_, group)| cells(group, index))
                .join(" | ")
        );
    }
}

fn cells(group: &[Samples], strategy: usize) -> String {
    let mean = |sample: &[f64]| sample.iter().sum::<f64>() / sample.len() as f64;
    let means: Vec<f64> = group
        .iter()
        .map(|samples| mean(&samples[strategy]))
        .collect();
    let count = |verdict| {
        group
            .iter()
            .filter(|samples| Comparison::of(&samples[strategy], &samples[0]).verdict() == verdict)
            .count()
    };
    format!(
        "{:.3} | {}, {}",
        mean(&means),
        count(Verdict::Better),
        count(Verdict::Worse)
    )
}
