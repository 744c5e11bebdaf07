//! A run's results as JUnit XML, which CI services display.

use std::io::{self, Write};
use std::path::Path;

use foretest_model::{Outcome, class_of};
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::verdict::{Failure, Verdict};
use crate::error::Result;
use crate::project::Project;
use crate::wording::printable;

struct Case<'a> {
    name: &'a str,
    /// `None` for a test that did not run.
    outcome: Option<Outcome>,
    seconds: f64,
    failures: &'a [Failure],
}

pub fn write_junit(path: &Path, project: &Project, verdict: &Verdict) -> Result<()> {
    let ran = verdict.results.iter().map(|result| Case {
        name: &result.test,
        outcome: Some(result.outcome),
        seconds: result.seconds,
        failures: &result.failures,
    });
    let not_run = verdict.not_run.iter().map(|name| Case {
        name,
        outcome: None,
        seconds: 0.0,
        failures: &[],
    });
    let cases: Vec<Case> = ran.chain(not_run).collect();
    let suite = project
        .root
        .file_name()
        .unwrap_or_default()
        .to_string_lossy();
    Ok(foretest_system::write_file(path, |out| {
        write(out, &suite, &cases, verdict)
    })?)
}

fn write(out: &mut dyn Write, suite: &str, cases: &[Case], verdict: &Verdict) -> io::Result<()> {
    let count = |wanted: &[Option<Outcome>]| {
        cases
            .iter()
            .filter(|case| wanted.contains(&case.outcome))
            .count()
            .to_string()
    };
    let totals = [
        ("name", legal(suite)),
        ("tests", cases.len().to_string()),
        (
            "failures",
            count(&[Some(Outcome::Failed), Some(Outcome::Timeout)]),
        ),
        ("errors", "0".into()),
        ("skipped", count(&[Some(Outcome::Skipped), None])),
        (
            "time",
            format!(
                "{:.3}",
                cases.iter().fold(0.0, |sum, case| sum + case.seconds)
            ),
        ),
    ];
    let totals = || totals.iter().map(|(key, value)| (*key, &**value));
    let mut xml = Writer::new_with_indent(&mut *out, b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("testsuites")
        .with_attributes(totals())
        .write_inner_content(|xml| {
            let suite_element = xml.create_element("testsuite").with_attributes(totals());
            suite_element
                .write_inner_content(|xml| {
                    cases
                        .iter()
                        .try_for_each(|case| write_case(xml, suite, case, verdict))
                })
                .map(drop)
        })?;
    writeln!(out)
}

fn write_case(
    xml: &mut Writer<impl Write>,
    suite: &str,
    case: &Case,
    verdict: &Verdict,
) -> io::Result<()> {
    let (class, name) = match class_of(case.name) {
        class if class == case.name => (suite, class),
        class => (class, &case.name[class.len() + 1..]),
    };
    let attributes = [
        ("classname", &*legal(class)),
        ("name", &legal(name)),
        ("time", &format!("{:.3}", case.seconds)),
    ];
    let element = xml.create_element("testcase").with_attributes(attributes);
    let (tag, message) = match case.outcome {
        Some(Outcome::Passed) => return element.write_empty().map(drop),
        Some(Outcome::Failed) => ("failure", "failed"),
        Some(Outcome::Timeout) => ("failure", "timed out"),
        Some(Outcome::Skipped) => ("skipped", "skipped"),
        None => ("skipped", "not run"),
    };
    let output = |failure: &Failure| match failure.name == case.name {
        true => verdict.output(failure),
        false => format!("{}:\n{}\n", failure.name, verdict.output(failure)),
    };
    let output: String = case.failures.iter().map(output).collect();
    let detail = |xml: &mut Writer<_>| {
        xml.create_element(tag)
            .with_attribute(("message", message))
            .write_text_content(BytesText::new(&legal(&output)))
            .map(drop)
    };
    element.write_inner_content(detail).map(drop)
}

/// XML cannot hold most control characters, nor these two, even escaped.
fn legal(text: &str) -> String {
    printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
