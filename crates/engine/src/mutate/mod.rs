//! Making mutants, running the tests against them, and storing the kill matrix.

mod c;
mod changed_lines;
mod given;
mod java;
mod key;
mod patch;
mod report;
mod snapshot;

use std::collections::{BTreeSet, HashSet};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::OnceLock;

use foretest_model::{
    Cases, Granularity, KillMatrix, Mutant, Outcome, Shard, Snapshot, SourceEdit, TestId,
};
pub use foretest_mutant_report::{MutantReport, ReportedMutant};
use foretest_prioritize::Prepared;
use foretest_store::{Analysis, Store};
pub use foretest_suite::Oracle;
use foretest_suite::{MutantScope, MutantSink, MutationOptions, MutationRequest, name_some};
use foretest_work_copy::Tree;

use crate::error::{Error, Result, through_adapter};
use crate::language::LanguageName;
use crate::project::{Project, TestOptions};
use crate::versions;
pub use report::stored_report;
pub use snapshot::current_snapshot;

#[derive(Default)]
pub struct Request {
    /// Draw this many mutants instead of running all.
    pub sample: Option<NonZeroUsize>,
    pub seed: u64,
    pub snapshot: Option<String>,
    /// Take no short cut: a build or a JVM for each mutant, and every test.
    pub plain: bool,
    pub tests: TestOptions,
    pub shard: Option<Shard>,
    /// Only mutants in the lines that differ from this git revision.
    pub since: Option<String>,
    /// Only these mutants, even if they are settled.
    pub ids: Vec<String>,
    /// Stop each mutant at its first killer.
    pub first_kill: bool,
    /// A folder of the user's own mutants.
    pub from: Option<PathBuf>,
    pub oracle: Oracle,
    /// Each case of a test is a test of its own.
    pub by_case: bool,
    /// Run the mutants that are settled too.
    pub full: bool,
}

impl Request {
    /// Reads what the request names, so that a mistake shows before anything is built.
    pub fn options(&self, tree: &Tree) -> Result<MutationOptions> {
        let mut options = MutationOptions::default();
        options.plain = self.plain;
        options.oracle = self.oracle;
        options.given = self
            .from
            .as_deref()
            .map(|folder| given::read_given(folder, tree))
            .transpose()?;
        if let Some(revision) = &self.since {
            options.scope = MutantScope::Lines(changed_lines::changed_lines(tree, revision)?);
        } else if !self.ids.is_empty() {
            options.scope = MutantScope::Ids(self.ids.iter().cloned().collect());
        }
        Ok(options)
    }

    /// Whether its result becomes the snapshot's kill matrix, from which APFD is computed.
    fn gives_kill_matrix(&self) -> bool {
        !self.first_kill && self.since.is_none() && self.ids.is_empty()
    }
}

/// Stores what an adapter finds.
struct Sink<'a> {
    analysis: Analysis<'a>,
    request: &'a Request,
    tests: Vec<String>,
    cases: Cases,
    plan: OnceLock<Vec<String>>,
}

impl MutantSink for Sink<'_> {
    fn planned(&self, ids: &[String]) -> foretest_suite::Result<()> {
        let unknown: BTreeSet<&String> = self
            .request
            .ids
            .iter()
            .filter(|id| !ids.contains(id))
            .collect();
        if let Some(id) = unknown.first() {
            let cure = "Ids change with the source: take one that `foretest mutate` prints now";
            return Err(through_adapter(Error::lacking(
                format!("there is no mutant {id:?}"),
                cure,
            )));
        }
        self.plan.get_or_init(|| ids.to_vec());
        let matrix_plan = self.request.gives_kill_matrix().then_some(ids);
        self.analysis
            .open(&self.tests, &self.cases, matrix_plan)
            .map_err(through_adapter)
    }

    fn described(&self, edits: &[(String, SourceEdit)]) -> foretest_suite::Result<()> {
        self.analysis.put_edits(edits).map_err(through_adapter)
    }

    fn settled(&self, mutant: Mutant) -> foretest_suite::Result<()> {
        self.analysis.put_mutant(&mutant).map_err(through_adapter)
    }

    fn unreached(&self, id: &str) -> foretest_suite::Result<()> {
        self.analysis.mark_unreached(id).map_err(through_adapter)
    }
}

