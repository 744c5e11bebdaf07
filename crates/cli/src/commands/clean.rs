//! `foretest clean`.

use foretest_process::At;
use foretest_store::Store;
use foretest_work_copy::remove_folder;

use super::status::{bytes_in, megabytes};
use crate::args::{Format, Global};
use crate::failure::{Failure, Result};
use crate::output::{print_json, print_line};
use crate::project::Project;
use foretest_engine::state::*;

/// Free the disk: remove the work copies, which the next command builds again
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  foretest clean\n  foretest clean --snapshot v1.1")]
pub(crate) struct Args {
    /// Instead, remove this snapshot with its kills (repeatable)
    #[arg(long, value_name = "NAME")]
    snapshot: Vec<String>,
    /// Also remove all coverage, kills, run history, parts and downloaded tools
    #[arg(long, conflicts_with = "snapshot")]
    all: bool,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    let project = global.open()?;
    let mut freed = 0;
    // --state may name any folder, so only what foretest makes is removed, and only beside a store.
    if project.store_path().exists() || !args.snapshot.is_empty() {
        if !args.snapshot.is_empty() {
            project.existing_store()?;
        }
        let _lock = project.lock()?;
        let before = bytes_in(&project.state);
        if args.snapshot.is_empty() {
            remove_files(&project, args.all)?;
        } else {
            remove_snapshots(&project.existing_store()?, &args.snapshot)?;
        }
        freed = before.saturating_sub(bytes_in(&project.state));
    }
    match args.format {
        Format::Json => print_json(&serde_json::json!({ "freed_bytes": freed })),
        Format::Text => print_line(&format!("Freed {}", megabytes(freed))),
    }
}

fn remove_files(project: &Project, all: bool) -> Result<()> {
    remove_folder(&project.work_folder())?;
    if !all {
        return Ok(());
    }
    for folder in [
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
        "files.json",
    ] {
        let path = project.state.join(name);
        if path.exists() {
            std::fs::remove_file(&path).at(&path)?;
        }
    }
    Ok(())
}

fn remove_snapshots(store: &Store, names: &[String]) -> Result<()> {
    let stored = super::status::names(store)?;
    if let Some(name) = names.iter().find(|name| !stored.contains(name)) {
        return Err(Failure::Input(format!(
            "nothing is stored as {name:?}. `foretest status` lists what is"
        )));
    }
    for name in names {
        store.remove_snapshot(name)?;
    }
    Ok(store.compact()?)
}
