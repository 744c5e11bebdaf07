//! Has Maven build the project and say how Surefire would start its tests.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use foretest_process::{At, Command, find_program};
use foretest_suite::{ProjectError, ProjectResult, run_step};
use foretest_work_copy::{normalize, remove_folder};
use regex::Regex;

use super::{BuildRequest, BuildSystem, BuildTool, DID_NOT_BUILD, OwnTests, fetch_args};
use crate::description::Description;
use crate::toolbox::{Source, WIRE, digest};
use crate::{JavaBuild, Toolbox, records, reports, sources};

const EXTENSION: [Source; 8] = sources![
    "foretest/maven/Artifacts.java",
    "foretest/maven/Compilation.java",
    "foretest/maven/Executions.java",
    "foretest/maven/ModulePath.java",
    "foretest/maven/Mojo.java",
    "foretest/maven/Providers.java",
    "foretest/maven/Surefire.java",
    "META-INF/sisu/javax.inject.Named",
];

const EMPTY_POM: &str = "<project><modelVersion>4.0.0</modelVersion><groupId>foretest</groupId>\
    <artifactId>fetch</artifactId><version>1</version><packaging>pom</packaging></project>";

/// A build without its tests is over before the optimising compiler pays.
const QUICK_TIER: &str = "-XX:TieredStopAtLevel=1";

/// The failures that the tier can cause: its frames are larger, and its code cache is smaller.
const TIER_FAILURES: [&str; 4] = [
    "StackOverflowError",
    "OutOfMemoryError",
    "out of resources",
    "CodeCache",
];

static MODULE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?s)<!--.*?-->|<(?:module|subproject)>([^<]+)<").expect("a constant pattern")
});

pub(crate) struct Maven;

impl BuildSystem for Maven {
    fn tool(&self) -> BuildTool {
        BuildTool {
            name: "Maven",
            program: "mvn",
            wrapper: "mvnw",
            purpose: "Maven projects",
            package: "maven",
            build_files: &["pom.xml"],
            template: "# maven-args = [\"-Pquick\"]\n",
        }
    }

    fn includes(&self, folder: &Path, inner: &Path) -> bool {
        let pom = fs::read(folder.join("pom.xml")).unwrap_or_default();
        let pom = String::from_utf8_lossy(&pom);
        let mut modules = MODULE.captures_iter(&pom).filter_map(|found| found.get(1));
        modules.any(|module| {
            let path = normalize(&folder.join(module.as_str().trim()));
            path == inner || path == inner.join("pom.xml")
        })
    }

    fn build(&self, request: &BuildRequest) -> ProjectResult<Description> {
        build_with(request, &[])
    }

    fn build_only(
        &self,
        request: &BuildRequest,
        projects: &[&Path],
    ) -> ProjectResult<Option<Description>> {
        let chooses_modules = |arg: &String| {
            ["-pl", "--projects", "-f", "--file"]
                .iter()
                .any(|flag| arg.starts_with(flag))
        };
        if request.toolbox.maven_args.iter().any(chooses_modules) {
            return Ok(None);
        }
        let folders: Vec<_> = projects
            .iter()
            .map(|folder| folder.to_string_lossy())
            .collect();
        match build_with(request, &["--projects", &folders.join(","), "--also-make"]) {
            // Other failures may come of building only a part.
            Err(ProjectError::Step(_)) if !log_has(request, &["COMPILATION ERROR"]) => Ok(None),
            built => built.map(Some),
        }
    }

    fn fetch(&self, toolbox: &Toolbox, coordinates: &str) -> ProjectResult<()> {
        let pom = toolbox.folder.join("pom.xml");
        fs::write(&pom, EMPTY_POM).at(&pom)?;
        // Of the user's arguments, only those that say where artifacts come from fit another project.
        let takes_file =
            |arg: &str| ["-s", "--settings", "-gs", "--global-settings"].contains(&arg);
        let fits = |arg: &str| {
            takes_file(arg) || ["-o", "--offline"].contains(&arg) || arg.starts_with("-D")
        };
        let all = &toolbox.maven_args;
        let kept = (0..all.len()).filter(|&i| fits(&all[i]) || i > 0 && takes_file(&all[i - 1]));
        let command = with_extension(toolbox)?
            .args(kept.map(|i| &all[i]))
            .args(fetch_args(toolbox, coordinates))
            .arg("-f")
            .arg(&pom)
            .arg("validate");
        let what = format!("could not fetch {coordinates}");
        run_step(
            &what,
            &at_quick_tier(&command),
            &toolbox.folder.join("fetch.log"),
        )
        .map(drop)
    }

