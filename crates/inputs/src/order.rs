//! Orders the tests of a file or of a stored snapshot by one strategy.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use foretest_engine::stored::kills_for_tests;
use foretest_engine::{Options, Project};
use foretest_formats::Names;
use foretest_model::{Cases, Granularity, KillMatrix, Matching, TestId, TestLevel};

use crate::ordering::{check_matching, for_version};
use crate::stored::{self, join_cases};
use crate::{FileOptions, Grouping, Plan, Reader, Result, StrategyOptions};

/// Orderings are made and written this many at a time, so that their number needs no memory.
const BATCH: usize = 256;

#[derive(Clone, Debug)]
pub struct Request {
    /// A file or folder to read instead of the store.
    pub coverage: Option<PathBuf>,
    pub files: FileOptions,
    /// The stored coverage; the latest if not given.
    pub snapshot: Option<String>,
    /// Order the tests of the version whose kills are stored under this name.
    pub kills_snapshot: Option<String>,
    /// Count known kills as units: those of a file, or with `Some(None)` the stored ones.
    pub known_kills: Option<Option<PathBuf>>,
    pub level: TestLevel,
    pub strategy: StrategyOptions,
}

pub fn plan(options: &Options, request: &Request) -> Result<Plan> {
    let (events, level) = (&options.events, request.level);
    let known_kills_file = request.known_kills.as_ref().and_then(Option::as_deref);
    request
        .files
        .check_one_stdin(&[request.coverage.as_deref(), known_kills_file])?;
    let store = || Project::open(options)?.existing_store();
    let reader = Reader::new(&request.files, events)?;
    let (name, mut snapshot, mut cases) = match &request.coverage {
        Some(path) => {
            let input = reader.read(path)?;
            let (cases, granularity) = (input.cases.clone(), request.strategy.granularity);
            (
                None,
                input
                    .into_snapshot(granularity.unwrap_or(Granularity::Statement))?
                    .0,
                cases,
            )
        }
        None => {
            request.files.check_unused("--coverage")?;
            let stored = stored::snapshot(&store()?, request.snapshot.as_deref(), level, events)?;
            (Some(stored.name), stored.rows, stored.cases)
        }
    };
    let source = request
        .coverage
        .as_deref()
        .unwrap_or(Path::new("the store"));
    let known_kills = match &request.known_kills {
        None => None,
        Some(Some(path)) => Some(Reader::kills_beside(
            path,
            &Names::new(source, snapshot.test_names()),
            events,
        )?),
        Some(None) => Some(stored_known_kills(options, request, name)?),
    };
    if let Some((_, more)) = &known_kills {
        join_cases(&mut cases, more);
    }
    let mut grouping = Grouping::new(level, cases);
    if let Some(version) = &request.kills_snapshot {
        let kills = stored::kills(&store()?, Some(version), level, events)?;
        if level != TestLevel::Case {
            snapshot = snapshot.rolled_up(&grouping.cases, TestLevel::Method);
        }
        join_cases(&mut grouping.cases, &kills.cases);
        grouping.check_same_depth(&snapshot.test_names(), &kills.rows.tests)?;
        snapshot = for_version(snapshot, &kills.rows.tests, events)?.0;
    }
    let rows = Names::new(source, snapshot.test_names());
    grouping.warn_if_idle(&rows, events);
    let costs = reader.costs(&rows, &grouping)?;
    if costs.is_some() && !request.strategy.takes_costs() {
        events.warn("costs change the order only with --per-cost");
    }
    let snapshot = grouping.snapshot(snapshot);
    let killers = match known_kills {
        Some((kills, _)) => {
            grouping.check_same_depth(&rows, &kills.tests)?;
            killers_among(grouping.kills(kills), &snapshot.test_names())?
        }
        None => Vec::new(),
    };
    request.strategy.plan(snapshot, costs, killers, events)
}

/// Those of the snapshot `name`, or else the latest. The kills of the version that is being ordered are the
/// answers, so they are never taken unasked.
fn stored_known_kills(
    options: &Options,
    request: &Request,
    name: Option<String>,
) -> Result<(KillMatrix, Cases)> {
    let store = Project::open(options)?.existing_store()?;
    let with_kills = store.kills_names()?;
    let name = name.filter(|name| with_kills.contains(name) || request.kills_snapshot.is_some());
    let kills = stored::kills(&store, name.as_deref(), request.level, &options.events)?;
    Ok((kills.rows, kills.cases))
}

fn killers_among(kills: KillMatrix, tests: &[String]) -> Result<Vec<Vec<TestId>>> {
    check_matching(Matching::of(tests, &kills.tests))?;
    let killers = kills_for_tests(kills, tests)
        .mutants
        .into_iter()
        .map(|mutant| mutant.killers);
    Ok(killers.filter(|killers| !killers.is_empty()).collect())
}

/// Writes the JSON that `evaluate` reads as an order, with `repeat` orderings.
pub fn write_json(
    out: &mut dyn Write,
    plan: &Plan,
    request: &Request,
    repeat: usize,
) -> io::Result<()> {
    let (name, strength) = (
        plan.strategy.name(),
        serde_json::to_string(&plan.strategy.strength())?,
    );
    let (granularity, level, seed) = (plan.granularity, request.level, request.strategy.seed);
    write!(out, r#"{{"strategy":"{name}","strength":{strength},"#)?;
    write!(
        out,
        r#""granularity":"{granularity}","level":"{level}","seed":{seed},"orders":["#
    )?;
    for start in (0..repeat).step_by(BATCH) {
        let orderings = plan
            .prepared
            .orders(seed, start..repeat.min(start.saturating_add(BATCH)));
        for (ordering, repetition) in orderings.iter().zip(start..) {
            out.write_all(if repetition == 0 { b"" } else { b"," })?;
            let names: Vec<&String> = ordering
                .iter()
                .map(|test| &plan.tests[test.index()])
                .collect();
            serde_json::to_writer(&mut *out, &names)?;
        }
    }
    writeln!(out, "]}}")
}
