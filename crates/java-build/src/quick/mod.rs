//! The quick path: tests start on classes that were compiled ahead of the build, and the build confirms them.
//!
//! Where single files cannot be compiled as the build would, the edited modules are built ahead of the others.

mod api_change;
mod compiler;
mod overlay;
mod recompile;
mod warming;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use foretest_model::{TestId, Units};
use foretest_suite::{
    Context, EarlySuite, Observer, ProjectResult, Result, RunOptions, Suite, TestCase,
};
use foretest_work_copy::FileKind;

use crate::build_system::{self, BuildRequest, table};
use crate::description::Description;
use crate::module::NewTests;
use crate::outputs::{Edits, Outputs};
use crate::{JavaBuild, JavaSettings, Listed, Module, Toolbox, warm};
use api_change::ApiChange;
use compiler::Compiler;
pub(crate) use compiler::prepare_compiler;
pub(crate) use overlay::undo;
use recompile::{Recompiler, State};
use warming::start_spare;
pub(crate) use warming::warm_up;

struct QuickSuite {
    build: JavaBuild,
    recompiler: Mutex<Recompiler>,
}

/// The tests that can start before the project's build is up to date. `None` if it is, or if none can.
pub fn early_suite(
    context: Context,
    settings: &JavaSettings,
) -> ProjectResult<Option<Box<dyn EarlySuite>>> {
    let copy = context.copy;
    let known = Description::load(&copy.scratch).filter(|_| copy.build_dir.is_none());
    let Some(description) = known.filter(|known| !known.compilations.is_empty()) else {
        return Ok(None);
    };
    let toolbox = Toolbox::new(context.tools, &copy.root, &settings.maven_args)?;
    undo(&copy.scratch)?;
    if description.is_current(context, &toolbox) {
        return Ok(None);
    }
    let Some(outputs) = Outputs::load(&copy.scratch) else {
        return Ok(None);
    };
    let edits = outputs.edits(copy);
    let has_all_outputs = description
        .compilations
        .iter()
        .all(|one| outputs.classes.contains_key(&one.output));
    let is_sound = has_all_outputs
        && !description.stamp.is_empty()
        && description.environment == description.environment_now(&toolbox);
    let recompiler =
        is_sound.then(|| Recompiler::new(toolbox.clone(), copy, description.clone(), outputs));
    let suite = match recompiler.and_then(|recompiler| with_edits(recompiler, &copy.root, &edits)) {
        Some(recompiler) => QuickSuite::from_edits(context, settings, toolbox, recompiler)?,
        None => QuickSuite::from_partial_build(context, settings, toolbox, description, &edits)?,
    };
    Ok(suite.map(|suite| Box::new(suite) as Box<dyn EarlySuite>))
}

/// `None` if some edit is of a kind that only the build can follow.
fn with_edits(mut recompiler: Recompiler, root: &Path, edits: &Edits) -> Option<Recompiler> {
    let matters = |file: &&String| {
        !matches!(
            FileKind::of(file),
            FileKind::Documentation | FileKind::EditorFile
        )
    };
    let removed = edits.removed.iter().find(matters);
    if let Some(file) = removed.or_else(|| {
        edits
            .written
            .iter()
            .find(|file| !recompiler.add_edit(root, file))
    }) {
        tracing::info!("no classes are compiled ahead of the build, because of {file}");
        return None;
    }
    let edited = (0..recompiler.edited.len()).find(|&index| !recompiler.edited[index].is_empty());
    if let Some(why) = edited.and_then(|first| recompiler.doubt(first, &[], &ApiChange::default()))
    {
        tracing::info!("no classes are compiled ahead of the build: {why}");
        return None;
    }
    Some(recompiler)
}

impl QuickSuite {
    fn from_edits(
        context: Context,
        settings: &JavaSettings,
        toolbox: Toolbox,
        mut recompiler: Recompiler,
    ) -> ProjectResult<Option<Self>> {
        let description = recompiler.description.clone();
        if description.has_cases != settings.split_cases {
            tracing::info!(
                "no test starts ahead of the build: the last one listed them at another level"
            );
            return Ok(None);
        }
        // Both JVMs start while the tests are being ordered.
        let mut compilations = description.compilations.iter().zip(&recompiler.edited);
        if let Some((first, _)) = compilations.find(|(_, edited)| !edited.sources.is_empty()) {
            Compiler::new(&toolbox, &first.java)?.start(None);
        }
        let mut tested = description
            .listed
            .iter()
            .map(|test| &description.modules[test.module]);
        if let Some(module) = tested.find(|module| is_edited(&recompiler, &own_folders(module))) {
            start_spare(module, &context.copy.scratch, &description.stamp);
        }
        for (index, module) in description.modules.iter().enumerate() {
            let has_new_tests = is_edited(&recompiler, &module.test_classes)
                && recompiler.update_module(module, true)? == State::UpToDate
                && module
                    .test_classes
                    .iter()
                    .any(|folder| recompiler.has_api_change(folder));
            if has_new_tests && list_again(context, settings, &mut recompiler, index).is_err() {
                return Ok(None);
            }
        }
        let mut build =
            JavaBuild::from_description(context, settings, toolbox, &recompiler.description);
        build.has_old_listing = true;
        let recompiler = Mutex::new(recompiler);
        Ok(Some(Self { build, recompiler }))
    }

