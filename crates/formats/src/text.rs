//! The one way a text input is opened: unpacked, decoded, bounded, and with its lines counted.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;

use crate::decode::Decoding;
use crate::{Error, Result, limits};

const CHUNK_BYTES: u64 = 256 << 10;

type Bytes = Box<dyn Read + Send>;

/// A stream of UTF-8 with `\n` line ends, whatever the file's encoding, line ends and compression.
///
/// Errors from its [`Read`] and [`BufRead`] methods turn back into ours through [`Error::io`].
pub struct Text {
    path: PathBuf,
    bytes: Bytes,
    decoding: Decoding,
    raw: Vec<u8>,
    chunk: String,
    /// How much of `chunk` has been consumed.
    position: usize,
    ended: bool,
    newlines: u64,
    /// The line that `next_line` returned last, if that is how the file is being read.
    returned_line: Option<u64>,
    /// Holds a line that spans chunks.
    long_line: String,
}

impl Text {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        if path.as_os_str() == "-" {
            return Self::from_reader(path, io::stdin());
        }
        Self::from_reader(
            path,
            File::open(path).map_err(|error| Error::io(path, &error))?,
        )
    }

    /// Reads `bytes`, which errors call `path`.
    pub fn from_reader(path: &Path, bytes: impl Read + Send + 'static) -> Result<Self> {
        let failed = |error| Error::io(path, &error);
        let mut bytes: Bytes = Box::new(bytes);
        let mut raw = Vec::new();
        let mut ended = read_chunk(&mut bytes, &mut raw).map_err(failed)?;
        if raw.starts_with(&[0x1F, 0x8B]) {
            bytes = Box::new(Gunzip::new(
                path,
                Box::new(Cursor::new(std::mem::take(&mut raw)).chain(bytes)),
            ));
            ended = read_chunk(&mut bytes, &mut raw).map_err(failed)?;
        }
        let refused = |(problem, cure)| Error::new(path, problem, cure);
        let (mut decoding, mark) = Decoding::detect(&raw).map_err(refused)?;
        let mut chunk = String::new();
        decoding
            .decode(&raw[mark..], ended, &mut chunk)
            .map_err(refused)?;
        let (path, long_line) = (path.to_owned(), String::new());
        Ok(Self {
            path,
            bytes,
            decoding,
            raw,
            chunk,
            position: 0,
            ended,
            newlines: 0,
            returned_line: None,
            long_line,
        })
    }

    /// The whole of a small file, such as a configuration.
    pub fn read(path: &Path) -> Result<String> {
        Self::open(path)?.into_string()
    }

    /// All that is left, up to [`limits::WHOLE_FILE_BYTES`].
    pub(crate) fn into_string(mut self) -> Result<String> {
        let mut whole = String::new();
        while self.refill()? {
            if whole.len() + self.head().len() > limits::WHOLE_FILE_BYTES {
                let problem = format!(
                    "it is larger than the limit of {} MiB",
                    limits::WHOLE_FILE_BYTES >> 20
                );
                return Err(Error::new(
                    &self.path,
                    problem,
                    "check that it is the right file",
                ));
            }
            whole.push_str(self.head());
            self.position = self.chunk.len();
        }
        Ok(whole)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Text that is ready but not consumed: on opening, the first 256 KiB or so.
    pub fn head(&self) -> &str {
        self.chunk.get(self.position..).unwrap_or_default()
    }

    /// The line last returned by [`Self::next_line`], or else the one that reading has reached. From 1.
    pub fn line_number(&self) -> u64 {
        self.returned_line.unwrap_or(self.newlines + 1)
    }

    /// An error at [`Self::line_number`].
    pub fn error(&self, problem: impl Into<String>, cure: impl Into<String>) -> Error {
        Error::new(&self.path, problem, cure).at(self.line_number())
    }

    /// The next line, without its end. Nothing follows a final `\n`.
    pub fn next_line(&mut self) -> Result<Option<&str>> {
        self.long_line.clear();
        if !self.refill()? {
            return Ok(None);
        }
        self.returned_line = Some(self.newlines + 1);
        loop {
            let start = self.position;
            let end =
                memchr::memchr(b'\n', &self.chunk.as_bytes()[start..]).map(|length| start + length);
            self.position = end.map_or(self.chunk.len(), |end| end + 1);
            self.newlines += u64::from(end.is_some());
            if let (Some(end), true) = (end, self.long_line.is_empty()) {
                return Ok(Some(&self.chunk[start..end]));
            }
            let part = &self.chunk[start..end.unwrap_or(self.chunk.len())];
            if self.long_line.len() + part.len() > limits::LINE_BYTES {
                return Err(self.too_long("line"));
            }
            self.long_line.push_str(part);
            if end.is_some() || !self.refill()? {
                return Ok(Some(&self.long_line));
            }
        }
    }

    pub(crate) fn too_long(&self, what: &str) -> Error {
        let problem = format!(
            "this {what} is longer than the limit of {} MiB",
            limits::LINE_BYTES >> 20
        );
        self.error(problem, "check that it is the right file")
    }

    /// Makes unconsumed text ready; `false` at the end of the file.
    fn refill(&mut self) -> Result<bool> {
        while self.position == self.chunk.len() {
            if self.ended {
                return Ok(false);
            }
            self.ended = read_chunk(&mut self.bytes, &mut self.raw)
                .map_err(|error| Error::io(&self.path, &error))?;
            self.position = 0;
            let decoded = self.decoding.decode(&self.raw, self.ended, &mut self.chunk);
            decoded.map_err(|(problem, cure)| Error::new(&self.path, problem, cure))?;
        }
        Ok(true)
    }
}

