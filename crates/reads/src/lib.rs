//! Records which of a project's files each test opens, looks for or lists, child processes included.
//! A small library is preloaded into the tests; where it is not in force, the reads are unknown.

mod log;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use foretest_model::{FileReads, TestId, class_of};
use foretest_system::{At, Error};
use foretest_work_copy::{WorkCopy, normalize, remove_folder};
use tempfile::TempDir;

use crate::log::{Access, Section};

const LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/preload.so"));

/// Whether a test's output shows that the library itself got in its way.
pub fn hindered(output: &str) -> bool {
    [
        "LD_PRELOAD",
        "FORETEST_READS",
        "ASan runtime does not come first",
    ]
    .iter()
    .any(|sign| output.contains(sign))
}

pub struct Recorder<'a> {
    copy: &'a WorkCopy,
    folder: PathBuf,
    library: PathBuf,
    /// Where the library lies if the copy's path has a sign that separates the entries of `LD_PRELOAD`.
    _elsewhere: Option<TempDir>,
    /// Whose each log is, by its number: `None` for a process that runs many tests.
    logs: Mutex<Vec<Option<TestId>>>,
}

impl<'a> Recorder<'a> {
    pub fn new(copy: &'a WorkCopy) -> Result<Self, Error> {
        let folder = copy.scratch.join("reads");
        remove_folder(&folder)?;
        fs::create_dir_all(&folder).at(&folder)?;
        let elsewhere = folder
            .to_string_lossy()
            .contains([' ', ':', '$'])
            .then(TempDir::new);
        let elsewhere = elsewhere.transpose().at(std::env::temp_dir())?;
        let library = elsewhere
            .as_ref()
            .map_or(&*folder, TempDir::path)
            .join("libforetest-reads.so");
        fs::write(&library, LIBRARY).at(&library)?;
        Ok(Self {
            copy,
            folder,
            library,
            _elsewhere: elsewhere,
            logs: Mutex::default(),
        })
    }

    /// The variables for one test, or for one process that runs many.
    pub fn variables(&self, test: Option<TestId>) -> Vec<(OsString, OsString)> {
        let mut logs = self.logs.lock().unwrap_or_else(PoisonError::into_inner);
        let log = self.folder.join(logs.len().to_string());
        logs.push(test);
        // Without its log the test's reads are unknown, which is safe.
        let _ = fs::File::create(&log);
        let variables = [
            ("LD_PRELOAD", &self.library),
            ("FORETEST_READS", &log),
            ("FORETEST_READS_ROOT", &self.copy.root),
            ("FORETEST_READS_ORIGINAL", &self.copy.original),
        ];
        variables
            .map(|(name, path)| (name.into(), path.into()))
            .into()
    }

    /// What each test has read since the last call, with the paths that `is_code` takes as programs; `None` where that is
    /// unknown. `names` are those of all tests. Call it while the files are as the tests left them.
    pub fn take(
        &self,
        names: &[&str],
        is_code: &dyn Fn(&str) -> bool,
    ) -> HashMap<TestId, Option<FileReads>> {
        let logs = std::mem::take(&mut *self.logs.lock().unwrap_or_else(PoisonError::into_inner));
        let mut paths = Paths {
            copy: self.copy,
            is_code,
            known: HashMap::new(),
        };
        let mut all: HashMap<TestId, Option<FileReads>> = HashMap::new();
        for (number, owner) in logs.into_iter().enumerate() {
            let file = self.folder.join(number.to_string());
            let log = fs::read(&file).unwrap_or_default();
            let _ = fs::remove_file(&file);
            let found = match owner {
                Some(test) => vec![(test, paths.of_one_test(&log))],
                None => paths.of_many_tests(&log, names),
            };
            for (test, reads) in found {
                let so_far = all
                    .entry(test)
                    .or_insert_with(|| Some(FileReads::default()));
                match (so_far.as_mut(), reads) {
                    (Some(so_far), Some(reads)) => so_far.absorb(&reads),
                    _ => *so_far = None,
                }
            }
        }
        all
    }
}

