//! Reading and applying unified diffs, as `diff -u` and `git diff` write them.

/// What is wrong with a patch, at one of its lines.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct BadPatch {
    pub(super) line: usize,
    pub(super) problem: String,
}

/// The part of a patch that changes one file.
pub(super) struct FilePatch<'a> {
    /// Where it starts in the patch.
    pub(super) line: usize,
    /// As written after `---` and `+++`; `None` for `/dev/null`.
    pub(super) old_path: Option<String>,
    pub(super) new_path: Option<String>,
    hunks: Vec<Hunk<'a>>,
}

struct Hunk<'a> {
    line: usize,
    /// Where the patch expects `old` in the file, from 0.
    start: usize,
    old: Vec<&'a [u8]>,
    new: Vec<&'a [u8]>,
}

fn bad(index: usize, problem: &str) -> BadPatch {
    BadPatch {
        line: index + 1,
        problem: problem.to_owned(),
    }
}

fn lines_of(text: &[u8]) -> Vec<&[u8]> {
    text.split_inclusive(|&byte| byte == b'\n').collect()
}

/// Text between the files, such as a commit message, is skipped.
pub(super) fn parse(text: &[u8]) -> Result<Vec<FilePatch<'_>>, BadPatch> {
    let lines = lines_of(text);
    let (mut files, mut next) = (Vec::<FilePatch>::new(), 0);
    while let Some(line) = lines.get(next) {
        let new_header = lines
            .get(next + 1)
            .and_then(|line| line.strip_prefix(b"+++ "));
        if let Some((old, new)) = line.strip_prefix(b"--- ").zip(new_header) {
            files.push(FilePatch {
                line: next + 1,
                old_path: path(old),
                new_path: path(new),
                hunks: Vec::new(),
            });
            next += 2;
        } else if let Some(file) = files.last_mut().filter(|_| line.starts_with(b"@@ ")) {
            file.hunks.push(read_hunk(&lines, &mut next)?);
        } else if [&b"GIT binary patch"[..], b"Binary files ", b"rename from "]
            .iter()
            .any(|start| line.starts_with(start))
        {
            return Err(bad(
                next,
                "a mutant cannot rename a file or patch a binary one. Give whole files instead",
            ));
        } else {
            next += 1;
        }
    }
    if files.is_empty() {
        return Err(bad(
            0,
            "this is no unified diff. Write it with `diff -u` or `git diff`",
        ));
    }
    Ok(files)
}

/// A tab separates it from the time. git puts an unusual one in quotes, with escapes as in C.
fn path(header: &[u8]) -> Option<String> {
    let name = header.split(|&byte| byte == b'\t').next()?.trim_ascii_end();
    let mut bytes = Vec::new();
    match name
        .strip_prefix(b"\"")
        .and_then(|name| name.strip_suffix(b"\""))
    {
        None => bytes.extend(name),
        Some(mut rest) => loop {
            let (byte, length) = match *rest {
                [] => break,
                [b'\\', a @ b'0'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', ..] => {
                    ((a - b'0') * 64 + (b - b'0') * 8 + (c - b'0'), 4)
                }
                [b'\\', byte, ..] => (byte, 2),
                [byte, ..] => (byte, 1),
            };
            bytes.push(byte);
            rest = &rest[length..];
        },
    }
    (bytes != b"/dev/null").then(|| String::from_utf8_lossy(&bytes).into_owned())
}

