//! The versions of coverage and kills that a path holds: a project, exported files, or lists.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use foretest_formats::{self as formats, Format, Names, Text};
use foretest_model::{Granularity, KillMatrix, Level, Snapshot};
use foretest_process::At;

use crate::args::Global;
use crate::failure::Result;
use crate::inputs::{Companions, Data, FileArgs};
use crate::project::{Project, load_kills, load_snapshot};

/// Coverage and kills by the name of their version.
#[derive(Default)]
pub(super) struct Versions {
    pub(super) coverage: BTreeMap<String, Snapshot>,
    pub(super) kills: BTreeMap<String, KillMatrix>,
}

impl Versions {
    /// Empty if `path` is none of the three.
    pub(super) fn read(global: &Global, path: &Path) -> Result<Self> {
        let mut versions = Self::default();
        if !path.metadata().at(path)?.is_dir() {
            versions.add_export(path)?;
            return Ok(versions);
        }
        let is_named_by_flags = path.canonicalize().ok() == global.directory.canonicalize().ok();
        let state = global.state.clone().filter(|_| is_named_by_flags);
        if state.is_some() || path.join(".foretest").is_dir() {
            versions.add_project(&Global::open(&Global {
                directory: path.to_owned(),
                state,
                ..global.clone()
            })?)?;
        }
        if versions.is_empty() {
            versions.add_lists(path)?;
        }
        if versions.is_empty() {
            entries(path)?
                .iter()
                .filter(|file| export_stem(file).is_some())
                .try_for_each(|file| versions.add_export(file))?;
        }
        Ok(versions)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.coverage.is_empty() && self.kills.is_empty()
    }

    fn add_project(&mut self, project: &Project) -> Result<()> {
        if !project.store_path().exists() {
            return Ok(());
        }
        let store = project.existing_store()?;
        for name in store.snapshot_names()? {
            self.coverage
                .insert(name.clone(), load_snapshot(&store, Some(&name))?.1.snapshot);
        }
        for name in store.kills_names()? {
            self.kills
                .insert(name.clone(), load_kills(&store, Some(&name))?.1.matrix);
        }
        Ok(())
    }

    fn add_export(&mut self, file: &Path) -> Result<()> {
        let contents = formats::read_jsonl(Text::open(file)?)?;
        let version = export_stem(file).unwrap_or_default();
        let had_coverage = contents
            .snapshot
            .and_then(|snapshot| self.coverage.insert(version.clone(), snapshot));
        let had_kills = contents
            .kills
            .and_then(|kills| self.kills.insert(version.clone(), kills));
        if had_coverage.is_some() || had_kills.is_some() {
            let problem = format!("another file of this folder holds version {version:?} too");
            return Err(formats::Error::new(file, problem, "keep one of them").into());
        }
        Ok(())
    }

    /// `statement.txt`, `branch.txt`, `method.txt` and `kills.txt`, with any `tests.txt` and `costs.txt`.
    fn add_lists(&mut self, folder: &Path) -> Result<()> {
        let parts: Vec<_> = Granularity::ALL
            .into_iter()
            .filter_map(|g| Some((g, part(folder, g.as_str())?)))
            .collect();
        if parts.is_empty() {
            return Ok(());
        }
        let mut companions = Companions::read(&FileArgs {
            input_format: None,
            tests: part(folder, "tests"),
            costs: part(folder, "costs"),
        })?;
        let mut snapshot = Snapshot::default();
        for (granularity, file) in parts {
            companions.format = Some(format_of_part(&file)?);
            let more = companions.coverage(&file, granularity)?;
            companions
                .names
                .get_or_insert_with(|| Names::new(&file, more.test_names()));
            snapshot = if snapshot.tests.is_empty() {
                more
            } else {
                more.with_granularities_of(snapshot)
            };
        }
        let costs = companions.costs(&Names::new(folder, snapshot.test_names()), Level::Method)?;
        snapshot
            .tests
            .iter_mut()
            .zip(costs.into_iter().flatten())
            .for_each(|(test, cost)| test.seconds = Some(cost));
        self.coverage.insert(String::new(), snapshot);
        if let Some(file) = part(folder, "kills") {
            companions.format = Some(format_of_part(&file)?);
            self.kills.insert(
                String::new(),
                companions
                    .data(&file)
                    .and_then(|data| Data::into_kills(data, &file))?
                    .0,
            );
        }
        Ok(())
    }
}

/// What is in `folder` and not hidden, in order of name.
pub(super) fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)
        .and_then(Iterator::collect::<std::io::Result<Vec<_>>>)
        .at(folder)?;
    let shown = entries
        .iter()
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<PathBuf> = shown.map(fs::DirEntry::path).collect();
    paths.sort();
    Ok(paths)
}

/// `1.2` for `1.2.jsonl` and `1.2.kills.jsonl.gz`.
pub(super) fn export_stem(file: &Path) -> Option<String> {
    let name = file.file_name()?.to_string_lossy();
    let stem = name
        .strip_suffix(".gz")
        .unwrap_or(&name)
        .strip_suffix(".jsonl")?;
    Some(
        stem.strip_suffix(".kills")
            .or(stem.strip_suffix("-kills"))
            .unwrap_or(stem)
            .to_owned(),
    )
}

fn part(folder: &Path, stem: &str) -> Option<PathBuf> {
    let endings = ["txt", "txt.gz", "csv", "csv.gz", "matrix", "matrix.gz"];
    endings
        .iter()
        .map(|ending| folder.join(format!("{stem}.{ending}")))
        .find(|file| file.is_file())
}

/// By the file's ending, so `.txt` is lists, unless it looks too much like a matrix.
fn format_of_part(file: &Path) -> Result<Format> {
    let name = file.to_string_lossy();
    if let Some(format) = name
        .trim_end_matches(".gz")
        .rsplit('.')
        .next()
        .and_then(|ending| ending.parse().ok())
    {
        return Ok(format);
    }
    let text = Text::open(file)?;
    match formats::detect(&text) {
        Err(error)
            if text
                .head()
                .lines()
                .any(|line| line.split_whitespace().count() > 2) =>
        {
            Err(formats::Error {
                cure: "if it is a matrix, give its name the ending .matrix".into(),
                ..error
            }
            .into())
        }
        detected => Ok(detected.unwrap_or(Format::Lists)),
    }
}
