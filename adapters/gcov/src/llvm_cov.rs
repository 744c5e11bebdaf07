//! Coverage of what clang compiled, through `llvm-cov gcov` and its intermediate text format.

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use foretest_model::Granularity;
use foretest_process::{At, Command};
use foretest_suite::{FailedStep, ProjectError, ProjectResult};
use foretest_work_copy::{normalize, remove_folder};

use crate::gcov::BATCH;
use crate::report::{ObjectReport, ReportedUnit, SourceUnits};

/// In the scratch folder: the folders in which clang ran, one a line. Its notes name sources from there,
/// and do not say where that is.
pub(crate) const COMPILE_FOLDERS: &str = "clang-folders";

/// Debian names each release's program `llvm-cov-N`. A later one reads what an earlier clang wrote.
const RELEASES: std::ops::RangeInclusive<u32> = 11..=40;

pub(crate) struct LlvmCov {
    program: String,
    pub(crate) version: String,
    compile_folders: BTreeSet<PathBuf>,
    /// llvm-cov writes its reports into its working folder, so each call gets one below this.
    reports: PathBuf,
    calls: AtomicUsize,
}

impl LlvmCov {
    /// `None` if clang compiled nothing.
    pub(crate) fn find(scratch: &Path, configured: Option<&str>) -> ProjectResult<Option<Self>> {
        let record = scratch.join(COMPILE_FOLDERS);
        let Ok(folders) = fs::read_to_string(&record) else {
            return Ok(None);
        };
        let folders: BTreeSet<&str> = folders.lines().collect();
        let each_once: String = folders.iter().map(|folder| format!("{folder}\n")).collect();
        fs::write(&record, each_once).at(&record)?;

        let numbered = RELEASES.rev().map(|release| format!("llvm-cov-{release}"));
        let candidates: Vec<String> = match configured {
            Some(program) => vec![program.into()],
            None => numbered.chain(["llvm-cov".into()]).collect(),
        };
        let identify = |program: String| {
            let printed = Command::new(&program)
                .arg("--version")
                .read()
                .ok()?
                .stdout_text();
            let version = printed
                .split_once("LLVM version ")?
                .1
                .split_whitespace()
                .next()?;
            Some((program, version.to_owned()))
        };
        let (program, version) = candidates.into_iter().find_map(identify).ok_or_else(|| ProjectError::Tool {
            program: "llvm-cov".into(),
            problem: "is needed for the coverage of what clang compiled. Install it (apt-get install llvm), \
                      or name it with `gcov` under [c] in foretest.toml"
                .into(),
        })?;
        Ok(Some(Self {
            program,
            version,
            compile_folders: folders.into_iter().map(PathBuf::from).collect(),
            reports: scratch.join("llvm-cov"),
            calls: AtomicUsize::new(0),
        }))
    }

    /// Hands `each` the report on every one of `files`: .gcno files, or .gcda files with a link to theirs beside them.
    pub(crate) fn read(
        &self,
        files: &[PathBuf],
        mut each: impl FnMut(ObjectReport),
    ) -> ProjectResult<()> {
        for batch in files.chunks(BATCH) {
            let folder = self
                .reports
                .join(self.calls.fetch_add(1, SeqCst).to_string());
            remove_folder(&folder)?;
            fs::create_dir_all(&folder).at(&folder)?;
            // Reports are named after the last part of a path, which objects may share.
            let mut names = Vec::new();
            for (index, file) in batch.iter().enumerate() {
                for ending in ["gcno", "gcda"] {
                    let link = folder.join(format!("{index}.{ending}"));
                    symlink(file.with_extension(ending), &link).at(&link)?;
                }
                names.push(format!("{index}.gcno"));
            }
            let options = [
                "gcov",
                "--intermediate-format",
                "--branch-probabilities",
                "--demangled-names",
            ];
            let llvm_cov = Command::new(&self.program).args(options);
            let mut finished = llvm_cov.clone().args(&names).dir(&folder).read()?;
            finished.stdout.clear();
            for (file, name) in batch.iter().zip(names) {
                let Ok(text) = fs::read(folder.join(name + ".gcov")) else {
                    return Err(FailedStep::new(
                        "coverage could not be read",
                        &llvm_cov,
                        &finished,
                        None,
                    )
                    .into());
                };
                let notes = file.with_extension("gcno").canonicalize().at(file)?;
                let sources = parse(&String::from_utf8_lossy(&text), |name| {
                    self.locate(name, &notes)
                });
                each(ObjectReport {
                    data_file: file.clone(),
                    sources: sources.map_err(|line| ProjectError::Answer {
                        command: llvm_cov.to_string(),
                        cause: format!("its report on {} has the line {line:?}", notes.display()),
                    })?,
                    ..ObjectReport::default()
                });
            }
            remove_folder(&folder)?;
        }
        Ok(())
    }

    /// Of the compile folders that have such a file, the nearest to the object is taken.
    fn locate(&self, source: &str, notes: &Path) -> PathBuf {
        let nearness = |folder: &&PathBuf| {
            let shared = folder.iter().zip(notes).take_while(|(a, b)| a == b).count();
            (shared, notes.starts_with(folder))
        };
        let has_it = |folder: &&PathBuf| source.starts_with('/') || folder.join(source).is_file();
        match self
            .compile_folders
            .iter()
            .filter(has_it)
            .max_by_key(nearness)
        {
            Some(folder) => normalize(&folder.join(source)),
            None => source.into(),
        }
    }
}

/// The error is the line that cannot be read.
fn parse(text: &str, locate: impl Fn(&str) -> PathBuf) -> Result<Vec<SourceUnits>, String> {
    let mut sources: Vec<SourceUnits> = Vec::new();
    let mut branches_on_line = 0;
    for record in text.lines() {
        let (kind, fields) = record.split_once(':').ok_or(record)?;
        if kind == "file" {
            sources.push(SourceUnits {
                path: locate(fields),
                units: Vec::new(),
            });
            continue;
        }
        let fields: Vec<&str> = fields.splitn(3, ',').collect();
        let (granularity, name, is_covered) = match (kind, &fields[1..]) {
            ("function", [count, name]) => (Granularity::Method, (*name).to_owned(), *count != "0"),
            ("lcount", [count, ..]) => {
                branches_on_line = 0;
                (Granularity::Statement, String::new(), *count != "0")
            }
            ("branch", [state]) => {
                branches_on_line += 1;
                (
                    Granularity::Branch,
                    (branches_on_line - 1).to_string(),
                    *state == "taken",
                )
            }
            _ => continue,
        };
        let line = fields[0].parse().map_err(|_| record)?;
        let unit = ReportedUnit {
            granularity,
            line,
            name,
            is_covered,
        };
        sources.last_mut().ok_or(record)?.units.push(unit);
    }
    Ok(sources)
}
