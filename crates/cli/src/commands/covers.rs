//! `foretest covers`.

use std::path::Path;

use foretest_engine::Result;
use foretest_engine::covers::{Covers, UncoveredLine};
use foretest_model::TestLevel;
use serde_json::json;

use crate::args::{Format, Global};
use crate::output::{print, print_json, printable};

/// Name the tests that cover a file or a line, or the changed lines that none covers
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  foretest covers src/parser.c:120\n  foretest covers --since origin/main"
)]
pub(crate) struct Args {
    /// The line is that of the file as it is now
    #[arg(
        value_name = "FILE[:LINE]",
        required_unless_present = "since",
        conflicts_with = "since"
    )]
    place: Option<String>,
    /// List the lines changed since this git revision that no test covers
    #[arg(long, value_name = "REV")]
    since: Option<String>,
    /// The stored coverage to use [default: the latest]
    #[arg(long, value_name = "NAME")]
    snapshot: Option<String>,
    /// case, method or class
    #[arg(long, value_name = "LEVEL", default_value = "method")]
    level: TestLevel,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    let project = global.open()?;
    let covers = Covers::open(&project, args.snapshot.as_deref(), args.level)?;
    let (json, lines): (_, Vec<String>) = if let Some(revision) = &args.since {
        let uncovered = covers.uncovered_since(revision)?;
        if uncovered.is_empty() {
            project.events.note("Every changed statement is covered");
        }
        (
            json!({ "uncovered": uncovered }),
            uncovered.iter().map(line).collect(),
        )
    } else {
        let place = args.place.as_deref().unwrap_or_default();
        let with_line = place
            .rsplit_once(':')
            .and_then(|(file, line)| Some((file, Some(line.parse().ok()?))));
        let (file, line) = with_line.unwrap_or((place, None));
        let tests = covers.tests(Path::new(file), line)?;
        if tests.is_empty() {
            project.events.note(&format!("No test covers {place}"));
        }
        (
            json!({ "tests": tests }),
            tests.into_iter().map(str::to_owned).collect(),
        )
    };
    match args.format {
        Format::Json => print_json(&json),
        Format::Text => print(|out| {
            lines
                .iter()
                .try_for_each(|line| writeln!(out, "{}", printable(line)))
        }),
    }
}

fn line(
    UncoveredLine {
        file,
        line,
        measured,
        ..
    }: &UncoveredLine,
) -> String {
    let why = if *measured {
        "no test covers it"
    } else {
        "not measured yet; `foretest collect` does that"
    };
    format!("{file}:{line}: {why}")
}
