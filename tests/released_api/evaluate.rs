//! The released items of `foretest_evaluate`.

use foretest_evaluate::*;
use foretest_model::KillMatrix;
use foretest_model::Mutant;
use foretest_model::Ordering;
use foretest_model::TestId;

fn traits_of_costs()
where
    foretest_evaluate::Costs: Clone + std::fmt::Debug,
{
}
fn fields_of_detection<'a>(a: &foretest_evaluate::Detection<'a>) {
    let foretest_evaluate::Detection { .. } = a;
}
fn costs_new(a0: &[f64]) -> Result<Costs, Error> {
    <Costs>::new(a0)
}
fn detection_new<'a>(a0: &'a Faults, a1: &'a Ordering) -> Detection<'a> {
    <Detection<'a>>::new(a0, a1)
}
fn detection_apfd<'a, 's>(a0: &'s Detection<'a>) -> f64 {
    <Detection<'a>>::apfd(a0)
}
fn detection_apfdc<'a, 's>(a0: &'s Detection<'a>, a1: &Costs) -> f64 {
    <Detection<'a>>::apfdc(a0, a1)
}
fn detection_curve<'a, 's>(a0: &'s Detection<'a>, a1: usize) -> Vec<f64> {
    <Detection<'a>>::curve(a0, a1)
}
fn traits_of_fault_filter()
where
    foretest_evaluate::FaultFilter:
        Clone + Copy + std::fmt::Debug + Default + PartialEq + Eq + serde::Serialize,
{
}
fn variants_of_fault_filter(a: foretest_evaluate::FaultFilter) {
    match a {
        FaultFilter::Detected => {}
        FaultFilter::Distinct => {}
        FaultFilter::Subsuming => {}
    }
}
fn traits_of_fault_counts()
where
    foretest_evaluate::FaultCounts:
        Clone + Copy + std::fmt::Debug + Default + PartialEq + Eq + serde::Serialize,
{
}
fn fields_of_fault_counts(a: &foretest_evaluate::FaultCounts) {
    let foretest_evaluate::FaultCounts {
        mutants,
        detected,
        distinct,
        subsuming,
    } = a;
    let _: &usize = mutants;
    let _: &usize = detected;
    let _: &usize = distinct;
    let _: &usize = subsuming;
}
fn traits_of_faults()
where
    foretest_evaluate::Faults: Clone + std::fmt::Debug,
{
}
fn fields_of_faults(a: &foretest_evaluate::Faults) {
    let foretest_evaluate::Faults { .. } = a;
}
fn faults_new(a0: &KillMatrix, a1: FaultFilter) -> Result<Faults, Error> {
    <Faults>::new(a0, a1)
}
fn faults_with_severities(
    a0: &KillMatrix,
    a1: FaultFilter,
    a2: impl Fn(&Mutant) -> f64,
) -> Result<Faults, Error> {
    <Faults>::with_severities(a0, a1, a2)
}
fn faults_count<'s>(a0: &'s Faults) -> usize {
    <Faults>::count(a0)
}
fn faults_killers<'s>(a0: &'s Faults) -> impl Iterator<Item = &'s [TestId]> {
    <Faults>::killers(a0)
}
fn faults_counts<'s>(a0: &'s Faults) -> FaultCounts {
    <Faults>::counts(a0)
}
fn traits_of_error()
where
    foretest_evaluate::Error: std::fmt::Debug + PartialEq + Eq,
{
}
fn variants_of_error(a: foretest_evaluate::Error) {
    match a {
        Error::NoFaults { mutants } => {}
        Error::NoCost => {}
        Error::NoSeverity => {}
    }
}
fn call_holm(a0: &[f64]) -> Vec<f64> {
    foretest_evaluate::holm(a0)
}
fn constant_significance() -> f64 {
    foretest_evaluate::SIGNIFICANCE
}
fn traits_of_verdict()
where
    foretest_evaluate::Verdict: Clone + Copy + std::fmt::Debug + PartialEq + Eq,
{
}
fn variants_of_verdict(a: foretest_evaluate::Verdict) {
    match a {
        Verdict::Better => {}
        Verdict::Worse => {}
        Verdict::NoDifference => {}
    }
}
fn traits_of_comparison()
where
    foretest_evaluate::Comparison: Clone + Copy + std::fmt::Debug + PartialEq,
{
}
fn fields_of_comparison(a: &foretest_evaluate::Comparison) {
    let foretest_evaluate::Comparison { p, a12 } = a;
    let _: &f64 = p;
    let _: &f64 = a12;
}
fn comparison_of(a0: &[f64], a1: &[f64]) -> Comparison {
    <Comparison>::of(a0, a1)
}
fn comparison_verdict(a0: Comparison) -> Verdict {
    <Comparison>::verdict(a0)
}
fn traits_of_summary()
where
    foretest_evaluate::Summary: Clone + Copy + std::fmt::Debug + PartialEq,
{
}
fn fields_of_summary(a: &foretest_evaluate::Summary) {
    let foretest_evaluate::Summary {
        count,
        mean,
        deviation,
        minimum,
        lower_whisker,
        lower_quartile,
        median,
        upper_quartile,
        upper_whisker,
        maximum,
    } = a;
    let _: &usize = count;
    let _: &f64 = mean;
    let _: &f64 = deviation;
    let _: &f64 = minimum;
    let _: &f64 = lower_whisker;
    let _: &f64 = lower_quartile;
    let _: &f64 = median;
    let _: &f64 = upper_quartile;
    let _: &f64 = upper_whisker;
    let _: &f64 = maximum;
}
fn summary_of(a0: &[f64]) -> Option<Summary> {
    <Summary>::of(a0)
}
