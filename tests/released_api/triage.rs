//! The released items of `foretest_triage`.

use foretest_model::CoverageMatrix;
use foretest_model::TestId;
use foretest_model::UnitId;
use foretest_prioritize::Error;
use foretest_triage::*;

fn call_keep_classes_together(
    a0: &mut [(TestId, Ground)],
    a1: &[String],
    a2: &Evidence,
    a3: u64,
) -> Result<(), Error> {
    foretest_triage::keep_classes_together(a0, a1, a2, a3)
}
fn call_triage(a0: &Evidence, a1: u64) -> Result<Vec<(TestId, Ground)>, Error> {
    foretest_triage::triage(a0, a1)
}
fn traits_of_flag()
where
    foretest_triage::Flag: Clone + Copy + std::fmt::Debug + PartialEq + Eq + PartialOrd + Ord,
{
}
fn variants_of_flag(a: foretest_triage::Flag) {
    match a {
        Flag::FailedLastTime => {}
        Flag::Untried => {}
        Flag::InDoubt => {}
    }
}
fn traits_of_ground()
where
    foretest_triage::Ground: Clone + Copy + std::fmt::Debug + PartialEq + Eq,
{
}
fn variants_of_ground(a: foretest_triage::Ground) {
    match a {
        Ground::Flagged(_) => {}
        Ground::Changed(_, _) => {}
        Ground::Widened(_, _) => {}
        Ground::Coverage => {}
    }
}
fn fields_of_evidence<'a>(a: &foretest_triage::Evidence<'a>) {
    let foretest_triage::Evidence {
        matrix,
        seconds,
        flags,
        changed,
        widened,
        known_kills,
    } = a;
    let _: &&'a CoverageMatrix = matrix;
    let _: &&'a [f64] = seconds;
    let _: &&'a [Option<Flag>] = flags;
    let _: &&'a [Vec<UnitId>] = changed;
    let _: &&'a [Vec<UnitId>] = widened;
    let _: &&'a [Vec<TestId>] = known_kills;
}
