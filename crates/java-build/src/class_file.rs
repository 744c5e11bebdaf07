//! The little that is needed from class files and jars without starting a JVM.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

/// The texts among a class file's constants, and which of them names its source file.
pub(crate) struct ClassFile<'a> {
    pub(crate) texts: Vec<&'a [u8]>,
    pub(crate) source: Option<&'a [u8]>,
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    fn number(&mut self, bytes: usize) -> Option<usize> {
        Some(
            self.take(bytes)?
                .iter()
                .fold(0, |number, &byte| number << 8 | usize::from(byte)),
        )
    }

    /// Each attribute's name, as a constant's index, and content.
    fn attributes(&mut self) -> Option<Vec<(usize, &'a [u8])>> {
        let count = self.number(2)?;
        (0..count)
            .map(|_| {
                Some((
                    self.number(2)?,
                    self.number(4).and_then(|length| self.take(length))?,
                ))
            })
            .collect()
    }
}

impl<'a> ClassFile<'a> {
    /// Follows chapter 4 of the JVM specification.
    pub(crate) fn parse(bytes: &'a [u8]) -> Option<Self> {
        let mut cursor = Cursor(bytes.strip_prefix(b"\xca\xfe\xba\xbe")?.get(4..)?);
        let count = cursor.number(2)?;
        let mut texts: Vec<&[u8]> = vec![b""];
        while texts.len() < count {
            let tag = cursor.number(1)?;
            let length = match tag {
                1 => cursor.number(2)?,
                7 | 8 | 16 | 19 | 20 => 2,
                15 => 3,
                5 | 6 => 8,
                _ => 4,
            };
            let content = cursor.take(length)?;
            texts.push(if tag == 1 { content } else { b"" });
            // A long or a double takes two places.
            texts.extend(matches!(tag, 5 | 6).then_some(&b""[..]));
        }
        cursor.take(6)?;
        let interfaces = cursor.number(2)?;
        cursor.take(2 * interfaces)?;
        for _fields_then_methods in 0..2 {
            for _ in 0..cursor.number(2)? {
                cursor.take(6)?;
                cursor.attributes()?;
            }
        }
        let attribute = cursor
            .attributes()?
            .into_iter()
            .find(|&(name, _)| texts.get(name) == Some(&&b"SourceFile"[..]));
        let source =
            attribute.and_then(|(_, content)| texts.get(Cursor(content).number(2)?).copied());
        Some(Self { texts, source })
    }
}

/// Which of these files a jar or folder of a class path holds.
pub(crate) fn holds<const N: usize>(entry: &Path, files: [&str; N]) -> [bool; N] {
    let listing = central_directory(entry).unwrap_or_default();
    // A shaded copy has the same path behind a prefix. A name is preceded by a binary offset.
    let listed = |file: &str| {
        memchr::memmem::find_iter(&listing, file).any(|at| at > 0 && listing[at - 1] != b'/')
    };
    files.map(|file| listed(file) || entry.join(file).exists())
}

fn central_directory(jar: &Path) -> Option<Vec<u8>> {
    let mut file = File::open(jar).ok()?;
    let length = file.metadata().ok()?.len();
    let mut read_last = |bytes: u64| {
        let mut tail = Vec::new();
        file.seek(SeekFrom::Start(length.saturating_sub(bytes)))
            .and_then(|_| file.read_to_end(&mut tail))
            .ok()?;
        Some(tail)
    };
    let tail = read_last(1 << 17)?;
    let end = memchr::memmem::rfind(&tail, b"PK\x05\x06")?;
    let size = u32::from_le_bytes(tail.get(end + 12..end + 16)?.try_into().ok()?);
    read_last(u64::from(size) + (tail.len() - end) as u64 + 128)
}