impl BufRead for Text {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.refill()?;
        Ok(&self.chunk.as_bytes()[self.position..])
    }

    fn consume(&mut self, amount: usize) {
        let consumed = &self.chunk.as_bytes()[self.position..self.position + amount];
        self.newlines += memchr::memchr_iter(b'\n', consumed).count() as u64;
        self.position += amount;
    }
}

impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let amount = self.fill_buf()?.read(buffer)?;
        self.consume(amount);
        Ok(amount)
    }
}

/// Replaces `raw` with the next chunk; `true` if it is the last.
fn read_chunk(bytes: &mut Bytes, raw: &mut Vec<u8>) -> io::Result<bool> {
    raw.clear();
    Ok((bytes.take(CHUNK_BYTES).read_to_end(raw)? as u64) < CHUNK_BYTES)
}

/// Gzip that may not unpack without end.
struct Gunzip {
    path: PathBuf,
    /// The `Take` only counts the packed bytes.
    decoder: MultiGzDecoder<BufReader<io::Take<Bytes>>>,
    unpacked: u64,
}

impl Gunzip {
    fn new(path: &Path, packed: Bytes) -> Self {
        let decoder = MultiGzDecoder::new(BufReader::new(packed.take(u64::MAX)));
        Self {
            path: path.to_owned(),
            decoder,
            unpacked: 0,
        }
    }
}

impl Read for Gunzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let amount = self.decoder.read(buffer).map_err(|error| {
            let problem = format!("this gzip file is damaged or cut short ({error})");
            Error::new(&self.path, problem, "copy or write it again")
        })?;
        self.unpacked += amount as u64;
        let packed = u64::MAX - self.decoder.get_ref().get_ref().limit();
        if self.unpacked > limits::GZIP_FREE_BYTES.max(packed.saturating_mul(limits::GZIP_RATIO)) {
            let problem = format!(
                "it unpacks to more than {} times its size",
                limits::GZIP_RATIO
            );
            return Err(Error::new(
                &self.path,
                problem,
                "if that is right, unpack it with gunzip first",
            )
            .into());
        }
        Ok(amount)
    }
}
