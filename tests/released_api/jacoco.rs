//! The released items of `foretest_jacoco`.

use foretest_formats::Text;
use foretest_jacoco::*;
use foretest_java_build::JavaSettings;
use foretest_model::Snapshot;
use foretest_suite::Context;
use foretest_suite::Result;
use std::path::Path;

fn fields_of_measured(a: &foretest_jacoco::Measured) {
    let foretest_jacoco::Measured { .. } = a;
}
fn measured_build(a0: Context, a1: &JavaSettings) -> Result<Measured> {
    <Measured>::build(a0, a1)
}
fn call_read_report(a0: Text) -> foretest_formats::Result<Snapshot> {
    foretest_jacoco::read_report(a0)
}
fn call_read_reports(a0: &Path) -> foretest_formats::Result<Snapshot> {
    foretest_jacoco::read_reports(a0)
}
