//! Whom a change reaches that coverage cannot follow, judged by what the project's plain build made of it.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use foretest_model::{FileReads, Granularity, Test, Unit};
use foretest_work_copy::{FileKind, file_name};

use crate::binaries::Binary;
use crate::changes::{Changes, Reader, TestFiles};
use crate::dependents::dependents;
use crate::mentions::{Names, stem};
use crate::own_files::OwnFiles;

type Hashes = BTreeMap<String, String>;

/// A change that any test might depend on, as far as coverage knows.
pub(crate) struct WideChange<'a> {
    /// The changed file, if only the code compiled from it can differ.
    pub(crate) source: Option<&'a str>,
    pub(crate) reason: String,
}

/// The plain builds of the two versions.
#[derive(Clone, Copy)]
pub struct Rebuild<'a> {
    /// The hashes of the compiled files.
    pub old: &'a Hashes,
    pub new: &'a Hashes,
    /// Reads a file of the new build.
    pub read: Reader<'a>,
    /// For each test, whether both builds start and judge it alike.
    pub starts_alike: &'a [bool],
}

pub(crate) struct Judge<'a> {
    rebuild: Rebuild<'a>,
    changes: &'a Changes<'a>,
    /// The compiled files that changed, came or went.
    differing: BTreeSet<&'a str>,
    binaries: RefCell<HashMap<&'a str, Binary>>,
}

/// What is known of one test, as of the old version.
#[derive(Clone, Copy)]
pub(crate) struct Witness<'a> {
    pub(crate) own: TestFiles<'a>,
    pub(crate) row: Option<&'a Test>,
    pub(crate) reads: Option<&'a FileReads>,
}

fn is_class(path: &str) -> bool {
    path.ends_with(".class")
}

/// The name of the class that a class file's source is named after.
fn outer_class(path: &str) -> Option<&str> {
    file_name(path).split(['$', '.']).next()
}

impl<'a> Rebuild<'a> {
    fn differing(self) -> impl Iterator<Item = &'a str> {
        let paths = self.old.keys().chain(self.new.keys());
        paths
            .filter(|&path| self.old.get(path) != self.new.get(path))
            .map(String::as_str)
    }

    /// Takes the Java sources out of `changes` whose classes are the same bytes as before.
    pub(crate) fn drop_edits_without_effect(self, changes: &mut Changes) {
        let is_java = |path: &str| FileKind::of(path) == FileKind::JavaSource;
        let edited: HashSet<&str> = changes
            .files
            .keys()
            .filter(|path| is_java(path))
            .map(|path| stem(path))
            .collect();
        let recompiled: HashSet<&str> = self.differing().filter_map(outer_class).collect();
        // A class that is not named after its source could be from any of them.
        if recompiled.is_subset(&edited) {
            let classes = self.new.keys().filter(|path| is_class(path));
            let compiled: HashSet<&str> = classes.filter_map(|path| outer_class(path)).collect();
            let is_same =
                |path: &str| compiled.contains(stem(path)) && !recompiled.contains(stem(path));
            changes.files.retain(|path, change| {
                !is_java(path) || change.added || change.removed || !is_same(path)
            });
        }
    }
}

/// Only the linker reads these.
fn is_intermediate(path: &str) -> bool {
    let endings = [".o", ".obj", ".a", ".lo", ".la"];
    endings.iter().any(|ending| path.ends_with(ending))
}

impl<'a> Judge<'a> {
    pub(crate) fn new(rebuild: Rebuild<'a>, changes: &'a Changes<'a>) -> Self {
        Self {
            rebuild,
            changes,
            differing: rebuild.differing().collect(),
            binaries: RefCell::default(),
        }
    }

