//! What tests cover at one granularity.

use crate::UnitId;

/// What a test covered. A test that died before it could say is `Unknown`, which is not empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Coverage<T> {
    Unknown,
    Known(T),
}

impl<T> Coverage<T> {
    pub fn known(&self) -> Option<&T> {
        match self {
            Self::Unknown => None,
            Self::Known(covered) => Some(covered),
        }
    }

    pub fn map<U>(&self, convert: impl FnOnce(&T) -> U) -> Coverage<U> {
        self.known().map(convert).into()
    }
}

impl<T> From<Option<T>> for Coverage<T> {
    fn from(covered: Option<T>) -> Self {
        covered.map_or(Self::Unknown, Self::Known)
    }
}

/// Units in ascending order, each once. Reads as a slice.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct UnitSet(Vec<UnitId>);

impl UnitSet {
    pub fn has(&self, unit: UnitId) -> bool {
        self.0.binary_search(&unit).is_ok()
    }

    pub fn union(&self, other: &Self) -> Self {
        let mut units = [&self.0[..], &other.0[..]].concat();
        // The stable sort finds the two ascending runs, and merges them in linear time.
        units.sort();
        units.dedup();
        units.into()
    }
}

impl From<Vec<UnitId>> for UnitSet {
    fn from(mut units: Vec<UnitId>) -> Self {
        if !units.is_sorted_by(|a, b| a < b) {
            units.sort_unstable();
            units.dedup();
        }
        units.shrink_to_fit();
        Self(units)
    }
}

impl FromIterator<UnitId> for UnitSet {
    fn from_iter<I: IntoIterator<Item = UnitId>>(units: I) -> Self {
        units.into_iter().collect::<Vec<_>>().into()
    }
}

impl std::ops::Deref for UnitSet {
    type Target = [UnitId];

    #[inline]
    fn deref(&self) -> &[UnitId] {
        &self.0
    }
}

/// A row for each test over a fixed number of units, some of which no test may cover.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CoverageMatrix {
    units: usize,
    rows: Vec<Coverage<UnitSet>>,
}

impl CoverageMatrix {
    /// A matrix of at least `units` units: more if a row names a later one.
    pub fn new(units: usize, rows: Vec<Coverage<UnitSet>>) -> Self {
        let last_units = rows.iter().filter_map(|row| row.known()?.last());
        let units = last_units.fold(units, |units, last| units.max(last.index() + 1));
        Self { units, rows }
    }

    pub fn units(&self) -> usize {
        self.units
    }

    pub fn rows(&self) -> &[Coverage<UnitSet>] {
        &self.rows
    }
}
