//! Running the first tests before the other test programs are built.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use foretest_model::{TestId, Units};
use foretest_suite::{
    Context, EarlySuite, Observer, ProjectResult, Result, RunOptions, Suite, TestCase,
};
use foretest_work_copy::{FileKind, looks_like_test};

use crate::cases::compiled_program;
use crate::context::{file_stamp, lock};
use crate::{CProject, CSettings, configuring};

/// Each round builds twice as many programs as the last. After these, the whole build uses the cores better.
const ROUNDS: usize = 2;

/// A C project whose test programs are built as they are wanted.
pub struct EarlyProject {
    project: CProject,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    rounds: usize,
    /// Each program that has been built, with its stamp then.
    built: HashMap<std::path::PathBuf, String>,
}

impl EarlyProject {
    /// `None` if nothing would be gained, or the build system cannot build a part.
    pub fn open(context: Context, settings: &CSettings) -> ProjectResult<Option<Self>> {
        let copy = context.copy;
        let is_code = |path: &std::path::PathBuf| FileKind::of(&path.to_string_lossy()).is_c();
        let may_rebuild = copy.build_dir.is_some() || copy.updated.iter().any(is_code);
        if copy.fresh || !may_rebuild || settings.has_commands() {
            return Ok(None);
        }
        let (builder, _) = configuring::configure(context, settings, configuring::Purpose::Plain)?;
        let can_list =
            |system: &dyn crate::systems::BuildSystem| system.refresh_list(&builder.context);
        if !builder.system().map_or(Ok(false), can_list)? {
            return Ok(None);
        }
        builder.outdate_dependents(copy, &copy.updated)?;
        // In doubt, the whole build has the last word.
        let Ok(project) = CProject::list(context, builder) else {
            return Ok(None);
        };
        let early = Self {
            project,
            state: Mutex::default(),
        };
        Ok((early.test_programs().len() > 1).then_some(early))
    }

    /// The program that the test runs, if the build makes it.
    fn program(&self, test: TestId) -> Option<&Path> {
        let context = &self.project.builder.context;
        let path = &self.project.command_of(test).program.as_ref()?.path;
        let is_own_file = context
            .relative(path)
            .is_some_and(|file| context.files.contains(&file));
        (path.starts_with(&context.build) && !is_own_file).then_some(path)
    }

    /// The programs that exist only to be tests, so that no other test can need them.
    fn test_programs(&self) -> HashSet<&Path> {
        let build = &self.project.builder.context.build;
        let tests = self.project.tests();
        let of_test = |index: usize| {
            let program = self.program(TestId::new(index))?;
            let has_own_source = tests[index]
                .files
                .iter()
                .any(|file| FileKind::of(file) == FileKind::CSource);
            let name = program.strip_prefix(build).ok()?.to_string_lossy();
            (has_own_source || looks_like_test(&name)).then_some(program)
        };
        (0..tests.len()).filter_map(of_test).collect()
    }
}

impl EarlySuite for EarlyProject {
    fn prepare(&self, order: &[TestId]) -> ProjectResult<Vec<TestId>> {
        let builder = &self.project.builder;
        let mut state = lock(&self.state);
        let mut left_out = self.test_programs();
        let most = builder.context.jobs.max(1) << state.rounds >> 1;
        let mut wanted = HashSet::new();
        // A script may run any program, so it waits for the whole build, and so do the tests behind it.
        for program in order.iter().map_while(|&test| self.program(test)) {
            if wanted.len() == most.max(1) && !wanted.contains(program) {
                break;
            }
            wanted.insert(program);
        }
        let can_run = |test: &TestId| {
            self.program(*test)
                .is_some_and(|program| wanted.contains(program))
        };
        let ready: Vec<TestId> = order.iter().copied().filter(can_run).collect();
        for path in ready.iter().flat_map(|&test| self.project.mentions(test)) {
            left_out.remove(&**path);
        }
        left_out.retain(|program| !wanted.contains(program) && !state.built.contains_key(*program));
        let Some(system) = builder
            .system()
            .filter(|_| state.rounds < ROUNDS && !ready.is_empty() && !left_out.is_empty())
        else {
            return Ok(Vec::new());
        };

        tracing::info!(
            "building for the first tests: {} test programs wait",
            left_out.len()
        );
        if !system.build_without(&builder.context, &left_out)? {
            return Ok(Vec::new());
        }
        state.rounds += 1;
        let stamp = |program: &&Path| {
            (
                program.to_path_buf(),
                file_stamp(&compiled_program(program)),
            )
        };
        state.built.extend(wanted.iter().map(stamp));
        Ok(ready)
    }

    fn confirmed(&self, ran: &[TestId]) -> Vec<TestId> {
        let state = lock(&self.state);
        let is_same = |(program, stamp): &(&std::path::PathBuf, &String)| {
            file_stamp(&compiled_program(program)) == **stamp
        };
        let same: HashSet<&Path> = state
            .built
            .iter()
            .filter(is_same)
            .map(|(program, _)| &**program)
            .collect();
        let is_confirmed = |test: &TestId| {
            self.program(*test)
                .is_some_and(|program| same.contains(program))
                && self.project.has_run_whole(*test)
        };
        ran.iter().copied().filter(is_confirmed).collect()
    }
}

impl Suite for EarlyProject {
    fn tests(&self) -> &[TestCase] {
        self.project.tests()
    }

    fn units(&self) -> &Units {
        self.project.units()
    }

    fn tools(&self) -> BTreeMap<String, String> {
        self.project.tools()
    }

    fn run(&self, order: &[TestId], options: &RunOptions, observer: &dyn Observer) -> Result<()> {
        self.project.run(order, options, observer)
    }

    fn parent(&self, case: TestId) -> Option<&str> {
        self.project.parent(case)
    }

    fn own_command_is_parallel(&self) -> bool {
        self.project.own_command_is_parallel()
    }

    fn own_duration(&self, test: TestId) -> Option<Duration> {
        self.project.own_duration(test)
    }
}
