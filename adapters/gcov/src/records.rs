//! The records of gcc's .gcno (notes) and .gcda (counts) files, as gcc's `gcov-io.h` describes them.
//!
//! Anything unexpected gives `None`, and gcov itself is then asked.

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

use foretest_process::At;
use foretest_suite::ProjectResult;
use foretest_work_copy::normalize;

const FUNCTION: u32 = 0x0100_0000;
const BLOCKS: u32 = 0x0141_0000;
const ARCS: u32 = 0x0143_0000;
const LINES: u32 = 0x0145_0000;
const ARC_COUNTERS: u32 = 0x01a1_0000;

/// The release of gcc that wrote a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Release {
    pub(crate) major: u32,
    minor: u32,
}

impl Release {
    pub(crate) fn of_file(file: &Path) -> ProjectResult<Self> {
        let mut head = [0; 8];
        std::fs::File::open(file)
            .and_then(|mut file| file.read_exact(&mut head))
            .at(file)?;
        Ok(Self::of_word([head[4], head[5], head[6], head[7]]))
    }

    /// It is written backwards: `*22B` is 12.2, its tens counted from `A`.
    fn of_word(word: [u8; 4]) -> Self {
        let digit = |place: usize, zero: u8| u32::from(word[place].saturating_sub(zero));
        match word[3] {
            b'A'..=b'Z' => Self {
                major: digit(3, b'A') * 10 + digit(2, b'0'),
                minor: digit(1, b'0'),
            },
            _ => Self {
                major: digit(3, b'0'),
                minor: digit(2, b'0') * 10 + digit(1, b'0'),
            },
        }
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.major, self.minor)
    }
}

pub(crate) struct Notes {
    /// Tells this compilation from others. Its counts have the same.
    pub(crate) stamp: u32,
    /// Functions and lines refer to these by position.
    pub(crate) sources: Vec<PathBuf>,
    pub(crate) functions: Vec<Function>,
}

/// Tells a function from the others of its object, and from its other versions.
pub(crate) type FunctionId = [u32; 3];

pub(crate) struct Function {
    pub(crate) id: FunctionId,
    pub(crate) symbol: String,
    /// Made up by the compiler.
    pub(crate) is_artificial: bool,
    pub(crate) source: usize,
    pub(crate) lines: std::ops::RangeInclusive<u32>,
    /// The first is the entry and the second the exit.
    pub(crate) blocks: Vec<Block>,
}

#[derive(Clone, Default)]
pub(crate) struct Block {
    /// Those that leave it.
    pub(crate) arcs: Vec<Arc>,
    /// Runs of lines, each in one source.
    pub(crate) locations: Vec<(usize, Vec<u32>)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Arc {
    pub(crate) to: usize,
    /// Arcs on the spanning tree have no counter: their counts follow from the others.
    pub(crate) has_counter: bool,
    /// The way out through a call that does not return, or the way in by `longjmp`.
    pub(crate) is_fake: bool,
}

struct Reader<'a> {
    bytes: &'a [u8],
    /// Lengths count bytes from gcc 12 on, and words before.
    length_unit: usize,
}

struct Record<'a> {
    tag: u32,
    body: Reader<'a>,
}

impl<'a> Reader<'a> {
    /// Reads the header up to the stamp, which it returns.
    fn open(bytes: &'a [u8], magic: &[u8]) -> Option<(Self, u32)> {
        let mut reader = Self {
            bytes: bytes.strip_prefix(magic)?,
            length_unit: 4,
        };
        let release = Release::of_word(reader.word()?.to_le_bytes());
        let stamp = reader.word()?;
        if release.major >= 12 {
            reader.length_unit = 1;
            let _checksum = reader.word()?;
        }
        Some((reader, stamp))
    }

    fn word(&mut self) -> Option<u32> {
        let (word, rest) = self.bytes.split_first_chunk()?;
        self.bytes = rest;
        Some(u32::from_le_bytes(*word))
    }

    fn take(&mut self, length: u32) -> Option<&'a [u8]> {
        self.bytes.split_off(..length as usize * self.length_unit)
    }

    fn string(&mut self) -> Option<&'a str> {
        let length = self.word()?;
        Some(
            str::from_utf8(self.take(length)?)
                .ok()?
                .trim_end_matches('\0'),
        )
    }

    fn function_id(&mut self) -> Option<FunctionId> {
        Some([self.word()?, self.word()?, self.word()?])
    }

    fn is_at_end(&self) -> bool {
        matches!(self.bytes, [] | [0, 0, 0, 0, ..])
    }

    /// Counters that are all zero have a negative length, and are left out.
    fn record(&mut self) -> Option<Record<'a>> {
        let (tag, length) = (self.word()?, self.word()?);
        let bytes = self.take(if length.cast_signed() < 0 { 0 } else { length })?;
        Some(Record {
            tag,
            body: Self { bytes, ..*self },
        })
    }
}

