//! Turns chunks of bytes in any encoding that people save into UTF-8 with `\n` line ends.

use encoding_rs::{Decoder, DecoderResult, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// What is wrong with the bytes, and the cure.
pub(crate) type Refusal = (&'static str, &'static str);

const SAVE_AS_UTF8: &str = "save it as UTF-8 text";

pub(crate) struct Decoding {
    utf16: Option<Decoder>,
    /// The start of a UTF-8 character whose end is in the next chunk.
    unfinished: Vec<u8>,
    after_carriage_return: bool,
}

impl Decoding {
    /// Chooses by the first bytes of a file, and says how many of them are a byte-order mark.
    pub(crate) fn detect(head: &[u8]) -> Result<(Self, usize), Refusal> {
        let (utf16, mark) = match head {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
                return Err(("this is UTF-32", SAVE_AS_UTF8));
            }
            [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
                return Err((
                    "this is a spreadsheet or a zip archive",
                    "save it as CSV, or unpack it",
                ));
            }
            [0xEF, 0xBB, 0xBF, ..] => (None, 3),
            [0xFF, 0xFE, ..] => (Some(UTF_16LE), 2),
            [0xFE, 0xFF, ..] => (Some(UTF_16BE), 2),
            [1..=0x7F, 0] | [1..=0x7F, 0, 1..=0xFF, 0, ..] => (Some(UTF_16LE), 0),
            [0, 1..=0x7F] | [0, 1..=0x7F, 0, 1..=0xFF, ..] => (Some(UTF_16BE), 0),
            _ => (None, 0),
        };
        let utf16 = utf16.map(|encoding| encoding.new_decoder_without_bom_handling());
        Ok((
            Self {
                utf16,
                unfinished: Vec::new(),
                after_carriage_return: false,
            },
            mark,
        ))
    }

    /// Replaces `text` with the decoding of `bytes`.
    pub(crate) fn decode(
        &mut self,
        bytes: &[u8],
        last: bool,
        text: &mut String,
    ) -> Result<(), Refusal> {
        text.clear();
        if let Some(decoder) = &mut self.utf16 {
            text.reserve(2 * bytes.len() + 16);
            if decoder
                .decode_to_string_without_replacement(bytes, text, last)
                .0
                != DecoderResult::InputEmpty
            {
                return Err(("this UTF-16 is damaged or cut short", SAVE_AS_UTF8));
            }
        } else if self.unfinished.is_empty() {
            self.unfinished = push_utf8_or_latin1(bytes, last, text)?.to_vec();
        } else {
            let joined = [&self.unfinished, bytes].concat();
            self.unfinished = push_utf8_or_latin1(&joined, last, text)?.to_vec();
        }
        if memchr::memchr(0, text.as_bytes()).is_some() {
            return Err((
                "this is not text (it has a NUL byte)",
                "check that it is the right file",
            ));
        }
        self.unify_line_ends(text);
        Ok(())
    }

    fn unify_line_ends(&mut self, text: &mut String) {
        if text.is_empty() {
            return;
        }
        let was_split = std::mem::replace(&mut self.after_carriage_return, text.ends_with('\r'));
        if was_split && text.starts_with('\n') {
            text.remove(0);
        }
        if memchr::memchr(b'\r', text.as_bytes()).is_some() {
            *text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
    }
}

/// Bytes that are not UTF-8 are read as Windows-1252, which contains Latin-1. Returns what must wait for more.
fn push_utf8_or_latin1<'a>(
    bytes: &'a [u8],
    last: bool,
    text: &mut String,
) -> Result<&'a [u8], Refusal> {
    if let Ok(valid) = str::from_utf8(bytes) {
        text.push_str(valid);
        return Ok(&[]);
    }
    // Western words have no such run of accents, and other scripts would come out as nonsense.
    let is_foreign = |run: &[u8]| {
        run.len() > 3 && str::from_utf8(run).is_err_and(|error| error.error_len().is_some())
    };
    if bytes.split(u8::is_ascii).any(is_foreign) {
        return Err(("its encoding is neither Unicode nor Latin-1", SAVE_AS_UTF8));
    }
    let mut chunks = bytes.utf8_chunks().peekable();
    while let Some(chunk) = chunks.next() {
        text.push_str(chunk.valid());
        if !last && chunks.peek().is_none() {
            return Ok(chunk.invalid());
        }
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    Ok(&[])
}
