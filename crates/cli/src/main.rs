//! The `foretest` binary.

mod annotate;
mod args;
mod commands;
mod failure;
mod junit;
mod output;
mod progress;
mod project;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    commands::dispatch(commands::Cli::parse()).unwrap_or_else(|failure| failure::report(&failure))
}
