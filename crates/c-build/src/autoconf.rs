//! A `configure` script, with or without Automake behind it.

use std::path::Path;

use foretest_process::shell_quote;
use foretest_suite::ProjectResult;

use crate::context::{BuildContext, pattern, read_text};
use crate::options::{Options, UserBuild};

pub(crate) const INPUTS: [&str; 2] = ["configure.ac", "configure.in"];

pub(crate) fn needs_bootstrap(source: &Path) -> bool {
    !source.join("configure").is_file() && INPUTS.iter().any(|file| source.join(file).is_file())
}

pub(crate) fn tools(source: &Path) -> Vec<&'static str> {
    match needs_bootstrap(source) {
        true => vec!["make", "autoreconf"],
        false => vec!["make"],
    }
}

pub(crate) fn user_build(folder: &Path) -> Option<UserBuild> {
    let record = folder.join("config.status");
    let status = read_text(&record);
    let recorded_folder = assigned(&status, "ac_pwd")?;
    let source = foretest_work_copy::normalize(
        &Path::new(&recorded_folder).join(assigned(&status, "srcdir")?),
    );
    UserBuild::new(folder, &record, recorded_folder.as_ref(), &source)
}

/// The value that a shell script gives a variable at the start of a line.
fn assigned(script: &str, name: &str) -> Option<String> {
    let (_, rest) = script.split_once(&format!("\n{name}="))?;
    shlex::Shlex::new(rest).next()
}

pub(crate) fn options(context: &BuildContext, user: &UserBuild) -> Options {
    let status = read_text(&user.folder.join("config.status"));
    let line = assigned(&status, "ac_cs_config").unwrap_or_default();
    let mut shown = Vec::new();
    let mut arguments = Vec::new();
    let mut words = shlex::Shlex::new(&line);
    while let Some(word) = words.next() {
        // These are about the folder that it was run in.
        match word.split('=').next().unwrap_or_default() {
            "--srcdir" | "--cache-file" if !word.contains('=') => drop(words.next()),
            "--srcdir" | "--cache-file" | "-C" | "--config-cache" | "--no-create"
            | "--no-recursion" => {}
            _ => {
                arguments.push(user.redirect_paths(context, &word));
                shown.push(if word.contains(' ') {
                    shell_quote(&word)
                } else {
                    word
                });
            }
        }
    }
    Options {
        origin: Some(user.describe()),
        arguments,
        shown,
        ..Options::default()
    }
}

pub(crate) fn configure(context: &BuildContext) -> ProjectResult<()> {
    let source = &context.source;
    if needs_bootstrap(source) {
        context.configure(&context.command("autoreconf").arg("-fi").dir(source))?;
    }
    if source.join("config.status").exists() {
        // make does not know that objects depend on the options. A failure shows in what follows.
        context.command("make").arg("clean").dir(source).run()?;
    }
    run_script(context)
}

/// Only a script that looks for files can come out differently, and running it takes long.
pub(crate) fn reconfigure(context: &BuildContext) -> ProjectResult<()> {
    let looks_for_files = pattern!(
        r#"(?m)^[^#\n]*(?:[`(]\s*(?:cd [^;&]+[;&]+\s*)?(?:ls|find) |\bfor \w+ in [^;\n]*\*|\btest (?:! )?-[defrsx] |AC_CHECK_FILE|wildcard)"#
    );
    let inputs = INPUTS
        .map(|file| read_text(&context.source.join(file)))
        .concat();
    if inputs.is_empty() || looks_for_files.is_match(&inputs) {
        run_script(context)?;
    }
    Ok(())
}

fn run_script(context: &BuildContext) -> ProjectResult<()> {
    let script = read_text(&context.source.join("configure"));
    let interpreter = script
        .lines()
        .next()
        .and_then(|line| line.strip_prefix("#!"));
    let interpreter: Vec<&str> = interpreter
        .unwrap_or("/bin/sh")
        .split_whitespace()
        .collect();
    let command = context
        .command(interpreter.first().unwrap_or(&"/bin/sh"))
        .args(interpreter.iter().skip(1))
        .arg("./configure")
        .args(&context.options.arguments)
        .args(&context.test_switches)
        .args(&context.settings.configure_args);
    // Some configure scripts refuse root, whom containers and CI jobs often are.
    context.configure(
        &command
            .dir(&context.source)
            .env("FORCE_UNSAFE_CONFIGURE", "1"),
    )
}

/// The `--enable` options that are named after tests.
pub(crate) fn test_switches(context: &BuildContext) -> Vec<String> {
    let inputs = INPUTS
        .map(|file| read_text(&context.source.join(file)))
        .concat();
    let names = pattern!(r"AC_ARG_ENABLE\(\s*\[?([\w-]+)").captures_iter(&inputs);
    let names = names.map(|found| found[1].replace('_', "-"));
    let is_set = |name: &str| {
        context
            .settings
            .configure_args
            .iter()
            .any(|word| word.contains(&format!("able-{name}")))
    };
    let mut names: Vec<String> = names
        .filter(|name| crate::systems::is_test_switch(name) && !is_set(name))
        .collect();
    names.sort_by_key(String::len);
    names
        .iter()
        .map(|name| format!("--enable-{name}"))
        .collect()
}
