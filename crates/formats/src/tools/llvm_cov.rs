//! The JSON of `llvm-cov export`. Regions and segments are arrays, which are read into structs in their order.

use foretest_model::Granularity;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::{MOST_LINES, read_json};
use crate::assembly::{Assembly, Hits};
use crate::{Error, Result, Text};

#[derive(Deserialize)]
struct Export {
    data: Vec<Binary>,
}

#[derive(Deserialize)]
struct Binary {
    files: Vec<File>,
    #[serde(default)]
    functions: Vec<Function>,
}

#[derive(Deserialize)]
struct File {
    filename: String,
    /// `--summary-only` leaves them out.
    segments: Vec<Segment>,
    #[serde(default)]
    branches: Vec<Region>,
    #[serde(default)]
    expansions: Vec<Expansion>,
}

/// One use of a macro.
#[derive(Deserialize)]
struct Expansion {
    source_region: Region,
    #[serde(default)]
    branches: Vec<Region>,
}

#[derive(Deserialize)]
struct Function {
    name: String,
    count: f64,
    regions: Vec<Region>,
    filenames: Vec<String>,
}

#[derive(Deserialize)]
struct Region {
    line: u32,
    column: u32,
    last_line: u32,
    last_column: u32,
    count: f64,
    /// Of a branch.
    false_count: f64,
    _file: IgnoredAny,
    _expanded_file: IgnoredAny,
    #[serde(default)]
    _kind: IgnoredAny,
}

/// A place from which on the count changes.
#[derive(Deserialize)]
struct Segment {
    line: u32,
    _column: IgnoredAny,
    count: f64,
    has_count: bool,
    starts_region: bool,
    /// The space between two statements.
    #[serde(default)]
    is_gap: bool,
}

/// A report without files is of unknown coverage.
pub(super) fn read(text: Text, units: &mut Assembly) -> Result<Hits> {
    let path = text.path().to_owned();
    let export: Export = read_json(text, "the JSON of llvm-cov export, without --summary-only")?;
    let mut hits: Hits = None;
    for binary in &export.data {
        for source in &binary.files {
            let (file, hits) = (
                units.source_file(&source.filename),
                hits.get_or_insert_default(),
            );
            let mut add = |granularity, line, name: &str, is_hit| {
                hits[granularity].extend(units.add(granularity, (file, line, name), is_hit));
            };
            let too_long = || {
                Error::new(
                    &path,
                    "a region is longer than any function",
                    "have llvm-cov write the report again",
                )
            };
            for (line, ran) in lines(&source.segments).ok_or_else(too_long)? {
                add(Granularity::Statement, line, "", ran);
            }
            // A branch in a macro stands on the line that uses the macro.
            let own = source.branches.iter().map(|branch| {
                let Region {
                    column,
                    last_line,
                    last_column,
                    ..
                } = branch;
                (
                    branch.line,
                    format!("{column}-{last_line}.{last_column}"),
                    branch,
                )
            });
            let in_macros = source.expansions.iter().flat_map(|expansion| {
                let Region { line, column, .. } = expansion.source_region;
                expansion
                    .branches
                    .iter()
                    .enumerate()
                    .map(move |(number, branch)| (line, format!("{column}.{number}"), branch))
            });
            for (line, name, branch) in own.chain(in_macros) {
                add(
                    Granularity::Branch,
                    line,
                    &format!("{name} true"),
                    branch.count != 0.0,
                );
                add(
                    Granularity::Branch,
                    line,
                    &format!("{name} false"),
                    branch.false_count != 0.0,
                );
            }
            units.check(0, 0, |problem, cure| Error::new(&path, problem, cure))?;
        }
        for function in &binary.functions {
            // Functions are listed for the files that a filter left out too.
            let source = function
                .filenames
                .first()
                .filter(|name| units.has_source_file(name));
            if let (Some(source), Some(body), Some(hits)) =
                (source, function.regions.first(), &mut hits)
            {
                // A static function has its file's name before its own.
                let name = function.name.rsplit([':', ';']).next().unwrap_or_default();
                let place = (units.source_file(source), body.line, name);
                hits[Granularity::Method].extend(units.add(
                    Granularity::Method,
                    place,
                    function.count != 0.0,
                ));
            }
        }
    }
    Ok(hits)
}

/// Each line with code, and whether it ran, by llvm-cov's rule: a line counts as often as the most of the regions
/// that start on it and of the one that reaches into it. `None` if the segments are too far apart.
fn lines(segments: &[Segment]) -> Option<Vec<(u32, bool)>> {
    let mut lines = Vec::new();
    let mut reaching: Option<&Segment> = None;
    for on_line in segments.chunk_by(|a, b| a.line == b.line) {
        let (first, counted) = (&on_line[0], reaching.filter(|segment| segment.has_count));
        if let Some(segment) = counted {
            if first.line.checked_sub(segment.line)? > MOST_LINES {
                return None;
            }
            lines.extend(
                (segment.line..first.line)
                    .skip(1)
                    .map(|line| (line, segment.count != 0.0)),
            );
        }
        let starts = || {
            on_line
                .iter()
                .filter(|segment| segment.has_count && segment.starts_region && !segment.is_gap)
        };
        let is_skipped = first.starts_region && !first.has_count;
        if !is_skipped && (counted.is_some() || starts().next().is_some()) {
            lines.push((
                first.line,
                starts().chain(counted).any(|segment| segment.count != 0.0),
            ));
        }
        reaching = on_line.last();
    }
    Some(lines)
}
