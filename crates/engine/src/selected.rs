//! Which tests and cases of a suite a request is about.

use foretest_model::TestId;
use foretest_suite::{Selection, Suite};

use crate::error::Error;
use crate::wording::counted;

pub(crate) fn all_ids(suite: &dyn Suite) -> impl Iterator<Item = TestId> + use<> {
    (0..suite.tests().len()).map(TestId::new)
}

pub(crate) fn name(suite: &dyn Suite, test: TestId) -> &str {
    &suite.tests()[test.index()].name
}

/// The name of the test itself, or of the test that a case is a part of.
pub(crate) fn whole_name(suite: &dyn Suite, test: TestId) -> &str {
    suite.parent(test).unwrap_or(name(suite, test))
}

pub(crate) fn is_wanted(selection: &Selection, suite: &dyn Suite, test: TestId) -> bool {
    match suite.parent(test) {
        Some(parent) => selection.wants_case(parent, name(suite, test)),
        None => selection.wants(name(suite, test)),
    }
}

pub(crate) fn none_selected(suite: &dyn Suite) -> Error {
    let mut names: Vec<&str> = all_ids(suite).map(|test| whole_name(suite, test)).collect();
    names.dedup();
    let example = names
        .first()
        .map(|name| format!(". They have names like {name:?}"));
    Error::Input(format!(
        "the filters leave none of the {}{}",
        counted(names.len(), "test"),
        example.unwrap_or_default()
    ))
}
