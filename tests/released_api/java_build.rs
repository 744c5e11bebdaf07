//! The released items of `foretest_java_build`.

use foretest_java_build::wire::*;
use foretest_java_build::*;
use foretest_model::Covered;
use foretest_model::TestId;
use foretest_process::Command;
use foretest_suite::Context;
use foretest_suite::Observer;
use foretest_suite::Result;
use foretest_suite::RunOptions;
use std::ffi::OsString;
use std::path::Path;
use std::path::PathBuf;

fn fields_of_java_build(a: &foretest_java_build::JavaBuild) {
    let foretest_java_build::JavaBuild {
        toolbox,
        root,
        scratch,
        modules,
        listed,
        stamp,
        ..
    } = a;
    let _: &Toolbox = toolbox;
    let _: &PathBuf = root;
    let _: &PathBuf = scratch;
    let _: &Vec<Module> = modules;
    let _: &Vec<Listed> = listed;
    let _: &String = stamp;
}
fn java_build_new(a0: Context, a1: &JavaSettings, a2: Option<&str>) -> Result<JavaBuild> {
    <JavaBuild>::new(a0, a1, a2)
}
fn java_build_folders<'s>(
    a0: &'s JavaBuild,
    a1: impl Fn(&Module) -> &Vec<PathBuf>,
) -> Vec<&'s PathBuf> {
    <JavaBuild>::folders(a0, a1)
}
fn java_build_classes_matching<'s>(
    a0: &'s JavaBuild,
    a1: &str,
    a2: &[String],
) -> Result<Vec<(&'s PathBuf, String)>> {
    <JavaBuild>::classes_matching(a0, a1, a2)
}
fn java_build_sources<'s>(a0: &'s JavaBuild) -> Sources<'s> {
    <JavaBuild>::sources(a0)
}
fn traits_of_listed()
where
    foretest_java_build::Listed: Clone + std::fmt::Debug + serde::Serialize,
{
}
fn fields_of_listed(a: &foretest_java_build::Listed) {
    let foretest_java_build::Listed {
        module,
        name,
        framework,
        root,
        selectors,
        ..
    } = a;
    let _: &usize = module;
    let _: &String = name;
    let _: &String = framework;
    let _: &String = root;
    let _: &Vec<String> = selectors;
}
fn listed_has_suite<'s>(a0: &'s Listed) -> bool {
    <Listed>::has_suite(a0)
}
fn listed_home<'s>(a0: &'s Listed) -> &'s str {
    <Listed>::home(a0)
}
fn traits_of_module()
where
    foretest_java_build::Module: Clone + std::fmt::Debug + Default + serde::Serialize,
{
}
fn fields_of_module(a: &foretest_java_build::Module) {
    let foretest_java_build::Module {
        name,
        classes,
        test_classes,
        class_path,
        java,
        jvm_args,
        dir,
        runner,
        ..
    } = a;
    let _: &String = name;
    let _: &Vec<PathBuf> = classes;
    let _: &Vec<PathBuf> = test_classes;
    let _: &Vec<PathBuf> = class_path;
    let _: &PathBuf = java;
    let _: &Vec<String> = jvm_args;
    let _: &PathBuf = dir;
    let _: &PathBuf = runner;
}
fn module_surround<'s>(a0: &'s Module, a1: Command) -> Command {
    <Module>::surround(a0, a1)
}
fn traits_of_owner()
where
    foretest_java_build::Owner: Clone + std::fmt::Debug + PartialEq + Eq + std::hash::Hash,
{
}
fn variants_of_owner(a: foretest_java_build::Owner) {
    match a {
        Owner::Test(_) => {}
        Owner::SetUp(_, _) => {}
    }
}
struct OwnMeter;
impl foretest_java_build::Meter for OwnMeter {
    fn jvm_args(&self) -> Vec<String> {
        unimplemented!()
    }
    fn record(&mut self, owner: Owner, supplied: &str) {
        unimplemented!()
    }
    fn coverage(&mut self, owners: &[Owner]) -> Covered {
        unimplemented!()
    }
}
fn java_build_run_measured<'a>(
    a0: &'a JavaBuild,
    a1: &[TestId],
    a2: &'a RunOptions,
    a3: &'a dyn Observer,
    a4: Option<&'a mut dyn Meter>,
) -> Result<()> {
    <JavaBuild>::run_measured(a0, a1, a2, a3, a4)
}
fn traits_of_java_settings()
where
    foretest_java_build::JavaSettings: Clone + std::fmt::Debug + Default,
{
}
fn fields_of_java_settings(a: &foretest_java_build::JavaSettings) {
    let foretest_java_build::JavaSettings {
        mutate,
        jacoco,
        pit,
        maven_args,
        ..
    } = a;
    let _: &Vec<String> = mutate;
    let _: &Vec<String> = jacoco;
    let _: &Vec<String> = pit;
    let _: &Vec<String> = maven_args;
}
fn fields_of_sources<'a>(a: &foretest_java_build::Sources<'a>) {
    let foretest_java_build::Sources { .. } = a;
}
fn sources_of<'a, 's>(a0: &'s Sources<'a>, a1: &Path, a2: &str, a3: Option<&str>) -> String {
    <Sources<'a>>::of(a0, a1, a2, a3)
}
fn call_join_paths<'a>(a0: impl IntoIterator<Item = &'a PathBuf>) -> OsString {
    foretest_java_build::join_paths(a0)
}
fn constant_quick_jvm() -> [&'static str; 3] {
    foretest_java_build::QUICK_JVM
}
fn constant_wire() -> Source {
    foretest_java_build::WIRE
}
fn alias_source(a: foretest_java_build::Source) -> (&'static str, &'static str) {
    a
}
fn traits_of_toolbox()
where
    foretest_java_build::Toolbox: Clone + std::fmt::Debug,
{
}
fn fields_of_toolbox(a: &foretest_java_build::Toolbox) {
    let foretest_java_build::Toolbox { java, .. } = a;
    let _: &PathBuf = java;
}
fn toolbox_compile<'s>(
    a0: &'s Toolbox,
    a1: &str,
    a2: &[Source],
    a3: &[PathBuf],
    a4: &[PathBuf],
) -> Result<PathBuf> {
    <Toolbox>::compile(a0, a1, a2, a3, a4)
}
fn toolbox_jars<'s>(a0: &'s Toolbox, a1: &str, a2: &[String], a3: &str) -> Result<Vec<PathBuf>> {
    <Toolbox>::jars(a0, a1, a2, a3)
}
fn call_line(a0: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    foretest_java_build::wire::line(a0)
}
fn call_path_line(a0: &str, a1: &Path) -> String {
    foretest_java_build::wire::path_line(a0, a1)
}
fn call_fields(a0: &str) -> Vec<String> {
    foretest_java_build::wire::fields(a0)
}
fn call_read(a0: &Path) -> Result<Vec<Vec<String>>> {
    foretest_java_build::wire::read(a0)
}
