//! What a build was made from and what it made, file by file: to find what has been edited since, and to hold
//! classes that were compiled early against those of the next build.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use foretest_process::At;
use foretest_suite::ProjectResult;
use foretest_work_copy::{WorkCopy, without_build_time};
use serde::{Deserialize, Serialize};

use crate::Module;
use crate::class_file::ClassFile;
use crate::description::{Compilation, Description};

const FILE: &str = "outputs.json";

/// In a build folder, what Maven keeps for itself.
const BOOKKEEPING: [&str; 3] = ["maven-status", "surefire", "surefire-reports"];

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Outputs {
    /// The project's files, from its root.
    inputs: BTreeMap<String, Hashed>,
    /// For each entry of a class path, the hash of each file in it. A jar is one file, with an empty name.
    pub(crate) entries: BTreeMap<PathBuf, BTreeMap<String, String>>,
    /// For the output folder of each compilation, its classes as `a/b/C`.
    pub(crate) classes: BTreeMap<PathBuf, BTreeMap<String, ClassOrigin>>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Hashed {
    size_and_time: Option<[i64; 3]>,
    hash: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ClassOrigin {
    /// `None` if it is not from a Java file in its compilation's folders.
    pub(crate) source: Option<PathBuf>,
    pub(crate) parents: Vec<String>,
}

/// How the project's files differ from those of the build, from its root.
#[derive(Default)]
pub(crate) struct Edits {
    pub(crate) written: Vec<String>,
    pub(crate) removed: Vec<String>,
}

impl Outputs {
    pub(crate) fn load(scratch: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(scratch.join(FILE)).ok()?).ok()
    }

    pub(crate) fn save(&self, scratch: &Path) -> ProjectResult<()> {
        let file = scratch.join(FILE);
        Ok(fs::write(&file, serde_json::to_vec(self).at(&file)?).at(&file)?)
    }

    /// Right after the build.
    pub(crate) fn read(copy: &WorkCopy, description: &Description) -> Self {
        let before = Self::load(&copy.scratch).unwrap_or_default();
        let mut outputs = Self::default();
        for file in &copy.files {
            outputs
                .inputs
                .insert(file.clone(), before.hash_input(&copy.root, file));
        }
        let class_paths = description
            .modules
            .iter()
            .flat_map(|module| &module.class_path);
        let compiled = description
            .compilations
            .iter()
            .map(|compilation| &compilation.output);
        let entries: BTreeSet<&PathBuf> = class_paths.chain(compiled).collect();
        for &entry in &entries {
            outputs
                .entries
                .insert(entry.clone(), hash_entry(entry, |_| true));
        }
        for folder in description
            .steps
            .iter()
            .filter_map(|step| step.build_folder.as_ref())
        {
            let is_other = |path: &PathBuf| {
                !entries.contains(path)
                    && !BOOKKEEPING.iter().any(|name| *path == folder.join(name))
            };
            outputs
                .entries
                .entry(folder.clone())
                .or_insert_with(|| hash_entry(folder, is_other));
        }
        for compilation in &description.compilations {
            let names = outputs.entries[&compilation.output]
                .keys()
                .filter_map(|file| file.strip_suffix(".class"));
            // Descriptors and the classes for other releases have a hyphen in their names.
            let classes = names.filter(|name| !name.contains('-')).map(|name| {
                let bytes =
                    fs::read(compilation.output.join(format!("{name}.class"))).unwrap_or_default();
                (name.to_owned(), ClassOrigin::of(compilation, name, &bytes))
            });
            outputs
                .classes
                .insert(compilation.output.clone(), classes.collect());
        }
        outputs
    }

    fn hash_input(&self, root: &Path, file: &str) -> Hashed {
        let path = root.join(file);
        let size_and_time = size_and_time(&path);
        let known = self
            .inputs
            .get(file)
            .filter(|known| known.size_and_time == size_and_time);
        known.cloned().unwrap_or_else(|| Hashed {
            size_and_time,
            hash: hash_file(&path),
        })
    }

    /// The hash that one of the project's files had.
    pub(crate) fn input_hash(&self, file: &str) -> Option<&String> {
        self.inputs.get(file).map(|known| &known.hash)
    }

    pub(crate) fn edits(&self, copy: &WorkCopy) -> Edits {
        let differs =
            |file: &&String| self.input_hash(file) != Some(&self.hash_input(&copy.root, file).hash);
        Edits {
            written: copy.files.iter().filter(differs).cloned().collect(),
            removed: self
                .inputs
                .keys()
                .filter(|file| !copy.files.contains(*file))
                .cloned()
                .collect(),
        }
    }

    /// The first file that the tests of `module` can see and that differs between the two.
    pub(crate) fn first_difference(
        &self,
        other: &Self,
        description: &Description,
        module: &Module,
    ) -> Option<PathBuf> {
        let is_seen = |project: &PathBuf| {
            let mut compilations = description.compilations.iter();
            compilations
                .any(|one| one.project == *project && module.class_path.contains(&one.output))
        };
        let steps = description
            .steps
            .iter()
            .filter(|step| is_seen(&step.project));
        let mut entries = module
            .class_path
            .iter()
            .chain(steps.filter_map(|step| step.build_folder.as_ref()));
        entries.find_map(
            |entry| match (self.entries.get(entry), other.entries.get(entry)) {
                (Some(ours), Some(theirs)) => {
                    let mut files = ours.keys().chain(theirs.keys());
                    files
                        .find(|file| ours.get(*file) != theirs.get(*file))
                        .map(|file| entry.join(file))
                }
                _ => Some(entry.clone()),
            },
        )
    }
}

impl ClassOrigin {
    pub(crate) fn of(compilation: &Compilation, name: &str, bytes: &[u8]) -> Self {
        let class = ClassFile::parse(bytes);
        let (package, simple) = name.rsplit_once('/').unwrap_or(("", name));
        let outermost = simple.split('$').next().unwrap_or(simple);
        let file = class
            .as_ref()
            .and_then(ClassFile::source)
            .unwrap_or_else(|| format!("{outermost}.java"));
        let mut candidates = compilation
            .source_roots
            .iter()
            .map(|root| root.join(package).join(&file));
        Self {
            source: candidates.find(|path| file.ends_with(".java") && path.exists()),
            parents: class.map(|class| class.parents()).unwrap_or_default(),
        }
    }
}

/// `None` unless it is a file.
pub(crate) fn size_and_time(path: &Path) -> Option<[i64; 3]> {
    let meta = path.metadata().ok().filter(fs::Metadata::is_file)?;
    Some([meta.len() as i64, meta.mtime(), meta.mtime_nsec()])
}

pub(crate) fn hash_bytes(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_hex()[..24].to_owned()
}

/// Empty if it cannot be read.
fn hash_file(path: &Path) -> String {
    if let Some(text) = without_build_time(path) {
        return hash_bytes(text.as_bytes());
    }
    let hash = |file| Some(blake3::Hasher::new().update_reader(file).ok()?.finalize());
    let hash = File::open(path).ok().and_then(hash);
    hash.map(|hash| hash.to_hex()[..24].to_owned())
        .unwrap_or_default()
}

fn hash_entry(entry: &Path, is_wanted: impl Fn(&PathBuf) -> bool) -> BTreeMap<String, String> {
    if let Some(jar) = size_and_time(entry) {
        return [(String::new(), format!("{jar:?}"))].into();
    }
    let walk = walkdir::WalkDir::new(entry).into_iter();
    let files = walk
        .filter_entry(|item| is_wanted(&item.path().to_owned()))
        .flatten();
    let hashed = files
        .filter(|item| item.file_type().is_file())
        .filter_map(|item| {
            let name = item
                .path()
                .strip_prefix(entry)
                .ok()?
                .to_string_lossy()
                .into_owned();
            Some((name, hash_file(item.path())))
        });
    hashed.collect()
}
