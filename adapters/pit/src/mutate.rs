//! Makes a kill matrix with PIT: lists the mutants, draws the sample, and runs it against each module's tests.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs;
use std::path::PathBuf;

use foretest_java_build::{JavaBuild, JavaSettings, Module, wire};
use foretest_model::{Mutant, MutantStatus, Outcome, TestId};
use foretest_process::{At, can_confine_writes};
use foretest_suite::{Context, Error, MutantSink, MutationRequest, Result, Suite};
use foretest_work_copy::remove_folder;

use crate::driver::{Driver, PIT};
use crate::vocabulary;

/// A mutant whose verdict is being put together from the modules whose tests can reach it.
struct Open<'a> {
    mutant: Mutant,
    class: String,
    folder: &'a PathBuf,
    modules_left: usize,
}

struct Mutation<'a> {
    context: Context<'a>,
    build: &'a JavaBuild,
    request: &'a MutationRequest<'a>,
    sink: &'a dyn MutantSink,
    driver: Driver<'a>,
    /// For each test of the build that takes part, its position in the snapshot.
    killers: HashMap<usize, TestId>,
}

/// Mutants run in `context`'s work copy, and may damage it.
pub fn mutate(
    context: Context,
    settings: &JavaSettings,
    request: &MutationRequest,
    sink: &dyn MutantSink,
) -> Result<()> {
    context.progress.stage("Building", None);
    let build = context.copy.guard_build(|| {
        JavaBuild::new(context, settings, settings.pit.is_empty().then_some(PIT))
    })?;
    let passed = request
        .snapshot
        .tests
        .iter()
        .enumerate()
        .filter(|(_, test)| test.outcome == Some(Outcome::Passed));
    let passed: HashMap<&str, TestId> = passed
        .map(|(place, test)| (test.name.as_str(), TestId::new(place)))
        .collect();
    let taking_part = build
        .tests()
        .iter()
        .enumerate()
        .filter_map(|(id, test)| Some((id, *passed.get(test.name.as_str())?)));
    let killers: HashMap<usize, TestId> = taking_part.collect();
    let modules: BTreeSet<usize> = killers.keys().map(|&id| build.listed[id].module).collect();
    let Some(&first) = modules.first() else {
        return Err(Error::Config(
            "no test passes, so none can kill a mutant. `foretest run` shows why".into(),
        ));
    };
    if !can_confine_writes() {
        context
            .progress
            .warn("this kernel has no Landlock, so mutants can write outside the work copy");
    }
    let driver = Driver::new(context, &build, settings, &build.modules[first])?;
    let mutation = Mutation {
        context,
        build: &build,
        request,
        sink,
        driver,
        killers,
    };

    context.progress.stage("Making mutants", None);
    let all = mutation.list(&settings.mutate, &build.modules[first])?;
    let mut sample = request.plan(all, |open| &open.mutant.id, sink)?;
    context
        .progress
        .stage("Running mutants", Some(sample.len()));
    for open in &mut sample {
        open.modules_left = modules
            .iter()
            .filter(|&&module| open.is_seen_by(&build.modules[module]))
            .count();
        mutation.settle_if_done(open)?;
    }
    modules
        .into_iter()
        .try_for_each(|module| mutation.run(module, &mut sample))
}

impl Open<'_> {
    fn is_seen_by(&self, module: &Module) -> bool {
        module.class_path.contains(self.folder)
    }

    /// One module's unnamed killers make the whole list incomplete.
    fn add_verdict(&mut self, status: MutantStatus, killers: Vec<TestId>) {
        use MutantStatus::{Killed, KilledByUnnamed, NotBuilt, Survived};
        let mutant = &mut self.mutant;
        let gravest = [NotBuilt, KilledByUnnamed, Killed]
            .into_iter()
            .find(|one| [status, mutant.status].contains(one));
        mutant.status = gravest.unwrap_or(Survived);
        mutant.killers.extend(killers);
        mutant.killers.retain(|_| mutant.status == Killed);
        mutant.killers.sort_unstable();
        mutant.killers.dedup();
        self.modules_left -= 1;
    }
}

