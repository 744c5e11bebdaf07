//! The released items of `foretest_c_mutants`.

use foretest_c_build::CSettings;
use foretest_c_mutants::*;
use foretest_process::WorkCopy;
use foretest_suite::MutantSink;
use foretest_suite::MutationRequest;
use foretest_suite::Progress;
use foretest_suite::Result;
use foretest_suite::Selection;

fn call_mutate(
    a0: &[WorkCopy],
    a1: (&CSettings, &Selection, Way),
    a2: &MutationRequest,
    a3: &dyn MutantSink,
    a4: &dyn Progress,
) -> Result<()> {
    foretest_c_mutants::mutate(a0, a1, a2, a3, a4)
}
fn traits_of_way()
where
    foretest_c_mutants::Way: Clone + Copy + PartialEq + Eq,
{
}
fn variants_of_way(a: foretest_c_mutants::Way) {
    match a {
        Way::Fast => {}
        Way::Plain => {}
    }
}
