//! Puts a snapshot together from units and tests that an input gives in any order.

use std::collections::HashMap;
use std::path::Path;

use foretest_model::{Covered, Granularity, PerGranularity, Snapshot, Test, Unit, UnitId};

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

    pub(crate) fn file(&mut self, name: String) -> usize {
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
        let files: HashMap<usize, String> = self
            .files
            .into_iter()
            .map(|(name, number)| (number, name))
            .collect();
        let mut snapshot = Snapshot::default();
        let places = PerGranularity::from_fn(|granularity| {
            let Some(units) = self.units[granularity].take() else {
                return Vec::new();
            };
            let unit = |((file, line, name), id)| {
                (
                    Unit {
                        file: files[&file].clone(),
                        line,
                        name,
                    },
                    id,
                )
            };
            let mut sorted: Vec<(Unit, UnitId)> = units.into_iter().map(unit).collect();
            sorted.sort_unstable();
            let mut places = vec![UnitId::new(0); sorted.len()];
            sorted
                .iter()
                .enumerate()
                .for_each(|(place, (_, id))| places[id.index()] = UnitId::new(place));
            snapshot.units[granularity] = Some(sorted.into_iter().map(|(unit, _)| unit).collect());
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

    /// [`Self::finish`] for the input at `path`, which has only names and hits.
    pub(crate) fn into_snapshot(self, path: &Path, tests: Vec<(String, Hits)>) -> Result<Snapshot> {
        if self.units.iter().all(|(_, units)| units.is_none()) || tests.is_empty() {
            return Err(Error::new(
                path,
                "it has no coverage of any test",
                "check that it is the right input",
            ));
        }
        crate::names::check_distinct(path, tests.iter().map(|(name, _)| name), "test")?;
        let test = |(name, hits): (String, Hits)| Test {
            coverage: hits.map(|hits| hits.map(Into::into)).into(),
            ..Test::unknown(name)
        };
        Ok(self.finish(tests.into_iter().map(test).collect()))
    }
}
