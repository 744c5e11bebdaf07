//! `foretest doctor`.

use std::process::ExitCode;

use foretest_engine::Result;
use foretest_engine::compare::{Comparison, compare};
use foretest_engine::counted;
use foretest_engine::doctor::{Tool, check_tools, find_tools};
use foretest_model::Outcome;
use foretest_process::can_confine_writes;

use crate::args::{Format, Global};
use crate::output::{print_json, print_line};

/// Show which tools were found and how to get the others. Fails if the project needs a missing one
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  foretest -C my-project doctor\n  foretest doctor --compare")]
pub(crate) struct Args {
    /// Instead, run the project's own test command beside ours and list the differences. Exits 1 if there are any
    #[arg(long)]
    compare: bool,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<ExitCode> {
    let project = global.open()?;
    if args.compare {
        return print_comparison(&compare(&project)?, args.format);
    }
    let tools = find_tools(&project);
    let (kernel, confined) = (foretest_inputs::kernel()?.to_string(), can_confine_writes());
    match args.format {
        Format::Json => print_json(
            &serde_json::json!({ "tools": tools, "kernel": kernel, "confines_mutants": confined }),
        )?,
        Format::Text => {
            let lines: String = tools.iter().map(line).collect();
            let writes = if confined {
                "are confined by Landlock"
            } else {
                "cannot be confined: this Linux has no Landlock"
            };
            print_line(&format!(
                "{lines}\nOrdering uses the {kernel} kernel. Mutants' writes {writes}"
            ))?;
        }
    }
    check_tools(&tools).map(|()| ExitCode::SUCCESS)
}

fn line(tool: &Tool) -> String {
    let (state, detail) = match &tool.path {
        Some(path) => (tool.version.as_deref().unwrap_or("found"), path.clone()),
        None => (
            "missing",
            format!("for {}: apt-get install {}", tool.purpose, tool.package),
        ),
    };
    format!("{:<12}{state:<10}{detail}\n", tool.name)
}

fn print_comparison(comparison: &Comparison, format: Format) -> Result<ExitCode> {
    let Comparison {
        command,
        log,
        own_passed,
        passed,
        tests,
        ..
    } = comparison;
    let word = |outcome: Option<Outcome>| outcome.map_or("not run", Outcome::as_str);
    let colour = |passed: &bool| if *passed { "green" } else { "red" };
    let mut lines: Vec<String> = comparison.build_error.iter().cloned().collect();
    for difference in &comparison.differences {
        let (own, ours) = (word(difference.own), word(difference.foretest));
        lines.push(format!(
            "{}: {own} under the project's own command, {ours} under foretest",
            difference.test
        ));
    }
    lines.push(format!(
        "`{command}` is {}, and foretest is {}. Its log is {}",
        colour(own_passed),
        colour(passed),
        log.display()
    ));
    lines.push(match (comparison.differences.len(), tests) {
        _ if own_passed != passed => "The verdicts differ: see docs/disagreement.md".to_owned(),
        (0, 0) => "No difference in the verdict. Single tests could not be compared".to_owned(),
        (0, _) => format!("No difference in {}", counted(*tests, "test")),
        (count, _) => format!("{}: see docs/disagreement.md", counted(count, "difference")),
    });
    match format {
        Format::Json => print_json(comparison)?,
        Format::Text => print_line(&lines.join("\n"))?,
    }
    Ok(ExitCode::from(u8::from(!comparison.agrees())))
}
