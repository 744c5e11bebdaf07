//! Reads a file of coverage or kills, whatever its format, with the names and costs that go with it.

use std::path::{Path, PathBuf};

use foretest_engine::Events;
use foretest_engine::stored::kills_for_tests;
use foretest_formats::{
    self as formats, Contents, CsvOptions, InputFormat, Names, Table, Text, tools,
};
use foretest_model::{Cases, KillMatrix, Snapshot};

use crate::costs::CostFile;
use crate::input::{Data, Input, coverage};
use crate::{Error, Grouping, Result, java_tools};

/// What the user says of a file of coverage or kills.
#[derive(Clone, Debug, Default)]
pub struct FileOptions {
    /// Told from the content if not given.
    pub format: Option<InputFormat>,
    /// The tests are the table's columns.
    pub transpose: bool,
    pub tests: Option<PathBuf>,
    pub costs: Option<PathBuf>,
    /// Folders and jars, for JaCoCo's execution data.
    pub classes: Vec<PathBuf>,
}

impl FileOptions {
    /// Refuses to read standard input twice, here or among `others`.
    pub(crate) fn check_one_stdin(&self, others: &[Option<&Path>]) -> Result<()> {
        let own = [self.tests.as_deref(), self.costs.as_deref()];
        match own
            .iter()
            .chain(others)
            .filter(|path| **path == Some(Path::new("-")))
            .count()
        {
            0 | 1 => Ok(()),
            _ => Err(Error::StandardInputTwice),
        }
    }

    /// Refuses what only makes sense with a file, which `flag` would name.
    pub(crate) fn check_unused(&self, flag: &'static str) -> Result<()> {
        match self.tests.is_some()
            || self.format.is_some()
            || self.transpose
            || !self.classes.is_empty()
        {
            true => Err(Error::NoFile { flag }),
            false => Ok(()),
        }
    }
}

/// Reads files under one set of [`FileOptions`].
pub struct Reader {
    pub format: Option<InputFormat>,
    /// The suite, with which a file has to agree.
    pub names: Option<Names>,
    /// The number of tests according to some other file.
    pub(crate) count: Option<usize>,
    /// Names to which a tool's own spelling of tests is matched, where `names` is not given.
    pub(crate) likely_names: Vec<String>,
    transpose: bool,
    classes: Vec<PathBuf>,
    costs: Option<CostFile>,
    events: Events,
}

impl Reader {
    /// Reads the names and the costs.
    pub fn new(options: &FileOptions, events: &Events) -> Result<Self> {
        let names = options.tests.as_deref().map(read_names).transpose()?;
        let costs = options.costs.as_deref().map(CostFile::read).transpose()?;
        Ok(Self {
            format: options.format,
            names,
            count: costs.as_ref().and_then(CostFile::tests),
            likely_names: Vec::new(),
            transpose: options.transpose,
            classes: options.classes.clone(),
            costs,
            events: events.clone(),
        })
    }

    /// The kills in a file that goes with the coverage of `suite`. One without names has those tests, in their order.
    pub fn kills_beside(
        path: &Path,
        suite: &Names,
        events: &Events,
    ) -> Result<(KillMatrix, Cases)> {
        let mut reader = Self::new(&FileOptions::default(), events)?;
        reader.likely_names = suite.to_vec();
        let input = reader.read(path)?.or_tests_of(suite)?;
        let cases = input.cases.clone();
        let mut kills = input.into_kills()?.0;
        suite.respell(&mut kills.tests);
        Ok((kills, cases))
    }

    pub fn read(&self, path: &Path) -> Result<Input> {
        let mut text = None;
        let format = match self.format.or_else(|| InputFormat::of_binary_file(path)) {
            Some(format) => format,
            None if path.is_dir() && !self.classes.is_empty() => InputFormat::JacocoExec,
            None if path.is_dir() => InputFormat::of_folder(path)?,
            None => InputFormat::of_text(text.insert(Text::open(path)?))?,
        };
        let mut cases = Cases::default();
        let data = match self.table(path, format, &mut text)? {
            Some(table) => Data::Table(self.name_rows(path, table)?),
            None if self.transpose => {
                return Err(Error::NoTable {
                    path: path.to_owned(),
                    format,
                });
            }
            None => {
                Data::Whole(self.in_suite_order(path, self.whole(path, format, text, &mut cases)?)?)
            }
        };
        Ok(Input {
            path: path.to_owned(),
            format,
            data,
            cases,
            events: self.events.clone(),
        })
    }

    /// From `--costs`, the cost of each test that `grouping` makes of `rows`.
    pub fn costs(&self, rows: &Names, grouping: &Grouping) -> Result<Option<Vec<f64>>> {
        self.costs
            .as_ref()
            .map(|costs| costs.of(rows, grouping, &self.events))
            .transpose()
    }

    /// Gives each row of `snapshot`, which is from `source`, its cost as its duration.
    pub fn apply_costs(&self, snapshot: &mut Snapshot, source: &Path) -> Result<()> {
        let as_they_are = Grouping::new(foretest_model::TestLevel::Case, Cases::default());
        let costs = self.costs(&Names::new(source, snapshot.test_names()), &as_they_are)?;
        for (test, cost) in snapshot.tests.iter_mut().zip(costs.into_iter().flatten()) {
            test.seconds = Some(cost);
        }
        Ok(())
    }

