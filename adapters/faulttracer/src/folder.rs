//! Finds FaultTracer's files from whichever of them the user names.

use std::path::Path;

use foretest_formats::{Error, Result, Text};
use foretest_model::{Granularity, Snapshot};

use crate::suite::Suite;
use crate::{listing, results, traces};

/// Reads one `*-coverage.dat` with the durations beside it, or all that a `faulttracer-config.xml` led to.
/// Tests are named `package.Class#method`, except those that `names` has as FaultTracer wrote them.
pub fn read_file(text: Text, names: &[String]) -> Result<Snapshot> {
    let path = text.path().to_owned();
    let folder = path.with_file_name(".");
    if text.head().trim_start().starts_with('<') {
        return read_folder(&folder, names);
    }
    let mut suite = Suite::default();
    listing::read(text, named_granularity(&path), &mut suite)?;
    if path.as_os_str() != "-" {
        results::read(&folder, &mut suite)?;
    }
    finish(&path, suite, names)
}

/// Reads a project's folder, its `faulttracer-files`, or one folder of raw traces in that.
pub fn read_folder(path: &Path, names: &[String]) -> Result<Snapshot> {
    let mut suite = Suite::default();
    if path.join(traces::INDEX).exists() {
        let granularity = named_granularity(
            &path
                .canonicalize()
                .map_err(|error| Error::io(path, &error))?,
        )
        .ok_or_else(|| {
            Error::new(
                path,
                "the folder's name does not say what was traced",
                "name it statement-coverage, branch-coverage or method-coverage",
            )
        })?;
        traces::read(path, granularity, &mut suite)?;
        results::read(&path.join(".."), &mut suite)?;
        return finish(path, suite, names);
    }
    let folder = Some(path.join("faulttracer-files"))
        .filter(|inner| inner.is_dir())
        .unwrap_or_else(|| path.to_owned());
    for granularity in Granularity::ALL {
        let raw = folder.join(format!("{granularity}-coverage"));
        let listed = raw.with_extension("dat");
        if listed.exists() {
            listing::read(Text::open(&listed)?, Some(granularity), &mut suite)?;
        } else if raw.is_dir() {
            traces::read(&raw, granularity, &mut suite)?;
        }
    }
    results::read(&folder, &mut suite)?;
    finish(path, suite, names)
}

fn named_granularity(path: &Path) -> Option<Granularity> {
    path.file_name()?
        .to_str()?
        .split_once("-coverage")?
        .0
        .parse()
        .ok()
}

fn finish(path: &Path, suite: Suite, names: &[String]) -> Result<Snapshot> {
    if suite.tests.is_empty() {
        let cure = "name faulttracer-files or one of its *-coverage.dat; FaultTracer's XML holds no coverage";
        return Err(Error::new(
            path,
            "it has no FaultTracer coverage of any test",
            cure,
        ));
    }
    Ok(suite.finish(names))
}
