//! The released items of `foretest_model`.

use foretest_model::*;
use std::collections::BTreeMap;

fn variants_of_coverage<T>(a: foretest_model::Coverage<T>) {
    match a {
        Coverage::Unknown => {}
        Coverage::Known(_) => {}
    }
}
fn traits_of_unit_set()
where
    foretest_model::UnitSet: Clone + std::fmt::Debug + Default + PartialEq + Eq + std::hash::Hash,
{
}
fn traits_of_coverage_matrix()
where
    foretest_model::CoverageMatrix: Clone + std::fmt::Debug + PartialEq + Eq,
{
}
fn fields_of_coverage_matrix(a: &foretest_model::CoverageMatrix) {
    let foretest_model::CoverageMatrix { .. } = a;
}
fn coverage_known<'s, T>(a0: &'s Coverage<T>) -> Option<&'s T> {
    <Coverage<T>>::known(a0)
}
fn coverage_map<'s, T, U>(a0: &'s Coverage<T>, a1: impl FnOnce(&T) -> U) -> Coverage<U> {
    <Coverage<T>>::map(a0, a1)
}
fn unit_set_has<'s>(a0: &'s UnitSet, a1: UnitId) -> bool {
    <UnitSet>::has(a0, a1)
}
fn unit_set_union<'s>(a0: &'s UnitSet, a1: &UnitSet) -> UnitSet {
    <UnitSet>::union(a0, a1)
}
fn coverage_matrix_new(a0: usize, a1: Vec<Coverage<UnitSet>>) -> CoverageMatrix {
    <CoverageMatrix>::new(a0, a1)
}
fn coverage_matrix_units<'s>(a0: &'s CoverageMatrix) -> usize {
    <CoverageMatrix>::units(a0)
}
fn coverage_matrix_rows<'s>(a0: &'s CoverageMatrix) -> &'s [Coverage<UnitSet>] {
    <CoverageMatrix>::rows(a0)
}
fn words_of_granularity(a: Granularity) -> &'static str {
    match a {
        Granularity::Statement => {}
        Granularity::Branch => {}
        Granularity::Method => {}
    }
    Granularity::ALL[0].as_str()
}
fn per_granularity_from_fn<T>(a0: impl FnMut(Granularity) -> T) -> PerGranularity<T> {
    <PerGranularity<T>>::from_fn(a0)
}
fn per_granularity_map<T, U>(a0: PerGranularity<T>, a1: impl FnMut(T) -> U) -> PerGranularity<U> {
    <PerGranularity<T>>::map(a0, a1)
}
fn per_granularity_iter<'s, T>(
    a0: &'s PerGranularity<T>,
) -> impl Iterator<Item = (Granularity, &'s T)> {
    <PerGranularity<T>>::iter(a0)
}
fn traits_of_mutant()
where
    foretest_model::Mutant: Clone + std::fmt::Debug + PartialEq + Eq,
{
}
fn fields_of_mutant(a: &foretest_model::Mutant) {
    let foretest_model::Mutant {
        id,
        file,
        line,
        operator,
        status,
        killers,
    } = a;
    let _: &String = id;
    let _: &String = file;
    let _: &u32 = line;
    let _: &String = operator;
    let _: &MutantStatus = status;
    let _: &Vec<TestId> = killers;
}
fn traits_of_kill_matrix()
where
    foretest_model::KillMatrix: Clone + std::fmt::Debug + Default + PartialEq + Eq,
{
}
fn fields_of_kill_matrix(a: &foretest_model::KillMatrix) {
    let foretest_model::KillMatrix { tests, mutants } = a;
    let _: &Vec<String> = tests;
    let _: &Vec<Mutant> = mutants;
}
fn words_of_mutantstatus(a: MutantStatus) -> &'static str {
    match a {
        MutantStatus::Killed => {}
        MutantStatus::KilledByUnnamed => {}
        MutantStatus::Survived => {}
        MutantStatus::NotBuilt => {}
    }
    MutantStatus::ALL[0].as_str()
}
fn kill_matrix_at_level(a0: KillMatrix, a1: Level) -> KillMatrix {
    <KillMatrix>::at_level(a0, a1)
}
fn kill_matrix_count<'s>(a0: &'s KillMatrix, a1: MutantStatus) -> usize {
    <KillMatrix>::count(a0, a1)
}
fn call_class_of(a0: &str) -> &str {
    foretest_model::class_of(a0)
}
fn words_of_level(a: Level) -> &'static str {
    match a {
        Level::Method => {}
        Level::Class => {}
    }
    Level::ALL[0].as_str()
}
fn traits_of_ordering()
where
    foretest_model::Ordering: Clone + std::fmt::Debug + PartialEq + Eq + std::hash::Hash,
{
}
fn traits_of_ordering_error()
where
    foretest_model::OrderingError: std::fmt::Debug + PartialEq + Eq,
{
}
fn variants_of_ordering_error(a: foretest_model::OrderingError) {
    match a {
        OrderingError::Unknown { name, place } => {}
        OrderingError::Repeated { name, first, place } => {}
        OrderingError::Missing {
            name,
            missing,
            tests,
        } => {}
    }
}
fn ordering_new(a0: Vec<TestId>) -> Option<Ordering> {
    <Ordering>::new(a0)
}
fn ordering_identity(a0: usize) -> Ordering {
    <Ordering>::identity(a0)
}
fn ordering_from_names(a0: &[String], a1: &[String]) -> Result<Ordering, OrderingError> {
    <Ordering>::from_names(a0, a1)
}
fn traits_of_shard()
where
    foretest_model::Shard: Clone + Copy + std::fmt::Debug + PartialEq + Eq + serde::Serialize,
{
}
fn fields_of_shard(a: &foretest_model::Shard) {
    let foretest_model::Shard { .. } = a;
}
fn shard_new(a0: usize, a1: usize) -> Option<Shard> {
    <Shard>::new(a0, a1)
}
fn shard_number(a0: Shard) -> usize {
    <Shard>::number(a0)
}
fn shard_count(a0: Shard) -> usize {
    <Shard>::count(a0)
}
fn shard_has_index(a0: Shard, a1: usize) -> bool {
    <Shard>::has_index(a0, a1)
}
fn shard_has_name(a0: Shard, a1: &str) -> bool {
    <Shard>::has_name(a0, a1)
}
fn alias_units(a: foretest_model::Units) -> PerGranularity<Option<Vec<Unit>>> {
    a
}
fn alias_covered(a: foretest_model::Covered) -> PerGranularity<UnitSet> {
    a
}
fn traits_of_unit()
where
    foretest_model::Unit:
        Clone + std::fmt::Debug + Default + PartialEq + Eq + PartialOrd + Ord + std::hash::Hash,
{
}
fn fields_of_unit(a: &foretest_model::Unit) {
    let foretest_model::Unit { file, line, name } = a;
    let _: &String = file;
    let _: &u32 = line;
    let _: &String = name;
}
fn traits_of_test()
where
    foretest_model::Test: Clone + std::fmt::Debug + PartialEq,
{
}
fn fields_of_test(a: &foretest_model::Test) {
    let foretest_model::Test {
        name,
        outcome,
        seconds,
        coverage,
    } = a;
    let _: &String = name;
    let _: &Option<Outcome> = outcome;
    let _: &Option<f64> = seconds;
    let _: &Coverage<Covered> = coverage;
}
fn traits_of_provenance()
where
    foretest_model::Provenance: Clone + std::fmt::Debug + Default + PartialEq + serde::Serialize,
{
}
fn fields_of_provenance(a: &foretest_model::Provenance) {
    let foretest_model::Provenance {
        tools,
        plain_build_seconds,
        build_seconds,
        collect_seconds,
    } = a;
    let _: &BTreeMap<String, String> = tools;
    let _: &Option<f64> = plain_build_seconds;
    let _: &Option<f64> = build_seconds;
    let _: &Option<f64> = collect_seconds;
}
fn traits_of_snapshot()
where
    foretest_model::Snapshot: Clone + std::fmt::Debug + Default + PartialEq,
{
}
fn fields_of_snapshot(a: &foretest_model::Snapshot) {
    let foretest_model::Snapshot {
        provenance,
        units,
        tests,
    } = a;
    let _: &Provenance = provenance;
    let _: &Units = units;
    let _: &Vec<Test> = tests;
}
fn traits_of_matching()
where
    foretest_model::Matching: Clone + Copy + std::fmt::Debug + PartialEq + Eq + serde::Serialize,
{
}
fn fields_of_matching(a: &foretest_model::Matching) {
    let foretest_model::Matching { kept, new, removed } = a;
    let _: &usize = kept;
    let _: &usize = new;
    let _: &usize = removed;
}
fn words_of_outcome(a: Outcome) -> &'static str {
    match a {
        Outcome::Skipped => {}
        Outcome::Passed => {}
        Outcome::Failed => {}
        Outcome::Timeout => {}
    }
    Outcome::ALL[0].as_str()
}
fn outcome_is_failure(a0: Outcome) -> bool {
    <Outcome>::is_failure(a0)
}
fn test_unknown(a0: impl Into<String>) -> Test {
    <Test>::unknown(a0)
}
fn test_absorb<'s>(a0: &'s mut Test, a1: &Test) {
    <Test>::absorb(a0, a1)
}
fn matching_of(a0: &[String], a1: &[String]) -> Matching {
    <Matching>::of(a0, a1)
}
fn snapshot_test_names<'s>(a0: &'s Snapshot) -> Vec<String> {
    <Snapshot>::test_names(a0)
}
fn snapshot_costs<'s>(a0: &'s Snapshot) -> Option<Vec<f64>> {
    <Snapshot>::costs(a0)
}
fn snapshot_matrix<'s>(a0: &'s Snapshot, a1: Granularity) -> Option<CoverageMatrix> {
    <Snapshot>::matrix(a0, a1)
}
fn snapshot_into_matrix(a0: Snapshot, a1: Granularity) -> Option<CoverageMatrix> {
    <Snapshot>::into_matrix(a0, a1)
}
fn snapshot_granularities<'s>(a0: &'s Snapshot) -> Vec<Granularity> {
    <Snapshot>::granularities(a0)
}
fn snapshot_with_granularities_of(a0: Snapshot, a1: Snapshot) -> Snapshot {
    <Snapshot>::with_granularities_of(a0, a1)
}
fn snapshot_at_level(a0: Snapshot, a1: Level) -> Snapshot {
    <Snapshot>::at_level(a0, a1)
}
fn snapshot_for_tests(a0: Snapshot, a1: &[String]) -> (Snapshot, Matching) {
    <Snapshot>::for_tests(a0, a1)
}
