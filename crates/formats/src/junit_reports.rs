//! Outcomes and durations from JUnit XML reports, as Ant, Surefire, Gradle and CTest write them.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use foretest_model::{Outcome, Test};

use crate::detect::{by_markers, files_in};
use crate::error::quoted;
use crate::{Element, Error, InputFormat, Result, Text, Xml, java_test_name};

/// The test cases of one or more reports.
#[derive(Default)]
pub struct JunitReports {
    /// By class and name. Of two files with the same case, the later holds.
    cases: BTreeMap<(String, String), Test>,
    /// The time of each suite, by name. Meson gives no other for a program that speaks TAP.
    suite_seconds: HashMap<String, f64>,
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
            if by_markers(text.head()) == Some(InputFormat::Junit) {
                let one = Self::read(text)?;
                all.cases.extend(one.cases);
                all.suite_seconds.extend(one.suite_seconds);
                all.logged.extend(one.logged);
            }
        }
        Ok(all)
    }

    fn read_suite(&mut self, xml: &mut Xml, suite: &Element) -> Result<()> {
        let seconds = suite
            .attribute("time")
            .and_then(|time| time.parse::<f64>().ok());
        if let Some((name, seconds)) = suite
            .attribute("name")
            .zip(seconds.filter(|seconds| seconds.is_finite() && *seconds >= 0.0))
        {
            self.suite_seconds.insert(name.to_owned(), seconds);
        }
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
        let mut places: HashMap<String, usize> = suite
            .iter()
            .zip(0..)
            .filter_map(|(name, place)| Some((java_test_name(name)?, place)))
            .collect();
        places.extend(suite.iter().cloned().zip(0..));
        let (mut tests, mut strangers) = (vec![None::<Test>; suite.len()], Vec::new());
        let mut whole_suites = HashMap::new();
        for ((class, name), case) in &self.cases {
            let method = name
                .split(['[', '(', '{'])
                .next()
                .unwrap_or(name)
                .trim_end();
            let joined = [name, method]
                .into_iter()
                .flat_map(|name| ["#", "."].map(|joint| format!("{class}{joint}{name}")));
            let mut as_case = joined.chain([name.clone()]).chain(meson_spellings(name));
            // Meson calls a program with cases `PROJECT.TEST`.
            let program = class.split_once('.').map(|(_, test)| meson_spellings(test));
            let mut as_suite = [class.clone()]
                .into_iter()
                .chain(program.into_iter().flatten());
            let place_of = |spelling: String| places.get(&spelling).copied();
            let place = as_case.find_map(place_of).or_else(|| {
                let place = as_suite.find_map(place_of)?;
                whole_suites.insert(place, class);
                Some(place)
            });
            match place.map(|place| (place, &mut tests[place])) {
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
        for (place, class) in whole_suites {
            if let Some(test) = &mut tests[place] {
                test.seconds = test.seconds.or(self.suite_seconds.get(class).copied());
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

/// Our names for a test that Meson calls `project:a+b / test`, or in later versions `a+b - project:test`: with its
/// first suite, as where two tests share a name, and without.
fn meson_spellings(name: &str) -> Vec<String> {
    let first_of = |suites: &str| suites.split('+').next().unwrap_or_default().to_owned();
    if let Some((suites, test)) = name.split_once(" / ") {
        return vec![format!("{}/{test}", first_of(suites)), test.to_owned()];
    }
    let (suite, rest) = name
        .split_once(" - ")
        .map_or((String::new(), name), |(suites, rest)| {
            (format!(":{}", first_of(suites)), rest)
        });
    match rest.split_once(':') {
        Some((project, test)) => vec![format!("{project}{suite}/{test}"), test.to_owned()],
        None => Vec::new(),
    }
}
