//! The JDK, our own Java programs compiled on first use, and jars fetched through the build system.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use foretest_process::{At, Command, find_program};
use foretest_suite::{ProjectError, ProjectResult, Result, run_step};
use foretest_work_copy::remove_folder;

use crate::{build_system, wire};

/// Options for a JVM that has only seconds of work to do.
pub const QUICK_JVM: [&str; 3] = [
    "-XX:TieredStopAtLevel=1",
    "-XX:+UseSerialGC",
    "-XX:-UsePerfData",
];

/// A file that ships inside the binary: its path on the class path, and its text.
pub type Source = (&'static str, &'static str);

/// The [`Source`]s with these paths in the crate's `java` folder.
#[macro_export]
macro_rules! sources {
    ($($path:literal),+ $(,)?) => {
        [$(($path, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/java/", $path)))),+]
    };
}

/// The Java side of [`wire`].
pub const WIRE: Source = sources!["foretest/Wire.java"][0];

#[derive(Clone, Debug)]
pub struct Toolbox {
    pub(crate) folder: PathBuf,
    /// The work copy, which may have a Maven wrapper.
    pub(crate) root: PathBuf,
    pub(crate) maven_args: Vec<String>,
    pub java: PathBuf,
}

impl Toolbox {
    /// Uses the JDK that Maven would: that of `JAVA_HOME`, or else the one on `PATH`.
    pub fn new(tools: &Path, root: &Path, maven_args: &[String]) -> Result<Self> {
        let at_home = std::env::var_os("JAVA_HOME").map(|home| Path::new(&home).join("bin/javac"));
        let javac = at_home.filter(|javac| javac.exists()).or_else(|| find_program("javac")).ok_or_else(|| {
            ProjectError::Tool {
                program: "javac".into(),
                problem: "was not found, and a Java project needs a JDK. Install one (Debian: default-jdk-headless) or set JAVA_HOME".into(),
            }
        })?;
        let java = javac.canonicalize().at(&javac)?.with_file_name("java");
        let folder = tools.join("java");
        fs::create_dir_all(&folder).at(&folder)?;
        Ok(Self {
            folder,
            root: root.to_owned(),
            maven_args: maven_args.to_vec(),
            java,
        })
    }

    /// With the JDK that `java` belongs to, which can read all that its own classes can.
    pub(crate) fn with_jdk_of(&self, java: &Path) -> Self {
        let mut toolbox = self.clone();
        if java.with_file_name("javac").exists() {
            toolbox.java = java.to_owned();
        }
        toolbox
    }

    /// Compiles `sources` for Java 8, once for each `key`, and returns the folder of the classes.
    /// Files that are not Java are copied there.
    pub fn compile(
        &self,
        name: &str,
        sources: &[Source],
        class_path: &[PathBuf],
        key: &[PathBuf],
    ) -> Result<PathBuf> {
        let folder = self
            .folder
            .join(format!("{name}-{}", digest(&(sources, key))));
        if folder.exists() {
            return Ok(folder);
        }
        let draft = folder.with_extension(format!("{}.new", std::process::id()));
        remove_folder(&draft)?;
        let mut javac = Command::new(self.java.with_file_name("javac"))
            .args(QUICK_JVM.map(|option| format!("-J{option}")))
            .args([
                "-source",
                "8",
                "-target",
                "8",
                "-nowarn",
                "-proc:none",
                "-implicit:none",
                "-encoding",
                "UTF-8",
            ])
            .args(["-d", ".", "-sourcepath", ".", "-cp"])
            .arg(join_paths(class_path))
            .dir(&draft);
        for (path, text) in sources {
            let file = draft.join(path);
            fs::create_dir_all(file.with_file_name(""))
                .and_then(|()| fs::write(&file, text))
                .at(&file)?;
            javac = javac.args(path.ends_with(".java").then_some(path));
        }
        let what = format!(
            "foretest's {name} does not compile here; docs/java.md lists the supported versions"
        );
        run_step(&what, &javac, &self.folder.join(format!("{name}.log")))?;
        // Another foretest that shares the folder may have been quicker.
        if let Err(error) = fs::rename(&draft, &folder) {
            remove_folder(&draft)?;
            if !folder.exists() {
                return Err(error).at(&folder)?;
            }
        }
        Ok(folder)
    }

    /// The jars that the configuration gives under `key`, or else those of `coordinates` through the build system.
    pub fn jars(
        &self,
        key: &str,
        configured: &[String],
        coordinates: &str,
    ) -> Result<Vec<PathBuf>> {
        Ok(match configured {
            [] => self.fetch(coordinates)?,
            _ => build_system::table::expand_all(&self.root, key, configured)?,
        })
    }

    /// The jars of an artifact and of all that it needs.
    pub(crate) fn fetch(&self, coordinates: &str) -> ProjectResult<Vec<PathBuf>> {
        if self.fetched(coordinates).is_none() {
            build_system::fetch(self, coordinates)?;
        }
        self.fetched(coordinates).ok_or_else(|| ProjectError::Tool {
            program: coordinates.into(),
            problem: "could not be fetched. Name its jars in the [java] table".into(),
        })
    }

    pub(crate) fn fetched(&self, coordinates: &str) -> Option<Vec<PathBuf>> {
        let record = wire::read(&self.fetch_record(coordinates)).ok()?.pop()?;
        let jars: Vec<PathBuf> = record.into_iter().map(PathBuf::from).collect();
        jars.iter().all(|jar| jar.exists()).then_some(jars)
    }

    pub(crate) fn fetch_record(&self, coordinates: &str) -> PathBuf {
        self.folder.join(format!("jars-{}", digest(&coordinates)))
    }
}

pub(crate) fn digest(value: &impl std::fmt::Debug) -> String {
    blake3::hash(format!("{value:?}").as_bytes()).to_hex()[..16].to_owned()
}

/// A class path as one argument.
pub fn join_paths<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> OsString {
    paths
        .into_iter()
        .map(|path| path.as_os_str())
        .collect::<Vec<_>>()
        .join(":".as_ref())
}
