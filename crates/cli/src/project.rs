//! The store's contents, with warnings on standard error.

pub(crate) use foretest_engine::Project;
pub(crate) use foretest_engine::stored::DEFAULT_SNAPSHOT;
use foretest_engine::{Result, stored};
use foretest_store::{Store, StoredKills, StoredSnapshot};

use crate::progress::events;

pub(crate) fn load_snapshot(store: &Store, name: Option<&str>) -> Result<(String, StoredSnapshot)> {
    stored::load_snapshot(store, name, &events())
}

pub(crate) fn load_kills(store: &Store, name: Option<&str>) -> Result<(String, StoredKills)> {
    stored::load_kills(store, name, &events())
}
