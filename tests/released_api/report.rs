//! The released items of `foretest_report`.

use foretest_evaluate::FaultCounts;
use foretest_evaluate::FaultFilter;
use foretest_model::Granularity;
use foretest_model::Level;
use foretest_model::Matching;
use foretest_model::Provenance;
use foretest_report::*;
use std::collections::BTreeMap;

fn traits_of_standing()
where
    foretest_report::Standing: Clone + std::fmt::Debug + PartialEq + serde::Serialize,
{
}
fn fields_of_standing(a: &foretest_report::Standing) {
    let foretest_report::Standing {
        strategy,
        apfd,
        apfdc,
        seconds,
        ..
    } = a;
    let _: &String = strategy;
    let _: &f64 = apfd;
    let _: &Option<f64> = apfdc;
    let _: &f64 = seconds;
}
fn fields_of_report(a: &foretest_report::Report) {
    let foretest_report::Report { standings, files } = a;
    let _: &Vec<Standing> = standings;
    let _: &Vec<(String, String)> = files;
}
fn report_new(a0: &Study) -> Report {
    <Report>::new(a0)
}
fn call_ordering_page(a0: &str, a1: &Contender, a2: &Contender, a3: &Contender) -> String {
    foretest_report::ordering_page(a0, a1, a2, a3)
}
fn traits_of_contender()
where
    foretest_report::Contender: Clone + std::fmt::Debug + PartialEq,
{
}
fn fields_of_contender(a: &foretest_report::Contender) {
    let foretest_report::Contender {
        name,
        apfd,
        apfdc,
        curve,
    } = a;
    let _: &String = name;
    let _: &f64 = apfd;
    let _: &Option<f64> = apfdc;
    let _: &Vec<f64> = curve;
}
fn constant_curve_steps() -> usize {
    foretest_report::CURVE_STEPS
}
fn traits_of_settings()
where
    foretest_report::Settings: Clone + std::fmt::Debug + PartialEq + serde::Serialize,
{
}
fn fields_of_settings(a: &foretest_report::Settings) {
    let foretest_report::Settings {
        strategies,
        repeat,
        seed,
        faults,
        foretest_version,
        command,
    } = a;
    let _: &Vec<String> = strategies;
    let _: &usize = repeat;
    let _: &u64 = seed;
    let _: &FaultFilter = faults;
    let _: &String = foretest_version;
    let _: &String = command;
}
fn traits_of_subject()
where
    foretest_report::Subject: Clone + std::fmt::Debug + PartialEq + serde::Serialize,
{
}
fn fields_of_subject(a: &foretest_report::Subject) {
    let foretest_report::Subject {
        name,
        group,
        level,
        tests,
        units,
        faults,
        matching,
        provenance,
    } = a;
    let _: &String = name;
    let _: &String = group;
    let _: &Level = level;
    let _: &usize = tests;
    let _: &BTreeMap<Granularity, usize> = units;
    let _: &FaultCounts = faults;
    let _: &Matching = matching;
    let _: &Provenance = provenance;
}
fn traits_of_cell()
where
    foretest_report::Cell: Clone + std::fmt::Debug + PartialEq,
{
}
fn fields_of_cell(a: &foretest_report::Cell) {
    let foretest_report::Cell {
        subject,
        granularity,
        strategy,
        measures,
    } = a;
    let _: &usize = subject;
    let _: &Granularity = granularity;
    let _: &usize = strategy;
    let _: &Measures = measures;
}
fn traits_of_measures()
where
    foretest_report::Measures: Clone + std::fmt::Debug + PartialEq + serde::Serialize,
{
}
fn fields_of_measures(a: &foretest_report::Measures) {
    let foretest_report::Measures {
        apfd,
        apfdc,
        curve,
        prepare_seconds,
        mean_seconds,
        deviation_seconds,
    } = a;
    let _: &Vec<f64> = apfd;
    let _: &Vec<f64> = apfdc;
    let _: &Vec<f64> = curve;
    let _: &f64 = prepare_seconds;
    let _: &f64 = mean_seconds;
    let _: &f64 = deviation_seconds;
}
fn traits_of_study()
where
    foretest_report::Study: Clone + std::fmt::Debug + PartialEq,
{
}
fn fields_of_study(a: &foretest_report::Study) {
    let foretest_report::Study {
        settings,
        subjects,
        cells,
        notes,
    } = a;
    let _: &Settings = settings;
    let _: &Vec<Subject> = subjects;
    let _: &Vec<Cell> = cells;
    let _: &Vec<String> = notes;
}
