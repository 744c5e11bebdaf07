//! The instrumented objects of a build, and the units in them.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use foretest_c_build::CProject;
use foretest_formats::gcov::{Report, SourceReport};
use foretest_model::{Covered, Granularity, PerGranularity, Unit, UnitId, Units};
use foretest_suite::{Error, Result};
use foretest_work_copy::WorkCopy;

use crate::gcov::Gcov;

pub(crate) struct Objects {
    pub(crate) gcov: Gcov,
    /// The .gcno files of the objects that hold code under test.
    pub(crate) notes: Vec<PathBuf>,
    /// Those of the build's other objects, which gcov need not read.
    pub(crate) other_notes: Vec<PathBuf>,
    /// A header's code is one set of units, however many objects it is compiled into.
    pub(crate) units: Units,
    /// What each path in a report stands for: a file under test, or none.
    sources: Mutex<HashMap<PathBuf, Option<String>>>,
}

impl Objects {
    pub(crate) fn find(
        project: &CProject,
        copy: &WorkCopy,
        configured_gcov: Option<&str>,
    ) -> Result<Self> {
        let files = walkdir::WalkDir::new(&copy.root)
            .sort_by_file_name()
            .into_iter()
            .flatten()
            .map(walkdir::DirEntry::into_path);
        let notes: Vec<PathBuf> = files
            .filter(|file| file.extension().is_some_and(|ending| ending == "gcno"))
            .collect();
        if notes.is_empty() {
            return Err(Error::Config(
                "no coverage: the build compiled nothing with gcc's coverage flags. Check that it calls the compiler by name \
                 (cc, gcc, g++) and not by a path, that it builds inside the project, and that `build` in foretest.toml \
                 compiles the code under test"
                    .into(),
            ));
        }
        // Counts from programs that ran during the build or in an interrupted test belong to no test.
        notes
            .iter()
            .for_each(|file| drop(std::fs::remove_file(file.with_extension("gcda"))));
        let gcov = Gcov::matching(&notes, configured_gcov)?;
        let mut objects = Self {
            gcov,
            notes: Vec::new(),
            other_notes: Vec::new(),
            units: Units::default(),
            sources: Mutex::default(),
        };

        let mut units = PerGranularity::<BTreeSet<Unit>>::default();
        let mut useful = BTreeSet::new();
        objects.gcov.read(&notes, |report| {
            for (file, source) in objects.under_test(project, &report) {
                useful.insert(PathBuf::from(&report.data_file).with_extension("gcno"));
                source.for_each_unit(|granularity, line, name, _| {
                    units[granularity].insert(Unit {
                        file: file.clone(),
                        line,
                        name: name.to_owned(),
                    });
                });
            }
        })?;
        if units[Granularity::Statement].is_empty() {
            return Err(Error::Config(
                "no coverage: none of the compiled code counts as code under test. Check `sources` under [c] in foretest.toml; \
                 without it, files and folders named like tests are left out"
                    .into(),
            ));
        }
        (objects.notes, objects.other_notes) =
            notes.into_iter().partition(|file| useful.contains(file));
        objects.units = units.map(|units| Some(units.into_iter().collect()));
        Ok(objects)
    }

    /// The units that these .gcda files show as covered.
    pub(crate) fn covered(&self, project: &CProject, counts: &[PathBuf]) -> Result<Covered> {
        let mut covered = PerGranularity::<Vec<UnitId>>::default();
        self.gcov.read(counts, |report| {
            for (file, source) in self.under_test(project, &report) {
                source.for_each_unit(|granularity, line, name, hit| {
                    if let (true, Some(units)) = (hit, &self.units[granularity]) {
                        let place = units.binary_search_by(|unit| {
                            (&unit.file, unit.line, &*unit.name).cmp(&(&file, line, name))
                        });
                        covered[granularity].extend(place.map(UnitId::new));
                    }
                });
            }
        })?;
        Ok(covered.map(Into::into))
    }

    fn under_test<'a>(
        &self,
        project: &CProject,
        report: &'a Report,
    ) -> Vec<(String, &'a SourceReport)> {
        let mut sources = self.sources.lock().unwrap_or_else(PoisonError::into_inner);
        let named = report.files.iter().filter_map(|source| {
            let file = sources
                .entry(report.path_of(source))
                .or_insert_with_key(|path| project.source(path));
            Some((file.clone()?, source))
        });
        named.collect()
    }
}