impl Notes {
    pub(crate) fn read(file: &Path) -> Option<Self> {
        let bytes = std::fs::read(file).ok()?;
        let (mut reader, stamp) = Reader::open(&bytes, b"oncg")?;
        let folder = Path::new(reader.string()?);
        let _has_unexecuted_blocks = reader.word()?;
        let mut names: Vec<&str> = Vec::new();
        let mut functions: Vec<Function> = Vec::new();
        while !reader.is_at_end() {
            let Record { tag, mut body } = reader.record()?;
            match tag {
                FUNCTION => functions.push(read_function(body, &mut names)?),
                BLOCKS => {
                    let count =
                        Some(body.word()? as usize).filter(|&count| count <= bytes.len())?;
                    functions.last_mut()?.blocks = vec![Block::default(); count];
                }
                ARCS => read_arcs(body, &mut functions.last_mut()?.blocks)?,
                LINES => read_lines(body, &mut functions.last_mut()?.blocks, &mut names)?,
                _ => {}
            }
        }
        let sources = names
            .iter()
            .map(|name| normalize(&folder.join(name)))
            .collect();
        Some(Self {
            stamp,
            sources,
            functions,
        })
    }
}

fn number_of<'a>(name: &'a str, names: &mut Vec<&'a str>) -> usize {
    names
        .iter()
        .rposition(|&known| known == name)
        .unwrap_or_else(|| {
            names.push(name);
            names.len() - 1
        })
}

fn read_function<'a>(mut body: Reader<'a>, names: &mut Vec<&'a str>) -> Option<Function> {
    let id = body.function_id()?;
    let symbol = body.string()?.to_owned();
    let is_artificial = body.word()? != 0;
    let source = number_of(body.string()?, names);
    let (first_line, _first_column, last_line) = (body.word()?, body.word()?, body.word()?);
    Some(Function {
        id,
        symbol,
        is_artificial,
        source,
        lines: first_line..=last_line,
        blocks: Vec::new(),
    })
}

fn read_arcs(mut body: Reader, blocks: &mut [Block]) -> Option<()> {
    const ON_TREE: u32 = 1;
    const FAKE: u32 = 2;
    let (from, count) = (body.word()? as usize, blocks.len());
    while let Some(to) = body.word() {
        let flags = body.word()?;
        blocks.get_mut(from)?.arcs.push(Arc {
            to: Some(to as usize).filter(|&to| to < count)?,
            has_counter: flags & ON_TREE == 0,
            is_fake: flags & FAKE != 0,
        });
    }
    Some(())
}

fn read_lines<'a>(
    mut body: Reader<'a>,
    blocks: &mut [Block],
    names: &mut Vec<&'a str>,
) -> Option<()> {
    let locations = &mut blocks.get_mut(body.word()? as usize)?.locations;
    loop {
        match body.word()? {
            0 => match body.string()? {
                "" => return Some(()),
                name => locations.push((number_of(name, names), Vec::new())),
            },
            line => locations.last_mut()?.1.push(line),
        }
    }
}

/// Calls `each` with the counters of every function that ran, in the bytes of a .gcda file with this stamp.
pub(crate) fn read_counters(
    bytes: &[u8],
    stamp: u32,
    mut each: impl FnMut(FunctionId, &[[u8; 8]]) -> Option<()>,
) -> Option<()> {
    let (mut reader, _) = Reader::open(bytes, b"adcg").filter(|&(_, own)| own == stamp)?;
    let mut function = None;
    while !reader.is_at_end() {
        let Record { tag, mut body } = reader.record()?;
        match tag {
            FUNCTION => function = body.function_id(),
            ARC_COUNTERS if body.bytes.iter().any(|&byte| byte != 0) => {
                each(function?, body.bytes.as_chunks().0)?
            }
            _ => {}
        }
    }
    Some(())
}

/// Whether the bytes of a .gcda file show that none of its object's code ran.
pub(crate) fn is_all_zero(bytes: &[u8]) -> bool {
    let stamp = Reader::open(bytes, b"adcg").map(|(_, stamp)| stamp);
    stamp.is_some_and(|stamp| read_counters(bytes, stamp, |_, _| None).is_some())
}
