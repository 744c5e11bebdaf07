//! The cells of a study, and all that its report needs besides their measures.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use foretest_evaluate::{Costs, Faults};
use foretest_model::{CoverageMatrix, Granularity, KillMatrix, Level, Matching, Shard, Snapshot};
use foretest_process::shell_quote;
use foretest_report::Settings;
use foretest_suite::Progress;
use serde::{Deserialize, Serialize};

use super::design::Design;
use super::subjects::Subject;
use crate::failure::{Failure, Result};
use crate::inputs::costs_at_level;
use crate::output::{counted, write_file};
use crate::progress::Console;

/// Shards of one study have plans with the same `cells`.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub(crate) shard: Option<Shard>,
    pub(super) settings: Settings,
    pub(super) subjects: Vec<foretest_report::Subject>,
    pub(super) notes: Vec<String>,
    /// Shard K of N measures every Nth, from the Kth.
    pub(crate) cells: Vec<PlannedCell>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlannedCell {
    pub(super) subject: usize,
    pub(super) granularity: Granularity,
    pub(super) strategy: usize,
    pub(super) repetitions: usize,
    /// A hash of all that decides the cell's results.
    key: String,
}

impl PlannedCell {
    /// Its file in the study folder `out`.
    pub(crate) fn path(&self, out: &Path) -> PathBuf {
        out.join("cells")
            .join(format!("{}.json", self.key.replace('/', "")))
    }
}

/// What the cells of one subject at one level are measured on.
pub(super) struct Evidence {
    pub(super) matrices: BTreeMap<Granularity, CoverageMatrix>,
    pub(super) faults: Faults,
    pub(super) costs: Option<Costs>,
}

impl Plan {
    /// Also returns the evidence for each of the plan's subjects.
    pub(super) fn new(
        design: &Design,
        subjects: Vec<Subject>,
        notes: Vec<String>,
        shard: Option<Shard>,
    ) -> Result<(Self, Vec<Evidence>)> {
        let settings = Settings {
            strategies: design.strategies.iter().map(ToString::to_string).collect(),
            repeat: design.repeat,
            seed: design.seed,
            faults: design.faults,
            foretest_version: env!("CARGO_PKG_VERSION").to_owned(),
            command: command_line(),
        };
        let mut plan = Self {
            shard,
            settings,
            subjects: Vec::new(),
            notes,
            cells: Vec::new(),
        };
        let mut evidence = Vec::new();
        plan.note_missing_granularities(design, &subjects);
        for mut subject in subjects {
            subject.costs = subject.costs.or_else(|| {
                plan.costs_from_coverage(&subject.name, &subject.snapshot, &subject.kills)
            });
            for &level in &design.levels {
                evidence.extend(plan.add(design, &subject, level));
            }
        }
        plan.notes.iter().for_each(|note| Console.warn(note));
        if plan.cells.is_empty() {
            return Err(Failure::Input(
                "no subject has both coverage and a detected fault, so there is nothing to study"
                    .into(),
            ));
        }
        Ok((plan, evidence))
    }

    pub(crate) fn save(&self, out: &Path) -> Result<()> {
        write_file(&out.join("plan.json"), |file| {
            Ok(serde_json::to_writer_pretty(file, self)?)
        })
    }

    pub(crate) fn describe(&self, cell: &PlannedCell) -> String {
        let (subject, strategy) = (
            &self.subjects[cell.subject],
            &self.settings.strategies[cell.strategy],
        );
        format!(
            "{strategy} on {} ({} level, {} units)",
            subject.name, subject.level, cell.granularity
        )
    }

    fn note_missing_granularities(&mut self, design: &Design, subjects: &[Subject]) {
        for &granularity in &design.granularities {
            let lacks = |subject: &&Subject| {
                subject.snapshot.units[granularity]
                    .as_ref()
                    .is_none_or(Vec::is_empty)
            };
            let names: Vec<&str> = subjects
                .iter()
                .filter(lacks)
                .map(|subject| subject.name.as_str())
                .collect();
            if !names.is_empty() {
                self.notes.push(format!(
                    "There is no {granularity} coverage of {}.",
                    names.join(", ")
                ));
            }
        }
    }

