//! What a study is to measure: the study file, and the flags that override it.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use foretest_evaluate::FaultFilter;
use foretest_inputs::StrategyChoice;
use foretest_model::{Granularity, TestLevel};
use foretest_process::shell_quote;
use serde::Deserialize;

use crate::{Error, Result};

const DEFAULT_STRATEGIES: [&str; 7] = [
    "ccc",
    "ccc:2",
    "additional",
    "total",
    "art",
    "search",
    "random",
];
const DEFAULT_REPEAT: usize = 1000;
const MAX_REPEAT: usize = 100_000;

/// What is asked for. An empty list or `None` leaves the choice to the study file, and then to the default.
#[derive(Clone, Default)]
pub struct Request {
    /// Projects, exported files, folders of exported files or of lists, or folders of such folders.
    pub subjects: Vec<PathBuf>,
    /// The study file.
    pub config: Option<PathBuf>,
    pub strategies: Vec<StrategyChoice>,
    pub granularities: Vec<Granularity>,
    pub levels: Vec<TestLevel>,
    pub repeat: Option<NonZeroUsize>,
    pub fewer: Vec<Fewer>,
    pub seed: Option<u64>,
    pub faults: Option<FaultFilter>,
    /// The arguments of foretest that ask for this, which the report shows.
    pub arguments: Vec<OsString>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct StudyFile {
    strategies: Vec<StrategyChoice>,
    granularities: Vec<Granularity>,
    levels: Vec<TestLevel>,
    repeat: Option<NonZeroUsize>,
    seed: Option<u64>,
    faults: Option<FaultFilter>,
    fewer: Vec<Fewer>,
    subject: Vec<Source>,
}

/// A cap on the repetitions of the cells that match all that is given.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fewer {
    strategy: Option<StrategyChoice>,
    /// A program, or one of its versions.
    subject: Option<String>,
    level: Option<TestLevel>,
    granularity: Option<Granularity>,
    repeat: NonZeroUsize,
}

/// From `STRATEGY=N`.
impl FromStr for Fewer {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let parts = text
            .split_once('=')
            .and_then(|(strategy, repeat)| Some((strategy, repeat.parse().ok()?)));
        let (strategy, repeat) =
            parts.ok_or("write a strategy and a number from 1, such as search=30")?;
        Ok(Self {
            strategy: Some(
                strategy
                    .parse::<StrategyChoice>()
                    .map_err(|error| error.to_string())?,
            ),
            subject: None,
            level: None,
            granularity: None,
            repeat,
        })
    }
}

/// Where a subject's data are: all under `path`, or in the files `coverage` and `kills`.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Source {
    pub(crate) name: Option<String>,
    pub(crate) version: Option<String>,
    pub(crate) group: Option<String>,
    pub(crate) path: Option<PathBuf>,
    /// The version under `path` whose coverage orders the tests.
    pub(crate) snapshot: Option<String>,
    /// The version under `path` whose kills judge the order.
    pub(crate) kills_snapshot: Option<String>,
    pub(crate) coverage: Option<PathBuf>,
    pub(crate) kills: Option<PathBuf>,
    pub(crate) tests: Option<PathBuf>,
    pub(crate) costs: Option<PathBuf>,
}

pub struct Design {
    /// The command line that reproduces the whole study.
    pub(crate) command: String,
    pub(crate) sources: Vec<Source>,
    pub(crate) strategies: Vec<StrategyChoice>,
    pub(crate) granularities: Vec<Granularity>,
    pub(crate) levels: Vec<TestLevel>,
    pub(crate) repeat: usize,
    pub(crate) seed: u64,
    pub(crate) faults: FaultFilter,
    fewer: Vec<Fewer>,
}

