//! `foretest doctor`.

use foretest_engine::doctor::{Tool, check_tools, find_tools};
use foretest_process::can_confine_writes;

use crate::args::{Format, Global};
use crate::failure::Result;
use crate::output::{print_json, print_line};

/// Show which tools were found and how to get the others. Fails if the project needs a missing one
#[derive(clap::Args)]
#[command(after_help = "Example:\n  foretest -C my-project doctor")]
pub(crate) struct Args {
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(crate) fn execute(global: &Global, args: &Args) -> Result<()> {
    let tools = find_tools(&global.open()?);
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
    check_tools(&tools)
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
