//! The little that is needed from class files without starting a JVM. Follows chapter 4 of the JVM specification.

use std::fmt::Write;

const PRIVATE: usize = 0x0002;
const ABSTRACT: usize = 0x0400;
const SYNTHETIC: usize = 0x1000;
const ANNOTATION: usize = 0x2000;

const UTF8: u8 = 1;
const CLASS: u8 = 7;
const STRING: u8 = 8;

pub(crate) struct ClassFile<'a> {
    constants: Vec<Constant<'a>>,
    access: usize,
    this: usize,
    /// The superclass and the interfaces.
    parents: Vec<usize>,
    members: Vec<RawMember<'a>>,
    attributes: Vec<Attribute<'a>>,
}

#[derive(Clone, Copy, Default)]
struct Constant<'a> {
    tag: u8,
    content: &'a [u8],
}

struct Attribute<'a> {
    name: usize,
    content: &'a [u8],
}

struct RawMember<'a> {
    access: usize,
    name: usize,
    descriptor: usize,
    attributes: Vec<Attribute<'a>>,
}

/// A field or method as the compiler sees it from another file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Member {
    pub(crate) name: String,
    pub(crate) is_abstract: bool,
    /// Its modifiers, types, exceptions and constant value.
    declaration: String,
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    fn number(&mut self, bytes: usize) -> Option<usize> {
        let digits = self.take(bytes)?.iter();
        Some(digits.fold(0, |number, &byte| number << 8 | usize::from(byte)))
    }

    /// A count, and then as many items.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let count = self.number(2)?;
        (0..count).map(|_| item(self)).collect()
    }

    fn attribute(&mut self) -> Option<Attribute<'a>> {
        let (name, length) = (self.number(2)?, self.number(4)?);
        let content = self.take(length)?;
        Some(Attribute { name, content })
    }

    fn member(&mut self) -> Option<RawMember<'a>> {
        Some(RawMember {
            access: self.number(2)?,
            name: self.number(2)?,
            descriptor: self.number(2)?,
            attributes: self.list(Self::attribute)?,
        })
    }

    fn constants(&mut self) -> Option<Vec<Constant<'a>>> {
        let count = self.number(2)?;
        let mut constants = vec![Constant::default()];
        while constants.len() < count {
            let tag = self.take(1)?[0];
            let length = match tag {
                UTF8 => self.number(2)?,
                CLASS | STRING | 16 | 19 | 20 => 2,
                15 => 3,
                5 | 6 => 8,
                _ => 4,
            };
            let content = self.take(length)?;
            constants.push(Constant { tag, content });
            // A long or a double takes two places.
            constants.extend(matches!(tag, 5 | 6).then(Constant::default));
        }
        Some(constants)
    }
}

impl<'a> ClassFile<'a> {
    pub(crate) fn parse(bytes: &'a [u8]) -> Option<Self> {
        let mut cursor = Cursor(bytes.strip_prefix(b"\xca\xfe\xba\xbe")?.get(4..)?);
        let constants = cursor.constants()?;
        let (access, this) = (cursor.number(2)?, cursor.number(2)?);
        let mut parents = vec![cursor.number(2)?];
        parents.extend(cursor.list(|cursor| cursor.number(2))?);
        let mut members = cursor.list(Cursor::member)?;
        members.extend(cursor.list(Cursor::member)?);
        let attributes = cursor.list(Cursor::attribute)?;
        Some(Self {
            constants,
            access,
            this,
            parents,
            members,
            attributes,
        })
    }

    /// The texts among its constants.
    pub(crate) fn texts(&self) -> impl Iterator<Item = &'a [u8]> {
        let texts = self
            .constants
            .iter()
            .filter(|constant| constant.tag == UTF8);
        texts.map(|constant| constant.content)
    }

    /// The constant at `index`, or the text that it refers to.
    fn bytes(&self, index: usize) -> &'a [u8] {
        let at = |index: usize| self.constants.get(index).copied().unwrap_or_default();
        match at(index) {
            Constant {
                tag: CLASS | STRING,
                content,
            } => at(Cursor(content).number(2).unwrap_or(0)).content,
            constant => constant.content,
        }
    }

    fn text(&self, index: usize) -> String {
        String::from_utf8_lossy(self.bytes(index)).into_owned()
    }

    fn attribute(&self, name: &str) -> Option<Cursor<'a>> {
        let mut attributes = self.attributes.iter();
        let found = attributes.find(|attribute| self.bytes(attribute.name) == name.as_bytes())?;
        Some(Cursor(found.content))
    }

    /// The bare name of its source file.
    pub(crate) fn source(&self) -> Option<String> {
        Some(self.text(self.attribute("SourceFile")?.number(2)?))
    }

    /// Its superclass and interfaces, as `a/b/C`.
    pub(crate) fn parents(&self) -> Vec<String> {
        self.parents
            .iter()
            .map(|&parent| self.text(parent))
            .collect()
    }

    /// Anonymous, local or made by the compiler, so that no other file can name it.
    pub(crate) fn is_local(&self) -> bool {
        self.access & SYNTHETIC != 0 || self.attribute("EnclosingMethod").is_some()
    }

    /// All that other files can depend on without naming a member.
    pub(crate) fn header(&self) -> String {
        let mut header = format!("{} {:?} ", self.access, self.parents());
        header += &self.describe(&self.attributes);
        // The modifiers of a nested class stand in its own entry of this table.
        let entries = self
            .attribute("InnerClasses")
            .and_then(|mut table| table.list(|entry| entry.take(8)));
        for entry in entries.into_iter().flatten() {
            if Cursor(entry).number(2) == Some(self.this) {
                let _ = write!(header, " {:?}", &entry[6..]);
            }
        }
        // An annotation's retention and its defaults decide what its users hold.
        if self.access & ANNOTATION != 0 {
            self.texts()
                .for_each(|text| header += &text.escape_ascii().to_string());
        }
        header
    }

    /// Those that other files can see.
    pub(crate) fn members(&self) -> impl Iterator<Item = Member> {
        let visible = self
            .members
            .iter()
            .filter(|member| member.access & (PRIVATE | SYNTHETIC) == 0);
        let members = visible.map(|member| Member {
            name: self.text(member.name),
            is_abstract: member.access & ABSTRACT != 0,
            declaration: format!(
                "{} {} {}",
                member.access,
                self.text(member.descriptor),
                self.describe(&member.attributes)
            ),
        });
        members.filter(|member| member.name != "<clinit>")
    }

    /// The attributes that bear on how other files compile, free of the numbering of the constants.
    fn describe(&self, attributes: &[Attribute]) -> String {
        let mut text = String::new();
        for attribute in attributes {
            let mut content = Cursor(attribute.content);
            let name = self.bytes(attribute.name);
            let indexes = match name {
                b"ConstantValue" | b"Signature" => content.number(2).map(|index| vec![index]),
                b"Exceptions" | b"PermittedSubclasses" => content.list(|cursor| cursor.number(2)),
                b"Record" => content.list(|component| {
                    let (name, _) = (component.number(2)?, component.number(2)?);
                    component.list(Cursor::attribute).map(|_| name)
                }),
                _ => None,
            };
            for index in indexes.into_iter().flatten() {
                let _ = write!(
                    text,
                    "{}={};",
                    name.escape_ascii(),
                    self.bytes(index).escape_ascii()
                );
            }
        }
        text
    }
}