    fn run_tests(&self, request: &BuildRequest, build: &JavaBuild) -> ProjectResult<OwnTests> {
        let toolbox = request.toolbox;
        let folders: Vec<_> = build
            .modules
            .iter()
            .map(|module| module.reports.as_deref())
            .collect();
        folders
            .iter()
            .flatten()
            .try_for_each(|folder| remove_folder(folder))?;
        let log = request.scratch.join("own.log");
        let command = Command::new(program(toolbox)?)
            .arg("--batch-mode")
            .args(&toolbox.maven_args)
            .arg("test")
            .dir(&toolbox.root);
        let passed = command.clone().log_to(&log).run()?.succeeded();
        let has_not_run = |module: usize| folders[module].is_some_and(|folder| !folder.exists());
        if !passed && build.listed.iter().any(|test| has_not_run(test.module)) {
            tracing::info!(
                "Maven stopped at a module that failed, so it runs again for the outcomes in the others"
            );
            command.arg("-Dmaven.test.failure.ignore=true").run()?;
        }
        let words = ["mvn"]
            .into_iter()
            .chain(toolbox.maven_args.iter().map(String::as_str));
        Ok(OwnTests {
            command: words.chain(["test"]).collect::<Vec<_>>().join(" "),
            passed,
            reported: folders
                .iter()
                .map(|folder| folder.map(reports::read_folder).unwrap_or_default())
                .collect(),
            log,
        })
    }
}

/// Runs `mvn test` with the tests left out.
fn build_with(request: &BuildRequest, args: &[&str]) -> ProjectResult<Description> {
    let file = request.scratch.join("modules");
    let command = with_extension(request.toolbox)?
        .args(&request.toolbox.maven_args)
        .args(args)
        .arg(format!("-Dforetest.modules={}", file.display()))
        .args(request.prefetch_args())
        .args(["-Djacoco.skip=true", "test"]);
    let run = |command: &Command| {
        fs::write(&file, "").at(&file)?;
        run_step(DID_NOT_BUILD, command, &request.log())
    };
    let tier_failed = request
        .toolbox
        .folder
        .join(format!("tier-failed-{}", digest(&request.toolbox.root)));
    let at_own_tier = tier_failed.exists();
    match run(&if at_own_tier {
        command.clone()
    } else {
        at_quick_tier(&command)
    }) {
        Err(ProjectError::Step(_)) if !at_own_tier && log_has(request, &TIER_FAILURES) => {
            tracing::info!(
                "building without {QUICK_TIER} from now on, as it may have caused the failure"
            );
            fs::write(&tier_failed, "").at(&tier_failed)?;
            run(&command)?
        }
        ran => ran?,
    };
    records::read(&file)
}

fn log_has(request: &BuildRequest, texts: &[&str]) -> bool {
    let log = fs::read(request.log()).unwrap_or_default();
    let log = String::from_utf8_lossy(&log);
    texts.iter().any(|text| log.contains(text))
}

fn at_quick_tier(command: &Command) -> Command {
    let own = std::env::var("MAVEN_OPTS").unwrap_or_default();
    command
        .clone()
        .env("MAVEN_OPTS", format!("{QUICK_TIER} {own}"))
}

fn program(toolbox: &Toolbox) -> ProjectResult<PathBuf> {
    let wrapper = Some(toolbox.root.join("mvnw")).filter(|wrapper| wrapper.exists());
    find_program("mvn").or(wrapper).ok_or_else(|| ProjectError::Tool {
        program: "mvn".into(),
        problem: "was not found on PATH. Install Maven (Debian: maven), or give the build and the jars of JaCoCo and PIT in a [java] table".into(),
    })
}

/// Maven with our extension, in the project's root.
fn with_extension(toolbox: &Toolbox) -> ProjectResult<Command> {
    let program = program(toolbox)?;
    let lib = home(toolbox, &program)?.join("lib");
    let sources = [&EXTENSION[..], &[WIRE]].concat();
    let extension = toolbox.compile("extension", &sources, &[lib.join("*")], &[lib])?;
    Ok(Command::new(program)
        .args(["--batch-mode", "--quiet", "-Dstyle.color=never"])
        .arg(format!("-Dmaven.ext.class.path={}", extension.display()))
        .dir(&toolbox.root))
}

fn home(toolbox: &Toolbox, program: &Path) -> ProjectResult<PathBuf> {
    let real = program.canonicalize().at(program)?;
    if let Some(home) = real
        .ancestors()
        .nth(2)
        .filter(|home| home.join("bin/m2.conf").exists())
    {
        return Ok(home.to_owned());
    }
    let command = Command::new(program)
        .args(["-B", "--version"])
        .dir(&toolbox.root);
    let said = run_step(
        "Maven does not start",
        &command,
        &toolbox.folder.join("maven.log"),
    )?;
    let home = said
        .output
        .lines()
        .find_map(|line| line.strip_prefix("Maven home: "));
    home.map(PathBuf::from).ok_or_else(|| ProjectError::Answer {
        command: command.to_string(),
        cause: "it does not name Maven's home".into(),
    })
}
