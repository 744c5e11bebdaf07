//! The instrumented objects of a build, the units in them, and which of those a test's counts cover.
//!
//! gcov is the reference. It lists the units, and reads the first counts of each object. Later counts are read
//! by an [`ObjectFlow`], for as long as that agrees with gcov, which is asked again from time to time.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, OnceLock, PoisonError};

use foretest_c_build::CProject;
use foretest_model::{Covered, Granularity, PerGranularity, Unit, UnitId, Units};
use foretest_process::{At, on_threads};
use foretest_suite::{Context, ProjectError, ProjectResult};

use crate::counts::CountsFile;
use crate::flow::{ObjectFlow, UnitLists};
use crate::gcov::Gcov;
use crate::llvm_cov::LlvmCov;
use crate::records::{Notes, Release, is_all_zero};
use crate::report::ObjectReport;

/// With this variable set, gcov reads every test's counts.
const ALWAYS_GCOV: &str = "FORETEST_ALWAYS_GCOV";

/// Which of an object's counts gcov reads too, by their number from 0 among those that are not all zero.
const CHECKED: [usize; 4] = [0, 16, 256, 4096];

enum Tool {
    Gcov(Gcov),
    LlvmCov(LlvmCov),
}

impl Tool {
    fn read(&self, files: &[PathBuf], each: impl FnMut(ObjectReport)) -> ProjectResult<()> {
        match self {
            Self::Gcov(gcov) => gcov.read(files, each),
            Self::LlvmCov(llvm_cov) => llvm_cov.read(files, each),
        }
    }
}

/// An object that holds code under test.
#[derive(Default)]
struct Object {
    flow: OnceLock<Option<ObjectFlow>>,
    counts_read: AtomicUsize,
    disagrees_with_gcov: AtomicBool,
}

pub(crate) struct Objects {
    tool: Tool,
    always_gcov: bool,
    /// By their .gcno files.
    under_test: BTreeMap<PathBuf, Object>,
    /// The .gcno files of the build's other objects, whose counts need no reading.
    others: HashSet<PathBuf>,
    /// A header's code is one set of units, however many objects it is compiled into.
    pub(crate) units: Units,
    /// For each path in a report, the file under test that it names, if any.
    sources: Mutex<HashMap<PathBuf, Option<String>>>,
}

impl Objects {
    pub(crate) fn find(
        project: &CProject,
        context: Context,
        configured_gcov: Option<&str>,
    ) -> ProjectResult<Self> {
        let notes = find_notes(&context.copy.root)?;
        let releases: BTreeSet<Release> = notes
            .iter()
            .map(|file| Release::of_file(file))
            .collect::<ProjectResult<_>>()?;
        let tool = match LlvmCov::find(&context.copy.scratch, configured_gcov)? {
            Some(_) if releases.len() > 1 => return Err(mixed_compilers()),
            Some(llvm_cov) => Tool::LlvmCov(llvm_cov),
            None => Tool::Gcov(Gcov::matching(&releases, configured_gcov)?),
        };
        let mut objects = Self {
            tool,
            always_gcov: std::env::var_os(ALWAYS_GCOV).is_some(),
            under_test: BTreeMap::new(),
            others: HashSet::new(),
            units: Units::default(),
            sources: Mutex::default(),
        };
        let mut units = PerGranularity::<BTreeSet<Unit>>::default();
        let shares = notes.chunks(notes.len().div_ceil(context.jobs.max(1)));
        for listed in on_threads(shares, |share| objects.list_units(project, share)) {
            for (notes, own_units) in listed? {
                objects.under_test.insert(notes, Object::default());
                for (granularity, unit) in own_units {
                    units[granularity].insert(unit);
                }
            }
        }
        if units[Granularity::Statement].is_empty() {
            return Err(ProjectError::Lacking {
                problem: "no coverage: none of the compiled code counts as code under test".into(),
                cure: "Check `sources` under [c] in foretest.toml; without it, files and folders named like tests are left out".into(),
            });
        }
        objects.others = notes
            .into_iter()
            .filter(|file| !objects.under_test.contains_key(file))
            .collect();
        objects.units = units.map(|units| Some(units.into_iter().collect()));
        Ok(objects)
    }

