//! Which tests the user wants: `--filter` and `--exclude`.

use regex::RegexSet;

use crate::{Error, Result};

/// Regular expressions that may match anywhere in a test's name.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    filter: RegexSet,
    exclude: RegexSet,
    /// The patterns that name cases, which are those with `::`.
    case_filter: RegexSet,
    case_exclude: RegexSet,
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
        let of_cases = |patterns: &[String]| -> Vec<String> {
            patterns
                .iter()
                .filter(|pattern| pattern.contains("::"))
                .cloned()
                .collect()
        };
        Ok(Self {
            filter: compile(filter)?,
            exclude: compile(exclude)?,
            case_filter: compile(&of_cases(filter))?,
            case_exclude: compile(&of_cases(exclude))?,
        })
    }

    pub fn wants(&self, test: &str) -> bool {
        (self.filter.is_empty() || self.filter.is_match(test)) && !self.exclude.is_match(test)
    }

    /// A pattern that takes a test takes all its cases. `case` is `TEST::CASE`.
    pub fn wants_case(&self, test: &str, case: &str) -> bool {
        let is_taken =
            self.filter.is_empty() || self.filter.is_match(test) || self.case_filter.is_match(case);
        is_taken && !self.exclude.is_match(test) && !self.case_exclude.is_match(case)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_pattern_with_two_colons_sees_the_names_of_cases() {
        let wants = |filter: &str, exclude: &str| {
            let selection = Selection::new(&[filter.into()], &[exclude.into()]).unwrap();
            selection.wants_case("unit", "unit::slow")
        };
        assert!(wants("^unit$", "slow") && wants("::slow", "other"));
        assert!(!wants("slow", "other") && !wants("unit", "::slow") && !wants("::slow", "^unit$"));
    }
}
