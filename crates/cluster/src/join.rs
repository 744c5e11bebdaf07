//! Joining parts, and refusing those that do not belong together.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use foretest_model::{Mutant, TestId};
use foretest_store::{Store, StoredKills, StoredSnapshot};

use crate::numbers::spoken;
use crate::part::{self, Part, Work};
use foretest_engine::collection::no_coverage;
use foretest_engine::{Error, Result};

/// Beyond this many, missing shards are counted and not named.
const NAMED: usize = 100_000;

/// The result that one process would have had.
pub struct Whole {
    /// The snapshot's name in the shards.
    pub name: String,
    pub stored: StoredSnapshot,
    pub kills: Option<StoredKills>,
    /// A part that has the texts of the sources.
    source: PathBuf,
}

impl Whole {
    pub fn store(&self, store: &Store, name: &str) -> Result<()> {
        part::copy_snapshot(&part::open_copy(&self.source)?.0, store, name, &self.stored)?;
        self.kills
            .iter()
            .try_for_each(|kills| Ok(store.put_kills(name, kills)?))
    }
}

/// Parts of `mutate` hold the whole coverage too, so beside them parts of `collect` need only agree.
pub fn join(mut parts: Vec<Part>) -> Result<Whole> {
    parts.sort_by_key(|part| (part.work() == Work::Collect, part.shard.number()));
    let [first, others @ ..] = &parts[..] else {
        return Err(Error::Input("there are no parts to merge".into()));
    };
    for other in others {
        if let Some(difference) =
            source_difference(first, other).or_else(|| work_difference(first, other))
        {
            let (a, b) = (first.path.display(), other.path.display());
            return Err(Error::Input(format!(
                "{a} and {b} {difference}. Remove the stale part, or run its shard again as the others were"
            )));
        }
    }
    let (work, count) = (first.work(), first.shard.count());
    parts.retain(|part| part.work() == work);
    parts.dedup_by_key(|part| part.shard);
    if parts.len() < count {
        let is_missing = |number: &usize| {
            parts
                .binary_search_by_key(number, |part| part.shard.number())
                .is_err()
        };
        return Err(missing(
            work.command(),
            &(1..=count.min(NAMED))
                .filter(is_missing)
                .collect::<Vec<_>>(),
            count,
        ));
    }
    let (kills, mut stored) = match work {
        Work::Collect => (None, join_tests(&parts)),
        Work::Mutate => (join_mutants(&parts)?, parts[0].stored.clone()),
    };
    let Part {
        name, origin, path, ..
    } = parts.swap_remove(0);
    stored.origin = Some(origin);
    no_coverage(&stored).map_or(
        Ok(Whole {
            name,
            stored,
            kills,
            source: path,
        }),
        |why| Err(Error::Input(why)),
    )
}

pub fn missing(command: &str, numbers: &[usize], count: usize) -> Error {
    let (shards, verb) = if numbers.len() == 1 {
        ("shard", "is")
    } else {
        ("shards", "are")
    };
    let first = numbers.first().unwrap_or(&count);
    Error::Input(format!(
        "{shards} {} of {count} {verb} missing. Run `foretest {command} --shard {first}/{count}` as the others were, and merge again",
        spoken(numbers)
    ))
}

fn source_difference(a: &Part, b: &Part) -> Option<String> {
    if let Some(file) = first_difference(&a.origin.files, &b.origin.files) {
        return Some(format!("are of different sources: {file} differs"));
    }
    if a.origin.settings != b.origin.settings {
        return Some(
            "were built with different settings, in foretest.toml or in variables such as CFLAGS"
                .into(),
        );
    }
    if let Some(tool) = first_difference(
        &a.stored.snapshot.provenance.tools,
        &b.stored.snapshot.provenance.tools,
    ) {
        return Some(format!("were made with different versions of {tool}"));
    }
    (a.stored.snapshot.units != b.stored.snapshot.units)
        .then(|| "have different units, so their builds differ".into())
}

fn first_difference<'a>(
    a: &'a BTreeMap<String, String>,
    b: &'a BTreeMap<String, String>,
) -> Option<&'a String> {
    a.keys()
        .chain(b.keys())
        .find(|key| a.get(*key) != b.get(*key))
}

fn work_difference(a: &Part, b: &Part) -> Option<String> {
    if a.work() != b.work() {
        return None;
    }
    if a.shard.count() != b.shard.count() {
        return Some(format!(
            "are of different splits, into {} and {}",
            a.shard.count(),
            b.shard.count()
        ));
    }
    let (tests, others) = (&a.stored.snapshot, &b.stored.snapshot);
    if tests.test_names() != others.test_names() {
        return Some("have different tests: check --filter and --exclude".into());
    }
    let (kills, other_kills) = a.kills.as_ref().zip(b.kills.as_ref())?;
    if kills.key != other_kills.key {
        return Some(
            match tests
                .tests
                .iter()
                .zip(&others.tests)
                .find(|(a, b)| a.outcome != b.outcome)
            {
                Some((test, _)) => format!(
                    "disagree on whether {} passes: exclude it if it is flaky",
                    test.name
                ),
                None => {
                    "were judged with different settings: check --filter, --exclude and --plain"
                        .into()
                }
            },
        );
    }
    (kills.plan != other_kills.plan)
        .then(|| "are of different samples: check --sample and --seed".into())
}

/// Takes each test from the shard that it belongs to.
fn join_tests(parts: &[Part]) -> StoredSnapshot {
    let mut whole = parts[0].stored.clone();
    for Part { shard, stored, .. } in &parts[1..] {
        for (index, test) in stored
            .snapshot
            .tests
            .iter()
            .enumerate()
            .filter(|(_, test)| shard.has_name(&test.name))
        {
            whole.snapshot.tests[index] = test.clone();
            if stored.pending.contains(&TestId::new(index)) {
                whole.pending.insert(TestId::new(index));
            } else {
                whole.pending.remove(&TestId::new(index));
            }
        }
    }
    whole
}

/// Takes each mutant from the shard that it belongs to.
fn join_mutants(parts: &[Part]) -> Result<Option<StoredKills>> {
    let Some(mut whole) = parts[0].kills.clone() else {
        return Ok(None);
    };
    let by_id = |part| -> HashMap<&String, &Mutant> {
        let Part { kills, .. }: &Part = part;
        kills
            .iter()
            .flat_map(|kills| &kills.matrix.mutants)
            .map(|mutant| (&mutant.id, mutant))
            .collect()
    };
    let settled: Vec<_> = parts.iter().map(by_id).collect();
    let owners = parts.iter().zip(&settled).cycle();
    let verdicts = whole.plan.iter().zip(owners).map(|(id, (part, settled))| {
        let lacks = || {
            Error::Input(format!(
                "{}: it lacks mutant {id}. Run its shard again",
                part.path.display()
            ))
        };
        settled
            .get(id)
            .map(|&mutant| mutant.clone())
            .ok_or_else(lacks)
    });
    whole.matrix.mutants = verdicts.collect::<Result<_>>()?;
    Ok(Some(whole))
}
