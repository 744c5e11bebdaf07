//! Brings the classes of the last build up to date with the edits since, one compilation at a time.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use foretest_process::{At, Command, Ending, Finished};
use foretest_suite::{FailedStep, ProjectResult};
use foretest_work_copy::{FileKind, WorkCopy};

use super::api_change::ApiChange;
use super::compiler::{Compiled, Compiler};
use super::overlay::Overlay;
use crate::description::{Compilation, Description, StepKind};
use crate::outputs::{ClassOrigin, Outputs, hash_bytes};
use crate::{Module, Toolbox, warm};

/// Constants can pass a change on from file to file. Past this many rounds the build is left to do it.
const ROUNDS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Pending,
    UpToDate,
    /// Only the build can say what comes of it.
    Unsure,
}

/// The files of one compilation that have been edited or added.
#[derive(Clone, Default)]
pub(super) struct Edited {
    pub(super) sources: BTreeSet<PathBuf>,
    /// Each with its path in the output folder.
    resources: Vec<(PathBuf, String)>,
}

impl Edited {
    pub(super) fn is_empty(&self) -> bool {
        self.sources.is_empty() && self.resources.is_empty()
    }
}

pub(super) struct Recompiler {
    toolbox: Toolbox,
    scratch: PathBuf,
    pub(super) description: Description,
    /// As the tests see them.
    pub(super) outputs: Outputs,
    pub(super) overlay: Overlay,
    /// These three are in step with the compilations.
    pub(super) edited: Vec<Edited>,
    states: Vec<State>,
    has_generated_code: Vec<bool>,
    /// For each output folder that differs from the build's, how that shows to other sources.
    changes: BTreeMap<PathBuf, ApiChange>,
}

impl Recompiler {
    /// With no edits.
    pub(super) fn new(
        toolbox: Toolbox,
        copy: &WorkCopy,
        mut description: Description,
        outputs: Outputs,
    ) -> Self {
        drop_repeated(&mut description.compilations);
        let is_generated = |class: &ClassOrigin| {
            let file = class
                .source
                .as_ref()
                .and_then(|source| source.strip_prefix(&copy.root).ok());
            file.is_none_or(|file| !copy.files.contains(&*file.to_string_lossy()))
        };
        let compilations = description.compilations.iter();
        let has_generated_code = compilations
            .map(|one| outputs.classes[&one.output].values().any(is_generated))
            .collect();
        let count = description.compilations.len();
        Self {
            toolbox,
            scratch: copy.scratch.clone(),
            description,
            outputs,
            overlay: Overlay::new(&copy.scratch),
            edited: vec![Edited::default(); count],
            states: vec![State::Pending; count],
            has_generated_code,
            changes: BTreeMap::new(),
        }
    }

    /// Notes an edited or added file. False if only the build can say what it does.
    pub(super) fn add_edit(&mut self, root: &Path, file: &str) -> bool {
        let path = root.join(file);
        let mut is_taken = false;
        for (compilation, edited) in self.description.compilations.iter().zip(&mut self.edited) {
            let mut classes = self.outputs.classes[&compilation.output].values();
            let is_source = FileKind::of(file) == FileKind::JavaSource
                && !file.ends_with("-info.java")
                && compilation
                    .source_roots
                    .iter()
                    .any(|root| path.starts_with(root))
                && (!compilation.is_filtered
                    || classes.any(|class| class.source.as_ref() == Some(&path)));
            if is_source {
                is_taken = true;
                edited.sources.insert(path.clone());
            }
            // The build's copy shows that no pattern leaves it out, and that no step rewrites it.
            let inside = compilation
                .resource_roots
                .iter()
                .filter_map(|root| path.strip_prefix(root).ok()?.to_str());
            for name in inside {
                let copied = self.outputs.entries[&compilation.output].get(name);
                if copied.is_none() || copied != self.outputs.input_hash(file) {
                    return false;
                }
                is_taken = true;
                edited.resources.push((path.clone(), name.to_owned()));
            }
        }
        is_taken
            || matches!(
                FileKind::of(file),
                FileKind::Documentation | FileKind::EditorFile
            )
    }

    /// The compilations whose classes are among these entries of a class path.
    pub(super) fn feeding(&self, entries: &[PathBuf]) -> Vec<usize> {
        let compilations = &self.description.compilations;
        (0..compilations.len())
            .filter(|&index| entries.contains(&compilations[index].output))
            .collect()
    }

    pub(super) fn has_api_change(&self, folder: &Path) -> bool {
        self.changes
            .get(folder)
            .is_some_and(|change| !change.is_empty())
    }

