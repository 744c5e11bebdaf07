//! Splitting `collect`, `mutate` and `study` between machines, and joining what they return.

pub(crate) mod join;
pub(crate) mod part;
pub(crate) mod slurm;

use std::num::NonZeroU16;
use std::path::Path;

use foretest_model::Shard;
use foretest_process::At;
use foretest_store::Store;
use foretest_work_copy::remove_folder;

use crate::args::Global;
use crate::failure::Result;
use crate::project::{Project, STORE_FILE};
use part::{Part, Work};
use slurm::Array;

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
        Array::new(home, self.count(), global.jobs, &self.sbatch_arg).map(Some)
    }
}

/// Has the array do `work` on the snapshot `name`, and stores the merged result.
pub(crate) fn distribute(
    array: &Array,
    project: &Project,
    store: &Store,
    work: Work,
    name: &str,
) -> Result<()> {
    array.reset()?;
    let mut paths = Vec::new();
    for shard in array.shards() {
        let state = slurm::task_folder(&project.state, shard.number());
        remove_folder(&state.join(part::FOLDER))?;
        std::fs::create_dir_all(&state).at(&state)?;
        hand_over(store, &Store::open(&state.join(STORE_FILE))?, work, name)?;
        paths.push(state.join(part::FOLDER).join(work.file_name(shard)));
    }
    array.run()?;
    let parts = paths
        .iter()
        .map(|path| Part::read(path))
        .collect::<Result<_>>()?;
    join::join(parts)?.store(store, name)?;
    array.remove()
}

/// Gives a shard what is known already, unless it knows more from a run that was cut short.
fn hand_over(ours: &Store, theirs: &Store, work: Work, name: &str) -> Result<()> {
    if let Some(stored) = ours.snapshot(name)?
        && (work == Work::Mutate || theirs.snapshot(name)?.is_none())
    {
        part::copy_snapshot(ours, theirs, name, &stored)?;
    }
    if work == Work::Mutate
        && theirs.kills(name)?.is_none()
        && let Some(kills) = ours.kills(name)?
    {
        theirs.put_kills(name, &kills)?;
    }
    Ok(())
}

/// "2", "2 and 5", "2, 5 and 7-12".
pub(crate) fn spoken(numbers: &[usize]) -> String {
    let mut runs = ranges(numbers);
    let last = runs.pop().unwrap_or_default();
    if runs.is_empty() {
        last
    } else {
        format!("{} and {last}", runs.join(", "))
    }
}

/// Ascending numbers, with each run of them as `first-last`.
fn ranges(numbers: &[usize]) -> Vec<String> {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect()
}
