//! One module a command.

mod clean;
mod collect;
mod completions;
mod covers;
mod doctor;
mod evaluate;
mod export;
mod import;
mod init;
mod merge;
mod mutate;
mod order;
mod run;
mod status;
mod study;
mod watch;

use std::process::ExitCode;

use foretest_engine::{Error as Failure, Result};

use crate::args::Global;
use crate::progress::Console;

/// Makes a test suite fail sooner, by running the tests most likely to fail first.
#[derive(clap::Parser)]
#[command(name = "foretest", version, max_term_width = 110)]
#[command(
    after_help = "Example:\n  foretest run --fail-fast\n\nExit codes: 0 done, 1 tests failed, 2 wrong usage, \
                        3 bad input or configuration, 4 no build or a missing tool"
)]
pub(crate) struct Cli {
    #[command(flatten)]
    pub(crate) global: Global,
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Run(run::Args),
    Watch(watch::Args),
    Init(init::Args),
    Collect(collect::Args),
    Order(order::Args),
    Covers(covers::Args),
    Mutate(mutate::Args),
    Evaluate(evaluate::Args),
    Study(study::Args),
    Import(import::Args),
    Export(export::Args),
    Merge(merge::Args),
    Status(status::Args),
    Clean(clean::Args),
    Doctor(doctor::Args),
    Completions(completions::Args),
    Manual(completions::ManualArgs),
}

pub(crate) fn dispatch(Cli { global, command }: Cli) -> Result<ExitCode> {
    let cannot_start = |error: &dyn std::error::Error| {
        Failure::tool("foretest", format!("could not start a thread: {error}"))
    };
    if global.verbose {
        crate::progress::log_verbosely();
    }
    foretest_process::end_children_on_interrupt().map_err(|error| cannot_start(&error))?;
    rayon::ThreadPoolBuilder::new()
        .num_threads(global.jobs())
        .build_global()
        .map_err(|error| cannot_start(&error))?;
    match command {
        Command::Run(args) => return run::execute(&global, &args),
        Command::Watch(args) => watch::execute(&global, &args)?,
        Command::Covers(args) => covers::execute(&global, &args)?,
        Command::Init(args) => init::execute(&global, &args)?,
        Command::Collect(args) => collect::execute(&global, &args)?,
        Command::Order(args) => order::execute(&global, &args)?,
        Command::Evaluate(args) => evaluate::execute(&global, &args)?,
        Command::Study(args) => study::execute(&global, &args)?,
        Command::Import(args) => import::execute(&global, &args)?,
        Command::Export(args) => export::execute(&global, &args)?,
        Command::Mutate(args) => mutate::execute(&global, &args)?,
        Command::Merge(args) => merge::execute(&global, &args)?,
        Command::Status(args) => status::execute(&global, &args)?,
        Command::Clean(args) => clean::execute(&global, &args)?,
        Command::Doctor(args) => return doctor::execute(&global, &args),
        Command::Completions(args) => completions::execute(&args)?,
        Command::Manual(args) => completions::write_manual(&args)?,
    }
    Console.finish();
    Ok(ExitCode::SUCCESS)
}
