//! One module a command.

mod clean;
mod collect;
mod completions;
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

use std::process::ExitCode;

use crate::args::Cli;
use crate::failure::{Failure, Result};
use crate::progress::Console;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Run(run::Args),
    Init(init::Args),
    Collect(collect::Args),
    Order(order::Args),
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
        Failure::Build(format!("could not start a thread: {error}"))
    };
    foretest_process::end_children_on_interrupt().map_err(|error| cannot_start(&error))?;
    rayon::ThreadPoolBuilder::new()
        .num_threads(global.jobs())
        .build_global()
        .map_err(|error| cannot_start(&error))?;
    match command {
        Command::Run(args) => return run::execute(&global, &args),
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
        Command::Doctor(args) => doctor::execute(&global, &args)?,
        Command::Completions(args) => completions::execute(&args)?,
        Command::Manual(args) => completions::write_manual(&args)?,
    }
    Console.finish();
    Ok(ExitCode::SUCCESS)
}
