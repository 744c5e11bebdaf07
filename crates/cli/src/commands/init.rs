//! `foretest init`.

use std::fs;
use std::path::Path;

use foretest_c_build::BuildSystem;
use foretest_process::At;
use walkdir::WalkDir;

use crate::args::Global;
use crate::config::FILE_NAME;
use crate::failure::{Failure, Result};
use crate::output::{print_line, write_file};

const GENERAL: &str = r#"# Settings for foretest. Remove a # to use a line.

# exclude = ["slow"]   # regular expressions: tests to leave out
# timeout = "10m"      # for each test
"#;

const SOURCES: &str = "# sources = [\"src/**\"]   # what is measured and mutated; by default all that is not named like a test\n";

const ANT: &str = r#"
# Check these lines: they are guesses.
[java]
build = "ant compile"   # compiles the code and the tests, and runs none
classes = ["build/classes"]
test-classes = ["build/test-classes"]
class-path = ["lib/*.jar"]   # the libraries, the test framework among them
"#;

/// The script adds a task that builds all that the tests need and lists it, so the build files stay as they are.
const GRADLE: &str = r#"
# Check these lines. Settings of Gradle's `test` task are not read: repeat them in `jvm-args` and `env`.
[java]
build = '''
mkdir -p build && : >build/class-path.txt && cat >build/class-path.gradle <<'END' &&
allprojects { plugins.withId('java') {
    def path = sourceSets.test.runtimeClasspath, list = rootProject.file('build/class-path.txt')
    task('listClassPath') { dependsOn path; doLast { list << path.asPath + '\n' } }
} }
END
{gradle} --no-daemon -I build/class-path.gradle listClassPath
'''
class-path-file = "build/class-path.txt"
tests = ["*"]   # as in Gradle, a test class may have any name
"#;

const GRADLE_FILES: [&str; 4] = [
    "build.gradle",
    "build.gradle.kts",
    "settings.gradle",
    "settings.gradle.kts",
];

/// Detect the build system and write a short foretest.toml
#[derive(clap::Args)]
#[command(after_help = "Example:\n  foretest init")]
pub(crate) struct Args {
    /// Replace an existing foretest.toml
    #[arg(long)]
    force: bool,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    let root = global.directory.canonicalize().at(&global.directory)?;
    let path = root.join(FILE_NAME);
    if path.exists() && !args.force {
        return Err(Failure::Input(format!(
            "{} exists already. Edit it, or replace it with --force",
            path.display()
        )));
    }
    let (found, settings) = settings(&root);
    write_file(&path, |out| write!(out, "{GENERAL}{settings}"))?;
    print_line(&format!("Found {found}. Wrote {}", path.display()))
}

fn settings(root: &Path) -> (&'static str, String) {
    let has = |file: &str| root.join(file).exists();
    let detected =
        |key: &str, example: &str| format!("# {key} = [\"{example}\"]\n\n[c]\n{SOURCES}");
    match BuildSystem::detect(root) {
        _ if has("pom.xml") => ("Maven", "# maven-args = [\"-Pquick\"]\n".into()),
        Some(BuildSystem::Automake) => ("Automake", detected("configure-args", "--disable-nls")),
        Some(BuildSystem::CMake) => ("CMake", detected("cmake-args", "-DBUILD_TESTING=ON")),
        Some(BuildSystem::Meson) => ("Meson", detected("meson-args", "-Dtests=true")),
        None if has("build.xml") => ("Ant, for which foretest needs your help", ANT.into()),
        None if GRADLE_FILES.into_iter().any(has) => {
            ("Gradle: check the guesses", gradle_settings(root))
        }
        None if has("Makefile") || has("makefile") || has("GNUmakefile") => (
            "a plain Makefile: check the guesses",
            makefile_settings(root),
        ),
        None => (
            "no build system: fill in the commands",
            makefile_settings(root),
        ),
    }
}

/// Takes every folder with Gradle's usual layout for a subproject.
fn gradle_settings(root: &Path) -> String {
    let classes = |set: &str| {
        let entries = WalkDir::new(root)
            .max_depth(4)
            .sort_by_file_name()
            .into_iter();
        let projects = entries.filter_entry(|entry| {
            let name = entry.file_name().to_string_lossy();
            entry.depth() == 0
                || !(name.starts_with('.') || ["src", "build", "buildSrc"].contains(&&*name))
        });
        let folders = projects
            .flatten()
            .filter(|entry| entry.path().join(format!("src/{set}/java")).is_dir());
        let folders = folders.filter_map(|entry| {
            let output = entry
                .path()
                .strip_prefix(root)
                .ok()?
                .join("build/classes/java")
                .join(set);
            Some(output.to_string_lossy().into_owned())
        });
        toml::Value::from(folders.collect::<Vec<_>>())
    };
    let build = GRADLE.replace(
        "{gradle}",
        if root.join("gradlew").exists() {
            "./gradlew"
        } else {
            "gradle"
        },
    );
    format!(
        "{build}classes = {}\ntest-classes = {}\n",
        classes("main"),
        classes("test")
    )
}

/// Guesses from the tests' folder: scripts, else C programs that make can build, else one rule for all.
fn makefile_settings(root: &Path) -> String {
    let count = |folder: &str, ending: &str| {
        fs::read_dir(root.join(folder))
            .into_iter()
            .flatten()
            .flatten()
            .filter(|file| file.path().extension().is_some_and(|end| end == ending))
            .count()
    };
    let folder_of = |ending: &str| {
        ["tests", "test", "t", "testsuite"]
            .into_iter()
            .find(|folder| count(folder, ending) > 0)
    };
    let makefile = ["GNUmakefile", "makefile", "Makefile"]
        .iter()
        .find_map(|file| fs::read(root.join(file)).ok())
        .unwrap_or_default();
    let has_check = makefile
        .split(|&byte| byte == b'\n')
        .any(|line| line.starts_with(b"check:"));
    let (build, list, run) = match (folder_of("sh"), folder_of("c")) {
        (Some(folder), _) => ("make".to_owned(), format!("ls {folder}/*.sh"), "sh {test}"),
        (_, Some(folder)) => {
            let programs = format!("ls {folder}/*.c | sed 's/[.]c$//'");
            (format!("make && make $({programs})"), programs, "./{test}")
        }
        _ => (
            "make".to_owned(),
            format!("echo {}", if has_check { "check" } else { "test" }),
            "make {test}",
        ),
    };
    let configure = if root.join("configure").exists() {
        "configure = \"./configure\"   # run once, before the first build\n"
    } else {
        ""
    };
    format!(
        "\n# Check these lines: they are guesses. The commands run in a copy of the project.\n[c]\n{configure}\
         build = {build:?}   # builds the program and its tests; foretest adds the coverage flags\n\
         list-tests = {list:?}   # prints one test name a line\n\
         run-test = {run:?}   # exit 0 passes, 77 skips; {{test}} arrives as one quoted word\n\
         # parallel = true   # if the tests share no files\n{SOURCES}"
    )
}
