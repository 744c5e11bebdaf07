//! What the project's own test command reports, matched to foretest's tests.

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::time::Duration;

use foretest_formats::Xml;
use foretest_model::{Outcome, class_of};

use crate::{JavaBuild, Listed};

/// One invocation of a test, or a class that failed or was skipped as a whole.
#[derive(Clone, Debug)]
pub(crate) struct Reported {
    pub(crate) class: String,
    pub(crate) name: String,
    pub(crate) outcome: Outcome,
    pub(crate) seconds: f64,
}

/// The test cases of the `TEST-*.xml` in a folder. A file that a crash cut short gives those before the cut.
pub(crate) fn read_folder(folder: &Path) -> Vec<Reported> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut files: Vec<_> = entries
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .collect();
    files.retain(|name| name.starts_with("TEST-") && name.ends_with(".xml"));
    files.sort();
    let mut reported = Vec::new();
    for file in files {
        if let Err(error) = read_file(&folder.join(file), &mut reported) {
            tracing::info!("passing over the rest of a report: {error}");
        }
    }
    reported
}

fn read_file(path: &Path, reported: &mut Vec<Reported>) -> foretest_formats::Result<()> {
    let mut xml = Xml::open(path)?;
    let suite = xml.root()?;
    while let Some(case) = xml.child(&suite)? {
        if case.name() != "testcase" {
            continue;
        }
        let mut outcome = Outcome::Passed;
        while let Some(child) = xml.child(&case)? {
            match child.name() {
                "failure" | "error" => outcome = Outcome::Failed,
                "skipped" if outcome == Outcome::Passed => outcome = Outcome::Skipped,
                _ => {}
            }
        }
        let text = |name| case.attribute(name).unwrap_or_default().to_owned();
        reported.push(Reported {
            class: text("classname"),
            name: text("name"),
            outcome,
            seconds: text("time").replace(',', "").parse().unwrap_or(0.0),
        });
    }
    Ok(())
}

/// Finds the tests of one module under the names that Surefire and Gradle give them.
pub(crate) struct Matcher<'a> {
    /// Positions in the build's list: several for a test that is split, or that a suite runs again.
    by_name: HashMap<&'a str, Vec<usize>>,
    by_method: HashMap<&'a str, Vec<&'a str>>,
    by_class: HashMap<&'a str, Vec<usize>>,
    /// Tests that are no methods, such as Cucumber's, with their display names, until they are found.
    by_display_name: Vec<(&'a str, usize)>,
}

pub(crate) enum Match {
    Test(Vec<usize>),
    /// The report is of the set-up or tear-down of the class of these tests.
    Class(Vec<usize>),
    None,
}

impl<'a> Matcher<'a> {
    pub(crate) fn new(listed: &'a [Listed], module: usize) -> Self {
        let mut matcher = Self {
            by_name: HashMap::new(),
            by_method: HashMap::new(),
            by_class: HashMap::new(),
            by_display_name: Vec::new(),
        };
        for (place, test) in listed
            .iter()
            .enumerate()
            .filter(|(_, test)| test.module == module)
        {
            let name = test.test_name();
            let name = name
                .strip_suffix(&format!(" [{}]", test.root))
                .unwrap_or(name);
            let method = name.split_once('#').map_or(name, |(_, method)| method);
            let is_foreign =
                |id: &String| id.starts_with("[engine:") && !id.contains("[engine:junit-jupiter]");
            if test.selectors.iter().any(is_foreign) {
                let unnumbered = method.rsplit_once(" [").filter(|_| method.ends_with(']'));
                matcher
                    .by_display_name
                    .push((unnumbered.map_or(method, |(name, _)| name), place));
            } else {
                let places = matcher.by_name.entry(name).or_default();
                if places.is_empty() {
                    matcher.by_method.entry(method).or_default().push(name);
                }
                places.push(place);
            }
            matcher
                .by_class
                .entry(class_of(name))
                .or_default()
                .push(place);
            if test.home() != class_of(name) {
                matcher.by_class.entry(test.home()).or_default().push(place);
            }
        }
        matcher
    }

    pub(crate) fn find(&mut self, reported: &Reported) -> Match {
        let Reported { class, name, .. } = reported;
        // A test without a framework has its class in its name.
        let method = method_of(name.strip_prefix(&format!("{class}.")).unwrap_or(name));
        let spellings = [name.as_str(), method, "all"].map(|method| format!("{class}#{method}"));
        if let Some(places) = spellings
            .iter()
            .find_map(|name| self.by_name.get(name.as_str()))
        {
            return Match::Test(places.clone());
        }
        // Surefire may give a nested test the class around it, or a class its display name.
        let namesakes = self.by_method.get(method).map_or(&[][..], Vec::as_slice);
        let outermost = |name: &str| name.split(['$', '#']).next().map(str::to_owned);
        let related: Vec<&&str> = namesakes
            .iter()
            .filter(|test| outermost(test) == outermost(class))
            .collect();
        match (&related[..], namesakes) {
            (&[test], _) | ([], [test]) => return Match::Test(self.by_name[test].clone()),
            _ => {}
        }
        let mut shown = self.by_display_name.iter();
        if let Some(found) = shown.position(|(display_name, _)| name.ends_with(display_name)) {
            return Match::Test(vec![self.by_display_name.remove(found).1]);
        }
        let is_set_up = [
            "",
            class,
            "initializationError",
            "executionError",
            "classMethod",
        ]
        .contains(&name.as_str());
        match self.by_class.get(class.as_str()) {
            Some(places) if is_set_up || reported.outcome != Outcome::Passed => {
                Match::Class(places.clone())
            }
            _ => Match::None,
        }
    }
}

/// `adds(int)[2]` is `adds`.
pub(crate) fn method_of(name: &str) -> &str {
    name.split(['[', '(', '{'])
        .next()
        .unwrap_or(name)
        .trim_end()
}

/// What each test took in the last run in the user's tree. The cases of a test get equal shares.
pub(crate) fn durations(build: &JavaBuild) -> Vec<Option<Duration>> {
    let mut seconds = vec![None; build.listed.len()];
    for (index, module) in build.modules.iter().enumerate() {
        let Some(folder) = module
            .reports
            .as_ref()
            .and_then(|folder| folder.strip_prefix(&build.root).ok())
        else {
            continue;
        };
        let mut matcher = Matcher::new(&build.listed, index);
        for reported in read_folder(&build.original.join(folder)) {
            if let Match::Test(places) = matcher.find(&reported) {
                for &place in &places {
                    *seconds[place].get_or_insert(0.0) += reported.seconds / places.len() as f64;
                }
            }
        }
    }
    let duration = |seconds: Option<f64>| Duration::try_from_secs_f64(seconds?).ok();
    seconds.into_iter().map(duration).collect()
}
