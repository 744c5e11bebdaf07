//! The flags that several commands share.

use std::num::{NonZeroU16, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::time::Duration;

use foretest_cluster::{Array, Work, write_part};
use foretest_engine::{Options, Project, Result, TestOptions, parse_duration};
use foretest_model::Shard;
use foretest_store::Store;

use crate::progress::events;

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
    /// Log each command that is started, and each decision to build or measure again
    #[arg(long, global = true)]
    pub(crate) verbose: bool,
    /// Put first by the job script of --executor: the shard that this process is to do
    #[arg(long, hide = true)]
    pub(crate) array_task: Option<usize>,
}

impl Global {
    pub(crate) fn options(&self) -> Options {
        Options {
            directory: self.directory.clone(),
            state: self.state.clone(),
            jobs: self.jobs,
            array_task: self.array_task,
            events: events(),
        }
    }

    pub(crate) fn jobs(&self) -> usize {
        self.options().jobs()
    }

    pub(crate) fn open(&self) -> Result<Project> {
        Project::open(&self.options())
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

impl TestArgs {
    pub(crate) fn options(&self) -> TestOptions {
        TestOptions {
            filter: self.filter.clone(),
            exclude: self.exclude.clone(),
            timeout: self.timeout,
        }
    }
}

const DEFAULT_SHARDS: usize = 16;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Executor {
    Slurm,
}

#[derive(clap::Args)]
#[command(next_help_heading = "On several machines")]
pub(crate) struct SplitArgs {
    /// Do only this part of the work; `foretest merge` joins the parts
    #[arg(long, value_name = "K/N", conflicts_with = "executor")]
    shard: Option<Shard>,
    /// Submit the shards as a job array, resubmit those that fail, and merge them
    #[arg(long, value_enum)]
    executor: Option<Executor>,
    /// How many jobs the array has; each asks for --jobs cores, or one [default: 16]
    #[arg(long, value_name = "N", requires = "executor")]
    shards: Option<NonZeroU16>,
    /// One more argument for sbatch, such as --time=2:00:00 (repeatable)
    #[arg(
        long,
        value_name = "ARG",
        requires = "executor",
        allow_hyphen_values = true
    )]
    sbatch_arg: Vec<String>,
}

impl SplitArgs {
    fn count(&self) -> usize {
        self.shards
            .map_or(DEFAULT_SHARDS, |shards| shards.get().into())
    }

    /// The shard that this process is to do: the one named, or its task of a job array.
    pub(crate) fn shard(&self, global: &Global) -> Option<Shard> {
        self.shard
            .or_else(|| Shard::new(global.array_task?, self.count()))
    }

    /// The job array that this process is to submit, with its files in the folder `home`.
    pub(crate) fn array(&self, global: &Global, home: &Path) -> Result<Option<Array>> {
        if self.executor.is_none() || global.array_task.is_some() {
            return Ok(None);
        }
        Array::new(home, self.count(), global.jobs, &self.sbatch_arg, events()).map(Some)
    }
}

#[derive(clap::Args)]
pub(crate) struct PartArgs {
    /// The folder for this shard's part [default: .foretest/parts]
    #[arg(
        long,
        value_name = "DIR",
        requires = "shard",
        conflicts_with = "executor"
    )]
    parts: Option<PathBuf>,
}

impl PartArgs {
    /// Writes the part of a shard that has finished `work` on the snapshot `name`.
    pub(crate) fn write(
        &self,
        project: &Project,
        store: &Store,
        name: &str,
        work: Work,
        shard: Shard,
    ) -> Result<()> {
        write_part(self.parts.as_deref(), project, store, name, work, shard)
    }
}