/// Reads the hunk whose header is at `next`, and moves that past it.
fn read_hunk<'a>(lines: &[&'a [u8]], next: &mut usize) -> Result<Hunk<'a>, BadPatch> {
    let header = String::from_utf8_lossy(lines[*next]);
    let range = |word: usize| -> Option<(usize, usize)> {
        let numbers = header.split(' ').nth(word)?.get(1..)?;
        let (start, length) = numbers.split_once(',').unwrap_or((numbers, "1"));
        start.parse().ok().zip(length.parse().ok())
    };
    let ((start, old_length), (_, new_length)) = range(1)
        .zip(range(2))
        .ok_or_else(|| bad(*next, "a hunk starts like `@@ -3,7 +3,7 @@`"))?;
    let start = if old_length == 0 {
        start
    } else {
        start.saturating_sub(1)
    };
    let mut hunk = Hunk {
        line: *next + 1,
        start,
        old: Vec::new(),
        new: Vec::new(),
    };
    *next += 1;
    while hunk.old.len() < old_length || hunk.new.len() < new_length {
        let cut_short = || {
            bad(
                *next,
                "the hunk has fewer lines than its header says. Write the patch again",
            )
        };
        let (sign, mut text) = match lines.get(*next) {
            // Some editors strip the space from an empty line.
            Some(&line) if line.trim_ascii().is_empty() && !line.starts_with(b" ") => (b' ', line),
            Some([sign @ (b' ' | b'-' | b'+'), text @ ..]) => (*sign, text),
            _ => return Err(cut_short()),
        };
        *next += 1;
        if lines.get(*next).is_some_and(|line| line.starts_with(b"\\")) {
            text = text.strip_suffix(b"\n").unwrap_or(text);
            *next += 1;
        }
        hunk.old.extend((sign != b'+').then_some(text));
        hunk.new.extend((sign != b'-').then_some(text));
    }
    Ok(hunk)
}

impl FilePatch<'_> {
    /// A hunk's lines must all be in the file. They are looked for nearest to where it expects them.
    pub(super) fn apply(&self, text: &[u8]) -> Result<Vec<u8>, BadPatch> {
        let lines = lines_of(text);
        let (mut patched, mut done) = (Vec::<&[u8]>::new(), 0_usize);
        let mut last_expected = 0;
        for hunk in &self.hunks {
            let expected = done.saturating_add(hunk.start.saturating_sub(last_expected));
            let find = |wanted: &[&[u8]]| {
                let places =
                    (done..=lines.len()).filter(|&place| lines[place..].starts_with(wanted));
                places.min_by_key(|place| place.abs_diff(expected))
            };
            let place = find(&hunk.old).ok_or_else(|| BadPatch {
                line: hunk.line,
                problem: match find(&hunk.new) {
                    Some(_) => "the file already has this change. To undo a fix, reverse the patch, as with `git diff -R`".into(),
                    None => "the file does not have the lines of this hunk. Make the patch against the sources as they are now".into(),
                },
            })?;
            patched.extend(&lines[done..place]);
            patched.extend(&hunk.new);
            done = place + hunk.old.len();
            last_expected = hunk.start.saturating_add(hunk.old.len());
        }
        patched.extend(&lines[done..]);
        Ok(patched.concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PATCH: &str = "Subject: x\n--- a/f.c\t2020\n+++ \"b/caf\\303\\251.c\"\n@@ -1,2 +1,2 @@ f\n a\n--- b\n+B\n\
                         @@ -9 +9,2 @@\n-z\n\\ No newline at end of file\n+y\n+z\n-- \n2.39\n";

    #[test]
    fn hunks_apply_where_their_lines_have_moved() {
        let files = parse(PATCH.as_bytes()).unwrap();
        assert_eq!(files[0].old_path.as_deref(), Some("a/f.c"));
        assert_eq!(files[0].new_path.as_deref(), Some("b/café.c"));
        assert_eq!(
            files[0].apply(b"new\na\n-- b\nz\nz").unwrap(),
            b"new\na\nB\nz\ny\nz\n"
        );
    }

    #[test]
    fn bad_patch_is_refused_with_its_line() {
        let files = parse(PATCH.as_bytes()).unwrap();
        let applied = files[0].apply(b"a\nB\n").unwrap_err();
        assert!(applied.line == 4 && applied.problem.contains("already"));
        assert_eq!(
            parse(&PATCH.as_bytes()[..PATCH.find("+B").unwrap()])
                .err()
                .unwrap()
                .line,
            7
        );
        assert!(parse(b"3c3\n< a\n---\n> b\n").is_err());
    }
}