/// Turns the paths of a log into paths from the project's root.
struct Paths<'a> {
    copy: &'a WorkCopy,
    is_code: &'a dyn Fn(&str) -> bool,
    known: HashMap<Vec<u8>, Vec<String>>,
}

impl Paths<'_> {
    fn of_one_test(&mut self, log: &[u8]) -> Option<FileReads> {
        let (sections, unseen) = log::parse(log)?;
        let accesses = sections.into_values().flatten().collect();
        unseen.is_empty().then(|| self.reads(&accesses))
    }

    fn of_many_tests(&mut self, log: &[u8], names: &[&str]) -> Vec<(TestId, Option<FileReads>)> {
        let Some((sections, unseen)) = log::parse(log) else {
            return Vec::new();
        };
        let class = |test: usize| names.get(test).map(|name| class_of(name));
        let (mut everyone, mut of_class, mut of_test) = (
            FileReads::default(),
            HashMap::<_, FileReads>::new(),
            Vec::new(),
        );
        everyone.shares_process = true;
        for (section, accesses) in &sections {
            let reads = self.reads(accesses);
            // An archive is opened once, by the first test that needs anything in it.
            everyone.opened.extend(
                reads
                    .opened
                    .iter()
                    .filter(|path| path.ends_with(".jar"))
                    .cloned(),
            );
            match *section {
                Section::Start => everyone.absorb(&reads),
                Section::Class(test) => of_class.entry(class(test)).or_default().absorb(&reads),
                Section::Test(test) => of_test.push((test, reads)),
            }
        }
        let is_unseen = |test: usize| {
            unseen.iter().any(|section| match *section {
                Section::Class(other) => class(other) == class(test),
                section => section == Section::Test(test),
            })
        };
        let complete = |(test, mut reads): (usize, FileReads)| {
            reads.absorb(&everyone);
            of_class
                .get(&class(test))
                .inspect(|of_class| reads.absorb(of_class));
            (TestId::new(test), (!is_unseen(test)).then_some(reads))
        };
        of_test
            .into_iter()
            .filter(|(test, _)| *test < names.len())
            .map(complete)
            .collect()
    }

    fn reads(&mut self, accesses: &HashSet<(Access, &[u8])>) -> FileReads {
        let (mut reads, mut programs) = (FileReads::default(), BTreeSet::new());
        for &(access, path) in accesses {
            if path.ends_with(b".class") || path.ends_with(b".gcda") {
                continue;
            }
            if !self.known.contains_key(path) {
                self.known.insert(
                    path.to_vec(),
                    self.spellings(Path::new(OsStr::from_bytes(path))),
                );
            }
            for path in &self.known[path] {
                if access == Access::Ran || (self.is_code)(path) {
                    programs.insert(path.clone());
                    continue;
                }
                match access {
                    Access::Listed => drop(reads.listed.insert(path.clone())),
                    Access::Whole => drop(reads.whole.insert(path.clone())),
                    Access::Opened | Access::Ran => {}
                }
                reads.opened.insert(path.clone());
            }
        }
        reads.programs = Some(programs);
        reads
    }

    /// The path as it was written and, where links lead elsewhere, as it really is, with those links.
    fn spellings(&self, path: &Path) -> Vec<String> {
        let written = normalize(path);
        let real = foretest_work_copy::resolve(path)
            .ok()
            .filter(|real| *real != written);
        let links = written
            .ancestors()
            .skip(1)
            .filter(|folder| real.is_some() && folder.is_symlink());
        let all = [&*written].into_iter().chain(real.as_deref()).chain(links);
        all.filter_map(|path| self.in_project(path)).collect()
    }

    fn in_project(&self, path: &Path) -> Option<String> {
        let in_original = || {
            path.strip_prefix(&self.copy.original)
                .ok()
                .filter(|_| !path.starts_with(self.copy.home()))
        };
        let inside = path
            .strip_prefix(&self.copy.root)
            .ok()
            .or_else(in_original)?;
        Some(inside.to_string_lossy().into_owned())
    }
}
