//! Reads what foretest's Maven extension and Gradle script write down while the project builds.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use foretest_suite::{ProjectError, ProjectResult};
use regex::Regex;

use crate::description::{Compilation, Description, Step, StepKind};
use crate::module::{NewTests, classes_in};
use crate::{Module, wire};

/// How a pom or a Gradle script reads an environment variable.
static VARIABLE: LazyLock<Regex> = LazyLock::new(|| {
    let pattern =
        r#"(?-u)(?:env\.|(?:getenv|environmentVariable|env|getenv\(\))\s*[(\[]\s*["'])(\w+)"#;
    Regex::new(pattern).expect("a constant pattern")
});

pub(crate) fn read(file: &Path) -> ProjectResult<Description> {
    let mut description = Description::default();
    let mut differences: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for record in wire::read(file)? {
        let (key, values) = (record[0].as_str(), &record[1..]);
        match (key, values) {
            ("module", [name, project]) => {
                let mut module = Module::default();
                (module.name, module.project) = (name.clone(), project.into());
                description.modules.push(module);
            }
            ("compilation", [output, project]) => description.compilations.push(Compilation {
                output: output.into(),
                project: project.into(),
                ..Compilation::default()
            }),
            ("step", [project, name, kind, folder @ ..]) => description.steps.push(Step {
                project: project.into(),
                name: name.clone(),
                kind: match kind.as_str() {
                    "formats" => StepKind::Formats,
                    "before-compiling" => StepKind::BeforeCompiling,
                    "after-compiling" => StepKind::AfterCompiling,
                    _ => StepKind::UnreadCompiler,
                },
                build_folder: folder.first().map(PathBuf::from),
            }),
            ("build-file", [file]) => description.variables.extend(variables_in(file.as_ref())),
            ("warning", [text]) => description.warnings.push(text.clone()),
            ("difference", [module, how]) => differences
                .entry(how.clone())
                .or_default()
                .push(module.clone()),
            ("failsafe", _) => description
                .warnings
                .extend(description.modules.last().map(integration_tests)),
            _ if key.starts_with("compile-") => {
                if let Some(compilation) = description.compilations.last_mut() {
                    add_to_compilation(compilation, key, values);
                }
            }
            _ => {
                if let Some(module) = description.modules.last_mut() {
                    add_to_module(module, key, values)?;
                }
            }
        }
    }
    description.warnings.extend(by_difference(differences));
    Ok(description)
}

/// A warning for each way of running otherwise than the project's own command, with its modules.
pub(crate) fn by_difference(
    modules: BTreeMap<String, Vec<String>>,
) -> impl Iterator<Item = String> {
    modules.into_iter().map(|(how, mut modules)| {
        modules.dedup();
        format!("in {}, {how}", modules.join(", "))
    })
}

fn add_to_compilation(compilation: &mut Compilation, key: &str, values: &[String]) {
    let paths = values.iter().map(PathBuf::from);
    match (key, values) {
        ("compile-dependencies", _) => compilation.dependencies.extend(paths),
        ("compile-roots", _) => compilation.source_roots.extend(paths),
        ("compile-filtered", _) => compilation.is_filtered = true,
        ("compile-java", [java]) => compilation.java = java.into(),
        ("compile-options", _) => compilation.options.extend_from_slice(values),
        ("compile-processors", _) => compilation.has_processors = true,
        ("compile-processor-path", _) => compilation.processor_path.extend(paths),
        ("compile-resources", [folder, _]) => compilation.resource_roots.push(folder.into()),
        _ => {}
    }
}

fn add_to_module(module: &mut Module, key: &str, values: &[String]) -> ProjectResult<()> {
    let first = values.first().map_or("", String::as_str);
    let paths = values.iter().map(PathBuf::from);
    let listed = first
        .split(',')
        .map(str::trim)
        .filter(|word| !word.is_empty());
    match (key, values) {
        ("classes", _) => module.classes.extend(paths),
        ("test-classes", _) => module.test_classes.extend(paths),
        ("sources", _) => module.source_roots.extend(paths),
        ("class-path", _) => module.class_path.extend(paths),
        ("packed", _) => {
            module.packed = paths
                .filter(|folder| !module.class_path.contains(folder))
                .collect();
            module.class_path.extend_from_slice(&module.packed);
        }
        ("module-path", _) => module
            .module_path
            .extend(paths.filter(|entry| entry.exists())),
        ("module-options", _) => module.module_options.extend_from_slice(values),
        ("java", _) => module.java = first.into(),
        ("dir", _) => module.dir = first.into(),
        ("reports", _) => module.reports = Some(first.into()),
        ("jvm-per-class", _) => module.jvm_per_class = true,
        ("fork-count", _) => module.fork_count = first.parse().unwrap_or(1),
        ("fork-timeout", _) => module.fork_timeout = first.parse().unwrap_or(0),
        ("reruns", _) => module.reruns = first.parse().unwrap_or(0),
        ("threads", _) => module.has_threads = true,
        ("fail-if-no-tests", _) => module.fails_without_tests = true,
        ("new-tests", _) if first == "any" => module.new_tests = NewTests::Any,
        ("new-tests", _) => module.new_tests = NewTests::ByName,
        ("tests", _) => module.add_scan("class", values.iter().map(|name| name.replace('/', "."))),
        ("suites", _) => module.add_scan("suite", values),
        ("groups", _) => module.add_scan("group", listed),
        ("excluded-groups", _) => module.add_scan("excluded-group", listed),
        ("listeners", _) => module.add_scan("listener", listed),
        ("setting", [name, values @ ..]) => module.add_scan(name, values),
        ("hidden-env", _) => module.hidden_env.extend_from_slice(values),
        ("env", [name, value]) => drop(module.env.insert(name.clone(), value.clone())),
        ("jvm-args", _) => module.jvm_args.extend_from_slice(values),
        ("arg-line", _) => {
            let words = split_arg_line(first).ok_or_else(|| ProjectError::File {
                path: module.project.join("pom.xml"),
                problem: format!("the argLine has an unclosed quote: {first}"),
            })?;
            module.jvm_args.extend(words);
        }
        ("property", [name, value]) => {
            let arg = format!("-D{name}={value}");
            if !module.jvm_args.contains(&arg) {
                module.late_properties.push(arg.clone());
                module.jvm_args.push(arg);
            }
        }
        _ => {}
    }
    Ok(())
}

/// Less any agent of the project's own JaCoCo, which would instrument the classes a second time.
fn split_arg_line(line: &str) -> Option<Vec<String>> {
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
        return None;
    }
    let is_jacoco = |word: &str| {
        let jar = word
            .strip_prefix("-javaagent:")
            .and_then(|agent| agent.split('=').next()?.rsplit('/').next());
        jar.is_some_and(|jar| jar.contains("jacoco"))
    };
    words.retain(|word| !word.is_empty() && !is_jacoco(word));
    Some(words)
}

/// The environment variables that a build file mentions.
fn variables_in(file: &Path) -> Vec<String> {
    let bytes = fs::read(file).unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes);
    VARIABLE
        .captures_iter(&text)
        .map(|found| found[1].to_owned())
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
        let words = super::split_arg_line(line).unwrap();
        assert_eq!(
            words,
            ["-Da=b c", "-javaagent:/jacoco/mockito.jar", r"-Dd=#\e"]
        );
        assert!(super::split_arg_line("-Da='b").is_none());
    }
}
