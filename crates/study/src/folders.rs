//! The versions of coverage and kills that a path holds: a project, exported files, or lists.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use foretest_engine::{Events, Options, Project};
use foretest_formats::{self as formats, InputFormat, Names, Text};
use foretest_inputs::stored::{self, join_cases};
use foretest_inputs::{FileOptions, Reader};
use foretest_model::{Cases, Granularity, KillMatrix, Snapshot, TestLevel};
use foretest_process::At;

use crate::Result;

/// Coverage and kills by the name of their version.
#[derive(Default)]
pub(crate) struct Versions {
    pub(crate) coverage: BTreeMap<String, Snapshot>,
    pub(crate) kills: BTreeMap<String, KillMatrix>,
    /// Which rows of any of them are cases.
    pub(crate) cases: Cases,
}

impl Versions {
    /// Empty if `path` is none of the three. A project gives its cases only if `level` needs them.
    pub(crate) fn read(options: &Options, path: &Path, level: TestLevel) -> Result<Self> {
        let mut versions = Self::default();
        if !path.metadata().at(path)?.is_dir() {
            versions.add_export(path, &options.events)?;
            return Ok(versions);
        }
        let is_named_by_flags = path.canonicalize().ok() == options.directory.canonicalize().ok();
        let state = options.state.clone().filter(|_| is_named_by_flags);
        if state.is_some() || path.join(".foretest").is_dir() {
            versions.add_project(
                &Project::open(&Options {
                    directory: path.to_owned(),
                    state,
                    ..options.clone()
                })?,
                level,
            )?;
        }
        if versions.is_empty() {
            versions.add_lists(path, &options.events)?;
        }
        if versions.is_empty() {
            entries(path)?
                .iter()
                .filter(|file| export_stem(file).is_some())
                .try_for_each(|file| versions.add_export(file, &options.events))?;
        }
        Ok(versions)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.coverage.is_empty() && self.kills.is_empty()
    }

    fn add_project(&mut self, project: &Project, level: TestLevel) -> Result<()> {
        if !project.store_path().exists() {
            return Ok(());
        }
        let store = project.existing_store()?;
        for name in store.snapshot_names()? {
            let stored = stored::snapshot(&store, Some(&name), level, &project.events)?;
            join_cases(&mut self.cases, &stored.cases);
            self.coverage.insert(name, stored.rows);
        }
        for name in store.kills_names()? {
            let stored = stored::kills(&store, Some(&name), level, &project.events)?;
            join_cases(&mut self.cases, &stored.cases);
            self.kills.insert(name, stored.rows);
        }
        Ok(())
    }

    fn add_export(&mut self, file: &Path, events: &Events) -> Result<()> {
        let files = FileOptions {
            format: Some(InputFormat::Jsonl),
            ..FileOptions::default()
        };
        let input = Reader::new(&files, events)?.read(file)?;
        join_cases(&mut self.cases, &input.cases);
        let contents = input.into_contents(Granularity::Statement);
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
    fn add_lists(&mut self, folder: &Path, events: &Events) -> Result<()> {
        let parts: Vec<_> = Granularity::ALL
            .into_iter()
            .filter_map(|g| Some((g, part(folder, g.as_str())?)))
            .collect();
        if parts.is_empty() {
            return Ok(());
        }
        let files = FileOptions {
            tests: part(folder, "tests"),
            costs: part(folder, "costs"),
            ..FileOptions::default()
        };
        let mut reader = Reader::new(&files, events)?;
        let mut snapshot = Snapshot::default();
        for (granularity, file) in parts {
            reader.format = Some(format_of_part(&file)?);
            let (more, _) = reader.read(&file)?.into_snapshot(granularity)?;
            reader
                .names
                .get_or_insert_with(|| Names::new(&file, more.test_names()));
            snapshot = if snapshot.tests.is_empty() {
                more
            } else {
                more.with_granularities_of(snapshot)
            };
        }
        reader.apply_costs(&mut snapshot, folder)?;
        self.coverage.insert(String::new(), snapshot);
        if let Some(file) = part(folder, "kills") {
            reader.format = Some(format_of_part(&file)?);
            self.kills
                .insert(String::new(), reader.read(&file)?.into_kills()?.0);
        }
        Ok(())
    }
}

/// What is in `folder` and not hidden, in order of name.
pub(crate) fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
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
pub(crate) fn export_stem(file: &Path) -> Option<String> {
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
    let endings = [
        "txt",
        "txt.gz",
        "csv",
        "csv.gz",
        "matrix",
        "matrix.gz",
        "counts",
        "counts.gz",
    ];
    endings
        .iter()
        .map(|ending| folder.join(format!("{stem}.{ending}")))
        .find(|file| file.is_file())
}

/// By the file's ending, so `.txt` is lists, unless it looks too much like a matrix.
fn format_of_part(file: &Path) -> Result<InputFormat> {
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
    match InputFormat::of_text(&text) {
        Err(error)
            if text
                .head()
                .lines()
                .any(|line| line.split_whitespace().count() > 2) =>
        {
            Err(formats::Error {
                cure:
                    "if it is a matrix, give its name the ending .matrix, or .counts for hit counts"
                        .into(),
                ..error
            }
            .into())
        }
        detected => Ok(detected.unwrap_or(InputFormat::Lists)),
    }
}
