//! `foretest import`.

use std::path::PathBuf;

use foretest_formats::{Contents, Names};
use foretest_model::{Granularity, Level, Snapshot};
use foretest_store::{Store, StoredSnapshot};
use foretest_suite::Progress;

use crate::args::{Format, Global};
use crate::failure::Result;
use crate::inputs::{Companions, Data, FileArgs, check_one_stdin};
use crate::output::{counted, print_json, print_line};
use crate::progress::Console;
use crate::project::DEFAULT_SNAPSHOT;

/// Store coverage or kills from a file
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  foretest import v1.jsonl.gz --snapshot v1\n  \
                        foretest import --kills kills.txt --tests tests.txt"
)]
pub(crate) struct Args {
    /// A file or folder in any format that `order` and `evaluate` read; `-` reads standard input
    #[arg(value_name = "FILE|DIR")]
    path: PathBuf,
    /// The file holds kills. Needed for lists, a matrix or CSV, which look the same as coverage
    #[arg(long)]
    kills: bool,
    #[command(flatten)]
    files: FileArgs,
    /// What the units of lists, a matrix or CSV are: statement, branch or method
    #[arg(long, value_name = "SIZE", default_value = "statement")]
    granularity: Granularity,
    /// Store it under this name
    #[arg(long, value_name = "NAME", default_value = DEFAULT_SNAPSHOT)]
    snapshot: String,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(serde::Serialize)]
struct Summary<'a> {
    snapshot: &'a str,
    /// `None` if only kills came in.
    tests: Option<usize>,
    mutants: Option<usize>,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    check_one_stdin(&[
        &Some(args.path.clone()),
        &args.files.tests,
        &args.files.costs,
    ])?;
    let project = global.open()?;
    let stored = |store: &Store| store.snapshot(&args.snapshot);
    let before = if project.store_path().exists() {
        stored(&project.existing_store()?)?
    } else {
        None
    };
    // Everything is read before anything is written, so a bad file changes nothing.
    let Contents { snapshot, kills } =
        read(args, before.map(|before| before.snapshot.test_names()))?;
    let summary = Summary {
        snapshot: &args.snapshot,
        tests: snapshot.as_ref().map(|snapshot| snapshot.tests.len()),
        mutants: kills.as_ref().map(|kills| kills.mutants.len()),
    };
    let (store, _lock) = project.locked_store()?;
    if let Some(snapshot) = snapshot {
        let new = match stored(&store)? {
            Some(before) if snapshot.units.iter().all(|(_, units)| units.is_none()) => {
                timed(before, &snapshot)
            }
            before => joined(before, snapshot, &args.snapshot).into(),
        };
        store.put_snapshot(&args.snapshot, &new)?;
    }
    if let Some(kills) = kills {
        if store.kills_names()?.contains(&args.snapshot) {
            Console.note(&format!(
                "Replacing the kills stored as {:?}",
                args.snapshot
            ));
        }
        store.put_kills(&args.snapshot, &kills.into())?;
    }
    let parts = [
        summary.tests.map(|tests| counted(tests, "test")),
        summary.mutants.map(|n| counted(n, "mutant")),
    ];
    let parts: Vec<String> = parts.into_iter().flatten().collect();
    match args.format {
        Format::Json => print_json(&summary),
        Format::Text => print_line(&format!(
            "Stored {} as {:?}",
            parts.join(" and "),
            args.snapshot
        )),
    }
}

/// Kills without names take those of the `stored_tests`.
fn read(args: &Args, stored_tests: Option<Vec<String>>) -> Result<Contents> {
    let mut companions = Companions::read(&args.files)?;
    companions.likely_names = stored_tests.clone().unwrap_or_default();
    let mut contents = match (companions.data(&args.path)?, stored_tests) {
        (Data::Table(table), Some(tests)) if args.kills && !table.has_all_names() => {
            let kills = table
                .named(&Names::new("the stored coverage".as_ref(), tests))?
                .into_kills();
            Contents {
                snapshot: None,
                kills: Some(kills),
            }
        }
        (data, _) if args.kills => Contents {
            snapshot: None,
            kills: Some(data.into_kills(&args.path)?.0),
        },
        (Data::Table(table), _) => Contents {
            snapshot: Some(table.into_snapshot(args.granularity)),
            kills: None,
        },
        (Data::Whole(contents), _) => contents,
    };
    match &mut contents.snapshot {
        Some(snapshot) => {
            let costs = companions.costs(
                &Names::new(&args.path, snapshot.test_names()),
                Level::Method,
            )?;
            snapshot
                .tests
                .iter_mut()
                .zip(costs.into_iter().flatten())
                .for_each(|(test, cost)| test.seconds = Some(cost));
        }
        None if args.files.costs.is_some() => Console.warn("costs are stored only with coverage"),
        None => {}
    }
    Ok(contents)
}

/// An input without units, such as JUnit XML, only gives the stored tests their outcomes and durations.
fn timed(mut stored: StoredSnapshot, results: &Snapshot) -> StoredSnapshot {
    let (results, _) = results.clone().for_tests(&stored.snapshot.test_names());
    for (test, result) in stored.snapshot.tests.iter_mut().zip(results.tests) {
        (test.outcome, test.seconds) = (
            result.outcome.or(test.outcome),
            result.seconds.or(test.seconds),
        );
    }
    stored
}

/// A further granularity of the same tests joins an imported snapshot; anything else replaces it.
fn joined(before: Option<StoredSnapshot>, new: Snapshot, name: &str) -> Snapshot {
    let Some(StoredSnapshot {
        snapshot: old,
        origin,
        ..
    }) = before
    else {
        return new;
    };
    let has_more = old
        .granularities()
        .iter()
        .any(|&granularity| new.units[granularity].is_none());
    if origin.is_none() && has_more && old.test_names() == new.test_names() {
        return new.with_granularities_of(old);
    }
    Console.note(&format!("Replacing the coverage stored as {name:?}"));
    new
}
