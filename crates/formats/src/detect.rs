//! Tells the format of an input from its content.

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::cells::delimiter;
use crate::tools::{file_named, is_gzoltar_row};
use crate::{Error, InputFormat, Result, Text};

/// A row of digits longer than this is no one's id.
const LONGEST_LIKELY_ID: usize = 20;

/// A head this long is not the whole file, so its last line may be cut short.
const FULL_HEAD_BYTES: usize = 100 << 10;

/// How JaCoCo's execution data begin.
const EXEC_MAGIC: [u8; 3] = [0x01, 0xC0, 0xC0];

impl InputFormat {
    /// The format of a file, from its beginning. Nothing is consumed.
    pub fn of_text(text: &Text) -> Result<Self> {
        let (head, path) = (text.head(), text.path());
        match by_markers(head) {
            // Alone, a map of Major's is plain pairs.
            Some(Self::Major)
                if file_named(&path.with_file_name(""), &["testMap.csv"]).is_none() =>
            {
                return Ok(Self::Csv);
            }
            Some(format) => return Ok(format),
            None if head.trim_start().starts_with(['<', '{']) => {
                let cure = "docs/formats.md lists the tools whose reports are read; name one with --input-format";
                return Err(Error::new(
                    path,
                    "this XML or JSON is of no known kind",
                    cure,
                ));
            }
            None => {}
        }
        let mut lines: Vec<&str> = head.lines().collect();
        if head.len() > FULL_HEAD_BYTES && lines.len() > 1 {
            lines.pop();
        }
        let is_numbers = |line: &&str| line.chars().all(|c| c.is_ascii_digit() || is_gap(c));
        let has_names =
            |line: &&str| !is_numbers(line) || line.trim_start_matches(' ').starts_with([',', ';']);
        let delimiter = char::from(delimiter(head));
        let filled = || {
            lines
                .iter()
                .filter(|line| !line.trim_matches(is_gap).is_empty())
        };
        let delimited = filled()
            .filter(|line| line.trim().contains(delimiter))
            .count();
        if filled().any(has_names) && 2 * delimited > filled().count() {
            return Ok(Self::Csv);
        }
        // A line that is not numbers is left for the reader to point at.
        let rows: Vec<Vec<&str>> = lines.into_iter().filter(is_numbers).map(words).collect();
        by_numbers(&rows, delimiter != '\t' && head.contains(delimiter)).map_err(|other| {
            let kind = if other == Self::Counts {
                "a matrix of hit counts".to_owned()
            } else {
                other.to_string()
            };
            let problem = format!("it can be read both as lists and as {kind}");
            Error::new(
                path,
                problem,
                format!("say which with --input-format lists or --input-format {other}"),
            )
        })
    }

    /// The format of the first file in a folder that has a format with a file a test, or of a tool's own folder.
    pub fn of_folder(folder: &Path) -> Result<Self> {
        let mut last_resorts = Vec::new();
        for file in files_in(folder)? {
            if file.file_name().is_some_and(|name| name == "test_id.dat") {
                return Ok(Self::Faulttracer);
            }
            let format = Text::open(&file)
                .ok()
                .and_then(|text| by_markers(text.head()));
            match format.or_else(|| Self::of_binary_file(&file)) {
                // These lie beside the reports of other tools.
                Some(format @ (Self::Junit | Self::Jsonl | Self::JacocoExec)) => {
                    last_resorts.push(format)
                }
                Some(format) => return Ok(format),
                None => {}
            }
        }
        let cure =
            "name a file, or a folder with a tool's reports; docs/formats.md lists the tools";
        let found = last_resorts
            .into_iter()
            .max_by_key(|&format| format == Self::JacocoExec);
        found.ok_or_else(|| Error::new(folder, "this folder has no file of a known format", cure))
    }

    /// The format of a regular file that is no text, if it has one.
    pub fn of_binary_file(path: &Path) -> Option<Self> {
        let mut start = [0; EXEC_MAGIC.len()];
        let mut file = path.is_file().then(|| std::fs::File::open(path))?.ok()?;
        file.read_exact(&mut start).ok()?;
        (start == EXEC_MAGIC).then_some(Self::JacocoExec)
    }
}

/// The files under `folder` that are not hidden, in order of name.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let is_shown = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let mut files = Vec::new();
    for entry in walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_shown)
    {
        let path = entry
            .map_err(|error| Error::io(folder, &error.into()))?
            .into_path();
        if path.is_file() {
            files.push(path);
        }
    }
    Ok(files)
}

