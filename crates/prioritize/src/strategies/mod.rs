//! The strategies by name. A new one is a file here that defines `STRATEGY`, and a line in the list.

use std::fmt;
use std::str::FromStr;

use foretest_model::{CoverageMatrix, UnitId};

use crate::merged::distinct_columns;
use crate::{Error, Kernel};

macro_rules! strategies {
    ($($module:ident,)*) => {
        const ALL: &[Definition] = &[$($module::STRATEGY),*];
    };
}

mod additional;
mod art;
mod ccc;
mod ccc_search;
mod quickest;
mod random;
mod rarity;
mod search;
mod total;

strategies! { ccc, additional, total, art, search, ccc_search, random, rarity, quickest, }

/// Gives the same stream on every platform.
pub(crate) type Rng = rand_chacha::ChaCha8Rng;

/// The tests that a strategy has to order: at least one, all of known coverage.
pub(crate) struct Input<'a> {
    pub strategy: Strategy,
    /// None is empty if the strategy is greedy.
    pub rows: Vec<&'a [UnitId]>,
    pub units: usize,
    /// All above zero.
    pub costs: Option<Vec<f64>>,
    pub kernel: Kernel,
}

/// A strategy that is ready to order its input, any number of times.
pub(crate) trait Orderer: Send + Sync {
    /// A permutation of the input's rows.
    fn order(&self, rng: &mut Rng) -> Vec<usize>;
}

impl<F: Fn(&mut Rng) -> Vec<usize> + Send + Sync> Orderer for F {
    fn order(&self, rng: &mut Rng) -> Vec<usize> {
        self(rng)
    }
}

type Preparation = Result<Box<dyn Orderer>, Error>;

/// What a strategy does with the tests' costs.
#[derive(PartialEq, Eq)]
enum CostUse {
    Ignored,
    /// Given costs, it ranks by gain per cost.
    Optional,
    Required,
}

struct Definition {
    name: &'static str,
    has_strength: bool,
    is_greedy: bool,
    costs: CostUse,
    prepare: fn(Input<'_>) -> Preparation,
}

/// A way to order tests, with its strength if it has one. Written `additional`, `ccc` (strength 1) or `ccc:2`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Strategy {
    index: usize,
    strength: usize,
}

impl Strategy {
    pub fn names() -> Vec<&'static str> {
        ALL.iter().map(|definition| definition.name).collect()
    }

    /// Without the strength.
    pub fn name(self) -> &'static str {
        ALL[self.index].name
    }

    /// `None` for a strategy that has none.
    pub fn strength(self) -> Option<usize> {
        ALL[self.index].has_strength.then_some(self.strength)
    }

    pub fn with_strength(self, strength: usize) -> Result<Self, Error> {
        match self.strength() {
            None => Err(Error::NoStrength {
                strategy: self.name(),
            }),
            Some(_) if strength == 0 => Err(Error::BadStrength {
                text: strength.to_string(),
            }),
            Some(_) => Ok(Self { strength, ..self }),
        }
    }

    /// Greedy strategies put empty tests last, and can rank by gain per cost.
    pub fn is_greedy(self) -> bool {
        ALL[self.index].is_greedy
    }

    /// Whether costs change its order.
    pub fn uses_costs(self) -> bool {
        ALL[self.index].costs != CostUse::Ignored
    }

    /// Whether all tests tie without costs, so that the order is a random one.
    pub fn needs_costs(self) -> bool {
        ALL[self.index].costs == CostUse::Required
    }

    pub(crate) fn prepare(self, input: Input<'_>) -> Preparation {
        (ALL[self.index].prepare)(input)
    }
}

impl Default for Strategy {
    /// `ccc` at strength 1; see [`default_strength`].
    fn default() -> Self {
        Self {
            index: 0,
            strength: 1,
        }
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.strength {
            1 => f.pad(self.name()),
            strength => f.pad(&format!("{}:{strength}", self.name())),
        }
    }
}

impl fmt::Debug for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Strategy {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (name, strength) = text
            .split_once(':')
            .map_or((text, None), |(name, rest)| (name, Some(rest)));
        let index = ALL.iter().position(|definition| definition.name == name);
        let index = index.ok_or_else(|| Error::UnknownStrategy {
            name: name.to_owned(),
        })?;
        let strategy = Self { index, strength: 1 };
        match strength {
            None => Ok(strategy),
            Some(text) => strategy.with_strength(text.parse().map_err(|_| Error::BadStrength {
                text: text.to_owned(),
            })?),
        }
    }
}

/// The strength for `ccc` when none is asked for: 2, unless the matrix is large enough for that to take
/// more than seconds. docs/strategies.md has the measurements.
pub fn default_strength(matrix: &CoverageMatrix) -> usize {
    const MAX_TESTS: usize = 10_000;
    const MAX_UNITS: usize = 200_000;
    const MAX_TESTS_BY_COLUMNS_SQUARED: usize = 50_000_000_000;
    const MAX_COLUMNS: usize = 10_000;

    let rows: Vec<&[UnitId]> = matrix
        .rows()
        .iter()
        .filter_map(|row| Some(&row.known()?[..]))
        .collect();
    let is_quick = |columns: usize| {
        columns <= MAX_COLUMNS && rows.len() * columns * columns <= MAX_TESTS_BY_COLUMNS_SQUARED
    };
    let distinct = || {
        distinct_columns(&rows, matrix.units(), Kernel::default())
            .0
            .len()
    };
    let is_in_range = rows.len() <= MAX_TESTS && (2..=MAX_UNITS).contains(&matrix.units());
    if is_in_range && (is_quick(matrix.units()) || is_quick(distinct())) {
        2
    } else {
        1
    }
}