/// Runs the mutants that are not settled yet, and stores each verdict as it comes. `name` is from
/// [`current_snapshot`], and `options` from [`Request::options`].
pub fn mutate(
    project: &Project,
    store: &Store,
    tree: &Tree,
    name: &str,
    request: &Request,
    mut options: MutationOptions,
) -> Result<MutantReport> {
    let found = match request.by_case {
        true => store.snapshot_by_case(name)?,
        false => store
            .snapshot(name)?
            .map(|stored| (stored, Cases::default())),
    };
    let (stored, cases) =
        found.ok_or_else(|| Error::Input(format!("the store has no snapshot {name:?}")))?;
    let test_files = stored
        .origin
        .as_ref()
        .map(versions::stored_test_files)
        .unwrap_or_default();
    let snapshot = without_unwanted(stored.snapshot, &cases, request)?;
    name_tests_without_part(project, &snapshot, request.oracle);
    options.first_kill = request
        .first_kill
        .then(|| trial_order(&snapshot))
        .transpose()?;
    let settings = project.settings();
    let key_of = |sources: String| {
        key::key(
            &key::Inputs {
                settings: &settings,
                sources: &sources,
            },
            &snapshot,
            &options,
        )
    };
    let mut key = key_of(versions::fingerprint(tree, &test_files));
    if store.settled_mutants(name, &key)?.is_empty() {
        // The first release also hashed swap files and ignored logs.
        let released = key_of(versions::released_fingerprint(tree, &test_files));
        if !store.settled_mutants(name, &released)?.is_empty() {
            key = released;
        }
    }

    let done = match request.full || !request.ids.is_empty() {
        true => HashSet::new(),
        false => store.settled_mutants(name, &key)?,
    };
    tracing::info!(
        "{} verdicts hold for these sources, settings and tests",
        done.len()
    );
    let mutation = MutationRequest {
        snapshot: &snapshot,
        sample: request.sample.map(NonZeroUsize::get),
        seed: request.seed,
        shard: request.shard,
        done: &done,
        timeout: project.run_options(&request.tests).timeout,
    };
    let by_case = !cases.is_empty();
    if request.by_case && !by_case {
        project
            .events
            .note("No test of this snapshot is split into cases, so the killers are whole tests");
    }
    let sink = Sink {
        analysis: store.analysis(name, &key),
        request,
        tests: snapshot.test_names(),
        cases,
        plan: OnceLock::new(),
    };
    match project.language()?.name() {
        LanguageName::C => c::mutate(project, tree, by_case, &mutation, &options, &sink)?,
        LanguageName::Java => java::mutate(project, tree, by_case, &mutation, &options, &sink)?,
    }

    let mutants = sink
        .analysis
        .mutants(sink.plan.get().map_or(&[], Vec::as_slice))?;
    let kills = KillMatrix {
        tests: sink.tests,
        mutants,
    };
    let mut report = report::assemble(
        kills,
        sink.analysis.details()?,
        &snapshot,
        &versions::read_tree(tree),
    );
    report.has_first_killers_only = request.first_kill;
    Ok(report)
}

/// The snapshot's kill matrix as it is stored, beside the tree's sources: for work that other processes did.
pub fn merged_report(store: &Store, tree: &Tree, name: &str) -> Result<MutantReport> {
    let kills = store
        .kills(name)?
        .map(|kills| kills.matrix)
        .unwrap_or_default();
    let snapshot = store
        .snapshot(name)?
        .map(|stored| stored.snapshot)
        .unwrap_or_default();
    Ok(report::assemble(
        kills,
        Default::default(),
        &snapshot,
        &versions::read_tree(tree),
    ))
}

/// Tests that the filters leave out stay in the matrix, but have no outcome, and so kill nothing.
fn without_unwanted(mut snapshot: Snapshot, cases: &Cases, request: &Request) -> Result<Snapshot> {
    let wanted = request.tests.selection()?;
    for test in &mut snapshot.tests {
        let is_wanted = match cases.test_of(&test.name) {
            Some(whole) => wanted.wants_case(whole, &test.name),
            None => wanted.wants(&test.name),
        };
        test.outcome = test.outcome.filter(|_| is_wanted);
    }
    Ok(snapshot)
}

fn name_tests_without_part(project: &Project, snapshot: &Snapshot, oracle: Oracle) {
    let names = |is_so: fn(Outcome) -> bool| -> Vec<&str> {
        let left_out = snapshot
            .tests
            .iter()
            .filter(|test| !oracle.admits(test.outcome));
        left_out
            .filter(|test| test.outcome.is_some_and(is_so))
            .map(|test| test.name.as_str())
            .collect()
    };
    let (failing, skipped) = (
        names(Outcome::is_failure),
        names(|outcome| outcome == Outcome::Skipped),
    );
    if !failing.is_empty() {
        project.events.warn(&format!(
            "these tests take no part, as they fail on the original: {}",
            name_some(&failing)
        ));
    }
    if !skipped.is_empty() {
        project.events.note(&format!(
            "Skipped tests take no part: {}",
            name_some(&skipped)
        ));
    }
}

/// The order that `run` gives tests that are equally suspect: the rarest coverage per second first.
fn trial_order(snapshot: &Snapshot) -> Result<Vec<TestId>> {
    let Some(matrix) = snapshot.matrix(Granularity::Statement) else {
        return Ok((0..snapshot.tests.len()).map(TestId::new).collect());
    };
    let costs = snapshot
        .tests
        .iter()
        .map(|test| test.seconds.unwrap_or(0.0))
        .collect();
    let options = foretest_prioritize::Options {
        costs: Some(costs),
        ..Default::default()
    };
    let strategy = "rarity"
        .parse()
        .map_err(|error| Error::Usage(format!("{error}")))?;
    Ok(Prepared::new(&matrix, strategy, &options)?
        .order(0, 0)
        .to_vec())
}
