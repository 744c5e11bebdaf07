//! The mutants that PIT makes of a build's classes.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;

use foretest_java_build::{Module, wire};
use foretest_model::{Mutant, MutantStatus, SourceEdit};
use foretest_process::At;
use foretest_suite::{ProjectError, ProjectResult};
use foretest_work_copy::remove_folder;

use crate::analysis::Analysis;
use crate::display::{Described, source_edits};
use crate::vocabulary;

pub(crate) struct PitMutant<'a> {
    /// Before any test has run.
    pub(crate) mutant: Mutant,
    pub(crate) class: String,
    /// The folder of its class.
    pub(crate) folder: &'a PathBuf,
    /// A static initialiser may call its method.
    pub(crate) runs_in_initialiser: bool,
    pub(crate) edit: Option<SourceEdit>,
    description: String,
}

impl PitMutant<'_> {
    pub(crate) fn is_seen_by(&self, module: &Module) -> bool {
        module.class_path.contains(self.folder)
    }
}

impl<'a> Analysis<'a> {
    /// The mutants in scope, in the classes that match `globs`. PIT runs as the tests of `module` would.
    pub(crate) fn list(
        &self,
        globs: &[String],
        module: &Module,
    ) -> ProjectResult<Vec<PitMutant<'a>>> {
        let mut classes = self.build.classes_matching("mutate", globs)?;
        if classes.is_empty() {
            return Err(ProjectError::Setting {
                key: "mutate".into(),
                problem: "matches no class; write patterns such as \"org.example.*\"".into(),
            });
        }
        let mut folders = HashMap::new();
        classes.retain(|(folder, name)| *folders.entry(name.clone()).or_insert(*folder) == *folder);
        let mut job = self.class_path_records();
        let own = [
            self.build.folders(|module| &module.classes),
            self.build.folders(|module| &module.test_classes),
        ];
        job.extend(
            own.iter()
                .flatten()
                .map(|folder| wire::path_line("own-classes", folder)),
        );
        job.extend(classes.iter().map(|(_, name)| wire::line(["class", name])));

        let (sources, mut all) = (self.build.sources(), Vec::new());
        self.driver.run("list", module, job, |record| {
            if let [
                _,
                id,
                class,
                file,
                line,
                mutator,
                description,
                runs_in_initialiser,
            ] = record
                && let Some(&folder) = folders.get(class)
            {
                let mutant = Mutant {
                    id: id.clone(),
                    file: sources.of(
                        folder,
                        class,
                        Some(file.as_str()).filter(|file| file.contains('.')),
                    ),
                    line: line.parse().unwrap_or(0),
                    operator: vocabulary::operator(mutator),
                    status: MutantStatus::Survived,
                    killers: Vec::new(),
                };
                all.push(PitMutant {
                    mutant,
                    class: class.clone(),
                    folder,
                    runs_in_initialiser: runs_in_initialiser == "true",
                    edit: None,
                    description: description.clone(),
                });
            }
            Ok(())
        })?;
        let scope = &self.options.scope;
        all.retain(|one| scope.has_file(&one.mutant.file));
        self.find_edits(&mut all);
        all.retain(|PitMutant { mutant, .. }| scope.has(&mutant.id, &mutant.file, mutant.line));
        Ok(all)
    }

    fn find_edits(&self, all: &mut [PitMutant]) {
        let mut by_file: HashMap<String, Vec<&mut PitMutant>> = HashMap::new();
        for one in all {
            by_file
                .entry(one.mutant.file.clone())
                .or_default()
                .push(one);
        }
        for (file, mutants) in by_file {
            let Ok(text) = fs::read(self.context.copy.root.join(&file)) else {
                continue;
            };
            let described: Vec<Described> = (mutants.iter())
                .map(|one| Described {
                    mutant: &one.mutant,
                    description: &one.description,
                })
                .collect();
            let edits = source_edits(&text, &described);
            for (one, edit) in mutants.into_iter().zip(edits) {
                one.edit = edit;
            }
        }
    }

    /// For each of `mutants`, a class folder that has just its mutated class.
    pub(crate) fn export(
        &self,
        mutants: &[&PitMutant],
        module: &Module,
    ) -> ProjectResult<Vec<PathBuf>> {
        if mutants.is_empty() {
            return Ok(Vec::new());
        }
        let folder = self.driver.folder.join("mutants");
        remove_folder(&folder)?;
        fs::create_dir(&folder).at(&folder)?;
        let mut job = self.class_path_records() + &wire::path_line("into", &folder);
        let mut classes: Vec<&str> = mutants.iter().map(|one| one.class.as_str()).collect();
        classes.dedup();
        job.extend(
            classes
                .into_iter()
                .map(|class| wire::line(["class", class])),
        );
        job.extend(
            mutants
                .iter()
                .map(|one| wire::line(["mutant", &one.mutant.id])),
        );
        self.driver.run("export", module, job, |_| Ok(()))?;
        Ok((0..mutants.len())
            .map(|index| folder.join(index.to_string()))
            .collect())
    }

    fn class_path_records(&self) -> String {
        let code = self.build.folders(|module| &module.classes);
        let libraries = self
            .build
            .modules
            .iter()
            .flat_map(|module| &module.class_path);
        let class_path = code
            .iter()
            .copied()
            .chain(libraries.filter(|entry| entry.exists()));
        let mut records: String = class_path
            .map(|entry| wire::path_line("class-path", entry))
            .collect();
        records.extend(code.iter().map(|folder| wire::path_line("code", folder)));
        records
    }
}
