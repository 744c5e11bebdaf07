//! Tells the format of an input from its content.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::cells::delimiter;
use crate::{Error, Result, Text};

/// A format of coverage or of kills.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Lists,
    Matrix,
    Csv,
    Jsonl,
    Lcov,
    Gcov,
    Jacoco,
    Faulttracer,
    Pit,
    Junit,
}

const WORDS: [(Format, &str); 10] = [
    (Format::Lists, "lists"),
    (Format::Matrix, "matrix"),
    (Format::Csv, "csv"),
    (Format::Jsonl, "jsonl"),
    (Format::Lcov, "lcov"),
    (Format::Gcov, "gcov"),
    (Format::Jacoco, "jacoco"),
    (Format::Faulttracer, "faulttracer"),
    (Format::Pit, "pit"),
    (Format::Junit, "junit"),
];

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(WORDS[*self as usize].1)
    }
}

impl FromStr for Format {
    type Err = String;

    fn from_str(word: &str) -> std::result::Result<Self, String> {
        let found = WORDS
            .iter()
            .find(|(_, known)| *known == word)
            .map(|(format, _)| *format);
        found.ok_or_else(|| {
            format!(
                "{word:?} is not one of {}",
                WORDS.map(|(_, word)| word).join(", ")
            )
        })
    }
}

/// A row of digits longer than this is no one's id.
const LONGEST_LIKELY_ID: usize = 20;

/// The format of a file, from its beginning. Nothing is consumed.
pub fn detect(text: &Text) -> Result<Format> {
    let (head, path) = (text.head(), text.path());
    if let Some(format) = by_markers(head) {
        return Ok(format);
    }
    if head.trim_start().starts_with(['<', '{']) {
        let cure = "give foretest's JSON Lines, gcov's JSON, or the XML of JaCoCo or PIT";
        return Err(Error::new(
            path,
            "this XML or JSON is of no known kind",
            cure,
        ));
    }
    let ambiguous = |other: &str| {
        let problem = format!("it can be read both as lists and as {other}");
        Error::new(
            path,
            problem,
            format!("say which with --input-format lists or --input-format {other}"),
        )
    };
    let is_numbers = |line: &&str| line.chars().all(|c| c.is_ascii_digit() || is_gap(c));
    let lines: Vec<&str> = head.lines().collect();
    let has_names =
        |line: &&str| !is_numbers(line) || line.trim_start_matches(' ').starts_with([',', ';']);
    let delimiter = char::from(delimiter(head));
    let filled = || {
        lines
            .iter()
            .filter(|line| !line.trim_matches(is_gap).is_empty())
    };
    if filled().any(has_names)
        && 2 * filled()
            .filter(|line| line.trim().contains(delimiter))
            .count()
            > filled().count()
    {
        return Ok(Format::Csv);
    }
    // A line that is not numbers is left for the reader to point at.
    let rows: Vec<Vec<&str>> = lines.into_iter().filter(is_numbers).map(words).collect();
    by_numbers(&rows, delimiter != '\t' && head.contains(delimiter)).map_err(ambiguous)
}

/// The format of the first file in a folder that has a format with a file a test, or of a tool's own folder.
pub fn detect_folder(folder: &Path) -> Result<Format> {
    let mut found = Vec::new();
    for file in files_in(folder)? {
        if file.file_name().is_some_and(|name| name == "test_id.dat") {
            return Ok(Format::Faulttracer);
        }
        match Text::open(&file)
            .ok()
            .and_then(|text| by_markers(text.head()))
        {
            Some(format @ (Format::Junit | Format::Jsonl)) => found.push(format),
            Some(format) => return Ok(format),
            None => {}
        }
    }
    let cure = "name a file, or a folder of lcov, gcov JSON, JaCoCo XML or FaultTracer files";
    found
        .pop()
        .ok_or_else(|| Error::new(folder, "this folder has no file of a known format", cure))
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
pub(crate) fn by_markers(head: &str) -> Option<Format> {
    let head = head.trim_start();
    if head.lines().take(3).any(|line| {
        line.starts_with('{') && line.contains("\"format\"") && line.contains("\"foretest\"")
    }) {
        return Some(Format::Jsonl);
    }
    let first = head
        .lines()
        .find(|line| !line.starts_with("# ") && !line.trim().is_empty())?;
    if head.starts_with('<') {
        let root = head
            .split('<')
            .find(|tag| tag.starts_with(char::is_alphabetic))?;
        match root.split(|c: char| !c.is_alphanumeric()).next()? {
            "report" => Some(Format::Jacoco),
            "mutations" => Some(Format::Pit),
            "testsuite" | "testsuites" => Some(Format::Junit),
            _ => None,
        }
    } else if head.starts_with('{') {
        let is_gcov = ["\"gcc_version\"", "\"format_version\"", "\"line_number\""]
            .iter()
            .any(|key| head.contains(key));
        is_gcov.then_some(Format::Gcov)
    } else if first.starts_with("TN:") || first.starts_with("SF:") {
        Some(Format::Lcov)
    } else {
        let test = first.split_whitespace().next()?;
        (!test.contains([',', ';']) && (test.ends_with("-true") || test.ends_with("-false")))
            .then_some(Format::Faulttracer)
    }
}

fn is_gap(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '"')
}

fn words(line: &str) -> Vec<&str> {
    line.split(is_gap).filter(|word| !word.is_empty()).collect()
}

/// Lists or a matrix; the error is the reading that competes with lists.
fn by_numbers(rows: &[Vec<&str>], has_commas: bool) -> std::result::Result<Format, &'static str> {
    let filled: Vec<&Vec<&str>> = rows.iter().filter(|row| !row.is_empty()).collect();
    let Some(first) = filled.first() else {
        return Ok(Format::Lists);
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
            (true, true) => Ok(Format::Matrix),
            (true, false) => Err("matrix"),
            (false, _) => Ok(Format::Lists),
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
            return Ok(Format::Matrix);
        } else if all_words().all(|word| is_bits(&word) && word.len() == first[0].len())
            && !has_gaps
        {
            return Err("matrix");
        }
    }
    if has_commas && is_rectangle {
        Err("csv")
    } else {
        Ok(Format::Lists)
    }
}