    /// The units under test in each of these .gcno files that has any.
    fn list_units(
        &self,
        project: &CProject,
        notes: &[PathBuf],
    ) -> ProjectResult<HashMap<PathBuf, Vec<(Granularity, Unit)>>> {
        let may_have_some = |file: &&PathBuf| {
            let read = self
                .reads_counts_itself()
                .then(|| Notes::read(file))
                .flatten();
            read.is_none_or(|notes| {
                notes
                    .sources
                    .iter()
                    .any(|path| self.source(project, path).is_some())
            })
        };
        let notes: Vec<PathBuf> = notes.iter().filter(may_have_some).cloned().collect();
        let mut listed: HashMap<_, Vec<_>> = HashMap::new();
        self.tool.read(&notes, |report| {
            for source in report.sources {
                let Some(file) = self.source(project, &source.path) else {
                    continue;
                };
                let units = source.units.into_iter().map(|unit| {
                    (
                        unit.granularity,
                        Unit {
                            file: file.clone(),
                            line: unit.line,
                            name: unit.name,
                        },
                    )
                });
                listed
                    .entry(report.data_file.with_extension("gcno"))
                    .or_default()
                    .extend(units);
            }
        })?;
        Ok(listed)
    }

    fn reads_counts_itself(&self) -> bool {
        matches!(self.tool, Tool::Gcov(_)) && !self.always_gcov
    }

    /// The .gcno files of the objects that hold code under test.
    pub(crate) fn notes(&self) -> impl Iterator<Item = &PathBuf> {
        self.under_test.keys()
    }

    pub(crate) fn tools(&self) -> Vec<(&'static str, &str)> {
        match &self.tool {
            Tool::Gcov(gcov) => vec![("gcc", &gcov.version), ("gcov", &gcov.version)],
            Tool::LlvmCov(llvm_cov) => vec![("llvm-cov", &llvm_cov.version)],
        }
    }

    /// The units that these files show as covered. They may also be of objects that a test compiled itself.
    pub(crate) fn covered(
        &self,
        project: &CProject,
        files: &[CountsFile],
    ) -> ProjectResult<Covered> {
        let mut covered = UnitLists::default();
        let mut add = |units: UnitLists| {
            for granularity in Granularity::ALL {
                covered[granularity].extend(&units[granularity]);
            }
        };
        let mut for_tool = HashMap::new();
        for file in files
            .iter()
            .filter(|file| !self.others.contains(&file.notes))
        {
            match self.read_without_gcov(file) {
                Some(units) => add(units),
                None if file.notes.exists()
                    && file.counts.metadata().is_ok_and(|meta| meta.len() > 0) =>
                {
                    symlink(&file.notes, file.counts.with_extension("gcno")).at(&file.counts)?;
                    for_tool.insert(file.counts.clone(), file);
                }
                None => {}
            }
        }
        let counts: Vec<PathBuf> = for_tool.keys().cloned().collect();
        let read = self.tool.read(&counts, |report| {
            if let Some(file) = for_tool
                .get(&report.data_file)
                .filter(|_| self.reads_counts_itself())
            {
                self.check_flow(project, file, &report);
            }
            add(self.reported_units(project, &report, true));
        });
        for link in counts.iter().map(|counts| counts.with_extension("gcno")) {
            fs::remove_file(&link).at(&link)?;
        }
        read.map(|()| covered.map(Into::into))
    }

    fn read_without_gcov(&self, file: &CountsFile) -> Option<UnitLists> {
        let object = self
            .under_test
            .get(&file.notes)
            .filter(|_| self.reads_counts_itself())?;
        let counts = fs::read(&file.counts).ok()?;
        if is_all_zero(&counts) {
            return Some(UnitLists::default());
        }
        if CHECKED.contains(&object.counts_read.fetch_add(1, SeqCst))
            || object.disagrees_with_gcov.load(SeqCst)
        {
            return None;
        }
        object.flow.get()?.as_ref()?.covered(&counts)
    }

