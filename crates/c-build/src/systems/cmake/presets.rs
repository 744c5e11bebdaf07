//! CMakePresets.json and CMakeUserPresets.json.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use foretest_suite::{ProjectError, ProjectResult};
use foretest_work_copy::normalize;
use serde_json::{Map, Value};

use crate::context::{BuildContext, pattern};
use crate::options::{Options, UserBuild};

/// Bounds inheritance, inclusion and macros, which a broken file may make circular.
const DEPTH: usize = 16;

type Preset = Map<String, Value>;

#[derive(Default)]
struct Presets {
    configure: Vec<Preset>,
    test: Vec<Preset>,
}

/// The options of the preset that foretest.toml names; else of the one that configured the user's build;
/// else, with no such build, of the one named `default` or the only one.
pub(super) fn options(context: &BuildContext, user: Option<&UserBuild>) -> ProjectResult<Options> {
    let mut presets = Presets::default();
    let user_file = context.source.join("CMakeUserPresets.json");
    presets.read(&context.source.join("CMakePresets.json"), DEPTH);
    presets.read(&user_file, DEPTH);
    let mut usable = resolved(&presets.configure);
    usable.retain(|preset| holds(&preset["condition"], &Macros::new(preset, &context.source)));
    let named = |name: &str| usable.iter().find(|preset| preset["name"] == name);
    let names: Vec<&str> = usable
        .iter()
        .filter_map(|preset| preset["name"].as_str())
        .collect();
    let has_own_choice = context
        .settings
        .cmake_args
        .iter()
        .any(|word| word.starts_with("--preset"));
    let chosen = match (&context.settings.preset, user) {
        (Some(name), _) => Some(named(name).ok_or_else(|| ProjectError::Setting {
            key: "preset".into(),
            problem: format!(
                "names no configure preset of this project. It has: {}",
                names.join(", ")
            ),
        })?),
        (None, Some(user)) => usable.iter().find(|preset| {
            let folder = Macros::new(preset, &user.source).field("binaryDir");
            folder.is_some_and(|folder| normalize(&user.source.join(folder)) == user.folder)
        }),
        (None, None) if has_own_choice => None,
        (None, None) => named("default").or(usable.first().filter(|_| usable.len() == 1)),
    };
    let Some(preset) = chosen else {
        if user.is_none() && usable.len() > 1 && !has_own_choice && !context.build.exists() {
            context.warn(format!(
                "none of the project's CMake presets is used ({}). Configure a build with one, or name it as `preset` under [c] in foretest.toml",
                names.join(", ")
            ));
        }
        return Ok(Options::default());
    };

    let macros = Macros::new(preset, &context.source);
    let mut options = Options {
        origin: Some(format!("the CMake preset {}", preset["name"])),
        arguments: macros
            .field("generator")
            .map(|name| format!("-G{name}"))
            .into_iter()
            .collect(),
        variables: macros.variables(),
        ..Options::default()
    };
    let toolchain = macros
        .field("toolchainFile")
        .map(|file| ("CMAKE_TOOLCHAIN_FILE", "FILEPATH", file));
    let entries = preset["cacheVariables"]
        .as_object()
        .into_iter()
        .flatten()
        .filter_map(|(name, entry)| {
            let kind = entry["type"].as_str().unwrap_or("UNINITIALIZED");
            match entry.get("value").unwrap_or(entry) {
                Value::Bool(on) => Some((&**name, "BOOL", on.to_string().to_uppercase())),
                value => Some((name, kind, macros.expand(value.as_str()?, DEPTH))),
            }
        });
    for (name, kind, value) in entries.chain(toolchain) {
        options.arguments.push(format!("-D{name}:{kind}={value}"));
        let value = value.replace(&*context.source.to_string_lossy(), ".");
        options.shown.push(format!("-D{name}={value}"));
    }

    let tests = resolved(&presets.test);
    if let Some(test) = tests
        .iter()
        .find(|test| test["configurePreset"] == preset["name"])
    {
        options.test_variables = Macros::new(test, &context.source).variables();
        options.test_timeout = test["execution"]["timeout"].as_f64();
        if !test["filter"].is_null() {
            context.warn(format!(
                "the filter of the test preset {} is not applied. `filter` and `exclude` in foretest.toml choose tests",
                test["name"]
            ));
        }
    }
    Ok(options)
}

impl Presets {
    /// CMake itself reports a file that is broken, when it is asked for a preset.
    fn read(&mut self, file: &Path, depth: usize) {
        let Some(value) = crate::context::read_json::<Value>(file).filter(|_| depth > 0) else {
            return;
        };
        let items = |key: &str| value[key].as_array().into_iter().flatten();
        for included in items("include").filter_map(Value::as_str) {
            self.read(&file.with_file_name(included), depth - 1);
        }
        for (key, known) in [
            ("configurePresets", &mut self.configure),
            ("testPresets", &mut self.test),
        ] {
            for preset in items(key).filter_map(Value::as_object) {
                if !known
                    .iter()
                    .any(|other| other.get("name") == preset.get("name"))
                {
                    known.push(preset.clone());
                }
            }
        }
    }
}

