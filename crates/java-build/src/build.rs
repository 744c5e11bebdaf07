//! A built Java project. What the build said is kept, so that an unchanged project needs no build tool.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::Duration;

use foretest_model::{TestId, Units, class_of};
use foretest_suite::{Context, Observer, ProjectResult, Result, RunOptions, Suite, TestCase};

use crate::description::Description;
use crate::set_up_times::SetUpTimes;
use crate::stack_trace::SourceIndex;
use crate::toolbox::digest;
use crate::{JavaSettings, Listed, Module, Sources, Toolbox, build_system, quick, reports, warm};

pub struct JavaBuild {
    pub toolbox: Toolbox,
    pub root: PathBuf,
    pub scratch: PathBuf,
    pub modules: Vec<Module>,
    /// In step with [`Suite::tests`].
    pub listed: Vec<Listed>,
    /// Changes whenever the classes may have.
    pub stamp: String,
    /// The user's own tree.
    pub(crate) original: PathBuf,
    pub(crate) has_explicit_jobs: bool,
    pub(crate) source_index: SourceIndex,
    /// Whether the configuration takes each test.
    pub(crate) wanted: Vec<bool>,
    /// The tests were listed from other classes than those that run.
    pub(crate) has_old_listing: bool,
    tests: Vec<TestCase>,
    own_durations: OnceLock<Vec<Option<Duration>>>,
    /// For each module.
    launches: OnceLock<Vec<String>>,
    set_up_times: SetUpTimes,
    no_units: Units,
}

impl JavaBuild {
    /// [`Self::open`], with its error as text.
    pub fn new(context: Context, settings: &JavaSettings, prefetch: Option<&str>) -> Result<Self> {
        Ok(Self::open(context, settings, prefetch)?)
    }

    /// Builds the project unless it is up to date. `prefetch` names an artifact that will be wanted next, which
    /// saves a start of the build system.
    pub fn open(
        context: Context,
        settings: &JavaSettings,
        prefetch: Option<&str>,
    ) -> ProjectResult<Self> {
        let copy = context.copy;
        let toolbox = Toolbox::new(context.tools, &copy.root, &settings.maven_args)?;
        quick::undo(&copy.scratch)?;
        let description = Description::of_whole_build(context, settings, &toolbox, prefetch)?;
        for warning in &description.warnings {
            context.progress.warn(warning);
        }
        if warm::is_wanted() {
            quick::warm_up(&toolbox, &copy.scratch, &description);
        }
        Ok(Self::from_description(
            context,
            settings,
            toolbox,
            &description,
        ))
    }

    /// Has the build system build again, after sources in the work copy have been changed behind the engine's
    /// back. The tests are not listed again, and the next [`Self::open`] builds too.
    pub fn compile_again(&self, settings: &JavaSettings) -> ProjectResult<()> {
        if let Some(known) = Description::load(&self.scratch) {
            known.save_as_outdated(&self.scratch)?;
        }
        let request = build_system::BuildRequest {
            toolbox: &self.toolbox,
            settings,
            scratch: &self.scratch,
            prefetch: None,
        };
        build_system::build(&request).map(drop)
    }

    /// Without modules, for a project that does not build.
    pub(crate) fn empty(context: Context, settings: &JavaSettings) -> ProjectResult<Self> {
        let toolbox = Toolbox::new(context.tools, &context.copy.root, &settings.maven_args)?;
        Ok(Self::from_description(
            context,
            settings,
            toolbox,
            &Description::default(),
        ))
    }

    pub(crate) fn from_description(
        context: Context,
        settings: &JavaSettings,
        toolbox: Toolbox,
        description: &Description,
    ) -> Self {
        let copy = context.copy;
        let names = unique_names(description);
        let is_wanted = |name: &TestName| match &name.parent {
            Some(test) => context.selection.wants_case(test, &name.own),
            None => context.selection.wants(&name.own),
        };
        let wanted: Vec<bool> = names.iter().map(is_wanted).collect();
        let mut listed = description.listed.clone();
        for (test, name) in listed.iter_mut().zip(&names) {
            test.parent.clone_from(&name.parent);
        }
        Self {
            toolbox,
            root: copy.root.clone(),
            scratch: copy.scratch.clone(),
            modules: description.modules.clone(),
            listed,
            stamp: description.stamp.clone(),
            original: copy.original.clone(),
            has_explicit_jobs: settings.has_explicit_jobs,
            source_index: SourceIndex::new(copy),
            has_old_listing: false,
            tests: test_cases(description, names, &wanted),
            wanted,
            own_durations: OnceLock::new(),
            launches: OnceLock::new(),
            set_up_times: SetUpTimes::load(&copy.scratch),
            no_units: Units::default(),
        }
    }

    /// Each existing folder that `pick` takes from the modules, once.
    pub fn folders(&self, pick: impl Fn(&Module) -> &Vec<PathBuf>) -> Vec<&PathBuf> {
        let mut seen = HashSet::new();
        self.modules
            .iter()
            .flat_map(pick)
            .filter(|folder| folder.is_dir() && seen.insert(*folder))
            .collect()
    }

