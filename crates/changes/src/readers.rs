//! Which tests a change reaches through the files that they read, and through what the build makes of it.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use foretest_model::{FileReads, Granularity, Snapshot};
use foretest_work_copy::FileKind;

use crate::changes::{Changes, TestFiles};
use crate::mentions::{Names, file_name, stem};
use crate::own_files::OwnFiles;
use crate::roles::stem_of_test;
use crate::significance::{is_editor_file, unused};

type Hashes = BTreeMap<String, String>;

/// What the build made of each of the two versions.
#[derive(Clone, Copy)]
pub struct ProductChanges<'a> {
    /// The hashes of all that is not compiled code.
    pub old: &'a Hashes,
    pub new: &'a Hashes,
    pub compiled_code_differs: bool,
}

/// What a change does other than through code that the tests covered.
#[derive(Default)]
pub(crate) struct Settled {
    /// For each test, why the change reaches it.
    pub(crate) reasons: Vec<Option<String>>,
    /// Why the build may have turned the change into code, or into how the tests are started.
    pub(crate) built_in: Option<String>,
    /// A file that the build made has changed, and a JVM may have read it once for all its tests.
    pub(crate) has_cached_product: bool,
}

/// `reads` are those of `tests` as of `old`, `None` where they were not seen. The data files that this settles
/// are taken out of `changes`, so that they no longer count against every test.
pub(crate) fn settle_data_files(
    changes: &mut Changes,
    products: ProductChanges,
    old: &Snapshot,
    tests: &[TestFiles],
    reads: &[Option<&FileReads>],
) -> Settled {
    let own_files = OwnFiles::new(tests);
    let names = tests
        .iter()
        .map(|test| test.name)
        .chain(old.tests.iter().map(|test| &*test.name));
    let test_stems: HashSet<&str> = names.map(stem_of_test).collect();
    let comes_or_goes_with_a_test = |path: &String| {
        let change = &changes.files[path];
        (change.added || change.removed) && test_stems.contains(stem(path))
    };
    let is_data = |path: &&String| {
        matches!(FileKind::of(path), FileKind::Other | FileKind::EditorFile)
            && !own_files.has(path)
            && !comes_or_goes_with_a_test(path)
    };
    let data: Vec<String> = changes.files.keys().filter(is_data).cloned().collect();
    let mut used: Vec<&str> = data.iter().map(String::as_str).collect();
    let unused = unused(&used, changes.new, tests, changes.ignored);
    used.retain(|path| !unused.contains(path));

    let mut touched = Touched::default();
    touched.add(changes.old.files, changes.new.files);
    touched.add(products.old, products.new);
    // An archive of classes changes with every edit to them, which coverage tells apart.
    let is_code_archive = |path: &str| path.ends_with(".jar") && products.new.contains_key(path);
    let shapes_resources =
        |path: &String| matches!(FileKind::of(path), FileKind::BuildFile | FileKind::Template);
    let may_hold_more = !used.is_empty() || changes.files.keys().any(shapes_resources);
    touched
        .files
        .retain(|path| may_hold_more || !is_code_archive(path));

    let read_files: Vec<Option<&str>> = reads
        .iter()
        .map(|reads| touched.first_in((*reads)?))
        .collect();
    let built_in = reason_for_everything(changes, products, &used, &touched, reads);
    let mut reasons: Vec<Option<String>> = (reads.iter().zip(&read_files))
        .map(|(reads, file)| match (reads, file) {
            (_, Some(file)) => Some(format!("{file} changed, which the test reads")),
            (Some(_), None) => None,
            (None, _) => used.first().map(|path| {
                format!(
                    "{path} {}, and coverage cannot tell who depends on it",
                    changes.files[*path].verb()
                )
            }),
        })
        .collect();
    let shared = reads
        .iter()
        .filter_map(|reads| reads.filter(|reads| reads.shares_process));
    let cached: BTreeSet<&str> = shared.flat_map(|reads| touched.opened_in(reads)).collect();
    for (test, file) in cache_users(changes, &cached, old, tests, &own_files) {
        reasons[test].get_or_insert_with(|| format!("runs code that names {file}, changed"));
    }
    data.iter()
        .for_each(|path| drop(changes.files.remove(path)));
    let has_cached_product = cached
        .iter()
        .any(|path| products.old.contains_key(*path) || products.new.contains_key(*path));
    Settled {
        reasons,
        built_in,
        has_cached_product,
    }
}

/// For ordering, where nothing has been built: each test that read a changed file, or a product of
/// the same name, with that file.
pub fn likely_readers<'a>(
    changes: &'a Changes,
    reads: &[Option<&FileReads>],
) -> HashMap<usize, &'a str> {
    let changed = changes.files.keys().filter(|path| !is_editor_file(path));
    let by_name: HashMap<&str, &str> = changed
        .map(|path| (file_name(path), path.as_str()))
        .collect();
    let read = |opened: &String| {
        let exact = changes
            .files
            .get_key_value(opened)
            .map(|(path, _)| path.as_str());
        exact.or_else(|| {
            by_name
                .get(file_name(opened))
                .copied()
                .filter(|_| !changes.new.files.contains_key(opened))
        })
    };
    let readers = reads.iter().enumerate();
    readers
        .filter_map(|(test, reads)| Some((test, (*reads)?.opened.iter().find_map(read)?)))
        .collect()
}

