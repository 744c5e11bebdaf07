//! How ids, JSON and text are packed into columns.

use std::io::{Read, Write};
use std::str::FromStr;

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use rusqlite::Result;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// A column that does not hold what it should.
pub(crate) fn damage(why: impl ToString) -> rusqlite::Error {
    rusqlite::Error::ToSqlConversionFailure(why.to_string().into())
}

/// Appends ascending ids as their count and the gaps between them.
pub(crate) fn pack_ids(ids: impl ExactSizeIterator<Item = usize>, bytes: &mut Vec<u8>) {
    let mut push = |mut number: usize| {
        while number >= 0x80 {
            bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        bytes.push(number as u8);
    };
    push(ids.len());
    let mut next = 0;
    for id in ids {
        push(id - next);
        next = id + 1;
    }
}

/// Takes one list of ids below `bound` off the front of `bytes`.
pub(crate) fn unpack_ids<T>(
    bytes: &mut &[u8],
    bound: usize,
    id: impl Fn(usize) -> T,
) -> Result<Vec<T>> {
    let mut pop = || {
        let mut number = 0;
        for shift in (0..35).step_by(7) {
            let &byte = bytes.split_off_first()?;
            number |= usize::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    };
    let mut unpack = || {
        let count = pop().filter(|&count| count <= bound)?;
        let mut ids = Vec::with_capacity(count);
        let mut next = 0;
        for _ in 0..count {
            next += pop()? + 1;
            ids.push(id((next <= bound).then_some(next - 1)?));
        }
        Some(ids)
    };
    unpack().ok_or_else(|| damage("a list of ids is cut short or out of range"))
}

pub(crate) fn compress(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder
        .write_all(bytes)
        .and_then(|()| encoder.finish())
        .map_err(damage)
}

pub(crate) fn decompress(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut plain = Vec::new();
    ZlibDecoder::new(bytes)
        .read_to_end(&mut plain)
        .map(|_| plain)
        .map_err(damage)
}

pub(crate) fn to_json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(damage)
}

pub(crate) fn from_json<T: DeserializeOwned>(json: impl AsRef<[u8]>) -> Result<T> {
    serde_json::from_slice(json.as_ref()).map_err(damage)
}

pub(crate) fn from_word<T: FromStr<Err = String>>(word: String) -> Result<T> {
    word.parse().map_err(damage)
}

pub(crate) fn pack_json(value: &impl Serialize) -> Result<Vec<u8>> {
    compress(to_json(value)?.as_bytes())
}

pub(crate) fn unpack_json<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    from_json(decompress(bytes)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_come_back_and_damage_is_noticed() {
        let (ids, mut bytes) = ([0, 1, 200, 70_000], Vec::new());
        pack_ids(ids.into_iter(), &mut bytes);
        assert_eq!(unpack_ids(&mut &bytes[..], 70_001, |id| id).unwrap(), ids);
        assert!(unpack_ids(&mut &bytes[..], 70_000, |id| id).is_err());
        assert!(unpack_ids(&mut &bytes[..bytes.len() - 1], 70_001, |id| id).is_err());
    }
}
