//! Has Maven build the project and say how Surefire would start its tests.

use std::fs;
use std::path::{Path, PathBuf};

use foretest_process::{At, Command, find_program};
use foretest_suite::{Error, Result, build_step};

use crate::build::Described;
use crate::module::classes_in;
use crate::toolbox::{Source, WIRE};
use crate::{Module, Toolbox, sources, wire};

const EXTENSION: [Source; 4] = sources![
    "foretest/maven/Artifacts.java",
    "foretest/maven/Mojo.java",
    "foretest/maven/Surefire.java",
    "META-INF/sisu/javax.inject.Named",
];

const EMPTY_POM: &str = "<project><modelVersion>4.0.0</modelVersion><groupId>foretest</groupId>\
    <artifactId>fetch</artifactId><version>1</version><packaging>pom</packaging></project>";

/// Runs `mvn test` with the tests left out. While Maven is up, it also fetches `prefetch`.
pub(crate) fn build(
    toolbox: &Toolbox,
    scratch: &Path,
    prefetch: Option<&str>,
) -> Result<Described> {
    let records = scratch.join("modules");
    fs::write(&records, "").at(&records)?;
    let wanted = prefetch.filter(|coordinates| toolbox.fetched(coordinates).is_none());
    let command = maven(toolbox, &toolbox.maven_args)?
        .arg(format!("-Dforetest.modules={}", records.display()))
        .args(
            wanted
                .iter()
                .flat_map(|coordinates| fetch_args(toolbox, coordinates)),
        )
        .args(["-Djacoco.skip=true", "test"])
        .dir(&toolbox.root);
    build_step("the project did not build", &command)?;
    let mut described = Described::default();
    for record in wire::read(&records)? {
        read_record(&record[0], &record[1..], &mut described)?;
    }
    Ok(described)
}

pub(crate) fn fetch(toolbox: &Toolbox, coordinates: &str) -> Result<()> {
    let pom = toolbox.folder.join("pom.xml");
    fs::write(&pom, EMPTY_POM).at(&pom)?;
    // Of the user's arguments, only those that say where artifacts come from fit another project.
    let takes_file = |arg: &str| ["-s", "--settings", "-gs", "--global-settings"].contains(&arg);
    let fits =
        |arg: &str| takes_file(arg) || ["-o", "--offline"].contains(&arg) || arg.starts_with("-D");
    let all = &toolbox.maven_args;
    let kept = (0..all.len()).filter(|&i| fits(&all[i]) || i > 0 && takes_file(&all[i - 1]));
    let command = maven(toolbox, &kept.map(|i| all[i].clone()).collect::<Vec<_>>())?
        .args(fetch_args(toolbox, coordinates))
        .arg("-f")
        .arg(&pom)
        .arg("validate")
        .dir(&toolbox.root);
    build_step(&format!("could not fetch {coordinates}"), &command).map(drop)
}

fn fetch_args(toolbox: &Toolbox, coordinates: &str) -> [String; 2] {
    let record = toolbox.fetch_record(coordinates);
    [
        format!("-Dforetest.fetch={coordinates}"),
        format!("-Dforetest.fetched={}", record.display()),
    ]
}

/// Maven with our extension.
fn maven(toolbox: &Toolbox, args: &[String]) -> Result<Command> {
    let wrapper = Some(toolbox.root.join("mvnw")).filter(|wrapper| wrapper.exists());
    let program = find_program("mvn").or(wrapper).ok_or_else(|| {
        Error::Build(
            "mvn was not found on PATH. Install Maven (Debian: maven), or give the build and the jars of JaCoCo and PIT in a [java] table"
                .into(),
        )
    })?;
    let lib = home(&program, &toolbox.root)?.join("lib");
    let extension = toolbox.compile(
        "extension",
        &[&EXTENSION[..], &[WIRE]].concat(),
        &[lib.join("*")],
        &[lib],
    )?;
    // A build without its tests is over before the optimising compiler pays.
    let options = format!(
        "-XX:TieredStopAtLevel=1 {}",
        std::env::var("MAVEN_OPTS").unwrap_or_default()
    );
    Ok(Command::new(program)
        .args(["--batch-mode", "--quiet", "-Dstyle.color=never"])
        .arg(format!("-Dmaven.ext.class.path={}", extension.display()))
        .args(args)
        .env("MAVEN_OPTS", options))
}

fn home(program: &Path, root: &Path) -> Result<PathBuf> {
    let real = program.canonicalize().at(program)?;
    if let Some(home) = real
        .ancestors()
        .nth(2)
        .filter(|home| home.join("bin/m2.conf").exists())
    {
        return Ok(home.to_owned());
    }
    let said = build_step(
        "Maven does not start",
        &Command::new(program).args(["-B", "--version"]).dir(root),
    )?;
    let home = said
        .output
        .lines()
        .find_map(|line| line.strip_prefix("Maven home: "));
    home.map(PathBuf::from).ok_or_else(|| {
        Error::Build(format!(
            "`{} --version` does not name Maven's home",
            program.display()
        ))
    })
}

