//! The released items of `foretest_changes`.

use foretest_changes::*;
use foretest_model::Snapshot;
use foretest_model::UnitId;
use foretest_model::Units;
use std::collections::BTreeMap;
use std::collections::HashMap;

fn call_carry_over(a0: &Snapshot, a1: &Changes, a2: &Units, a3: &[TestFiles]) -> Vec<Carry> {
    foretest_changes::carry_over(a0, a1, a2, a3)
}
fn variants_of_carry(a: foretest_changes::Carry) {
    match a {
        Carry::Kept(_) => {}
        Carry::Rerun(_) => {}
    }
}
fn alias_reader<'a>(a: foretest_changes::Reader<'a>) -> &'a dyn Fn(&str) -> Option<Vec<u8>> {
    a
}
fn fields_of_version<'a>(a: &foretest_changes::Version<'a>) {
    let foretest_changes::Version { files, read } = a;
    let _: &&'a BTreeMap<String, String> = files;
    let _: &Reader<'a> = read;
}
fn fields_of_test_files<'a>(a: &foretest_changes::TestFiles<'a>) {
    let foretest_changes::TestFiles { name, files } = a;
    let _: &&'a str = name;
    let _: &&'a [String] = files;
}
fn fields_of_changes<'a>(a: &foretest_changes::Changes<'a>) {
    let foretest_changes::Changes { .. } = a;
}
fn changes_between<'a>(a0: Version<'a>, a1: Version<'a>) -> Changes<'a> {
    <Changes<'a>>::between(a0, a1)
}
fn call_impact(a0: &Snapshot, a1: Reader, a2: &Changes, a3: &[TestFiles]) -> Impact {
    foretest_changes::impact(a0, a1, a2, a3)
}
fn traits_of_suspect()
where
    foretest_changes::Suspect: Clone + std::fmt::Debug + PartialEq + Eq,
{
}
fn fields_of_suspect(a: &foretest_changes::Suspect) {
    let foretest_changes::Suspect { statements, why } = a;
    let _: &Vec<UnitId> = statements;
    let _: &String = why;
}
fn traits_of_impact()
where
    foretest_changes::Impact: std::fmt::Debug + Default,
{
}
fn fields_of_impact(a: &foretest_changes::Impact) {
    let foretest_changes::Impact {
        changed,
        widened,
        edited,
        unseen,
    } = a;
    let _: &Vec<Suspect> = changed;
    let _: &Vec<Suspect> = widened;
    let _: &HashMap<usize, String> = edited;
    let _: &Vec<String> = unseen;
}
fn call_is_source(a0: &str) -> bool {
    foretest_changes::is_source(a0)
}
fn call_is_significant(a0: &str, a1: Version, a2: &[TestFiles]) -> bool {
    foretest_changes::is_significant(a0, a1, a2)
}
