//! `foretest init`.

use foretest_engine::Result;

use crate::args::Global;
use crate::output::print_line;

/// Detect the build system and write a short foretest.toml
#[derive(clap::Args)]
#[command(after_help = "Example:\n  foretest init")]
pub(crate) struct Args {
    /// Replace an existing foretest.toml
    #[arg(long)]
    force: bool,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    let written = foretest_engine::init::init(&global.directory, args.force)?;
    print_line(&format!(
        "Found {}. Wrote {}",
        written.found,
        written.path.display()
    ))
}
