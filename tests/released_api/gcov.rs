//! The released items of `foretest_gcov`.

use foretest_c_build::CSettings;
use foretest_gcov::*;
use foretest_suite::Context;
use foretest_suite::Result;

fn fields_of_gcov_suite(a: &foretest_gcov::GcovSuite) {
    let foretest_gcov::GcovSuite { .. } = a;
}
fn gcov_suite_build(a0: Context, a1: &CSettings) -> Result<GcovSuite> {
    <GcovSuite>::build(a0, a1)
}
