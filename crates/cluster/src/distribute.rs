//! Having a job array do the work of `collect` or `mutate`.

use std::collections::HashSet;

use foretest_engine::state::{PARTS_FOLDER, STORE_FILE, task_folder};
use foretest_engine::stored::stored_snapshot;
use foretest_engine::{Project, Result};
use foretest_model::Test;
use foretest_store::{Store, StoredSnapshot};
use foretest_system::At;
use foretest_work_copy::remove_folder;

use crate::join;
use crate::part::{self, Part, Work};
use crate::slurm::Array;

/// Has the array do `work` on the snapshot `name`, and stores the merged result.
pub fn distribute(
    array: &Array,
    project: &Project,
    store: &Store,
    work: Work,
    name: &str,
) -> Result<()> {
    array.reset()?;
    let mut paths = Vec::new();
    for shard in array.shards() {
        let state = task_folder(&project.state, shard.number());
        remove_folder(&state.join(PARTS_FOLDER))?;
        std::fs::create_dir_all(&state).at(&state)?;
        hand_over(store, &Store::open(&state.join(STORE_FILE))?, work, name)?;
        paths.push(state.join(PARTS_FOLDER).join(work.file_name(shard)));
    }
    array.run()?;
    let parts = paths
        .iter()
        .map(|path| Part::read(path))
        .collect::<Result<_>>()?;
    join::join(parts)?.store(store, name)?;
    array.remove()
}

/// The same for `collect`. Returns the snapshot, and how many tests were measured.
pub fn distribute_collection(
    array: &Array,
    project: &Project,
    store: &Store,
    name: &str,
) -> Result<(StoredSnapshot, usize)> {
    let before = store
        .snapshot(name)?
        .map(|stored| stored.snapshot.tests)
        .unwrap_or_default();
    distribute(array, project, store, Work::Collect, name)?;
    let stored = stored_snapshot(store, name)?;
    // A test that was carried over has kept its duration.
    let identity = |test: &Test| (test.name.clone(), test.seconds.map(f64::to_bits));
    let kept: HashSet<_> = before.iter().map(identity).collect();
    let measured = stored
        .snapshot
        .tests
        .iter()
        .filter(|test| !kept.contains(&identity(test)))
        .count();
    Ok((stored, measured))
}

/// Gives a shard what is known already, unless it knows more from a run that was cut short.
fn hand_over(ours: &Store, theirs: &Store, work: Work, name: &str) -> Result<()> {
    if let Some(stored) = ours.snapshot(name)?
        && (work == Work::Mutate || theirs.snapshot(name)?.is_none())
    {
        part::copy_snapshot(ours, theirs, name, &stored)?;
    }
    if work == Work::Mutate
        && theirs.kills(name)?.is_none()
        && let Some(kills) = ours.kills(name)?
    {
        theirs.put_kills(name, &kills)?;
    }
    Ok(())
}