fn read_record(key: &str, values: &[String], described: &mut Described) -> Result<()> {
    let first = values.first().cloned().unwrap_or_default();
    if key == "module" {
        described.modules.push(Module {
            name: first,
            ..Module::default()
        });
        return Ok(());
    }
    let Some(module) = described.modules.last_mut() else {
        return Ok(());
    };
    let paths = values.iter().map(PathBuf::from);
    let listed = first
        .split(',')
        .map(str::trim)
        .filter(|word| !word.is_empty());
    match (key, values) {
        ("pom", _) => described.variables.extend(variables_in(Path::new(&first))),
        ("classes", _) => module.classes.extend(paths),
        ("test-classes", _) => module.test_classes.extend(paths),
        ("sources", _) => module.source_roots.extend(paths),
        ("class-path", _) => module.class_path.extend(paths),
        ("java", _) => module.java = first.into(),
        ("dir", _) => module.dir = first.into(),
        ("jvm-per-class", _) => module.jvm_per_class = true,
        ("tests", _) => module.add_scan("class", values.iter().map(|name| name.replace('/', "."))),
        ("suites", _) => module.add_scan("suite", values),
        ("groups", _) => module.add_scan("group", listed),
        ("excluded-groups", _) => module.add_scan("excluded-group", listed),
        ("engines", _) => module.add_scan("engine", values),
        ("excluded-engines", _) => module.add_scan("excluded-engine", values),
        ("method-patterns" | "surefire", _) => module.add_scan(key, values),
        ("hidden-env", _) => module.hidden_env.extend_from_slice(values),
        ("listeners", _) => module.add_scan("listener", listed),
        ("arg-line", _) => module
            .jvm_args
            .extend(split_arg_line(&first, &module.name)?),
        ("property", [name, value]) => module.jvm_args.push(format!("-D{name}={value}")),
        ("env", [name, value]) => drop(module.env.insert(name.clone(), value.clone())),
        ("failsafe", _) => described.warnings.push(integration_tests(module)),
        ("skipped", _) => described.warnings.push(format!(
            "Maven skips the tests of {}, so they are left out",
            module.name
        )),
        _ => {}
    }
    Ok(())
}

/// Less any agent of the project's own JaCoCo, which would instrument the classes a second time.
fn split_arg_line(line: &str, module: &str) -> Result<Vec<String>> {
    // Maven knows quotes, but neither escapes nor comments.
    let (mut words, mut word, mut quote) = (Vec::new(), String::new(), None);
    for letter in line.chars().chain([' ']) {
        match quote {
            Some(open) if letter == open => quote = None,
            None if letter == '"' || letter == '\'' => quote = Some(letter),
            None if letter.is_whitespace() => words.push(std::mem::take(&mut word)),
            _ => word.push(letter),
        }
    }
    if quote.is_some() {
        return Err(Error::Config(format!(
            "the argLine of {module} has an unclosed quote: {line}"
        )));
    }
    let is_jacoco = |word: &str| {
        let jar = word
            .strip_prefix("-javaagent:")
            .and_then(|agent| agent.split('=').next()?.rsplit('/').next());
        jar.is_some_and(|jar| jar.contains("jacoco"))
    };
    words.retain(|word| !word.is_empty() && !is_jacoco(word));
    Ok(words)
}

/// The environment variables that a pom mentions.
fn variables_in(pom: &Path) -> Vec<String> {
    let text = String::from_utf8_lossy(&fs::read(pom).unwrap_or_default()).into_owned();
    let name = |rest: &str| {
        rest.chars()
            .take_while(|c| c.is_ascii_alphanumeric() || *c == '_')
            .collect()
    };
    text.split("env.")
        .skip(1)
        .map(name)
        .filter(|name: &String| !name.is_empty())
        .collect()
}

fn integration_tests(module: &Module) -> String {
    let is_integration = |name: &String| {
        let simple = name.rsplit('.').next().unwrap_or(name);
        !simple.contains('$')
            && (simple.starts_with("IT") || simple.ends_with("IT") || simple.ends_with("ITCase"))
    };
    let classes = module
        .test_classes
        .iter()
        .flat_map(|folder| classes_in(folder));
    let names: Vec<String> = classes
        .map(|(name, _)| name)
        .filter(is_integration)
        .collect();
    let among = if names.is_empty() {
        String::new()
    } else {
        format!(": {}", names.join(", "))
    };
    format!(
        "Failsafe's integration tests of {} are left out{among}",
        module.name
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_arg_line_keeps_quoted_words_and_loses_jacoco() {
        let line = r#" -Da="b c" '-javaagent:/m 2/org.jacoco.agent-runtime.jar=destfile=x'
            -javaagent:/jacoco/mockito.jar -Dd=#\e"#;
        let words = super::split_arg_line(line, "core").unwrap();
        assert_eq!(
            words,
            ["-Da=b c", "-javaagent:/jacoco/mockito.jar", r"-Dd=#\e"]
        );
        assert!(super::split_arg_line("-Da='b", "core").is_err());
    }
}
