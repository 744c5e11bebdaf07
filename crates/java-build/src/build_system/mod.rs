//! The build systems that need no configuration: each is one file, and one line in [`ALL`].

mod gradle;
mod maven;
pub(crate) mod table;

use std::path::{Path, PathBuf};

use foretest_suite::{ProjectError, ProjectResult};

use crate::description::Description;
use crate::reports::Reported;
use crate::{JavaBuild, JavaSettings, Toolbox};

/// The first whose build file is in the project's root builds it.
const ALL: [&dyn BuildSystem; 2] = [&maven::Maven, &gradle::Gradle];

const DID_NOT_BUILD: &str = "the project did not build";

/// What `init` and `doctor` say of a build system.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BuildTool {
    pub name: &'static str,
    pub program: &'static str,
    /// The script by which a project brings its own version.
    pub wrapper: &'static str,
    /// What `doctor` says that it is for.
    pub purpose: &'static str,
    /// Its Debian package.
    pub package: &'static str,
    /// Any of them marks a project's root.
    pub build_files: &'static [&'static str],
    /// Lines for foretest.toml.
    pub template: &'static str,
}

pub(crate) trait BuildSystem: Sync {
    fn tool(&self) -> BuildTool;

    /// Whether the build in `folder` has `inner`, a folder below it, as one of its modules.
    fn includes(&self, folder: &Path, inner: &Path) -> bool;

    /// Does all that the project's test command does before its tests, and says how it would run them.
    fn build(&self, request: &BuildRequest) -> ProjectResult<Description>;

    /// [`Self::build`] for the modules in these folders and those that they need. `None` where that does not pay.
    fn build_only(
        &self,
        _request: &BuildRequest,
        _projects: &[&Path],
    ) -> ProjectResult<Option<Description>> {
        Ok(None)
    }

    /// Leaves the jars of an artifact in [`Toolbox::fetch_record`], if it can get them.
    fn fetch(&self, toolbox: &Toolbox, coordinates: &str) -> ProjectResult<()>;

    /// Runs the project's own test command.
    fn run_tests(&self, request: &BuildRequest, build: &JavaBuild) -> ProjectResult<OwnTests>;
}

pub(crate) struct BuildRequest<'a> {
    pub(crate) toolbox: &'a Toolbox,
    pub(crate) settings: &'a JavaSettings,
    pub(crate) scratch: &'a Path,
    /// An artifact to fetch while the build system is up.
    pub(crate) prefetch: Option<&'a str>,
}

impl BuildRequest<'_> {
    fn log(&self) -> PathBuf {
        self.scratch.join("build.log")
    }

    /// The properties that ask for `prefetch`, unless it is there.
    fn prefetch_args(&self) -> Vec<String> {
        let missing = self
            .prefetch
            .filter(|coordinates| self.toolbox.fetched(coordinates).is_none());
        missing.map_or_else(Vec::new, |coordinates| {
            fetch_args(self.toolbox, coordinates)
        })
    }
}

fn fetch_args(toolbox: &Toolbox, coordinates: &str) -> Vec<String> {
    let record = toolbox.fetch_record(coordinates);
    vec![
        format!("-Dforetest.fetch={coordinates}"),
        format!("-Dforetest.fetched={}", record.display()),
    ]
}

/// What the project's own test command did.
pub(crate) struct OwnTests {
    pub(crate) command: String,
    pub(crate) passed: bool,
    /// By module.
    pub(crate) reported: Vec<Vec<Reported>>,
    pub(crate) log: PathBuf,
}

pub fn build_tools() -> Vec<BuildTool> {
    ALL.iter().map(|system| system.tool()).collect()
}

/// The build system of the project whose root this is.
pub fn detect(root: &Path) -> Option<BuildTool> {
    system_of(root).map(|system| system.tool())
}

fn system_of(root: &Path) -> Option<&'static dyn BuildSystem> {
    ALL.into_iter().find(|system| has_build_file(*system, root))
}

fn has_build_file(system: &dyn BuildSystem, folder: &Path) -> bool {
    system
        .tool()
        .build_files
        .iter()
        .any(|file| folder.join(file).exists())
}

/// The root of the build that `folder` is a part of: the nearest folder with a build file, or the outermost
/// build that has that one as a module.
pub fn find_root(folder: &Path) -> Option<PathBuf> {
    let (mut root, system) = folder
        .ancestors()
        .find_map(|folder| Some((folder, system_of(folder)?)))?;
    for outer in root.ancestors().skip(1) {
        if system.includes(outer, root) {
            root = outer;
        }
    }
    Some(root.to_owned())
}

/// The build system, unless the `[java]` table has a command of its own.
pub(crate) fn chosen(root: &Path, settings: &JavaSettings) -> Option<&'static dyn BuildSystem> {
    system_of(root).filter(|_| settings.build.is_none())
}

pub(crate) fn build(request: &BuildRequest) -> ProjectResult<Description> {
    if let Some(line) = &request.settings.build {
        return Ok(Description {
            modules: vec![table::build(request, line)?],
            ..Description::default()
        });
    }
    let system = system_of(&request.toolbox.root).ok_or_else(|| ProjectError::Lacking {
        problem: "there is no pom.xml and no Gradle script".into(),
        cure: "The [java] table of foretest.toml then needs `build`, `classes` and `test-classes`"
            .into(),
    })?;
    table::check_unused(request.settings)?;
    system.build(request)
}

/// Through the project's own build system, and else through Maven.
pub(crate) fn fetch(toolbox: &Toolbox, coordinates: &str) -> ProjectResult<()> {
    let own =
        system_of(&toolbox.root).filter(|system| system.tool().name != maven::Maven.tool().name);
    if own.is_some_and(|system| system.fetch(toolbox, coordinates).is_ok())
        && toolbox.fetched(coordinates).is_some()
    {
        return Ok(());
    }
    maven::Maven.fetch(toolbox, coordinates)
}
