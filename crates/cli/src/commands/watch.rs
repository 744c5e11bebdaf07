//! `foretest watch`.

use std::io::IsTerminal;

use foretest_engine::Result;
use foretest_engine::watch::{Round, watch};
use foretest_engine::{Event, Events};

use super::run::RunArgs;
use super::run::report::summary;
use crate::args::{Format, Global};
use crate::output::{print, printable};
use crate::progress::{events, status_line};

const CLEAR_SCREEN: &str = "\x1b[H\x1b[2J\x1b[3J";

/// Run the tests again at each saved edit, until Ctrl-C
#[derive(clap::Args)]
#[command(after_help = "Example:\n  foretest watch --fail-fast")]
pub(crate) struct Args {
    #[command(flatten)]
    run: RunArgs,
}

pub(crate) fn execute(global: &Global, Args { run }: &Args) -> Result<()> {
    let is_screen =
        std::io::stdout().is_terminal() && run.format == Format::Text && !global.verbose;
    let console = events();
    // On a screen, progress passes by in one line, and only the result stays.
    let quiet = Events::new(|event| match event {
        Event::Stage { title, .. } => status_line(title),
        Event::Note(_) | Event::Step(_) => {}
        other => events().emit(other),
    });
    let report = run.report(global, if is_screen { quiet } else { console.clone() });
    let is_coloured =
        is_screen && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let own_files: Vec<_> = run.junit.iter().chain(&run.write_plan).cloned().collect();
    let open = || run.open(global, &report);
    let project = open()?;
    watch(open, &run.request(), &own_files, |round| match round {
        Round::Started(changed) => {
            report.running().clear();
            console.finish();
            match changed {
                _ if is_screen => print(|out| write!(out, "{CLEAR_SCREEN}")),
                Some(file) => report.say(&format!("{file} changed")),
                None => Ok(()),
            }
        }
        Round::Verdict(verdict) if is_coloured => {
            let colour = if verdict.is_red() { 31 } else { 32 };
            print(|out| writeln!(out, "\x1b[{colour}m{}\x1b[0m", printable(&summary(verdict))))?;
            run.write_results(&project, verdict)
        }
        Round::Verdict(verdict) => report
            .say(&summary(verdict))
            .and_then(|()| run.write_results(&project, verdict)),
        Round::Failed(error) => {
            crate::failure::report(error);
            Ok(())
        }
    })
}