/// What differs between two versions.
#[derive(Default)]
struct Touched<'a> {
    /// The files that changed, and the files and folders that came or went.
    files: BTreeSet<&'a str>,
    /// Each folder in which something came or went, with that.
    folders: HashMap<&'a str, &'a str>,
}

impl<'a> Touched<'a> {
    fn add(&mut self, old: &'a Hashes, new: &'a Hashes) {
        for (these, others) in [(old, new), (new, old)] {
            for (path, hash) in these {
                match others.get(path) {
                    Some(other) if other == hash => {}
                    None if !is_editor_file(path) => self.add_arrival(path, others),
                    _ => drop(self.files.insert(path)),
                }
            }
        }
    }

    /// `others` lack the file, and perhaps some of the folders around it.
    fn add_arrival(&mut self, mut path: &'a str, others: &Hashes) {
        loop {
            let folder = path.rsplit_once('/').map_or("", |(folder, _)| folder);
            self.files.insert(path);
            self.folders.insert(folder, path);
            let inside = format!("{folder}/");
            let next = others.range(inside.clone()..).next();
            if folder.is_empty() || next.is_some_and(|(other, _)| other.starts_with(&inside)) {
                return;
            }
            path = folder;
        }
    }

    fn opened_in(&self, reads: &FileReads) -> impl Iterator<Item = &'a str> {
        reads
            .opened
            .iter()
            .filter_map(|path| self.files.get(path.as_str()).copied())
    }

    fn first_in(&self, reads: &FileReads) -> Option<&'a str> {
        let listed = || {
            reads
                .listed
                .iter()
                .find_map(|folder| self.folders.get(folder.as_str()).copied())
        };
        let below = |top: &String| {
            let is_below = |path: &&&str| {
                top.is_empty()
                    || path
                        .strip_prefix(top.as_str())
                        .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
            };
            self.files.iter().find(is_below).copied()
        };
        self.opened_in(reads)
            .next()
            .or_else(listed)
            .or_else(|| reads.whole.iter().find_map(below))
    }
}

/// Where the build may have turned the change into code, or into how the tests are started.
fn reason_for_everything(
    changes: &Changes,
    products: ProductChanges,
    data: &[&str],
    touched: &Touched,
    reads: &[Option<&FileReads>],
) -> Option<String> {
    let is_product =
        |path: &&&str| products.old.contains_key(**path) || products.new.contains_key(**path);
    let shapes_tests = |path: &&&str| match FileKind::of(path) {
        FileKind::BuildFile => !data.is_empty(),
        kind => {
            kind.is_c()
                || kind.is_jvm_source()
                || (file_name(path) == "intro-tests.json" && !data.is_empty())
        }
    };
    if let Some(path) = touched.files.iter().filter(is_product).find(shapes_tests) {
        return Some(format!("{path}, which the build generates, changed"));
    }
    if !products.compiled_code_differs || data.is_empty() {
        return None;
    }
    let is_code = |path: &String| FileKind::of(path).is_c() || FileKind::of(path).is_jvm_source();
    let compiled_in = match changes.files.keys().any(is_code) {
        false => data.first().copied(),
        true => named_by_the_build(changes, data, reads),
    };
    compiled_in.map(|path| {
        format!(
            "{path} {}, and the build may turn it into code",
            changes.files[path].verb()
        )
    })
}

/// One of `data` that a source includes, or that a build file names although no test reads it.
fn named_by_the_build<'a>(
    changes: &Changes,
    data: &[&'a str],
    reads: &[Option<&FileReads>],
) -> Option<&'a str> {
    let opened = reads.iter().flatten().flat_map(|reads| &reads.opened);
    let read_names: HashSet<&str> = opened.map(|path| file_name(path)).collect();
    let names = Names::new(data.iter().map(|path| file_name(path)));
    changes.new.files.keys().find_map(|file| {
        let kind = FileKind::of(file);
        let text =
            (kind.is_c() || kind == FileKind::BuildFile).then(|| (changes.new.read)(file))??;
        let mut found = names.find(&text).filter(|(name, place)| {
            let line = text[..place.start]
                .rsplit(|&byte| byte == b'\n')
                .next()
                .unwrap_or_default();
            let line = String::from_utf8_lossy(line).to_ascii_lowercase();
            match kind {
                FileKind::BuildFile => !read_names.contains(file_name(data[*name])),
                _ => line.trim_start().starts_with('#') || line.contains("incbin"),
            }
        });
        found.next().map(|(name, _)| data[name])
    })
}

