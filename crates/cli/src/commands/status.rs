//! `foretest status`.

use foretest_engine::Result;
use foretest_engine::status::Status;

use crate::args::{Format, Global};
use crate::output::{print_json, print_line};

/// Show what is stored, how fresh it is, and the disk that it takes
#[derive(clap::Args)]
#[command(after_help = "Example:\n  foretest status --format json")]
pub(crate) struct Args {
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    let project = global.open()?;
    match (args.format, Status::of(&project)?) {
        (Format::Json, status) => print_json(&status.unwrap_or_default()),
        (Format::Text, None) => {
            print_line("Nothing is stored. `foretest run` or `foretest collect` makes a start")
        }
        (Format::Text, Some(status)) => print_line(&status.text(&project.state)),
    }
}
