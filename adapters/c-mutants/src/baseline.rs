//! The tests on the original under the mutants' limits: which take part, what they do, and how long they take.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use foretest_model::TestId;
use foretest_suite::{
    MutationOptions, MutationRequest, Oracle, Progress, ProjectError, ProjectResult, name_some,
};

use crate::schema::ORIGINAL;
use crate::tester::{MatrixTest, Tester, Usual};
use crate::worker::{TestRun, Worker, on_each, share};

/// A quick suite is repeated this often, or for this long, to find its flaky tests.
const MOST_ROUNDS: usize = 8;
const REPEAT_FOR: Duration = Duration::from_secs(1);

/// Runs each test on two workers at once, which shows whether it needs something that only one can have.
pub(crate) fn measure<'a>(
    workers: &mut [Worker],
    request: &'a MutationRequest<'a>,
    options: &'a MutationOptions,
    progress: &'a dyn Progress,
) -> ProjectResult<Tester<'a>> {
    let mut tester = Tester::new(request, options, progress);
    let mut tests = candidates(&workers[0], request, options, progress);
    progress.stage(
        "Running the tests on the original, under the mutants' limits",
        Some(tests.len()),
    );
    let pair_size = workers.len().min(2);
    let mut pairs: Vec<&mut [Worker]> = workers.chunks_exact_mut(pair_size).collect();
    let (started, mut dropped) = (Instant::now(), Vec::new());
    for round in 0.. {
        let is_last = round + 1 >= MOST_ROUNDS || started.elapsed() >= REPEAT_FOR;
        if is_last && options.oracle == Oracle::Output {
            // So that a test that prints the time shows it.
            std::thread::sleep(REPEAT_FOR.saturating_sub(started.elapsed()));
        } else if round > 0 && started.elapsed() >= REPEAT_FOR {
            break;
        }
        let results = share(&mut pairs, &tests, |pair, &test| {
            let usual = try_on_original(&tester, pair, test)?;
            if round == 0 {
                progress.step(tester.name(test));
            }
            Ok(usual)
        })?;
        for (test, usual) in std::mem::take(&mut tests).into_iter().zip(results) {
            match usual {
                Some(usual) => {
                    tester.usual.insert(test.in_suite, usual);
                    tests.push(test);
                }
                None => dropped.push(tester.name(test)),
            }
        }
        if is_last {
            break;
        }
    }
    dropped.sort_unstable();
    warn_of_dropped(&dropped, options.oracle, progress);
    if tests.is_empty() {
        return Err(ProjectError::Lacking {
            problem: "no test passes steadily on the original, so none can judge a mutant".into(),
            cure: "`foretest run` shows why tests fail".into(),
        });
    }
    tester.tests = tests;
    Ok(tester)
}

/// The tests whose outcome in the snapshot admits them, in the order in which they are tried.
fn candidates(
    worker: &Worker,
    request: &MutationRequest,
    options: &MutationOptions,
    progress: &dyn Progress,
) -> Vec<MatrixTest> {
    let in_suite: HashMap<&str, TestId> = worker.test_ids();
    let (mut tests, mut missing) = (Vec::new(), Vec::new());
    for in_snapshot in options.tests_taking_part(request.snapshot) {
        let name = request.snapshot.tests[in_snapshot.index()].name.as_str();
        match in_suite.get(name) {
            Some(&in_suite) => tests.push(MatrixTest {
                in_snapshot,
                in_suite,
            }),
            None => missing.push(name),
        }
    }
    if !missing.is_empty() {
        progress.warn(&format!(
            "these tests take no part, as the build for mutants does not list them: {}",
            name_some(&missing)
        ));
    }
    tests
}

/// What is known of the test after one more round, or `None` if it is not steady.
fn try_on_original(
    tester: &Tester,
    pair: &mut [Worker],
    test: MatrixTest,
) -> ProjectResult<Option<Usual>> {
    let mut run_on_both = |alone: bool| {
        on_each(&mut *pair, |worker| {
            let run = tester.run_unhurried(worker, test, ORIGINAL, alone)?;
            worker.check_room().map(|()| run)
        })
    };
    let earlier = tester.usual.get(&test.in_suite).copied();
    let steady = |runs: &[TestRun]| {
        let mut usual = earlier.unwrap_or(Usual {
            output: runs[0].output,
            ..Usual::default()
        });
        for run in runs {
            if !tester.options.oracle.admits(Some(run.outcome)) || run.output != usual.output {
                return None;
            }
            usual.cpu = usual.cpu.max(run.cpu);
            usual.clock = usual.clock.max(run.clock);
        }
        Some(usual)
    };
    let runs = run_on_both(false)?;
    let usual = steady(&runs);
    if usual.is_some() || !runs.iter().any(|run| run.ran_concurrently) {
        return Ok(usual);
    }
    let mut runs = run_on_both(true)?;
    if steady(&runs).is_some() {
        runs.extend(run_on_both(true)?);
    }
    Ok(steady(&runs).inspect(|_| tester.mark_clashing(test)))
}

fn warn_of_dropped(names: &[&str], oracle: Oracle, progress: &dyn Progress) {
    if names.is_empty() {
        return;
    }
    let names = name_some(names);
    progress.warn(&match oracle {
        Oracle::Exit => format!(
            "these tests take no part, as they did not always pass on the original: {names}. They are flaky, need files that \
             another test leaves, write outside the project and TMPDIR, or need more than `mutant-memory-mb`, \
             `mutant-file-size-mb` or `mutant-processes` under [c] allow"
        ),
        Oracle::Output => format!(
            "these tests take no part, as their exit code, output or files vary on the original, or they run out of time: {names}"
        ),
    });
}
