//! Choosing a build system and its options, and configuring the work copy when that is due.

use std::collections::BTreeSet;
use std::path::Path;

use foretest_suite::{Context, ProjectError, ProjectResult};
use foretest_work_copy::remove_folder;
use serde::{Deserialize, Serialize};

use crate::CSettings;
use crate::announcing::announce;
use crate::builder::Builder;
use crate::compilers::Compilers;
use crate::context::{BUILD_FOLDER, BuildContext, read_json, write_json};
use crate::detection::{Detected, candidates};
use crate::options::{FoundBuild, Options, build_in};
use crate::settings::OptionsFrom;

/// How many switches are tried one by one, before all are tried together.
const SWITCHES_TRIED: usize = 3;

/// How a work copy was last configured.
#[derive(PartialEq, Serialize, Deserialize)]
struct Configuration {
    /// The builds that the project had, best first.
    candidates: Vec<String>,
    /// The position of the one that was taken.
    chosen: usize,
    options: Options,
    test_switches: Vec<String>,
    cached_statements: BTreeSet<String>,
    has_tests: bool,
    layout: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Plain,
    /// A build whose compilers are called through our wrappers.
    Instrumented,
}

/// A builder for a project that is configured, and the compiler wrappers of an instrumented build.
pub(crate) fn configure(
    context: Context,
    settings: &CSettings,
    purpose: Purpose,
) -> ProjectResult<(Builder, Option<Compilers>)> {
    settings.check()?;
    let configurer = Configurer {
        context,
        settings,
        purpose,
    };
    let prepared = match &context.copy.build_dir {
        Some(folder) => configurer.in_place(folder)?,
        None => configurer.in_work_copy()?,
    };
    Ok((prepared.builder, prepared.compilers))
}

struct Configurer<'a> {
    context: Context<'a>,
    settings: &'a CSettings,
    purpose: Purpose,
}

/// A build that is ready to be configured.
struct Prepared {
    builder: Builder,
    compilers: Option<Compilers>,
    /// As the user has them, with no compiler wrapper among them.
    options: Options,
}

/// A build that is configured.
struct Choice {
    prepared: Prepared,
    /// Among the candidates.
    position: usize,
    has_tests: bool,
    cached_statements: BTreeSet<String>,
}

