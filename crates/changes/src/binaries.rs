//! What a linked file says of itself: whether it is a program, and which sources went into it.

use std::collections::HashSet;

use object::elf::{ET_EXEC, FileHeader64, PT_INTERP, SHT_SYMTAB, STT_FILE};
use object::read::elf::{FileHeader, ProgramHeader, Sym};
use object::{Endianness, Result};

#[derive(Default)]
pub(crate) struct Binary {
    /// False for a shared library, and in doubt.
    pub(crate) is_program: bool,
    /// The file names in its symbol table. `None` if it is stripped, or was optimised as a whole.
    sources: Option<HashSet<Vec<u8>>>,
}

impl Binary {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        Self::parse(bytes).unwrap_or_default()
    }

    fn parse(bytes: &[u8]) -> Result<Self> {
        let header = FileHeader64::<Endianness>::parse(bytes)?;
        let endian = header.endian()?;
        let mut segments = header.program_headers(endian, bytes)?.iter();
        let symbols = header
            .sections(endian, bytes)?
            .symbols(endian, bytes, SHT_SYMTAB)?;
        let mut sources = HashSet::new();
        for symbol in symbols.iter().filter(|symbol| symbol.st_type() == STT_FILE) {
            let path = symbol.name(endian, symbols.strings())?;
            sources.extend(path.rsplit(|&byte| byte == b'/').next().map(<[u8]>::to_vec));
        }
        let is_merged = |name: &Vec<u8>| {
            name == b"<artificial>" || name == b"ld-temp.o" || name.ends_with(b".ltrans.o")
        };
        // The linker's own symbols stand under an empty name, and so may those of link-time optimisation.
        let nameless = symbols.iter().filter(|symbol| {
            symbol.st_type() == STT_FILE
                && symbol
                    .name(endian, symbols.strings())
                    .is_ok_and(<[u8]>::is_empty)
        });
        let is_whole = nameless.count() <= 1
            && sources.iter().any(|name| !name.is_empty())
            && !sources.iter().any(is_merged);
        Ok(Self {
            is_program: header.e_type(endian) == ET_EXEC
                || segments.any(|segment| segment.p_type(endian) == PT_INTERP),
            sources: is_whole.then_some(sources),
        })
    }

    /// Whether a source with this file name was linked into it, if it tells.
    pub(crate) fn links(&self, name: &str) -> Option<bool> {
        Some(self.sources.as_ref()?.contains(name.as_bytes()))
    }
}