impl Design {
    pub fn new(request: &Request) -> Result<Self> {
        let file = request
            .config
            .as_deref()
            .map(StudyFile::read)
            .transpose()?
            .unwrap_or_default();
        let repeat = request
            .repeat
            .or(file.repeat)
            .map_or(DEFAULT_REPEAT, NonZeroUsize::get);
        if repeat > MAX_REPEAT {
            return Err(Error::TooManyRepetitions {
                repeat,
                limit: MAX_REPEAT,
            });
        }
        let defaults = DEFAULT_STRATEGIES
            .iter()
            .map(|name| name.parse())
            .collect::<std::result::Result<Vec<_>, _>>()?;
        let given = request.subjects.iter().map(|path| Source {
            path: Some(path.clone()),
            ..Source::default()
        });
        Ok(Self {
            command: command_line(&request.arguments),
            sources: file.subject.into_iter().chain(given).collect(),
            strategies: first_given([&request.strategies, &file.strategies, &defaults]),
            granularities: first_given([
                &request.granularities,
                &file.granularities,
                &Granularity::ALL,
            ]),
            levels: first_given([
                &request.levels,
                &file.levels,
                &[TestLevel::Method, TestLevel::Class],
            ]),
            repeat,
            seed: request.seed.or(file.seed).unwrap_or(0),
            faults: request.faults.or(file.faults).unwrap_or_default(),
            fewer: [&request.fewer[..], &file.fewer].concat(),
        })
    }

    pub(crate) fn repetitions(
        &self,
        subject: &str,
        level: TestLevel,
        granularity: Granularity,
        strategy: StrategyChoice,
    ) -> usize {
        let program = subject
            .rsplit_once('@')
            .map_or(subject, |(program, _)| program);
        let applies = |fewer: &&Fewer| {
            fewer.strategy.is_none_or(|named| named == strategy)
                && fewer
                    .subject
                    .as_ref()
                    .is_none_or(|name| name == subject || name == program)
                && fewer.level.is_none_or(|own| own == level)
                && fewer.granularity.is_none_or(|own| own == granularity)
        };
        self.fewer
            .iter()
            .filter(applies)
            .map(|fewer| fewer.repeat.get())
            .fold(self.repeat, usize::min)
    }
}

/// The first list that is not empty, without repeats.
fn first_given<T: Copy + PartialEq>(lists: [&[T]; 3]) -> Vec<T> {
    let list = lists
        .into_iter()
        .find(|list| !list.is_empty())
        .unwrap_or_default();
    list.iter()
        .enumerate()
        .filter(|(place, item)| !list[..*place].contains(item))
        .map(|(_, item)| *item)
        .collect()
}

impl StudyFile {
    /// Paths in the file are relative to it.
    fn read(path: &Path) -> Result<Self> {
        let mut file: Self = foretest_engine::read_toml(path, "docs/study.md")?;
        for (source, number) in file.subject.iter_mut().zip(1..) {
            let Source {
                path: whole,
                coverage,
                kills,
                tests,
                costs,
                snapshot,
                kills_snapshot,
                ..
            } = source;
            let is_whole = whole.is_some()
                && [&*coverage, kills, tests, costs]
                    .iter()
                    .all(|part| part.is_none());
            let is_files = coverage.is_some()
                && whole.is_none()
                && snapshot.is_none()
                && kills_snapshot.is_none();
            if !is_whole && !is_files {
                return Err(Error::UnclearSubject {
                    file: path.to_owned(),
                    number,
                });
            }
            for part in [whole, coverage, kills, tests, costs].into_iter().flatten() {
                *part = path.with_file_name(&*part);
            }
        }
        Ok(file)
    }
}

/// The command line for the whole study rather than one shard.
fn command_line(arguments: &[OsString]) -> String {
    let mut arguments = arguments.iter().map(|argument| argument.to_string_lossy());
    let mut words = vec!["foretest".to_owned()];
    while let Some(argument) = arguments.next() {
        if argument == "--shard" {
            arguments.next();
        } else if !argument.starts_with("--shard=") {
            words.push(shell_quote(&argument).to_string());
        }
    }
    words.join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cap_on_repetitions_is_for_its_strategy_as_written() {
        let request = Request {
            fewer: vec!["ccc/cost=30".parse().unwrap(), "art=2000".parse().unwrap()],
            ..Request::default()
        };
        let design = Design::new(&request).unwrap();
        let repetitions = |name: &str| {
            design.repetitions(
                "p@1",
                TestLevel::Method,
                Granularity::Branch,
                name.parse().unwrap(),
            )
        };
        assert_eq!(
            ["ccc:1/cost", "ccc", "art"].map(repetitions),
            [30, 1000, 1000]
        );
    }

    #[test]
    fn command_line_leaves_out_the_shard() {
        let arguments = ["study", "a b", "--shard", "1/2", "--shard=1/2"].map(OsString::from);
        assert_eq!(command_line(&arguments), "foretest study 'a b'");
    }
}
