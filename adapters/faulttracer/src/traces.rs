//! A folder of raw traces: `test_id.dat`, and for each test a Java object stream in gzip.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use foretest_formats::{Error, Result, Text, limits};
use foretest_model::Granularity;

use crate::element::Element;
use crate::listing::RUN_AGAIN;
use crate::suite::Suite;

pub(crate) const INDEX: &str = "test_id.dat";

pub(crate) fn read(folder: &Path, granularity: Granularity, suite: &mut Suite) -> Result<()> {
    let mut index = Text::open(&folder.join(INDEX))?;
    while let Some(line) = index.next_line()? {
        if line.trim().is_empty() {
            continue;
        }
        let entry = line
            .trim()
            .split_once(' ')
            .and_then(|(number, name)| Some((number.parse::<u32>().ok()?, name.to_owned())));
        let (number, name) = entry
            .ok_or_else(|| index.error("this line is not a number and a test's name", RUN_AGAIN))?;
        let path = folder.join(format!("test-{number}.gz"));
        let file = File::open(&path).map_err(|error| Error::io(&path, &error))?;
        let (passed, elements) = trace(file, granularity).map_err(|error| {
            Error::new(
                &path,
                format!("this trace is damaged or cut short ({error})"),
                RUN_AGAIN,
            )
        })?;
        suite.add(&path, granularity, &name, passed, elements)?;
    }
    Ok(())
}

fn trace(file: File, granularity: Granularity) -> io::Result<(bool, Vec<Element>)> {
    let mut stream =
        BufReader::new(flate2::read::GzDecoder::new(file).take(limits::WHOLE_FILE_BYTES as u64));
    if take(&mut stream)? != [0xAC, 0xED, 0, 5] {
        return Err(io::Error::other("it is no Java object stream"));
    }
    let mut data = Blocks { stream, left: 0 };
    let [passed] = take(&mut data)?;
    let mut elements = Vec::new();
    for _ in 0..u32::from_be_bytes(take(&mut data)?) {
        let mut key = vec![0; u16::from_be_bytes(take(&mut data)?).into()];
        data.read_exact(&mut key)?;
        let element = Element::traced(&String::from_utf8_lossy(&key))
            .filter(|element| element.granularity == granularity);
        let element =
            element.ok_or_else(|| io::Error::other(format!("an entry is no {granularity}")))?;
        elements.extend((take(&mut data)? != [0; 4]).then_some(element));
    }
    // Reading on to the end checks gzip's checksum.
    io::copy(&mut data.stream, &mut io::sink())?;
    Ok((passed != 0, elements))
}

fn take<const N: usize>(reader: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    reader.read_exact(&mut bytes).map(|()| bytes)
}

/// The data blocks of an object stream, joined.
struct Blocks<R> {
    stream: R,
    left: usize,
}

impl<R: Read> Read for Blocks<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.left == 0 {
            self.left = match take(&mut self.stream)? {
                [0x77] => u8::from_be_bytes(take(&mut self.stream)?).into(),
                [0x7A] => u32::from_be_bytes(take(&mut self.stream)?) as usize,
                _ => return Err(io::Error::other("it holds more than blocks of data")),
            };
        }
        let wanted = buffer.len().min(self.left);
        let read = self.stream.read(&mut buffer[..wanted])?;
        self.left -= read;
        Ok(read)
    }
}
