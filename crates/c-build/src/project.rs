//! A C project, configured and built in a work copy.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use foretest_model::{TestId, Units};
use foretest_process::{Command, Daemons, Limits};
use foretest_suite::{
    Context, Observer, OwnRun, ProjectError, ProjectResult, Result, RunOptions, Suite, TestCase,
};
use foretest_work_copy::WorkCopy;

use crate::builder::Builder;
use crate::cases::{self, SplitTest};
use crate::configuring::{self, Purpose};
use crate::context::BuildBounds;
use crate::naming::UniqueNames;
use crate::own_files::OwnFiles;
use crate::recipe_order::RecipeOrder;
use crate::sources::Sources;
use crate::test_command::{Concurrency, Listed, TestCommand};
use crate::{CSettings, Instrumentation};

pub struct CProject {
    pub(crate) builder: Builder,
    /// Whole tests, and the cases of those that are split.
    tests: Vec<TestCase>,
    /// Where each of `tests` belongs.
    pub(crate) places: Vec<Place>,
    /// The tests as the build system has them.
    pub(crate) declared: Vec<Declared>,
    pub(crate) recipe_order: RecipeOrder,
    /// What set-up tests have left running.
    pub(crate) daemons: Mutex<HashMap<TestId, Daemons>>,
    own_durations: OnceLock<HashMap<String, Duration>>,
    sources: Sources,
    no_units: Units,
}

#[derive(Clone, Copy)]
pub(crate) struct Place {
    /// A position in [`CProject::declared`].
    pub(crate) declared: usize,
    pub(crate) case: Option<usize>,
}

pub(crate) struct Declared {
    pub(crate) command: TestCommand,
    pub(crate) split: Option<SplitTest>,
    /// It fails without running if one of these has failed.
    pub(crate) set_ups: Vec<TestId>,
    /// Whether it failed when it last ran.
    pub(crate) failed: AtomicBool,
    mentions: Vec<PathBuf>,
}

/// Builds a work copy and runs the project's own test command in it.
pub fn run_own_command(context: Context, settings: &CSettings) -> ProjectResult<OwnRun> {
    let (builder, _) = configuring::configure(context, settings, Purpose::Plain)?;
    let Some(system) = builder.testing_system() else {
        return Err(ProjectError::Lacking {
            problem:
                "foretest.toml gives the tests, so there is no test command of the project's own"
                    .into(),
            cure: "Remove `list-tests` and `run-test` to compare with the build system's".into(),
        });
    };
    builder.outdate_dependents(
        context.copy,
        if context.copy.fresh {
            &[]
        } else {
            &context.copy.updated
        },
    )?;
    builder.build()?;
    system.run_own_command(&builder.context)
}

impl CProject {
    /// Configures the copy if that is due, builds it and its tests, and lists them.
    pub fn build(
        context: Context,
        settings: &CSettings,
        instrumentation: Option<&Instrumentation>,
    ) -> Result<Self> {
        let purpose = instrumentation.map_or(Purpose::Plain, |_| Purpose::Instrumented);
        let (builder, compilers) = configuring::configure(context, settings, purpose)?;
        if let Some((compilers, instrumentation)) = compilers.zip(instrumentation) {
            compilers.instrument(instrumentation)?;
        }
        if !context.copy.fresh {
            builder.outdate_dependents(context.copy, &context.copy.updated)?;
        }
        builder.build()?;
        let project = Self::list(context, builder)?;
        for warning in project.builder.context.take_warnings() {
            context.progress.warn(&warning);
        }
        Ok(project)
    }

