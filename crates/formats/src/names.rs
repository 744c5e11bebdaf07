//! Files of test names, one a line: a suite, or an ordering of one.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use foretest_model::{Ordering, OrderingError};
use unicode_normalization::UnicodeNormalization;

use crate::error::quoted;
use crate::{Error, Result, Text, java_test_name, limits};

/// Distinct test names, and where they were read. Reads as a slice.
#[derive(Clone, Debug)]
pub struct Names {
    path: PathBuf,
    names: Vec<String>,
    lines: Vec<u64>,
}

impl Names {
    /// Names that come from elsewhere than a file of names; errors call that place `source`.
    pub fn new(source: &Path, names: Vec<String>) -> Self {
        Self {
            path: source.to_owned(),
            names,
            lines: Vec::new(),
        }
    }

    /// Reads one name a line, or the JSON that `foretest order` prints. Blank lines and outer spaces are dropped.
    pub fn read(mut text: Text) -> Result<Self> {
        let mut read = Self::new(text.path(), Vec::new());
        if text.head().trim_start().starts_with('{') && text.head().contains("\"orders\"") {
            read.names = only_order(text)?;
        } else {
            while let Some(line) = text.next_line()? {
                if !line.trim().is_empty() {
                    read.names.push(line.trim().to_owned());
                    read.lines.push(text.line_number());
                    limits::check(&text, read.len(), limits::TESTS, "tests")?;
                }
            }
        }
        let mut places = HashMap::new();
        for (place, name) in read.iter().enumerate() {
            if let Some(first) = places.insert(name, place) {
                let problem = format!(
                    "test {} comes twice, at places {} and {}",
                    quoted(name),
                    first + 1,
                    place + 1
                );
                return Err(read.error(place, problem, "name each test once"));
            }
        }
        match read.is_empty() {
            true => Err(Error::new(
                &read.path,
                "it names no tests",
                "write one test name a line",
            )),
            false => Ok(read),
        }
    }

    /// These names as an ordering of `suite`.
    pub fn ordering(&self, suite: &[String]) -> Result<Ordering> {
        let mut names = self.to_vec();
        Self::new(&self.path, suite.to_vec()).respell(&mut names);
        let ordering = Ordering::from_names(&names, suite);
        ordering.map_err(|error| {
            let counts = format!(
                "the order has {} tests and the suite {}",
                self.len(),
                suite.len()
            );
            match &error {
                OrderingError::Unknown { place, name } => {
                    let header = if *place == 1 {
                        "remove any title or header row, "
                    } else {
                        ""
                    };
                    let cure =
                        format!("{header}check the name, or give the suite's names with --tests");
                    self.error(
                        place - 1,
                        format!("the suite has no test {} ({counts})", quoted(name)),
                        &cure,
                    )
                }
                OrderingError::Repeated { place, .. } => {
                    self.error(place - 1, error.to_string(), "name each test once")
                }
                OrderingError::Missing { .. } => Error::new(
                    &self.path,
                    format!("{error}: {counts}"),
                    "an order names every test once",
                ),
            }
        })
    }

    /// Gives our spelling to each of `names` that looks the same as one of ours: outer spaces are lost in a line,
    /// an accent may be part of its letter or a character of its own, and each Java tool joins class and method in its own way.
    pub fn respell<'a>(&self, names: impl IntoIterator<Item = &'a mut String>) {
        let exact: HashSet<&String> = self.iter().collect();
        let (known, mut others): (Vec<_>, Vec<_>) =
            names.into_iter().partition(|name| exact.contains(&**name));
        if others.is_empty() {
            return;
        }
        let taken: HashSet<&String> = known.iter().map(|name| &**name).collect();
        let mut free: Vec<&String> = self.iter().filter(|ours| !taken.contains(ours)).collect();
        let keys: [fn(&str) -> Option<String>; 2] = [|name| Some(appearance(name)), java_test_name];
        for key in keys {
            let mut by_key: HashMap<String, &String> = free
                .iter()
                .filter_map(|&ours| Some((key(ours)?, ours)))
                .collect();
            let mut used = HashSet::new();
            others.retain_mut(|name| match key(name).and_then(|key| by_key.remove(&key)) {
                Some(ours) => {
                    name.clone_from(ours);
                    used.insert(ours);
                    false
                }
                None => true,
            });
            free.retain(|ours| !used.contains(ours));
        }
    }

    /// Refuses `file` unless its number of `tests` is ours.
    pub(crate) fn check_count(&self, file: &Path, tests: usize) -> Result<()> {
        if tests == self.len() {
            return Ok(());
        }
        let problem = format!(
            "it has {tests} tests, but {} has {}",
            self.path.display(),
            self.len()
        );
        Err(Error::new(
            file,
            problem,
            "give both the same tests, with no title or header row",
        ))
    }

    /// Refuses `file` unless its `tests` are ours, in any order.
    pub fn check_same(&self, file: &Path, tests: &[String]) -> Result<()> {
        self.check_count(file, tests.len())?;
        self.check_includes(file, tests)
    }

    /// Refuses `file` unless its `tests` are all among ours.
    pub(crate) fn check_includes(&self, file: &Path, tests: &[String]) -> Result<()> {
        let ours: HashSet<&String> = self.iter().collect();
        let strangers: Vec<&String> = tests.iter().filter(|test| !ours.contains(test)).collect();
        let Some(first) = strangers.first() else {
            return Ok(());
        };
        let (first, path, count) = (quoted(first), self.path.display(), strangers.len());
        let problem = format!(
            "its test {first} is not in {path} ({count} of its {} are not)",
            tests.len()
        );
        Err(Error::new(file, problem, "give both the same names"))
    }

    fn error(&self, place: usize, problem: String, cure: &str) -> Error {
        Error {
            line: self.lines.get(place).copied(),
            ..Error::new(&self.path, problem, cure)
        }
    }
}

impl std::ops::Deref for Names {
    type Target = [String];

    fn deref(&self) -> &[String] {
        &self.names
    }
}

/// The same for names that look the same.
pub(crate) fn appearance(name: &str) -> String {
    name.trim().nfc().collect()
}

fn only_order(text: Text) -> Result<Vec<String>> {
    #[derive(serde::Deserialize)]
    struct Printed {
        orders: Vec<Vec<String>>,
    }
    let path = text.path().to_owned();
    let printed: Printed = serde_json::from_str(&text.into_string()?).map_err(|error| {
        Error::new(
            &path,
            format!("this is not the JSON of an order ({error})"),
            "write one test name a line",
        )
    })?;
    match <[_; 1]>::try_from(printed.orders) {
        Ok([order]) => Ok(order),
        Err(orders) => Err(Error::new(
            &path,
            format!("it holds {} orders", orders.len()),
            "give one, or use `foretest study`",
        )),
    }
}

/// Refuses a file in which two of `what` have one name.
pub(crate) fn check_distinct<'a>(
    path: &Path,
    mut names: impl Iterator<Item = &'a String>,
    what: &str,
) -> Result<()> {
    let mut seen = HashSet::new();
    match names.find(|name| !seen.insert(*name)) {
        Some(name) => Err(Error::new(
            path,
            format!("{what} {} comes twice", quoted(name)),
            format!("name each {what} once"),
        )),
        None => Ok(()),
    }
}
