//! The released items of `foretest_store`.

use foretest_model::KillMatrix;
use foretest_model::Mutant;
use foretest_model::Outcome;
use foretest_model::Provenance;
use foretest_model::Shard;
use foretest_model::Snapshot;
use foretest_model::Test;
use foretest_model::TestId;
use foretest_store::*;
use std::collections::BTreeMap;
use std::collections::BTreeSet;
use std::collections::HashMap;
use std::collections::HashSet;
use std::path::Path;

fn traits_of_run_id()
where
    foretest_store::RunId: Clone + Copy + std::fmt::Debug,
{
}
fn traits_of_past_result()
where
    foretest_store::PastResult: Clone + std::fmt::Debug + PartialEq,
{
}
fn fields_of_past_result(a: &foretest_store::PastResult) {
    let foretest_store::PastResult {
        outcome,
        seconds,
        flaky,
        source,
    } = a;
    let _: &Outcome = outcome;
    let _: &f64 = seconds;
    let _: &bool = flaky;
    let _: &String = source;
}
fn store_history<'s>(a0: &'s Store) -> Result<HashMap<String, Vec<PastResult>>> {
    <Store>::history(a0)
}
fn store_begin_run<'s>(a0: &'s Store, a1: &str) -> Result<RunId> {
    <Store>::begin_run(a0, a1)
}
fn store_put_result<'s>(
    a0: &'s Store,
    a1: RunId,
    a2: &str,
    a3: Outcome,
    a4: f64,
    a5: bool,
) -> Result<()> {
    <Store>::put_result(a0, a1, a2, a3, a4, a5)
}
fn traits_of_stored_kills()
where
    foretest_store::StoredKills: Clone + std::fmt::Debug + PartialEq + Eq,
{
}
fn fields_of_stored_kills(a: &foretest_store::StoredKills) {
    let foretest_store::StoredKills { matrix, plan, key } = a;
    let _: &KillMatrix = matrix;
    let _: &Vec<String> = plan;
    let _: &String = key;
}
fn store_kills_names<'s>(a0: &'s Store) -> Result<Vec<String>> {
    <Store>::kills_names(a0)
}
fn store_kills<'s>(a0: &'s Store, a1: &str) -> Result<Option<StoredKills>> {
    <Store>::kills(a0, a1)
}
fn store_put_kills<'s>(a0: &'s Store, a1: &str, a2: &StoredKills) -> Result<()> {
    <Store>::put_kills(a0, a1, a2)
}
fn store_settled_mutants<'s>(a0: &'s Store, a1: &str, a2: &str) -> Result<HashSet<String>> {
    <Store>::settled_mutants(a0, a1, a2)
}
fn store_plan_mutants<'s>(
    a0: &'s Store,
    a1: &str,
    a2: &str,
    a3: &[String],
    a4: &[String],
) -> Result<()> {
    <Store>::plan_mutants(a0, a1, a2, a3, a4)
}
fn store_put_mutant<'s>(a0: &'s Store, a1: &str, a2: &Mutant) -> Result<()> {
    <Store>::put_mutant(a0, a1, a2)
}
fn alias_result<T>(a: foretest_store::Result<T>) -> std::result::Result<T, Error> {
    a
}
fn traits_of_error()
where
    foretest_store::Error: std::fmt::Debug,
{
}
fn variants_of_error(a: foretest_store::Error) {
    match a {
        Error::Newer { path, found } => {}
        Error::Damaged { path, why } => {}
        Error::Access { path, source } => {}
    }
}
fn fields_of_store(a: &foretest_store::Store) {
    let foretest_store::Store { .. } = a;
}
fn store_open(a0: &Path) -> Result<Store> {
    <Store>::open(a0)
}
fn store_compact<'s>(a0: &'s Store) -> Result<()> {
    <Store>::compact(a0)
}
fn traits_of_origin()
where
    foretest_store::Origin: Clone + std::fmt::Debug + Default + PartialEq + Eq + serde::Serialize,
{
}
fn fields_of_origin(a: &foretest_store::Origin) {
    let foretest_store::Origin {
        settings,
        files,
        test_files,
        shard,
    } = a;
    let _: &String = settings;
    let _: &BTreeMap<String, String> = files;
    let _: &BTreeMap<String, Vec<String>> = test_files;
    let _: &Option<Shard> = shard;
}
fn traits_of_stored_snapshot()
where
    foretest_store::StoredSnapshot: Clone + std::fmt::Debug + PartialEq,
{
}
fn fields_of_stored_snapshot(a: &foretest_store::StoredSnapshot) {
    let foretest_store::StoredSnapshot {
        snapshot,
        pending,
        origin,
    } = a;
    let _: &Snapshot = snapshot;
    let _: &BTreeSet<TestId> = pending;
    let _: &Option<Origin> = origin;
}
fn store_snapshot_names<'s>(a0: &'s Store) -> Result<Vec<String>> {
    <Store>::snapshot_names(a0)
}
fn store_snapshot<'s>(a0: &'s Store, a1: &str) -> Result<Option<StoredSnapshot>> {
    <Store>::snapshot(a0, a1)
}
fn store_put_snapshot<'s>(a0: &'s Store, a1: &str, a2: &StoredSnapshot) -> Result<()> {
    <Store>::put_snapshot(a0, a1, a2)
}
fn store_put_test<'s>(a0: &'s Store, a1: &str, a2: TestId, a3: &Test) -> Result<()> {
    <Store>::put_test(a0, a1, a2, a3)
}
fn store_put_provenance<'s>(a0: &'s Store, a1: &str, a2: &Provenance) -> Result<()> {
    <Store>::put_provenance(a0, a1, a2)
}
fn store_remove_snapshot<'s>(a0: &'s Store, a1: &str) -> Result<bool> {
    <Store>::remove_snapshot(a0, a1)
}
fn store_content<'s>(a0: &'s Store, a1: &str) -> Result<Option<Vec<u8>>> {
    <Store>::content(a0, a1)
}
fn store_keep_contents<'s, 'a>(
    a0: &'s Store,
    a1: impl IntoIterator<Item = (&'a str, impl FnOnce() -> Option<Vec<u8>>)>,
) -> Result<()> {
    <Store>::keep_contents(a0, a1)
}
