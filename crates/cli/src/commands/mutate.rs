//! `foretest mutate`.

use std::collections::HashSet;
use std::num::NonZeroUsize;

use foretest_c_mutants::Way;
use foretest_model::{Mutant, MutantStatus, Outcome, Shard};
use foretest_store::{Store, StoredSnapshot};
use foretest_suite::{MutantSink, MutationRequest};
use foretest_work_copy::Tree;

use crate::args::{Format, Global, TestArgs};
use crate::cluster::part::{PartArgs, Work};
use crate::cluster::{SplitArgs, distribute};
use crate::collection::{Request, collect};
use crate::failure::{Failure, Result, through_adapter};
use crate::language::Language;
use crate::output::{counted, print_json, print_line};
use crate::progress::Console;
use crate::project::{DEFAULT_SNAPSHOT, Project};
use crate::versions;

/// Make mutants, run the tests against them, and store the kill matrix
#[derive(clap::Args)]
#[command(after_help = "Example:\n  foretest mutate --sample 200 --seed 1")]
pub(crate) struct Args {
    /// Draw this many mutants instead of running all
    #[arg(long, value_name = "N")]
    sample: Option<NonZeroUsize>,
    /// Decides the sample
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Store the kills under this snapshot's name
    #[arg(long, value_name = "NAME")]
    snapshot: Option<String>,
    /// For C: rebuild for each mutant and run every test. Slow; the check on the fast way
    #[arg(long)]
    plain: bool,
    #[command(flatten)]
    tests: TestArgs,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    split: SplitArgs,
    #[command(flatten)]
    part: PartArgs,
}

struct Sink<'a> {
    store: &'a Store,
    snapshot: &'a str,
    key: &'a str,
    tests: Vec<String>,
}

impl MutantSink for Sink<'_> {
    fn planned(&self, ids: &[String]) -> foretest_suite::Result<()> {
        self.store
            .plan_mutants(self.snapshot, self.key, &self.tests, ids)
            .map_err(through_adapter)
    }

    fn settled(&self, mutant: Mutant) -> foretest_suite::Result<()> {
        self.store
            .put_mutant(self.snapshot, &mutant)
            .map_err(through_adapter)
    }
}

#[derive(serde::Serialize)]
struct Summary {
    mutants: usize,
    killed: usize,
    survived: usize,
    not_built: usize,
    /// Among the killed.
    killed_by_unnamed: usize,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    let project = Project::open(global)?;
    Language::of(&project)?;
    let array = args.split.array(global, &project.state)?;
    let (store, _lock) = project.locked_store()?;
    let tree = project.scan()?;
    let (name, stored) = current_snapshot(&project, &store, &tree, args)?;
    let shard = args.split.shard(global);
    match array {
        Some(array) => distribute(&array, &project, &store, Work::Mutate, &name)?,
        None => mutate_here(&project, &store, &tree, (&name, stored), args, shard)?,
    }
    if let Some(shard) = shard {
        args.part
            .write(&project, &store, &name, Work::Mutate, shard)?;
    }
    Console.finish();
    let matrix = store
        .kills(&name)?
        .map(|kills| kills.matrix)
        .unwrap_or_default();
    let killed_by_unnamed = matrix.count(MutantStatus::KilledByUnnamed);
    let summary = Summary {
        mutants: matrix.mutants.len(),
        killed: matrix.count(MutantStatus::Killed) + killed_by_unnamed,
        survived: matrix.count(MutantStatus::Survived),
        not_built: matrix.count(MutantStatus::NotBuilt),
        killed_by_unnamed,
    };
    match args.format {
        Format::Json => print_json(&summary),
        Format::Text => print_line(&summary.to_string()),
    }
}

fn mutate_here(
    project: &Project,
    store: &Store,
    tree: &Tree,
    (name, mut stored): (&str, StoredSnapshot),
    args: &Args,
    shard: Option<Shard>,
) -> Result<()> {
    let wanted = args.tests.selection()?;
    stored
        .snapshot
        .tests
        .iter_mut()
        .filter(|test| !wanted.wants(&test.name))
        .for_each(|test| test.outcome = None);
    let key = key(project, tree, &stored, args);
    let done = store.settled_mutants(name, &key)?;
    let request = MutationRequest {
        snapshot: &stored.snapshot,
        sample: args.sample.map(NonZeroUsize::get),
        seed: args.seed,
        shard,
        done: &done,
        timeout: project.run_options(&args.tests).timeout,
    };
    let sink = Sink {
        store,
        snapshot: name,
        key: &key,
        tests: stored.snapshot.test_names(),
    };
    match Language::of(project)? {
        Language::C => mutate_c(project, tree, args, &request, &sink)?,
        Language::Java => crate::java::mutate(project, tree, &request, &sink)?,
    }
    Ok(())
}

