//! Telling the user of each choice about the build that they may not expect.

use std::path::PathBuf;
use std::sync::Mutex;

use foretest_suite::Context;

use crate::builder::Builder;
use crate::context::lock;
use crate::options::Options;

/// How many options the line about them names.
const OPTIONS_SHOWN: usize = 12;

/// What has been said of each project. One command may prepare several builds of it.
static ANNOUNCED: Mutex<Vec<(PathBuf, String)>> = Mutex::new(Vec::new());

/// The build is at `position` among `candidates` that the project has.
pub(crate) fn announce(
    context: Context,
    builder: &Builder,
    options: &Options,
    candidates: usize,
    position: usize,
) {
    let Some(detected) = &builder.detected else {
        return;
    };
    let mut lines = Vec::new();
    let is_surprising = position > 0 || !detected.folder.as_os_str().is_empty();
    if candidates > 1 && (is_surprising || context.copy.fresh) {
        lines.push(format!(
            "Building with {}; `build-system` in foretest.toml chooses another",
            detected.describe()
        ));
    } else if is_surprising {
        lines.push(format!("Building with {}", detected.describe()));
    }
    lines.extend(options_line(options, detected.user_builds.len()));
    let switches = builder.context.test_switches.join(" ");
    if !switches.is_empty() {
        lines.push(format!(
            "The tests are off by default: turning them on with {switches}"
        ));
    }
    let switches = builder.context.docs_switches.join(" ");
    if !switches.is_empty() {
        lines.push(format!(
            "The tools for the project's manual are missing: leaving it out with {switches}"
        ));
    }
    let mut announced = lock(&ANNOUNCED);
    for line in lines {
        let entry = (context.copy.original.clone(), line);
        if !announced.contains(&entry) {
            context.progress.note(&entry.1);
            announced.push(entry);
        }
    }
}

fn options_line(options: &Options, user_builds: usize) -> Option<String> {
    let mut line = format!("Using the options of {}", options.origin.as_ref()?);
    if user_builds > 1 {
        line +=
            &format!(", the latest configured of {user_builds} (`options-from` chooses another)");
    }
    let (named, others) = options
        .shown
        .split_at(options.shown.len().min(OPTIONS_SHOWN));
    if !named.is_empty() {
        line += &format!(": {}", named.join(" "));
    }
    if !others.is_empty() {
        line += &format!(" and {} more", others.len());
    }
    Some(line)
}
