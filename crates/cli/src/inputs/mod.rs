//! Coverage, kills, names and costs from the user's files, whatever their format.

mod java_tools;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub(crate) use foretest_engine::stored::kills_for_tests;
use foretest_formats::{self as formats, Contents, Costs, Format, Names, Table, Text};
use foretest_model::{Granularity, KillMatrix, Level, Snapshot, class_of};

use crate::failure::{Failure, Result};

/// The flags that say how to read a file of coverage or kills.
#[derive(Clone, Default, clap::Args)]
pub(crate) struct FileArgs {
    /// lists, matrix, csv, jsonl, lcov, gcov, jacoco, faulttracer or pit [default: told from the content]
    #[arg(long, value_name = "FORMAT")]
    pub(crate) input_format: Option<Format>,
    /// The tests' names, one a line [default: their row numbers from 1]
    #[arg(long, value_name = "FILE")]
    pub(crate) tests: Option<PathBuf>,
    /// The tests' costs: one number a line, name,seconds rows, an export, or JUnit XML reports
    #[arg(long, value_name = "FILE")]
    pub(crate) costs: Option<PathBuf>,
}

/// Refuses to read standard input twice.
pub(crate) fn check_one_stdin(paths: &[&Option<PathBuf>]) -> Result<()> {
    match paths
        .iter()
        .filter(|path| path.as_deref() == Some(Path::new("-")))
        .count()
    {
        0 | 1 => Ok(()),
        _ => Err(Failure::Usage(
            "only one input can be `-`, standard input; name a file for the others".into(),
        )),
    }
}

pub(crate) fn read_names(path: &Path) -> Result<Names> {
    Ok(Names::read(Text::open(path)?)?)
}

/// What a file holds, before it is known whether it is wanted as coverage or as kills.
pub(crate) enum Data {
    Table(Table),
    Whole(Contents),
}

impl Data {
    /// The coverage. A table's columns become units of `granularity`.
    pub(crate) fn into_snapshot(self, path: &Path, granularity: Granularity) -> Result<Snapshot> {
        match self {
            Self::Table(table) => Ok(table.into_snapshot(granularity)),
            Self::Whole(contents) => contents.snapshot.ok_or_else(|| {
                formats::Error::new(
                    path,
                    "it holds kills but no coverage",
                    "name a file of coverage",
                )
                .into()
            }),
        }
    }

    /// The kills, and any snapshot that shares their file.
    pub(crate) fn into_kills(self, path: &Path) -> Result<(KillMatrix, Option<Snapshot>)> {
        match self {
            Self::Table(table) => Ok((table.into_kills(), None)),
            Self::Whole(Contents {
                kills: Some(kills),
                snapshot,
            }) => Ok((kills, snapshot)),
            Self::Whole(_) => {
                let cure = "name a file of kills, such as the output of `foretest export --kills`";
                Err(formats::Error::new(path, "it holds coverage but no kills", cure).into())
            }
        }
    }
}

/// The names and costs that go with a file of coverage or kills.
#[derive(Default)]
pub(crate) struct Companions {
    pub(crate) format: Option<Format>,
    pub(crate) names: Option<Names>,
    costs: Option<CostFile>,
    /// The number of tests according to some other file.
    pub(crate) count: Option<usize>,
    /// Names to which a tool's own spelling of tests is matched, where `names` is not given.
    pub(crate) likely_names: Vec<String>,
}

enum CostFile {
    Numbers(Costs),
    Reports(PathBuf),
    Export(PathBuf, Box<Snapshot>),
}

impl Companions {
    pub(crate) fn read(args: &FileArgs) -> Result<Self> {
        let names = args.tests.as_deref().map(read_names).transpose()?;
        let costs = args.costs.as_deref().map(read_costs).transpose()?;
        let count = match &costs {
            Some(CostFile::Numbers(costs)) => Some(costs.tests()),
            _ => None,
        };
        Ok(Self {
            format: args.input_format,
            names,
            costs,
            count,
            likely_names: Vec::new(),
        })
    }

    pub(crate) fn data(&self, path: &Path) -> Result<Data> {
        let mut text = None;
        let format = match self.format {
            Some(format) => format,
            None if path.is_dir() => formats::detect_folder(path)?,
            None => formats::detect(text.insert(Text::open(path)?))?,
        };
        let text = || text.map_or_else(|| Text::open(path), Ok);
        let coverage = |snapshot| {
            Data::Whole(Contents {
                snapshot: Some(snapshot),
                kills: None,
            })
        };
        let data = match format {
            Format::Lists => Data::Table(formats::read_lists(text()?)?),
            Format::Matrix => Data::Table(formats::read_matrix(text()?)?),
            Format::Csv => Data::Table(formats::read_csv(text()?)?),
            Format::Jsonl => Data::Whole(formats::read_jsonl(text()?)?),
            Format::Lcov if path.is_dir() => coverage(formats::read_lcov_folder(path)?),
            Format::Lcov => coverage(formats::read_lcov(text()?)?),
            Format::Jacoco | Format::Faulttracer | Format::Pit | Format::Junit => {
                Data::Whole(java_tools::read(path, format, text, self)?)
            }
            Format::Gcov if path.is_dir() => coverage(formats::gcov::read_gcov_folder(path)?),
            Format::Gcov => {
                let cure = "name a folder that has a file, or a folder of files, for each test";
                return Err(formats::Error::new(
                    path,
                    "one report of gcov does not tell tests apart",
                    cure,
                )
                .into());
            }
        };
        self.named(path, data)
    }