    /// Reads the tests of the project as it has been built so far.
    pub(crate) fn list(context: Context, builder: Builder) -> ProjectResult<Self> {
        let settings = &builder.context.settings;
        let mut listed = builder.list()?;
        if listed.is_empty() {
            let system = builder
                .detected
                .as_ref()
                .map(|detected| format!(" in its {} build", detected.describe()));
            return Err(ProjectError::Lacking {
                problem: format!("the project has no tests{}", system.unwrap_or_default()),
                cure: builder
                    .testing_system()
                    .map_or("`list-tests` must print one name a line", |system| {
                        system.cure_for_no_tests()
                    })
                    .into(),
            });
        }
        let own_files = OwnFiles::new(&context.copy.files);
        let files: Vec<Vec<String>> = listed
            .iter()
            .map(|test| own_files.of(&builder.context, test))
            .collect();
        let sources = Sources::new(
            &settings.sources,
            &context.copy.files,
            &files.iter().flatten().collect(),
        )?;

        let mut unique = UniqueNames::default();
        let names: Vec<String> = listed.iter().map(|test| unique.next(&test.name)).collect();
        for (test, name) in listed.iter_mut().zip(&names) {
            let command = &mut test.command;
            match settings.parallel {
                Some(false) => command.concurrency = Concurrency::Serial,
                Some(true) if settings.run_test.is_some() => {
                    command.concurrency = Concurrency::Parallel
                }
                _ => {}
            }
            if command.is_recipe_step {
                test.name.clone_from(name);
            }
        }
        let splits = match settings.splits_cases() {
            true => cases::split(context, &builder.context, &names, &listed)?,
            false => listed.iter().map(|_| None).collect(),
        };
        let recipe_order = RecipeOrder::load(context.tools);
        recipe_order.constrain(&mut listed);

        let mut project = Self {
            builder,
            tests: Vec::new(),
            places: Vec::new(),
            declared: Vec::new(),
            recipe_order,
            daemons: Mutex::default(),
            own_durations: OnceLock::new(),
            sources,
            no_units: Units::default(),
        };
        project.add_tests(listed, names.into_iter().zip(files), splits);
        Ok(project)
    }

    fn add_tests(
        &mut self,
        listed: Vec<Listed>,
        names_and_files: impl Iterator<Item = (String, Vec<String>)>,
        splits: Vec<Option<SplitTest>>,
    ) {
        let mut by_name: HashMap<String, Vec<TestId>> = HashMap::new();
        for (declared, (name, files)) in names_and_files.enumerate() {
            let named: Vec<(String, Option<usize>)> = match &splits[declared] {
                Some(split) => split
                    .case_names()
                    .enumerate()
                    .map(|(index, case)| (format!("{name}::{case}"), Some(index)))
                    .collect(),
                None => vec![(name, None)],
            };
            for (name, case) in named {
                by_name
                    .entry(listed[declared].name.clone())
                    .or_default()
                    .push(TestId::new(self.tests.len()));
                self.places.push(Place { declared, case });
                self.tests.push(TestCase {
                    name,
                    files: files.clone(),
                    ..TestCase::default()
                });
            }
        }
        let resolve = |names: &[String]| -> Vec<TestId> {
            names
                .iter()
                .filter_map(|name| by_name.get(name))
                .flatten()
                .copied()
                .collect()
        };
        let mut precedes = vec![false; listed.len()];
        for (test, place) in self.tests.iter_mut().zip(&self.places) {
            test.after = resolve(&listed[place.declared].after);
            test.needs = resolve(&listed[place.declared].needs);
            for earlier in &test.after {
                precedes[self.places[earlier.index()].declared] = true;
            }
        }
        for ((mut test, split), precedes) in listed.into_iter().zip(splits).zip(precedes) {
            test.command.keeps_daemons |= precedes && split.is_none();
            self.declared.push(Declared {
                set_ups: resolve(&test.command.set_ups),
                command: test.command,
                split,
                failed: AtomicBool::new(false),
                mentions: test.mentions,
            });
        }
    }

    pub(crate) fn declared(&self, test: TestId) -> &Declared {
        &self.declared[self.places[test.index()].declared]
    }

