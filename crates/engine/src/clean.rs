//! Freeing the disk.

use foretest_store::Store;
use foretest_system::At;
use foretest_work_copy::remove_folder;

use crate::error::{Error, Result};
use crate::project::Project;
use crate::state::{ARRAY_FOLDER, PARTS_FOLDER, SCAN_CACHE, STORE_FILE};
use crate::status::bytes_in;

#[derive(Clone, Copy)]
pub enum Removal<'a> {
    WorkCopies,
    /// With their kills.
    Snapshots(&'a [String]),
    Everything,
}

/// Returns how many bytes were freed.
pub fn clean(project: &Project, removal: Removal) -> Result<u64> {
    match removal {
        Removal::Snapshots(_) => drop(project.existing_store()?),
        // --state may name any folder, so only what foretest makes is removed, and only beside a store.
        _ if !project.store_path().exists() => return Ok(0),
        _ => {}
    }
    let _lock = project.lock()?;
    let before = bytes_in(&project.state);
    match removal {
        Removal::WorkCopies => remove_folder(&project.work_folder())?,
        Removal::Snapshots(names) => remove_snapshots(&project.existing_store()?, names)?,
        Removal::Everything => remove_everything(project)?,
    }
    Ok(before.saturating_sub(bytes_in(&project.state)))
}

fn remove_everything(project: &Project) -> Result<()> {
    for folder in [
        project.work_folder(),
        project.tools_folder(),
        project.state.join(PARTS_FOLDER),
        project.state.join(ARRAY_FOLDER),
    ] {
        remove_folder(&folder)?;
    }
    // The log goes first: left alone, it would be taken for that of the next store.
    for name in [
        &format!("{STORE_FILE}-wal"),
        &format!("{STORE_FILE}-shm"),
        STORE_FILE,
        SCAN_CACHE,
    ] {
        let path = project.state.join(name);
        if path.exists() {
            std::fs::remove_file(&path).at(&path)?;
        }
    }
    Ok(())
}

fn remove_snapshots(store: &Store, names: &[String]) -> Result<()> {
    let stored = crate::status::names(store)?;
    if let Some(name) = names.iter().find(|name| !stored.contains(name)) {
        return Err(Error::Input(format!(
            "nothing is stored as {name:?}. `foretest status` lists what is"
        )));
    }
    for name in names {
        store.remove_snapshot(name)?;
    }
    Ok(store.compact()?)
}
