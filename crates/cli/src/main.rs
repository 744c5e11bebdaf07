//! The `foretest` binary.

mod annotate;
mod args;
mod commands;
mod failure;
mod output;
mod progress;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    commands::dispatch(commands::Cli::parse()).unwrap_or_else(|failure| failure::report(&failure))
}
