//! The command line, and the flags that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use crate::commands::Command;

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

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Global options")]
pub(crate) struct Global {
    /// The project's root. Other paths stay relative to the current folder
    #[arg(short = 'C', value_name = "DIR", global = true, default_value = ".")]
    pub(crate) directory: PathBuf,
    /// Where the store and the work copies live [default: .foretest in the project]
    #[arg(long, value_name = "DIR", global = true)]
    pub(crate) state: Option<PathBuf>,
    /// How much runs at once [default: the number of cores]
    #[arg(long, short, value_name = "N", global = true)]
    pub(crate) jobs: Option<NonZeroUsize>,
    /// Put first by the job script of --executor: the shard that this process is to do
    #[arg(long, hide = true)]
    pub(crate) array_task: Option<usize>,
}

impl Global {
    pub(crate) fn jobs(&self) -> usize {
        self.jobs
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get)
    }
}

/// How results are printed.
#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    #[default]
    Text,
    Json,
}

/// The flags of every command that runs tests. They apply on top of foretest.toml.
#[derive(Clone, Default, clap::Args)]
pub(crate) struct TestArgs {
    /// Only tests whose name has a match of this regular expression (repeatable)
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    pub(crate) filter: Vec<String>,
    /// Leave out tests whose name has a match of this regular expression (repeatable)
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    pub(crate) exclude: Vec<String>,
    /// The longest that one test may take: seconds, or 500ms, 90s, 5m, 1h [default: 10m]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub(crate) timeout: Option<Duration>,
}

pub(crate) fn parse_duration(text: &str) -> Result<Duration, String> {
    let units = [
        ("ms", 0.001),
        ("s", 1.0),
        ("min", 60.0),
        ("m", 60.0),
        ("h", 3600.0),
        ("", 1.0),
    ];
    units
        .into_iter()
        .find_map(|(unit, seconds)| {
            Some(text.trim().strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds)
        })
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .filter(|duration| !duration.is_zero())
        .ok_or_else(|| {
            format!("{text:?} is not a time above zero: write seconds, or 500ms, 90s, 5m, 1h")
        })
}