/// The formats that announce themselves.
pub(crate) fn by_markers(head: &str) -> Option<InputFormat> {
    let head = head.trim_start();
    if head.lines().take(3).any(|line| {
        line.starts_with('{') && line.contains("\"format\"") && line.contains("\"foretest\"")
    }) {
        return Some(InputFormat::Jsonl);
    }
    let first = head
        .lines()
        .find(|line| !line.starts_with("# ") && !line.trim().is_empty())?;
    if head.starts_with('<') {
        let root = head
            .split('<')
            .find(|tag| tag.starts_with(char::is_alphabetic))?;
        match root.split(|c: char| !c.is_alphanumeric()).next()? {
            "report" => Some(InputFormat::Jacoco),
            "coverage" => Some(InputFormat::Cobertura),
            "mutations" => Some(InputFormat::Pit),
            "testsuite" | "testsuites" => Some(InputFormat::Junit),
            _ => None,
        }
    } else if head.starts_with('{') {
        // gcovr's keys include gcov's, so it is asked for first.
        let keys: [(InputFormat, &[&str]); 5] = [
            (InputFormat::Gcovr, &["\"gcovr/"]),
            (
                InputFormat::LlvmCov,
                &[
                    "\"llvm.coverage.json.export\"",
                    "\"segments\":",
                    "\"expansions\":",
                    "{\"data\":[{\"files\":",
                ],
            ),
            (InputFormat::Teamscale, &["\"uniformPath\""]),
            (
                InputFormat::MutationElements,
                &["\"mutatorName\"", "\"schemaVersion\"", "\"mutants\":"],
            ),
            (
                InputFormat::Gcov,
                &["\"gcc_version\"", "\"format_version\"", "\"line_number\""],
            ),
        ];
        let found = keys
            .into_iter()
            .find(|(_, keys)| keys.iter().any(|key| head.contains(key)));
        found.map(|(format, _)| format)
    } else if first.starts_with("TestNo,MutantNo") || first.starts_with("TestNo,TestName") {
        Some(InputFormat::Major)
    } else if is_gzoltar_row(first) {
        Some(InputFormat::Gzoltar)
    } else if first.starts_with("TN:") || first.starts_with("SF:") {
        Some(InputFormat::Lcov)
    } else {
        let test = first.split_whitespace().next()?;
        (!test.contains([',', ';']) && (test.ends_with("-true") || test.ends_with("-false")))
            .then_some(InputFormat::Faulttracer)
    }
}

fn is_gap(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '"')
}

fn words(line: &str) -> Vec<&str> {
    line.split(is_gap).filter(|word| !word.is_empty()).collect()
}

/// Lists or a matrix; the error is the reading that competes with lists.
fn by_numbers(
    rows: &[Vec<&str>],
    has_commas: bool,
) -> std::result::Result<InputFormat, InputFormat> {
    let filled: Vec<&Vec<&str>> = rows.iter().filter(|row| !row.is_empty()).collect();
    let Some(first) = filled.first() else {
        return Ok(InputFormat::Lists);
    };
    let all_words = || filled.iter().copied().flatten();
    let is_rectangle = filled.iter().all(|row| row.len() == first.len());
    let has_gaps = rows[..rows.iter().rposition(|row| !row.is_empty()).unwrap_or(0)]
        .iter()
        .any(Vec::is_empty);
    if all_words().all(|word| matches!(*word, "0" | "1")) {
        // Three digits in a row repeat an id, so a damaged matrix is as likely as lists.
        let could_be_matrix = (is_rectangle && !has_gaps) || filled.iter().any(|row| row.len() > 2);
        return match (could_be_matrix, has_commas) {
            (true, true) => Ok(InputFormat::Matrix),
            (true, false) => Err(InputFormat::Matrix),
            (false, _) => Ok(InputFormat::Lists),
        };
    }
    if is_rectangle && first.len() == 1 {
        let is_bits = |word: &&&str| word.bytes().all(|digit| digit <= b'1');
        let is_no_id = |word: &&str| {
            word.len() > LONGEST_LIKELY_ID || (word.len() > 1 && word.starts_with('0'))
        };
        if 2 * all_words().filter(is_bits).count() > filled.len()
            && all_words().filter(is_bits).any(is_no_id)
        {
            return Ok(InputFormat::Matrix);
        } else if all_words().all(|word| is_bits(&word) && word.len() == first[0].len())
            && !has_gaps
        {
            return Err(InputFormat::Matrix);
        }
    }
    if is_rectangle && !has_gaps && could_be_counts(&filled) {
        Err(InputFormat::Counts)
    } else if has_commas && is_rectangle {
        Err(InputFormat::Csv)
    } else {
        Ok(InputFormat::Lists)
    }
}

/// Lists have little cause to name the id 0 twice in a row, or to put it after other ids in most rows.
fn could_be_counts(rows: &[&Vec<&str>]) -> bool {
    let zeros = |row: &[&str]| row.iter().filter(|word| **word == "0").count();
    let with_late_zero = rows.iter().filter(|row| zeros(&row[1..]) > 0).count();
    rows[0].len() > 2
        && (rows.iter().any(|row| zeros(row) > 1)
            || rows.len() > 1 && 2 * with_late_zero >= rows.len())
}
