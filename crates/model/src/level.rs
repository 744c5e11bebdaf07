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

/// The classes in order of first appearance, and the class of each test.
pub(crate) fn group_by_class<'a>(
    tests: impl Iterator<Item = &'a str>,
) -> (Vec<String>, Vec<TestId>) {
    let mut classes = Vec::new();
    let mut positions = HashMap::new();
    let membership = tests
        .map(class_of)
        .map(|class| {
            *positions.entry(class).or_insert_with(|| {
                classes.push(class.to_owned());
                TestId::new(classes.len() - 1)
            })
        })
        .collect();
    (classes, membership)
}
