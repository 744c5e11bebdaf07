//! The released items of `foretest_suite`.

use foretest_model::Coverage;
use foretest_model::Covered;
use foretest_model::Mutant;
use foretest_model::Outcome;
use foretest_model::Shard;
use foretest_model::Snapshot;
use foretest_model::TestId;
use foretest_model::Units;
use foretest_process::Command;
use foretest_process::Finished;
use foretest_process::WorkCopy;
use foretest_suite::*;
use std::collections::BTreeMap;
use std::collections::HashSet;
use std::path::Path;
use std::time::Duration;

fn call_with_dependencies(a0: &[TestCase], a1: &[TestId]) -> Vec<TestId> {
    foretest_suite::with_dependencies(a0, a1)
}
fn call_build_step(a0: &str, a1: &Command) -> Result<Finished> {
    foretest_suite::build_step(a0, a1)
}
fn alias_result<T>(a: foretest_suite::Result<T>) -> std::result::Result<T, Error> {
    a
}
fn traits_of_error()
where
    foretest_suite::Error: std::fmt::Debug,
{
}
fn variants_of_error(a: foretest_suite::Error) {
    match a {
        Error::Config(_) => {}
        Error::Build(_) => {}
        Error::Process(_) => {}
    }
}
fn error_failed_step(a0: &str, a1: &Command, a2: &Finished) -> Error {
    <Error>::failed_step(a0, a1, a2)
}
fn fields_of_mutation_request<'a>(a: &foretest_suite::MutationRequest<'a>) {
    let foretest_suite::MutationRequest {
        snapshot,
        sample,
        seed,
        shard,
        done,
        timeout,
    } = a;
    let _: &&'a Snapshot = snapshot;
    let _: &Option<usize> = sample;
    let _: &u64 = seed;
    let _: &Option<Shard> = shard;
    let _: &&'a HashSet<String> = done;
    let _: &Duration = timeout;
}
struct OwnMutantSink;
impl foretest_suite::MutantSink for OwnMutantSink {
    fn planned(&self, ids: &[String]) -> Result<()> {
        unimplemented!()
    }
    fn settled(&self, mutant: Mutant) -> Result<()> {
        unimplemented!()
    }
}
fn mutation_request_plan<'i, 's, T>(
    a0: &'s MutationRequest<'i>,
    a1: Vec<T>,
    a2: impl Fn(&T) -> &str,
    a3: &dyn MutantSink,
) -> Result<Vec<T>> {
    <MutationRequest<'i>>::plan(a0, a1, a2, a3)
}
struct OwnProgress;
impl foretest_suite::Progress for OwnProgress {
    fn stage(&self, title: &str, steps: Option<usize>) {
        unimplemented!()
    }
    fn step(&self, what: &str) {
        unimplemented!()
    }
    fn note(&self, message: &str) {
        unimplemented!()
    }
    fn warn(&self, message: &str) {
        unimplemented!()
    }
}
fn traits_of_selection()
where
    foretest_suite::Selection: Clone + std::fmt::Debug + Default,
{
}
fn fields_of_selection(a: &foretest_suite::Selection) {
    let foretest_suite::Selection { .. } = a;
}
fn selection_new(a0: &[String], a1: &[String]) -> Result<Selection> {
    <Selection>::new(a0, a1)
}
fn selection_wants<'s>(a0: &'s Selection, a1: &str) -> bool {
    <Selection>::wants(a0, a1)
}
fn traits_of_build()
where
    foretest_suite::Build: Clone + Copy + std::fmt::Debug + PartialEq + Eq,
{
}
fn variants_of_build(a: foretest_suite::Build) {
    match a {
        Build::Plain => {}
        Build::Instrumented => {}
    }
}
fn fields_of_context<'a>(a: &foretest_suite::Context<'a>) {
    let foretest_suite::Context {
        copy,
        tools,
        selection,
        jobs,
        progress,
    } = a;
    let _: &&'a WorkCopy = copy;
    let _: &&'a Path = tools;
    let _: &&'a Selection = selection;
    let _: &usize = jobs;
    let _: &&'a dyn Progress = progress;
}
fn traits_of_test_case()
where
    foretest_suite::TestCase: Clone + std::fmt::Debug + Default + PartialEq + Eq,
{
}
fn fields_of_test_case(a: &foretest_suite::TestCase) {
    let foretest_suite::TestCase {
        name,
        files,
        after,
        needs,
    } = a;
    let _: &String = name;
    let _: &Vec<String> = files;
    let _: &Vec<TestId> = after;
    let _: &Vec<TestId> = needs;
}
fn traits_of_run_options()
where
    foretest_suite::RunOptions: Clone + Copy + std::fmt::Debug,
{
}
fn fields_of_run_options(a: &foretest_suite::RunOptions) {
    let foretest_suite::RunOptions { jobs, timeout } = a;
    let _: &usize = jobs;
    let _: &Duration = timeout;
}
fn traits_of_test_end()
where
    foretest_suite::TestEnd: Clone + std::fmt::Debug,
{
}
fn fields_of_test_end(a: &foretest_suite::TestEnd) {
    let foretest_suite::TestEnd {
        outcome,
        seconds,
        output,
    } = a;
    let _: &Outcome = outcome;
    let _: &f64 = seconds;
    let _: &String = output;
}
struct OwnObserver;
impl foretest_suite::Observer for OwnObserver {
    fn may_start(&self, test: TestId) -> bool {
        unimplemented!()
    }
    fn ended(&self, test: TestId, end: TestEnd) -> Result<()> {
        unimplemented!()
    }
    fn measured(&self, test: TestId, coverage: Coverage<Covered>) -> Result<()> {
        unimplemented!()
    }
}
struct OwnSuite;
impl foretest_suite::Suite for OwnSuite {
    fn tests(&self) -> &[TestCase] {
        unimplemented!()
    }
    fn units(&self) -> &Units {
        unimplemented!()
    }
    fn tools(&self) -> BTreeMap<String, String> {
        unimplemented!()
    }
    fn run(&self, order: &[TestId], options: &RunOptions, observer: &dyn Observer) -> Result<()> {
        unimplemented!()
    }
}
