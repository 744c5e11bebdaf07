//! Reads JaCoCo's XML reports, one for each test.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use foretest_formats::{Assembly, Element, Error, Result, Text, Xml, files_in};
use foretest_model::{Coverage, Granularity, PerGranularity, Snapshot, Test, Unit, UnitId};

/// More branches than a line of bytecode can have.
const MOST_BRANCHES: u32 = 1 << 16;

/// Reads one report as one test, named after the file.
pub fn read_report(text: Text) -> Result<Snapshot> {
    let name = test_name(Path::new(text.path().file_name().unwrap_or_default()));
    let (mut assembly, mut xml) = (Assembly::default(), Xml::new(text));
    let root = xml.root()?;
    if root.name() != "report" {
        return Err(xml.error(
            format!("it begins with <{}>, not with <report>", root.name()),
            "name a JaCoCo XML report",
        ));
    }
    let test = read_test(&mut xml, &root, name, &mut assembly)?;
    Ok(assembly.finish(vec![test]))
}

/// Reads each report under `folder` as a test, named by its path, or by its folder if all files have one name.
pub fn read_reports(folder: &Path) -> Result<Snapshot> {
    let (mut assembly, mut tests, mut files) =
        (Assembly::default(), Vec::new(), Vec::<PathBuf>::new());
    for file in files_in(folder)? {
        if !file
            .to_string_lossy()
            .trim_end_matches(".gz")
            .ends_with(".xml")
        {
            continue;
        }
        let mut xml = Xml::open(&file)?;
        let root = xml.root()?;
        if root.name() == "report" {
            let relative = file.strip_prefix(folder).unwrap_or(&file);
            tests.push(read_test(
                &mut xml,
                &root,
                test_name(relative),
                &mut assembly,
            )?);
            assembly.check(tests.len(), 0, |problem, cure| {
                Error::new(folder, problem, cure)
            })?;
            files.push(relative.to_owned());
        }
    }
    if files.len() > 1
        && files
            .iter()
            .all(|file| file.file_name() == files[0].file_name() && file.iter().count() > 1)
    {
        tests
            .iter_mut()
            .zip(&files)
            .for_each(|(test, file)| test.name = test_name(file.parent().unwrap_or(file)));
    }
    let mut names = HashSet::new();
    match tests.iter().find(|test| !names.insert(&test.name)) {
        Some(test) => Err(Error::new(
            folder,
            format!("it has two reports of the test {:?}", test.name),
            "remove one",
        )),
        None if tests.is_empty() => Err(Error::new(
            folder,
            "it has no JaCoCo XML report",
            "give a folder with one for each test",
        )),
        None => Ok(assembly.finish(tests)),
    }
}

fn test_name(file: &Path) -> String {
    file.to_string_lossy()
        .trim_end_matches(".gz")
        .trim_end_matches(".xml")
        .to_owned()
}

fn read_test(xml: &mut Xml, root: &Element, name: String, assembly: &mut Assembly) -> Result<Test> {
    let mut reader = Reader {
        xml,
        assembly,
        covered: PerGranularity::default(),
    };
    reader.group(root, "")?;
    let covered = reader.covered.map(Into::into);
    Ok(Test {
        coverage: Coverage::Known(covered),
        ..Test::unknown(name)
    })
}

struct Reader<'a> {
    xml: &'a mut Xml,
    assembly: &'a mut Assembly,
    covered: PerGranularity<Vec<UnitId>>,
}

impl Reader<'_> {
    /// A report, a group or a package: each adds its name to the paths of its files.
    fn group(&mut self, group: &Element, prefix: &str) -> Result<()> {
        while let Some(child) = self.xml.child(group)? {
            match child.name() {
                "group" | "package" => {
                    let name: String = self.xml.required(&child, "name")?;
                    self.group(
                        &child,
                        &format!("{prefix}{name}{}", if name.is_empty() { "" } else { "/" }),
                    )?;
                }
                "class" => self.class(&child, prefix)?,
                "sourcefile" => self.source_file(&child, prefix)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn class(&mut self, class: &Element, prefix: &str) -> Result<()> {
        let name = self
            .xml
            .required::<String>(class, "name")?
            .replace('/', ".");
        let outermost = name
            .rsplit('.')
            .next()
            .and_then(|simple| simple.split('$').next())
            .unwrap_or_default();
        let file = class
            .attribute("sourcefilename")
            .map_or_else(|| format!("{outermost}.java"), str::to_owned);
        while let Some(method) = self.xml.child(class)? {
            if method.name() != "method" {
                continue;
            }
            let (own, descriptor): (String, String) = (
                self.xml.required(&method, "name")?,
                self.xml.required(&method, "desc")?,
            );
            let line = self.xml.optional(&method, "line")?.unwrap_or(0);
            let mut ran = false;
            while let Some(counter) = self.xml.child(&method)? {
                ran |= counter.name() == "counter"
                    && self.xml.required::<u64>(&counter, "covered")? > 0;
            }
            let unit = Unit {
                file: format!("{prefix}{file}"),
                line,
                name: format!("{name}.{own}{descriptor}"),
            };
            self.add(Granularity::Method, unit, ran)?;
        }
        Ok(())
    }

    /// The report only counts a line's branches. So its Nth branch means "at least N were taken".
    fn source_file(&mut self, source: &Element, prefix: &str) -> Result<()> {
        let file = format!("{prefix}{}", self.xml.required::<String>(source, "name")?);
        while let Some(element) = self.xml.child(source)? {
            if element.name() != "line" {
                continue;
            }
            let count =
                |attribute| Ok::<u32, Error>(self.xml.optional(&element, attribute)?.unwrap_or(0));
            let (instructions, taken, missed) = (count("ci")?, count("cb")?, count("mb")?);
            if taken.saturating_add(missed) > MOST_BRANCHES {
                return Err(self.xml.error(
                    "this line has more branches than any can",
                    "have JaCoCo write the report again",
                ));
            }
            let line = self.xml.required(&element, "nr")?;
            self.add(
                Granularity::Statement,
                Unit {
                    file: file.clone(),
                    line,
                    name: String::new(),
                },
                instructions > 0,
            )?;
            self.assembly.measures(Granularity::Branch);
            for number in 1..=taken + missed {
                self.add(
                    Granularity::Branch,
                    Unit {
                        file: file.clone(),
                        line,
                        name: number.to_string(),
                    },
                    number <= taken,
                )?;
            }
        }
        Ok(())
    }

    fn add(&mut self, granularity: Granularity, unit: Unit, is_covered: bool) -> Result<()> {
        let id = self.assembly.unit(granularity, unit);
        self.covered[granularity].extend(is_covered.then_some(id));
        self.assembly.check(0, is_covered.into(), |problem, cure| {
            self.xml.error(problem, cure)
        })
    }
}
