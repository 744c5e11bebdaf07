//! A Java project with instrumented copies of its classes.

use std::collections::BTreeMap;
use std::fs;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};
use std::time::Duration;

use foretest_java_build::{
    JavaBuild, JavaSettings, QUICK_JVM, Source, WIRE, join_paths, sources, wire,
};
use foretest_model::{TestId, Units};
use foretest_process::{At, Command};
use foretest_suite::{Context, Observer, Result, RunOptions, Suite, TestCase, run_step};

use crate::credit::Credit;
use crate::probe_map::ProbeMap;

/// The one version whose internals the instrumenter is written for.
pub(crate) const JACOCO: &str = "org.jacoco:org.jacoco.core:0.8.14";

const PROGRAMS: [Source; 7] = sources![
    "foretest/agent/Agent.java",
    "foretest/agent/Probes.java",
    "foretest/instrument/ClassProbes.java",
    "foretest/instrument/Initialisers.java",
    "foretest/instrument/Main.java",
    "org/jacoco/core/internal/analysis/MethodFlow.java",
    "org/jacoco/core/internal/analysis/ProbeMeanings.java",
];

pub struct Measured {
    build: JavaBuild,
    map: ProbeMap,
    jvm_args: Vec<String>,
}

impl Measured {
    pub fn build(context: Context, settings: &JavaSettings) -> Result<Self> {
        let build = JavaBuild::new(
            context,
            settings,
            settings.jacoco.is_empty().then_some(JACOCO),
        )?;
        let folder = build.scratch.join("instrumented");
        let stamp = folder.join("stamp");
        // Copies that another release's instrumenter made are stale too.
        let instrumenter = BuildHasherDefault::<DefaultHasher>::default().hash_one(PROGRAMS);
        let version = format!("{} {instrumenter}", build.stamp);
        if fs::read_to_string(&stamp).ok().as_ref() != Some(&version) {
            foretest_work_copy::remove_folder(&folder)?;
            instrument(&build, settings, &folder)?;
            fs::write(&stamp, &version).at(&stamp)?;
        }
        let map = ProbeMap::read(&folder.join("map"), &build.sources(), context.progress)?;
        let (agent, copies) = (folder.join("agent"), folder.join("copies.jar"));
        let jvm_args = vec![
            format!("-Xbootclasspath/a:{}", agent.display()),
            format!("-javaagent:{}", copies.display()),
            format!("-Dforetest.copies={}", copies.display()),
            "-Dforetest.meter=foretest.agent.Probes".into(),
        ];
        Ok(Self {
            build,
            map,
            jvm_args,
        })
    }
}

fn instrument(build: &JavaBuild, settings: &JavaSettings, folder: &Path) -> Result<()> {
    let jacoco = build.toolbox.jars("jacoco", &settings.jacoco, JACOCO)?;
    let programs = build.toolbox.compile(
        "instrumenter",
        &[&PROGRAMS[..], &[WIRE]].concat(),
        &jacoco,
        &jacoco,
    )?;
    // Only the agent may be on the boot class path: a project could have its own JaCoCo.
    let agent = folder.join("agent/foretest");
    fs::create_dir_all(&agent).at(&agent)?;
    std::os::unix::fs::symlink(programs.join("foretest/agent"), agent.join("agent")).at(&agent)?;

    let records = |key, folders: Vec<&PathBuf>| {
        folders
            .into_iter()
            .map(|path| wire::path_line(key, path))
            .collect::<String>()
    };
    let (code, tests) = (
        build.folders(|module| &module.classes),
        build.folders(|module| &module.test_classes),
    );
    let list = folder.join("folders");
    fs::write(&list, records("measure", code) + &records("mark", tests)).at(&list)?;
    let command = Command::new(&build.toolbox.java)
        .args(QUICK_JVM)
        .arg("-cp")
        .arg(join_paths(jacoco.iter().chain([&programs])))
        .args(["foretest.instrument.Main", "folders", "copies.jar", "map"])
        .dir(folder);
    run_step(
        "could not instrument the classes",
        &command,
        &build.scratch.join("instrument.log"),
    )?;
    Ok(())
}

impl Suite for Measured {
    fn tests(&self) -> &[TestCase] {
        self.build.tests()
    }

    fn units(&self) -> &Units {
        &self.map.units
    }

    fn tools(&self) -> BTreeMap<String, String> {
        self.build
            .tools()
            .into_iter()
            .chain([("jacoco".to_owned(), self.map.jacoco_version.clone())])
            .collect()
    }

    fn parent(&self, case: TestId) -> Option<&str> {
        self.build.parent(case)
    }

    fn outcomes_are_verdicts(&self) -> bool {
        true
    }

    fn own_command_is_parallel(&self) -> bool {
        self.build.own_command_is_parallel()
    }

    fn launch(&self, test: TestId) -> Option<String> {
        self.build.launch(test)
    }

    fn class_set_up(&self, test: TestId) -> Option<Duration> {
        self.build.class_set_up(test)
    }

    fn own_duration(&self, test: TestId) -> Option<Duration> {
        self.build.own_duration(test)
    }

    fn run(&self, order: &[TestId], options: &RunOptions, observer: &dyn Observer) -> Result<()> {
        self.build.run_measured(
            order,
            options,
            observer,
            Some(&mut Credit::new(&self.map, &self.jvm_args)),
        )
    }
}
