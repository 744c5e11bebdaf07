//! `foretest doctor`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use foretest_c_build::BuildSystem;
use foretest_process::{Command, can_confine_writes, find_program};
use rayon::prelude::*;
use serde::Serialize;

use crate::args::{Format, Global};
use crate::failure::{Failure, Result};
use crate::language::Language;
use crate::output::{print_json, print_line};
use crate::project::Project;

/// A program, what it is for, and its Debian package.
const TOOLS: [(&str, &str, &str); 14] = [
    ("setsid", "running any test", "util-linux"),
    ("prlimit", "limits on mutants", "util-linux"),
    ("gcc", "C projects", "gcc"),
    ("gcov", "C coverage", "gcc"),
    ("make", "Automake and CMake projects", "make"),
    (
        "autoreconf",
        "Automake projects with no configure script",
        "autoconf automake",
    ),
    ("cmake", "CMake projects", "cmake"),
    ("ctest", "CMake projects", "cmake"),
    ("meson", "Meson projects", "meson"),
    ("ninja", "Meson projects", "ninja-build"),
    ("javac", "Java projects", "default-jdk-headless"),
    ("mvn", "Maven projects", "maven"),
    ("git", "run --since", "git"),
    ("sbatch", "--executor slurm", "slurm-client"),
];

/// Show which tools were found and how to get the others. Fails if the project needs a missing one
#[derive(clap::Args)]
#[command(after_help = "Example:\n  foretest -C my-project doctor")]
pub(crate) struct Args {
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Serialize)]
struct Tool {
    name: &'static str,
    purpose: &'static str,
    package: &'static str,
    /// By the project at hand.
    needed: bool,
    path: Option<String>,
    version: Option<String>,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    let project = Project::open(global)?;
    let needs = needs(&project);
    let examine = |&(name, purpose, package): &(&'static str, _, _)| {
        let path = locate(name, &project.root);
        let version = path.as_deref().and_then(version);
        Tool {
            name,
            purpose,
            package,
            needed: needs.contains(&name),
            path: path.map(|path| path.display().to_string()),
            version,
        }
    };
    let tools: Vec<Tool> = TOOLS.par_iter().map(examine).collect();
    let (kernel, confined) = (crate::ordering::kernel()?.to_string(), can_confine_writes());
    match args.format {
        Format::Json => print_json(
            &serde_json::json!({ "tools": tools, "kernel": kernel, "confines_mutants": confined }),
        )?,
        Format::Text => {
            let lines: String = tools.iter().map(Tool::line).collect();
            let writes = if confined {
                "are confined by Landlock"
            } else {
                "cannot be confined: this Linux has no Landlock"
            };
            print_line(&format!(
                "{lines}\nOrdering uses the {kernel} kernel. Mutants' writes {writes}"
            ))?;
        }
    }
    let missing: Vec<&Tool> = tools
        .iter()
        .filter(|tool| tool.needed && tool.path.is_none())
        .collect();
    let (names, mut packages): (Vec<_>, Vec<_>) =
        missing.iter().map(|tool| (tool.name, tool.package)).unzip();
    packages.dedup();
    if missing.is_empty() {
        return Ok(());
    }
    Err(Failure::Build(format!(
        "this project needs {}. On Debian: apt-get install {}",
        names.join(", "),
        packages.join(" ")
    )))
}

impl Tool {
    fn line(&self) -> String {
        let Self {
            name,
            purpose,
            package,
            ..
        } = self;
        match &self.path {
            Some(path) => format!(
                "{name:<12}{:<10}{path}\n",
                self.version.as_deref().unwrap_or("found")
            ),
            None => format!(
                "{name:<12}{:<10}for {purpose}: apt-get install {package}\n",
                "missing"
            ),
        }
    }
}

fn needs(project: &Project) -> Vec<&'static str> {
    let has = |file: &str| project.root.join(file).exists();
    let of_build: &[&str] = match (Language::of(project), BuildSystem::detect(&project.root)) {
        (Err(_), _) => return Vec::new(),
        (Ok(Language::Java), _) if has("pom.xml") => &["javac", "mvn"],
        (Ok(Language::Java), _) => &["javac"],
        (_, None) => &["gcc", "gcov"],
        (_, Some(BuildSystem::CMake)) => &["gcc", "gcov", "make", "cmake", "ctest"],
        (_, Some(BuildSystem::Meson)) => &["gcc", "gcov", "meson", "ninja"],
        _ if has("configure") => &["gcc", "gcov", "make"],
        _ => &["gcc", "gcov", "make", "autoreconf"],
    };
    [&["setsid", "prlimit"], of_build].concat()
}

/// Looks where the adapters do.
fn locate(name: &str, root: &Path) -> Option<PathBuf> {
    let existing = |path: PathBuf| path.exists().then_some(path);
    let in_jdk = |home: OsString| existing(Path::new(&home).join("bin/javac"));
    match name {
        "javac" => std::env::var_os("JAVA_HOME")
            .and_then(in_jdk)
            .or_else(|| find_program(name)),
        "mvn" => find_program(name).or_else(|| existing(root.join("mvnw"))),
        "setsid" | "prlimit" => {
            find_program(name).or_else(|| existing(Path::new("/usr/bin").join(name)))
        }
        _ => find_program(name),
    }
}

/// The last word of its first line that looks like a version. Two are not asked, as they may use the
/// network: a project's own wrapper, and sbatch, which looks for its controller first.
fn version(program: &Path) -> Option<String> {
    if program.ends_with("mvnw") || program.ends_with("sbatch") {
        return None;
    }
    let flag = if program.ends_with("javac") {
        "-version"
    } else {
        "--version"
    };
    let output = Command::new(program)
        .arg(flag)
        .timeout(Duration::from_secs(30))
        .run()
        .ok()?
        .output;
    let line = output.lines().find(|line| !line.starts_with("Picked up"))?;
    let is_version =
        |word: &&str| word.contains('.') && word.starts_with(|c: char| c.is_ascii_digit());
    line.split([' ', '\x1b'])
        .rfind(is_version)
        .map(str::to_owned)
}
