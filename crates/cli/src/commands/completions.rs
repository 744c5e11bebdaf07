//! `foretest completions` and `foretest manual`: what the command line says of itself to shells and to `man`.

use std::path::PathBuf;

use clap::CommandFactory;
use clap_complete::Shell;
use foretest_engine::Result;
use foretest_process::At;

use super::Cli;
use crate::output::print;

/// Print the script that completes foretest's commands and flags in a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  foretest completions bash > ~/.local/share/bash-completion/completions/foretest"
)]
pub(crate) struct Args {
    shell: Shell,
}

/// Write the manual pages, one for each command
#[derive(clap::Args)]
#[command(after_help = "Example:\n  foretest manual ~/.local/share/man/man1")]
pub(crate) struct ManualArgs {
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub(crate) fn execute(args: &Args) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "foretest", &mut script);
    print(|out| out.write_all(&script))
}

pub(crate) fn write_manual(ManualArgs { folder }: &ManualArgs) -> Result<()> {
    std::fs::create_dir_all(folder).at(folder)?;
    Ok(clap_mangen::generate_to(Cli::command(), folder).at(folder)?)
}
