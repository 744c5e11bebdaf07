//! Which of the project's files are a test's own script or source.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use foretest_work_copy::{FileKind, file_name, looks_like_test, normalize};
use regex::Regex;

use crate::context::{BuildContext, read_text};
use crate::test_command::Listed;

static MAIN: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?m)^(int\s+)?main\s*\(").expect("a constant pattern"));

/// The sources of each program of a build. All paths are absolute.
pub(crate) type ProgramSources = HashMap<PathBuf, Vec<PathBuf>>;

/// Gives each test the sources of the programs that it names. The build does not say which programs are only
/// tests, so the sources' own paths must.
pub(crate) fn add_test_sources(
    context: &BuildContext,
    tests: &mut [Listed],
    sources: &ProgramSources,
) {
    let is_test = |file: &&PathBuf| {
        context
            .relative(file)
            .is_some_and(|file| looks_like_test(&file))
    };
    for test in tests {
        let programs = test.mentions.iter();
        let of_programs = programs.filter_map(|path| sources.get(&normalize(path)));
        test.program_sources = of_programs.flatten().filter(is_test).cloned().collect();
    }
}

pub(crate) struct OwnFiles<'a> {
    files: &'a BTreeSet<String>,
    /// Test sources by their name without folder or ending.
    sources: HashMap<&'a std::ffi::OsStr, Vec<&'a String>>,
    /// Whether a source has a `main`. Thousands of tests may share one program.
    mains: RefCell<HashMap<PathBuf, bool>>,
}

impl<'a> OwnFiles<'a> {
    pub(crate) fn new(files: &'a BTreeSet<String>) -> Self {
        let mut sources: HashMap<_, Vec<_>> = HashMap::new();
        for file in files.iter().filter(|file| {
            FileKind::of(file) == FileKind::CSource
                && (looks_like_test(file) || has_test_prefix(file))
        }) {
            sources
                .entry(Path::new(file).file_stem().unwrap_or_default())
                .or_default()
                .push(file);
        }
        Self {
            files,
            sources,
            mains: RefCell::default(),
        }
    }

    /// The test files that its command names, and the test sources named like the programs that it names.
    /// A file of the product that a test merely runs or reads is not its own.
    pub(crate) fn of(
        &self,
        context: &BuildContext,
        Listed {
            name,
            mentions,
            program_sources,
            ..
        }: &Listed,
    ) -> Vec<String> {
        // A test program may list the product's sources beside its own, which has the `main`.
        let has_main = |file: &&PathBuf| {
            let read = || MAIN.is_match(&read_text(file));
            *self
                .mains
                .borrow_mut()
                .entry(file.to_path_buf())
                .or_insert_with(read)
        };
        let programs = program_sources
            .iter()
            .filter(has_main)
            .filter_map(|file| context.relative(file));
        let mut own: BTreeSet<String> = programs.filter(|file| self.files.contains(file)).collect();
        for path in mentions.iter().filter_map(|path| context.relative(path)) {
            let sources = self
                .sources
                .get(Path::new(&path).file_name().unwrap_or_default());
            own.extend(sources.into_iter().flatten().map(|&source| source.clone()));
            if self.files.contains(&path) && (looks_like_test(&path) || path == *name) {
                own.insert(path);
            }
        }
        own.into_iter().collect()
    }
}

/// Too common in products to mean a test by itself, but enough for a program that a test runs.
fn has_test_prefix(file: &str) -> bool {
    let name = file_name(file);
    ["check_", "check-", "unit", "t_", "t-", "test"]
        .iter()
        .any(|prefix| name.starts_with(prefix))
}