    /// Brings all that the module's tests load up to date. Without `may_compile`, stops where it would compile.
    pub(super) fn update_module(
        &mut self,
        module: &Module,
        may_compile: bool,
    ) -> ProjectResult<State> {
        for index in self.feeding(&module.class_path) {
            let state = self.update(index, may_compile)?;
            if state != State::UpToDate {
                return Ok(state);
            }
        }
        let mut steps = self
            .description
            .steps
            .iter()
            .filter(|step| step.project == module.project);
        let is_affected = module
            .class_path
            .iter()
            .any(|entry| self.changes.contains_key(entry));
        let has_late_step = steps.any(|step| {
            matches!(
                step.kind,
                StepKind::AfterCompiling | StepKind::UnreadCompiler
            )
        });
        let has_old_jar = module
            .packed
            .iter()
            .any(|folder| self.changes.contains_key(folder));
        Ok(if has_old_jar || is_affected && has_late_step {
            State::Unsure
        } else {
            State::UpToDate
        })
    }

    fn update(&mut self, index: usize, may_compile: bool) -> ProjectResult<State> {
        if self.states[index] != State::Pending {
            return Ok(self.states[index]);
        }
        let compilation = self.description.compilations[index].clone();
        let mut upstream = ApiChange::default();
        let mut changed_upstream = Vec::new();
        for other in self
            .feeding(&compilation.dependencies)
            .into_iter()
            .filter(|&other| other < index)
        {
            let state = self.update(other, may_compile)?;
            if state != State::UpToDate {
                return Ok(state);
            }
            if let Some(change) = self
                .changes
                .get(&self.description.compilations[other].output)
            {
                upstream.merge(change);
                changed_upstream.push(other);
            }
        }
        if let Some(why) = self.doubt(index, &changed_upstream, &upstream) {
            return Ok(self.give_up(index, &why));
        }
        let mut sources = upstream.reached(&self.outputs.classes[&compilation.output]);
        sources.extend(self.edited[index].sources.iter().cloned());
        if !may_compile && !sources.is_empty() {
            return Ok(State::Pending);
        }
        for (file, name) in self.edited[index].resources.clone() {
            self.changes.entry(compilation.output.clone()).or_default();
            self.set_file(&compilation.output, &name, Some(fs::read(&file).at(&file)?))?;
        }
        for _ in 0..ROUNDS {
            if sources.is_empty() {
                self.states[index] = State::UpToDate;
                return Ok(State::UpToDate);
            }
            let change = match self.compile(&compilation, &sources)? {
                Ok(change) => change,
                Err(why) => return Ok(self.give_up(index, &why)),
            };
            sources = &change.reached(&self.outputs.classes[&compilation.output]) - &sources;
            self.changes
                .entry(compilation.output.clone())
                .or_default()
                .merge(&change);
        }
        Ok(self.give_up(index, "the change keeps reaching more files"))
    }

    fn give_up(&mut self, index: usize, why: &str) -> State {
        let output = self.description.compilations[index].output.display();
        tracing::info!("{output} is left to the build: {why}");
        self.states[index] = State::Unsure;
        State::Unsure
    }

    /// Why compiling single files may not give what the build would.
    pub(super) fn doubt(
        &self,
        index: usize,
        changed_upstream: &[usize],
        upstream: &ApiChange,
    ) -> Option<String> {
        let compilations = &self.description.compilations;
        let (compilation, edited) = (&compilations[index], &self.edited[index]);
        if edited.is_empty() && changed_upstream.is_empty() {
            return None;
        }
        let has_foreign_change = changed_upstream
            .iter()
            .any(|&other| compilations[other].project != compilation.project);
        let mut steps = self
            .description
            .steps
            .iter()
            .filter(|step| step.project == compilation.project);
        let step = steps.find(|step| match step.kind {
            StepKind::Formats => false,
            StepKind::BeforeCompiling => has_foreign_change || self.has_generated_code[index],
            StepKind::AfterCompiling | StepKind::UnreadCompiler => true,
        });
        if let Some(step) = step {
            return Some(format!("{} may make something of the code", step.name));
        }
        // A processor sees only the declarations of other classes, unless it is itself among them.
        let must_compile = !edited.is_empty() || !upstream.is_empty();
        let has_own_processor = compilation
            .processor_path
            .iter()
            .any(|entry| entry.is_dir());
        if compilation.has_processors && (must_compile || has_own_processor) {
            return Some("it has annotation processors".into());
        }
        let mut classes = self.outputs.classes[&compilation.output].iter();
        let foreign = classes
            .find(|(_, class)| class.source.is_none())
            .filter(|_| must_compile);
        if let Some((name, _)) = foreign {
            return Some(format!(
                "javac did not make {name} from a file in its package's folder"
            ));
        }
        let shares_output = compilations
            .iter()
            .filter(|other| other.output == compilation.output)
            .count()
            > 1;
        shares_output.then(|| "several compilations write there".into())
    }

