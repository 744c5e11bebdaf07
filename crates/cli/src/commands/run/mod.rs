//! `foretest run`.

mod budget;
mod report;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use foretest_model::{Outcome, Shard, TestId};
use foretest_store::{Store, StoredSnapshot};
use foretest_suite::{Build, Progress, TestEnd, with_dependencies};
use foretest_work_copy::Tree;

use self::budget::{Budget, Gate};
use self::report::Report;
use crate::args::{Format, Global, TestArgs};
use crate::failure::Result;
use crate::output::counted;
use crate::progress::Console;
use crate::project::{DEFAULT_SNAPSHOT, Project};
use foretest_engine::build::{self as language, Built};
use foretest_engine::collection::{Collection, Request, no_coverage, none_selected};
use foretest_engine::ranking::{Basis, Ranked, rank};
use foretest_engine::sharing::{Share, write_plan};
use foretest_engine::testing::{Hooks, Ran};
use foretest_engine::versions;

/// This many failures are tried again alone. More would double the time of a badly broken build.
const MOST_RETRIES: usize = 10;

/// Run the tests, the likeliest failures first
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  foretest run --fail-fast\n  foretest run --since origin/main --shard 2/4 --junit report.xml"
)]
pub(crate) struct Args {
    /// Order by what changed since this git revision, instead of since the snapshot
    #[arg(long, value_name = "REV")]
    since: Option<String>,
    /// Start no test after the first failure
    #[arg(long)]
    fail_fast: bool,
    /// Start no test after this time, or beyond this share of the suite's expected time
    #[arg(long, value_name = "90s|20%")]
    budget: Option<Budget>,
    /// Run only this part of the tests, split by name
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// Split by the durations in this file, which all shards must share
    #[arg(long, value_name = "FILE", requires = "shard")]
    plan: Option<PathBuf>,
    /// Write the tests' durations to this file, for --plan
    #[arg(long, value_name = "FILE", conflicts_with = "shard")]
    write_plan: Option<PathBuf>,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Measure coverage during this run, and renew the snapshot
    #[arg(long)]
    collect: bool,
    /// Let the methods of different Java classes alternate, at the cost of repeated class set-up
    #[arg(long)]
    interleave: bool,
    /// Decides ties in the order
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    tests: TestArgs,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

struct Run<'a> {
    args: &'a Args,
    project: &'a Project,
    store: &'a Store,
    tree: &'a Tree,
    built: &'a Built,
    source: &'a str,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<ExitCode> {
    let project = global.open()?;
    let interleave = args.interleave || project.is_c()?;
    let (in_suite, wanted, share) = (
        project.suite_selection()?,
        args.tests.options().selection()?,
        Share::new(args.shard, args.plan.as_deref())?,
    );
    let is_wanted = |name: &str| in_suite.wants(name) && wanted.wants(name);
    let (store, _lock) = project.locked_store()?;
    let tree = project.scan()?;
    let name = store.snapshot_names()?.into_iter().next();
    let stored = name
        .as_deref()
        .map(|name| store.snapshot(name))
        .transpose()?
        .flatten();
    let is_unfinished = |stored: &StoredSnapshot| {
        stored
            .pending
            .iter()
            .map(|test| &stored.snapshot.tests[test.index()].name)
            .any(|name| is_wanted(name) && share.has(name))
    };
    let collects = args.collect || stored.as_ref().is_none_or(is_unfinished);

    let built = language::build(
        &project,
        &tree,
        if collects {
            Build::Instrumented
        } else {
            Build::Plain
        },
    )?;
    let tests = built.suite.tests();
    let mut selected: Vec<TestId> = (0..tests.len())
        .filter(|&test| is_wanted(&tests[test].name))
        .map(TestId::new)
        .collect();
    if selected.is_empty() {
        return Err(none_selected(tests));
    }
    selected.retain(|test| share.has(&tests[test.index()].name));
    let source = &versions::fingerprint(&tree, &versions::test_files(tests));
    let basis = Basis {
        events: &project.events,
        source,
        snapshot: name.as_deref().zip(stored.as_ref()),
        since: args.since.as_deref(),
        seed: args.seed,
        interleave,
    };
    let ranked = rank(&store, &tree, tests, &selected, &basis)?;

    let request = Request {
        name: DEFAULT_SNAPSHOT,
        tests: &args.tests.options(),
        full: false,
        shard: None,
    };
    let collection = collects
        .then(|| Collection::begin(&project, &store, &tree, &built, &request, &|_| true))
        .transpose()?;
    let mut report = Report::new(global, tests, &ranked, args.format);
    Run {
        args,
        project: &project,
        store: &store,
        tree: &tree,
        built: &built,
        source,
    }
    .test(&ranked, collection.as_ref(), &mut report)?;
    if let Some(path) = &args.write_plan {
        write_plan(path, report.durations())?;
    }
    report.finish(args.junit.as_deref(), &project.root)
}

impl Run<'_> {
    fn test(
        &self,
        ranked: &[Ranked],
        collection: Option<&Collection>,
        report: &mut Report,
    ) -> Result<()> {
        let (tests, options) = (
            self.built.suite.tests(),
            self.project.run_options(&self.args.tests.options()),
        );
        let order = with_dependencies(
            tests,
            &ranked.iter().map(|test| test.id).collect::<Vec<_>>(),
        );
        let run = self.store.begin_run(self.source)?;
        let remember = |test: TestId, end: &TestEnd, flaky| {
            self.store.put_result(
                run,
                &tests[test.index()].name,
                end.outcome,
                end.seconds,
                flaky,
            )
        };

        let measuring = if collection.is_some() {
            ", and measuring their coverage"
        } else {
            ""
        };
        Console.stage(
            &format!("Running {}{measuring}", counted(order.len(), "test")),
            Some(order.len()),
        );
        let (gate, started) = (Gate::new(self.args.budget, ranked), Instant::now());
        let ended = &|test, end: &TestEnd| {
            if self.args.fail_fast && end.outcome.is_failure() {
                gate.close();
            }
            report.ended(test, end, started.elapsed())?;
            Ok(remember(test, end, false)?)
        };
        let measured = &|test, end: &TestEnd, coverage| {
            collection.map_or(Ok(()), |collection| collection.record(test, end, coverage))
        };
        let ran = self.built.run(
            &order,
            &options,
            &Hooks {
                may_start: &|test| gate.admits(tests, test),
                ended,
                measured,
            },
        )?;
        let seconds = started.elapsed().as_secs_f64();

        let failures = ran
            .iter()
            .filter(|failure| failure.end.outcome == Outcome::Failed && ran.len() > 1);
        for Ran { test, end, .. } in failures.take(MOST_RETRIES) {
            Console.stage(&format!("Running {} alone", tests[test.index()].name), None);
            if let Some(alone) = self
                .built
                .run_alone(self.tree, *test, &options, &|_, _, _| Ok(()))?
            {
                remember(*test, end, !alone.outcome.is_failure())?;
                report.tried_alone(*test, alone.outcome.is_failure())?;
            }
        }
        if let Some(collection) = collection {
            let stored = collection.finish((ran.len() == tests.len()).then_some(seconds))?;
            no_coverage(&stored).inspect(|problem| Console.warn(problem));
        }
        report.ran(ran, seconds);
        Ok(())
    }
}
