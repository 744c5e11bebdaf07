//! The order that a run would take, with the reasons. Nothing is built, so the tests are the snapshot's.

use std::collections::HashSet;

use foretest_model::{TestId, TestLevel, class_of};
use foretest_store::Note;
use foretest_suite::Build;

use super::affected;
use super::knowledge::Knowledge;
use super::ranking::{Candidate, Ranking};
use super::request::Request;
use super::suspicion::Comparison;
use crate::build::build;
use crate::collection::{self, CurrentBuild};
use crate::error::Result;
use crate::project::Project;
use crate::stored::{DEFAULT_SNAPSHOT, load_snapshot};
use crate::versions;

const LEFT_OUT: &str =
    "left out by --affected: it passed, and nothing that it executed or read has changed since";

#[non_exhaustive]
pub struct Explained {
    pub test: String,
    pub reason: String,
}

/// A test or a class stands where its first part does. Tests are marked as left out if the
/// last run, on this same code, left them out; with `request.affected` that is worked out anew, by a build.
pub fn explain(
    project: &Project,
    snapshot: Option<&str>,
    level: TestLevel,
    request: &Request,
) -> Result<Vec<Explained>> {
    let store = project.existing_store()?;
    let (name, stored) = load_snapshot(&store, snapshot, &project.events)?;
    let wholes = stored.snapshot.test_names();
    let knowledge = Knowledge::of(&store, name, stored)?;
    let tree = project.scan()?;
    let files = versions::hashes(&tree);
    let source = versions::quick_fingerprint(&tree, &files);

    let mut candidates = Vec::new();
    for whole in &wholes {
        let own_files = knowledge
            .origin
            .as_ref()
            .and_then(|origin| origin.test_files.get(whole));
        let cases = knowledge.cases.get(whole);
        for name in cases.map_or(std::slice::from_ref(whole), Vec::as_slice) {
            candidates.push(Candidate {
                id: TestId::new(candidates.len()),
                name: name.clone(),
                parent: cases.map(|_| whole.clone()),
                files: own_files.cloned().unwrap_or_default(),
                own_seconds: None,
                class_set_up: None,
            });
        }
    }
    let comparison = Comparison {
        store: &store,
        tree: &tree,
        files: &files,
        knowledge: &knowledge,
        since: request.since.as_deref(),
        events: &project.events,
    };
    let left_out: HashSet<String> = if request.affected {
        let _lock = project.lock()?;
        let to_collect = collection::Request {
            name: snapshot.unwrap_or(DEFAULT_SNAPSHOT),
            tests: &request.tests,
            full: false,
            shard: None,
        };
        let built = build(project, &tree, Build::Plain)?;
        let plain = CurrentBuild::of(&built, &tree)?;
        affected::find(
            project,
            comparison,
            &to_collect,
            built.suite.as_ref(),
            plain,
        )?
        .names
    } else {
        // The note holds the hash of the code that it is about.
        Some(store.note(Note::LeftOut)?)
            .filter(|note| note.contains(&source))
            .into_iter()
            .flatten()
            .collect()
    };

    let ranking = Ranking {
        comparison,
        source: &source,
        seed: request.seed,
        interleave: request.interleave,
    };
    let all: Vec<TestId> = candidates.iter().map(|test| test.id).collect();
    let mut ranked = ranking.rank(&candidates, &all)?;
    ranked.sort_by_key(|test| left_out.contains(&candidates[test.id.index()].name));
    let mut seen = HashSet::new();
    let explained = ranked.into_iter().filter_map(|test| {
        let Candidate { name, parent, .. } = &candidates[test.id.index()];
        let whole = parent.as_ref().unwrap_or(name);
        let shown = match level {
            TestLevel::Case => name,
            TestLevel::Method => whole,
            TestLevel::Class => class_of(whole),
        };
        let reason = if left_out.contains(name) {
            LEFT_OUT.to_owned()
        } else {
            test.reason
        };
        seen.insert(shown).then(|| Explained {
            test: shown.to_owned(),
            reason,
        })
    });
    Ok(explained.collect())
}
