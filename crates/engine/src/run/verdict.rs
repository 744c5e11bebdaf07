//! The results of a run.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;

use foretest_model::Outcome;
use foretest_system::At;
use serde::Serialize;

use crate::error::Result;
use crate::user_paths::Location;

#[derive(Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Whole tests, in the order in which they were started.
    pub results: Vec<TestResult>,
    /// Whole tests, in the order in which they would have run.
    pub not_run: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub left_out: Option<LeftOut>,
    /// Of running tests, without building.
    #[serde(skip)]
    pub seconds: f64,
    /// What each test that did not run was expected to take.
    #[serde(skip)]
    pub(super) expected_seconds: HashMap<String, f64>,
    #[serde(skip)]
    outputs: Outputs,
}

#[derive(Serialize)]
#[non_exhaustive]
pub struct TestResult {
    pub test: String,
    /// A test of which some cases did not run, and none failed, was skipped.
    pub outcome: Outcome,
    pub seconds: f64,
    pub reason: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fails_alone: Option<bool>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cases: Vec<CaseResult>,
    /// One for the test, or for each of its cases that failed.
    #[serde(skip)]
    pub failures: Vec<Failure>,
}

#[derive(Serialize)]
#[non_exhaustive]
pub struct CaseResult {
    /// `TEST::CASE`.
    pub case: String,
    pub outcome: Outcome,
    pub seconds: f64,
}

#[derive(Clone)]
#[non_exhaustive]
pub struct Failure {
    /// Of the test or the case.
    pub name: String,
    pub location: Option<Location>,
    /// Where its output starts among the outputs, and how long it is.
    output: (u64, usize),
}

/// What `--affected` left out.
#[derive(Clone, Serialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// Whole tests.
    pub tests: usize,
    /// Cases of tests that ran.
    pub cases: usize,
    pub seconds: f64,
    /// The commonest reason why others ran.
    #[serde(skip)]
    pub reason: String,
}

impl Verdict {
    pub fn is_red(&self) -> bool {
        self.results
            .iter()
            .any(|result| result.outcome.is_failure())
    }

    pub fn count(&self, outcome: Outcome) -> usize {
        self.results
            .iter()
            .filter(|result| result.outcome == outcome)
            .count()
    }

    pub fn output(&self, failure: &Failure) -> String {
        let (start, length) = failure.output;
        let mut bytes = vec![0; length];
        match self.outputs.file.read_exact_at(&mut bytes, start) {
            Ok(()) => String::from_utf8_lossy(&bytes).into_owned(),
            Err(error) => format!("[the output was lost: {error}]"),
        }
    }
}

/// The output of failures, in a file without a name, so that memory does not grow with it.
struct Outputs {
    file: File,
    length: u64,
}

/// The result of a test or a case.
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) parent: Option<String>,
    /// `None` until it has ended.
    pub(super) outcome: Option<Outcome>,
    pub(super) seconds: f64,
    pub(super) reason: String,
    pub(super) fails_alone: Option<bool>,
    pub(super) failure: Option<Failure>,
}

impl Entry {
    pub(super) fn forget(&mut self) {
        (self.outcome, self.failure, self.fails_alone) = (None, None, None);
    }
}

/// The results so far, by name: the tests that start before the whole build have other ids than after it.
pub(super) struct Results {
    /// In starting order.
    entries: Vec<Entry>,
    places: HashMap<String, usize>,
    outputs: Outputs,
    pub(super) seconds: f64,
}

/// A test or a case that was selected.
pub(super) struct Selected<'a> {
    pub(super) name: &'a str,
    pub(super) whole_name: &'a str,
    pub(super) expected_seconds: f64,
    pub(super) is_left_out: bool,
}

impl Results {
    pub(super) fn new(state: &Path) -> Result<Self> {
        let outputs = Outputs {
            file: tempfile::tempfile_in(state).at(state)?,
            length: 0,
        };
        Ok(Self {
            entries: Vec::new(),
            places: HashMap::new(),
            outputs,
            seconds: 0.0,
        })
    }

    /// A test that starts again keeps its place.
    pub(super) fn start(&mut self, name: &str, parent: Option<&str>, reason: &str) -> &mut Entry {
        let place = *self
            .places
            .entry(name.to_owned())
            .or_insert(self.entries.len());
        if place == self.entries.len() {
            let (name, parent, reason) = (
                name.to_owned(),
                parent.map(str::to_owned),
                reason.to_owned(),
            );
            self.entries.push(Entry {
                name,
                parent,
                outcome: None,
                seconds: 0.0,
                reason,
                fails_alone: None,
                failure: None,
            });
        }
        &mut self.entries[place]
    }

    pub(super) fn get(&mut self, name: &str) -> Option<&mut Entry> {
        Some(&mut self.entries[*self.places.get(name)?])
    }

