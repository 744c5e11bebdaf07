//! A permutation of a suite's tests.

use std::collections::HashMap;

use crate::TestId;

/// Every test of a suite exactly once. Reads as a slice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ordering(Vec<TestId>);

/// Why a list of tests is not an ordering. Places count from 1.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum OrderingError {
    #[error("the suite has no test {name:?}")]
    Unknown { name: String, place: usize },
    #[error("test {name:?} comes twice, at places {first} and {place}")]
    Repeated {
        name: String,
        first: usize,
        place: usize,
    },
    #[error("test {name:?} is missing ({missing} of {tests} tests are)")]
    Missing {
        name: String,
        missing: usize,
        tests: usize,
    },
}

impl Ordering {
    /// `None` unless `tests` holds each of `0..tests.len()` once.
    pub fn new(tests: Vec<TestId>) -> Option<Self> {
        let mut seen = vec![false; tests.len()];
        let is_first = |test: &TestId| {
            seen.get_mut(test.index())
                .is_some_and(|seen| !std::mem::replace(seen, true))
        };
        tests.iter().all(is_first).then_some(Self(tests))
    }

    /// The suite's own order.
    pub fn identity(tests: usize) -> Self {
        Self((0..tests).map(TestId::new).collect())
    }

    /// Resolves `order` against the names of the `suite`.
    pub fn from_names(order: &[String], suite: &[String]) -> Result<Self, OrderingError> {
        let ids: HashMap<&str, usize> = suite.iter().map(String::as_str).zip(0..).collect();
        let mut places = vec![None; suite.len()];
        let mut tests = Vec::with_capacity(order.len());
        for (name, place) in order.iter().zip(1..) {
            let Some(&id) = ids.get(name.as_str()) else {
                return Err(OrderingError::Unknown {
                    name: name.clone(),
                    place,
                });
            };
            if let Some(first) = places[id].replace(place) {
                return Err(OrderingError::Repeated {
                    name: name.clone(),
                    first,
                    place,
                });
            }
            tests.push(TestId::new(id));
        }
        match places.iter().position(Option::is_none) {
            Some(id) => Err(OrderingError::Missing {
                name: suite[id].clone(),
                missing: suite.len() - tests.len(),
                tests: suite.len(),
            }),
            None => Ok(Self(tests)),
        }
    }
}

impl std::ops::Deref for Ordering {
    type Target = [TestId];

    #[inline]
    fn deref(&self) -> &[TestId] {
        &self.0
    }
}
