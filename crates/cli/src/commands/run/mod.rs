//! `foretest run`.

pub(crate) mod report;

use std::path::PathBuf;
use std::process::ExitCode;

use foretest_engine::Result;
use foretest_engine::run::{Budget, Collect, Request, Verdict, run, write_junit, write_shard_plan};
use foretest_engine::{Events, Options, Project};
use foretest_model::Shard;

use self::report::{Report, excerpt, summary};
use crate::annotate::{Annotate, Annotation, Severity, annotate};
use crate::args::{Format, Global, TestArgs};
use crate::output::print_json;
use crate::progress::events;

/// Run the tests, the likeliest failures first
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  foretest run --fail-fast\n  foretest run --since origin/main --shard 2/4 --junit report.xml"
)]
pub(crate) struct Args {
    #[command(flatten)]
    run: RunArgs,
}

// The flags that `run` and `watch` share.
#[derive(clap::Args)]
pub(crate) struct RunArgs {
    /// Order by what changed since this git revision, instead of since the snapshot
    #[arg(long, value_name = "REV")]
    since: Option<String>,
    /// Start no test after the first failure
    #[arg(long)]
    fail_fast: bool,
    /// Start no test after this time, or beyond this share of the suite's expected time
    #[arg(long, value_name = "90s|20%")]
    budget: Option<Budget>,
    /// Run only this part of the tests, split by name
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// Split by the durations in this file, which all shards must share
    #[arg(long, value_name = "FILE", requires = "shard")]
    plan: Option<PathBuf>,
    /// Write the tests' durations to this file, for --plan
    #[arg(long, value_name = "FILE", conflicts_with = "shard")]
    pub(crate) write_plan: Option<PathBuf>,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub(crate) junit: Option<PathBuf>,
    /// Also show the failures on the lines of a pull request
    #[arg(long, value_enum)]
    annotate: Option<Annotate>,
    /// Run only the tests that the changes can reach
    #[arg(long)]
    affected: bool,
    /// Build and test in this configured build of your own, in place (Maven, Gradle, in-tree: .)
    #[arg(long, value_name = "DIR")]
    build_dir: Option<PathBuf>,
    /// After the verdict, renew the coverage of what has changed
    #[arg(long)]
    collect: bool,
    /// Give the verdict and measure no coverage, even where there is none yet
    #[arg(long, conflicts_with = "collect")]
    no_collect: bool,
    /// Let the methods of different Java classes alternate, at the cost of repeated class set-up
    #[arg(long)]
    interleave: bool,
    /// Decides ties in the order
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    tests: TestArgs,
    #[arg(long, value_enum, default_value_t)]
    pub(crate) format: Format,
}

pub(crate) fn execute(global: &Global, Args { run: args }: &Args) -> Result<ExitCode> {
    let report = args.report(global, events());
    let project = args.open(global, &report)?;
    let verdict = run(&project, &args.request(), |verdict| {
        report.say(&summary(verdict))?;
        args.write_results(&project, verdict)
    })?;
    Ok(ExitCode::from(u8::from(verdict.is_red())))
}

impl RunArgs {
    pub(crate) fn report(&self, global: &Global, progress: Events) -> Report {
        Report::new(global, self.build_dir.as_deref(), self.format, progress)
    }

    pub(crate) fn open(&self, global: &Global, report: &Report) -> Result<Project> {
        let project = Project::open(&Options {
            events: report.events(),
            ..global.options()
        })?;
        match &self.build_dir {
            Some(build_dir) => project.with_build_dir(build_dir),
            None => Ok(project),
        }
    }

    pub(crate) fn request(&self) -> Request {
        let collect = match (self.collect, self.no_collect) {
            (true, _) => Collect::Always,
            (_, true) => Collect::Never,
            _ => Collect::IfNeeded,
        };
        Request {
            tests: self.tests.options(),
            since: self.since.clone(),
            fail_fast: self.fail_fast,
            budget: self.budget,
            shard: self.shard,
            shard_plan: self.plan.clone(),
            affected: self.affected,
            collect,
            interleave: self.interleave,
            seed: self.seed,
        }
    }

    /// All that is for programs, not for people.
    pub(crate) fn write_results(&self, project: &Project, verdict: &Verdict) -> Result<()> {
        if let Some(path) = &self.write_plan {
            write_shard_plan(path, verdict)?;
        }
        if let Some(path) = &self.junit {
            write_junit(path, project, verdict)?;
        }
        for failure in verdict
            .results
            .iter()
            .flat_map(|result| &result.failures)
            .filter(|_| self.annotate.is_some())
        {
            let annotation = Annotation {
                severity: Severity::Error,
                file: failure.location.as_ref().map(|place| &*place.file),
                line: failure.location.as_ref().map(|place| place.line),
                title: format!("{} failed", failure.name),
                message: excerpt(&verdict.output(failure), ""),
            };
            annotate(&project.root, &[annotation], self.format)?;
        }
        if self.format == Format::Json {
            print_json(verdict)
        } else {
            Ok(())
        }
    }
}
