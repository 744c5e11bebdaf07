//! Pairs coverage with kills to make a study's subjects.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use foretest_formats::Names;
use foretest_model::{Granularity, KillMatrix, Level, Snapshot};

use super::design::Source;
use super::folders::{Versions, entries, export_stem};
use crate::args::Global;
use crate::failure::{Failure, Result};
use crate::inputs::{Companions, Data, FileArgs, durations};

pub(super) struct Subject {
    pub(super) name: String,
    pub(super) group: String,
    pub(super) snapshot: Snapshot,
    pub(super) kills: KillMatrix,
    /// For the tests of `kills`, where they are known apart from `snapshot`.
    pub(super) costs: Option<Vec<f64>>,
}

/// What lacks coverage or kills becomes a note instead of a subject.
pub(super) fn load(
    global: &Global,
    sources: &[Source],
    notes: &mut Vec<String>,
) -> Result<Vec<Subject>> {
    let mut loader = Loader {
        global,
        subjects: Vec::new(),
        notes,
    };
    for source in sources {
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
        Some(twice) => Err(Failure::Input(format!(
            "two subjects are named {:?}; give each a `name` or `version` of its own in a study file",
            twice.name
        ))),
        None => Ok(loader.subjects),
    }
}

struct Loader<'a> {
    global: &'a Global,
    subjects: Vec<Subject>,
    notes: &'a mut Vec<String>,
}

impl Loader<'_> {
    fn add_path(&mut self, source: &Source, path: &Path) -> Result<()> {
        let versions = Versions::read(self.global, path)?;
        if !versions.is_empty() {
            return self.add_versions(source, path, versions);
        }
        let mut found = false;
        for folder in entries(path)?.iter().filter(|entry| entry.is_dir()) {
            let versions = Versions::read(self.global, folder)?;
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
                    self.add(source, name, snapshot.clone(), kills, costs);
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
        let companions = Companions::read(&FileArgs {
            input_format: None,
            tests: source.tests.clone(),
            costs: source.costs.clone(),
        })?;
        let (snapshot, shared_kills) = match companions.data(coverage)? {
            Data::Whole(contents) if contents.kills.is_some() && contents.snapshot.is_some() => {
                (contents.snapshot.unwrap_or_default(), contents.kills)
            }
            data => (data.into_snapshot(coverage, Granularity::Statement)?, None),
        };
        let suite = Names::new(coverage, snapshot.test_names());
        let kills = source
            .kills
            .as_deref()
            .map(|path| crate::inputs::kills_beside(path, &suite))
            .transpose()?;
        let Some(kills) = kills.or(shared_kills) else {
            self.notes
                .push(format!("{name} is left out: it has no kills."));
            return Ok(());
        };
        let costs = companions.costs(
            &Names::new(
                source.kills.as_deref().unwrap_or(coverage),
                kills.tests.clone(),
            ),
            Level::Method,
        )?;
        self.add(source, name, snapshot, kills, costs);
        Ok(())
    }

    fn add(
        &mut self,
        source: &Source,
        name: String,
        snapshot: Snapshot,
        kills: KillMatrix,
        costs: Option<Vec<f64>>,
    ) {
        let group = source
            .group
            .clone()
            .unwrap_or_else(|| language(&snapshot).to_owned());
        self.subjects.push(Subject {
            name,
            group,
            snapshot,
            kills,
            costs,
        });
    }
}

fn check_version<T>(
    wanted: Option<&String>,
    versions: &BTreeMap<String, T>,
    path: &Path,
    what: &str,
) -> Result<()> {
    let Some(wanted) = wanted.filter(|wanted| !versions.contains_key(*wanted)) else {
        return Ok(());
    };
    let known: Vec<&String> = versions.keys().collect();
    Err(Failure::Input(format!(
        "{} has no {what} of version {wanted:?}; it has {known:?}",
        path.display()
    )))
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
