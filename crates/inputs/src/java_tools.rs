//! The files of JaCoCo, FaultTracer and PIT, and JUnit XML reports.

use std::path::{Path, PathBuf};

use foretest_engine::{Events, counted};
use foretest_formats::{
    self as formats, Contents, Error, InputFormat, JunitReports, Names, Text, java_test_name,
};
use foretest_jacoco::AnalysedClasses;
use foretest_model::{KillMatrix, Snapshot, Test};
use foretest_process::At;

use crate::Result;

/// `open` gives the text of `path` if that is no folder. JUnit XML gives a snapshot without units.
pub(crate) fn read(
    path: &Path,
    format: InputFormat,
    open: impl FnOnce() -> formats::Result<Text>,
    suite: &[String],
    events: &Events,
) -> Result<Contents> {
    let snapshot = match (format, path.is_dir()) {
        (InputFormat::Jacoco, true) => foretest_jacoco::read_reports(path)?,
        (InputFormat::Jacoco, false) => {
            let snapshot = foretest_jacoco::read_report(open()?)?;
            events.warn("a JaCoCo report merges all that ran, so it is read as one test. Give a folder with a report for each test, or run `foretest collect`");
            snapshot
        }
        (InputFormat::Faulttracer, true) => foretest_faulttracer::read_folder(path, suite)?,
        (InputFormat::Faulttracer, false) => foretest_faulttracer::read_file(open()?, suite)?,
        (InputFormat::Junit, _) if suite.is_empty() => {
            let cure = "give it with --costs, or import it after the coverage";
            return Err(Error::new(path, "JUnit XML has only outcomes and durations", cure).into());
        }
        (InputFormat::Junit, _) => {
            let tests = reported(path, open, suite, events)?.into_iter().zip(suite);
            let tests = tests
                .map(|(test, name)| test.unwrap_or_else(|| Test::unknown(name)))
                .collect();
            Snapshot {
                tests,
                ..Snapshot::default()
            }
        }
        (_, is_folder) => {
            let text = if is_folder {
                Text::open(&path.join("mutations.xml"))?
            } else {
                open()?
            };
            return Ok(Contents {
                snapshot: None,
                kills: Some(pit(text, suite, events)?),
            });
        }
    };
    Ok(Contents {
        snapshot: Some(snapshot),
        kills: None,
    })
}

/// JaCoCo's execution data, in a file or a folder.
pub(crate) fn read_exec(path: &Path, classes: &[PathBuf], events: &Events) -> Result<Snapshot> {
    if classes.is_empty() {
        return Err(crate::Error::NoClasses {
            path: path.to_owned(),
        });
    }
    // Reading a file leaves nothing behind, in a project or elsewhere.
    let tools = tempfile::tempdir().at(std::env::temp_dir())?;
    Ok(AnalysedClasses::new(classes, tools.path(), events)?.read_exec(path)?)
}

fn pit(text: Text, suite: &[String], events: &Events) -> Result<KillMatrix> {
    let path = text.path().to_owned();
    let report = foretest_pit::read_report(text)?;
    let named = report.tests();
    if suite.is_empty() {
        events.warn(
            "PIT names only the tests that reach a mutant. If the suite has more, list all with --tests",
        );
        return Ok(report.into_matrix(named).0);
    }
    // PIT's names are matched to ours, whichever tool has named the suite. A name with only dots may be a class.
    let ours = |name: &String| {
        java_test_name(name)
            .filter(|_| name.contains([':', '/']) && !name.contains('#'))
            .unwrap_or_else(|| name.clone())
    };
    let (mut kills, strangers) = report.into_matrix(suite.iter().map(ours).collect());
    kills.tests = suite.to_vec();
    if !strangers.is_empty() && kills.mutants.iter().all(|mutant| mutant.killers.is_empty()) {
        let problem = format!(
            "none of its killers is in the suite: it has tests such as {:?}, and the suite {:?}",
            strangers[0], suite[0]
        );
        return Err(Error::new(
            &path,
            problem,
            "name the suite's tests as package.Class#method",
        )
        .into());
    }
    warn_of_strangers(&path, &strangers, events);
    Ok(kills)
}

/// The duration of each test of `suite`.
pub(crate) fn durations(path: &Path, suite: &Names, events: &Events) -> Result<Vec<f64>> {
    let tests = reported(path, || Text::open(path), suite, events)?
        .into_iter()
        .zip(suite.iter());
    let missing = |name| {
        Error::new(
            path,
            format!("no report has a time for the test {name:?}"),
            "give the reports of a whole run",
        )
    };
    tests
        .map(|(test, name)| {
            Ok(test
                .and_then(|test| test.seconds)
                .ok_or_else(|| missing(name))?)
        })
        .collect()
}

fn reported(
    path: &Path,
    open: impl FnOnce() -> formats::Result<Text>,
    suite: &[String],
    events: &Events,
) -> Result<Vec<Option<Test>>> {
    let reports = if path.is_dir() {
        JunitReports::read_folder(path)?
    } else {
        JunitReports::read(open()?)?
    };
    let (tests, strangers) = reports.not_empty(path)?.of(suite);
    if let (Some(stranger), true) = (strangers.first(), tests.iter().all(Option::is_none)) {
        let problem = format!("none of its tests, such as {stranger:?}, is in the suite");
        return Err(Error::new(
            path,
            problem,
            "give the reports of the same tests, or their names with --tests",
        )
        .into());
    }
    warn_of_strangers(path, &strangers, events);
    Ok(tests)
}

fn warn_of_strangers(path: &Path, names: &[String], events: &Events) {
    const SHOWN: usize = 10;
    if !names.is_empty() {
        let more = if names.len() > SHOWN { ", …" } else { "" };
        let (count, shown) = (
            counted(names.len(), "name"),
            names[..names.len().min(SHOWN)].join(", "),
        );
        events.warn(&format!(
            "{}: left out, as they match no test of the suite: {count} ({shown}{more})",
            path.display()
        ));
    }
}
