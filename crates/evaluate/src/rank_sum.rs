//! Comparing two samples: the Wilcoxon-Mann-Whitney test, Vargha and Delaney's Â12, and Holm's adjustment.

use std::fmt;

/// A difference with a lower p is significant.
pub const SIGNIFICANCE: f64 = 0.05;

/// As in R's `wilcox.test`, smaller samples without ties get the exact distribution.
const EXACT_BELOW: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Better,
    Worse,
    NoDifference,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Better => "better",
            Self::Worse => "worse",
            Self::NoDifference => "no difference",
        })
    }
}

/// One sample against a baseline, where more is better.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Comparison {
    /// Two-tailed and unpaired, with tie and continuity corrections.
    pub p: f64,
    /// The chance that a value of the sample beats one of the baseline, with a tie as half.
    pub a12: f64,
}

impl Comparison {
    pub fn of(sample: &[f64], baseline: &[f64]) -> Self {
        if sample.is_empty() || baseline.is_empty() {
            return Self { p: 1.0, a12: 0.5 };
        }
        let (wins, ties) = wins_and_ties(sample, baseline);
        let (pairs, all) = (
            sample.len() as f64 * baseline.len() as f64,
            (sample.len() + baseline.len()) as f64,
        );
        let distance = (wins - pairs / 2.0).abs();
        let p = if distance == 0.0 {
            1.0
        } else if ties == 0.0 && sample.len().max(baseline.len()) < EXACT_BELOW {
            2.0 * exact_tail(
                sample.len(),
                baseline.len(),
                wins.min(pairs - wins) as usize,
            )
        } else {
            let variance = pairs / 12.0 * (all + 1.0 - ties / (all * (all - 1.0)));
            libm::erfc((distance - 0.5) / (2.0 * variance).sqrt())
        };
        Self {
            p: p.min(1.0),
            a12: wins / pairs,
        }
    }

    pub fn verdict(self) -> Verdict {
        match (self.p < SIGNIFICANCE, self.a12 > 0.5) {
            (false, _) => Verdict::NoDifference,
            (true, true) => Verdict::Better,
            (true, false) => Verdict::Worse,
        }
    }
}

/// The statistic U, and the sum of t³ − t over the runs of t equal values.
fn wins_and_ties(sample: &[f64], baseline: &[f64]) -> (f64, f64) {
    let mut values: Vec<(f64, bool)> = sample
        .iter()
        .map(|&value| (value, true))
        .chain(baseline.iter().map(|&value| (value, false)))
        .collect();
    values.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut wins, mut ties, mut baseline_below) = (0.0, 0.0, 0.0);
    for run in values.chunk_by(|a, b| a.0 == b.0) {
        let (size, ours) = (
            run.len() as f64,
            run.iter().filter(|(_, is_ours)| *is_ours).count() as f64,
        );
        wins += ours * (baseline_below + (size - ours) / 2.0);
        baseline_below += size - ours;
        ties += size * size * size - size;
    }
    (wins, ties)
}

/// The chance that U is at most `wins` when all interleavings of `m` and `n` distinct values are equally likely.
///
/// The numbers of interleavings are the coefficients of a Gaussian binomial, the product over i of
/// (1 − qⁿ⁺ⁱ) / (1 − qⁱ). Below `EXACT_BELOW` they fit 128 bits.
fn exact_tail(m: usize, n: usize, wins: usize) -> f64 {
    let mut ways = vec![0_i128; m * n + 1];
    ways[0] = 1;
    for i in 1..=m {
        (n + i..ways.len())
            .rev()
            .for_each(|u| ways[u] -= ways[u - n - i]);
        (i..ways.len()).for_each(|u| ways[u] += ways[u - i]);
    }
    ways[..=wins].iter().sum::<i128>() as f64 / ways.iter().sum::<i128>() as f64
}

/// Holm's step-down adjustment of one family of p-values, in the order given.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut ascending: Vec<usize> = (0..p_values.len()).collect();
    ascending.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut adjusted, mut highest) = (vec![0.0; p_values.len()], 0.0_f64);
    for (rank, test) in ascending.into_iter().enumerate() {
        highest = highest
            .max(p_values[test] * (p_values.len() - rank) as f64)
            .min(1.0);
        adjusted[test] = highest;
    }
    adjusted
}
