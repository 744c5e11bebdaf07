//! Starting a compiler and a spare JVM before they are needed.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::compiler::Compiler;
use crate::description::Description;
use crate::run::{Extras, launch};
use crate::{Module, Toolbox, warm, wire};

/// The jars whose classes a spare JVM loads while it waits, by the start of their names.
const PRELOADED: [&str; 7] = [
    "junit-platform-launcher",
    "junit-platform-commons",
    "junit-platform-engine",
    "junit-jupiter-engine",
    "junit-jupiter-api",
    "junit-4",
    "hamcrest",
];

/// The module that was last tested early, which the next edit is likely to be in.
static LAST_MODULE: Mutex<String> = Mutex::new(String::new());

pub(super) fn note_tested(module: &Module) {
    let mut last = LAST_MODULE.lock().unwrap_or_else(PoisonError::into_inner);
    last.clone_from(&module.name);
}

/// Starts a compiler and a spare JVM for the next edit.
pub(crate) fn warm_up(toolbox: &Toolbox, scratch: &Path, description: &Description) {
    let Some(compilation) = description.compilations.first() else {
        return;
    };
    if let Ok(compiler) = Compiler::new(toolbox, &compilation.java) {
        compiler.start(Some(&scratch.join("sample")));
    }
    let last = LAST_MODULE
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .clone();
    let tested = description
        .listed
        .iter()
        .map(|test| &description.modules[test.module]);
    if let Some(module) = tested.min_by_key(|module| module.name != last) {
        start_spare(module, scratch, &description.stamp);
    }
}

pub(super) fn start_spare(module: &Module, scratch: &Path, stamp: &str) {
    // These could load the project's classes before they have been compiled.
    let loads_early = |arg: &String| {
        [
            "-javaagent",
            "-Djava.system.class.loader",
            "-Djava.security.manager",
            "-Djava.util.logging.manager",
        ]
        .iter()
        .any(|start| arg.starts_with(start))
    };
    let is_library_agent = |arg: &String| {
        arg.starts_with("-javaagent") && (arg.contains("mockito") || arg.contains("byte-buddy"))
    };
    if module
        .jvm_args
        .iter()
        .any(|arg| loads_early(arg) && !is_library_agent(arg))
    {
        return;
    }
    let has_name = |jar: &&PathBuf, start: &str| {
        jar.is_file()
            && jar
                .file_name()
                .is_some_and(|name| name.to_string_lossy().starts_with(start))
    };
    let jars = PRELOADED
        .iter()
        .filter_map(|start| module.class_path.iter().find(|jar| has_name(jar, start)));
    let record = wire::line(
        ["preload".into()]
            .into_iter()
            .chain(jars.map(|jar| jar.to_string_lossy())),
    );
    if let Ok(launch) = launch(module, 1, &Extras::default(), stamp) {
        warm::SPARE.fill(launch, scratch, &record);
    }
}
