//! The cells of a study, and all that its report needs besides their measures.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use foretest_engine::{Events, counted};
use foretest_evaluate::{Costs, Faults, Summary};
use foretest_inputs::Grouping;
use foretest_model::{
    CoverageMatrix, Granularity, KillMatrix, Level, Matching, Shard, Snapshot, TestLevel,
};
use foretest_report::Settings;
use foretest_system::write_file;
use serde::{Deserialize, Serialize};

use crate::design::Design;
use crate::subjects::Subject;
use crate::{Error, Result};

/// Shards of one study have plans with the same `cells`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Plan {
    pub(crate) shard: Option<Shard>,
    pub(crate) settings: Settings,
    pub(crate) subjects: Vec<foretest_report::Subject>,
    /// The places in `subjects` of those at case level.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub(crate) by_case: BTreeSet<usize>,
    pub(crate) notes: Vec<String>,
    /// Shard K of N measures every Nth, from the Kth.
    pub(crate) cells: Vec<PlannedCell>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlannedCell {
    pub(crate) subject: usize,
    pub(crate) granularity: Granularity,
    pub(crate) strategy: usize,
    pub(crate) repetitions: usize,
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
pub(crate) struct Evidence {
    pub(crate) matrices: BTreeMap<Granularity, CoverageMatrix>,
    pub(crate) faults: Faults,
    /// What APFDc counts.
    pub(crate) costs: Option<Costs>,
    /// What the strategies that mind time are told: the durations that came with the coverage.
    pub(crate) expected_seconds: Option<Vec<f64>>,
}

impl Plan {
    /// Also returns the evidence for each of the plan's subjects.
    pub(crate) fn new(
        design: &Design,
        subjects: Vec<Subject>,
        notes: Vec<String>,
        shard: Option<Shard>,
        events: &Events,
    ) -> Result<(Self, Vec<Evidence>)> {
        let settings = Settings {
            strategies: design.strategies.iter().map(ToString::to_string).collect(),
            repeat: design.repeat,
            seed: design.seed,
            faults: design.faults,
            foretest_version: env!("CARGO_PKG_VERSION").to_owned(),
            command: design.command.clone(),
        };
        let mut plan = Self {
            shard,
            settings,
            subjects: Vec::new(),
            by_case: BTreeSet::new(),
            notes,
            cells: Vec::new(),
        };
        let mut evidence = Vec::new();
        plan.note_missing_granularities(design, &subjects);
        let mut untimed = Vec::new();
        for subject in &subjects {
            let before = evidence.len();
            for &level in &design.levels {
                evidence.extend(plan.add(design, subject, level));
            }
            if evidence[before..]
                .iter()
                .any(|evidence: &Evidence| evidence.expected_seconds.is_none())
            {
                untimed.push(subject.name.as_str());
            }
        }
        if !untimed.is_empty() && design.strategies.iter().any(|choice| choice.takes_costs()) {
            let names = untimed.join(", ");
            plan.note(format!("There are no durations of {names}, so the strategies that need them are left out there."));
        }
        plan.notes.iter().for_each(|note| events.warn(note));
        match (plan.cells.is_empty(), untimed.is_empty()) {
            (true, true) => Err(Error::NothingToStudy),
            (true, false) => Err(Error::NothingOrdered),
            (false, _) => Ok((plan, evidence)),
        }
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// How many of the cells the study folder `out` has.
    pub fn cells_in(&self, out: &Path) -> usize {
        self.cells
            .iter()
            .filter(|cell| cell.path(out).exists())
            .count()
    }

    pub(crate) fn save(&self, out: &Path) -> Result<()> {
        Ok(write_file(&out.join("plan.json"), |file| {
            Ok(serde_json::to_writer_pretty(file, self)?)
        })?)
    }

    pub(crate) fn describe(&self, cell: &PlannedCell) -> String {
        let (subject, strategy) = (
            &self.subjects[cell.subject],
            &self.settings.strategies[cell.strategy],
        );
        let level = if self.by_case.contains(&cell.subject) {
            TestLevel::Case
        } else {
            subject.level.into()
        };
        format!(
            "{strategy} on {} ({level} level, {} units)",
            subject.name, cell.granularity
        )
    }

    fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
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

    /// Adds the cells of `subject` at `level`, unless it has none there.
    fn add(&mut self, design: &Design, subject: &Subject, level: TestLevel) -> Option<Evidence> {
        let (name, grouping) = (&subject.name, Grouping::new(level, subject.cases.clone()));
        let kills = grouping.kills(subject.kills.clone());
        let methods = subject
            .cases
            .names_at(&subject.kills.tests, TestLevel::Method)
            .len();
        if level != TestLevel::Method && kills.tests.len() == methods {
            let has_methods = design.levels.contains(&TestLevel::Method);
            if level == TestLevel::Case || !has_methods {
                self.note(format!(
                    "{name} has the same tests at {level} level as at method level."
                ));
            }
            if has_methods {
                return None;
            }
        }
        if let Err(error) = grouping.check_same_depth(&subject.snapshot.test_names(), &kills.tests)
        {
            self.note(format!("{name} is left out at case level: {error}."));
            return None;
        }
        let (snapshot, matching) = grouping
            .snapshot(subject.snapshot.clone())
            .for_tests(&kills.tests);
        let faults = self.faults(design, name, &kills, matching)?;
        let recorded = self.recorded_seconds(subject, &grouping);
        let given = subject
            .costs
            .as_ref()
            .map(|costs| grouping.costs(&subject.kills.tests, costs));
        let seconds = given.clone().or(recorded.clone());
        let expected_seconds = if subject.costs_are_known_beforehand {
            seconds.clone()
        } else {
            recorded.or(given)
        };
        let expected_seconds =
            expected_seconds.filter(|seconds| seconds.iter().any(|&cost| cost > 0.0));
        let matrix = |&granularity: &Granularity| {
            let matrix = snapshot
                .matrix(granularity)
                .filter(|matrix| matrix.units() > 0)?;
            Some((granularity, matrix))
        };
        let evidence = Evidence {
            matrices: design.granularities.iter().filter_map(matrix).collect(),
            faults,
            costs: seconds
                .as_ref()
                .and_then(|seconds| Costs::new(seconds).ok()),
            expected_seconds,
        };
        self.add_cells(
            design,
            name,
            level,
            &evidence,
            fingerprint(&snapshot, &kills, &seconds),
        );
        if level == TestLevel::Case {
            self.by_case.insert(self.subjects.len());
        }
        self.subjects.push(foretest_report::Subject {
            name: name.clone(),
            group: subject.group.clone(),
            level: if level == TestLevel::Class {
                Level::Class
            } else {
                Level::Method
            },
            tests: kills.tests.len(),
            units: evidence
                .matrices
                .iter()
                .map(|(granularity, matrix)| (*granularity, matrix.units()))
                .collect(),
            faults: evidence.faults.counts(),
            matching,
            provenance: snapshot.provenance,
        });
        Some(evidence)
    }

    /// The cells of the subject that is added next. `data` is a hash of its coverage, kills and costs.
    fn add_cells(
        &mut self,
        design: &Design,
        name: &str,
        level: TestLevel,
        evidence: &Evidence,
        data: blake3::Hash,
    ) {
        let Settings {
            seed,
            faults,
            foretest_version,
            ..
        } = &self.settings;
        let expected =
            blake3::hash(&serde_json::to_vec(&evidence.expected_seconds).unwrap_or_default());
        for &granularity in evidence.matrices.keys() {
            for (index, &strategy) in design.strategies.iter().enumerate() {
                let repetitions = design.repetitions(name, level, granularity, strategy);
                let mut all = format!(
                    "{foretest_version} {data} {granularity} {strategy} {repetitions} {seed} {faults}"
                );
                match (strategy.takes_costs(), &evidence.expected_seconds) {
                    (true, None) => continue,
                    (true, Some(_)) => all += &format!(" {expected}"),
                    (false, _) => {}
                }
                self.cells.push(PlannedCell {
                    subject: self.subjects.len(),
                    granularity,
                    strategy: index,
                    repetitions,
                    key: blake3::hash(all.as_bytes()).to_hex()[..32].to_owned(),
                });
            }
        }
    }

    /// The durations that came with the coverage, for the tests with kills. One that it lacks takes the mean of the others.
    fn recorded_seconds(&mut self, subject: &Subject, grouping: &Grouping) -> Option<Vec<f64>> {
        // Either side may have cases that the other lacks, so they meet at method level unless cases are wanted.
        let (cases, meeting) = (&grouping.cases, grouping.level.min(TestLevel::Method));
        let rows = cases.names_at(&subject.kills.tests, meeting);
        let mut seconds = BTreeMap::<&str, Option<f64>>::new();
        for test in &subject.snapshot.tests {
            let sum = seconds
                .entry(cases.name_at(&test.name, meeting))
                .or_insert(Some(0.0));
            *sum = sum.zip(test.seconds).map(|(sum, seconds)| sum + seconds);
        }
        let of_row = |row: &String| seconds.get(row.as_str()).copied().flatten();
        let known: Vec<f64> = rows.iter().filter_map(of_row).collect();
        let mean = Summary::of(&known)?.mean;
        if known.len() < rows.len() && subject.costs.is_none() {
            let (name, tests) = (&subject.name, counted(rows.len() - known.len(), "test"));
            self.note(format!(
                "{name} has no duration for {tests}; APFDc takes the mean of the others."
            ));
        }
        let costs: Vec<f64> = rows.iter().map(|row| of_row(row).unwrap_or(mean)).collect();
        Some(grouping.costs(&rows, &costs))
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
        self.note(format!("{name} is left out: {why}."));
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