impl Configurer<'_> {
    fn in_place(&self, folder: &Path) -> ProjectResult<Prepared> {
        let root = &self.context.copy.root;
        let mut context = BuildContext::new(self.context, self.settings);
        let detected = if self.settings.replaces_build_system() {
            None
        } else {
            let unconfigured = candidates(root, self.settings).into_iter().find(|one| {
                let source = foretest_work_copy::normalize(&root.join(&one.folder));
                (folder == root || folder == source) && !one.system.needs_configuring(&source)
            });
            match (build_in(folder), unconfigured) {
                (None, Some(plain)) => Some(plain),
                _ => Some(named_build(root, folder)?),
            }
        };
        if let Some(detected) = &detected {
            context.source = foretest_work_copy::normalize(&root.join(&detected.folder));
            let user = detected.user_builds.first();
            context.build = user.map_or(&context.source, |user| &user.folder).clone();
            let options = detected.system.options(&context, user)?;
            context.environment = variables(&options.variables).collect();
            context.options = options;
        }
        Ok(Prepared {
            options: context.options.clone(),
            builder: Builder::new(context, detected),
            compilers: None,
        })
    }

    fn candidates(&self) -> ProjectResult<Vec<Option<Detected>>> {
        let original = &self.context.copy.original;
        if self.settings.replaces_build_system() {
            return Ok(vec![None]);
        }
        if let Some(OptionsFrom::Folder(folder)) = self.settings.options_from() {
            let folder = foretest_work_copy::normalize(&original.join(folder));
            // A plain Makefile that is built in place has no options to take.
            if folder != *original || build_in(&folder).is_some() {
                return Ok(vec![Some(named_build(original, &folder)?)]);
            }
        }
        let found = candidates(original, self.settings);
        if found.is_empty() {
            let titles = crate::build_system_titles();
            let wanted = self
                .settings
                .build_system
                .map_or(titles.join(", "), str::to_owned);
            return Err(ProjectError::Lacking {
                problem: format!("the project has no build of these: {wanted}"),
                cure: "[c] in foretest.toml must give `build`, `list-tests` and `run-test`".into(),
            });
        }
        Ok(found.into_iter().map(Some).collect())
    }

    fn in_work_copy(&self) -> ProjectResult<Prepared> {
        let record = self.context.copy.scratch.join("configuration.json");
        let found = self.candidates()?;
        let candidates: Vec<String> = found.iter().flatten().map(Detected::describe).collect();
        let last = read_json::<Configuration>(&record).filter(|last| last.candidates == candidates);
        let choice = match &last {
            Some(last) => self.reuse(found, last)?,
            None => {
                tracing::info!("configuring from nothing: this build has not been configured here");
                None
            }
        };
        let choice = match choice {
            Some(choice) => choice,
            None => {
                let _ = std::fs::remove_file(&record);
                self.first_with_tests(self.candidates()?)?
            }
        };
        let Prepared {
            builder, options, ..
        } = &choice.prepared;
        announce(
            self.context,
            builder,
            options,
            candidates.len(),
            choice.position,
        );
        let configuration = Configuration {
            candidates,
            chosen: choice.position,
            options: options.clone(),
            test_switches: builder.context.test_switches.clone(),
            cached_statements: choice.cached_statements,
            has_tests: choice.has_tests,
            layout: self.context.copy.layout.clone(),
        };
        if last.as_ref() != Some(&configuration) {
            write_json(&record, &configuration)?;
        }
        Ok(choice.prepared)
    }

    /// `None` if the last configuration no longer holds.
    fn reuse(
        &self,
        found: Vec<Option<Detected>>,
        last: &Configuration,
    ) -> ProjectResult<Option<Choice>> {
        let Some(detected) = found.into_iter().nth(last.chosen) else {
            return Ok(None);
        };
        let mut prepared = self.prepare(detected)?;
        prepared
            .builder
            .context
            .test_switches
            .clone_from(&last.test_switches);
        let cached_statements = prepared.builder.cached_statements();
        let reason = if last.options != prepared.options {
            Some("the options of the user's build have changed")
        } else if !last.cached_statements.is_subset(&cached_statements) {
            Some("a build file has changed a value that the build keeps")
        } else if !last.has_tests && last.cached_statements != cached_statements {
            Some("it had no tests, and has new options")
        } else {
            None
        };
        if let Some(reason) = reason {
            tracing::info!("configuring from nothing: {reason}");
            return Ok(None);
        }
        if last.layout != self.context.copy.layout {
            tracing::info!("configuring again: files have come or gone");
            prepared
                .compilers
                .iter()
                .try_for_each(Compilers::pass_through)?;
            prepared.builder.reconfigure()?;
        }
        Ok(Some(Choice {
            prepared,
            position: last.chosen,
            has_tests: last.has_tests,
            cached_statements,
        }))
    }

    /// Configures one build after another until one has tests. Failing that, the first is taken as it is.
    fn first_with_tests(&self, found: Vec<Option<Detected>>) -> ProjectResult<Choice> {
        let choice = |prepared: Prepared, position, has_tests| Choice {
            cached_statements: prepared.builder.cached_statements(),
            prepared,
            position,
            has_tests,
        };
        let mut first = None;
        let mut first_error = None;
        let mut attempts = 0;
        for (position, detected) in found.into_iter().enumerate() {
            if position > 0 && !detected.as_ref().is_none_or(Detected::declares_tests) {
                continue;
            }
            let mut prepared = self.prepare(detected)?;
            for switches in switch_sets(prepared.builder.test_switches()) {
                prepared.builder.context.test_switches = switches;
                attempts += 1;
                match self.configure_from_nothing(&mut prepared) {
                    Ok(()) if prepared.builder.has_tests()? => {
                        return Ok(choice(prepared, position, true));
                    }
                    Ok(()) => {}
                    Err(error) if attempts == 1 => return Err(error),
                    Err(error) => first_error = first_error.or(Some(error)),
                }
            }
            first = first.or(Some(prepared));
        }
        // What stands between the user and the tests, such as a missing test framework.
        if let Some(error) = first_error {
            return Err(error);
        }
        let mut prepared = first.expect("there is always a candidate");
        prepared.builder.context.test_switches.clear();
        if attempts > 1 {
            self.configure_from_nothing(&mut prepared)?;
        }
        Ok(choice(prepared, 0, false))
    }

    fn configure_from_nothing(&self, prepared: &mut Prepared) -> ProjectResult<()> {
        let context = &prepared.builder.context;
        if context.build != context.source {
            remove_folder(&context.build)?;
        }
        prepared
            .compilers
            .iter()
            .try_for_each(Compilers::pass_through)?;
        let Err(error) = prepared.builder.configure() else {
            return Ok(());
        };
        let switches = prepared.builder.switches_without_docs(&error);
        if switches.is_empty() || !prepared.builder.context.docs_switches.is_empty() {
            return Err(error);
        }
        prepared.builder.context.docs_switches = switches;
        prepared.builder.configure()
    }

    fn prepare(&self, detected: Option<Detected>) -> ProjectResult<Prepared> {
        let mut context = BuildContext::new(self.context, self.settings);
        if let Some(detected) = &detected {
            context.source = foretest_work_copy::normalize(&context.root.join(&detected.folder));
            context.build = match detected.system.has_build_folder() {
                true => context.source.join(BUILD_FOLDER),
                false => context.source.clone(),
            };
            let wants_none = matches!(self.settings.options_from(), Some(OptionsFrom::None));
            if self.settings.configure.is_none() && (!wants_none || self.settings.preset.is_some())
            {
                context.options = detected
                    .system
                    .options(&context, detected.user_builds.first())?;
            }
        }
        let options = context.options.clone();
        context.environment = variables(&options.variables).collect();
        let compilers =
            (self.purpose == Purpose::Instrumented).then(|| use_compiler_wrappers(&mut context));
        Ok(Prepared {
            compilers: compilers.transpose()?,
            builder: Builder::new(context, detected),
            options,
        })
    }
}