    /// Has the build system build the edited modules, if that leaves any out.
    fn from_partial_build(
        context: Context,
        settings: &JavaSettings,
        toolbox: Toolbox,
        whole: Description,
        edits: &Edits,
    ) -> ProjectResult<Option<Self>> {
        let copy = context.copy;
        let (Some(system), Some(projects)) = (
            build_system::chosen(&copy.root, settings),
            edited_projects(&copy.root, &whole, edits),
        ) else {
            return Ok(None);
        };
        tracing::info!("building {projects:?} ahead of the other modules");
        whole.clone().save_as_outdated(&copy.scratch)?;
        let request = BuildRequest {
            toolbox: &toolbox,
            settings,
            scratch: &copy.scratch,
            prefetch: None,
        };
        let Some(mut description) = system.build_only(&request, &projects)? else {
            return Ok(None);
        };
        description.complete(context, settings, &toolbox, "early-settings")?;
        let outputs = Outputs::read(copy, &description);
        let build = JavaBuild::from_description(context, settings, toolbox.clone(), &description);
        let recompiler = Mutex::new(Recompiler::new(toolbox, copy, description, outputs));
        Ok(Some(Self { build, recompiler }))
    }

    fn recompiler(&self) -> MutexGuard<'_, Recompiler> {
        self.recompiler
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// The module of the real build that runs its tests as our module at `index` did.
    fn confirmed_module(
        &self,
        index: usize,
        real: &Description,
        outputs: &Outputs,
    ) -> Option<usize> {
        let ours = &self.build.modules[index];
        let place = real
            .modules
            .iter()
            .position(|module| module.name == ours.name)?;
        if !real.modules[place].starts_tests_like(ours) {
            tracing::info!(
                "the tests of {} run again: the build starts them otherwise",
                ours.name
            );
            return None;
        }
        if let Some(file) = self
            .recompiler()
            .outputs
            .first_difference(outputs, real, ours)
        {
            tracing::info!(
                "the tests of {} run again: the build made another {}",
                ours.name,
                file.display()
            );
            return None;
        }
        Some(place)
    }
}

fn own_folders(module: &Module) -> Vec<PathBuf> {
    [&module.classes[..], &module.test_classes].concat()
}

fn is_edited(recompiler: &Recompiler, folders: &[PathBuf]) -> bool {
    recompiler
        .feeding(folders)
        .into_iter()
        .any(|index| !recompiler.edited[index].is_empty())
}

/// Lists a module's tests from its new classes, with any new class that the build is known to take.
fn list_again(
    context: Context,
    settings: &JavaSettings,
    recompiler: &mut Recompiler,
    index: usize,
) -> ProjectResult<()> {
    let module = &mut recompiler.description.modules[index];
    if module.settings_file().is_none() {
        return Ok(());
    }
    let names = table::class_globs("tests", &table::TEST_NAMES)?;
    let folders = module
        .test_classes
        .iter()
        .filter_map(|folder| recompiler.outputs.classes.get(folder));
    let classes: BTreeSet<String> = folders
        .flat_map(BTreeMap::keys)
        .map(|name| name.replace('/', "."))
        .collect();
    let is_gone = |name: &String| {
        !classes.contains(name)
            && !module
                .class_path
                .iter()
                .any(|entry| entry.join(name.replace('.', "/") + ".class").exists())
    };
    let scanned = module
        .scan
        .iter()
        .filter(|(key, _)| key == "class")
        .map(|(_, name)| name);
    let mut tests: BTreeSet<String> = scanned.filter(|name| !is_gone(name)).cloned().collect();
    let is_test = |name: &String| match module.new_tests {
        NewTests::Unknown => false,
        NewTests::ByName => names.is_match(name),
        NewTests::Any => true,
    };
    tests.extend(
        classes
            .iter()
            .filter(|name| !name.contains('$') && is_test(name))
            .cloned(),
    );
    module.scan.retain(|(key, _)| key != "class");
    module.add_scan("class", tests);
    // The last build keeps its own settings, since undoing the edit brings it back.
    module.set_settings_file(&context.copy.scratch.join(format!("early-settings-{index}")));
    recompiler
        .description
        .list_tests(context, settings, [index])
}