    /// Compiles these sources in place of their old classes. The inner error says why that was not sure.
    fn compile(
        &mut self,
        compilation: &Compilation,
        sources: &BTreeSet<PathBuf>,
    ) -> ProjectResult<Result<ApiChange, String>> {
        let output = &compilation.output;
        let class_file = |name: &String| output.join(format!("{name}.class"));
        let classes = &self.outputs.classes[output];
        let is_replaced = |class: &ClassOrigin| {
            class
                .source
                .as_ref()
                .is_some_and(|source| sources.contains(source))
        };
        let old: BTreeSet<String> = classes
            .iter()
            .filter(|(_, class)| is_replaced(class))
            .map(|(name, _)| name.clone())
            .collect();
        tracing::info!(
            "compiling {} files for {} ahead of the build",
            sources.len(),
            output.display()
        );
        let compiler = Compiler::new(&self.toolbox, &compilation.java)?;
        let staging = self.scratch.join("staging");
        let mut new = match compiler.compile(
            compilation,
            sources.iter(),
            old.iter().map(class_file),
            &staging,
        )? {
            Compiled::Classes(new) => new,
            Compiled::Errors(said) if self.errors_are_sure(compilation) => {
                return Err(self.failure(sources, said)?.into());
            }
            Compiled::Errors(why) | Compiled::Unsure(why) => return Ok(Err(why)),
        };
        if let Some(name) = new
            .keys()
            .find(|name| classes.contains_key(*name) && !old.contains(*name))
        {
            return Ok(Err(format!("another file has the class {name} too")));
        }
        let mut change = ApiChange::default();
        let names: BTreeSet<String> = old.iter().chain(new.keys()).cloned().collect();
        for name in names {
            let (before, after) = (fs::read(class_file(&name)).ok(), new.remove(&name));
            if before == after {
                continue;
            }
            change.add(&name, before.as_deref(), after.as_deref());
            let folder = class_file(&name).with_file_name("");
            if !folder.exists() {
                // A JVM notes the packages of a module as it starts.
                warm::SPARE.clear();
            }
            let classes = self.outputs.classes.entry(output.clone()).or_default();
            match &after {
                Some(bytes) => {
                    classes.insert(name.clone(), ClassOrigin::of(compilation, &name, bytes))
                }
                None => classes.remove(&name),
            };
            self.set_file(output, &format!("{name}.class"), after)?;
        }
        Ok(Ok(change))
    }

    fn set_file(
        &mut self,
        output: &Path,
        name: &str,
        content: Option<Vec<u8>>,
    ) -> ProjectResult<()> {
        let hashes = self.outputs.entries.entry(output.to_owned()).or_default();
        match &content {
            Some(bytes) => hashes.insert(name.to_owned(), hash_bytes(bytes)),
            None => hashes.remove(name),
        };
        self.overlay.set(output.join(name), content)
    }

    /// Not where a step could mend the sources, or make what they lack.
    fn errors_are_sure(&self, compilation: &Compilation) -> bool {
        !self
            .description
            .steps
            .iter()
            .any(|step| step.project == compilation.project)
    }

    fn failure(&self, sources: &BTreeSet<PathBuf>, said: String) -> ProjectResult<Box<FailedStep>> {
        let log = self.scratch.join("javac.log");
        fs::write(&log, &said).at(&log)?;
        let finished = Finished {
            ending: Ending::Exited(1),
            elapsed: Duration::ZERO,
            cpu: Duration::ZERO,
            output: said,
            stdout: Vec::new(),
        };
        let names = sources.iter().filter_map(|source| source.file_name());
        let command = Command::new("javac").args(names.take(3));
        Ok(FailedStep::new(
            "the project did not build",
            &command,
            &finished,
            Some(&log),
        ))
    }
}

/// A build may compile a module's descriptor with all its sources, and then all again for an older release. The
/// later classes are those that stay.
fn drop_repeated(compilations: &mut Vec<Compilation>) {
    let all = compilations.clone();
    let mut place = 0;
    compilations.retain(|one| {
        place += 1;
        let replaces = |later: &Compilation| {
            later.output == one.output
                && later.source_roots == one.source_roots
                && !later.is_filtered
        };
        !all[place..].iter().any(replaces)
    });
}
