//! What is stored for a project, how fresh it is, and the disk that it takes.

use std::collections::BTreeSet;
use std::path::Path;

use foretest_changes::is_leftover;
use foretest_model::{MutantStatus, Outcome};
use foretest_store::{Note, Store, StoredKills, StoredSnapshot};
use foretest_work_copy::{FileKind, Tree};
use serde::Serialize;

use crate::error::Result;
use crate::project::Project;
use crate::versions::{self, Hashes};
use crate::wording::counted;

#[derive(Default, Serialize)]
pub struct Status {
    /// The latest first.
    snapshots: Vec<Entry>,
    /// The tests that `run` has a result for, and those whose latest result is a failure.
    tests_run: usize,
    tests_failing: usize,
    bytes: u64,
    work_bytes: u64,
}

#[derive(Serialize)]
struct Entry {
    name: String,
    coverage: Option<Coverage>,
    kills: Option<Kills>,
}

#[derive(Serialize)]
struct Coverage {
    tests: usize,
    pending: usize,
    /// Both `None` if it was imported.
    changed_files: Option<usize>,
    changed_settings: Option<bool>,
}

#[derive(Serialize)]
struct Kills {
    mutants: usize,
    killed: usize,
    pending: usize,
}

impl Status {
    /// `None` if nothing is stored.
    pub fn of(project: &Project) -> Result<Option<Self>> {
        if !project.store_path().exists() {
            return Ok(None);
        }
        let (store, tree) = (project.existing_store()?, project.scan()?);
        let files = versions::hashes(&tree);
        let mut snapshots = Vec::new();
        for name in names(&store)? {
            let coverage = store
                .snapshot(&name)?
                .map(|stored| Coverage::of(&stored, project, &tree, &files));
            snapshots.push(Entry {
                coverage,
                kills: store.kills(&name)?.as_ref().map(Kills::of),
                name,
            });
        }
        let (suite, mut history) = (store.note(Note::Suite)?, store.history()?);
        history.retain(|test, _| suite.is_empty() || suite.contains(test));
        let latest: Vec<Outcome> = history
            .values()
            .filter_map(|past| Some(past.first()?.outcome))
            .collect();
        drop(store);
        Ok(Some(Self {
            snapshots,
            tests_run: latest.len(),
            tests_failing: latest.iter().filter(|outcome| outcome.is_failure()).count(),
            bytes: bytes_in(&project.state),
            work_bytes: bytes_in(&project.work_folder()),
        }))
    }

    pub fn text(&self, state: &Path) -> String {
        let mut lines = Vec::new();
        for Entry {
            name,
            coverage,
            kills,
        } in &self.snapshots
        {
            lines.push(format!("Snapshot {name:?}"));
            lines.extend(
                coverage
                    .as_ref()
                    .map(|coverage| format!("  Coverage: {}", coverage.text())),
            );
            lines.extend(kills.as_ref().map(
                |Kills {
                     mutants,
                     killed,
                     pending,
                 }| {
                    format!(
                        "  Kills: {killed} of {}{}",
                        counted(*mutants, "mutant"),
                        still(*pending, "run")
                    )
                },
            ));
        }
        if self.tests_run > 0 {
            lines.push(format!(
                "History: {}, {} failing when last run",
                counted(self.tests_run, "test"),
                self.tests_failing
            ));
        }
        let (all, work) = (megabytes(self.bytes), megabytes(self.work_bytes));
        lines.push(format!(
            "Disk: {all} in {}, of which `foretest clean` frees {work}",
            state.display()
        ));
        lines.join("\n")
    }
}

impl Coverage {
    fn of(stored: &StoredSnapshot, project: &Project, tree: &Tree, now: &Hashes) -> Self {
        let changed = |then: &Hashes| {
            let paths: BTreeSet<&String> = then.keys().chain(now.keys()).collect();
            paths
                .into_iter()
                .filter(|path| then.get(*path) != now.get(*path))
                .filter(|path| {
                    FileKind::of(path) != FileKind::EditorFile
                        && !is_leftover(path, &|path| tree.git_ignores(path))
                })
                .count()
        };
        Self {
            tests: stored.snapshot.tests.len(),
            pending: stored.pending.len(),
            changed_files: stored.origin.as_ref().map(|origin| changed(&origin.files)),
            changed_settings: stored
                .origin
                .as_ref()
                .map(|origin| origin.settings != project.settings()),
        }
    }

    fn text(&self) -> String {
        let freshness = match (self.changed_files, self.changed_settings) {
            (None, _) => "imported".to_owned(),
            (_, Some(true)) => "the settings have changed since".to_owned(),
            (Some(0), _) => "up to date".to_owned(),
            (Some(files), _) => format!("{} changed since", counted(files, "file")),
        };
        format!(
            "{}{}; {freshness}",
            counted(self.tests, "test"),
            still(self.pending, "measure")
        )
    }
}

impl Kills {
    fn of(StoredKills { matrix, plan, .. }: &StoredKills) -> Self {
        let killed =
            matrix.count(MutantStatus::Killed) + matrix.count(MutantStatus::KilledByUnnamed);
        Self {
            mutants: plan.len(),
            killed,
            pending: plan.len() - matrix.mutants.len(),
        }
    }
}

fn still(pending: usize, verb: &str) -> String {
    if pending > 0 {
        format!(", {pending} still to {verb}")
    } else {
        String::new()
    }
}

/// The names that have coverage or kills.
pub(crate) fn names(store: &Store) -> Result<Vec<String>> {
    let (mut names, mut with_kills) = (store.snapshot_names()?, store.kills_names()?);
    with_kills.retain(|name| !names.contains(name));
    names.append(&mut with_kills);
    Ok(names)
}

/// Leaves out what cannot be read, or goes away meanwhile.
pub(crate) fn bytes_in(folder: &Path) -> u64 {
    let entries = walkdir::WalkDir::new(folder)
        .into_iter()
        .flatten()
        .filter_map(|entry| entry.metadata().ok());
    entries
        .filter(|metadata| metadata.is_file())
        .map(|metadata| metadata.len())
        .sum()
}

pub fn megabytes(bytes: u64) -> String {
    format!("{:.1} MB", bytes as f64 / 1e6)
}
