//! The `foretest` binary.

mod args;
mod commands;
mod failure;
mod inputs;
mod junit;
mod ordering;
mod output;
mod progress;
mod project;
mod study;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    commands::dispatch(commands::Cli::parse()).unwrap_or_else(|failure| failure::report(&failure))
}
