//! Whether a test is a test method or a whole test class.

use std::collections::HashMap;

use crate::TestId;
use crate::words::word_enum;

word_enum! {
    /// The size of a test. Tests without a class, such as those of C, are the same at both levels.
    Level {
        Method = "method",
        Class = "class",
    }
}

/// The class of a test named `package.Class#method`; any other name is its own class.
pub fn class_of(test: &str) -> &str {
    match test.split_once('#') {
        Some((class, _)) if !class.is_empty() => class,
        _ => test,
    }
}

/// Rows that merge into one.
pub(crate) struct Groups {
    /// In order of first appearance.
    pub(crate) names: Vec<String>,
    /// The place in `names` of each row's group.
    pub(crate) of_row: Vec<TestId>,
}

impl Groups {
    /// From the name of each row's group.
    pub(crate) fn by_name<'a>(group_names: impl Iterator<Item = &'a str>) -> Self {
        let mut names = Vec::new();
        let mut places = HashMap::new();
        let place_of = |name: &'a str| {
            *places.entry(name).or_insert_with(|| {
                names.push(name.to_owned());
                TestId::new(names.len() - 1)
            })
        };
        let of_row = group_names.map(place_of).collect();
        Self { names, of_row }
    }
}
