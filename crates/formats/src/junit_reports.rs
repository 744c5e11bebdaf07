//! Outcomes and durations from JUnit XML reports, as Ant, Surefire, Gradle and CTest write them.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use foretest_model::{Outcome, Test};

use crate::detect::{by_markers, files_in};
use crate::error::quoted;
use crate::{Element, Error, Format, Result, Text, Xml};

/// The test cases of one or more reports.
#[derive(Default)]
pub struct JunitReports {
    /// By class and name. Of two files with the same case, the later holds.
    cases: BTreeMap<(String, String), Test>,
    /// The lines of the suites' own output that begin with `[`, where FaultTracer logs its tests.
    pub logged: Vec<String>,
}

impl JunitReports {
    pub fn read(text: Text) -> Result<Self> {
        let (mut xml, mut reports) = (Xml::new(text), Self::default());
        let root = xml.root()?;
        if !matches!(root.name(), "testsuite" | "testsuites") {
            return Err(xml.error(
                format!(
                    "it begins with {}, not with <testsuite>",
                    quoted(root.name())
                ),
                "name a JUnit XML report",
            ));
        }
        reports.read_suite(&mut xml, &root)?;
        Ok(reports)
    }

    /// Reads the reports under `folder`, and passes over its other files.
    pub fn read_folder(folder: &Path) -> Result<Self> {
        let mut all = Self::default();
        for file in files_in(folder)?.iter().filter(|file| {
            file.to_string_lossy()
                .trim_end_matches(".gz")
                .ends_with(".xml")
        }) {
            let text = Text::open(file)?;
            if by_markers(text.head()) == Some(Format::Junit) {
                let one = Self::read(text)?;
                all.cases.extend(one.cases);
                all.logged.extend(one.logged);
            }
        }
        Ok(all)
    }

    fn read_suite(&mut self, xml: &mut Xml, suite: &Element) -> Result<()> {
        while let Some(child) = xml.child(suite)? {
            match child.name() {
                "testsuite" => self.read_suite(xml, &child)?,
                "testcase" => self.read_case(xml, &child)?,
                "system-out" => {
                    self.logged.extend(
                        xml.text(&child)?
                            .lines()
                            .filter(|line| line.starts_with('['))
                            .map(str::to_owned),
                    );
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn read_case(&mut self, xml: &mut Xml, case: &Element) -> Result<()> {
        let seconds = |time: &str| {
            // Some writers follow the locale: 1,234.5 or 0,5.
            let plain = time
                .trim()
                .replace(',', if time.contains('.') { "" } else { "." });
            let seconds = plain
                .parse()
                .ok()
                .filter(|seconds: &f64| seconds.is_finite() && *seconds >= 0.0);
            seconds.ok_or_else(|| {
                xml.error(
                    format!("{} is not a time in seconds", quoted(time)),
                    "correct it",
                )
            })
        };
        let seconds = case
            .attribute("time")
            .filter(|time| !time.is_empty())
            .map(seconds)
            .transpose()?;
        let key = (
            case.attribute("classname").unwrap_or_default().to_owned(),
            xml.required(case, "name")?,
        );
        let mut outcome = Outcome::Passed;
        while let Some(child) = xml.child(case)? {
            match child.name() {
                "failure" | "error" => outcome = Outcome::Failed,
                "skipped" if outcome == Outcome::Passed => outcome = Outcome::Skipped,
                _ => {}
            }
        }
        let seconds = seconds.or((outcome == Outcome::Skipped).then_some(0.0));
        let test = Test {
            outcome: Some(outcome),
            seconds,
            ..Test::unknown("")
        };
        self.cases
            .entry(key)
            .and_modify(|same| same.absorb(&test))
            .or_insert(test);
        Ok(())
    }

    /// What the reports say of each test of `suite`, and the cases that are no test of it. A test is the sum of
    /// its invocations, and a class of its methods.
    pub fn of(&self, suite: &[String]) -> (Vec<Option<Test>>, Vec<String>) {
        let places: HashMap<&str, usize> = suite.iter().map(String::as_str).zip(0..).collect();
        let (mut tests, mut strangers) = (vec![None::<Test>; suite.len()], Vec::new());
        for ((class, name), case) in &self.cases {
            let method = name
                .split(['[', '(', '{'])
                .next()
                .unwrap_or(name)
                .trim_end();
            let joined = [name, method]
                .into_iter()
                .flat_map(|name| ["#", "."].map(|joint| format!("{class}{joint}{name}")));
            let mut spellings = joined.chain([name.clone(), class.clone()]);
            match spellings
                .find_map(|spelling| places.get(spelling.as_str()).copied())
                .map(|place| (place, &mut tests[place]))
            {
                Some((_, Some(test))) => test.absorb(case),
                Some((place, none)) => {
                    *none = Some(Test {
                        name: suite[place].clone(),
                        ..case.clone()
                    })
                }
                None => strangers.push(format!("{class}#{name}")),
            }
        }
        (tests, strangers)
    }

    /// Refuses reports without a test case.
    pub fn not_empty(self, path: &Path) -> Result<Self> {
        match self.cases.is_empty() {
            true => Err(Error::new(
                path,
                "it has no JUnit XML test case",
                "name a report, or a folder of them",
            )),
            false => Ok(self),
        }
    }
}
