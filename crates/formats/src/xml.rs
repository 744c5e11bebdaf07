//! Streams the elements of an XML file. Nesting is bounded, and nothing that a DOCTYPE names is ever resolved.

use std::path::Path;
use std::str::FromStr;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use crate::bounded::Bounded;
use crate::error::quoted;
use crate::{Error, Result, Text, limits};

const WRITE_AGAIN: &str = "have the tool write the file again";

/// A start tag with its attributes.
#[derive(Clone, Debug)]
pub struct Element {
    /// The name, then each attribute's name and value, all ended by NUL, which no [`Text`] holds.
    words: String,
    depth: usize,
    line: u64,
}

impl Element {
    /// The name without a namespace prefix.
    pub fn name(&self) -> &str {
        self.words.split('\0').next().unwrap_or_default()
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        let mut words = self.words.split('\0').skip(1);
        std::iter::from_fn(|| words.next().zip(words.next()))
            .find(|(key, _)| *key == name)
            .map(|(_, value)| value)
    }

    pub fn line(&self) -> u64 {
        self.line
    }
}

/// Walks a document from [`Xml::root`] through [`Xml::child`]; what is not asked for is skipped.
pub struct Xml {
    reader: quick_xml::Reader<Bounded>,
    buffer: Vec<u8>,
    depth: usize,
}

enum Step {
    Opened(Element),
    Other,
    End,
}

impl Xml {
    pub fn open(path: &Path) -> Result<Self> {
        Text::open(path).map(Self::new)
    }

    pub fn new(text: Text) -> Self {
        let mut reader = quick_xml::Reader::from_reader(Bounded::xml(text));
        reader.config_mut().expand_empty_elements = true;
        Self {
            reader,
            buffer: Vec::new(),
            depth: 0,
        }
    }

    pub fn path(&self) -> &Path {
        self.reader.get_ref().text.path()
    }

    /// The outermost element. Call it first.
    pub fn root(&mut self) -> Result<Element> {
        loop {
            match self.step(None)? {
                Step::Opened(root) => return Ok(root),
                Step::Other => {}
                Step::End => {
                    return Err(Error::new(
                        self.path(),
                        "it has no XML element",
                        "check that it is the right file",
                    ));
                }
            }
        }
    }

    /// The next element directly inside `parent`, or `None` once `parent` has ended.
    pub fn child(&mut self, parent: &Element) -> Result<Option<Element>> {
        while self.depth >= parent.depth {
            match self.step(None)? {
                Step::Opened(child) if child.depth == parent.depth + 1 => return Ok(Some(child)),
                _ => {}
            }
        }
        while self.depth == 0 {
            match self.step(None)? {
                Step::Opened(_) => {
                    return Err(
                        self.error("a second document begins here", "give each its own file")
                    );
                }
                Step::Other => {}
                Step::End => break,
            }
        }
        Ok(None)
    }

    /// The trimmed text up to the end of `element`.
    pub fn text(&mut self, element: &Element) -> Result<String> {
        let mut text = String::new();
        while self.depth >= element.depth {
            self.step(Some(&mut text))?;
            if text.len() > limits::LINE_BYTES {
                return Err(self.reader.get_ref().text.too_long("text"));
            }
        }
        Ok(text.trim().to_owned())
    }

    /// An attribute that has to be there, as a string or a number.
    pub fn required<T: FromStr>(&self, element: &Element, attribute: &str) -> Result<T> {
        self.optional(element, attribute)?.ok_or_else(|| {
            self.error(
                format!("<{}> has no {attribute} attribute", element.name()),
                WRITE_AGAIN,
            )
            .at(element.line)
        })
    }

    /// An attribute that has to parse if it is there.
    pub fn optional<T: FromStr>(&self, element: &Element, attribute: &str) -> Result<Option<T>> {
        let Some(value) = element.attribute(attribute) else {
            return Ok(None);
        };
        value.trim().parse().map(Some).map_err(|_| {
            let problem = format!(
                "{} is not a valid {attribute} of <{}>",
                quoted(value),
                element.name()
            );
            self.error(problem, WRITE_AGAIN).at(element.line)
        })
    }

