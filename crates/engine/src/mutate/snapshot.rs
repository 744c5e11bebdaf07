//! The coverage that a mutation analysis starts from.

use std::collections::HashSet;

use foretest_store::{Store, StoredSnapshot};
use foretest_work_copy::Tree;

use super::Request;
use crate::collection::{self, collect};
use crate::error::{Error, Result};
use crate::project::Project;
use crate::stored::DEFAULT_SNAPSHOT;
use crate::versions;

/// The name of a snapshot of the tree as it is now, collected if need be. An unnamed run leaves named snapshots alone.
pub fn current_snapshot(
    project: &Project,
    store: &Store,
    tree: &Tree,
    request: &Request,
) -> Result<String> {
    let latest = store.snapshot_names()?.into_iter().next();
    if let Some(name) = request.snapshot.clone().or(latest)
        && let Some(stored) = store.snapshot(&name)?
    {
        let is_current = stored.origin.as_ref().is_some_and(|origin| {
            origin.settings == project.settings() && origin.files == versions::hashes(tree)
        });
        if request.snapshot.is_some() && !is_current {
            return Err(Error::Input(format!(
                "snapshot {name:?} is not of the project as it is now. Name another, or renew it with `foretest collect --snapshot`"
            )));
        }
        if is_current && has_all_tests(project, &stored, request)? {
            return Ok(name);
        }
        tracing::info!("collecting first, as snapshot {name:?} is out of date or lacks tests");
    }
    let name = request.snapshot.as_deref().unwrap_or(DEFAULT_SNAPSHOT);
    let collection = collection::Request {
        name,
        tests: &request.tests,
        full: false,
        shard: None,
    };
    collect(project, store, tree, &collection)?;
    Ok(name.to_owned())
}

fn has_all_tests(project: &Project, stored: &StoredSnapshot, request: &Request) -> Result<bool> {
    let (suite, wanted) = (project.suite_selection()?, request.tests.selection()?);
    let known: HashSet<&String> = stored
        .snapshot
        .tests
        .iter()
        .map(|test| &test.name)
        .collect();
    let listed = stored
        .origin
        .iter()
        .flat_map(|origin| origin.test_files.keys());
    let mut needed = listed.filter(|test| suite.wants(test) && wanted.wants(test));
    Ok(stored.pending.is_empty()
        && known.iter().all(|test| suite.wants(test))
        && needed.all(|test| known.contains(test)))
}
