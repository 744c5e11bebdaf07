//! Putting results on the lines of a pull request, through the commands that GitHub Actions reads in a job's log.

use std::path::Path;

use foretest_engine::Result;

use crate::args::Format;
use crate::output::{print_line, printable};
use crate::progress::say;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Annotate {
    Github,
}

#[derive(Clone, Copy)]
pub(crate) enum Severity {
    Error,
    Warning,
}

pub(crate) struct Annotation<'a> {
    pub(crate) severity: Severity,
    /// From the project's root.
    pub(crate) file: Option<&'a str>,
    pub(crate) line: Option<u32>,
    pub(crate) title: String,
    pub(crate) message: String,
}

/// With JSON on standard output they go to standard error, which GitHub reads too.
pub(crate) fn annotate(root: &Path, annotations: &[Annotation], format: Format) -> Result<()> {
    // GitHub wants paths from the repository's top.
    let top = root.ancestors().find(|folder| folder.join(".git").exists());
    let project = top
        .and_then(|top| root.strip_prefix(top).ok())
        .unwrap_or(Path::new(""));
    for annotation in annotations {
        let text = |text: &str| printable(text).replace('%', "%25").replace('\n', "%0A");
        let property = |name: &str, value: &str| {
            format!(
                "{name}={}",
                text(value).replace(':', "%3A").replace(',', "%2C")
            )
        };
        let properties = [
            annotation
                .file
                .map(|file| property("file", &project.join(file).to_string_lossy())),
            annotation.line.map(|line| format!("line={line}")),
            Some(property("title", &annotation.title)),
        ];
        let properties: Vec<String> = properties.into_iter().flatten().collect();
        let command = match annotation.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        };
        let message = Some(annotation.message.trim_end()).filter(|message| !message.is_empty());
        let line = format!(
            "::{command} {}::{}",
            properties.join(","),
            text(message.unwrap_or(&annotation.title))
        );
        match format {
            Format::Text => print_line(&line)?,
            Format::Json => say(&line),
        }
    }
    Ok(())
}