    /// An error at the line that reading has reached.
    pub fn error(&self, problem: impl Into<String>, cure: impl Into<String>) -> Error {
        self.reader.get_ref().text.error(problem, cure)
    }

    /// Reads one event, adding any text to `text`.
    fn step(&mut self, text: Option<&mut String>) -> Result<Step> {
        let mut buffer = std::mem::take(&mut self.buffer);
        buffer.clear();
        self.reader.get_mut().begin_item();
        let event = self
            .reader
            .read_event_into(&mut buffer)
            .map_err(|error| self.malformed(error))?;
        let step = self.follow(event, text);
        self.buffer = buffer;
        step
    }

    fn follow(&mut self, event: Event, text: Option<&mut String>) -> Result<Step> {
        match (event, text) {
            (Event::Start(tag), _) => return self.enter(&tag).map(Step::Opened),
            (Event::End(_), _) => self.depth = self.depth.saturating_sub(1),
            (Event::Text(part), Some(text)) => text.push_str(&String::from_utf8_lossy(&part)),
            (Event::CData(part), Some(text)) => text.push_str(&String::from_utf8_lossy(&part)),
            (Event::GeneralRef(reference), Some(text)) => self.resolve(&reference, text)?,
            (Event::DocType(doctype), _)
                if memchr::memmem::find(&doctype, b"<!ENTITY").is_some() =>
            {
                return Err(self.error(
                    "it declares XML entities, which are never expanded",
                    "write their text out",
                ));
            }
            (Event::Eof, _) if self.depth > 0 => {
                return Err(self.error("the file is cut short", WRITE_AGAIN));
            }
            (Event::Eof, _) => return Ok(Step::End),
            _ => {}
        }
        Ok(Step::Other)
    }

    fn enter(&mut self, tag: &BytesStart) -> Result<Element> {
        self.depth += 1;
        if self.depth > limits::XML_DEPTH {
            let problem = format!(
                "elements nest deeper than the limit of {}",
                limits::XML_DEPTH
            );
            return Err(self.error(problem, "check that it is the right file"));
        }
        let mut words = String::with_capacity(tag.len() + 1);
        words.extend([&String::from_utf8_lossy(tag.local_name().as_ref()), "\0"]);
        // The check for repeated attributes takes quadratic time.
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| self.malformed(error.into()))?;
            let value = attribute
                .unescape_value()
                .map_err(|error| self.malformed(error))?;
            words.extend([
                &String::from_utf8_lossy(attribute.key.as_ref()),
                "\0",
                &value,
                "\0",
            ]);
        }
        Ok(Element {
            words,
            depth: self.depth,
            line: self.reader.get_ref().text.line_number(),
        })
    }

    fn resolve(&self, reference: &BytesRef, text: &mut String) -> Result<()> {
        let name = String::from_utf8_lossy(reference);
        match (
            reference
                .resolve_char_ref()
                .map_err(|error| self.malformed(error))?,
            resolve_xml_entity(&name),
        ) {
            (Some(character), _) => text.push(character),
            (None, Some(predefined)) => text.push_str(predefined),
            (None, None) => {
                return Err(self.error(
                    format!("the entity {} is unknown", quoted(&name)),
                    "write its text out",
                ));
            }
        }
        Ok(())
    }

    fn malformed(&self, error: quick_xml::Error) -> Error {
        match error {
            quick_xml::Error::Io(error) => Error::io(self.path(), &error),
            error => {
                let reason: String = error
                    .to_string()
                    .chars()
                    .filter(|c| !c.is_control())
                    .take(200)
                    .collect();
                self.error(
                    format!("the XML is malformed or cut short ({reason})"),
                    WRITE_AGAIN,
                )
            }
        }
    }
}