    /// An object file that was compiled otherwise although neither its source nor a header changed, as by a new compiler.
    pub(crate) fn unexplained_object(&self) -> Option<WideChange<'a>> {
        let changed = || self.changes.files.keys();
        if changed().any(|path| FileKind::of(path) == FileKind::CHeader) {
            return None;
        }
        let sources = Names::new(changed().map(|path| stem(path)));
        let mut objects = self.differing.iter().filter(|path| path.ends_with(".o"));
        let object =
            objects.find(|path| sources.find(file_name(path).as_bytes()).next().is_none())?;
        Some(WideChange {
            source: None,
            reason: format!("{object} was compiled otherwise than before"),
        })
    }

    /// For each test, the reason of the first of `wide` that may reach it.
    pub(crate) fn reasons(
        &self,
        wide: &[WideChange],
        tests: &[Witness],
        statements: &[Unit],
        has_generated_sources: bool,
    ) -> Vec<Option<String>> {
        let Some(first) = wide.first() else {
            return vec![None; tests.len()];
        };
        let reached: Vec<Option<&WideChange>> =
            match self.rebuild.new.keys().any(|path| is_class(path)) {
                true => self
                    .in_jvms(wide, tests, statements, has_generated_sources)
                    .unwrap_or_else(|| vec![Some(first); tests.len()]),
                false => self.in_programs(wide, tests),
            };
        let reason = |(reached, &starts_alike): (Option<&WideChange>, &bool)| match reached {
            Some(change) => Some(change.reason.clone()),
            None => (!starts_alike).then(|| "the build starts it otherwise than before".to_owned()),
        };
        reached
            .into_iter()
            .zip(self.rebuild.starts_alike)
            .map(reason)
            .collect()
    }

    fn binary<T>(&self, path: &'a str, ask: impl FnOnce(&Binary) -> T) -> T {
        let mut known = self.binaries.borrow_mut();
        let read = || Binary::of(&(self.rebuild.read)(path).unwrap_or_default());
        ask(known.entry(path).or_insert_with(read))
    }

    /// A test is reached through the programs that it ran, and through any shared library, since those may be loaded unseen.
    fn in_programs<'w>(
        &self,
        wide: &'w [WideChange<'w>],
        tests: &[Witness],
    ) -> Vec<Option<&'w WideChange<'w>>> {
        let linked = self
            .differing
            .iter()
            .copied()
            .filter(|path| !is_intermediate(path));
        let is_gone = |path: &str| !self.rebuild.new.contains_key(path);
        let (libraries, programs): (Vec<&str>, Vec<&str>) = linked.partition(|path| {
            file_name(path).contains(".so")
                || !is_gone(path) && !self.binary(path, |binary| binary.is_program)
        });
        let included = self.included_sources(wide);
        // For each change, the differing files that are known to hold nothing of it.
        let clear_of = |change: &WideChange| -> HashSet<&str> {
            let source = change
                .source
                .filter(|path| FileKind::of(path) == FileKind::CSource);
            let Some(name) = source
                .filter(|path| !included.contains(path))
                .map(file_name)
            else {
                return HashSet::new();
            };
            let links = |path: &&'a str| self.binary(path, |binary| binary.links(name));
            let all = || libraries.iter().chain(&programs).copied();
            // A source that nothing names may have lost its symbol, unless it was not compiled at all.
            let is_compiled =
                |path: &&str| path.ends_with(".o") && file_name(path).contains(stem(name));
            if !all().any(|path| links(&path) == Some(true))
                && self.differing.iter().any(is_compiled)
            {
                return HashSet::new();
            }
            all().filter(|path| links(path) == Some(false)).collect()
        };
        let clear: Vec<HashSet<&str>> = wide.iter().map(clear_of).collect();
        let reaching = |test: &Witness| {
            let covered = test.row.and_then(|row| row.coverage.known());
            let ran = test.reads.and_then(|reads| reads.programs.as_ref());
            let Some((ran, covered)) = ran.zip(covered) else {
                return wide.first();
            };
            if ran.is_empty() && !covered[Granularity::Statement].is_empty() {
                return wide.first();
            }
            let is_new = |path: &&str| {
                self.differing.contains(path) || !self.rebuild.new.contains_key(*path)
            };
            let mut loaded = libraries.clone();
            loaded.extend(ran.iter().map(String::as_str).filter(is_new));
            let reaches = |clear: &HashSet<&str>| loaded.iter().any(|path| !clear.contains(path));
            clear.iter().position(reaches).map(|place| &wide[place])
        };
        tests.iter().map(reaching).collect()
    }

    /// The changed C sources that another file may include.
    fn included_sources<'w>(&self, wide: &[WideChange<'w>]) -> HashSet<&'w str> {
        let sources: Vec<&str> = wide.iter().filter_map(|change| change.source).collect();
        let mut included = HashSet::new();
        if sources.is_empty() {
            return included;
        }
        let names = Names::new(sources.iter().map(|path| file_name(path)));
        let version = self.changes.new;
        for file in version
            .files
            .keys()
            .filter(|file| FileKind::of(file).is_c())
        {
            let text = (version.read)(file).unwrap_or_default();
            let quoted = names
                .find(&text)
                .filter(|(_, place)| matches!(text.get(place.end), Some(b'"' | b'>')));
            included.extend(quoted.map(|(name, _)| sources[name]));
        }
        included
    }

    /// A test is reached through the sources that depend on a changed one. `None` if any test may be.
    fn in_jvms<'w>(
        &self,
        wide: &'w [WideChange<'w>],
        tests: &[Witness],
        statements: &[Unit],
        has_generated_sources: bool,
    ) -> Option<Vec<Option<&'w WideChange<'w>>>> {
        let is_java = |path: &&str| FileKind::of(path) == FileKind::JavaSource;
        let edited = || {
            self.changes
                .files
                .keys()
                .map(String::as_str)
                .filter(is_java)
        };
        let recompiled: HashSet<&str> = self
            .differing
            .iter()
            .filter_map(|path| outer_class(path))
            .collect();
        let mut seeds: Vec<(&str, &WideChange)> = Vec::new();
        for change in wide {
            match change.source {
                Some(path) => seeds.push((Some(path).filter(is_java)?, change)),
                // New options of the compiler may show only in the classes that were edited too.
                None => {
                    let differing = edited().filter(|path| recompiled.contains(stem(path)));
                    seeds.extend(differing.map(|path| (path, change)));
                }
            }
        }
        let paths: Vec<&str> = seeds.iter().map(|&(path, _)| path).collect();
        // A chain of names may lead through a source that is not among the project's files.
        if has_generated_sources && !paths.is_empty() {
            return None;
        }
        let own: Vec<TestFiles> = tests.iter().map(|test| test.own).collect();
        let reached = dependents(&paths, self.changes, &OwnFiles::new(&own))?;
        let explained: HashSet<&str> = edited().chain(reached.keys().copied()).map(stem).collect();
        let all_are_explained =
            self.differing.iter().all(|path| is_class(path)) && recompiled.is_subset(&explained);
        // Whoever scans a folder for classes can find one that nothing names.
        let seed_stems: HashSet<&str> = paths.iter().map(|path| stem(path)).collect();
        let of_seeds = self
            .differing
            .iter()
            .filter(|path| outer_class(path).is_some_and(|name| seed_stems.contains(name)));
        let folders: HashSet<&str> = of_seeds
            .filter_map(|path| Some(path.rsplit_once('/')?.0))
            .collect();
        let scans = |reads: &FileReads| {
            let mut folders = folders.iter();
            folders.any(|folder| {
                reads.listed.contains(*folder)
                    || reads.whole.iter().any(|top| folder.starts_with(top))
            })
        };
        if !all_are_explained || tests.iter().filter_map(|test| test.reads).any(scans) {
            return None;
        }

        let through = |file: &str| reached.get(file).map(|&seed| seeds[seed].1);
        let by_statement: Vec<_> = statements.iter().map(|unit| through(&unit.file)).collect();
        let reaching = |test: &Witness| {
            let covered = test.row.and_then(|row| row.coverage.known());
            let Some(covered) =
                covered.filter(|_| test.reads.is_some() && !test.own.files.is_empty())
            else {
                return wide.first();
            };
            let mut covered = covered[Granularity::Statement].iter();
            let own = test.own.files.iter().find_map(|file| through(file));
            own.or_else(|| covered.find_map(|unit| by_statement[unit.index()]))
        };
        Some(tests.iter().map(reaching).collect())
    }
}
