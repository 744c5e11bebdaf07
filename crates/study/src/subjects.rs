//! Pairs coverage with kills to make a study's subjects.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use foretest_engine::Options;
use foretest_formats::Names;
use foretest_inputs::stored::join_cases;
use foretest_inputs::{FileOptions, Grouping, Reader, durations};
use foretest_model::{Cases, Granularity, KillMatrix, Snapshot, TestLevel};

use crate::design::{Design, Source};
use crate::folders::{Versions, entries, export_stem};
use crate::{Error, Result};

pub(crate) struct Subject {
    pub(crate) name: String,
    pub(crate) group: String,
    pub(crate) snapshot: Snapshot,
    pub(crate) kills: KillMatrix,
    /// For the tests of `kills`, where they are known apart from `snapshot`.
    pub(crate) costs: Option<Vec<f64>>,
    /// `costs` are the user's, and not those of a later version than the coverage, which no strategy could know.
    pub(crate) costs_are_known_beforehand: bool,
    /// Which rows of either are cases.
    pub(crate) cases: Cases,
}

/// What lacks coverage or kills becomes a note instead of a subject.
pub(crate) fn load(
    options: &Options,
    design: &Design,
    notes: &mut Vec<String>,
) -> Result<Vec<Subject>> {
    let mut loader = Loader {
        options,
        finest: design
            .levels
            .iter()
            .copied()
            .min()
            .unwrap_or(TestLevel::Method),
        subjects: Vec::new(),
        notes,
    };
    for source in &design.sources {
        match (&source.path, &source.coverage) {
            (Some(path), _) => loader.add_path(source, path)?,
            (None, Some(coverage)) => loader.add_files(source, coverage)?,
            (None, None) => {}
        }
    }
    let mut names = HashSet::new();
    match loader
        .subjects
        .iter()
        .find(|subject| !names.insert(&subject.name))
    {
        Some(twice) => Err(Error::NameTwice {
            name: twice.name.clone(),
        }),
        None => Ok(loader.subjects),
    }
}

struct Loader<'a> {
    options: &'a Options,
    /// The finest level of the study.
    finest: TestLevel,
    subjects: Vec<Subject>,
    notes: &'a mut Vec<String>,
}

impl Loader<'_> {
    fn add_path(&mut self, source: &Source, path: &Path) -> Result<()> {
        let versions = Versions::read(self.options, path, self.finest)?;
        if !versions.is_empty() {
            return self.add_versions(source, path, versions);
        }
        let mut found = false;
        for folder in entries(path)?.iter().filter(|entry| entry.is_dir()) {
            let versions = Versions::read(self.options, folder, self.finest)?;
            if !versions.is_empty() {
                found = true;
                self.add_versions(source, folder, versions)?;
            }
        }
        if !found {
            let path = path.display();
            self.notes.push(format!(
                "{path} is left out: it has no coverage. Run `foretest collect` and `foretest mutate` there."
            ));
        }
        Ok(())
    }

    /// Each version's kills go with its own coverage, or with the only or the chosen coverage.
    fn add_versions(
        &mut self,
        source: &Source,
        path: &Path,
        Versions {
            coverage,
            mut kills,
            cases,
        }: Versions,
    ) -> Result<()> {
        let program = source.name.clone().unwrap_or_else(|| name_of(path));
        check_version(source.snapshot.as_ref(), &coverage, path, "coverage")?;
        check_version(source.kills_snapshot.as_ref(), &kills, path, "kills")?;
        kills.retain(|version, _| {
            source
                .kills_snapshot
                .as_ref()
                .is_none_or(|chosen| chosen == version)
        });
        if kills.is_empty() {
            self.notes
                .push(format!("{program} is left out: it has no kills."));
        }
        let is_one_of_several = kills.len() > 1 || source.kills_snapshot.is_some();
        for (version, kills) in kills {
            let name = versioned(
                &program,
                source
                    .version
                    .as_ref()
                    .or(is_one_of_several.then_some(&version)),
            );
            let only = coverage.values().next().filter(|_| coverage.len() == 1);
            match coverage.get(source.snapshot.as_ref().unwrap_or(&version)).or(only) {
                Some(snapshot) => {
                    let costs = coverage.get(&version).and_then(|own| durations(own, &kills.tests));
                    self.subjects.push(Subject {
                        name,
                        group: group(source, snapshot),
                        snapshot: snapshot.clone(),
                        kills,
                        costs,
                        costs_are_known_beforehand: false,
                        cases: cases.clone(),
                    });
                }
                None => self.notes.push(format!(
                    "{name} is left out: no coverage goes with its kills. A study file can pair them."
                )),
            }
        }
        Ok(())
    }

    fn add_files(&mut self, source: &Source, coverage: &Path) -> Result<()> {
        let name = versioned(
            &source.name.clone().unwrap_or_else(|| name_of(coverage)),
            source.version.as_ref(),
        );
        let events = &self.options.events;
        let files = FileOptions {
            tests: source.tests.clone(),
            costs: source.costs.clone(),
            ..FileOptions::default()
        };
        let reader = Reader::new(&files, events)?;
        let input = reader.read(coverage)?;
        let mut cases = input.cases.clone();
        let (snapshot, mut kills) = input.into_snapshot(Granularity::Statement)?;
        if let Some(path) = &source.kills {
            let (own, more) =
                Reader::kills_beside(path, &Names::new(coverage, snapshot.test_names()), events)?;
            join_cases(&mut cases, &more);
            kills = Some(own);
        }
        let Some(kills) = kills else {
            self.notes
                .push(format!("{name} is left out: it has no kills."));
            return Ok(());
        };
        let rows = Names::new(
            source.kills.as_deref().unwrap_or(coverage),
            kills.tests.clone(),
        );
        self.subjects.push(Subject {
            name,
            group: group(source, &snapshot),
            snapshot,
            kills,
            costs: reader.costs(&rows, &Grouping::new(TestLevel::Case, Cases::default()))?,
            costs_are_known_beforehand: true,
            cases,
        });
        Ok(())
    }
}

fn group(source: &Source, snapshot: &Snapshot) -> String {
    source
        .group
        .clone()
        .unwrap_or_else(|| language(snapshot).to_owned())
}

fn check_version<T>(
    wanted: Option<&String>,
    versions: &BTreeMap<String, T>,
    path: &Path,
    what: &'static str,
) -> Result<()> {
    let Some(wanted) = wanted.filter(|wanted| !versions.contains_key(*wanted)) else {
        return Ok(());
    };
    Err(Error::NoSuchVersion {
        path: path.to_owned(),
        what,
        wanted: wanted.clone(),
        known: versions.keys().cloned().collect(),
    })
}

fn versioned(program: &str, version: Option<&String>) -> String {
    version.map_or_else(
        || program.to_owned(),
        |version| format!("{program}@{version}"),
    )
}

/// A folder called `data` has the name of the one around it.
fn name_of(path: &Path) -> String {
    let whole = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let named = whole
        .parent()
        .filter(|_| whole.ends_with("data"))
        .unwrap_or(&whole);
    export_stem(path).unwrap_or_else(|| {
        named
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    })
}

/// Empty where the units have no files.
fn language(snapshot: &Snapshot) -> &'static str {
    let has = |ending| {
        snapshot
            .units
            .iter()
            .flat_map(|(_, units)| units.iter().flatten())
            .any(|unit| unit.file.ends_with(ending))
    };
    [(".java", "Java"), (".c", "C")]
        .into_iter()
        .find(|(ending, _)| has(*ending))
        .map_or("", |(_, language)| language)
}
