//! All that is learnt from building. It is kept beside the work copy, and only ever saves work.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use foretest_process::{At, on_threads};
use foretest_suite::{Context, ProjectResult};
use serde::{Deserialize, Serialize};

use crate::build_system::{self, BuildRequest};
use crate::listing::{self, Listing, holds};
use crate::outputs::{Outputs, size_and_time};
use crate::toolbox::digest;
use crate::{JavaSettings, Listed, Module, Sources, Toolbox, quick, records, test_files};

const FILE: &str = "build.json";
const PROCESSOR_SERVICE: &str = "META-INF/services/javax.annotation.processing.Processor";

/// Variables and files outside the project that any build may read.
const VARIABLES: [&str; 5] = [
    "MAVEN_OPTS",
    "MAVEN_ARGS",
    "GRADLE_OPTS",
    "JAVA_OPTS",
    "JAVA_TOOL_OPTIONS",
];
const USER_FILES: [&str; 3] = [
    ".m2/settings.xml",
    ".m2/toolchains.xml",
    ".gradle/gradle.properties",
];

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Description {
    pub(crate) modules: Vec<Module>,
    /// In the order of the build.
    pub(crate) compilations: Vec<Compilation>,
    pub(crate) steps: Vec<Step>,
    pub(crate) warnings: Vec<String>,
    /// The environment variables that the build reads.
    pub(crate) variables: BTreeSet<String>,
    pub(crate) listed: Vec<Listed>,
    /// For each module, the source files of each test class, its own first.
    pub(crate) files: Vec<BTreeMap<String, Vec<String>>>,
    pub(crate) has_cases: bool,
    /// A hash of what the build depended on outside the project.
    pub(crate) environment: String,
    /// A hash of that and of the project's files. Empty once another build has begun.
    pub(crate) stamp: String,
}

/// One call of javac in the build.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Compilation {
    pub(crate) output: PathBuf,
    /// The folder of its build file.
    pub(crate) project: PathBuf,
    pub(crate) source_roots: Vec<PathBuf>,
    /// It does not take every file under `source_roots`.
    pub(crate) is_filtered: bool,
    /// Folders whose files are copied to `output` as they are.
    pub(crate) resource_roots: Vec<PathBuf>,
    /// Its class path and module path.
    pub(crate) dependencies: Vec<PathBuf>,
    pub(crate) java: PathBuf,
    pub(crate) options: Vec<String>,
    pub(crate) has_processors: bool,
    /// Where javac looks for annotation processors; once the build is described, only where it finds some.
    pub(crate) processor_path: Vec<PathBuf>,
}

/// A step of the build whose effect foretest does not know.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Step {
    pub(crate) project: PathBuf,
    pub(crate) name: String,
    pub(crate) kind: StepKind,
    /// Where it probably writes.
    pub(crate) build_folder: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum StepKind {
    /// It rewrites the sources.
    Formats,
    BeforeCompiling,
    AfterCompiling,
    /// A call of javac that is not among the compilations.
    UnreadCompiler,
}

