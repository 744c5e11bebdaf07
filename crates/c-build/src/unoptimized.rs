//! Building with `-O0`, which keeps every line and branch, unless the code builds only when optimised.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;
use std::time::SystemTime;

use foretest_process::At;
use foretest_suite::{Context, Result};
use foretest_work_copy::{FileKind, WorkCopy, file_name};
use regex::Regex;

use crate::{CProject, CSettings, Instrumentation};

/// How code that counts on the optimiser fails: a C99 `inline` or a dead call stays undefined, an operand
/// of `asm` is no constant, a header refuses, or a warning is an error.
static NEEDS_OPTIMISER: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = "undefined (reference|symbol)|constraint|attribute error|'error' attribute|always_inline|#\\s*error|\\[-Werror";
    Regex::new(pattern).expect("a constant pattern")
});

/// [`CProject::build`] with `-O0` after `instrumentation`'s flags. It is left out if the settings say so,
/// or, with a warning, if the project builds only without it.
pub fn build_unoptimized(
    context: Context,
    settings: &CSettings,
    instrumentation: &Instrumentation,
) -> Result<CProject> {
    let optimised = || CProject::build(context, settings, Some(instrumentation));
    if settings.keep_optimization {
        return optimised();
    }
    let note = context.copy.scratch.join("needs-optimisation");
    let project = if still_holds(&note, context.copy) {
        optimised()?
    } else {
        if note.exists() {
            outdate_sources(context.copy)?;
            fs::remove_file(&note).at(&note)?;
        }
        let mut unoptimised = instrumentation.clone();
        unoptimised.flags.push("-O0".into());
        let failure = match CProject::build(context, settings, Some(&unoptimised)) {
            Err(failure) if NEEDS_OPTIMISER.is_match(&failure.to_string()) => failure,
            result => return result,
        };
        tracing::info!("building again without -O0, which may be why {failure}");
        outdate_sources(context.copy)?;
        let Ok(project) = optimised() else {
            outdate_sources(context.copy)?;
            return Err(failure);
        };
        let failure = failure.to_string();
        let text = format!("{}\n{failure}", digest_of_named(&failure, context.copy));
        fs::write(&note, text).at(&note)?;
        project
    };
    context.progress.warn(
        "the project does not build with -O0, so it keeps its own optimisation, which merges some lines and branches. \
         Set `keep-optimization = true` under [c] in foretest.toml to accept that",
    );
    Ok(project)
}

/// A note has a digest and the text of a failure. It holds until a source that the failure names is edited.
fn still_holds(note: &Path, copy: &WorkCopy) -> bool {
    let text = fs::read_to_string(note).unwrap_or_default();
    text.split_once('\n')
        .is_some_and(|(digest, failure)| digest == digest_of_named(failure, copy))
}

fn digest_of_named(failure: &str, copy: &WorkCopy) -> String {
    let is_named = |file: &&String| {
        let name = file_name(file);
        matches!(FileKind::of(file), FileKind::CSource | FileKind::CHeader)
            && failure.contains(name)
    };
    let mut hasher = blake3::Hasher::new();
    for file in copy.files.iter().filter(is_named) {
        hasher.update(&fs::read(copy.root.join(file)).unwrap_or_default());
    }
    hasher.finalize().to_string()
}

/// Build systems do not see the flags that a wrapper adds.
fn outdate_sources(copy: &WorkCopy) -> Result<()> {
    let now = SystemTime::now();
    let sources = copy
        .files
        .iter()
        .filter(|file| FileKind::of(file) == FileKind::CSource);
    for file in sources
        .map(|file| copy.root.join(file))
        .filter(|file| !file.is_symlink())
    {
        fs::File::open(&file)
            .and_then(|source| source.set_modified(now))
            .at(&file)?;
    }
    Ok(())
}