    /// The durations in `snapshot`. A test that it lacks takes the mean of the others.
    fn costs_from_coverage(
        &mut self,
        name: &str,
        snapshot: &Snapshot,
        kills: &KillMatrix,
    ) -> Option<Vec<f64>> {
        let seconds: BTreeMap<&String, f64> = snapshot
            .tests
            .iter()
            .filter_map(|test| Some((&test.name, test.seconds?)))
            .collect();
        let known: Vec<f64> = kills
            .tests
            .iter()
            .filter_map(|test| seconds.get(test).copied())
            .collect();
        let mean = foretest_evaluate::Summary::of(&known)?.mean;
        if known.len() < kills.tests.len() {
            let tests = counted(kills.tests.len() - known.len(), "test");
            self.notes.push(format!(
                "{name} has no duration for {tests}; APFDc takes the mean of the others."
            ));
        }
        Some(
            kills
                .tests
                .iter()
                .map(|test| seconds.get(test).copied().unwrap_or(mean))
                .collect(),
        )
    }

    /// Adds the cells of `subject` at `level`, unless it has none there.
    fn add(&mut self, design: &Design, subject: &Subject, level: Level) -> Option<Evidence> {
        let (name, kills) = (&subject.name, subject.kills.clone().at_level(level));
        if level == Level::Class
            && kills.tests.len() == subject.kills.tests.len()
            && design.levels.contains(&Level::Method)
        {
            return None;
        }
        let (snapshot, matching) = subject
            .snapshot
            .clone()
            .at_level(level)
            .for_tests(&kills.tests);
        let faults = self.faults(design, name, &kills, matching)?;
        let seconds = subject
            .costs
            .clone()
            .map(|costs| costs_at_level(&subject.kills.tests, costs, level));
        let matrix = |&granularity: &Granularity| {
            Some((
                granularity,
                snapshot.matrix(granularity).filter(|m| m.units() > 0)?,
            ))
        };
        let matrices: BTreeMap<_, _> = design.granularities.iter().filter_map(matrix).collect();
        let data = fingerprint(&snapshot, &kills, &seconds);
        for &granularity in matrices.keys() {
            for (index, &strategy) in design.strategies.iter().enumerate() {
                let repetitions = design.repetitions(name, level, granularity, strategy);
                let Settings {
                    seed,
                    faults,
                    foretest_version,
                    ..
                } = &self.settings;
                let all = format!(
                    "{foretest_version} {data} {granularity} {strategy} {repetitions} {seed} {faults}"
                );
                let key = blake3::hash(all.as_bytes()).to_hex()[..32].to_owned();
                self.cells.push(PlannedCell {
                    subject: self.subjects.len(),
                    granularity,
                    strategy: index,
                    repetitions,
                    key,
                });
            }
        }
        self.subjects.push(foretest_report::Subject {
            name: name.clone(),
            group: subject.group.clone(),
            level,
            tests: kills.tests.len(),
            units: matrices
                .iter()
                .map(|(granularity, matrix)| (*granularity, matrix.units()))
                .collect(),
            faults: faults.counts(),
            matching,
            provenance: snapshot.provenance,
        });
        Some(Evidence {
            matrices,
            faults,
            costs: seconds.and_then(|seconds| Costs::new(&seconds).ok()),
        })
    }

    fn faults(
        &mut self,
        design: &Design,
        name: &str,
        kills: &KillMatrix,
        matching: Matching,
    ) -> Option<Faults> {
        let why = match Faults::new(kills, design.faults) {
            Ok(faults) if matching.kept > 0 => return Some(faults),
            Ok(_) => "its coverage and its kills have no test name in common",
            Err(_) => "no test is known to kill any of its mutants",
        };
        self.notes.push(format!("{name} is left out: {why}."));
        self.notes.dedup();
        None
    }
}

fn fingerprint(
    snapshot: &Snapshot,
    kills: &KillMatrix,
    seconds: &Option<Vec<f64>>,
) -> blake3::Hash {
    let mut hasher = blake3::Hasher::new();
    foretest_formats::write_jsonl_snapshot(&mut hasher, snapshot)
        .and_then(|()| foretest_formats::write_jsonl_kills(&mut hasher, kills))
        .expect("hashing cannot fail");
    hasher.update(format!("{seconds:?}").as_bytes()).finalize()
}

/// This run's command line, for the whole study rather than one shard.
fn command_line() -> String {
    let mut args = std::env::args_os()
        .skip(1)
        .map(|arg| arg.to_string_lossy().into_owned());
    let mut words = vec!["foretest".to_owned()];
    while let Some(arg) = args.next() {
        if arg == "--shard" {
            args.next();
        } else if !arg.starts_with("--shard=") {
            words.push(shell_quote(&arg).to_string());
        }
    }
    words.join(" ")
}