/// The coverage of the tree as it is now, collected if need be. An unnamed run leaves named snapshots alone.
fn current_snapshot(
    project: &Project,
    store: &Store,
    tree: &Tree,
    args: &Args,
) -> Result<(String, StoredSnapshot)> {
    let name = args
        .snapshot
        .clone()
        .or(store.snapshot_names()?.into_iter().next());
    if let Some((name, stored)) = name
        .map(|name| {
            store
                .snapshot(&name)
                .map(|stored| stored.map(|stored| (name, stored)))
        })
        .transpose()?
        .flatten()
    {
        let is_current = stored.origin.as_ref().is_some_and(|origin| {
            origin.settings == project.settings() && origin.files == versions::hashes(tree)
        });
        if args.snapshot.is_some() && !is_current {
            return Err(Failure::Input(format!(
                "snapshot {name:?} is not of the project as it is now. Name another, or renew it with `foretest collect --snapshot`"
            )));
        }
        let selection = project.suite_selection()?;
        let suite = stored
            .origin
            .iter()
            .flat_map(|origin| origin.test_files.keys())
            .filter(|test| selection.wants(test));
        let wanted = args.tests.selection()?;
        let known: HashSet<&String> = stored
            .snapshot
            .tests
            .iter()
            .map(|test| &test.name)
            .collect();
        let is_whole = known.iter().all(|test| selection.wants(test))
            && suite
                .filter(|test| wanted.wants(test))
                .all(|test| known.contains(test));
        if is_current && is_whole && stored.pending.is_empty() {
            return Ok((name, stored));
        }
    }
    let name = args.snapshot.as_deref().unwrap_or(DEFAULT_SNAPSHOT);
    Ok((
        name.to_owned(),
        collect(
            project,
            store,
            tree,
            &Request {
                name,
                tests: &args.tests,
                full: false,
                shard: None,
            },
        )?
        .0,
    ))
}

/// Stands for all that a verdict depends on: the sources, the settings, and which tests judge.
fn key(project: &Project, tree: &Tree, stored: &StoredSnapshot, args: &Args) -> String {
    let tests: Vec<_> = stored
        .snapshot
        .tests
        .iter()
        .map(|test| (&test.name, test.outcome == Some(Outcome::Passed)))
        .collect();
    let sources = versions::fingerprint(
        tree,
        &stored
            .origin
            .as_ref()
            .map(versions::stored_test_files)
            .unwrap_or_default(),
    );
    blake3::hash(format!("{} {sources} {tests:?} {}", project.settings(), args.plain).as_bytes())
        .to_hex()[..32]
        .to_owned()
}

fn mutate_c(
    project: &Project,
    tree: &Tree,
    args: &Args,
    request: &MutationRequest,
    sink: &Sink,
) -> Result<()> {
    let workers = project.jobs.min(request.sample.unwrap_or(usize::MAX));
    let copies = (1..=workers)
        .map(|worker| project.work_copy(tree, format!("mutants-{worker}")))
        .collect::<Result<Vec<_>>>()?;
    let way = if args.plain { Way::Plain } else { Way::Fast };
    Ok(foretest_c_mutants::mutate(
        &copies,
        (
            &project.config.c_settings(),
            &project.suite_selection()?,
            way,
        ),
        request,
        sink,
        &Console,
    )?)
}

impl std::fmt::Display for Summary {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            mutants,
            killed,
            survived,
            not_built,
            killed_by_unnamed,
        } = *self;
        write!(
            f,
            "{}: {killed} killed, {survived} survived, {not_built} not built",
            counted(mutants, "mutant")
        )?;
        if killed_by_unnamed > 0 {
            write!(
                f,
                ". {killed_by_unnamed} of the killed have no named killer, and take no part in APFD"
            )?;
        }
        Ok(())
    }
}