impl Description {
    pub(crate) fn load(scratch: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(scratch.join(FILE)).ok()?).ok()
    }

    fn save(&self, scratch: &Path) -> ProjectResult<()> {
        let file = scratch.join(FILE);
        Ok(fs::write(&file, serde_json::to_vec(self).at(&file)?).at(&file)?)
    }

    /// Notes that a build is about to change what this describes.
    pub(crate) fn save_as_outdated(mut self, scratch: &Path) -> ProjectResult<()> {
        self.stamp.clear();
        self.save(scratch)
    }

    /// Builds the project, unless nothing has changed since the last build.
    pub(crate) fn of_whole_build(
        context: Context,
        settings: &JavaSettings,
        toolbox: &Toolbox,
        prefetch: Option<&str>,
    ) -> ProjectResult<Self> {
        let scratch = &context.copy.scratch;
        match Self::load(scratch) {
            Some(mut known) if known.is_current(context, toolbox) => {
                if known.has_cases != settings.split_cases {
                    tracing::info!(
                        "listing the tests again, as cases are now {}",
                        settings.split_cases
                    );
                    known.list_tests(context, settings, 0..known.modules.len())?;
                    known.save(scratch)?;
                }
                return Ok(known);
            }
            Some(known) => {
                tracing::info!(
                    "building again: the project's files, its libraries or the JDK may have changed"
                );
                known.save_as_outdated(scratch)?;
            }
            None => tracing::info!("building: this work copy has no build yet"),
        }
        let request = BuildRequest {
            toolbox,
            settings,
            scratch,
            prefetch,
        };
        let mut description = build_system::build(&request)?;
        description.complete(context, settings, toolbox, "settings")?;
        if context.copy.build_dir.is_none() && !description.compilations.is_empty() {
            Outputs::read(context.copy, &description).save(scratch)?;
        }
        description.save(scratch)?;
        Ok(description)
    }

    /// The user's own build can change behind our back, so it is never current.
    pub(crate) fn is_current(&self, context: Context, toolbox: &Toolbox) -> bool {
        let stamp = digest(&(&context.copy.fingerprint, self.environment_now(toolbox)));
        context.copy.build_dir.is_none() && self.stamp == stamp
    }

    /// Covers the JDK, the variables that matter, the jars, and foretest's own programs.
    pub(crate) fn environment_now(&self, toolbox: &Toolbox) -> String {
        let names = VARIABLES
            .into_iter()
            .chain(self.variables.iter().map(String::as_str));
        let variables: Vec<_> = names.map(std::env::var_os).collect();
        let home = PathBuf::from(std::env::var_os("HOME").unwrap_or_default());
        let mut others = USER_FILES.map(|file| home.join(file)).to_vec();
        others.extend(std::env::current_exe());
        let of_modules = self
            .modules
            .iter()
            .flat_map(|module| module.class_path.iter().chain([&module.runner]));
        let paths: BTreeSet<&PathBuf> = of_modules.chain(&others).collect();
        let state = |path: &PathBuf| (path.exists(), size_and_time(path));
        let files: Vec<_> = paths.into_iter().map(state).collect();
        digest(&(&toolbox.java, variables, files))
    }

    /// Adds to what the build system said: the user's settings, the runner and the tests. The files of the runner's
    /// settings get names that begin with `prefix`.
    pub(crate) fn complete(
        &mut self,
        context: Context,
        settings: &JavaSettings,
        toolbox: &Toolbox,
        prefix: &str,
    ) -> ProjectResult<()> {
        let copy = context.copy;
        for (index, module) in self.modules.iter_mut().enumerate() {
            apply(settings, &copy.root, module);
            listing::add_runner(
                toolbox,
                module,
                &copy.scratch.join(format!("{prefix}-{index}")),
            )?;
            module.number_as_first_fork();
        }
        self.find_processors();
        let compiler = self
            .compilations
            .first()
            .map(|compilation| compilation.java.clone());
        std::thread::scope(|scope| {
            if let Some(java) = compiler.filter(|_| copy.build_dir.is_none()) {
                scope.spawn(move || quick::prepare_compiler(toolbox, &java));
            }
            self.list_tests(context, settings, 0..self.modules.len())
        })?;
        self.environment = self.environment_now(toolbox);
        self.stamp = digest(&(&copy.fingerprint, &self.environment));
        if copy.build_dir.is_some() {
            // The user's own command may have changed the classes, with no change to the project's files.
            self.stamp = digest(&(&self.stamp, std::time::SystemTime::now()));
        }
        Ok(())
    }

    fn find_processors(&mut self) {
        let mut known: BTreeMap<PathBuf, bool> = BTreeMap::new();
        for compilation in &mut self.compilations {
            compilation.processor_path.retain(|entry| {
                *known
                    .entry(entry.clone())
                    .or_insert_with(|| holds(entry, [PROCESSOR_SERVICE])[0])
            });
            let names_one = |option: &String| {
                option.starts_with("-processor") || option.starts_with("--processor")
            };
            let is_off = compilation
                .options
                .iter()
                .any(|option| option == "-proc:none");
            compilation.has_processors |=
                !compilation.processor_path.is_empty() || compilation.options.iter().any(names_one);
            compilation.has_processors &= !is_off;
        }
    }

    /// Lists the tests of these modules anew.
    pub(crate) fn list_tests(
        &mut self,
        context: Context,
        settings: &JavaSettings,
        modules: impl IntoIterator<Item = usize>,
    ) -> ProjectResult<()> {
        let indexes: Vec<usize> = modules.into_iter().collect();
        // Listing cases runs class set-up, which modules may be unable to do side by side.
        let list = |index: usize| listing::list(index, &self.modules[index], settings.split_cases);
        let at_once = if settings.has_explicit_jobs {
            context.jobs.max(1)
        } else {
            1
        };
        let listings = indexes
            .chunks(at_once)
            .flat_map(|some| on_threads(some.iter().copied(), list));
        let listings: Vec<Listing> = listings.collect::<ProjectResult<_>>()?;

        self.listed.retain(|test| !indexes.contains(&test.module));
        self.files.resize(self.modules.len(), BTreeMap::new());
        self.has_cases = settings.split_cases;
        let sources = Sources::scan(&context.copy.root, &self.modules);
        let mut differences: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for (index, listing) in indexes.into_iter().zip(listings) {
            let module = &self.modules[index];
            self.files[index] =
                test_files::by_class(listing.tests.iter(), module, &self.modules, &sources)?;
            self.listed.extend(listing.tests);
            for how in listing.differences {
                differences
                    .entry(how)
                    .or_default()
                    .push(module.name.clone());
            }
        }
        self.listed.sort_by_key(|test| test.module);
        for warning in records::by_difference(differences) {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        Ok(())
    }
}

/// The `[java]` table wins over the build.
fn apply(settings: &JavaSettings, root: &Path, module: &mut Module) {
    let in_copy = |text: &String| text.replace("{root}", &root.to_string_lossy());
    let property = |arg: &String| arg.split('=').next().map(str::to_owned);
    let overridden: Vec<_> = settings.jvm_args.iter().map(property).collect();
    module
        .late_properties
        .retain(|arg| !overridden.contains(&property(arg)));
    module
        .jvm_args
        .extend(settings.jvm_args.iter().map(in_copy));
    let variables = settings.env.iter();
    module
        .env
        .extend(variables.map(|(name, value)| (name.clone(), in_copy(value))));
    module.jvm_per_class = settings.jvm_per_class.unwrap_or(module.jvm_per_class);
}
