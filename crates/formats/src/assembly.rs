//! Puts a snapshot together from units and tests that an input gives in any order.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use foretest_model::{Covered, Granularity, PerGranularity, Snapshot, Test, Unit, UnitId};

use crate::paths::{normalized, shorter_spellings};
use crate::{Error, Result, limits};

/// What a test hit, as [`Assembly::add`] numbers it; `None` if the input has no record of it.
pub(crate) type Hits = Option<PerGranularity<Vec<UnitId>>>;

/// A unit by its file's number, its line and its name.
type Place = (usize, u32, String);

#[derive(Default)]
pub struct Assembly {
    /// Numbered as they came; `None` for a granularity that the input lacks.
    units: PerGranularity<Option<HashMap<Place, UnitId>>>,
    files: HashMap<String, usize>,
    entries: usize,
    /// Other names that files and branches get in the end. Units that then coincide become one.
    file_names: HashMap<usize, String>,
    branch_names: HashMap<Place, String>,
}

impl Assembly {
    /// Notes that the input has this granularity, even if no unit of it follows.
    pub fn measures(&mut self, granularity: Granularity) {
        self.units[granularity].get_or_insert_default();
    }

    /// A number for the unit, to use in the tests given to [`Self::finish`].
    pub fn unit(&mut self, granularity: Granularity, unit: Unit) -> UnitId {
        let file = self.file(unit.file);
        self.number(granularity, (file, unit.line, unit.name))
    }

    /// The number of the file at a path that a tool wrote.
    pub(crate) fn source_file(&mut self, path: &str) -> usize {
        self.file(normalized(path))
    }

    pub(crate) fn has_source_file(&self, path: &str) -> bool {
        self.files.contains_key(&normalized(path))
    }

    pub(crate) fn rename_branch(&mut self, place: Place, name: String) {
        self.branch_names.insert(place, name);
    }

    fn file(&mut self, name: String) -> usize {
        let next = self.files.len();
        *self.files.entry(name).or_insert(next)
    }

    /// Notes a unit of the file with this number. If it was hit, counts that entry and returns the unit's number.
    pub(crate) fn add(
        &mut self,
        granularity: Granularity,
        (file, line, name): (usize, u32, &str),
        is_hit: bool,
    ) -> Option<UnitId> {
        self.entries += usize::from(is_hit);
        Some(self.number(granularity, (file, line, name.to_owned()))).filter(|_| is_hit)
    }

    fn number(&mut self, granularity: Granularity, place: Place) -> UnitId {
        let units = self.units[granularity].get_or_insert_default();
        let next = UnitId::new(units.len());
        *units.entry(place).or_insert(next)
    }

    /// Counts `entries` more, and refuses an input of so many `tests` if it has grown past the limits.
    pub fn check(
        &mut self,
        tests: usize,
        entries: usize,
        error: impl FnOnce(String, &str) -> Error,
    ) -> Result<()> {
        self.entries += entries;
        let units = self
            .units
            .iter()
            .flat_map(|(_, units)| units)
            .map(HashMap::len)
            .max()
            .unwrap_or(0);
        let counts = [
            (tests, limits::TESTS, "tests"),
            (units, limits::UNITS, "units"),
            (self.entries, limits::ENTRIES, "entries"),
        ];
        match counts.into_iter().find(|(count, limit, _)| count > limit) {
            Some((_, limit, what)) => Err(error(
                format!("there are more {what} than the limit of {limit}"),
                "split the input",
            )),
            None => Ok(()),
        }
    }

    /// Puts the units in ascending order, so that the result does not depend on which test came first.
    pub fn finish(mut self, mut tests: Vec<Test>) -> Snapshot {
        let mut files: HashMap<usize, String> = self
            .files
            .into_iter()
            .map(|(name, number)| (number, name))
            .collect();
        files.extend(self.file_names);
        let mut snapshot = Snapshot::default();
        let places = PerGranularity::from_fn(|granularity| {
            let Some(units) = self.units[granularity].take() else {
                return Vec::new();
            };
            let unit = |(place, id): (Place, UnitId)| {
                let renamed = self
                    .branch_names
                    .get(&place)
                    .filter(|_| granularity == Granularity::Branch);
                let (file, line, name) = place;
                let unit = Unit {
                    file: files[&file].clone(),
                    line,
                    name: renamed.cloned().unwrap_or(name),
                };
                (unit, id)
            };
            let mut sorted: Vec<(Unit, UnitId)> = units.into_iter().map(unit).collect();
            sorted.sort_unstable();
            let mut places = vec![UnitId::new(0); sorted.len()];
            let mut distinct = Vec::with_capacity(sorted.len());
            for (unit, id) in sorted {
                if distinct.last() != Some(&unit) {
                    distinct.push(unit);
                }
                places[id.index()] = UnitId::new(distinct.len() - 1);
            }
            snapshot.units[granularity] = Some(distinct);
            places
        });
        for test in &mut tests {
            let moved = |covered: &Covered| {
                Covered::from_fn(|g| covered[g].iter().map(|id| places[g][id.index()]).collect())
            };
            test.coverage = test.coverage.map(moved);
        }
        Snapshot { tests, ..snapshot }
    }

    /// [`Self::into_snapshot_of`] for an input that has only names and hits.
    pub(crate) fn into_snapshot(self, path: &Path, tests: Vec<(String, Hits)>) -> Result<Snapshot> {
        let test = |(name, hits): (String, Hits)| Test {
            coverage: hits.map(|hits| hits.map(Into::into)).into(),
            ..Test::unknown(name)
        };
        self.into_snapshot_of(path, tests.into_iter().map(test).collect())
    }

    /// [`Self::finish`] for the input at `path`, in which a file may have several spellings.
    pub(crate) fn into_snapshot_of(mut self, path: &Path, tests: Vec<Test>) -> Result<Snapshot> {
        if self.units.iter().all(|(_, units)| units.is_none()) || tests.is_empty() {
            return Err(Error::new(
                path,
                "it has no coverage of any test",
                "check that it is the right input",
            ));
        }
        crate::names::check_distinct(path, tests.iter().map(|test| &test.name), "test")?;
        let mut lines = vec![BTreeSet::new(); self.files.len()];
        for (file, line, _) in self.units[Granularity::Statement]
            .iter()
            .flat_map(HashMap::keys)
        {
            lines[*file].insert(*line);
        }
        let lines_of_file = self
            .files
            .iter()
            .map(|(name, &file)| (name.as_str(), std::mem::take(&mut lines[file])));
        for (long, short) in shorter_spellings(&lines_of_file.collect()) {
            self.file_names.insert(self.files[long], short.to_owned());
        }
        Ok(self.finish(tests))
    }
}
