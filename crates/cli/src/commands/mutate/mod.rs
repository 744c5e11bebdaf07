//! `foretest mutate`.

mod summary;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use foretest_cluster::{Work, distribute};
use foretest_engine::Result;
use foretest_engine::mutate::{Oracle, Request, current_snapshot, merged_report, mutate};

use crate::annotate::Annotate;
use crate::args::{Format, Global, PartArgs, SplitArgs, TestArgs};
use crate::output::write_file;

/// Parts hold a whole sample's full matrix, by test.
const SPLITTING: [&str; 2] = ["shard", "executor"];

/// Make small changes to the code, and show which of them no test notices
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  foretest mutate --since main --first-kill --html .foretest/mutants.html\n  \
                        foretest mutate --sample 200 --seed 1\n  \
                        foretest mutate --from faults/ --oracle output"
)]
pub(crate) struct Args {
    /// Draw this many mutants instead of running all
    #[arg(long, value_name = "N")]
    sample: Option<NonZeroUsize>,
    /// Decides the sample
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Only mutants in the lines that differ from this git revision
    #[arg(long, value_name = "REV", conflicts_with_all = SPLITTING)]
    since: Option<String>,
    /// Run just this mutant, again, and name its killers (repeatable)
    #[arg(long, value_name = "ID", conflicts_with_all = ["since", "sample", "shard", "executor"])]
    id: Vec<String>,
    /// Stop each mutant at its first killer. Quicker, with the same survivors; never used for APFD
    #[arg(long, conflicts_with_all = SPLITTING)]
    first_kill: bool,
    /// Your own mutants: a folder with a patch, a whole file or a folder of whole files for each
    #[arg(long, value_name = "DIR")]
    from: Option<PathBuf>,
    /// What makes a test kill a mutant
    #[arg(long, value_enum, default_value = "exit")]
    oracle: OracleName,
    /// What the killers are
    #[arg(long, value_enum, default_value = "method", conflicts_with_all = SPLITTING)]
    level: KillerLevel,
    /// Store the kills under this snapshot's name
    #[arg(long, value_name = "NAME")]
    snapshot: Option<String>,
    /// Run the mutants that have a stored verdict too
    #[arg(long)]
    full: bool,
    /// A build or a JVM for each mutant, and every test. Slow; the check on the fast way
    #[arg(long)]
    plain: bool,
    #[command(flatten)]
    tests: TestArgs,
    /// Write a page of the sources, with each line's tests and surviving mutants
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Put the survivors on the lines of a pull request
    #[arg(long, value_enum, value_name = "SERVICE")]
    annotate: Option<Annotate>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    split: SplitArgs,
    #[command(flatten)]
    part: PartArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum OracleName {
    /// It fails
    Exit,
    /// Its exit code, standard output or written files differ from those on the original
    Output,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum KillerLevel {
    /// Each case of a test, run alone
    Case,
    /// Whole tests
    Method,
}

impl Args {
    fn request(&self, global: &Global) -> Request {
        Request {
            sample: self.sample,
            seed: self.seed,
            snapshot: self.snapshot.clone(),
            plain: self.plain,
            tests: self.tests.options(),
            shard: self.split.shard(global),
            since: self.since.clone(),
            ids: self.id.clone(),
            first_kill: self.first_kill,
            from: self.from.clone(),
            oracle: match self.oracle {
                OracleName::Exit => Oracle::Exit,
                OracleName::Output => Oracle::Output,
            },
            by_case: self.level == KillerLevel::Case,
            full: self.full,
        }
    }
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    let project = global.open()?;
    project.check_buildable()?;
    let array = args.split.array(global, &project.state)?;
    let (store, _lock) = project.locked_store()?;
    let mut tree = project.scan()?;
    // Last time's page is no change to the project.
    let page = args.html.as_ref().and_then(|page| page.canonicalize().ok());
    if let Some(page) = page
        .as_ref()
        .and_then(|page| page.strip_prefix(&project.root).ok())
    {
        tree.files.remove(page);
    }
    let request = args.request(global);
    let options = request.options(&tree)?;
    let name = current_snapshot(&project, &store, &tree, &request)?;
    let report = match array {
        Some(array) => {
            distribute(&array, &project, &store, Work::Mutate, &name)?;
            merged_report(&store, &tree, &name)?
        }
        None => mutate(&project, &store, &tree, &name, &request, options)?,
    };
    if let Some(shard) = request.shard {
        args.part
            .write(&project, &store, &name, Work::Mutate, shard)?;
    }
    project.events.finish();
    if args.annotate.is_some() {
        summary::annotate_survivors(&project.root, &report, args.format)?;
    }
    summary::print(&report, !args.id.is_empty(), args.format)?;
    if let Some(file) = args.html.as_ref().filter(|_| global.array_task.is_none()) {
        let title = project
            .root
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        write_file(file, |out| report.write_html(&title, out))?;
        project.events.note(&format!("Wrote {}", file.display()));
    }
    Ok(())
}