    /// The coverage in a file. A table's columns become units of `granularity`.
    pub(crate) fn coverage(&self, path: &Path, granularity: Granularity) -> Result<Snapshot> {
        self.data(path)?.into_snapshot(path, granularity)
    }

    /// From `--costs`, the cost of each test of `suite` at `level`. The file may be of either level.
    pub(crate) fn costs(&self, suite: &Names, level: Level) -> Result<Option<Vec<f64>>> {
        let costs = match &self.costs {
            None => return Ok(None),
            Some(CostFile::Reports(path)) => java_tools::durations(path, suite)?,
            Some(CostFile::Export(path, snapshot)) => {
                durations(snapshot, suite).ok_or_else(|| {
                    formats::Error::new(
                        path,
                        "it lacks the duration of some test",
                        "export the version that has these tests",
                    )
                })?
            }
            Some(CostFile::Numbers(costs)) => match costs.of(suite) {
                Err(error) if level == Level::Class => {
                    let classes = KillMatrix {
                        tests: suite.to_vec(),
                        mutants: Vec::new(),
                    }
                    .at_level(level)
                    .tests;
                    return Ok(Some(
                        costs
                            .of(&Names::new(Path::new("the suite"), classes))
                            .or(Err(error))?,
                    ));
                }
                costs => costs?,
            },
        };
        Ok(Some(costs_at_level(suite, costs, level)))
    }

    fn named(&self, path: &Path, data: Data) -> Result<Data> {
        match (data, &self.names) {
            (Data::Table(table), Some(names)) => Ok(Data::Table(table.named(names)?)),
            (Data::Table(mut table), None) => {
                table.drop_lines_beyond(self.count.unwrap_or(0));
                Ok(Data::Table(table))
            }
            (Data::Whole(mut contents), Some(names)) => {
                if let Some(mut snapshot) = contents.snapshot.take() {
                    names.respell(snapshot.tests.iter_mut().map(|test| &mut test.name));
                    names.check_same(path, &snapshot.test_names())?;
                    contents.snapshot = Some(snapshot.for_tests(names).0);
                } else if let Some(mut kills) = contents.kills.take() {
                    names.respell(&mut kills.tests);
                    names.check_same(path, &kills.tests)?;
                    contents.kills = Some(kills_for_tests(kills, names));
                }
                Ok(Data::Whole(contents))
            }
            (whole, None) => Ok(whole),
        }
    }
}

/// The kills in a file that goes with the coverage of `suite`. One without names has those tests, in their order.
pub(crate) fn kills_beside(path: &Path, suite: &Names) -> Result<KillMatrix> {
    match (Companions {
        likely_names: suite.to_vec(),
        ..Companions::default()
    })
    .data(path)?
    {
        Data::Table(table) if !table.has_all_names() => Ok(table.named(suite)?.into_kills()),
        data => Ok(data.into_kills(path)?.0),
    }
}

fn read_costs(path: &Path) -> Result<CostFile> {
    if path.is_dir() {
        return Ok(CostFile::Reports(path.to_owned()));
    }
    let text = Text::open(path)?;
    match formats::detect(&text) {
        Ok(Format::Junit) => Ok(CostFile::Reports(path.to_owned())),
        Ok(Format::Jsonl) => Ok(CostFile::Export(
            path.to_owned(),
            formats::read_jsonl(text)?
                .snapshot
                .unwrap_or_default()
                .into(),
        )),
        _ => Ok(CostFile::Numbers(Costs::read(text)?)),
    }
}

/// A class costs what its methods cost together.
pub(crate) fn costs_at_level(tests: &[String], costs: Vec<f64>, level: Level) -> Vec<f64> {
    if level == Level::Method {
        return costs;
    }
    let (mut places, mut sums) = (HashMap::new(), Vec::new());
    for (test, cost) in tests.iter().zip(costs) {
        let place = *places.entry(class_of(test)).or_insert(sums.len());
        sums.resize(places.len(), 0.0);
        sums[place] = f64::min(sums[place] + cost, f64::MAX);
    }
    sums
}

/// The durations that `snapshot` has for `tests`, if it has them all and they are not all zero.
pub(crate) fn durations(snapshot: &Snapshot, tests: &[String]) -> Option<Vec<f64>> {
    let seconds: HashMap<&String, Option<f64>> = snapshot
        .tests
        .iter()
        .map(|test| (&test.name, test.seconds))
        .collect();
    let costs: Option<Vec<f64>> = tests.iter().map(|test| *seconds.get(test)?).collect();
    costs.filter(|costs| costs.iter().any(|&cost| cost > 0.0))
}
