//! JaCoCo's binary execution data: sessions, each with the probes that were hit in each class.

use std::io::{self, BufRead, Read};
use std::path::Path;

use foretest_formats::{Error, Result};

const HEADER: u8 = 0x01;
const SESSION: u8 = 0x10;
const CLASS: u8 = 0x11;

/// The magic number and the version that JaCoCo has written since 0.7.5.
const SIGNATURE: [u8; 4] = [0xC0, 0xC0, 0x10, 0x07];

/// One record of the data.
#[derive(Debug, PartialEq, Eq)]
pub enum ExecRecord {
    /// The classes that follow belong to the session with this id.
    Session(String),
    Class {
        /// A checksum of the class file.
        id: i64,
        /// With slashes.
        name: String,
        probes: usize,
        hit: Vec<usize>,
    },
}

/// The next record of `bytes`, which errors call `path`; `None` at their end.
pub fn next_exec_record(path: &Path, bytes: &mut impl BufRead) -> Result<Option<ExecRecord>> {
    record(bytes).map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => Error::new(
            path,
            "the execution data are cut short",
            "let the JVM end, so that JaCoCo writes them whole",
        ),
        io::ErrorKind::InvalidData => Error::new(
            path,
            error.to_string(),
            "give an .exec file of JaCoCo 0.7.5 or later",
        ),
        _ => Error::io(path, &error),
    })
}

fn record(bytes: &mut impl BufRead) -> io::Result<Option<ExecRecord>> {
    while !bytes.fill_buf()?.is_empty() {
        match array(bytes)? {
            // Each JVM that appends to a file writes the header again.
            [HEADER] if array(bytes)? == SIGNATURE => {}
            [SESSION] => {
                let id = string(bytes)?;
                // When it began and when it was dumped, which includes the time between tests.
                array::<16>(bytes)?;
                return Ok(Some(ExecRecord::Session(id)));
            }
            [CLASS] => {
                let (id, name, probes) = (
                    i64::from_be_bytes(array(bytes)?),
                    string(bytes)?,
                    count(bytes)?,
                );
                let bits = exactly(bytes, probes.div_ceil(8))?;
                let hit = (0..probes)
                    .filter(|probe| bits[probe / 8] >> (probe % 8) & 1 == 1)
                    .collect();
                return Ok(Some(ExecRecord::Class {
                    id,
                    name,
                    probes,
                    hit,
                }));
            }
            _ => return Err(damaged()),
        }
    }
    Ok(None)
}

fn damaged() -> io::Error {
    io::Error::new(
        io::ErrorKind::InvalidData,
        "these are damaged execution data, or of another version",
    )
}

fn array<const N: usize>(bytes: &mut impl Read) -> io::Result<[u8; N]> {
    let mut array = [0; N];
    bytes.read_exact(&mut array).map(|()| array)
}

/// Takes no more memory than the file has bytes, whatever length it claims.
fn exactly(bytes: &mut impl Read, length: usize) -> io::Result<Vec<u8>> {
    let mut read = Vec::new();
    match bytes.take(length as u64).read_to_end(&mut read)? == length {
        true => Ok(read),
        false => Err(io::ErrorKind::UnexpectedEof.into()),
    }
}

/// Seven bits a byte, the lowest first.
fn count(bytes: &mut impl Read) -> io::Result<usize> {
    let mut count = 0;
    for shift in [0, 7, 14, 21] {
        let [byte] = array(bytes)?;
        count |= usize::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Ok(count);
        }
    }
    Err(damaged())
}

/// Java's modified UTF-8, which encodes each UTF-16 unit by itself.
fn string(bytes: &mut impl Read) -> io::Result<String> {
    let length = u16::from_be_bytes(array(bytes)?);
    let mut units = Vec::<u16>::new();
    for byte in exactly(bytes, length.into())? {
        match (byte, units.last_mut()) {
            (0x80..0xC0, Some(unit)) => *unit = *unit << 6 | u16::from(byte & 0x3F),
            (0x80.., _) => units.push((byte & 0x1F).into()),
            _ => units.push(byte.into()),
        }
    }
    Ok(String::from_utf16_lossy(&units))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A session `é€`, in which probes 0 and 9 of the ten of class `A` were hit.
    const DATA: &[u8] = b"\x01\xC0\xC0\x10\x07\x10\0\x05\xC3\xA9\xE2\x82\xAC0123456701234567\x11\0\0\0\0\0\0\0\x07\0\x01A\x0A\x01\x02";

    fn read(mut bytes: &[u8]) -> Result<Vec<ExecRecord>> {
        std::iter::from_fn(|| next_exec_record(Path::new("x.exec"), &mut bytes).transpose())
            .collect()
    }

    #[test]
    fn sessions_and_probes_are_read_and_a_cut_record_is_refused() {
        let class = ExecRecord::Class {
            id: 7,
            name: "A".into(),
            probes: 10,
            hit: vec![0, 9],
        };
        assert_eq!(
            read(DATA).unwrap(),
            [ExecRecord::Session("é€".into()), class]
        );
        assert!(
            read(&DATA[..DATA.len() - 1])
                .unwrap_err()
                .problem
                .contains("cut short")
        );
        assert!(
            read(b"\x01\xC0\xC0\x10\x06")
                .unwrap_err()
                .problem
                .contains("another version")
        );
    }
}