    pub(super) fn ended(&self) -> impl Iterator<Item = (&Entry, Outcome)> {
        self.entries
            .iter()
            .filter_map(|entry| Some((entry, entry.outcome?)))
    }

    pub(super) fn is_red(&self) -> bool {
        self.ended().any(|(_, outcome)| outcome.is_failure())
    }

    /// Forgets the results of all tests but `names`.
    pub(super) fn keep_only(&mut self, names: &HashSet<&str>) {
        for entry in self
            .entries
            .iter_mut()
            .filter(|entry| !names.contains(&*entry.name))
        {
            entry.forget();
        }
    }

    pub(super) fn keep_failure(
        &mut self,
        name: &str,
        output: &str,
        location: Option<Location>,
    ) -> std::io::Result<Failure> {
        let Outputs { file, length } = &mut self.outputs;
        file.write_all_at(output.as_bytes(), *length)?;
        let start = std::mem::replace(length, *length + output.len() as u64);
        Ok(Failure {
            name: name.to_owned(),
            location,
            output: (start, output.len()),
        })
    }

    /// Sums up the cases of each test. `unselected` are the tests that have cases beyond those `selected`.
    pub(super) fn into_verdict(
        self,
        selected: &[Selected],
        unselected: &HashSet<&str>,
        affected_reason: Option<String>,
    ) -> Verdict {
        let has_ended: HashSet<String> =
            self.ended().map(|(entry, _)| entry.name.clone()).collect();
        let (mut results, mut places) = (Vec::<TestResult>::new(), HashMap::new());
        for entry in self.entries {
            let Some(outcome) = entry.outcome else {
                continue;
            };
            let test = entry.parent.clone().unwrap_or_else(|| entry.name.clone());
            let place = *places.entry(test.clone()).or_insert(results.len());
            if place == results.len() {
                results.push(TestResult {
                    test,
                    outcome,
                    seconds: 0.0,
                    reason: entry.reason,
                    fails_alone: None,
                    cases: Vec::new(),
                    failures: Vec::new(),
                });
            }
            let result = &mut results[place];
            (result.outcome, result.fails_alone) = (
                result.outcome.max(outcome),
                result.fails_alone.max(entry.fails_alone),
            );
            result.seconds += entry.seconds;
            result.failures.extend(entry.failure);
            result.cases.extend(entry.parent.map(|_| CaseResult {
                case: entry.name,
                outcome,
                seconds: entry.seconds,
            }));
        }

        let (mut not_run, mut expected_seconds) = (Vec::new(), HashMap::<String, f64>::new());
        let mut left_out = LeftOut {
            tests: 0,
            cases: 0,
            seconds: 0.0,
            reason: affected_reason.clone().unwrap_or_default(),
        };
        let mut incomplete = unselected.clone();
        for test in selected
            .iter()
            .filter(|test| !has_ended.contains(test.name))
        {
            let is_first = !places.contains_key(test.whole_name)
                && !expected_seconds.contains_key(test.whole_name);
            not_run.extend(is_first.then(|| test.whole_name.to_owned()));
            *expected_seconds
                .entry(test.whole_name.to_owned())
                .or_default() += test.expected_seconds;
            incomplete.insert(test.whole_name);
            if test.is_left_out {
                left_out.seconds += test.expected_seconds;
                left_out.tests += usize::from(is_first);
                left_out.cases += usize::from(places.contains_key(test.whole_name));
            }
        }
        for result in results.iter_mut().filter(|result| {
            result.outcome == Outcome::Passed && incomplete.contains(&*result.test)
        }) {
            result.outcome = Outcome::Skipped;
        }
        Verdict {
            results,
            not_run,
            left_out: affected_reason.map(|_| left_out),
            seconds: self.seconds,
            expected_seconds,
            outputs: self.outputs,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn split_test_has_passed_only_if_all_its_cases_ran() {
        let mut results = Results::new(&std::env::temp_dir()).unwrap();
        let cases = [
            ("b::1", Some(Outcome::Passed)),
            ("a::1", Some(Outcome::Passed)),
            ("b::2", None),
            ("a::2", Some(Outcome::Skipped)),
            ("c::1", None),
            ("c::2", None),
        ];
        for (name, outcome) in cases {
            results.start(name, Some(&name[..1]), "").outcome = outcome;
        }
        let selected = cases.map(|(name, _)| Selected {
            name,
            whole_name: &name[..1],
            expected_seconds: 1.0,
            is_left_out: false,
        });
        let verdict = results.into_verdict(&selected, &HashSet::new(), None);
        let outcomes: Vec<_> = verdict
            .results
            .iter()
            .map(|result| (&*result.test, result.outcome, result.cases.len()))
            .collect();
        assert_eq!(
            outcomes,
            [("b", Outcome::Skipped, 1), ("a", Outcome::Passed, 2)]
        );
        assert_eq!(verdict.not_run, ["c"]);
    }
}
