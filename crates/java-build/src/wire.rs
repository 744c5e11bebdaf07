//! How foretest and its Java programs talk: a line a record, fields split by tabs, with backslash escapes.

use std::fs;
use std::path::Path;

use foretest_process::At;
use foretest_suite::Result;

/// One record with its line end.
pub fn line(fields: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let escape = |field: &str| {
        field
            .replace('\\', "\\\\")
            .replace('\t', "\\t")
            .replace('\n', "\\n")
            .replace('\r', "\\r")
    };
    fields
        .into_iter()
        .map(|field| escape(field.as_ref()))
        .collect::<Vec<_>>()
        .join("\t")
        + "\n"
}

/// A record of a key and a path.
pub fn path_line(key: &str, path: &Path) -> String {
    line([key, &path.to_string_lossy()])
}

/// At least one field.
pub fn fields(line: &str) -> Vec<String> {
    line.split('\t').map(unescape).collect()
}

fn unescape(field: &str) -> String {
    if !field.contains('\\') {
        return field.to_owned();
    }
    let mut letters = field.chars();
    let next = || match letters.next()? {
        '\\' => letters.next().map(|letter| match letter {
            't' => '\t',
            'n' => '\n',
            'r' => '\r',
            other => other,
        }),
        letter => Some(letter),
    };
    std::iter::from_fn(next).collect()
}

pub fn read(path: &Path) -> Result<Vec<Vec<String>>> {
    Ok(String::from_utf8_lossy(&fs::read(path).at(path)?)
        .lines()
        .map(fields)
        .collect())
}

#[cfg(test)]
mod tests {
    #[test]
    fn any_text_survives_as_a_field() {
        let record = ["a\tb", "", "c:\\new\r\n", "é\\"];
        let line = super::line(record);
        assert_eq!(line.matches('\n').count(), 1);
        assert_eq!(super::fields(line.trim_end_matches('\n')), record);
    }
}
