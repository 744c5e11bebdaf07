//! The released items of `foretest_process`.

use foretest_process::*;
use globset::GlobSet;
use std::collections::BTreeMap;
use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::ffi::OsString;
use std::io::PipeReader;
use std::path::Path;
use std::path::PathBuf;
use std::process::ChildStdin;
use std::time::Duration;

fn fields_of_backup(a: &foretest_process::Backup) {
    let foretest_process::Backup { .. } = a;
}
fn backup_take(a0: &Path, a1: &Path) -> Result<Backup, Error> {
    <Backup>::take(a0, a1)
}
fn backup_restore<'s>(a0: &'s Backup) -> Result<(), Error> {
    <Backup>::restore(a0)
}
fn call_shell_quote(a0: &str) -> String {
    foretest_process::shell_quote(a0)
}
fn call_find_program(a0: impl AsRef<OsStr>) -> Option<PathBuf> {
    foretest_process::find_program(a0)
}
fn traits_of_limits()
where
    foretest_process::Limits: Clone + Copy + std::fmt::Debug + PartialEq + Eq,
{
}
fn fields_of_limits(a: &foretest_process::Limits) {
    let foretest_process::Limits {
        cpu,
        memory,
        file_size,
        processes,
    } = a;
    let _: &Option<Duration> = cpu;
    let _: &u64 = memory;
    let _: &u64 = file_size;
    let _: &usize = processes;
}
fn traits_of_command()
where
    foretest_process::Command: Clone + std::fmt::Debug + PartialEq + Eq,
{
}
fn fields_of_command(a: &foretest_process::Command) {
    let foretest_process::Command { .. } = a;
}
fn command_new(a0: impl AsRef<OsStr>) -> Command {
    <Command>::new(a0)
}
fn command_shell(a0: impl AsRef<OsStr>) -> Command {
    <Command>::shell(a0)
}
fn command_arg(a0: Command, a1: impl AsRef<OsStr>) -> Command {
    <Command>::arg(a0, a1)
}
fn command_args(a0: Command, a1: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
    <Command>::args(a0, a1)
}
fn command_dir(a0: Command, a1: impl AsRef<Path>) -> Command {
    <Command>::dir(a0, a1)
}
fn command_env(a0: Command, a1: impl AsRef<OsStr>, a2: impl AsRef<OsStr>) -> Command {
    <Command>::env(a0, a1, a2)
}
fn command_envs(
    a0: Command,
    a1: impl IntoIterator<Item = (impl AsRef<OsStr>, impl AsRef<OsStr>)>,
) -> Command {
    <Command>::envs(a0, a1)
}
fn command_env_remove(a0: Command, a1: impl AsRef<OsStr>) -> Command {
    <Command>::env_remove(a0, a1)
}
fn command_var<'s>(a0: &'s Command, a1: impl AsRef<OsStr>) -> Option<OsString> {
    <Command>::var(a0, a1)
}
fn command_timeout(a0: Command, a1: Duration) -> Command {
    <Command>::timeout(a0, a1)
}
fn command_limits(a0: Command, a1: Limits) -> Command {
    <Command>::limits(a0, a1)
}
fn command_run<'s>(a0: &'s Command) -> Result<Finished, Error> {
    <Command>::run(a0)
}
fn command_read<'s>(a0: &'s Command) -> Result<Finished, Error> {
    <Command>::read(a0)
}
fn command_start<'s>(a0: &'s Command) -> Result<Running, Error> {
    <Command>::start(a0)
}
fn constant_mark() -> &'static str {
    foretest_process::MARK
}
fn call_end_children_on_interrupt() -> std::io::Result<()> {
    foretest_process::end_children_on_interrupt()
}
fn call_run_on_interrupt(a0: &str, a1: &[String]) {
    foretest_process::run_on_interrupt(a0, a1)
}
fn call_adopt_state_folder(a0: &Path) -> Result<(), Error> {
    foretest_process::adopt_state_folder(a0)
}
fn traits_of_error()
where
    foretest_process::Error: std::fmt::Debug,
{
}
fn variants_of_error(a: foretest_process::Error) {
    match a {
        Error::NotFound { program } => {}
        Error::Spawn { program, source } => {}
        Error::Io { path, source } => {}
        Error::Sandbox(_) => {}
    }
}
struct OwnAt;
impl<T> foretest_process::At<T> for OwnAt {
    fn at(self, path: impl AsRef<Path>) -> Result<T, Error> {
        unimplemented!()
    }
}
fn traits_of_ending()
where
    foretest_process::Ending: Clone + Copy + std::fmt::Debug + PartialEq + Eq,
{
}
fn variants_of_ending(a: foretest_process::Ending) {
    match a {
        Ending::Exited(_) => {}
        Ending::Signalled(_) => {}
        Ending::TimedOut => {}
        Ending::OverLimit => {}
    }
}
fn traits_of_finished()
where
    foretest_process::Finished: std::fmt::Debug,
{
}
fn fields_of_finished(a: &foretest_process::Finished) {
    let foretest_process::Finished {
        ending,
        elapsed,
        cpu,
        output,
        stdout,
    } = a;
    let _: &Ending = ending;
    let _: &Duration = elapsed;
    let _: &Duration = cpu;
    let _: &String = output;
    let _: &Vec<u8> = stdout;
}
fn fields_of_running(a: &foretest_process::Running) {
    let foretest_process::Running { .. } = a;
}
fn finished_succeeded<'s>(a0: &'s Finished) -> bool {
    <Finished>::succeeded(a0)
}
fn finished_stdout_text<'s>(a0: &'s Finished) -> String {
    <Finished>::stdout_text(a0)
}
fn running_take_pipes<'s>(a0: &'s mut Running) -> Option<(ChildStdin, PipeReader)> {
    <Running>::take_pipes(a0)
}
fn running_stopper<'s>(a0: &'s Running) -> impl Fn() + Send + Sync {
    <Running>::stopper(a0)
}
fn running_wait(a0: Running) -> Result<Finished, Error> {
    <Running>::wait(a0)
}
fn call_confine_writes<T: Send>(a0: &[&Path], a1: impl FnOnce() -> T + Send) -> Result<T, Error> {
    foretest_process::confine_writes(a0, a1)
}
fn call_can_confine_writes() -> bool {
    foretest_process::can_confine_writes()
}
fn call_on_threads<J: Send, T: Send>(
    a0: impl IntoIterator<Item = J>,
    a1: impl Fn(J) -> T + Sync,
) -> Vec<T> {
    foretest_process::on_threads(a0, a1)
}
fn traits_of_entry()
where
    foretest_process::Entry: Clone + std::fmt::Debug + PartialEq + Eq + serde::Serialize,
{
}
fn fields_of_entry(a: &foretest_process::Entry) {
    let foretest_process::Entry { hash, compiled, .. } = a;
    let _: &String = hash;
    let _: &bool = compiled;
}
fn traits_of_tree()
where
    foretest_process::Tree: Clone + std::fmt::Debug + Default,
{
}
fn fields_of_tree(a: &foretest_process::Tree) {
    let foretest_process::Tree { root, files, .. } = a;
    let _: &PathBuf = root;
    let _: &BTreeMap<PathBuf, Entry> = files;
}
fn tree_scan(a0: &Path, a1: &GlobSet, a2: &Path) -> Result<Tree, Error> {
    <Tree>::scan(a0, a1, a2)
}
fn call_normalize(a0: &Path) -> PathBuf {
    foretest_process::normalize(a0)
}
fn call_remove_folder(a0: &Path) -> Result<(), Error> {
    foretest_process::remove_folder(a0)
}
fn traits_of_work_copy()
where
    foretest_process::WorkCopy: Clone + std::fmt::Debug,
{
}
fn fields_of_work_copy(a: &foretest_process::WorkCopy) {
    let foretest_process::WorkCopy {
        root,
        scratch,
        fresh,
        updated,
        files,
        fingerprint,
        ..
    } = a;
    let _: &PathBuf = root;
    let _: &PathBuf = scratch;
    let _: &bool = fresh;
    let _: &Vec<PathBuf> = updated;
    let _: &BTreeSet<String> = files;
    let _: &String = fingerprint;
}
fn work_copy_sync(a0: &Tree, a1: &Path, a2: &str) -> Result<WorkCopy, Error> {
    <WorkCopy>::sync(a0, a1, a2)
}
fn work_copy_guard_build<'s, T, E: From<Error>>(
    a0: &'s WorkCopy,
    a1: impl FnOnce() -> Result<T, E>,
) -> Result<T, E> {
    <WorkCopy>::guard_build(a0, a1)
}
fn work_copy_set_tainted<'s>(a0: &'s WorkCopy, a1: bool) -> Result<(), Error> {
    <WorkCopy>::set_tainted(a0, a1)
}
fn work_copy_checkpoint<'s>(a0: &'s WorkCopy) -> Result<(), Error> {
    <WorkCopy>::checkpoint(a0)
}
fn work_copy_roll_back<'s>(a0: &'s WorkCopy, a1: &Tree) -> Result<(), Error> {
    <WorkCopy>::roll_back(a0, a1)
}
fn work_copy_check_room<'s>(a0: &'s WorkCopy) -> Result<(), Error> {
    <WorkCopy>::check_room(a0)
}
fn work_copy_home<'s>(a0: &'s WorkCopy) -> &'s Path {
    <WorkCopy>::home(a0)
}