/// In a JVM one test may read a file for all that follow, into a static field. So the file also reaches
/// the tests that run a source which names it.
fn cache_users<'a>(
    changes: &Changes,
    files: &BTreeSet<&'a str>,
    old: &Snapshot,
    tests: &[TestFiles],
    own_files: &OwnFiles,
) -> HashMap<usize, &'a str> {
    if files.is_empty() {
        return HashMap::new();
    }
    let files: Vec<&str> = files.iter().copied().collect();
    // A resource bundle is named without its locale and its ending.
    let short_name = |file: &&'a str| match file.ends_with(".properties") {
        true => stem(file)
            .split('_')
            .find(|part| !part.is_empty())
            .unwrap_or(file),
        false => file_name(file),
    };
    let names = Names::new(files.iter().map(short_name));
    let sources = changes
        .new
        .files
        .keys()
        .filter(|source| FileKind::of(source).is_jvm_source());
    let naming: HashMap<&str, &str> = sources
        .filter_map(|source| {
            Some((
                source.as_str(),
                files[*names.words_in(&(changes.new.read)(source)?).first()?],
            ))
        })
        .collect();

    let statements = old.units[Granularity::Statement]
        .as_deref()
        .unwrap_or_default();
    let named: Vec<Option<&str>> = statements
        .iter()
        .map(|unit| naming.get(&*unit.file).copied())
        .collect();
    let measured: HashSet<&str> = statements.iter().map(|unit| &*unit.file).collect();
    let mut unmeasured: Vec<&str> = naming
        .keys()
        .copied()
        .filter(|source| !measured.contains(source))
        .collect();
    unmeasured.sort_unstable();
    let through_own_files = own_files.users(&unmeasured, changes.new).into_iter();
    let mut users: HashMap<usize, &str> = through_own_files
        .map(|(test, source)| (test, naming[source]))
        .collect();
    let places: HashMap<&str, usize> = tests.iter().map(|test| test.name).zip(0..).collect();
    users.extend(old.tests.iter().filter_map(|test| {
        let covered = &test.coverage.known()?[Granularity::Statement];
        Some((
            *places.get(&*test.name)?,
            covered.iter().find_map(|unit| named[unit.index()])?,
        ))
    }));
    users
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::changes::tests::Files;

    /// Which of three tests are reached: one opens `data/a` and looks for `more/x`, one lists `data`,
    /// and one reads the product `out/b`.
    fn reached(
        edits: &[(&str, &str)],
        products: &[(&str, &str)],
        compiled_code_differs: bool,
    ) -> [bool; 3] {
        let before = [
            ("data/a", "1"),
            ("data/b", "1"),
            ("t.inc", "1"),
            ("a.c", "#include \"t.inc\"\n"),
        ];
        let (old, new) = (Files::new(&before), Files::new(&[&before, edits].concat()));
        let (read_old, read_new) = (old.reader(), new.reader());
        let mut changes = Changes::between(old.version(&read_old), new.version(&read_new));
        let mut reads = [(); 3].map(|()| FileReads::default());
        reads[0].opened.extend(["data/a".into(), "more".into()]);
        reads[1].listed.insert("data".into());
        reads[2].opened.insert("out/b".into());
        let made = [("out/b", "1"), ("out/n.h", "1")];
        let (made_before, made_now) = (Files::new(&made), Files::new(&[&made, products].concat()));
        let products = ProductChanges {
            old: &made_before.0,
            new: &made_now.0,
            compiled_code_differs,
        };
        let tests = [TestFiles {
            name: "t",
            files: &[],
        }; 3];
        let settled = settle_data_files(
            &mut changes,
            products,
            &Snapshot::default(),
            &tests,
            &reads.each_ref().map(Some),
        );
        [0, 1, 2].map(|test| settled.reasons[test].is_some() || settled.built_in.is_some())
    }

    #[test]
    fn data_reaches_those_that_open_it_look_for_it_or_list_it() {
        assert_eq!(
            reached(&[("data/a", "2")], &[], false),
            [true, false, false]
        );
        assert_eq!(reached(&[("more/x", "")], &[], false), [true, false, false]);
        assert_eq!(
            reached(&[("data/new/c", "")], &[], false),
            [false, true, false]
        );
        assert_eq!(
            reached(&[("data/b", "2")], &[("out/b", "2")], false),
            [false, false, true]
        );
        assert_eq!(reached(&[("README.md", "")], &[], false), [false; 3]);
    }

    #[test]
    fn what_the_build_turns_into_code_reaches_everything() {
        let code = ("b.c", "int f(void) { return 2; }");
        assert_eq!(reached(&[code], &[("out/n.h", "2")], true), [true; 3]);
        assert_eq!(reached(&[("data/b", "2")], &[], true), [true; 3]);
        assert_eq!(reached(&[code, ("t.inc", "2")], &[], true), [true; 3]);
        assert_eq!(
            reached(&[code, ("data/a", "2")], &[], true),
            [true, false, false]
        );
    }
}
