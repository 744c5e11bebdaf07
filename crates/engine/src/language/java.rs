//! Projects on the JVM.

use std::path::{Path, PathBuf};

use foretest_jacoco::Measured;
use foretest_java_build::{JavaBuild, JavaSettings};
use foretest_process::find_program;
use foretest_suite::{Build, Context, Suite};
use walkdir::WalkDir;

use super::interface::{Language, LanguageName, Program, Setup, Template};
use crate::config::Config;
use crate::error::Result;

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

pub(crate) struct Java;

pub(crate) fn settings(setup: Setup) -> JavaSettings {
    let mut settings = setup.config.java.clone().unwrap_or_default();
    settings.maven_args.clone_from(&setup.config.maven_args);
    settings
}

impl Language for Java {
    fn name(&self) -> LanguageName {
        LanguageName::Java
    }

    fn build_systems(&self) -> Vec<&'static str> {
        vec!["Maven"]
    }

    fn has_table(&self, config: &Config) -> bool {
        config.java.is_some()
    }

    fn detect(&self, root: &Path) -> bool {
        root.join("pom.xml").exists()
    }

    fn key_text(&self, setup: Setup) -> String {
        format!("{:?} {:?}", setup.config.java, setup.config.maven_args)
    }

    /// Classes are instrumented beside the build, so one copy serves both.
    fn copy_name(&self, _build: Build) -> &'static str {
        "java"
    }

    fn build(&self, setup: Setup, context: Context, build: Build) -> Result<Box<dyn Suite>> {
        let settings = settings(setup);
        Ok(match build {
            Build::Plain => Box::new(JavaBuild::new(context, &settings, None)?),
            Build::Instrumented => Box::new(Measured::build(context, &settings)?),
        })
    }

    fn programs(&self) -> Vec<Program> {
        vec![
            Program::new("javac", "Java projects", "default-jdk-headless"),
            Program::new("mvn", "Maven projects", "maven"),
        ]
    }

    fn needed_programs(&self, setup: Setup) -> Vec<&'static str> {
        if self.detect(setup.root) {
            vec!["javac", "mvn"]
        } else {
            vec!["javac"]
        }
    }

    fn locate(&self, program: &str, root: &Path) -> Option<PathBuf> {
        let path = match program {
            "javac" => Path::new(&std::env::var_os("JAVA_HOME")?).join("bin/javac"),
            "mvn" => find_program(program).unwrap_or_else(|| root.join("mvnw")),
            _ => return None,
        };
        path.exists().then_some(path)
    }

    fn template(&self, root: &Path) -> Option<Template> {
        let has = |file: &str| root.join(file).exists();
        let (found, text) = if has("pom.xml") {
            ("Maven", "# maven-args = [\"-Pquick\"]\n".into())
        } else if has("build.xml") {
            ("Ant, for which foretest needs your help", ANT.into())
        } else if GRADLE_FILES.into_iter().any(has) {
            ("Gradle: check the guesses", gradle_settings(root))
        } else {
            return None;
        };
        Some(Template {
            found: found.into(),
            text,
        })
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
