//! `foretest clean`.

use foretest_engine::Result;
use foretest_engine::clean::{Removal, clean};
use foretest_engine::status::megabytes;

use crate::args::{Format, Global};
use crate::output::{print_json, print_line};

/// Free the disk: remove the work copies, which the next command builds again
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  foretest clean\n  foretest clean --snapshot v1.1")]
pub(crate) struct Args {
    /// Instead, remove this snapshot with its kills (repeatable)
    #[arg(long, value_name = "NAME")]
    snapshot: Vec<String>,
    /// Also remove all coverage, kills, run history, parts and downloaded tools
    #[arg(long, conflicts_with = "snapshot")]
    all: bool,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    let removal = match &args.snapshot[..] {
        _ if args.all => Removal::Everything,
        [] => Removal::WorkCopies,
        names => Removal::Snapshots(names),
    };
    let freed = clean(&global.open()?, removal)?;
    match args.format {
        Format::Json => print_json(&serde_json::json!({ "freed_bytes": freed })),
        Format::Text => print_line(&format!("Freed {}", megabytes(freed))),
    }
}