/// No switch, then the likeliest one by one, then all of them.
fn switch_sets(switches: Vec<String>) -> Vec<Vec<String>> {
    let mut sets = vec![Vec::new()];
    sets.extend(
        switches
            .iter()
            .take(SWITCHES_TRIED)
            .map(|switch| vec![switch.clone()]),
    );
    if switches.len() > 1 {
        sets.push(switches);
    }
    sets
}

/// The build that the user named, which must be of this project.
fn named_build(root: &Path, folder: &Path) -> ProjectResult<Detected> {
    let unusable = |problem: String| ProjectError::File {
        path: folder.to_owned(),
        problem,
    };
    let Some(FoundBuild { system, build }) = build_in(folder) else {
        let problem =
            "holds no configured build. Name a folder that cmake, meson or configure has set up";
        return Err(unusable(problem.into()));
    };
    let Ok(below) = build.source.strip_prefix(root) else {
        let source = build.source.display();
        return Err(unusable(format!(
            "is a build of {source}, not of {}",
            root.display()
        )));
    };
    let mut detected = Detected::new(system, root, below);
    detected.user_builds.push(build);
    Ok(detected)
}

pub(crate) fn variables(
    assignments: &[String],
) -> impl Iterator<Item = (std::ffi::OsString, std::ffi::OsString)> {
    let pairs = assignments.iter().filter_map(|word| word.split_once('='));
    pairs.map(|(name, value)| (name.into(), value.into()))
}

/// Points the build at our compiler wrappers, whether it finds its compiler on PATH or is told where it is.
fn use_compiler_wrappers(context: &mut BuildContext) -> ProjectResult<Compilers> {
    let from_environment: Vec<String> = ["CC", "CXX"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok())
        .collect();
    let (settings, options) = (&mut context.settings, &mut context.options);
    let mut words: Vec<&mut String> = [
        &mut settings.configure_args,
        &mut settings.cmake_args,
        &mut options.arguments,
        &mut options.variables,
    ]
    .into_iter()
    .flatten()
    .collect();
    let naming = words.iter().map(|word| word.as_str());
    let naming = naming.chain(from_environment.iter().map(String::as_str));
    let compilers = Compilers::find(&context.scratch, naming)?;
    for word in &mut words {
        **word = compilers.redirect(word);
    }
    let ours = compilers.environment()?.into_iter();
    context.environment = ours.map(|(name, value)| (name.into(), value)).collect();
    let adopted = variables(&context.options.variables).filter(|(name, _)| name != "PATH");
    context.environment.extend(adopted);
    Ok(compilers)
}
