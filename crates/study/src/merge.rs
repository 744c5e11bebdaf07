//! Putting the cells of a study's shards together.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use foretest_cluster::missing;
use foretest_model::Shard;
use foretest_process::At;
use foretest_system::write_file;

use crate::cell::Outcome;
use crate::{Error, Plan, Result};

/// Whether `folder` is that of a study.
pub fn has_plan(folder: &Path) -> bool {
    folder.join("plan.json").exists()
}

fn read_plan(folder: &Path) -> Result<Plan> {
    let plan = fs::read(folder.join("plan.json"))
        .ok()
        .and_then(|bytes| serde_json::from_slice::<Plan>(&bytes).ok());
    let is_sound = |plan: &Plan| {
        plan.cells.iter().all(|cell| {
            cell.subject < plan.subjects.len() && cell.strategy < plan.settings.strategies.len()
        })
    };
    plan.filter(is_sound).ok_or_else(|| Error::NoPlan {
        folder: folder.to_owned(),
    })
}

/// Copies the cells of `folders`, of which there is at least one, into `out`. Writes nothing unless all are there.
pub fn merge(folders: &[PathBuf], out: &Path) -> Result<Plan> {
    let mut plan = read_plan(&folders[0])?;
    for folder in &folders[1..] {
        if read_plan(folder)?.cells != plan.cells {
            return Err(Error::DifferentStudies {
                first: folders[0].clone(),
                other: folder.clone(),
            });
        }
    }
    let count = plan.shard.take().map_or(1, Shard::count);
    let (mut found, mut lacking) = (Vec::new(), BTreeSet::new());
    for (index, cell) in plan.cells.iter().enumerate() {
        match folders
            .iter()
            .map(|folder| cell.path(folder))
            .find(|path| Outcome::load(path).is_some())
        {
            Some(path) => found.push((path, cell.path(out))),
            None => _ = lacking.insert(index % count + 1),
        }
    }
    if !lacking.is_empty() {
        return Err(missing("study", &Vec::from_iter(lacking), count).into());
    }
    fs::create_dir_all(out.join("cells")).at(out)?;
    for (from, to) in found {
        let cell = fs::read(&from).at(&from)?;
        write_file(&to, |file| file.write_all(&cell))?;
    }
    plan.save(out)?;
    Ok(plan)
}
