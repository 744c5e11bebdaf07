//! `foretest collect`.

use std::collections::HashSet;

use foretest_model::{Granularity, Outcome, Test};
use foretest_store::StoredSnapshot;
use foretest_suite::{Build, Progress};

use crate::args::{Format, Global, TestArgs};
use crate::args::{PartArgs, SplitArgs};
use crate::failure::Result;
use crate::output::{counted, print_json, print_line};
use crate::progress::Console;
use crate::project::DEFAULT_SNAPSHOT;
use foretest_cluster::{Work, distribute};
use foretest_engine::build as language;
use foretest_engine::collection::{Request, collect};
use foretest_engine::stored::stored_snapshot;

/// Build with coverage, run each test, and store what it covers
#[derive(clap::Args)]
#[command(after_help = "Example:\n  foretest collect --snapshot v1.2 --exclude slow")]
pub(crate) struct Args {
    /// Store it under this name
    #[arg(long, value_name = "NAME", default_value = DEFAULT_SNAPSHOT)]
    snapshot: String,
    /// Build from nothing and measure every test, instead of those that changes touch
    #[arg(long)]
    full: bool,
    /// Also time a whole build without coverage, for a study's table of costs
    #[arg(long)]
    time_plain_build: bool,
    #[command(flatten)]
    tests: TestArgs,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    split: SplitArgs,
    #[command(flatten)]
    part: PartArgs,
}

#[derive(serde::Serialize)]
struct Summary<'a> {
    snapshot: &'a str,
    tests: usize,
    /// By this command; the others were carried over, or are pending.
    measured: usize,
    pending: usize,
    passed: usize,
    failed: usize,
    skipped: usize,
    timeout: usize,
    unknown: usize,
    statements: usize,
    branches: usize,
    methods: usize,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    let project = global.open()?;
    project.check_buildable()?;
    let (store, _lock) = project.locked_store()?;
    let tree = project.scan()?;
    if args.full {
        language::discard(&project, Build::Instrumented)?;
    }
    let (name, shard) = (&args.snapshot, args.split.shard(global));
    let (mut stored, measured) = match args.split.array(global, &project.state)? {
        Some(array) => {
            let before = store
                .snapshot(name)?
                .map(|stored| stored.snapshot.tests)
                .unwrap_or_default();
            distribute(&array, &project, &store, Work::Collect, name)?;
            let stored = stored_snapshot(&store, name)?;
            // A test that was carried over has kept its duration.
            let kept: HashSet<_> = before
                .iter()
                .map(|test| (&test.name, test.seconds.map(f64::to_bits)))
                .collect();
            let is_new =
                |test: &&Test| !kept.contains(&(&test.name, test.seconds.map(f64::to_bits)));
            let measured = stored.snapshot.tests.iter().filter(is_new).count();
            (stored, measured)
        }
        None => collect(
            &project,
            &store,
            &tree,
            &Request {
                name,
                tests: &args.tests.options(),
                full: args.full,
                shard,
            },
        )?,
    };
    if args.time_plain_build && global.array_task.is_none() {
        language::discard(&project, Build::Plain)?;
        stored.snapshot.provenance.plain_build_seconds =
            language::build(&project, &tree, Build::Plain)?.whole_build_seconds;
        store.put_provenance(&args.snapshot, &stored.snapshot.provenance)?;
        Console.finish();
    }
    if let Some(shard) = shard {
        args.part
            .write(&project, &store, name, Work::Collect, shard)?;
    }
    let failures = stored
        .snapshot
        .tests
        .iter()
        .filter(|test| test.outcome.is_some_and(Outcome::is_failure));
    let failures: Vec<&str> = failures.map(|test| &*test.name).collect();
    if !failures.is_empty() {
        let more = if failures.len() > 10 { ", …" } else { "" };
        Console.warn(&format!(
            "these tests fail: {}{more}",
            failures[..failures.len().min(10)].join(", ")
        ));
    }
    let summary = Summary::new(&args.snapshot, &stored, measured);
    match args.format {
        Format::Json => print_json(&summary),
        Format::Text => print_line(&summary.text()),
    }
}

impl<'a> Summary<'a> {
    fn new(
        name: &'a str,
        StoredSnapshot {
            snapshot, pending, ..
        }: &StoredSnapshot,
        measured: usize,
    ) -> Self {
        let ended = |outcome| {
            snapshot
                .tests
                .iter()
                .filter(|test| test.outcome == Some(outcome))
                .count()
        };
        let units = |granularity| snapshot.units[granularity].as_ref().map_or(0, Vec::len);
        Self {
            snapshot: name,
            tests: snapshot.tests.len(),
            measured,
            pending: pending.len(),
            passed: ended(Outcome::Passed),
            failed: ended(Outcome::Failed),
            skipped: ended(Outcome::Skipped),
            timeout: ended(Outcome::Timeout),
            unknown: snapshot
                .tests
                .iter()
                .filter(|test| test.coverage.known().is_none())
                .count()
                - pending.len(),
            statements: units(Granularity::Statement),
            branches: units(Granularity::Branch),
            methods: units(Granularity::Method),
        }
    }

    fn text(&self) -> String {
        let rare = [
            (self.timeout, "timed out"),
            (self.unknown, "of unknown coverage"),
            (self.pending, "not measured"),
        ];
        let rare: String = rare
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!(", {count} {what}"))
            .collect();
        let Self {
            passed,
            failed,
            skipped,
            ..
        } = self;
        let units = [
            (self.statements, "statement"),
            (self.branches, "branch"),
            (self.methods, "method"),
        ]
        .map(|(count, noun)| counted(count, noun));
        format!(
            "{}: {passed} passed, {failed} failed, {skipped} skipped{rare}\n{}",
            counted(self.tests, "test"),
            units.join(", ")
        )
    }
}