    /// The classes under test that match these globs, or all of them, each with its folder.
    pub fn classes_matching(&self, key: &str, globs: &[String]) -> Result<Vec<(&PathBuf, String)>> {
        let wanted = build_system::table::class_globs(key, globs)?;
        let matches = |name: &str| {
            globs.is_empty() || wanted.is_match(name.split('$').next().unwrap_or(name))
        };
        let folders = self.folders(|module| &module.classes).into_iter();
        let all = folders.flat_map(|folder| {
            crate::module::classes_in(folder).map(move |(name, _)| (folder, name))
        });
        Ok(all
            .filter(|(_, name)| !name.contains('-') && matches(name))
            .collect())
    }

    pub fn sources(&self) -> Sources<'_> {
        Sources::scan(&self.root, &self.modules)
    }
}

impl Suite for JavaBuild {
    fn tests(&self) -> &[TestCase] {
        &self.tests
    }

    fn units(&self) -> &Units {
        &self.no_units
    }

    fn tools(&self) -> BTreeMap<String, String> {
        let java = self
            .listed
            .first()
            .map_or(&self.toolbox.java, |test| &self.modules[test.module].java);
        let release = java
            .ancestors()
            .skip(2)
            .take(2)
            .find_map(|home| fs::read_to_string(home.join("release")).ok());
        let version = release
            .iter()
            .flat_map(|text| text.lines())
            .find_map(|line| line.strip_prefix("JAVA_VERSION="));
        version
            .map(|version| ("java".to_owned(), version.trim_matches('"').to_owned()))
            .into_iter()
            .collect()
    }

    fn run(&self, order: &[TestId], options: &RunOptions, observer: &dyn Observer) -> Result<()> {
        self.run_measured(order, options, observer, None)
    }

    fn parent(&self, case: TestId) -> Option<&str> {
        self.listed[case.index()].parent.as_deref()
    }

    fn own_command_is_parallel(&self) -> bool {
        let is_parallel = |test: &Listed| {
            let module = &self.modules[test.module];
            module.fork_count > 1 || module.has_threads
        };
        !self.listed.is_empty() && self.listed.iter().all(is_parallel)
    }

    fn launch(&self, test: TestId) -> Option<String> {
        let of_modules = || {
            self.modules
                .iter()
                .map(|module| module.launch_digest(&self.root))
                .collect()
        };
        let test = &self.listed[test.index()];
        let module = &self.launches.get_or_init(of_modules)[test.module];
        Some(digest(&(
            module,
            &test.framework,
            &test.root,
            &test.selectors,
            &test.needs,
        )))
    }

    fn class_set_up(&self, test: TestId) -> Option<Duration> {
        let test = &self.listed[test.index()];
        self.set_up_times.of(&self.modules[test.module], test)
    }

    fn own_duration(&self, test: TestId) -> Option<Duration> {
        self.own_durations.get_or_init(|| reports::durations(self))[test.index()]
    }
}

/// Unique in the whole project.
struct TestName {
    own: String,
    /// For a case, its test.
    parent: Option<String>,
}

/// A test whose name an earlier module has too gets the name of its module after its own.
fn unique_names(description: &Description) -> Vec<TestName> {
    let mut first_module = HashMap::new();
    let name = |test: &Listed| {
        let whole = test.test_name();
        let is_first = *first_module.entry(whole.to_owned()).or_insert(test.module) == test.module;
        let unique = match is_first {
            true => whole.to_owned(),
            false => format!("{whole} [{}]", description.modules[test.module].name),
        };
        TestName {
            own: format!("{unique}{}", &test.name[whole.len()..]),
            parent: test.parent.is_some().then_some(unique),
        }
    };
    description.listed.iter().map(name).collect()
}

fn test_cases(description: &Description, names: Vec<TestName>, wanted: &[bool]) -> Vec<TestCase> {
    let listed = &description.listed;
    let ids: HashMap<(usize, &str), usize> = listed
        .iter()
        .enumerate()
        .map(|(id, test)| ((test.module, test.name.as_str()), id))
        .collect();
    // A test that the configuration leaves out does not come back through a declared order.
    let wanted_needs = |test: &Listed| {
        let (mut needs, mut seen, mut open) = (Vec::new(), HashSet::new(), vec![test]);
        while let Some(test) = open.pop() {
            let direct = test
                .needs
                .iter()
                .filter_map(|name| ids.get(&(test.module, name.as_str())));
            for &id in direct.filter(|&&id| seen.insert(id)) {
                match wanted[id] {
                    true => needs.push(TestId::new(id)),
                    false => open.push(&listed[id]),
                }
            }
        }
        needs
    };
    let case = |(test, name): (&Listed, TestName)| {
        let files = description.files[test.module]
            .get(class_of(&test.name))
            .cloned()
            .unwrap_or_default();
        let needs = wanted_needs(test);
        TestCase {
            name: name.own,
            files,
            after: needs.clone(),
            needs,
        }
    };
    listed.iter().zip(names).map(case).collect()
}
