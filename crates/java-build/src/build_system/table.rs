//! Builds a project as its `[java]` table says.

use std::fs;
use std::path::{Path, PathBuf};

use foretest_process::{At, Command};
use foretest_suite::{ProjectError, ProjectResult, run_step};
use globset::{Glob, GlobSet};

use super::{BuildRequest, DID_NOT_BUILD};
use crate::module::classes_in;
use crate::{JavaSettings, Module, Toolbox, join_paths};

/// The names that Surefire takes for test classes.
pub(crate) const TEST_NAMES: [&str; 5] = ["Test*", "*.Test*", "*Test", "*Tests", "*TestCase"];

pub(crate) fn build(request: &BuildRequest, line: &str) -> ProjectResult<Module> {
    let BuildRequest {
        toolbox, settings, ..
    } = *request;
    let root = &toolbox.root;
    if settings.classes.is_empty() || settings.test_classes.is_empty() {
        return Err(bad(
            "build",
            "also needs `classes` and `test-classes`: the folders of the compiled classes",
        ));
    }
    let fetched = settings
        .libraries
        .iter()
        .map(|name| toolbox.fetch(name))
        .collect::<ProjectResult<Vec<_>>>()?
        .concat();
    let class_path = (!fetched.is_empty()).then(|| ("CLASSPATH", join_paths(&fetched)));
    let command = Command::shell(line).dir(root).envs(class_path);
    run_step(DID_NOT_BUILD, &command, &request.log())?;
    let mut module = Module::default();
    module.name = "the project".into();
    module.project = root.clone();
    module.classes = expand_all(root, "classes", &settings.classes)?;
    module.test_classes = expand_all(root, "test-classes", &settings.test_classes)?;
    module.java = toolbox.java.clone();
    module.jvm_args = vec!["-ea".into()];
    let dir = root.join(settings.dir.as_deref().unwrap_or(""));
    module.dir = dir.components().collect();
    if let Some(both) = module
        .classes
        .iter()
        .find(|folder| module.test_classes.contains(folder))
    {
        return Err(bad(
            "test-classes",
            format!(
                "names {}, and so does `classes`. Compile them to different folders",
                both.display()
            ),
        ));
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

/// Refuses keys that would have no effect on a detected build.
pub(crate) fn check_unused(settings: &JavaSettings) -> ProjectResult<()> {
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
            "build",
            "is missing, though the table describes a build. Add the command that compiles the code and the tests",
        )),
    }
}

fn libraries(
    toolbox: &Toolbox,
    settings: &JavaSettings,
    fetched: Vec<PathBuf>,
) -> ProjectResult<Vec<PathBuf>> {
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
pub(crate) fn expand_all(
    root: &Path,
    key: &str,
    patterns: &[String],
) -> ProjectResult<Vec<PathBuf>> {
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
            return Err(bad(
                key,
                format!(
                    "has {pattern:?}, which names nothing after the build. Paths start at the project's root"
                ),
            ));
        }
        found.sort();
        all.extend(found);
    }
    Ok(all)
}

pub(crate) fn class_globs(key: &str, patterns: &[impl AsRef<str>]) -> ProjectResult<GlobSet> {
    let globs: ProjectResult<Vec<Glob>> = patterns
        .iter()
        .map(|pattern| glob(key, pattern.as_ref()))
        .collect();
    GlobSet::new(globs?).map_err(|error| bad(key, format!("has a bad pattern: {error}")))
}

fn glob(key: &str, pattern: &str) -> ProjectResult<Glob> {
    Glob::new(pattern).map_err(|error| bad(key, format!("has a bad pattern: {error}")))
}

fn bad(key: &str, problem: impl Into<String>) -> ProjectError {
    ProjectError::Setting {
        key: format!("java.{key}"),
        problem: problem.into(),
    }
}
