//! The released items of `foretest_prioritize`.

use foretest_model::CoverageMatrix;
use foretest_model::Ordering;
use foretest_model::TestId;
use foretest_prioritize::probe::*;
use foretest_prioritize::*;
use std::ops::Range;

fn traits_of_error()
where
    foretest_prioritize::Error: Clone + std::fmt::Debug + PartialEq,
{
}
fn variants_of_error(a: foretest_prioritize::Error) {
    match a {
        Error::UnknownStrategy { name } => {}
        Error::BadStrength { text } => {}
        Error::NoStrength { strategy } => {}
        Error::StrengthAboveUnits { strength, units } => {}
        Error::TooBig {
            strategy,
            tests,
            columns,
            estimate,
        } => {}
        Error::UnknownKernel { name } => {}
        Error::UnsupportedKernel { name, best } => {}
        Error::CostCount { costs, tests } => {}
        Error::BadCost { place, cost } => {}
        Error::TooManyUnits { units, limit } => {}
    }
}
fn error_is_usage<'s>(a0: &'s Error) -> bool {
    <Error>::is_usage(a0)
}
fn traits_of_kernel()
where
    foretest_prioritize::Kernel: Clone + Copy + std::fmt::Debug + PartialEq + Eq,
{
}
fn kernel_available() -> impl Iterator<Item = Kernel> {
    <Kernel>::available()
}
fn traits_of_options()
where
    foretest_prioritize::Options: Clone + std::fmt::Debug + Default,
{
}
fn fields_of_options(a: &foretest_prioritize::Options) {
    let foretest_prioritize::Options {
        costs,
        known_kills,
        kernel,
    } = a;
    let _: &Option<Vec<f64>> = costs;
    let _: &Vec<Vec<TestId>> = known_kills;
    let _: &Kernel = kernel;
}
fn fields_of_prepared(a: &foretest_prioritize::Prepared) {
    let foretest_prioritize::Prepared { .. } = a;
}
fn prepared_new(a0: &CoverageMatrix, a1: Strategy, a2: &Options) -> Result<Prepared, Error> {
    <Prepared>::new(a0, a1, a2)
}
fn prepared_order<'s>(a0: &'s Prepared, a1: u64, a2: usize) -> Ordering {
    <Prepared>::order(a0, a1, a2)
}
fn prepared_orders<'s>(a0: &'s Prepared, a1: u64, a2: Range<usize>) -> Vec<Ordering> {
    <Prepared>::orders(a0, a1, a2)
}
fn call_probes(a0: Kernel) -> Vec<Probe> {
    foretest_prioritize::probe::probes(a0)
}
fn fields_of_probe(a: &foretest_prioritize::probe::Probe) {
    let foretest_prioritize::probe::Probe {
        name,
        limit_name,
        bytes,
        work,
        limit,
    } = a;
    let _: &&'static str = name;
    let _: &&'static str = limit_name;
    let _: &usize = bytes;
    let _: &Box<dyn FnMut() + Send> = work;
    let _: &Box<dyn FnMut() + Send> = limit;
}
fn call_default_strength(a0: &CoverageMatrix) -> usize {
    foretest_prioritize::default_strength(a0)
}
fn traits_of_strategy()
where
    foretest_prioritize::Strategy: Clone + Copy + PartialEq + Eq + std::hash::Hash,
{
}
fn fields_of_strategy(a: &foretest_prioritize::Strategy) {
    let foretest_prioritize::Strategy { .. } = a;
}
fn strategy_names() -> Vec<&'static str> {
    <Strategy>::names()
}
fn strategy_name(a0: Strategy) -> &'static str {
    <Strategy>::name(a0)
}
fn strategy_strength(a0: Strategy) -> Option<usize> {
    <Strategy>::strength(a0)
}
fn strategy_with_strength(a0: Strategy, a1: usize) -> Result<Strategy, Error> {
    <Strategy>::with_strength(a0, a1)
}
fn strategy_is_greedy(a0: Strategy) -> bool {
    <Strategy>::is_greedy(a0)
}
