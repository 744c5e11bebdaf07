//! Projects on the JVM.

use std::path::{Path, PathBuf};

use foretest_jacoco::Measured;
use foretest_java_build::{JavaBuild, JavaSettings, build_tools, detect, find_root};
use foretest_process::find_program;
use foretest_suite::{Build, Context, EarlySuite, KeyText, OwnRun, Suite};

use super::interface::{Language, LanguageName, Program, Setup, Template};
use crate::config::Config;
use crate::error::{Error, Result};

const ANT: &str = r#"
# Check these lines: they are guesses.
[java]
build = "ant compile"   # compiles the code and the tests, and runs none
classes = ["build/classes"]
test-classes = ["build/test-classes"]
class-path = ["lib/*.jar"]   # the libraries, the test framework among them
"#;

pub(crate) struct Java;

pub(crate) fn settings(setup: Setup) -> JavaSettings {
    let mut settings = setup.config.java.clone().unwrap_or_default();
    settings.maven_args.clone_from(&setup.config.maven_args);
    settings.has_explicit_jobs = setup.explicit_jobs.is_some();
    settings.split_cases = setup.split_cases;
    settings
}

impl Language for Java {
    fn name(&self) -> LanguageName {
        LanguageName::Java
    }

    fn build_systems(&self) -> Vec<&'static str> {
        build_tools().iter().map(|tool| tool.name).collect()
    }

    fn has_table(&self, config: &Config) -> bool {
        config.java.is_some()
    }

    fn detect(&self, root: &Path) -> bool {
        detect(root).is_some()
    }

    fn enclosing_root(&self, folder: &Path) -> Option<PathBuf> {
        find_root(folder)
    }

    fn key_text(&self, setup: Setup) -> String {
        format!(
            "{} {}",
            setup.config.java.key_text(),
            setup.config.maven_args.key_text()
        )
    }

    /// Classes are instrumented beside the build, so one copy serves both.
    fn copy_name(&self, _build: Build) -> &'static str {
        "java"
    }

    fn build(&self, setup: Setup, context: Context, build: Build) -> Result<Box<dyn Suite + Sync>> {
        let settings = settings(setup);
        Ok(match build {
            Build::Plain => Box::new(JavaBuild::open(context, &settings, None)?),
            Build::Instrumented => Box::new(Measured::build(context, &settings)?),
        })
    }

    fn early_suite(&self, setup: Setup, context: Context) -> Result<Option<Box<dyn EarlySuite>>> {
        Ok(foretest_java_build::early_suite(context, &settings(setup))?)
    }

    fn run_own_command(&self, setup: Setup, context: Context) -> Result<OwnRun> {
        foretest_java_build::own_run(context, &settings(setup))?.ok_or_else(|| {
            Error::lacking(
                "the [java] table names a build, but no test command",
                "Run the project's tests yourself to compare them",
            )
        })
    }

    fn keep_warm(&self) {
        foretest_java_build::keep_warm();
    }

    fn programs(&self) -> Vec<Program> {
        let jdk = Program::new("javac", "Java projects", "default-jdk-headless");
        let tools = build_tools().into_iter();
        let tools = tools.map(|tool| Program::new(tool.program, tool.purpose, tool.package));
        [jdk].into_iter().chain(tools).collect()
    }

    fn needed_programs(&self, setup: Setup) -> Vec<&'static str> {
        let tool = detect(setup.root).map(|tool| tool.program);
        ["javac"].into_iter().chain(tool).collect()
    }

    fn locate(&self, program: &str, root: &Path) -> Option<PathBuf> {
        let path = if program == "javac" {
            Path::new(&std::env::var_os("JAVA_HOME")?).join("bin/javac")
        } else {
            let tool = build_tools()
                .into_iter()
                .find(|tool| tool.program == program)?;
            find_program(program).unwrap_or_else(|| root.join(tool.wrapper))
        };
        path.exists().then_some(path)
    }

    fn template(&self, root: &Path) -> Option<Template> {
        let (found, text) = match detect(root) {
            Some(tool) => (tool.name, tool.template),
            None if root.join("build.xml").exists() => {
                ("Ant, for which foretest needs your help", ANT)
            }
            None => return None,
        };
        Some(Template {
            found: found.into(),
            text: text.into(),
        })
    }
}
