//! The released items of `foretest_faulttracer`.

use foretest_faulttracer::*;
use foretest_formats::Result;
use foretest_formats::Text;
use foretest_model::Snapshot;
use std::path::Path;

fn call_read_file(a0: Text, a1: &[String]) -> Result<Snapshot> {
    foretest_faulttracer::read_file(a0, a1)
}
fn call_read_folder(a0: &Path, a1: &[String]) -> Result<Snapshot> {
    foretest_faulttracer::read_folder(a0, a1)
}
