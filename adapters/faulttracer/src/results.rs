//! Durations and outcomes from `time.log` and the JUnit reports, and the suite's class from the configuration.

use std::path::Path;

use foretest_formats::{JunitReports, Result, Text, Xml};
use foretest_model::Outcome;

use crate::listing::RUN_AGAIN;
use crate::suite::Suite;

/// Reads what there is in `folder`, FaultTracer's output. `time.log` has the last word.
pub(crate) fn read(folder: &Path, suite: &mut Suite) -> Result<()> {
    let reports = folder.join("junit-reports");
    if reports.is_dir() {
        let reports = JunitReports::read_folder(&reports)?;
        let names: Vec<String> = suite.tests.iter().map(|test| test.name.clone()).collect();
        for reported in reports.of(&names).0.into_iter().flatten() {
            note(suite, &reported.name, reported.outcome, reported.seconds);
        }
        // FaultTracer's JUnit 4 driver reports no test cases; it prints its log instead.
        for (name, outcome, seconds) in reports.logged.iter().filter_map(|line| logged(line)) {
            note(suite, name, Some(outcome), seconds);
        }
    }
    let log = folder.join("time.log");
    if log.exists() {
        let mut log = Text::open(&log)?;
        while let Some(line) = log.next_line()? {
            match logged(line) {
                Some((name, outcome, seconds)) => note(suite, name, Some(outcome), seconds),
                None if line.starts_with('[') => {
                    return Err(log.error(
                        "this is not a line like [Passed Test: 85ms] NAME",
                        RUN_AGAIN,
                    ));
                }
                None => {}
            }
        }
    }
    let configuration = folder.join("../faulttracer-config.xml");
    if configuration.exists() {
        suite
            .drivers
            .extend(test_suite(&mut Xml::open(&configuration)?)?);
    }
    Ok(())
}

fn note(suite: &mut Suite, name: &str, outcome: Option<Outcome>, seconds: Option<f64>) {
    if let Some(test) = suite.test(name) {
        (test.outcome, test.seconds) = (test.outcome.max(outcome), seconds.or(test.seconds));
    }
}

/// `[Passed Test: 85ms] NAME`, or in early versions `[Failed Test] NAME`.
fn logged(line: &str) -> Option<(&str, Outcome, Option<f64>)> {
    let (head, name) = line.trim().strip_prefix('[')?.split_once("] ")?;
    let (verdict, time) = head.split_once(" Test")?;
    let outcome = verdict.to_lowercase().parse().ok()?;
    let milliseconds: Option<u32> = match time {
        "" => None,
        _ => Some(time.strip_prefix(": ")?.strip_suffix("ms")?.parse().ok()?),
    };
    Some((
        name,
        outcome,
        milliseconds.map(|milliseconds| f64::from(milliseconds) / 1000.0),
    ))
}

fn test_suite(xml: &mut Xml) -> Result<Option<String>> {
    let project = xml.root()?;
    while let Some(property) = xml.child(&project)? {
        if property.attribute("name") == Some("testsuite") {
            return xml.optional(&property, "value");
        }
    }
    Ok(None)
}
