//! Builds a project as its `[java]` table says.

use std::fs;
use std::path::{Path, PathBuf};

use foretest_process::{At, Command};
use foretest_suite::{Error, Result, build_step};
use globset::{Glob, GlobSet};

use crate::module::classes_in;
use crate::{JavaSettings, Module, Toolbox, join_paths};

/// The names that Surefire takes for test classes.
const TEST_NAMES: [&str; 5] = ["Test*", "*.Test*", "*Test", "*Tests", "*TestCase"];

pub(crate) fn build(toolbox: &Toolbox, settings: &JavaSettings, line: &str) -> Result<Module> {
    let root = &toolbox.root;
    if settings.classes.is_empty() || settings.test_classes.is_empty() {
        return Err(bad(
            "with `build`, it also needs `classes` and `test-classes`: the folders of the compiled classes",
        ));
    }
    let fetched = settings
        .libraries
        .iter()
        .map(|name| toolbox.fetch(name))
        .collect::<Result<Vec<_>>>()?
        .concat();
    let class_path = (!fetched.is_empty()).then(|| ("CLASSPATH", join_paths(&fetched)));
    build_step(
        "the project did not build",
        &Command::shell(line).dir(root).envs(class_path),
    )?;
    let mut module = Module {
        name: "the project".into(),
        classes: expand_all(root, "classes", &settings.classes)?,
        test_classes: expand_all(root, "test-classes", &settings.test_classes)?,
        java: toolbox.java.clone(),
        jvm_args: vec!["-ea".into()],
        dir: root
            .join(settings.dir.as_deref().unwrap_or(""))
            .components()
            .collect(),
        ..Module::default()
    };
    if let Some(both) = module
        .classes
        .iter()
        .find(|folder| module.test_classes.contains(folder))
    {
        return Err(bad(format!(
            "{} is in both `classes` and `test-classes`. Compile them to different folders",
            both.display()
        )));
    }
    module.class_path = [
        &module.test_classes[..],
        &module.classes,
        &libraries(toolbox, settings, fetched)?,
    ]
    .concat();
    let names = match settings.tests.is_empty() {
        true => class_globs("tests", &TEST_NAMES)?,
        false => class_globs("tests", &settings.tests)?,
    };
    let classes = module
        .test_classes
        .iter()
        .flat_map(|folder| classes_in(folder))
        .map(|(name, _)| name);
    let tests: Vec<String> = classes
        .filter(|name| !name.contains('$') && names.is_match(name))
        .collect();
    module.add_scan("class", tests);
    Ok(module)
}

/// Refuses keys that would have no effect on a Maven build.
pub(crate) fn check_unused(settings: &JavaSettings) -> Result<()> {
    let lists = [
        &settings.classes,
        &settings.test_classes,
        &settings.class_path,
        &settings.libraries,
        &settings.tests,
    ];
    match lists.iter().all(|list| list.is_empty())
        && settings.class_path_file.is_none()
        && settings.dir.is_none()
    {
        true => Ok(()),
        false => Err(bad(
            "it describes a build but has no `build`. Add the command that compiles the code and the tests",
        )),
    }
}

fn libraries(
    toolbox: &Toolbox,
    settings: &JavaSettings,
    fetched: Vec<PathBuf>,
) -> Result<Vec<PathBuf>> {
    let mut jars = expand_all(&toolbox.root, "class-path", &settings.class_path)?;
    if let Some(file) = &settings.class_path_file {
        let file = toolbox.root.join(file);
        let text = fs::read_to_string(&file).at(&file)?;
        let entries = text
            .split([':', '\n'])
            .map(str::trim)
            .filter(|entry| !entry.is_empty());
        jars.extend(entries.map(|entry| toolbox.root.join(entry)));
    }
    jars.extend(fetched);
    let version_of = |artifact: &str| {
        jars.iter().find_map(|jar| {
            Some(
                jar.file_stem()?
                    .to_str()?
                    .strip_prefix(artifact)?
                    .to_owned(),
            )
        })
    };
    if let (Some(version), None) = (
        version_of("junit-platform-engine-"),
        version_of("junit-platform-launcher"),
    ) {
        jars.extend(toolbox.fetch(&format!(
            "org.junit.platform:junit-platform-launcher:{version}"
        ))?);
    }
    Ok(jars)
}

/// The files that these patterns name, in whose last part there may be wildcards.
pub(crate) fn expand_all(root: &Path, key: &str, patterns: &[String]) -> Result<Vec<PathBuf>> {
    let mut all = Vec::new();
    for pattern in patterns {
        let path = foretest_work_copy::normalize(&root.join(pattern));
        let name =
            glob(key, &path.file_name().unwrap_or_default().to_string_lossy())?.compile_matcher();
        let beside = fs::read_dir(path.with_file_name(""))
            .into_iter()
            .flatten()
            .flatten();
        let mut found: Vec<PathBuf> = match path.exists() {
            true => vec![path],
            false => beside
                .filter(|entry| name.is_match(entry.file_name()))
                .map(|entry| entry.path())
                .collect(),
        };
        if found.is_empty() {
            return Err(bad(format!(
                "{pattern:?} in `{key}` names nothing after the build. Paths start at the project's root"
            )));
        }
        found.sort();
        all.extend(found);
    }
    Ok(all)
}

pub(crate) fn class_globs(key: &str, patterns: &[impl AsRef<str>]) -> Result<GlobSet> {
    let globs: Result<Vec<Glob>> = patterns
        .iter()
        .map(|pattern| glob(key, pattern.as_ref()))
        .collect();
    GlobSet::new(globs?).map_err(|error| bad(format!("`{key}`: {error}")))
}

fn glob(key: &str, pattern: &str) -> Result<Glob> {
    Glob::new(pattern).map_err(|error| bad(format!("`{key}` has a bad pattern: {error}")))
}

fn bad(problem: impl std::fmt::Display) -> Error {
    Error::Config(format!("foretest.toml, [java]: {problem}"))
}
