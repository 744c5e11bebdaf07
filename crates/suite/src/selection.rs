//! Which tests the user wants: `--filter` and `--exclude`.

use regex::RegexSet;

use crate::{Error, Result};

/// Regular expressions that may match anywhere in a test's name.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    filter: RegexSet,
    exclude: RegexSet,
}

impl Selection {
    pub fn new(filter: &[String], exclude: &[String]) -> Result<Self> {
        let compile = |patterns: &[String]| {
            RegexSet::new(patterns).map_err(|error| {
                Error::Config(format!(
                    "a filter or exclude pattern is not a regular expression: {error}"
                ))
            })
        };
        Ok(Self {
            filter: compile(filter)?,
            exclude: compile(exclude)?,
        })
    }

    pub fn wants(&self, test: &str) -> bool {
        (self.filter.is_empty() || self.filter.is_match(test)) && !self.exclude.is_match(test)
    }
}
