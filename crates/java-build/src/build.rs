//! A built Java project. What the build said is kept, so that an unchanged project needs no build tool.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fs;
use std::path::PathBuf;

use foretest_model::{TestId, Units, class_of};
use foretest_process::At;
use foretest_suite::{Context, Error, Observer, Result, RunOptions, Selection, Suite, TestCase};
use serde::{Deserialize, Serialize};

use crate::listing::{self, TestClasses};
use crate::toolbox::digest;
use crate::{JavaSettings, Listed, Module, Sources, Toolbox, maven, table};

/// All that is learnt from building.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Described {
    pub(crate) modules: Vec<Module>,
    pub(crate) warnings: Vec<String>,
    /// The environment variables that the build reads.
    pub(crate) variables: BTreeSet<String>,
    listed: Vec<Listed>,
    /// For each module, the source files of each test class, its own first.
    files: Vec<BTreeMap<String, Vec<String>>>,
    /// Stands for everything that the rest was derived from.
    stamp: String,
}

pub struct JavaBuild {
    pub toolbox: Toolbox,
    pub root: PathBuf,
    pub scratch: PathBuf,
    pub modules: Vec<Module>,
    /// In step with [`Suite::tests`].
    pub listed: Vec<Listed>,
    /// Changes whenever the classes may have.
    pub stamp: String,
    tests: Vec<TestCase>,
    no_units: Units,
}

impl JavaBuild {
    /// `prefetch` names an artifact that will be wanted next, which saves a start of Maven.
    pub fn new(context: Context, settings: &JavaSettings, prefetch: Option<&str>) -> Result<Self> {
        let copy = context.copy;
        let toolbox = Toolbox::new(context.tools, &copy.root, &settings.maven_args)?;
        let memo = copy.scratch.join("build.json");
        let known = fs::read(&memo)
            .ok()
            .and_then(|bytes| serde_json::from_slice::<Described>(&bytes).ok());
        let described = match known.filter(|known| known.stamp == stamp(known, context, &toolbox)) {
            Some(known) if copy.updated.is_empty() => known,
            _ => {
                fs::write(&memo, "").at(&memo)?;
                let mut described = describe(context, settings, &toolbox, prefetch)?;
                described.stamp = stamp(&described, context, &toolbox);
                fs::write(&memo, serde_json::to_vec(&described).at(&memo)?).at(&memo)?;
                described
            }
        };
        described
            .warnings
            .iter()
            .for_each(|warning| context.progress.warn(warning));
        let tests = test_cases(&described, context.selection);
        let Described {
            modules,
            listed,
            stamp,
            ..
        } = described;
        let (root, scratch) = (copy.root.clone(), copy.scratch.clone());
        Ok(Self {
            toolbox,
            root,
            scratch,
            modules,
            listed,
            stamp,
            tests,
            no_units: Units::default(),
        })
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
        let wanted = table::class_globs(key, globs)?;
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
}

fn describe(
    context: Context,
    settings: &JavaSettings,
    toolbox: &Toolbox,
    prefetch: Option<&str>,
) -> Result<Described> {
    let (root, scratch) = (&context.copy.root, &context.copy.scratch);
    let mut described = match &settings.build {
        Some(line) => Described {
            modules: vec![table::build(toolbox, settings, line)?],
            ..Described::default()
        },
        None if root.join("pom.xml").exists() => {
            table::check_unused(settings)?;
            maven::build(toolbox, scratch, prefetch)?
        }
        None => {
            return Err(Error::Config(
                "there is no pom.xml, so the [java] table of foretest.toml needs `build`, `classes` and `test-classes`".into(),
            ));
        }
    };
    let in_copy = |text: &String| text.replace("{root}", &root.to_string_lossy());
    for (index, module) in described.modules.iter_mut().enumerate() {
        module
            .jvm_args
            .extend(settings.jvm_args.iter().map(in_copy));
        module.env.extend(
            settings
                .env
                .iter()
                .map(|(name, value)| (name.clone(), in_copy(value))),
        );
        module.jvm_per_class = settings.jvm_per_class.unwrap_or(module.jvm_per_class);
        described
            .listed
            .extend(listing::list(toolbox, scratch, index, module)?);
    }
    let sources = Sources::scan(root, &described.modules);
    for (index, module) in described.modules.iter().enumerate() {
        let classes = TestClasses::read(module, &described.modules, &sources)?;
        let mut files = BTreeMap::new();
        for test in described.listed.iter().filter(|test| test.module == index) {
            let class = class_of(&test.name);
            files.entry(class.to_owned()).or_insert_with(|| {
                let own = classes.own_file(class);
                let others = &classes.files_of(class) | &classes.files_of(test.home());
                own.into_iter()
                    .chain(others.into_iter().filter(|&file| Some(file) != own))
                    .map(str::to_owned)
                    .collect()
            });
        }
        described.files.push(files);
    }
    Ok(described)
}

/// Covers the project's files, the JDK, the variables that matter, the jars, and foretest's own programs.
fn stamp(described: &Described, context: Context, toolbox: &Toolbox) -> String {
    let always = ["MAVEN_OPTS", "MAVEN_ARGS", "JAVA_TOOL_OPTIONS"];
    let names = always
        .into_iter()
        .chain(described.variables.iter().map(String::as_str));
    let variables: Vec<_> = names.map(std::env::var_os).collect();
    let program = std::env::current_exe().unwrap_or_default();
    let paths = described
        .modules
        .iter()
        .flat_map(|module| module.class_path.iter().chain([&module.runner]));
    let state = |path: &PathBuf| {
        let meta = path.metadata().ok()?;
        Some(meta.is_file().then(|| (meta.len(), meta.modified().ok())))
    };
    let files: Vec<_> = paths.chain([&program]).map(state).collect();
    digest(&(&context.copy.fingerprint, &toolbox.java, variables, files))
}

fn test_cases(described: &Described, selection: &Selection) -> Vec<TestCase> {
    let listed = &described.listed;
    let ids: HashMap<(usize, &str), usize> = listed
        .iter()
        .enumerate()
        .map(|(id, test)| ((test.module, test.name.as_str()), id))
        .collect();
    let mut taken = HashSet::new();
    let name = |test: &Listed| match taken.insert(test.name.clone()) {
        true => test.name.clone(),
        false => format!("{} [{}]", test.name, described.modules[test.module].name),
    };
    let names: Vec<String> = listed.iter().map(name).collect();
    // A test that the configuration leaves out does not come back through a declared order.
    let wanted_needs = |test: &Listed| {
        let (mut needs, mut seen, mut open) = (Vec::new(), HashSet::new(), vec![test]);
        while let Some(test) = open.pop() {
            let direct = test
                .needs
                .iter()
                .filter_map(|name| ids.get(&(test.module, name.as_str())));
            for &id in direct.filter(|&&id| seen.insert(id)) {
                match selection.wants(&names[id]) {
                    true => needs.push(TestId::new(id)),
                    false => open.push(&listed[id]),
                }
            }
        }
        needs
    };
    let case = |(test, name): (&Listed, &String)| {
        let files = described.files[test.module]
            .get(class_of(&test.name))
            .cloned()
            .unwrap_or_default();
        let needs = wanted_needs(test);
        TestCase {
            name: name.clone(),
            files,
            after: needs.clone(),
            needs,
        }
    };
    listed.iter().zip(&names).map(case).collect()
}
