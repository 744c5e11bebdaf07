//! The released items of `foretest_c_build`.

use foretest_c_build::*;
use foretest_model::TestId;
use foretest_process::Command;
use foretest_process::Limits;
use foretest_process::WorkCopy;
use foretest_suite::Context;
use foretest_suite::Result;
use foretest_suite::TestEnd;
use serde::Deserializer;
use std::path::Path;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

fn call_c_string(a0: &Path) -> String {
    foretest_c_build::c_string(a0)
}
fn traits_of_instrumentation()
where
    foretest_c_build::Instrumentation: Clone + std::fmt::Debug + Default,
{
}
fn fields_of_instrumentation(a: &foretest_c_build::Instrumentation) {
    let foretest_c_build::Instrumentation {
        flags,
        optional_flags,
        runtime,
        linker_flags,
        prelude,
    } = a;
    let _: &Vec<String> = flags;
    let _: &Vec<String> = optional_flags;
    let _: &String = runtime;
    let _: &String = linker_flags;
    let _: &String = prelude;
}
fn fields_of_c_project(a: &foretest_c_build::CProject) {
    let foretest_c_build::CProject { .. } = a;
}
fn c_project_build(a0: Context, a1: &CSettings, a2: Option<&Instrumentation>) -> Result<CProject> {
    <CProject>::build(a0, a1, a2)
}
fn c_project_restrain<'s>(a0: &'s mut CProject, a1: Limits, a2: Duration, a3: &Path) {
    <CProject>::restrain(a0, a1, a2, a3)
}
fn c_project_rebuild<'s>(a0: &'s CProject, a1: &WorkCopy, a2: &[PathBuf]) -> Result<()> {
    <CProject>::rebuild(a0, a1, a2)
}
fn c_project_command<'s>(a0: &'s CProject, a1: impl AsRef<std::ffi::OsStr>) -> Command {
    <CProject>::command(a0, a1)
}
fn c_project_source<'s>(a0: &'s CProject, a1: &Path) -> Option<String> {
    <CProject>::source(a0, a1)
}
fn c_project_run_test<'s>(a0: &'s CProject, a1: TestId, a2: Attempt) -> Result<Verdict> {
    <CProject>::run_test(a0, a1, a2)
}
fn c_project_schedule<'s, T>(
    a0: &'s CProject,
    a1: &[TestId],
    a2: (usize, &AtomicBool),
    a3: impl Fn(TestId) -> bool + Sync,
    a4: impl Fn(TestId, bool) -> Result<T> + Sync,
    a5: impl Fn(TestId, T) -> Result<()> + Sync,
) -> Result<()> {
    <CProject>::schedule(a0, a1, a2, a3, a4, a5)
}
fn call_words<'de, D: Deserializer<'de>>(a0: D) -> std::result::Result<Vec<String>, D::Error> {
    foretest_c_build::words(a0)
}
fn traits_of_build_system()
where
    foretest_c_build::BuildSystem: Clone + Copy + std::fmt::Debug + PartialEq + Eq,
{
}
fn variants_of_build_system(a: foretest_c_build::BuildSystem) {
    match a {
        BuildSystem::Automake => {}
        BuildSystem::CMake => {}
        BuildSystem::Meson => {}
    }
}
fn traits_of_c_settings()
where
    foretest_c_build::CSettings: Clone + std::fmt::Debug + Default,
{
}
fn fields_of_c_settings(a: &foretest_c_build::CSettings) {
    let foretest_c_build::CSettings {
        configure_args,
        cmake_args,
        meson_args,
        gcov,
        keep_optimization,
        mutant_memory_mb,
        mutant_file_size_mb,
        mutant_processes,
        ..
    } = a;
    let _: &Vec<String> = configure_args;
    let _: &Vec<String> = cmake_args;
    let _: &Vec<String> = meson_args;
    let _: &Option<String> = gcov;
    let _: &bool = keep_optimization;
    let _: &Option<u64> = mutant_memory_mb;
    let _: &Option<u64> = mutant_file_size_mb;
    let _: &Option<usize> = mutant_processes;
}
fn build_system_detect(a0: &Path) -> Option<BuildSystem> {
    <BuildSystem>::detect(a0)
}
fn call_is_included(a0: &WorkCopy, a1: &str) -> bool {
    foretest_c_build::is_included(a0, a1)
}
fn alias_attempt<'a>(a: foretest_c_build::Attempt<'a>) -> &'a (dyn Fn(Command) -> Command + Sync) {
    a
}
fn fields_of_verdict(a: &foretest_c_build::Verdict) {
    let foretest_c_build::Verdict { end, cpu, killed } = a;
    let _: &TestEnd = end;
    let _: &Duration = cpu;
    let _: &bool = killed;
}
