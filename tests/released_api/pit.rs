//! The released items of `foretest_pit`.

use foretest_formats::Text;
use foretest_java_build::JavaSettings;
use foretest_model::KillMatrix;
use foretest_pit::*;
use foretest_suite::Context;
use foretest_suite::MutantSink;
use foretest_suite::MutationRequest;
use foretest_suite::Result;

fn call_mutate(
    a0: Context,
    a1: &JavaSettings,
    a2: &MutationRequest,
    a3: &dyn MutantSink,
) -> Result<()> {
    foretest_pit::mutate(a0, a1, a2, a3)
}
fn call_read_report(a0: Text) -> foretest_formats::Result<Report> {
    foretest_pit::read_report(a0)
}
fn traits_of_report()
where
    foretest_pit::Report: Default,
{
}
fn fields_of_report(a: &foretest_pit::Report) {
    let foretest_pit::Report { .. } = a;
}
fn report_tests<'s>(a0: &'s Report) -> Vec<String> {
    <Report>::tests(a0)
}
fn report_into_matrix(a0: Report, a1: Vec<String>) -> (KillMatrix, Vec<String>) {
    <Report>::into_matrix(a0, a1)
}
