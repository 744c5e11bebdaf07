//! Finds the source file of a class, which knows only its package and the file's bare name.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use foretest_work_copy::FileKind;

use crate::Module;

pub struct Sources<'a> {
    root: &'a Path,
    modules: &'a [Module],
    by_name: HashMap<String, Vec<PathBuf>>,
}

impl<'a> Sources<'a> {
    pub(crate) fn scan(root: &'a Path, modules: &'a [Module]) -> Self {
        let outputs: Vec<&PathBuf> = modules
            .iter()
            .flat_map(|module| module.classes.iter().chain(&module.test_classes))
            .collect();
        let mut by_name: HashMap<String, Vec<PathBuf>> = HashMap::new();
        for entry in walkdir::WalkDir::new(root)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(|entry| {
                ![".git", ".foretest"]
                    .iter()
                    .any(|name| entry.file_name() == *name)
            })
            .flatten()
        {
            let name = entry.file_name().to_string_lossy().into_owned();
            if FileKind::of(&name).is_jvm_source() {
                by_name.entry(name).or_default().push(entry.into_path());
            }
        }
        // A copy beside the classes is the last resort.
        for paths in by_name.values_mut() {
            paths.sort_by_key(|path| outputs.iter().any(|output| path.starts_with(output)));
        }
        Self {
            root,
            modules,
            by_name,
        }
    }

    /// Knows no files, so that each class gets the path that its package implies.
    pub fn by_package() -> Self {
        Self {
            root: Path::new(""),
            modules: &[],
            by_name: HashMap::new(),
        }
    }

    /// The path from the project's root for the class `a.b.C` in `folder`, given the name of its source file if
    /// it has one. If there is no such file, the path that its package implies.
    pub fn of(&self, folder: &Path, class: &str, file: Option<&str>) -> String {
        let (package, simple) = class.rsplit_once('.').unwrap_or(("", class));
        let outermost = simple.split('$').next().unwrap_or(simple);
        let file = file.map_or_else(|| format!("{outermost}.java"), str::to_owned);
        let implied = Path::new(&package.replace('.', "/")).join(&file);
        let owns = |module: &&Module| {
            module
                .classes
                .iter()
                .chain(&module.test_classes)
                .any(|own| own == folder)
        };
        let roots = self
            .modules
            .iter()
            .find(owns)
            .map_or(&[][..], |module| &module.source_roots);
        let candidates = self.by_name.get(&file).into_iter().flatten();
        let best = candidates.min_by_key(|path| {
            let root = roots.iter().position(|root| path.starts_with(root));
            let exact = roots.iter().any(|root| root.join(&implied) == **path);
            let shared = path
                .components()
                .zip(folder.components())
                .take_while(|(a, b)| a == b)
                .count();
            (
                !exact,
                !path.ends_with(&implied),
                root.is_none(),
                path.starts_with(folder),
                std::cmp::Reverse(shared),
            )
        });
        let found = best.and_then(|path| path.strip_prefix(self.root).ok());
        found.unwrap_or(&implied).to_string_lossy().into_owned()
    }
}