    /// Compares gcov's report on these counts with what the object's flow makes of them. The first makes the flow.
    fn check_flow(&self, project: &CProject, file: &CountsFile, report: &ObjectReport) {
        let Some(object) = self.under_test.get(&file.notes) else {
            return;
        };
        let agrees = |flow: &ObjectFlow| {
            let same = |ours: UnitLists, only_covered| {
                let theirs = self.reported_units(project, report, only_covered);
                let (ours, theirs): (Covered, Covered) =
                    (ours.map(Into::into), theirs.map(Into::into));
                ours == theirs
            };
            let covered = fs::read(&file.counts)
                .ok()
                .and_then(|counts| flow.covered(&counts));
            covered.is_none_or(|covered| same(covered, true) && same(flow.units(), false))
        };
        let distrust = || {
            tracing::info!(
                "only gcov reads the counts of {} from now on",
                file.notes.display()
            );
            object.disagrees_with_gcov.store(true, SeqCst);
        };
        let make = || {
            let notes = Notes::read(&file.notes)?;
            let files: HashMap<&Path, String> = (notes.sources.iter())
                .filter_map(|path| Some((path.as_path(), self.source(project, path)?)))
                .collect();
            let find = |path: &Path, granularity, line, name: &str| {
                self.unit(files.get(path)?, granularity, line, name)
            };
            ObjectFlow::new(&notes, &report.demangled, &find)
        };
        if object.disagrees_with_gcov.load(SeqCst) {
            return;
        }
        match object.flow.get() {
            Some(Some(flow)) if !agrees(flow) => distrust(),
            Some(_) => {}
            // Other threads must not use it before it has been checked.
            None => {
                if object.flow.get_or_init(|| make().filter(agrees)).is_none() {
                    distrust();
                }
            }
        }
    }

    fn reported_units(
        &self,
        project: &CProject,
        report: &ObjectReport,
        only_covered: bool,
    ) -> UnitLists {
        let mut found = UnitLists::default();
        for source in &report.sources {
            let Some(file) = self.source(project, &source.path) else {
                continue;
            };
            for unit in source
                .units
                .iter()
                .filter(|unit| unit.is_covered || !only_covered)
            {
                found[unit.granularity].extend(self.unit(
                    &file,
                    unit.granularity,
                    unit.line,
                    &unit.name,
                ));
            }
        }
        found
    }

    fn unit(&self, file: &str, granularity: Granularity, line: u32, name: &str) -> Option<UnitId> {
        let units = self.units[granularity].as_ref()?;
        let place = units.binary_search_by(|unit| {
            (&*unit.file, unit.line, &*unit.name).cmp(&(file, line, name))
        });
        place.ok().map(UnitId::new)
    }

    fn source(&self, project: &CProject, path: &Path) -> Option<String> {
        let mut sources = self.sources.lock().unwrap_or_else(PoisonError::into_inner);
        sources
            .entry(path.to_owned())
            .or_insert_with(|| project.source(path))
            .clone()
    }
}

fn find_notes(root: &Path) -> ProjectResult<Vec<PathBuf>> {
    let files = walkdir::WalkDir::new(root)
        .sort_by_file_name()
        .into_iter()
        .flatten();
    let notes: Vec<PathBuf> = files
        .map(walkdir::DirEntry::into_path)
        .filter(|file| file.extension().is_some_and(|ending| ending == "gcno"))
        .collect();
    if notes.is_empty() {
        return Err(ProjectError::Lacking {
            problem: "no coverage: the build compiled nothing with the coverage flags of gcc or clang".into(),
            cure: "Check that it uses one of these two, that it calls the compiler by name (cc, gcc, clang) and not by a path, \
                   that it builds inside the project, and that `build` in foretest.toml compiles the code under test"
                .into(),
        });
    }
    // Counts from programs that ran during the build or in an interrupted test belong to no test.
    for file in &notes {
        let _ = fs::remove_file(file.with_extension("gcda"));
    }
    Ok(notes)
}

pub(crate) fn mixed_compilers() -> ProjectError {
    ProjectError::Tool {
        program: "clang".into(),
        problem:
            "compiled a part of the project and gcc another, and their coverage cannot be mixed. \
                  Set both CC and CXX, as in CC=clang CXX=clang++"
                .into(),
    }
}
