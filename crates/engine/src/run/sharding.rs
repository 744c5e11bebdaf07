//! Splitting a run between CI jobs, so that every test runs in exactly one whatever each job has cached.

use std::collections::HashMap;
use std::path::Path;

use foretest_formats::{Costs, Text};
use foretest_model::Shard;
use foretest_system::write_file;

use super::verdict::Verdict;
use crate::error::Result;

pub(super) struct Share {
    shard: Option<Shard>,
    /// For each test of the plan, its shard from 0.
    planned: HashMap<String, usize>,
}

impl Share {
    /// With a plan, its tests are dealt longest first to the shard that has the least so far.
    pub(super) fn new(shard: Option<Shard>, plan: Option<&Path>) -> Result<Self> {
        let mut planned = HashMap::new();
        if let Some((shard, plan)) = shard.zip(plan) {
            let costs = Costs::read(Text::open(plan)?)?;
            let mut tests = costs.named()?;
            tests.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
            let mut loads = vec![0.0_f64; shard.count().min(tests.len())];
            for (name, seconds) in tests {
                let lightest = (0..loads.len())
                    .min_by(|&a, &b| loads[a].total_cmp(&loads[b]))
                    .unwrap_or_default();
                loads[lightest] += seconds;
                planned.insert(name, lightest);
            }
        }
        Ok(Self { shard, planned })
    }

    /// A test that the plan lacks goes by its name.
    pub(super) fn has(&self, test: &str) -> bool {
        self.shard.is_none_or(|shard| {
            self.planned
                .get(test)
                .map_or_else(|| shard.has_name(test), |&index| shard.has_index(index))
        })
    }
}

/// Writes each test's duration, for a later run's [`super::Request::shard_plan`].
pub fn write_shard_plan(path: &Path, verdict: &Verdict) -> Result<()> {
    let unspent = |test: &String| verdict.expected_seconds.get(test).copied().unwrap_or(0.0);
    let ran = verdict
        .results
        .iter()
        .map(|result| (&result.test, result.seconds + unspent(&result.test)));
    let mut tests = ran.chain(verdict.not_run.iter().map(|test| (test, unspent(test))));
    Ok(write_file(path, |out| {
        let mut rows = csv::Writer::from_writer(out);
        tests.try_for_each(|(name, seconds)| {
            rows.write_record([
                &*foretest_formats::spreadsheet_safe(name),
                &format!("{seconds:.6}"),
            ])
        })?;
        rows.flush()
    })?)
}