    pub(crate) fn command_of(&self, test: TestId) -> &TestCommand {
        &self.declared(test).command
    }

    pub(crate) fn mentions(&self, test: TestId) -> &[PathBuf] {
        &self.declared(test).mentions
    }

    /// Whether a case's program has run whole. A test that is not split always has.
    pub(crate) fn has_run_whole(&self, test: TestId) -> bool {
        self.declared(test)
            .split
            .as_ref()
            .is_none_or(SplitTest::has_run_whole)
    }

    /// The locks that a test declares. Tests that share one must not run at the same time.
    pub fn locks(&self, test: TestId) -> &[String] {
        &self.command_of(test).locks
    }

    /// Whether a test is declared, or taken, to need the machine to itself.
    pub fn runs_alone(&self, test: TestId) -> bool {
        self.command_of(test).concurrency != Concurrency::Parallel
    }

    /// Whether the project or foretest.toml says that nothing may run beside a test.
    pub fn is_declared_serial(&self, test: TestId) -> bool {
        self.command_of(test).concurrency == Concurrency::Serial
    }

    /// Bounds later builds, which may run a broken program, and gives them a temporary folder.
    pub fn limit_builds(&mut self, limits: Limits, build_time: Duration, temporary_folder: &Path) {
        let context = &mut self.builder.context;
        context.bounds = Some(BuildBounds {
            limits,
            time: build_time,
        });
        context
            .environment
            .push(("TMPDIR".into(), temporary_folder.into()));
    }

    /// Builds again, after these files in the copy have changed.
    pub fn rebuild(&self, copy: &WorkCopy, changed: &[PathBuf]) -> Result<()> {
        self.builder.outdate_dependents(copy, changed)?;
        Ok(self.builder.build()?)
    }

    /// A command in the build's environment, where compilers carry the instrumentation.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        self.builder.context.command(program)
    }

    /// `path` from the project's root, if it is code under test.
    pub fn source(&self, path: &Path) -> Option<String> {
        let file = self.builder.context.relative(&path.canonicalize().ok()?)?;
        self.sources.contains(&file).then_some(file)
    }
}

impl Suite for CProject {
    fn tests(&self) -> &[TestCase] {
        &self.tests
    }

    fn units(&self) -> &Units {
        &self.no_units
    }

    /// The options of the user's build shape the results as a compiler does.
    fn tools(&self) -> BTreeMap<String, String> {
        let shown = &self.builder.context.options.shown;
        let options = (!shown.is_empty()).then(|| ("build options".to_owned(), shown.join(" ")));
        options.into_iter().collect()
    }

    fn run(&self, order: &[TestId], options: &RunOptions, observer: &dyn Observer) -> Result<()> {
        self.run_in_order(order, options, observer)
    }

    fn parent(&self, case: TestId) -> Option<&str> {
        self.declared(case).split.as_ref().map(|split| &*split.name)
    }

    fn own_command_is_parallel(&self) -> bool {
        match self.builder.testing_system() {
            Some(system) => system.own_command_is_parallel(),
            None => false,
        }
    }

    fn launch(&self, test: TestId) -> Option<String> {
        let TestCase { after, needs, .. } = &self.tests[test.index()];
        let names = |tests: &[TestId]| -> Vec<&String> {
            tests
                .iter()
                .map(|test| &self.tests[test.index()].name)
                .collect()
        };
        let text = format!("{:?}", (self.command_of(test), names(after), names(needs)));
        Some(blake3::hash(text.as_bytes()).to_hex()[..16].to_owned())
    }

    fn own_duration(&self, test: TestId) -> Option<Duration> {
        let durations = self
            .own_durations
            .get_or_init(|| self.builder.own_durations());
        match &self.declared(test).split {
            Some(split) => {
                Some(*durations.get(&split.name)? / u32::try_from(split.case_count()).ok()?)
            }
            None => durations.get(&self.tests[test.index()].name).copied(),
        }
    }
}
