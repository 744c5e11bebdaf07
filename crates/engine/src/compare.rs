//! Running the project's own test command beside ours, and listing the differences.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use foretest_model::Outcome;
use foretest_suite::OwnRun;
use foretest_work_copy::remove_folder;
use serde::Serialize;

use crate::build::with_context;
use crate::error::{Error, Fault, Result};
use crate::project::Project;
use crate::run::{Collect, Request, run};

const OWN_COPY: &str = "own-command";

#[derive(Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The project's own command.
    pub command: String,
    pub log: PathBuf,
    pub own_passed: bool,
    pub passed: bool,
    /// Why foretest could not build the project, if it could not.
    pub build_error: Option<String>,
    /// How many tests were compared: none if the command reports only a verdict.
    pub tests: usize,
    pub differences: Vec<Difference>,
}

/// An outcome is `None` where that side did not run the test.
#[derive(Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    pub test: String,
    pub own: Option<Outcome>,
    pub foretest: Option<Outcome>,
}

impl Comparison {
    pub fn agrees(&self) -> bool {
        self.own_passed == self.passed && self.differences.is_empty()
    }
}

/// The own command gets a new work copy, so that it leaves the user's tree alone.
pub fn compare(project: &Project) -> Result<Comparison> {
    let own = run_own_command(project)?;
    let request = Request {
        collect: Collect::Never,
        ..Request::default()
    };
    let (ours, build_error): (BTreeMap<String, Outcome>, _) =
        match run(project, &request, |_| Ok(())) {
            Ok(verdict) => (
                verdict
                    .results
                    .into_iter()
                    .map(|result| (result.test, result.outcome))
                    .collect(),
                None,
            ),
            Err(error @ Error::Project(_)) if error.fault() == Fault::Build => {
                (BTreeMap::new(), Some(error.to_string()))
            }
            Err(error) => return Err(error),
        };
    let in_suite = project.suite_selection()?;
    let mut theirs = own.tests.filter(|_| build_error.is_none());
    theirs
        .iter_mut()
        .for_each(|tests| tests.retain(|test, _| in_suite.wants(test)));
    Ok(Comparison {
        command: own.command,
        log: own.log,
        own_passed: own.passed,
        passed: build_error.is_none() && !ours.values().any(|outcome| outcome.is_failure()),
        build_error,
        tests: theirs.as_ref().map_or(0, BTreeMap::len),
        differences: theirs
            .map(|theirs| differences(&theirs, &ours))
            .unwrap_or_default(),
    })
}

fn run_own_command(project: &Project) -> Result<OwnRun> {
    let language = project.language()?;
    let _lock = project.lock()?;
    project
        .events
        .stage("Running the project's own test command", None);
    remove_folder(&project.work_folder().join(OWN_COPY))?;
    let copy = project.work_copy(&project.scan()?, OWN_COPY)?;
    with_context(project, &copy, |context| {
        language.run_own_command(project.setup(), context)
    })
}

/// A time-out is a failure like any other.
fn differences(
    own: &BTreeMap<String, Outcome>,
    ours: &BTreeMap<String, Outcome>,
) -> Vec<Difference> {
    let names: BTreeSet<&String> = own.keys().chain(ours.keys()).collect();
    let both = names.into_iter().map(|test| Difference {
        test: test.clone(),
        own: own.get(test).copied(),
        foretest: ours.get(test).copied(),
    });
    let plain = |outcome: Option<Outcome>| outcome.map(|outcome| outcome.min(Outcome::Failed));
    both.filter(|test| plain(test.own) != plain(test.foretest))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn missing_test_and_other_outcome_differ_but_a_time_out_is_a_failure() {
        let side = |tests: &[(&str, Outcome)]| {
            tests
                .iter()
                .map(|&(name, outcome)| (name.to_owned(), outcome))
                .collect()
        };
        let own = side(&[
            ("a", Outcome::Passed),
            ("b", Outcome::Failed),
            ("c", Outcome::Failed),
        ]);
        let ours = side(&[("b", Outcome::Timeout), ("c", Outcome::Skipped)]);
        let names: Vec<String> = differences(&own, &ours)
            .into_iter()
            .map(|difference| difference.test)
            .collect();
        assert_eq!(names, ["a", "c"]);
    }
}
