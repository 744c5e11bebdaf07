//! Runs the project's own test command in a work copy, to hold foretest's outcomes against.

use std::collections::BTreeMap;

use foretest_model::Outcome;
use foretest_suite::{Context, OwnRun, ProjectError, ProjectResult, Suite};

use crate::build_system::{self, BuildRequest};
use crate::reports::{Match, Matcher, Reported, method_of};
use crate::{JavaBuild, JavaSettings};

/// `None` for a `[java]` table with `build`, which names no test command.
pub fn own_run(context: Context, settings: &JavaSettings) -> ProjectResult<Option<OwnRun>> {
    let Some(system) = build_system::chosen(&context.copy.root, settings) else {
        return Ok(None);
    };
    // The reports say too little to name the tests by, so they are listed first.
    let mut settings = settings.clone();
    settings.split_cases = false;
    let build = match JavaBuild::open(context, &settings, None) {
        Err(ProjectError::Step(_) | ProjectError::Lacking { .. }) => {
            JavaBuild::empty(context, &settings)?
        }
        build => build?,
    };
    let request = BuildRequest {
        toolbox: &build.toolbox,
        settings: &settings,
        scratch: &build.scratch,
        prefetch: None,
    };
    let own = system.run_tests(&request, &build)?;
    let mut tests = BTreeMap::new();
    for (module, reported) in own.reported.iter().enumerate() {
        add_outcomes(&build, module, reported, &mut tests);
    }
    Ok(Some(OwnRun {
        command: own.command,
        passed: own.passed,
        tests: (!build.modules.is_empty()).then_some(tests),
        log: own.log,
    }))
}

fn add_outcomes(
    build: &JavaBuild,
    module: usize,
    all: &[Reported],
    tests: &mut BTreeMap<String, Outcome>,
) {
    let name = |place: usize| build.tests()[place].name.clone();
    let mut matcher = Matcher::new(&build.listed, module);
    let mut of_classes = Vec::new();
    for reported in all {
        match matcher.find(reported) {
            Match::Test(places) => places
                .into_iter()
                .for_each(|place| add(tests, name(place), reported.outcome)),
            Match::Class(places) => of_classes.push((places, reported.outcome)),
            Match::None => {
                let name = format!("{}#{}", reported.class, method_of(&reported.name));
                add(tests, name, reported.outcome);
            }
        }
    }
    // As in foretest's runner: a set-up takes the tests that it kept from running, a tear-down the last test.
    for (mut places, outcome) in of_classes {
        let last = places.last().copied();
        places.retain(|&place| {
            tests
                .get(&name(place))
                .is_none_or(|own| *own == Outcome::Skipped)
        });
        if places.is_empty() {
            places.extend(last);
        }
        places
            .into_iter()
            .for_each(|place| add(tests, name(place), outcome));
    }
}

/// A test has the gravest outcome of its invocations.
fn add(tests: &mut BTreeMap<String, Outcome>, name: String, outcome: Outcome) {
    let known = tests.entry(name).or_insert(outcome);
    if outcome.is_failure() || *known == Outcome::Skipped {
        *known = outcome;
    }
}