/// Those that are not hidden, each with what it inherits.
fn resolved(presets: &[Preset]) -> Vec<Value> {
    let visible = presets
        .iter()
        .filter(|preset| preset.get("hidden") != Some(&Value::Bool(true)));
    visible
        .map(|preset| Value::Object(inherit(preset, presets, DEPTH)))
        .collect()
}

fn inherit(preset: &Preset, all: &[Preset], depth: usize) -> Preset {
    let mut merged = preset.clone();
    let parents = match preset.get("inherits").filter(|_| depth > 0) {
        Some(Value::Array(names)) => names.iter().collect(),
        name => Vec::from_iter(name),
    };
    for parent in parents
        .into_iter()
        .filter_map(|name| all.iter().find(|other| other.get("name") == Some(name)))
    {
        for (key, value) in inherit(parent, all, depth - 1) {
            match (merged.get_mut(&key), value) {
                (Some(Value::Object(own)), Value::Object(inherited)) if key != "condition" => {
                    for (name, value) in inherited {
                        own.entry(name).or_insert(value);
                    }
                }
                (Some(_), _) => {}
                (None, value) => drop(merged.insert(key, value)),
            }
        }
    }
    merged
}

fn holds(condition: &Value, macros: &Macros) -> bool {
    let text = |value: &Value| macros.expand(value.as_str().unwrap_or_default(), DEPTH);
    let items = |key: &str| condition[key].as_array().into_iter().flatten();
    let is_listed = || items("list").any(|item| text(item) == text(&condition["string"]));
    let matches = || {
        regex::Regex::new(&text(&condition["regex"]))
            .is_ok_and(|regex| regex.is_match(&text(&condition["string"])))
    };
    match condition["type"].as_str() {
        Some("const") => condition["value"] == true,
        Some("equals") => text(&condition["lhs"]) == text(&condition["rhs"]),
        Some("notEquals") => text(&condition["lhs"]) != text(&condition["rhs"]),
        Some("inList") => is_listed(),
        Some("notInList") => !is_listed(),
        Some("matches") => matches(),
        Some("notMatches") => !matches(),
        Some("anyOf") => items("conditions").any(|one| holds(one, macros)),
        Some("allOf") => items("conditions").all(|one| holds(one, macros)),
        Some("not") => !holds(&condition["condition"], macros),
        _ => *condition != false,
    }
}

struct Macros<'a> {
    preset: &'a Value,
    source: PathBuf,
    environment: BTreeMap<&'a str, &'a str>,
}

impl<'a> Macros<'a> {
    fn new(preset: &'a Value, source: &Path) -> Self {
        let variables = preset["environment"].as_object().into_iter().flatten();
        Self {
            preset,
            source: source.to_owned(),
            environment: variables
                .filter_map(|(name, value)| Some((&**name, value.as_str()?)))
                .collect(),
        }
    }

    fn field(&self, name: &str) -> Option<String> {
        Some(self.expand(self.preset[name].as_str()?, DEPTH))
    }

    /// `NAME=value`
    fn variables(&self) -> Vec<String> {
        let assignment =
            |(name, value): (&&str, &&str)| format!("{name}={}", self.expand(value, DEPTH));
        self.environment.iter().map(assignment).collect()
    }

    fn expand(&self, text: &str, depth: usize) -> String {
        let path =
            |path: Option<&Path>| path.unwrap_or(&self.source).to_string_lossy().into_owned();
        let field = |name: &str| self.preset[name].as_str().unwrap_or_default().to_owned();
        let expanded =
            pattern!(r"\$(p?env)?\{([^}]*)\}").replace_all(text, |found: &regex::Captures| {
                let name = &found[2];
                match (
                    found.get(1).map(|kind| kind.as_str()),
                    self.environment.get(name),
                ) {
                    (Some("env"), Some(value)) if depth > 0 => self.expand(value, depth / 2),
                    (Some(_), _) => std::env::var(name).unwrap_or_default(),
                    (None, _) => match name {
                        "sourceDir" | "fileDir" => path(None),
                        "sourceParentDir" => path(self.source.parent()),
                        "sourceDirName" => path(self.source.file_name().map(Path::new)),
                        "presetName" => field("name"),
                        "generator" => field("generator"),
                        "hostSystemName" => "Linux".to_owned(),
                        "dollar" => "$".to_owned(),
                        "pathListSep" => ":".to_owned(),
                        _ => found[0].to_owned(),
                    },
                }
            });
        expanded.into_owned()
    }
}