/// The folders, from the root, of the modules that the edits are in. `None` if they need all the others anyway.
fn edited_projects<'a>(
    root: &Path,
    description: &'a Description,
    edits: &Edits,
) -> Option<Vec<&'a Path>> {
    let compilations = &description.compilations;
    let mut edited = BTreeSet::new();
    for file in edits.written.iter().chain(&edits.removed) {
        if !matches!(
            FileKind::of(file),
            FileKind::Documentation | FileKind::EditorFile
        ) {
            let projects = compilations.iter().map(|one| &one.project);
            edited.insert(
                projects
                    .filter(|project| root.join(file).starts_with(project) && *project != root)
                    .max()?,
            );
        }
    }
    let own = compilations
        .iter()
        .filter(|one| edited.contains(&one.project));
    let needed: BTreeSet<&PathBuf> = own
        .flat_map(|one| one.dependencies.iter().chain([&one.output]))
        .collect();
    let has_needed = |project: &PathBuf| {
        compilations
            .iter()
            .any(|one| one.project == *project && needed.contains(&one.output))
    };
    let leaves_some = compilations.iter().any(|one| !has_needed(&one.project));
    let has_tests = description
        .listed
        .iter()
        .any(|test| edited.contains(&description.modules[test.module].project));
    let folders = edited
        .into_iter()
        .map(|project| project.strip_prefix(root).ok());
    (leaves_some && has_tests)
        .then(|| folders.collect())
        .flatten()
}

impl Suite for QuickSuite {
    fn tests(&self) -> &[TestCase] {
        self.build.tests()
    }

    fn units(&self) -> &Units {
        self.build.units()
    }

    fn tools(&self) -> BTreeMap<String, String> {
        self.build.tools()
    }

    fn run(&self, order: &[TestId], options: &RunOptions, observer: &dyn Observer) -> Result<()> {
        self.recompiler().overlay.restore()?;
        self.build.run(order, options, observer)
    }

    fn parent(&self, case: TestId) -> Option<&str> {
        self.build.parent(case)
    }

    fn own_command_is_parallel(&self) -> bool {
        self.build.own_command_is_parallel()
    }

    fn class_set_up(&self, test: TestId) -> Option<Duration> {
        self.build.class_set_up(test)
    }

    fn own_duration(&self, test: TestId) -> Option<Duration> {
        self.build.own_duration(test)
    }
}

impl EarlySuite for QuickSuite {
    /// Compiles for one module, an edited one if there is any, and takes every module that needs no more than that.
    fn prepare(&self, order: &[TestId]) -> ProjectResult<Vec<TestId>> {
        let mut recompiler = self.recompiler();
        recompiler.overlay.restore()?;
        let module_of = |test: &TestId| self.build.listed[test.index()].module;
        let mut seen = BTreeSet::new();
        let mut modules: Vec<usize> = order
            .iter()
            .map(module_of)
            .filter(|&module| seen.insert(module))
            .collect();
        modules.sort_by_key(|&index| {
            !is_edited(&recompiler, &own_folders(&self.build.modules[index]))
        });
        let mut ready = Vec::new();
        for index in modules {
            if recompiler.update_module(&self.build.modules[index], ready.is_empty())?
                == State::UpToDate
            {
                ready.push(index);
            }
        }
        if let Some(&first) = ready.first() {
            warming::note_tested(&self.build.modules[first]);
        }
        Ok(order
            .iter()
            .copied()
            .filter(|test| ready.contains(&module_of(test)))
            .collect())
    }

    /// Only tests of one module are linked.
    fn prepares_linked_tests(&self) -> bool {
        true
    }

    fn confirmed(&self, ran: &[TestId]) -> Vec<TestId> {
        let scratch = &self.build.scratch;
        let real = Description::load(scratch).filter(|real| !real.stamp.is_empty());
        let (Some(real), Some(outputs)) = (real, Outputs::load(scratch)) else {
            return Vec::new();
        };
        let listed: HashMap<(usize, &String), &Listed> = real
            .listed
            .iter()
            .map(|test| ((test.module, &test.name), test))
            .collect();
        let mut modules = HashMap::new();
        let is_confirmed = |test: &TestId| {
            let ours = &self.build.listed[test.index()];
            let module = *modules
                .entry(ours.module)
                .or_insert_with(|| self.confirmed_module(ours.module, &real, &outputs));
            let theirs = module.and_then(|module| listed.get(&(module, &ours.name)));
            theirs.is_some_and(|theirs| {
                (
                    &theirs.framework,
                    &theirs.root,
                    &theirs.selectors,
                    &theirs.needs,
                ) == (&ours.framework, &ours.root, &ours.selectors, &ours.needs)
            })
        };
        ran.iter().copied().filter(is_confirmed).collect()
    }
}

impl Drop for QuickSuite {
    fn drop(&mut self) {
        if warm::is_wanted() {
            // After a whole build, that has already been seen to.
            let last = Description::load(&self.build.scratch)
                .filter(|last| last.stamp == self.build.stamp);
            if let Some(last) = last {
                warm_up(&self.build.toolbox, &self.build.scratch, &last);
            }
        } else {
            warm::COMPILER.clear();
            warm::SPARE.clear();
        }
    }
}
