//! Which tools the machine has, and which of them a project needs.

use std::path::{Path, PathBuf};
use std::time::Duration;

use foretest_process::{Command, find_program};
use rayon::prelude::*;
use serde::Serialize;

use crate::error::{Error, Result};
use crate::language::{LANGUAGES, Program};
use crate::project::Project;

const ALWAYS_NEEDED: [Program; 2] = [
    Program::new("setsid", "running any test", "util-linux"),
    Program::new("prlimit", "limits on mutants", "util-linux"),
];

const OPTIONAL: [Program; 2] = [
    Program::new("git", "run --since", "git"),
    Program::new("sbatch", "--executor slurm", "slurm-client"),
];

#[derive(Serialize)]
pub struct Tool {
    pub name: &'static str,
    pub purpose: &'static str,
    pub package: &'static str,
    /// By the project at hand.
    pub needed: bool,
    pub path: Option<String>,
    pub version: Option<String>,
}

pub fn find_tools(project: &Project) -> Vec<Tool> {
    let needed = project.language().map_or(Vec::new(), |language| {
        let mut names = language.needed_programs(project.setup());
        names.extend(ALWAYS_NEEDED.map(|program| program.name));
        names
    });
    let mut programs = ALWAYS_NEEDED.to_vec();
    programs.extend(
        LANGUAGES
            .iter()
            .rev()
            .flat_map(|language| language.programs()),
    );
    programs.extend(OPTIONAL);
    let examine = |program: Program| {
        let path = locate(program.name, &project.root);
        Tool {
            name: program.name,
            purpose: program.purpose,
            package: program.package,
            needed: needed.contains(&program.name),
            version: path.as_deref().and_then(version),
            path: path.map(|path| path.display().to_string()),
        }
    };
    programs.into_par_iter().map(examine).collect()
}

/// Fails if a needed tool is missing.
pub fn check_tools(tools: &[Tool]) -> Result<()> {
    let missing = tools
        .iter()
        .filter(|tool| tool.needed && tool.path.is_none());
    let (names, mut packages): (Vec<_>, Vec<_>) =
        missing.map(|tool| (tool.name, tool.package)).unzip();
    if names.is_empty() {
        return Ok(());
    }
    packages.dedup();
    Err(Error::Missing {
        needed_by: "this project",
        programs: names.join(", "),
        cure: format!("On Debian: apt-get install {}", packages.join(" ")),
    })
}

/// Looks where the adapters do.
fn locate(name: &str, root: &Path) -> Option<PathBuf> {
    let off_path = Path::new("/usr/bin").join(name);
    let is_found_off_path =
        ALWAYS_NEEDED.iter().any(|program| program.name == name) && off_path.exists();
    LANGUAGES
        .iter()
        .find_map(|language| language.locate(name, root))
        .or_else(|| find_program(name))
        .or(is_found_off_path.then_some(off_path))
}

/// The last word of its first line that looks like a version. Two are not asked, as they may use the
/// network: a project's own wrapper, and sbatch, which looks for its controller first.
fn version(program: &Path) -> Option<String> {
    if ["mvnw", "gradlew", "sbatch"]
        .iter()
        .any(|name| program.ends_with(name))
    {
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
