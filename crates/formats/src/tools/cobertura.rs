//! Cobertura's XML, which gcovr, coverage.py and many others write too.

use foretest_model::{Granularity, PerGranularity, UnitId};

use crate::assembly::{Assembly, Hits};
use crate::error::quoted;
use crate::{Element, Result, Text, Xml};

/// More branches than a line can have.
const MOST_BRANCHES: u32 = 1 << 16;

/// A report without classes is of unknown coverage.
pub(super) fn read(text: Text, units: &mut Assembly) -> Result<Hits> {
    let mut xml = Xml::new(text);
    let root = xml.root()?;
    if root.name() != "coverage" {
        let problem = format!(
            "it begins with {}, not with <coverage>",
            quoted(root.name())
        );
        return Err(xml.error(problem, "keep only Cobertura's reports in the folder"));
    }
    let mut reader = Reader {
        xml,
        units,
        hits: None,
    };
    reader.group(&root)?;
    Ok(reader.hits)
}

struct Reader<'a> {
    xml: Xml,
    units: &'a mut Assembly,
    hits: Option<PerGranularity<Vec<UnitId>>>,
}

struct Line {
    number: u32,
    ran: bool,
    branches: u32,
    taken: u32,
}

impl Reader<'_> {
    fn group(&mut self, group: &Element) -> Result<()> {
        while let Some(child) = self.xml.child(group)? {
            match child.name() {
                "packages" | "package" | "classes" => self.group(&child)?,
                "class" => self.class(&child)?,
                "project" => {
                    return Err(self.xml.error(
                        "this is Clover's XML, not Cobertura's",
                        "have the tool write Cobertura's XML or lcov",
                    ));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn class(&mut self, class: &Element) -> Result<()> {
        let file = self
            .units
            .source_file(&self.xml.required::<String>(class, "filename")?);
        self.hits.get_or_insert_default();
        while let Some(child) = self.xml.child(class)? {
            match child.name() {
                "methods" => {
                    while let Some(method) = self.xml.child(&child)? {
                        self.method(&method, file)?;
                    }
                }
                "lines" => {
                    while let Some(line) = self.next_line(&child)? {
                        self.add(Granularity::Statement, (file, line.number, ""), line.ran)?;
                        // The report only counts a line's branches, so the Nth is "at least N were taken".
                        for branch in 1..=line.branches {
                            self.add(
                                Granularity::Branch,
                                (file, line.number, &branch.to_string()),
                                branch <= line.taken,
                            )?;
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// A method stands at its first line, and ran if any of its lines did.
    fn method(&mut self, method: &Element, file: usize) -> Result<()> {
        let name: String = self.xml.required(method, "name")?;
        let name = name + method.attribute("signature").unwrap_or_default();
        let (mut first_line, mut ran) = (None::<u32>, false);
        while let Some(lines) = self.xml.child(method)? {
            while let Some(line) = self.next_line(&lines)? {
                first_line = Some(first_line.map_or(line.number, |first| first.min(line.number)));
                ran |= line.ran;
            }
        }
        first_line.map_or(Ok(()), |line| {
            self.add(Granularity::Method, (file, line, &name), ran)
        })
    }

    fn next_line(&mut self, lines: &Element) -> Result<Option<Line>> {
        let Some(line) = self.xml.child(lines)? else {
            return Ok(None);
        };
        // As in `50% (1/2)`.
        let counts = |text: &str| {
            let (taken, all) = text
                .split_once('(')?
                .1
                .trim_end()
                .strip_suffix(')')?
                .split_once('/')?;
            let counts = (taken.trim().parse().ok()?, all.trim().parse().ok()?);
            Some(counts).filter(|(taken, all)| taken <= all && *all <= MOST_BRANCHES)
        };
        let (taken, branches) = match line
            .attribute("condition-coverage")
            .filter(|text| text.contains('('))
        {
            None => (0, 0),
            Some(text) => counts(text).ok_or_else(|| {
                self.xml.error(
                    format!("{} is no count of branches", quoted(text)),
                    "have the tool write the report again",
                )
            })?,
        };
        Ok(Some(Line {
            number: self.xml.required(&line, "number")?,
            ran: self.xml.required::<f64>(&line, "hits")? != 0.0,
            branches,
            taken,
        }))
    }

    fn add(
        &mut self,
        granularity: Granularity,
        place: (usize, u32, &str),
        is_hit: bool,
    ) -> Result<()> {
        let hit = self.units.add(granularity, place, is_hit);
        self.hits.get_or_insert_default()[granularity].extend(hit);
        self.units
            .check(0, 0, |problem, cure| self.xml.error(problem, cure))
    }
}