    /// `None` if `format` is not one of a table. `opened` is the file's text, if telling the format has opened it.
    fn table(
        &self,
        path: &Path,
        format: InputFormat,
        opened: &mut Option<Text>,
    ) -> Result<Option<Table>> {
        let mut text = || opened.take().map_or_else(|| Text::open(path), Ok);
        let turned = |table: Table| {
            if self.transpose {
                table.transposed()
            } else {
                Ok(table)
            }
        };
        Ok(Some(match format {
            InputFormat::Lists => turned(formats::read_lists(text()?)?)?,
            InputFormat::Matrix => turned(formats::read_matrix(text()?)?)?,
            InputFormat::Counts => formats::read_counts(text()?, self.transpose)?,
            InputFormat::Csv => {
                let mut options = CsvOptions::default();
                options.transpose = self.transpose;
                formats::read_csv_with(text()?, options)?
            }
            InputFormat::Gzoltar if !self.transpose => tools::read_gzoltar(path, opened.take())?,
            _ => return Ok(None),
        }))
    }

    fn whole(
        &self,
        path: &Path,
        format: InputFormat,
        opened: Option<Text>,
        cases: &mut Cases,
    ) -> Result<Contents> {
        let text = || opened.map_or_else(|| Text::open(path), Ok);
        let suite: &[String] = self.names.as_deref().unwrap_or(&self.likely_names);
        Ok(match format {
            InputFormat::Jsonl => {
                let contents;
                (contents, *cases) = formats::read_jsonl_with_cases(text()?)?;
                contents
            }
            InputFormat::Lcov if path.is_dir() => coverage(formats::read_lcov_folder(path)?),
            InputFormat::Lcov => coverage(formats::read_lcov(text()?)?),
            InputFormat::Gcov if path.is_dir() => coverage(formats::gcov::read_gcov_folder(path)?),
            InputFormat::Gcov => {
                let cure = "name a folder that has a file, or a folder of files, for each test";
                return Err(formats::Error::new(
                    path,
                    "one report of gcov does not tell tests apart",
                    cure,
                )
                .into());
            }
            InputFormat::Teamscale if path.is_dir() => {
                coverage(tools::read_teamscale(path, files_of(path, format)?)?)
            }
            InputFormat::Teamscale => coverage(tools::read_teamscale(path, [text()])?),
            InputFormat::Major => tools::read_major(path, suite)?,
            InputFormat::MutationElements => {
                let only = || {
                    let mut reports = files_of(path, format)?;
                    let not_one = formats::Error::new(
                        path,
                        "this folder has not exactly one report",
                        "name the report",
                    );
                    reports
                        .next()
                        .filter(|_| reports.next().is_none())
                        .ok_or(not_one)?
                };
                let (contents, doubt) =
                    tools::read_mutation_elements(if path.is_dir() { only()? } else { text()? })?;
                self.warn_of(path, doubt.as_slice());
                contents
            }
            InputFormat::JacocoExec => {
                coverage(java_tools::read_exec(path, &self.classes, &self.events)?)
            }
            InputFormat::Jacoco
            | InputFormat::Faulttracer
            | InputFormat::Pit
            | InputFormat::Junit => java_tools::read(path, format, text, suite, &self.events)?,
            _ => coverage(tools::read_report_folder(path, format)?),
        })
    }

    fn warn_of(&self, path: &Path, doubts: &[String]) {
        for doubt in doubts {
            self.events.warn(&format!("{}: {doubt}", path.display()));
        }
    }

    fn name_rows(&self, path: &Path, mut table: Table) -> Result<Table> {
        self.warn_of(path, table.doubts());
        match &self.names {
            Some(names) => table = table.named(names)?,
            None => table.drop_lines_beyond(self.count.unwrap_or(0)),
        }
        Ok(table)
    }

    fn in_suite_order(&self, path: &Path, mut contents: Contents) -> Result<Contents> {
        let Some(names) = &self.names else {
            return Ok(contents);
        };
        if let Some(kills) = &mut contents.kills {
            names.respell(&mut kills.tests);
        }
        if let Some(mut snapshot) = contents.snapshot.take() {
            names.respell(snapshot.tests.iter_mut().map(|test| &mut test.name));
            names.check_same(path, &snapshot.test_names())?;
            contents.snapshot = Some(snapshot.for_tests(names).0);
        } else if let Some(kills) = contents.kills.take() {
            names.check_same(path, &kills.tests)?;
            contents.kills = Some(kills_for_tests(kills, names));
        }
        Ok(contents)
    }
}

pub(crate) fn read_names(path: &Path) -> Result<Names> {
    Ok(Names::read(Text::open(path)?)?)
}

/// The JSON files under `folder` that have `format`, opened one at a time.
fn files_of(
    folder: &Path,
    format: InputFormat,
) -> formats::Result<impl Iterator<Item = formats::Result<Text>>> {
    let is_json = |file: &PathBuf| {
        file.to_string_lossy()
            .trim_end_matches(".gz")
            .ends_with(".json")
    };
    let opened = formats::files_in(folder)?
        .into_iter()
        .filter(is_json)
        .map(|file| Text::open(&file));
    Ok(opened.filter(move |text| {
        text.as_ref()
            .map_or(true, |text| InputFormat::of_text(text) == Ok(format))
    }))
}