impl<'a> Mutation<'a> {
    fn list(&self, globs: &[String], module: &Module) -> Result<Vec<Open<'a>>> {
        let mut classes = self.build.classes_matching("mutate", globs)?;
        if classes.is_empty() {
            return Err(Error::Config(
                "no class matches `mutate` in foretest.toml; write patterns such as \"org.example.*\"".into(),
            ));
        }
        let mut folders = HashMap::new();
        classes.retain(|(folder, name)| *folders.entry(name.clone()).or_insert(*folder) == *folder);
        let code = self.build.folders(|module| &module.classes);
        let libraries = self
            .build
            .modules
            .iter()
            .flat_map(|module| &module.class_path)
            .filter(|entry| entry.exists());
        let mut job: String = code
            .iter()
            .copied()
            .chain(libraries)
            .map(|entry| wire::path_line("class-path", entry))
            .collect();
        job.extend(code.iter().map(|folder| wire::path_line("code", folder)));
        job.extend(classes.iter().map(|(_, name)| wire::line(["class", name])));
        let (sources, mut all) = (self.build.sources(), Vec::new());
        self.driver.run("list", module, job, |record| {
            if let [_, id, class, file, line, mutator] = record
                && let Some(&folder) = folders.get(class)
            {
                let mutant = Mutant {
                    id: id.clone(),
                    file: sources.of(
                        folder,
                        class,
                        Some(file.as_str()).filter(|file| file.contains('.')),
                    ),
                    line: line.parse().unwrap_or(0),
                    operator: vocabulary::operator(mutator),
                    status: MutantStatus::Survived,
                    killers: Vec::new(),
                };
                all.push(Open {
                    mutant,
                    class: class.clone(),
                    folder,
                    modules_left: 0,
                });
            }
            Ok(())
        })?;
        Ok(all)
    }

    fn run(&self, index: usize, sample: &mut [Open]) -> Result<()> {
        let module = &self.build.modules[index];
        let reached = sample.iter_mut().filter(|open| open.is_seen_by(module));
        let mut waiting: HashMap<String, &mut Open> =
            reached.map(|open| (open.mutant.id.clone(), open)).collect();
        if waiting.is_empty() {
            return Ok(());
        }
        let passed = self.driver.folder.join("passed");
        remove_folder(&passed)?;
        fs::create_dir(&passed).at(&passed)?;
        let timeout = self.request.timeout.as_millis().min(u32::MAX.into());
        let properties = [
            format!("-Dforetest.passed={}", passed.display()),
            format!("-Dforetest.timeout={timeout}"),
        ];
        let tests: BTreeSet<usize> = self
            .killers
            .keys()
            .copied()
            .filter(|&id| self.build.listed[id].module == index)
            .collect();
        let mut job = self.driver.test_jvm(module, &properties);
        job.extend(tests.iter().map(|&id| self.test_record(id)));
        job.extend(waiting.keys().map(|id| wire::line(["mutant", id])));
        let classes: BTreeSet<_> = waiting
            .values()
            .map(|open| wire::line(["class", &open.class]))
            .collect();
        let code: BTreeSet<_> = waiting
            .values()
            .map(|open| wire::path_line("code", open.folder))
            .collect();
        job.extend(classes.into_iter().chain(code));
        self.driver.run("run", module, job, |record| {
            let [_, id, status, killers @ ..] = record else {
                return Ok(());
            };
            let Some((status, open)) =
                vocabulary::status(status).and_then(|status| Some((status, waiting.remove(id)?)))
            else {
                return Ok(());
            };
            open.add_verdict(
                status,
                killers
                    .iter()
                    .map(|name| self.killer(name))
                    .collect::<Result<_>>()?,
            );
            self.settle_if_done(open)
        })?;
        let dropped = tests
            .into_iter()
            .filter(|id| !passed.join(id.to_string()).exists());
        self.warn_of_dropped(
            dropped
                .map(|id| self.build.tests()[id].name.as_str())
                .collect(),
        );
        match waiting.keys().min() {
            Some(id) => Err(Error::Build(format!(
                "PIT gave no verdict on {} mutants, such as {id}",
                waiting.len()
            ))),
            None => Ok(()),
        }
    }

    fn test_record(&self, id: usize) -> String {
        let test = &self.build.listed[id];
        let (mut needed, mut open) = (HashSet::new(), vec![id]);
        // TestNG brings in what a test depends on by itself.
        while let Some(next) = open.pop().filter(|_| !test.has_suite()) {
            let needs = self.build.tests()[next]
                .needs
                .iter()
                .map(|need| need.index());
            open.extend(needs.filter(|&need| needed.insert(need)));
        }
        let needed: BTreeSet<usize> = needed
            .into_iter()
            .filter(|need| self.killers.contains_key(need))
            .collect();
        let needed = needed
            .iter()
            .map(usize::to_string)
            .collect::<Vec<_>>()
            .join(" ");
        let seconds = self.request.snapshot.tests[self.killers[&id].index()]
            .seconds
            .unwrap_or(0.0);
        let (id, seconds) = (id.to_string(), seconds.to_string());
        let fields = [
            "test",
            test.home(),
            &id,
            &test.framework,
            &test.name,
            &test.root,
            &needed,
            &seconds,
        ];
        wire::line(
            fields
                .into_iter()
                .chain(test.selectors.iter().map(String::as_str)),
        )
    }

    /// PIT knows a test as its class, a dot and its number.
    fn killer(&self, name: &str) -> Result<TestId> {
        let killer = vocabulary::simple_name(name)
            .parse()
            .ok()
            .and_then(|id| self.killers.get(&id));
        killer.copied().ok_or_else(|| {
            Error::Build(format!(
                "PIT names a killer that is no test of the suite: {name}"
            ))
        })
    }

    fn settle_if_done(&self, open: &Open) -> Result<()> {
        if open.modules_left > 0 {
            return Ok(());
        }
        self.context
            .progress
            .step(&format!("{}:{}", open.mutant.file, open.mutant.line));
        self.sink.settled(open.mutant.clone())
    }

    fn warn_of_dropped(&self, names: Vec<&str>) {
        if !names.is_empty() {
            let shown = names[..names.len().min(5)].join(", ");
            self.context.progress.warn(&format!(
                "{} of the tests fail under PIT without a mutant, and so kill none: {shown}{}. PIT runs all in one JVM, each with its own set-up",
                names.len(),
                if names.len() > 5 { ", …" } else { "" }
            ));
        }
    }
}
