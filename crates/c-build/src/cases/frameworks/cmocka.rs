//! cmocka, as a shared library.

use std::path::PathBuf;

use foretest_process::Command;

use super::{Case, Framework, Results, bracketed_results, contains, is_compiled, run_listing};
use crate::context::BuildContext;
use crate::test_command::Program;

pub(crate) struct Cmocka;

fn library(context: &BuildContext) -> PathBuf {
    context.scratch.join("cmocka-cases.so")
}

fn preload(context: &BuildContext, command: Command) -> Command {
    let mut libraries = library(context).into_os_string();
    if let Some(others) = command.var("LD_PRELOAD") {
        libraries.extend([":".as_ref(), &*others]);
    }
    command.env("LD_PRELOAD", libraries)
}

impl Framework for Cmocka {
    fn name(&self) -> &'static str {
        "cmocka"
    }

    fn recognizes(&self, bytes: &[u8]) -> bool {
        is_compiled(bytes)
            && contains(bytes, "libcmocka.so")
            && contains(bytes, "_cmocka_run_group_tests")
    }

    fn list(&self, context: &BuildContext, program: &Program) -> Option<Vec<Case>> {
        // The loader would ignore such a path, and the listing would run the tests.
        if library(context).to_string_lossy().contains([' ', ':']) {
            return None;
        }
        static COMPILING: std::sync::Mutex<()> = std::sync::Mutex::new(());
        let compiling = crate::context::lock(&COMPILING);
        if !library(context).exists() {
            let source = library(context).with_extension("c");
            std::fs::write(&source, include_str!("cmocka.c")).ok()?;
            let compile = Command::new("cc")
                .args(["-shared", "-fPIC", "-o"])
                .arg(library(context))
                .arg(source)
                .arg("-ldl");
            compile.run().ok().filter(|compiled| compiled.succeeded())?;
        }
        drop(compiling);
        let listing = run_listing(context, preload(context, program.direct.clone()))?;
        let printed = listing.stdout_text();
        let names = printed
            .lines()
            .filter_map(|line| line.strip_prefix("foretest-case "));
        listing
            .succeeded()
            .then(|| names.map(Case::named).collect())
    }

    fn select(&self, context: &BuildContext, command: Command, case: &Case) -> Command {
        preload(context, command).env("FORETEST_CMOCKA_CASE", &case.selector)
    }

    fn results(&self, output: &str) -> Results {
        bracketed_results(output)
    }
}
